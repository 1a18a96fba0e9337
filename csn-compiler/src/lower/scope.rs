//! Which variable a name stands for, and which variables each module keeps.
//!
//! A *frame* is a procedure or a function. Frames and modules nest in turn: frame 0 is outermost,
//! and frame `n + 1` is a member of module `n`.

use crate::source::Span;
use crate::syntax::tree::Name;
use csn_runtime::internal::code::{
    Binder, Code, ExprId, ExprKind, SensorName, StepId, StepKind, Variable, Variables,
};
use std::collections::{HashMap, HashSet};

/// Locals come after what the module keeps, which is known only at its end. Until then they are
/// numbered from here.
const FIRST_LOCAL: u32 = 1 << 31;

#[derive(Default)]
pub struct Scopes<'a> {
    /// Those in scope, outermost first.
    bindings: Vec<Binding<'a>>,
    by_name: HashMap<&'a str, Vec<usize>>,
    frames: Vec<Frame<'a>>,
    modules: Vec<Kept<'a>>,
}

struct Binding<'a> {
    name: &'a str,
    meaning: Meaning,
    frame: usize,
    /// Where it was bound. The language's own names have no such place.
    declared: Option<Span>,
    /// Whether it has been read, or need not be.
    is_used: bool,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Variable(Variable),
    /// A parameter of a named module that was given no arguments.
    Live(SensorName),
    /// One of the choices of a setting, which stands for itself as a string.
    Word,
}

#[derive(Default)]
pub struct Frame<'a> {
    params: Vec<&'a str>,
    locals: Vec<&'a str>,
    /// The nodes that may hold the number of a local.
    pub exprs: Vec<ExprId>,
    pub steps: Vec<StepId>,
    /// The unbound names that have been reported.
    pub unbound: HashSet<&'a str>,
}

/// The free variables of a module, in the order of their first use.
#[derive(Default)]
pub struct Kept<'a> {
    pub names: Vec<&'a str>,
    /// Each one's variable in the frame around the module.
    pub outside: Vec<Variable>,
    by_binding: HashMap<usize, u32>,
}

/// A point to which the bindings can be taken back.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl<'a> Scopes<'a> {
    /// What a name means, and where it was bound.
    pub fn resolve(&mut self, name: &str) -> Option<(Meaning, Option<Span>)> {
        let index = *self.by_name.get(name)?.last()?;
        let binding = &mut self.bindings[index];
        binding.is_used = true;
        let Meaning::Variable(mut variable) = binding.meaning else {
            return Some((binding.meaning, binding.declared));
        };
        let members = &self.frames[binding.frame + 1..];
        for (kept, member) in self.modules[binding.frame..].iter_mut().zip(members) {
            let position = *kept.by_binding.entry(index).or_insert_with(|| {
                kept.names.push(binding.name);
                super::push(&mut kept.outside, variable)
            });
            variable = Variable(member.params.len() as u32 + position);
        }
        Some((Meaning::Variable(variable), binding.declared))
    }

    pub fn is_bound(&self, name: &str) -> bool {
        self.by_name.get(name).is_some_and(|bindings| !bindings.is_empty())
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.bindings.iter().map(|binding| binding.name)
    }

    pub fn bind_param(&mut self, name: &'a str, span: Option<Span>) {
        let variable = Variable(super::push(&mut self.frame().params, name));
        self.bind(name, Meaning::Variable(variable), span);
    }

    /// A parameter that no name stands for, since one of the program's own hides it.
    pub fn add_hidden_param(&mut self, name: &'a str) {
        self.frame().params.push(name);
    }

    /// A parameter that may go unused, such as a field of an output.
    pub fn bind_optional(&mut self, name: &'a Name) {
        self.bind_param(&name.text, Some(name.span));
        self.resolve(&name.text);
    }

    pub fn bind_local(&mut self, name: &'a str, span: Span) -> Variable {
        let variable = Variable(FIRST_LOCAL + super::push(&mut self.frame().locals, name));
        self.bind(name, Meaning::Variable(variable), Some(span));
        variable
    }

    pub fn bind(&mut self, name: &'a str, meaning: Meaning, declared: Option<Span>) {
        self.by_name.entry(name).or_default().push(self.bindings.len());
        let frame = self.frames.len() - 1;
        self.bindings.push(Binding { name, meaning, frame, declared, is_used: false });
    }

    pub fn mark(&self) -> Mark {
        Mark(self.bindings.len())
    }

    /// Ends the bindings made since the mark, and gives those that were never used.
    pub fn unbind(&mut self, mark: Mark) -> Vec<(&'a str, Span)> {
        let ended = self.bindings.drain(mark.0..).filter_map(|binding| {
            self.by_name.get_mut(binding.name).and_then(Vec::pop);
            Some((binding.name, binding.declared.filter(|_| !binding.is_used)?))
        });
        ended.collect()
    }

    pub fn frame(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("steps and expressions stand in a frame")
    }

    pub fn enter_frame(&mut self) {
        self.frames.push(Frame::default());
    }

    pub fn leave_frame(&mut self) -> Frame<'a> {
        self.frames.pop().expect("a frame was entered")
    }

    pub fn enter_module(&mut self) {
        self.modules.push(Kept::default());
    }

    pub fn leave_module(&mut self) -> Kept<'a> {
        self.modules.pop().expect("a module was entered")
    }
}

impl Frame<'_> {
    pub fn has_local(&self, name: &str) -> bool {
        self.locals.contains(&name)
    }

    /// Gives the locals their final numbers.
    pub fn finish(self, kept: &[&str], code: &mut Code) -> Variables {
        let (params, kept_count) = (self.params.len() as u32, kept.len() as u32);
        let renumber = |variable: &mut Variable| {
            if let Some(local) = variable.0.checked_sub(FIRST_LOCAL) {
                variable.0 = params + kept_count + local;
            }
        };
        let renumber_binder = |binder: &mut Binder| match binder {
            Binder::Whole(variable) => renumber(variable),
            Binder::Parts(variables) => variables.iter_mut().for_each(renumber),
        };
        for expr in self.exprs {
            match &mut code.exprs[expr.index()].kind {
                ExprKind::Variable(variable) => renumber(variable),
                ExprKind::Module(_, variables) => variables.iter_mut().for_each(renumber),
                ExprKind::Let { binder, .. } | ExprKind::Comprehension { binder, .. } => {
                    renumber_binder(binder)
                }
                _ => {}
            }
        }
        for step in self.steps {
            if let StepKind::Let(binder, _)
            | StepKind::Sense(binder)
            | StepKind::For { binder, .. } = &mut code.steps[step.index()].kind
            {
                renumber_binder(binder);
            }
        }
        let names = self.params.iter().chain(kept).chain(&self.locals);
        Variables { names: names.map(|&name| name.to_owned()).collect(), params, kept: kept_count }
    }
}
