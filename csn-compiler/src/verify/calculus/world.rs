//! All that no reduction changes: the code, the field, the costs, and who can hear whom.

use super::congruence::Cursor;
use super::term::Frame;
use super::{Exact, Reader, Sensor};
use csn_runtime::Value;
use csn_runtime::internal::Site;
use csn_runtime::internal::code::{Code, ExprKind, Order, PlaceId, StepId};
use csn_runtime::internal::evaluate::Scope;
use csn_runtime::internal::geometry::{self, Position};
use csn_runtime::internal::link::Library;
use csn_runtime::internal::ops::Outcome;
use csn_runtime::internal::plan::{Description, Plan, Start};
use csn_runtime::internal::value::{Tuple, join};
use std::sync::{Arc, OnceLock};

pub struct World {
    pub library: Library,
    pub plan: Plan,
    /// How often each event may fire at each sensor.
    pub event_bound: u32,
    radios: Vec<Radio>,
    /// For each step, the variables that are free in the code from there on.
    free: Vec<OnceLock<Vec<usize>>>,
}

struct Radio {
    position: Position,
    range: f64,
    neighbours: OnceLock<Vec<u32>>,
}

impl World {
    pub fn new(description: &Description, library: Library, event_bound: u32) -> Outcome<Self> {
        description.define_globals(&library)?;
        let plan = Plan::new(description, &library)?;
        let radio = |id| {
            let range = plan.range(id, &library)?;
            Ok(Radio { position: plan.position(id), range, neighbours: OnceLock::new() })
        };
        let radios = (0..plan.sensor_count()).map(radio).collect::<Outcome<_>>()?;
        let free = vec![OnceLock::new(); description.program.code.steps.len()];
        Ok(Self { library, plan, event_bound, radios, free })
    }

    /// A sensor before any step.
    pub fn start(&self, id: u32) -> Outcome<Sensor> {
        let group = self.plan.group_of(id);
        let mut sensor = Sensor {
            id,
            program: Vec::new(),
            module: Exact(self.plan.built_in(&self.library)),
            battery: self.plan.battery(id, &self.library)?,
            heap: Arc::default(),
            heard: Vec::new(),
            fired: vec![0; self.plan.events.len()],
            fault: None,
        };
        let own = self.plan.own_module(group, &Reader::new(self, &sensor))?;
        sensor.module = Exact(join(&sensor.module, &own));
        if let (Start::Procedure(procedure, _), false) = (&group.start, self.is_off(&sensor)) {
            let start = Cursor::default().call(self, *procedure, &[], &[]);
            let program = self.unfold(&sensor, start);
            self.give_program(&mut sensor, program);
        }
        Ok(sensor)
    }

    pub fn is_off(&self, sensor: &Sensor) -> bool {
        sensor.battery < self.plan.settings.costs.threshold()
    }

    /// The paper's `F(p)`.
    pub fn measure(&self, sensor: &Sensor) -> Outcome<Value> {
        let point = self.position(sensor.id).point;
        self.plan.field.measure(Some(sensor.id), point, 0, &Reader::new(self, sensor))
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

    /// `variables` has a value for each variable of the code that is to be evaluated.
    pub fn scope<'a>(&'a self, variables: &'a [Value]) -> Scope<'a> {
        Scope::new(self.library.main(), variables, &[])
    }

    /// The code from `step` on. As under substitution, a value that it cannot use leaves no mark.
    pub(super) fn frame(&self, step: StepId, variables: &[Value]) -> Frame {
        let mut kept = vec![Value::EMPTY; variables.len()];
        for &index in self.free[step.index()].get_or_init(|| self.variables_used_from(step)) {
            kept[index] = variables[index].clone();
        }
        Frame { step, variables: Exact(Tuple::new(kept)) }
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
