//! From values to tokens.

use super::{Catalogue, Member, Origin, Token};
use crate::language::value::{Body, Module, Value, View};
use crate::stack::deep;
use foldhash::HashMap;

struct Packer<'a> {
    catalogue: &'a mut Catalogue,
    tokens: Vec<Token>,
    /// The number of each string, tuple and module so far. Holding it keeps its address its own.
    values: HashMap<(u8, u64), (u32, Value)>,
    codes: HashMap<Origin, u32>,
}

impl Catalogue {
    pub fn pack(&mut self, arguments: &[Value]) -> Vec<Token> {
        let (tokens, values, codes) = Default::default();
        let mut packer = Packer { catalogue: self, tokens, values, codes };
        arguments.iter().for_each(|value| packer.value(value));
        packer.tokens
    }
}

impl Packer<'_> {
    fn value(&mut self, value: &Value) {
        let token = match value.view() {
            View::Int(int) => return self.tokens.push(Token::Int(int)),
            View::Float(float) => return self.tokens.push(Token::Float(float)),
            View::Bool(truth) => return self.tokens.push(Token::Bool(truth)),
            _ if let Some((number, _)) = self.values.get(&value.identity()) => {
                return self.tokens.push(Token::Again(*number));
            }
            View::String(string) => Token::String(string.to_owned()),
            View::Tuple(items) => {
                value.bulk().descend(|| items.iter().for_each(|item| self.value(item)));
                Token::Tuple(items.len() as u32)
            }
            View::Module(module) => deep(|| self.module(module)),
        };
        self.tokens.push(token);
        self.values.insert(value.identity(), (self.values.len() as u32, value.clone()));
    }

    /// Each node numbers its labels in its own way, so members go in the order of their names.
    fn module(&mut self, module: &Module) -> Token {
        let mut members: Vec<_> = module.members().iter().collect();
        members.sort_by_key(|member| member.name());
        let members = members.into_iter().map(|member| {
            let (written, position) = member.origin;
            let code = self.code((member.unit.index, written));
            self.value(&member.kept.clone().into());
            Member { code, method: matches!(member.body, Body::Method(_)).then_some(position) }
        });
        Token::Module(members.collect())
    }

    fn code(&mut self, origin: Origin) -> u32 {
        if let Some(number) = self.codes.get(&origin) {
            return *number;
        }
        let code = self.catalogue.packed(origin);
        code.constants.iter().for_each(|value| self.value(value));
        self.tokens.push(Token::Code(code.constants.len() as u32, code.bytes.clone()));
        let number = self.codes.len() as u32;
        self.codes.insert(origin, number);
        number
    }
}
