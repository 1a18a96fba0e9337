//! The kinds that each operation takes and gives.

use super::values::{ANY, BOOL, FLOAT, INT, Kinds, MODULE, NONE, NUMBER, STRING, TUPLE};
use csn_runtime::internal::code::{
    Arithmetic, Binder, Code, Comparison, ExprId, ExprKind, ExternId, ExternKind, Primitive,
    SendOption, StepKind,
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
        Some(Self::new(symbol, kind.operands(), tables))
    }

    fn new(symbol: &str, operands: Vec<ExprId>, tables: [Table; 2]) -> Self {
        let rows = tables.into_iter().flatten();
        let signatures = rows.map(|&(takes, gives)| Signature { takes: takes.to_vec(), gives });
        Self { name: format!("`{symbol}`"), operands, signatures: signatures.collect() }
    }

    /// What the binder and the filter of an expression need.
    pub fn of_bindings(kind: &ExprKind) -> Vec<Self> {
        match *kind {
            ExprKind::Let { binder: Binder::Parts(_), value, .. } => {
                vec![Self::needs("a `let` of several names", value, TUPLE)]
            }
            ExprKind::Comprehension { items, filter, .. } => {
                let filter = filter.map(|filter| Self::needs("`if`", filter, BOOL));
                [Self::needs("`for`", items, TUPLE)].into_iter().chain(filter).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn of_step(code: &Code, kind: &StepKind) -> Vec<Self> {
        vec![match *kind {
            StepKind::Install(module) => Self::needs("`install`", module, MODULE),
            StepKind::Let(Binder::Parts(_), tuple) => {
                Self::needs("a `let` of several names", tuple, TUPLE)
            }
            StepKind::If { condition, .. } => Self::needs("`if`", condition, BOOL),
            StepKind::For { items, .. } => Self::needs("`for`", items, TUPLE),
            StepKind::Sleep(duration) => Self::needs("`sleep`", duration, NUMBER),
            StepKind::Timer { delay, .. } => Self::needs("`after`", delay, NUMBER),
            StepKind::Assert(condition) => Self::needs("`assert`", condition, BOOL),
            StepKind::Act(action, _) => {
                let info = Primitive::Act(action).info();
                Self::new(info.name, kind.operands(), [info.signatures, &[]])
            }
            StepKind::Extern(function, ref arguments) => Self::of_extern(code, function, arguments),
            _ => return kind.send_options().iter().map(Self::of_option).collect(),
        }]
    }

    fn of_option(&(option, value): &(SendOption, ExprId)) -> Self {
        let kinds = if option == SendOption::To { INT } else { NUMBER };
        Self::needs(&format!("`{}`", option.name()), value, kinds)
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
