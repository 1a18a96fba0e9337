//! What giving a value to a global or a named module evaluates, itself and through others.

use crate::graph::Graph;
use csn_runtime::internal::code::{Code, ExprId, ExprKind, FunctionId, Reads};

/// A global's index or, after all of those, a named module's.
pub type Node = usize;

pub struct Uses<'a> {
    code: &'a Code,
    /// For each node, the expressions of its own body.
    pub evaluated: Vec<Vec<Evaluated>>,
}

#[derive(Clone, Copy)]
pub struct Evaluated {
    pub expr: ExprId,
    /// The node that it names.
    pub target: Option<Node>,
    /// No condition decides whether it is evaluated.
    pub is_certain: bool,
}

/// A search for some sort of expression, done once for every node.
pub struct Search<'a, Test> {
    code: &'a Code,
    test: Test,
    pub found: Vec<Option<ExprId>>,
}

impl<'a> Uses<'a> {
    pub fn of(code: &'a Code) -> Self {
        let bodies = functions(code).map(|function| evaluated(code, code[function].body));
        Self { code, evaluated: bodies.collect() }
    }

    pub fn graph(&self, is_wanted: impl Fn(&Evaluated) -> bool) -> Graph {
        let targets = |all: &Vec<Evaluated>| {
            all.iter().filter(|it| is_wanted(it)).filter_map(|it| it.target).collect()
        };
        Graph(self.evaluated.iter().map(targets).collect())
    }

    /// Looks through both globals and named modules.
    pub fn search<Test: Fn(&ExprKind) -> bool>(&self, test: Test) -> Search<'a, Test> {
        self.search_from(0, test)
    }

    /// Looks through named modules alone: a global has its value before anything uses it.
    pub fn search_modules<Test: Fn(&ExprKind) -> bool>(&self, test: Test) -> Search<'a, Test> {
        self.search_from(self.code.globals.len(), test)
    }

    fn search_from<Test: Fn(&ExprKind) -> bool>(
        &self,
        first: Node,
        test: Test,
    ) -> Search<'a, Test> {
        let users = self.graph(|_| true).reversed();
        let mut found = vec![None; self.evaluated.len()];
        let own = |node: Node| {
            let hit = self.evaluated[node].iter().find(|it| test(&self.code[it.expr].kind));
            hit.map(|hit| (node, hit.expr))
        };
        let mut waiting: Vec<_> = users.nodes().filter_map(own).collect();
        while let Some((node, expr)) = waiting.pop() {
            if node >= first && found[node].is_none() {
                found[node] = Some(expr);
                waiting.extend(users.0[node].iter().map(|&user| (user, expr)));
            }
        }
        Search { code: self.code, test, found }
    }
}

impl<Test: Fn(&ExprKind) -> bool> Search<'_, Test> {
    /// Each part of `root` that passes the test or leads to an expression that does, with that.
    pub fn within(&self, root: ExprId) -> impl Iterator<Item = (ExprId, ExprId)> {
        evaluated(self.code, root).into_iter().filter_map(|it| {
            let own = (self.test)(&self.code[it.expr].kind).then_some(it.expr);
            Some((it.expr, own.or_else(|| self.found[it.target?])?))
        })
    }

    pub fn first_within(&self, root: ExprId) -> Option<ExprId> {
        self.within(root).next().map(|(_, found)| found)
    }
}

/// The function of each node.
pub fn functions(code: &Code) -> impl Iterator<Item = FunctionId> {
    let globals = code.globals.iter().map(|global| global.value);
    globals.chain(code.definitions.iter().map(|definition| definition.function))
}

/// An expression and its parts, in the order written. The bodies of methods are not among them.
pub fn evaluated(code: &Code, root: ExprId) -> Vec<Evaluated> {
    let (mut found, mut waiting) = (Vec::new(), vec![(root, true)]);
    while let Some((expr, is_certain)) = waiting.pop() {
        let kind = &code[expr].kind;
        let target = match kind {
            ExprKind::Global(global) => Some(global.index()),
            ExprKind::Definition(definition, _) => Some(code.globals.len() + definition.index()),
            _ => None,
        };
        found.push(Evaluated { expr, target, is_certain });
        let chooses = matches!(
            kind,
            ExprKind::If { .. }
                | ExprKind::And(..)
                | ExprKind::Or(..)
                | ExprKind::Comprehension { .. }
        );
        let operands = kind.operands().into_iter().enumerate().rev();
        waiting
            .extend(operands.map(|(at, operand)| (operand, is_certain && (at == 0 || !chooses))));
    }
    found
}

/// Whether the expression itself needs a running sensor.
pub fn reads_sensor(kind: &ExprKind) -> bool {
    kind.reads() != Reads::Nothing
}
