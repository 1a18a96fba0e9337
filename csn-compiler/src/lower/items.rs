//! The names that a file's items declare, and the bodies of its globals and named modules.

use super::notes::Late;
use super::scope::Meaning;
use super::{Lowerer, defined_twice, push, texts};
use crate::diagnostic::{Diagnostic, Problem};
use crate::source::{MAIN_FILE, Span};
use crate::syntax::tree::{self, Item, Name};
use csn_runtime::internal::code::{
    self, Definition, DefinitionId, Extern, ExternId, FunctionId, Global, GlobalId, Output,
    OutputId, Primitive, SensorName,
};
use std::collections::{HashMap, HashSet, VecDeque};

#[derive(Default)]
pub struct Items<'a> {
    /// What a name alone, or `name(...)`, stands for.
    pub values: HashMap<&'a str, (Named<'a>, Span)>,
    /// What `name[...]` stands for.
    pub callees: HashMap<&'a str, (Callee<'a>, Span)>,
    pub log: Option<OutputId>,
    /// The unknown callees that have been reported.
    pub unknown: HashSet<&'a str>,
    /// Each form of a named module that is needed, by where its name stands.
    forms: HashMap<(Span, Form), DefinitionId>,
    pending: VecDeque<(DefinitionId, &'a tree::Definition, Form)>,
    /// The named modules that something but themselves names.
    used: HashSet<&'a str>,
    /// Where the name of the module that is being lowered stands.
    current: Option<Span>,
}

#[derive(Clone, Copy)]
pub enum Named<'a> {
    Global(GlobalId),
    Module(&'a tree::Definition),
}

#[derive(Clone, Copy)]
pub enum Callee<'a> {
    /// With its fields.
    Output(OutputId, &'a [Name]),
    Extern(ExternId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    AsWritten,
    /// With no parameters: `p`, `r` and `b` read the running sensor.
    Live,
}

impl Items<'_> {
    pub fn is_extern(&self, name: &str) -> bool {
        matches!(self.callees.get(name), Some((Callee::Extern(_), _)))
    }
}

/// Stands until the body is lowered.
const NO_FUNCTION: FunctionId = FunctionId(u32::MAX);

impl<'a> Lowerer<'a> {
    pub(super) fn declare(&mut self, items: &'a [Item]) {
        for item in items {
            match item {
                Item::Definition(definition) => {
                    self.declare_value(&definition.name, Named::Module(definition));
                }
                Item::Global(tree::Global { name, is_param, .. }) => {
                    let global =
                        Global { name: name.text.clone(), is_param: *is_param, value: NO_FUNCTION };
                    let id = GlobalId(push(&mut self.code.globals, global));
                    self.declare_value(name, Named::Global(id));
                }
                Item::Output { name, fields } => {
                    self.refuse_repeats(fields, "field");
                    let output = Output { name: name.text.clone(), fields: Some(texts(fields)) };
                    let id = OutputId(push(&mut self.code.outputs, output));
                    self.declare_callee(name, Callee::Output(id, fields));
                }
                Item::Extern(function) => self.declare_extern(function),
                Item::Late { label: name, params } => {
                    self.refuse_repeats(params, "parameter");
                    let label = self.label(name);
                    self.notes.late.push(Late { label, params: params.len(), span: name.span });
                }
                Item::Import { .. } | Item::Network(_) | Item::Patch { .. } => {}
            }
        }
    }

    fn declare_value(&mut self, name: &'a Name, named: Named<'a>) {
        let (_, first) = *self.items.values.entry(&name.text).or_insert((named, name.span));
        if first != name.span {
            self.diagnostics.push(defined_twice("name", name, first));
        }
        self.warn_if_hiding(name);
    }

    /// The name then means the constant in every method, where a reader expects the sensor's.
    fn warn_if_hiding(&mut self, Name { text, span }: &Name) {
        use SensorName::{Battery, Id, Now, Position, Range};
        let mut names = [Position, Range, Battery, Id, Now].into_iter();
        let Some(hidden) = names.find(|it| it.name() == text) else { return };
        let message = format!("this hides the built-in name `{text}` in the whole file");
        let manual = Primitive::Sensor(hidden).info().manual.trim_end_matches('.').to_lowercase();
        let help = format!("choose another name, so that `{text}` stays {manual}");
        self.diagnostics.push(Diagnostic::new(Problem::HiddenName, *span, message).help(help));
    }

    fn declare_extern(&mut self, tree::Extern { name, params, result }: &'a tree::Extern) {
        self.refuse_repeats(params.iter().map(|(name, _)| name), "parameter");
        let params = params.iter().map(|(name, kind)| (name.text.clone(), *kind)).collect();
        let place = self.place(name.span);
        let function = Extern { name: name.text.clone(), params, result: *result, place };
        let id = ExternId(push(&mut self.code.externs, function));
        self.declare_callee(name, Callee::Extern(id));
    }

    fn declare_callee(&mut self, name: &'a Name, callee: Callee<'a>) {
        let is_extern = matches!(callee, Callee::Extern(_));
        let text = name.text.as_str();
        let is_reserved = |form| Primitive::named(form, text).any(|it| it.info().is_reserved);
        if is_reserved(code::Form::Step) || is_extern && is_reserved(code::Form::Function) {
            let message = format!("`{text}` is built in, and cannot be defined again");
            let diagnostic = Diagnostic::new(Problem::DefinedTwice, name.span, message);
            self.diagnostics.push(diagnostic.help("choose another name"));
        }
        let (_, first) = *self.items.callees.entry(text).or_insert((callee, name.span));
        if first != name.span {
            self.diagnostics.push(defined_twice("name", name, first));
        }
    }

    /// A form of a named module, for an expression that names it.
    pub(super) fn use_module(&mut self, module: &'a tree::Definition, form: Form) -> DefinitionId {
        if self.items.current != Some(module.name.span) {
            self.items.used.insert(&module.name.text);
        }
        self.require(module, form)
    }

    fn require(&mut self, module: &'a tree::Definition, form: Form) -> DefinitionId {
        *self.items.forms.entry((module.name.span, form)).or_insert_with(|| {
            let name = module.name.text.clone();
            let definition = Definition { name, function: NO_FUNCTION, is_constant: false };
            let id = DefinitionId(push(&mut self.code.definitions, definition));
            self.items.pending.push_back((id, module, form));
            id
        })
    }

    /// Lowers the bodies of the items. With no network or patch to start from, a Rust host may
    /// use any form of any module.
    pub(super) fn define(&mut self, items: &'a [Item], has_start: bool) {
        let (mut modules, mut globals) = (Vec::new(), Vec::new());
        for item in items {
            match item {
                Item::Definition(module) => modules.push(module),
                Item::Global(global) => globals.push(global),
                _ => {}
            }
        }
        for (index, global) in globals.into_iter().enumerate() {
            self.define_global(index, global);
        }
        self.define_pending();
        // A patch travels, so it leaves out what it imports and does not use.
        modules.retain(|module| !self.is_patch || module.name.span.file == MAIN_FILE);
        for &module in &modules {
            let is_lowered = self.items.forms.contains_key(&(module.name.span, Form::Live));
            if !is_lowered || !has_start {
                self.require(module, Form::AsWritten);
            }
            if !has_start && can_be_live(module) {
                self.require(module, Form::Live);
            }
            self.define_pending();
        }
        if has_start {
            modules.into_iter().for_each(|module| self.warn_if_unused(&module.name));
        }
    }

    fn define_global(&mut self, index: usize, global: &'a tree::Global) {
        self.owner = &global.name.text;
        let function = self.outermost_function([], &global.value);
        self.notes.name_spans.insert(function, global.name.span);
        self.code.globals[index].value = function;
    }

    fn define_pending(&mut self) {
        while let Some((id, module, form)) = self.items.pending.pop_front() {
            self.owner = &module.name.text;
            self.items.current = Some(module.name.span);
            let function = self.module_function(module, form);
            self.notes.name_spans.insert(function, module.name.span);
            self.code.definitions[id.index()].function = function;
        }
    }

    fn module_function(&mut self, module: &'a tree::Definition, form: Form) -> FunctionId {
        if !can_be_live(module) {
            let open = self.in_frame(&module.params, |lowerer| lowerer.expr(&module.body));
            return self.function(open, &[]);
        }
        self.refuse_repeats(&module.params, "parameter");
        if form == Form::AsWritten {
            return self.function_of_names(&module.params, &module.body);
        }
        let open = self.in_frame(&[], |lowerer| {
            for name in &module.params {
                let Some(live) = live_name(&name.text) else { continue };
                lowerer.scopes.bind(live.name(), Meaning::Live(live), Some(name.span));
                // Such a parameter may go unused.
                lowerer.scopes.resolve(live.name());
            }
            lowerer.expr(&module.body)
        });
        self.function(open, &[])
    }

    fn warn_if_unused(&mut self, Name { text, span }: &Name) {
        if span.file == MAIN_FILE && !text.starts_with('_') && !self.items.used.contains(&**text) {
            self.notes.unused_modules.insert(text.clone());
            let message = format!("the module `{text}` is never used");
            let diagnostic = Diagnostic::new(Problem::UnusedModule, *span, message);
            self.diagnostics.push(diagnostic.help(format!("if that is meant, name it `_{text}`")));
        }
    }
}

/// Whether it has parameters and may still be used with no arguments.
pub fn can_be_live(module: &tree::Definition) -> bool {
    !module.params.is_empty() && module.params.iter().all(|name| live_name(&name.text).is_some())
}

fn live_name(name: &str) -> Option<SensorName> {
    let names = [SensorName::Position, SensorName::Range, SensorName::Battery];
    names.into_iter().find(|live| live.name() == name)
}
