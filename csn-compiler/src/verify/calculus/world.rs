//! All that no reduction changes: the code, the field, the costs, and who can hear whom.

use super::exact::Exact;
use super::term::Frame;
use crate::verify::chance::Chance;
use crate::verify::options::Options;
use csn_runtime::internal::Site;
use csn_runtime::internal::code::{
    Action, Code, ExprKind, Order, PlaceId, SensorName, StepId, StepKind,
};
use csn_runtime::internal::evaluate::Scope;
use csn_runtime::internal::geometry::{self, Position};
use csn_runtime::internal::link::Library;
use csn_runtime::internal::ops::Outcome;
use csn_runtime::internal::plan::{Description, Plan};
use csn_runtime::internal::value::Tuple;
use csn_runtime::{Limits, Value};
use std::sync::OnceLock;

pub struct World {
    pub library: Library,
    pub limits: Limits,
    pub plan: Plan,
    pub options: Options,
    /// If set, this many copies of a thread stand for that many or more.
    pub pile_bound: Option<u32>,
    pub uses: Uses,
    pub chance: Chance,
    /// The values of `random[]` that between them take every way that the code can go.
    pub draws: Vec<f64>,
    radios: Vec<Radio>,
    /// For each step, the variables that are free in the code from there on.
    free: Vec<OnceLock<Vec<usize>>>,
}

/// A state leaves out what no code can tell.
pub struct Uses {
    pub sender: bool,
    pub spent: bool,
    pub restart: bool,
}

struct Radio {
    position: Position,
    range: f64,
    neighbours: OnceLock<Vec<u32>>,
}

impl World {
    pub fn new(description: &Description, options: &Options) -> Outcome<Self> {
        let (library, code) = (description.library(), &*description.program.code);
        let plan = Plan::new(description, &library)?;
        let radio = |id| {
            let range = plan.range(id, &library)?;
            Ok(Radio { position: plan.position(id), range, neighbours: OnceLock::new() })
        };
        let radios = (0..plan.sensor_count()).map(radio).collect::<Outcome<_>>()?;
        let chance = Chance::of(code);
        let uses = Uses {
            sender: code.reads(SensorName::Sender),
            spent: code.reads(SensorName::Spent),
            restart: code
                .steps
                .iter()
                .any(|it| matches!(it.kind, StepKind::Act(Action::Restart, _))),
        };
        Ok(Self {
            draws: chance.draws(&library)?,
            free: vec![OnceLock::new(); code.steps.len()],
            options: options.clone(),
            pile_bound: None,
            limits: description.limits.clone(),
            library,
            plan,
            uses,
            chance,
            radios,
        })
    }

    pub fn position(&self, id: u32) -> Position {
        self.radios[id as usize].position
    }

    pub fn range(&self, id: u32) -> f64 {
        self.radios[id as usize].range
    }

    pub fn name(&self, id: u32) -> String {
        self.plan.group_of(id).sensor_name(id).to_string()
    }

    /// The sensors that a broadcast can reach: the premise of R-broadcast.
    pub fn neighbours(&self, id: u32) -> &[u32] {
        self.radios[id as usize].neighbours.get_or_init(|| match self.plan.links_from(id) {
            Some(links) => links.iter().filter(|it| it.chance > 0.0).map(|it| it.to).collect(),
            None => (0..self.plan.sensor_count()).filter(|&to| self.reaches(id, to)).collect(),
        })
    }

    pub fn distance(&self, one: u32, other: u32) -> f64 {
        geometry::distance(self.position(one).point, self.position(other).point)
    }

    fn reaches(&self, sender: u32, receiver: u32) -> bool {
        let [from, to] = [sender, receiver].map(|id| self.position(id).point);
        sender != receiver
            && geometry::is_in_range(geometry::distance(from, to), self.range(sender))
            && !self.plan.walls.iter().any(|wall| geometry::touches(wall, from, to))
    }

    pub fn code(&self) -> &Code {
        &self.library.main().unit.code
    }

    pub fn order(&self) -> &Order {
        &self.library.main().unit.order
    }

    pub fn site(&self, place: PlaceId) -> Site {
        self.library.main().unit.site(place)
    }

    pub fn site_of(&self, step: StepId) -> Site {
        self.site(self.code()[step].place)
    }

    /// `variables` has a value for each variable of the code that is to be evaluated.
    pub fn scope(&self, variables: &[Value]) -> Scope<'_> {
        let mut scope = Scope::new(self.library.main(), &[], &[]);
        scope.locals = variables.to_vec();
        scope
    }

    /// The code from `step` on. As under substitution, a value that it cannot use leaves no mark.
    pub(super) fn frame(&self, step: StepId, variables: &[Value]) -> Frame {
        let mut kept = vec![Value::EMPTY; variables.len()];
        for &index in self.free[step.index()].get_or_init(|| self.variables_used_from(step)) {
            kept[index] = variables[index].clone();
        }
        Frame { step, variables: Exact(Tuple::new(kept)), round: None }
    }

    /// Those that are yet to be bound are among them, which is harmless: they are still `_`.
    fn variables_used_from(&self, first: StepId) -> Vec<usize> {
        let code = self.code();
        let mut steps: Vec<_> =
            std::iter::successors(Some(first), |&step| self.order().after(step)).collect();
        let (mut exprs, mut used) = (Vec::new(), Vec::new());
        while let Some(step) = steps.pop() {
            let kind = &code[step].kind;
            exprs.extend(kind.operands());
            steps.extend(kind.branches().into_iter().flat_map(|branch| code.sequence(branch)));
        }
        while let Some(expr) = exprs.pop() {
            match &code[expr].kind {
                ExprKind::Variable(variable) => used.push(variable.index()),
                ExprKind::Module(_, kept) => used.extend(kept.iter().map(|it| it.index())),
                other => exprs.extend(other.operands()),
            }
        }
        used.sort_unstable();
        used.dedup();
        used
    }
}
