//! The kinds that each operation takes and gives.

use super::values::{ANY, BOOL, FLOAT, INT, Kinds, MODULE, NONE, NUMBER, STRING, TUPLE};
use csn_runtime::internal::code::{
    Arithmetic, Binder, Code, Comparison, ExprId, ExprKind, ExternId, ExternKind, StepKind,
};

pub struct Operation {
    /// How a message calls it.
    pub name: String,
    pub operands: Vec<ExprId>,
    /// The operands must fit one of these.
    pub signatures: Vec<Signature>,
}

pub struct Signature {
    /// Operands past these may be of any kind.
    pub takes: Vec<Kinds>,
    pub gives: Kinds,
}

type Table = &'static [(&'static [Kinds], Kinds)];

const SAME_NUMBER: Table = &[(&[INT], INT), (&[FLOAT], FLOAT)];
const TWO_NUMBERS: Table =
    &[(&[INT, INT], INT), (&[NUMBER, FLOAT], FLOAT), (&[FLOAT, NUMBER], FLOAT)];
const JOINS: Table = &[(&[STRING, STRING], STRING), (&[MODULE, MODULE], MODULE)];
const ORDERS: Table =
    &[(&[NUMBER, NUMBER], BOOL), (&[STRING, STRING], BOOL), (&[TUPLE, TUPLE], BOOL)];

impl Operation {
    /// An operation that takes one value.
    pub fn needs(name: &str, operand: ExprId, kinds: Kinds) -> Self {
        let signatures = vec![Signature { takes: vec![kinds], gives: NONE }];
        Self { name: name.to_owned(), operands: vec![operand], signatures }
    }

    pub fn of_expr(code: &Code, kind: &ExprKind) -> Option<Self> {
        let (symbol, tables): (&str, [Table; 2]) = match kind {
            ExprKind::Item(tuple, index) => {
                return Some(Self::needs(&format!("`.{index}`"), *tuple, TUPLE));
            }
            ExprKind::If { condition, .. } => return Some(Self::needs("`if`", *condition, BOOL)),
            ExprKind::Extern(function, arguments) => {
                return Some(Self::of_extern(code, *function, arguments));
            }
            ExprKind::Not(_) => ("!", [&[(&[BOOL], BOOL)], &[]]),
            ExprKind::Negate(_) => ("-", [SAME_NUMBER, &[]]),
            ExprKind::Arithmetic(Arithmetic::Add, ..) => ("+", [TWO_NUMBERS, JOINS]),
            ExprKind::Arithmetic(Arithmetic::Divide, ..) => {
                ("/", [&[(&[NUMBER, NUMBER], FLOAT)], &[]])
            }
            ExprKind::Arithmetic(operator, ..) => (operator.symbol(), [TWO_NUMBERS, &[]]),
            ExprKind::Compare(Comparison::Equal | Comparison::Unequal, ..) => {
                ("", [&[(&[], BOOL)], &[]])
            }
            ExprKind::Compare(operator, ..) => (operator.symbol(), [ORDERS, &[]]),
            ExprKind::And(..) => ("&&", [&[(&[BOOL, BOOL], BOOL)], &[]]),
            ExprKind::Or(..) => ("||", [&[(&[BOOL, BOOL], BOOL)], &[]]),
            _ => kind.primitive().map(|it| (it.name(), [it.info().signatures, &[]]))?,
        };
        let rows = tables.into_iter().flatten();
        let signatures = rows.map(|&(takes, gives)| Signature { takes: takes.to_vec(), gives });
        Some(Self {
            name: format!("`{symbol}`"),
            operands: kind.operands(),
            signatures: signatures.collect(),
        })
    }

    pub fn of_step(code: &Code, kind: &StepKind) -> Option<Self> {
        Some(match *kind {
            StepKind::Install(module) => Self::needs("`install`", module, MODULE),
            StepKind::Let(Binder::Parts(_), tuple) => {
                Self::needs("a `let` of several names", tuple, TUPLE)
            }
            StepKind::If { condition, .. } => Self::needs("`if`", condition, BOOL),
            StepKind::Sleep(duration) => Self::needs("`sleep`", duration, NUMBER),
            StepKind::Assert(condition) => Self::needs("`assert`", condition, BOOL),
            StepKind::Extern(function, ref arguments) => Self::of_extern(code, function, arguments),
            _ => return None,
        })
    }

    fn of_extern(code: &Code, function: ExternId, arguments: &[ExprId]) -> Self {
        let function = &code[function];
        let takes = function.params.iter().map(|&(_, kind)| match kinds_of(kind) {
            FLOAT => NUMBER,
            kinds => kinds,
        });
        let signature =
            Signature { takes: takes.collect(), gives: function.result.map_or(TUPLE, kinds_of) };
        Self {
            name: format!("`{}`", function.name),
            operands: arguments.to_vec(),
            signatures: vec![signature],
        }
    }
}

fn kinds_of(kind: ExternKind) -> Kinds {
    match kind {
        ExternKind::Int => INT,
        ExternKind::Float => FLOAT,
        ExternKind::Bool => BOOL,
        ExternKind::String => STRING,
        ExternKind::Tuple | ExternKind::Position => TUPLE,
        ExternKind::Module => MODULE,
        ExternKind::Any => ANY,
    }
}
