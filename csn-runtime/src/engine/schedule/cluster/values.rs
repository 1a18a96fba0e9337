//! Values as they travel between ranks.

use crate::language::code::ModuleId;
use crate::language::link::Library;
use crate::language::value::{Module, Tuple, Value, View};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};

/// Values as a program for a stack machine, so that reading never recurses. What is shared is
/// written once, and is shared again when it is read.
#[derive(Default, Serialize, Deserialize)]
pub struct Packed {
    tokens: Vec<Token>,
    /// The number of each string, tuple and module so far. Holding it keeps its address its own.
    #[serde(skip)]
    written: HashMap<(u8, u64), (usize, Value)>,
}

#[derive(Serialize, Deserialize)]
enum Token {
    Int(i64),
    Float(f64),
    Bool(bool),
    String(String),
    /// Takes so many items from the stack.
    Tuple(usize),
    /// Takes each member's kept values from the stack, as a tuple.
    Module(Vec<Origin>),
    Again(usize),
}

/// Every rank has the same code, so a member is named by where it was written.
#[derive(Serialize, Deserialize)]
struct Origin {
    unit: usize,
    module: ModuleId,
    label: u16,
}

impl Packed {
    pub fn add(&mut self, value: &Value) {
        let token = match value.view() {
            View::Int(int) => return self.tokens.push(Token::Int(int)),
            View::Float(float) => return self.tokens.push(Token::Float(float)),
            View::Bool(truth) => return self.tokens.push(Token::Bool(truth)),
            _ if let Some((number, _)) = self.written.get(&value.identity()) => {
                return self.tokens.push(Token::Again(*number));
            }
            View::String(string) => Token::String(string.to_owned()),
            View::Tuple(items) => {
                value.bulk().descend(|| items.iter().for_each(|item| self.add(item)));
                Token::Tuple(items.len())
            }
            View::Module(module) => value.bulk().descend(|| self.members(module)),
        };
        self.tokens.push(token);
        self.written.insert(value.identity(), (self.written.len(), value.clone()));
    }

    fn members(&mut self, module: &Module) -> Token {
        let origins = module.members().iter().map(|member| {
            self.add(&member.kept.clone().into());
            Origin { unit: member.unit.index, module: member.origin.0, label: member.label.0 }
        });
        Token::Module(origins.collect())
    }

    /// The values, in the order in which they were added.
    pub fn unpack(self, library: &Library) -> Vec<Value> {
        let (mut stack, mut shared) = (Vec::<Value>::new(), Vec::<Value>::new());
        for token in self.tokens {
            let is_shared = matches!(token, Token::String(_) | Token::Tuple(_) | Token::Module(_));
            let value = match token {
                Token::Int(int) => int.into(),
                Token::Float(float) => float.into(),
                Token::Bool(truth) => truth.into(),
                Token::String(string) => string.into(),
                Token::Tuple(length) => Value::tuple(stack.drain(stack.len() - length..)),
                Token::Module(origins) => {
                    let kept = stack.split_off(stack.len() - origins.len());
                    module(&origins, &kept, library).into()
                }
                Token::Again(number) => shared[number].clone(),
            };
            shared.extend(is_shared.then(|| value.clone()));
            stack.push(value);
        }
        stack
    }
}

fn module(origins: &[Origin], kept: &[Value], library: &Library) -> Module {
    let mut written = HashMap::default();
    let members = origins.iter().zip(kept).filter_map(|(origin, kept)| {
        let kept: &Tuple = kept.shared_tuple()?;
        let whole = written
            .entry((origin.unit, origin.module, kept.address()))
            .or_insert_with(|| library.units[origin.unit].module(origin.module, kept));
        let index = whole.members().binary_search_by_key(&origin.label, |member| member.label.0);
        Some(whole.members()[index.ok()?].clone())
    });
    Module::new(members.collect())
}
