//! From tokens to values, taking nothing on trust.

use super::{Catalogue, Member, Origin, Token};
use crate::language::link::Label;
use crate::language::problem::Site;
use crate::language::value::{Module, Value};
use crate::live::traffic::Rejection::{self, Malformed, Overflowed};
use foldhash::HashMap;

impl Catalogue {
    /// Any code among the tokens is linked into the library.
    pub fn unpack(&mut self, tokens: Vec<Token>) -> Result<Vec<Value>, Rejection> {
        let (mut stack, mut shared, mut codes) = (Vec::new(), Vec::<Value>::new(), Vec::new());
        for token in tokens {
            let is_shared = matches!(token, Token::String(_) | Token::Tuple(_) | Token::Module(_));
            let value = match token {
                Token::Int(int) => int.into(),
                Token::Float(float) if float.is_nan() => return Err(Malformed),
                Token::Float(float) => float.into(),
                Token::Bool(truth) => truth.into(),
                Token::String(string) => string.into(),
                Token::Tuple(length) => Value::tuple(pop(&mut stack, length as usize)?),
                Token::Module(members) => {
                    let kept = pop(&mut stack, members.len())?;
                    self.module(&members, &kept, &codes).ok_or(Malformed)?.into()
                }
                Token::Again(number) => shared.get(number as usize).ok_or(Malformed)?.clone(),
                Token::Code(constants, bytes) => {
                    codes.push(self.find_or_link(&bytes, &pop(&mut stack, constants as usize)?)?);
                    continue;
                }
            };
            let value = self.library.limits.admit(value, Site::NOWHERE).map_err(|_| Overflowed)?;
            shared.extend(is_shared.then(|| value.clone()));
            stack.push(value);
        }
        Ok(stack)
    }

    fn module(&self, members: &[Member], kept: &[Value], codes: &[Origin]) -> Option<Module> {
        let mut wholes = HashMap::default();
        let members = members.iter().zip(kept).map(|(member, kept)| {
            let (origin @ (unit, id), kept) =
                (*codes.get(member.code as usize)?, kept.shared_tuple()?);
            let linked = &self.library.units[unit];
            let written = Some(&linked.unit.code[id]).filter(|it| it.kept.len() == kept.len())?;
            let label = match member.method {
                Some(position) => linked.unit.label(written.methods.get(position as usize)?.label),
                None => Label::MEMBRANE,
            };
            let whole =
                wholes.entry((origin, kept.address())).or_insert_with(|| linked.module(id, kept));
            let index = whole.members().binary_search_by_key(&label, |member| member.label).ok()?;
            Some(whole.members()[index].clone())
        });
        members.collect::<Option<_>>().map(Module::new)
    }
}

fn pop(stack: &mut Vec<Value>, count: usize) -> Result<Vec<Value>, Rejection> {
    Ok(stack.split_off(stack.len().checked_sub(count).ok_or(Malformed)?))
}
