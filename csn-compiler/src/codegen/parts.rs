//! The places at which a thread may stop: what it must save there, and the functions that go on.

use super::exprs::Exprs;
use super::forms::plain_tuple;
use super::kind::Kind;
use super::shape::Shape;
use csn_runtime::internal::code::{StepId, Variable};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    /// From this step to the end of the method, or of the branch.
    Steps(StepId),
    /// The branches of a `|`, from this one on.
    Branches(StepId),
    /// The rounds of a `for` whose body may stop, from the item `next` of `items` on.
    Loop(StepId),
    /// The arms of a step that has waited for an acknowledgement.
    Answer(StepId),
}

/// What the parts of one procedure save.
#[derive(Clone, Copy)]
pub struct Frames<'a> {
    pub exprs: &'a Exprs<'a>,
    pub shape: &'a Shape,
}

impl Frames<'_> {
    /// It is no closure, since rustc refuses a chain of more than 128 of those.
    pub fn resumption(&self, part: Part, name: &Ident) -> TokenStream {
        let (resumption, about) =
            (format_ident!("resume_{name}"), format!(" `{name}` from a frame."));
        let restored = self.live(part).into_iter().enumerate().map(|(index, (_, kind))| {
            let index = Literal::usize_unsuffixed(index);
            kind.unpack(quote!(&saved[#index]))
        });
        let rest = match part {
            Part::Steps(_) => quote!(Steps),
            Part::Branches(_) => quote!(Branches),
            Part::Loop(_) => quote!(Loop),
            Part::Answer(_) => quote!(Answer),
        };
        let fallback =
            self.fallback(part, |place| quote!(interpret_frame(Part::#rest, #place, saved)));
        quote! {
            #[doc = #about]
            fn #resumption(sensor: &mut Executor, saved: &[Value]) -> Flow {
                #fallback
                #name(sensor, #(#restored),*)
            }
        }
    }

    pub fn waking(&self, part: Part, name: &Ident) -> TokenStream {
        let kinds: Vec<Kind> = self.live(part).into_iter().map(|(_, kind)| kind).collect();
        let (waking, about) = (format_ident!("wake_{name}"), format!(" `{name}` after a sleep."));
        let (tuple, indices) =
            (plain_tuple(&kinds), (0..kinds.len()).map(Literal::usize_unsuffixed));
        let fallback = self.fallback(part, |place| quote!(interpret_bits(#place, saved)));
        quote! {
            #[doc = #about]
            fn #waking(sensor: &mut Executor, saved: &Bits) -> Flow {
                let saved = <#tuple>::from_bits(saved);
                #fallback
                #name(sensor, #(saved.#indices),*)
            }
        }
    }

    /// Hands a part to the interpreter, once an assumption on the heap has failed. `call` is given
    /// the part's step and the numbers of its variables.
    fn fallback(
        &self,
        part: Part,
        call: impl Fn(TokenStream) -> TokenStream,
    ) -> Option<TokenStream> {
        let (Part::Steps(step) | Part::Branches(step) | Part::Loop(step) | Part::Answer(step)) =
            part;
        let step = Literal::u32_unsuffixed(step.0);
        let variables = self.variables(part).into_iter().map(|it| Literal::u32_unsuffixed(it.0));
        let call = call(quote!(#step, &[#(#variables),*]));
        let assumes_anything = self.exprs.generator.kinds.heap.plain_places().next().is_some();
        assumes_anything.then(|| quote!(if sensor.has_fallen_back() { return sensor.#call; }))
    }

    /// A part's parameters.
    pub fn live(&self, part: Part) -> Vec<(Ident, Kind)> {
        let named =
            |it: Variable| (self.exprs.names[it.index()].clone(), self.exprs.kinds[it.index()]);
        let place = [(format_ident!("items"), Kind::Any), (format_ident!("next"), Kind::Int)];
        let place = place.into_iter().filter(|_| matches!(part, Part::Loop(_)));
        self.variables(part).into_iter().map(named).chain(place).collect()
    }

    /// The variables that a part needs.
    fn variables(&self, part: Part) -> BTreeSet<Variable> {
        let (shape, order) = (self.shape, &self.exprs.generator.order);
        let inside = |id: StepId| self.exprs.generator.code[id].kind.branches().into_iter();
        match part {
            Part::Steps(first) => shape.live(first).collect(),
            Part::Branches(first) => shape.live_in_branches(first).collect(),
            Part::Answer(id) => {
                inside(id).chain(order.after(id)).flat_map(|it| shape.live(it)).collect()
            }
            Part::Loop(id) => {
                let bound = self.exprs.generator.code[id]
                    .kind
                    .binder()
                    .map_or(&[][..], |it| it.variables());
                inside(id)
                    .flat_map(|body| shape.live(body))
                    .filter(|it| !bound.contains(it))
                    .collect()
            }
        }
    }
}
