//! What a name in an expression stands for. The program's own names win over the language's.

use super::items::{Form, Named, can_be_live};
use super::questions::ONLY_IN_QUESTIONS;
use super::scope::Meaning;
use super::{Lowerer, wrong_count};
use crate::diagnostic::wording::{Help, did_you_mean};
use crate::diagnostic::{Diagnostic, Problem};
use crate::source::Span;
use crate::syntax::tree::{self, Name};
use csn_runtime::internal::code::{self, ExprId, ExprKind, Primitive, Setting};

impl<'a> Lowerer<'a> {
    /// `None` once an error has been reported.
    pub(super) fn name(&mut self, name: &'a Name) -> Option<ExprKind> {
        let text = name.text.as_str();
        if let Some((meaning, declared)) = self.scopes.resolve(text) {
            self.notes.declarations.extend(declared.map(|declared| (name.span, declared)));
            return Some(match meaning {
                Meaning::Variable(variable) => ExprKind::Variable(variable),
                Meaning::Live(live) => ExprKind::Sensor(live),
                Meaning::Word => ExprKind::String(text.into()),
            });
        }
        if self.is_out_of_reach(text) {
            self.unbound(name);
            return None;
        }
        if let Some(metric) = self.metric_named(name) {
            return Some(metric);
        }
        match self.items.values.get(text).copied().map(|named| self.declared(name, named)) {
            Some(Named::Global(global)) => Some(ExprKind::Global(global)),
            Some(Named::Module(module)) => self.named_module(module, Vec::new(), name.span),
            None => {
                let built_in = self.question_word(text).or_else(|| built_in_name(text));
                if built_in.is_none() {
                    self.unbound(name);
                }
                built_in
            }
        }
    }

    /// Whether the program itself gives the name a value here.
    pub(super) fn defines(&self, name: &str) -> bool {
        self.scopes.is_bound(name)
            || self.items.values.contains_key(name)
            || self.questions.may_read_metric(name)
    }

    /// `Module(arguments)`
    pub(super) fn instance(
        &mut self,
        name: &'a Name,
        arguments: &'a [tree::Expr],
        span: Span,
    ) -> Option<ExprKind> {
        let (arguments, text) = (self.exprs(arguments), name.text.as_str());
        if let Some(&(Named::Module(module), declared)) = self.items.values.get(text) {
            self.notes.declarations.insert(name.span, declared);
            return self.named_module(module, arguments, span);
        }
        if is_function(text) || self.items.callees.contains_key(text) {
            let message = "arguments stand in square brackets";
            let diagnostic = Diagnostic::new(Problem::Syntax, span, message);
            self.diagnostics.push(diagnostic.help(format!("write `{text}[...]`")));
        } else if self.defines(text) {
            let message = format!("`{text}` is a value and takes no arguments");
            let diagnostic = Diagnostic::new(Problem::ArgumentCount, span, message);
            self.diagnostics.push(diagnostic.help("only a named module is followed by `( )`"));
        } else {
            self.unbound(name);
        }
        None
    }

    fn named_module(
        &mut self,
        module: &'a tree::Definition,
        arguments: Vec<ExprId>,
        span: Span,
    ) -> Option<ExprKind> {
        let is_live = arguments.is_empty() && can_be_live(module);
        let id = self.use_module(module, if is_live { Form::Live } else { Form::AsWritten });
        let params = module.params.len();
        if is_live || arguments.len() == params {
            return Some(ExprKind::Definition(id, arguments));
        }
        let diagnostic = wrong_count(&module.name.text, &(params..=params), arguments.len(), span);
        self.diagnostics.push(diagnostic.also(module.name.span, "defined here"));
        None
    }

    fn unbound(&mut self, name: &'a Name) {
        let text = name.text.as_str();
        if !self.is_surely_missing(name) || !self.scopes.frame().unbound.insert(text) {
            return;
        }
        let diagnostic =
            Diagnostic::new(Problem::UnboundName, name.span, format!("`{text}` is not defined"));
        let help = self.help_for_unbound(text);
        self.diagnostics.push(diagnostic.here("not found here").maybe_help(help));
    }

    fn help_for_unbound(&mut self, name: &str) -> Option<Help> {
        if let Some(help) = self.help_for_question(name) {
            return Some(help.into());
        }
        if self.scopes.frame().has_local(name) {
            let reach = "the body of a `let`, a `sense` or a `for` stops at `|`, `else` and `)`";
            return Some(
                format!("`{name}` is bound earlier, but {reach}: put the branches in `( )`").into(),
            );
        }
        if is_function(name) {
            return Some(format!("`{name}` is a function: write `{name}[...]`").into());
        }
        let known = self.scopes.names().chain(self.items.values.keys().copied());
        let known = known
            .chain(["id", "now", "time", "clock", "sender", "rssi", "true", "false", "inf"])
            .chain(self.question_names());
        did_you_mean(name, known).or_else(|| self.where_known(name).map(Help::from))
    }

    /// Help for a name that means something elsewhere.
    fn where_known(&self, name: &str) -> Option<String> {
        match name {
            "x" | "y" | "z" => Some(format!(
                "`{name}` is known in a field or a movement; a sensor's coordinates are `p.0`, `p.1` and `p.2`"
            )),
            "d" => Some("the distance `d` is known only in `loss`, `path_loss` and `c_out`".into()),
            "const" | "param" => {
                Some(format!("if `{name}` starts an item, the one before it lacks a value"))
            }
            "t" => Some("at a sensor the time is `now`; in a field or a loss it is `t`".into()),
            "bytes" => Some("a message's size `bytes` is known only in `c_out` and `c_rx`".into()),
            "from" | "to" => Some(format!(
                "the position `{name}` is known only in `loss` and `path_loss`; a message comes from `sender`"
            )),
            "null" | "nil" | "None" => Some("the empty value is `_`".into()),
            _ if Setting::named(name).is_some() => Some(
                "a setting is not a name: share its value through a `param`, or read `r` or `b`"
                    .into(),
            ),
            _ if self.keys.contains_key(name) => {
                Some(format!("to read the heap, write `get[\"{name}\"]`"))
            }
            _ => None,
        }
    }
}

fn built_in_name(name: &str) -> Option<ExprKind> {
    match Primitive::named(code::Form::Name, name).next()? {
        Primitive::Sensor(name) => {
            (!ONLY_IN_QUESTIONS.contains(&name)).then_some(ExprKind::Sensor(name))
        }
        _ => Some(ExprKind::Float(std::f64::consts::PI)),
    }
}

fn is_function(name: &str) -> bool {
    Primitive::named(code::Form::Function, name).next().is_some()
}
