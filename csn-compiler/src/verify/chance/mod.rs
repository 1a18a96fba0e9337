//! Chance as choice: which values of a random float stand for all the others.
//!
//! If a draw passes only through monotone operations to one comparison, its two extremes make that
//! go every way that it can. If it meets several constants, a value in each gap between them does.
//! A draw that only feeds delays needs no more than one value.

mod flow;

use crate::uses::evaluated;
use csn_runtime::internal::code::{
    Arithmetic, Binder, Builtin, Code, Comparison, ExprId, ExprKind, Query, Reads,
};
use csn_runtime::internal::evaluate::{Nowhere, Scope};
use csn_runtime::internal::link::Library;
use csn_runtime::internal::ops::Outcome;
use csn_runtime::internal::{Problem, Severity, deep};
use flow::{Flow, Onward, Parent};
use foldhash::HashSet;

/// The most values that `floor[random[] * n]` may have.
const MOST_PARTS: f64 = 4096.0;
/// The most bindings and definitions that a draw is followed through. A definition may call itself.
const MOST_HOPS: u32 = 8;

#[derive(Default)]
pub struct Chance {
    /// The operands of steps whose draws play no part.
    ignored: HashSet<ExprId>,
    /// The draws whose every value may lead somewhere else.
    pub continuous: Vec<ExprId>,
    /// The constants that some draw is compared with.
    thresholds: Vec<ExprId>,
    /// The constant `n` of each `floor[random[] * n]`.
    scales: Vec<ExprId>,
    has_normal: bool,
}

impl Chance {
    pub fn of(code: &Code) -> Self {
        let mut chance = Self::default();
        if !code.draws_random() {
            return chance;
        }
        let flow = Flow::of(code);
        let exprs = (0..code.exprs.len() as u32).map(ExprId);
        let draws: Vec<_> = exprs.filter(|&it| code[it].kind.reads() == Reads::Chance).collect();
        let operands = operands_around(&flow, &draws).into_iter();
        chance.ignored =
            operands.filter(|&operand| flow.only_feeds_delays(operand, false)).collect();
        for draw in draws {
            let is_choice = match code[draw].kind {
                ExprKind::Random => is_monotone(&flow, draw, 0) || chance.splits(&flow, draw),
                ExprKind::Query(Query::Normal, _) => {
                    chance.has_normal = true;
                    is_monotone(&flow, draw, 0)
                }
                _ => true,
            };
            chance.continuous.extend((!is_choice).then_some(draw));
        }
        chance
    }

    pub fn is_ignored(&self, operand: ExprId) -> bool {
        self.ignored.contains(&operand)
    }

    /// The values to try for each `random[]`. The least is above 0, as all but one in 2⁵³ are.
    pub fn draws(&self, library: &Library) -> Outcome<Vec<f64>> {
        let number = |&constant: &ExprId| {
            let value = Scope::new(library.main(), &[], &[]).value(constant, &Nowhere(library));
            value.ok()?.as_float()
        };
        let mut draws = vec![f64::MIN_POSITIVE, 1_f64.next_down()];
        // With the extremes as its other draw, this gives `normal[]` its least value.
        draws.extend(self.has_normal.then_some(0.5));
        for threshold in self.thresholds.iter().filter_map(number) {
            draws.extend([threshold, threshold.next_up()]);
        }
        for (scale, parts) in self.scales.iter().filter_map(|it| Some((it, number(it)?.abs()))) {
            if parts > MOST_PARTS {
                let message = format!("chance gives `floor` more than {MOST_PARTS} outcomes");
                let site = Scope::new(library.main(), &[], &[]).site(*scale);
                return Err(Problem::new(Severity::Limit, message, site));
            }
            draws.extend((1..parts as u32).map(|part| (f64::from(part) + 0.5) / parts));
        }
        draws.retain(|draw| (f64::MIN_POSITIVE..1.0).contains(draw));
        draws.sort_by(f64::total_cmp);
        draws.dedup();
        Ok(draws)
    }

    /// Notes the constants that split the draw's range, if nothing else depends on the draw.
    fn splits(&mut self, flow: &Flow<'_>, draw: ExprId) -> bool {
        let code = flow.code;
        let uses = match flow.onward(draw) {
            Onward::Bound(uses) | Onward::Stored(uses) if is_let(flow, draw) => uses,
            _ => vec![draw],
        };
        uses.into_iter().filter(|&it| !flow.only_feeds_delays(it, true)).all(|used| {
            let Onward::Operand(parent) = flow.onward(used) else { return false };
            let other = code[parent].kind.operands().into_iter().find(|&it| it != used);
            let Some(constant) = other.filter(|&it| is_constant(code, it)) else { return false };
            match (&code[parent].kind, flow.onward(parent)) {
                (ExprKind::Compare(comparison, ..), _) if is_order(*comparison) => {
                    self.thresholds.push(constant);
                }
                (ExprKind::Arithmetic(Arithmetic::Multiply, ..), Onward::Operand(outer))
                    if matches!(code[outer].kind, ExprKind::Apply(Builtin::Floor, _)) =>
                {
                    self.scales.push(constant);
                }
                _ => return false,
            }
            true
        })
    }
}

/// The operands of steps that may evaluate one of these expressions.
fn operands_around(flow: &Flow<'_>, exprs: &[ExprId]) -> Vec<ExprId> {
    let (mut pending, mut seen, mut operands) = (exprs.to_vec(), HashSet::default(), Vec::new());
    while let Some(expr) = pending.pop() {
        match flow.parent(expr).filter(|_| seen.insert(expr)) {
            Some(Parent::Expr(parent)) => pending.push(parent),
            Some(Parent::Function(function)) => pending.extend(flow.callers(function)),
            Some(Parent::Step(_)) => operands.push(expr),
            None => {}
        }
    }
    operands
}

/// Whether the value decides at most one comparison, which turns at most once as the value grows.
fn is_monotone(flow: &Flow<'_>, expr: ExprId, hops: u32) -> bool {
    if flow.only_feeds_delays(expr, true) {
        return true;
    }
    let goes_on = |next, hops| deep(|| is_monotone(flow, next, hops));
    match flow.onward(expr) {
        Onward::Operand(parent) => match flow.code[parent].kind {
            ExprKind::Compare(comparison, ..) => is_order(comparison),
            ExprKind::Arithmetic(Arithmetic::Remainder, ..) => false,
            ExprKind::Arithmetic(Arithmetic::Divide, _, divisor) if divisor == expr => false,
            ExprKind::Arithmetic(..)
            | ExprKind::Negate(_)
            | ExprKind::If { .. }
            | ExprKind::Let { .. } => goes_on(parent, hops),
            ExprKind::Apply(function, _) => {
                use Builtin::{Ceil, Exp, Floor, Ln, Log10, Max, Min, Round, Sqrt};
                matches!(function, Min | Max | Floor | Ceil | Round | Sqrt | Exp | Ln | Log10)
                    && goes_on(parent, hops)
            }
            _ => false,
        },
        Onward::Bound(mut uses) => {
            uses.retain(|&used| !flow.only_feeds_delays(used, true));
            matches!(uses[..], [only] if hops < MOST_HOPS && goes_on(only, hops + 1))
        }
        Onward::Returned(callers) => {
            hops < MOST_HOPS && callers.into_iter().all(|caller| goes_on(caller, hops + 1))
        }
        _ => false,
    }
}

/// Whether the expression is the value of a `let` with one name.
fn is_let(flow: &Flow<'_>, expr: ExprId) -> bool {
    let binder = match flow.parent(expr) {
        Some(Parent::Step(step)) => flow.code[step].kind.binder(),
        Some(Parent::Expr(parent)) => flow.code[parent].kind.binder(),
        _ => None,
    };
    matches!(binder, Some(Binder::Whole(_)))
}

fn is_order(comparison: Comparison) -> bool {
    !matches!(comparison, Comparison::Equal | Comparison::Unequal)
}

fn is_constant(code: &Code, expr: ExprId) -> bool {
    evaluated(code, expr).iter().all(|part| {
        use ExprKind::{Apply, Arithmetic, Float, Global, Int, Negate};
        matches!(
            code[part.expr].kind,
            Int(_) | Float(_) | Global(_) | Arithmetic(..) | Negate(_) | Apply(..)
        )
    })
}
