//! Portable code: a checked program with its names resolved.
//!
//! The compiler makes it, and the Rust generator, the interpreter and the verifier read it.
//! Nodes lie in flat lists and name each other by index, so a stopped thread is an index and
//! some values, and loading a file never recurses. Every step and expression has one parent.
//!
//! A [`Patch`] is stored in `.csnb` files: a change to any type that it holds is a new version
//! of that format, and the types of the last one are then kept as `version_1` keeps its own.

mod expr;
pub mod kinds;
mod measure;
mod network;
mod order;
mod primitives;
mod reads;
mod settings;
mod step;
mod validate;
pub(crate) mod version_1;

pub use expr::*;
pub use measure::*;
pub use network::*;
pub use order::Order;
pub use primitives::*;
pub use settings::*;
pub use step::*;

use serde::{Deserialize, Serialize};

/// The deepest that steps and expressions may nest. Going on to a step's `next` adds no depth.
pub const MAX_NESTING: usize = 10_000;

/// The most labels that a network and its patches may have, and the most arguments of a call.
pub const MAX_LABELS: usize = u16::MAX as usize;

/// A network, or a file of modules alone, ready to run or to turn into Rust.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub code: Code,
    /// The module that lies under every sensor's own: `deploy` and `handle`.
    pub built_in: ModuleId,
    pub network: Option<Network>,
    /// The files that `csv[...]` names when every param has its default.
    pub data: Vec<DataFile>,
}

/// Code for a network that is already built.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Patch {
    pub code: Code,
    pub start: ProcedureId,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Code {
    /// The main file first.
    pub files: Vec<SourceFile>,
    pub places: Vec<Place>,
    pub labels: Vec<String>,
    /// The heap keys that are written as string literals.
    pub keys: Vec<String>,
    pub outputs: Vec<Output>,
    pub externs: Vec<Extern>,
    /// Each stands after every global that it needs, directly or through a named module.
    pub globals: Vec<Global>,
    pub definitions: Vec<Definition>,
    pub modules: Vec<ModuleCode>,
    pub procedures: Vec<Procedure>,
    pub functions: Vec<Function>,
    pub steps: Vec<Step>,
    pub exprs: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SourceFile {
    pub name: String,
    /// Kept so that a fault can show its line.
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DataFile {
    /// The path as the source gives it.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// A position in the source. Lines and columns count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
    /// The innermost method around the position.
    pub method: Option<LabelId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Output {
    pub name: String,
    /// `None` for `log`, which takes any number of values.
    pub fields: Option<Vec<String>>,
}

/// A Rust function of the host.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Extern {
    pub name: String,
    pub params: Vec<(String, ExternKind)>,
    pub result: Option<ExternKind>,
    pub place: PlaceId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ExternKind {
    Int,
    Float,
    Bool,
    String,
    Tuple,
    Module,
    Position,
    Any,
}

/// A `const` or a `param`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Global {
    pub name: String,
    pub is_param: bool,
    pub value: FunctionId,
}

/// A named module. One whose `p`, `r` and `b` stay live is a second definition with no parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Definition {
    pub name: String,
    pub function: FunctionId,
    /// It has no parameters and never reads a sensor or calls the host, so once is enough.
    pub is_constant: bool,
}

/// One `{ ... }` of the source.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ModuleCode {
    /// The named module or group that it stands in, for people to read. Not unique.
    pub name: String,
    /// The free variables whose values it keeps, in the order of their first use.
    pub kept: Vec<String>,
    pub methods: Vec<Method>,
    /// Its two parameters are the label and the arguments.
    pub membrane: Option<FunctionId>,
    pub place: PlaceId,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Method {
    pub label: LabelId,
    pub is_private: bool,
    pub procedure: ProcedureId,
}

/// Steps with their variables: a method, a sensor's start program or a patch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Procedure {
    pub variables: Variables,
    pub body: StepId,
    pub place: PlaceId,
}

/// An expression with its variables: a named module, a membrane, a setting and their like.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub variables: Variables,
    pub body: ExprId,
}

/// The parameters, then all that the module around keeps, then a variable for each name that a
/// `let`, `sense` or `for` binds, in the order of evaluation. No variable is bound twice.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Variables {
    pub names: Vec<String>,
    pub params: u32,
    pub kept: u32,
}

/// An index into [`Variables::names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Variable(pub u32);

impl Variable {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The bytes in which code is built into a binary or stored in a file.
pub fn encode(code: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(code).expect("every list in code has a known length")
}

impl Code {
    /// The steps of a sequence, from `first` on.
    pub fn sequence(&self, first: StepId) -> impl Iterator<Item = StepId> {
        std::iter::successors(Some(first), |&step| self[step].next)
    }

    /// Every step of a procedure, each before those inside it and after it.
    pub fn steps_of(&self, procedure: &Procedure) -> impl Iterator<Item = StepId> {
        let mut pending = vec![procedure.body];
        std::iter::from_fn(move || {
            let id = pending.pop()?;
            pending.extend(self[id].next.into_iter().chain(self[id].kind.branches()));
            Some(id)
        })
    }

    /// If the items of a loop are `upto[count]`, which builds no tuple there, that count.
    pub fn upto_count(&self, items: ExprId) -> Option<ExprId> {
        match &self[items].kind {
            ExprKind::Apply(Builtin::Upto, arguments) => Some(arguments[0]),
            _ => None,
        }
    }

    /// The first few names of timers that are written as strings. Every sensor has room for these.
    pub fn timer_names(&self) -> Vec<&str> {
        const MOST: usize = 8;
        let mut names = Vec::new();
        for step in &self.steps {
            if let StepKind::Timer { name: Some(name), .. } = step.kind
                && let ExprKind::String(name) = &self[name].kind
                && names.len() < MOST
                && !names.contains(&name.as_str())
            {
                names.push(name.as_str());
            }
        }
        names
    }

    /// A method whose whole body is `idle` takes any number of arguments.
    pub fn takes_any_arguments(&self, procedure: ProcedureId) -> bool {
        let body = &self[self[procedure].body];
        matches!(body.kind, StepKind::Idle) && body.next.is_none()
    }
}

macro_rules! ids {
    ($($id:ident => $list:ident: $item:ty,)*) => {$(
        #[doc = concat!("An index into [`Code::", stringify!($list), "`].")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $id(pub u32);

        impl $id {
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::ops::Index<$id> for Code {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$list[id.index()]
            }
        }
    )*};
}

ids! {
    FileId => files: SourceFile,
    PlaceId => places: Place,
    LabelId => labels: String,
    KeyId => keys: String,
    OutputId => outputs: Output,
    ExternId => externs: Extern,
    GlobalId => globals: Global,
    DefinitionId => definitions: Definition,
    ModuleId => modules: ModuleCode,
    ProcedureId => procedures: Procedure,
    FunctionId => functions: Function,
    StepId => steps: Step,
    ExprId => exprs: Expr,
}
