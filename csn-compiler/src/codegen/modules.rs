//! Rust for modules and start programs: structs, methods and dispatch tables.

use super::Generator;
use super::exprs::Exprs;
use super::fast_paths::FastPath;
use super::kinds::Kind;
use super::names::Names;
use super::shape::read_exprs;
use super::steps::{Sibling, Siblings, Steps};
use csn_runtime::internal::code::{
    FunctionId, Group, LabelId, Method, ModuleCode, PlaceId, ProcedureId, Program, StepKind,
    Variable, Variables,
};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};
use std::collections::BTreeSet;

/// A method of no more steps and expressions than this is copied into the loop over a message's
/// receivers.
const INLINE_SIZE: usize = 80;
/// So many methods get a loop of their own, which takes rustc longer than the method does. Later
/// ones are called from a loop in the runtime.
const MOST_LOOPS: usize = 24;

/// The struct that is being written.
struct Struct {
    name: Ident,
    fields: Vec<Ident>,
    /// The variable names that the fields have taken.
    variables: Names,
    functions: Names,
    siblings: Siblings,
    items: TokenStream,
}

impl Generator<'_> {
    /// Every struct, and the `PROGRAM` that lists their tables.
    pub(super) fn modules(&self, program: &Program) -> TokenStream {
        let (mut types, mut statics) = (Names::for_types(), Names::for_constants());
        let (mut items, mut tables) = (TokenStream::new(), Vec::new());
        for module in &self.code.modules {
            let table = statics.add(&format!("table {}", module.name));
            items.extend(self.module(module, types.add(&module.name), &table));
            tables.push(table);
        }
        let groups = program.network.iter().flat_map(|network| &network.groups);
        let starts: Vec<_> =
            groups.map(|group| self.start(group, &mut types, &mut items)).collect();
        quote! {
            #items

            /// The dispatch tables and start programs, in the order of the source.
            pub(super) static PROGRAM: Compiled =
                Compiled { modules: &[#(&#tables),*], starts: &[#(#starts),*] };
        }
    }

    fn module(&self, module: &ModuleCode, name: Ident, table: &Ident) -> TokenStream {
        let mut owner = Struct::new(name, &module.kept);
        // Methods choose their names before any part does.
        let names: Vec<Ident> = module
            .methods
            .iter()
            .map(|method| owner.functions.add(&self.code[method.label]))
            .collect();
        let methods = module.methods.iter().zip(&names);
        if module.kept.is_empty() {
            owner.siblings =
                methods.clone().filter_map(|(method, name)| self.sibling(method, name)).collect();
        }
        let methods: Vec<_> =
            methods.map(|(method, name)| self.method(method, name, &mut owner)).collect();
        let membrane =
            optional(module.membrane.and_then(|membrane| self.membrane(membrane, &mut owner)));
        let about = format!(" The dispatch table of `{}`.", owner.name);
        let definition = owner.definition(&self.quotation(module.place));
        quote! {
            #definition

            #[doc = #about]
            static #table: Dispatch = Dispatch { methods: &[#(#methods),*], membrane: #membrane };
        }
    }

    fn sibling(&self, method: &Method, name: &Ident) -> Option<(LabelId, Sibling)> {
        let procedure = method.procedure;
        let is_compiled = self.shapes[procedure.index()].is_some();
        let params = self.kinds.of_variables(procedure)
            [..self.code[procedure].variables.params as usize]
            .to_vec();
        let sibling = Sibling { procedure, function: name.clone(), params };
        (is_compiled && !self.code.takes_any_arguments(procedure))
            .then_some((method.label, sibling))
    }

    /// Writes a method, and returns its entry in the dispatch table.
    fn method(&self, method: &Method, name: &Ident, owner: &mut Struct) -> TokenStream {
        let is_sent = self.kinds.is_sent(method.label) && !method.is_private;
        let is_compiled = self.shapes[method.procedure.index()].is_some();
        let has_loop = is_sent && is_compiled && self.loops.get() < MOST_LOOPS;
        self.loops.update(|loops| loops + usize::from(has_loop));
        let fast_path = has_loop.then(|| self.fast_path(method.procedure, name, owner));
        let (fast_path, definition) = fast_path.flatten().unzip();
        // Behind a fast path the method is the rare case, and would only crowd the loop.
        let is_in_loop = has_loop && fast_path.is_none();
        let Some(params) = self.procedure(method.procedure, name, is_in_loop, owner) else {
            return quote!(INTERPRETED);
        };
        let names: Vec<&Ident> = params.iter().map(|(name, _)| name).collect();
        let unpack = (!self.code.takes_any_arguments(method.procedure)).then(|| {
            let plain = params.iter().filter(|(_, kind)| kind.is_plain()).map(|(name, kind)| {
                let rust_type = kind.rust_type();
                quote!(let #name = #rust_type::of(#name)?;)
            });
            quote!(let [#(#names),*] = arguments else { return None }; #(#plain)*)
        });
        let this = owner.instance();
        let run = quote!(#this.#name(sensor, #(#names),*));
        owner.items.extend(definition);
        let (slots, module) = (self.symbols.slot_count(), &owner.name);
        let fast_path = fast_path.map_or(quote!(no_fast_path::<#slots>), |fast_path| {
            quote!(#[inline(always)] move |sensor: Receiver<#slots>| #module::#fast_path(sensor, #(#names),*))
        });
        let deliver = optional(has_loop.then(|| {
            quote!(|sensor, kept, mail| sensor.fan_out(mail, |arguments| {
                #unpack
                Some((#fast_path, #[inline(always)] move |sensor: &mut Executor| #run))
            }))
        }));
        quote!(Method { call: Some(|sensor, kept, arguments| { #unpack Some(#run) }), deliver: #deliver })
    }

    /// The name and the definition of a method's fast path, if it has one.
    fn fast_path(
        &self,
        id: ProcedureId,
        method: &Ident,
        owner: &mut Struct,
    ) -> Option<(Ident, TokenStream)> {
        let (procedure, given) = (&self.code[id], self.kinds.of_variables(id));
        let exprs = owner.exprs(self, &procedure.variables, given.to_vec());
        let count = self.param_count(id);
        let params = exprs.declarations((0..count).map(Variable));
        let kinds = self.likely_kinds.of_variables(id).to_vec();
        let exprs = Exprs { inferred: &self.likely_kinds, kinds, ..exprs };
        let body = FastPath::write(exprs, procedure.body, &given[..count as usize])?;
        let (name, slots) =
            (owner.functions.add(&format!("fast {method}")), self.symbols.slot_count());
        let about = format!(
            " The turns of `{method}` that need nothing but numbers in the heap, and broadcasts."
        );
        let definition = quote! {
            #[doc = #about]
            #[inline(always)]
            fn #name(mut sensor: Receiver<#slots>, #params) -> Result<(), Bailout> { #body }
        };
        Some((name, definition))
    }

    /// A method that takes any arguments is given none.
    fn param_count(&self, id: ProcedureId) -> u32 {
        if self.code.takes_any_arguments(id) { 0 } else { self.code[id].variables.params }
    }

    /// Writes a procedure and its parts, and returns its parameters. `None` leaves it to the
    /// interpreter.
    fn procedure(
        &self,
        id: ProcedureId,
        name: &Ident,
        is_in_loop: bool,
        owner: &mut Struct,
    ) -> Option<Vec<(Ident, Kind)>> {
        let procedure = &self.code[id];
        let shape = self.shapes[id.index()].as_ref()?;
        let exprs = owner.exprs(self, &procedure.variables, self.kinds.of_variables(id).to_vec());
        let count = self.param_count(id);
        let named = exprs.names.iter().cloned().zip(exprs.kinds.iter().copied());
        let named_params = named.take(count as usize).collect();
        let kept = owner.take_apart(&procedure.variables, shape.live(procedure.body));
        // Forced on methods that call each other, inlining could double the code at every level.
        let calls = self
            .code
            .steps_of(procedure)
            .any(|id| matches!(self.code[id].kind, StepKind::Call(..)));
        let inline = (is_in_loop && !calls && shape.is_within(INLINE_SIZE))
            .then(|| quote!(#[inline(always)]));
        let mut steps = Steps::new(exprs, shape, name, &mut owner.functions, &owner.siblings);
        let (params, (body, parts)) =
            (steps.exprs.declarations((0..count).map(Variable)), steps.write(procedure.body));
        let about = self.quotation(procedure.place);
        owner.items.extend(quote! {
            #[doc = #about]
            #inline
            fn #name(self, sensor: &mut Executor, #params) -> Flow { #kept #body }
            #parts
        });
        Some(named_params)
    }

    fn membrane(&self, id: FunctionId, owner: &mut Struct) -> Option<TokenStream> {
        let (function, mut read) = (&self.code[id], BTreeSet::new());
        read_exprs(vec![function.body], self.code, &mut read)?;
        let exprs =
            owner.exprs(self, &function.variables, vec![Kind::Any; function.variables.names.len()]);
        let (name, this) = (owner.functions.add("membrane"), owner.instance());
        let (params, verdict) = (&exprs.names[..2], exprs.truth(function.body));
        let kept = owner.take_apart(&function.variables, read.into_iter());
        let about = self.quotation(self.code[function.body].place);
        owner.items.extend(quote! {
            #[doc = #about]
            fn #name(self, sensor: &Executor, #(#params: &Value),*) -> Outcome<bool> { #kept Ok(#verdict) }
        });
        Some(quote!(|sensor, kept, label, arguments| #this.#name(sensor, label, arguments)))
    }

    /// Writes a group's start program, and returns its entry in `PROGRAM`.
    fn start(&self, group: &Group, types: &mut Names, items: &mut TokenStream) -> TokenStream {
        if self.code.takes_any_arguments(group.start) {
            return quote!(None);
        }
        let mut owner = Struct::new(types.add(&format!("start {}", group.name)), &[]);
        let (name, this) = (owner.functions.add("start"), owner.instance());
        let written = self.procedure(group.start, &name, false, &mut owner);
        items.extend(owner.definition(" A start program."));
        optional(written.map(|_| quote!(|sensor| #this.#name(sensor))))
    }

    /// The source at a place, as one harmless line of a doc comment.
    fn quotation(&self, place: PlaceId) -> String {
        const LONGEST: usize = 72;
        let place = &self.code[place];
        let line =
            self.lines[place.file.index()].get(place.line as usize - 1).copied().unwrap_or("");
        let mut rest = line.chars().skip(place.column as usize - 1);
        let text: String = rest.by_ref().take(LONGEST).collect();
        let more = if rest.next().is_some() { " ..." } else { "" };
        let file = self.code[place.file].name.rsplit(['/', '\\']).next().unwrap_or_default();
        let quotation = format!("{file}:{}: {}{more}", place.line, text.trim_end());
        let is_plain = |c: char| c.is_ascii_graphic() && c != '`' || c.is_alphanumeric();
        format!(" `{}`", quotation.replace(|c| !is_plain(c), " "))
    }
}

impl Struct {
    fn new(name: Ident, kept: &[String]) -> Self {
        let mut variables = Names::for_variables();
        let fields = kept.iter().map(|name| variables.add(name)).collect();
        Self {
            name,
            fields,
            variables,
            functions: Names::for_functions(),
            siblings: Siblings::new(),
            items: TokenStream::new(),
        }
    }

    /// Names the variables of a body. The kept ones are called as their fields are.
    fn exprs<'a>(
        &self,
        generator: &'a Generator<'a>,
        variables: &Variables,
        kinds: Vec<Kind>,
    ) -> Exprs<'a> {
        let mut taken = self.variables.clone();
        let names = variables.names.iter().enumerate().map(|(index, name)| {
            self.field(variables, index).cloned().unwrap_or_else(|| taken.add(name))
        });
        Exprs { generator, inferred: &generator.kinds, names: names.collect(), kinds }
    }

    fn field(&self, variables: &Variables, index: usize) -> Option<&Ident> {
        self.fields.get(index.checked_sub(variables.params as usize)?)
    }

    /// Binds the kept values that a body reads.
    fn take_apart(
        &self,
        variables: &Variables,
        read: impl Iterator<Item = Variable>,
    ) -> Option<TokenStream> {
        let fields: Vec<&Ident> =
            read.filter_map(|read| self.field(variables, read.index())).collect();
        (!fields.is_empty()).then(|| quote!(let Self { #(#fields,)* .. } = self;))
    }

    /// The struct, where `kept` is in scope.
    fn instance(&self) -> TokenStream {
        let name = &self.name;
        if self.fields.is_empty() { name.to_token_stream() } else { quote!(#name::keeping(kept)) }
    }

    fn definition(&self, about: &str) -> TokenStream {
        let Self { name, fields, items, .. } = self;
        if fields.is_empty() {
            return quote!(#[doc = #about] struct #name; impl #name { #items });
        }
        let indices = (0..fields.len()).map(Literal::usize_unsuffixed);
        quote! {
            #[doc = #about]
            struct #name<'a> { #(#fields: &'a Value),* }

            impl<'a> #name<'a> {
                fn keeping(kept: &'a [Value]) -> Self {
                    Self { #(#fields: &kept[#indices]),* }
                }

                #items
            }
        }
    }
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    value.map_or(quote!(None), |value| quote!(Some(#value)))
}
