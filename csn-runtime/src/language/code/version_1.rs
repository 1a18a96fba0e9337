//! The code of a version 1 `.csnb` file. These types are the format, and never change.
//!
//! Each is read as it is written here, and then turned into today's type of the same name.

use crate::language::code;
use arcstr::ArcStr;
use serde::Deserialize;

/// The patch, and the bytes that follow it.
pub fn decode(bytes: &[u8]) -> postcard::Result<(code::Patch, &[u8])> {
    postcard::take_from_bytes::<Patch>(bytes).map(|(patch, rest)| (patch.upgrade(), rest))
}

trait Upgrade<Today> {
    fn upgrade(self) -> Today;
}

macro_rules! structs {
    ($($name:ident { $($field:ident: $type:ty),* })*) => {$(
        #[derive(Deserialize)]
        struct $name { $($field: $type),* }

        impl Upgrade<code::$name> for $name {
            fn upgrade(self) -> code::$name {
                code::$name { $($field: self.$field.upgrade()),* }
            }
        }
    )*};
}

macro_rules! enums {
    ($($name:ident { $(
        $variant:ident $(($($part:ident: $type:ty),*))? $({ $($field:ident: $field_type:ty),* })?
    ),* })*) => {$(
        #[derive(Deserialize)]
        enum $name { $($variant $(($($type),*))? $({ $($field: $field_type),* })?),* }

        impl Upgrade<code::$name> for $name {
            fn upgrade(self) -> code::$name {
                match self {$(
                    Self::$variant $(($($part),*))? $({ $($field),* })? => code::$name::$variant
                        $(($($part.upgrade()),*))? $({ $($field: $field.upgrade()),* })?
                ),*}
            }
        }
    )*};
}

structs! {
    Patch { code: Code, start: Index }
    Code {
        files: Vec<SourceFile>, places: Vec<Place>, labels: Vec<String>, keys: Vec<String>,
        outputs: Vec<Output>, externs: Vec<Extern>, globals: Vec<Global>,
        definitions: Vec<Definition>, modules: Vec<ModuleCode>, procedures: Vec<Procedure>,
        functions: Vec<Function>, steps: Vec<Step>, exprs: Vec<Expr>
    }
    SourceFile { name: String, text: String }
    Place { file: Index, line: u32, column: u32, method: Option<Index> }
    Output { name: String, fields: Option<Vec<String>> }
    Extern { name: String, params: Vec<(String, ExternKind)>, result: Option<ExternKind>, place: Index }
    Global { name: String, is_param: bool, value: Index }
    Definition { name: String, function: Index, is_constant: bool }
    ModuleCode {
        name: String, kept: Vec<String>, methods: Vec<Method>, membrane: Option<Index>, place: Index
    }
    Method { label: Index, is_private: bool, procedure: Index }
    Procedure { variables: Variables, body: Index, place: Index }
    Function { variables: Variables, body: Index }
    Variables { names: Vec<String>, params: u32, kept: u32 }
    Step { kind: StepKind, next: Option<Index>, place: Index }
    Expr { kind: ExprKind, place: Index }
}

enums! {
    ExternKind { Int, Float, Bool, String, Tuple, Module, Position, Any }
    StepKind {
        Idle,
        Call(label: Index, arguments: Vec<Index>),
        Broadcast(label: Index, arguments: Vec<Index>),
        Install(module: Index),
        Sense(binder: Binder),
        Let(binder: Binder, value: Index),
        If { condition: Index, then: Index, otherwise: Option<Index> },
        Fork(branches: Vec<Index>),
        Sleep(delay: Index),
        Assert(condition: Index),
        Put(key: Key, value: Index),
        Remove(key: Key),
        Output(output: Index, values: Vec<Index>),
        Extern(function: Index, arguments: Vec<Index>)
    }
    Binder { Whole(variable: Index), Parts(variables: Vec<Index>) }
    ExprKind {
        Int(int: i64),
        Float(float: f64),
        Bool(truth: bool),
        String(text: ArcStr),
        Variable(variable: Index),
        Global(global: Index),
        Sensor(name: SensorName),
        Tuple(items: Vec<Index>),
        Module(module: Index, kept: Vec<Index>),
        Definition(definition: Index, arguments: Vec<Index>),
        Item(tuple: Index, position: u32),
        If { condition: Index, then: Index, otherwise: Index },
        Not(operand: Index),
        Negate(operand: Index),
        Arithmetic(operator: Arithmetic, left: Index, right: Index),
        Compare(operator: Comparison, left: Index, right: Index),
        And(left: Index, right: Index),
        Or(left: Index, right: Index),
        Apply(function: Builtin, arguments: Vec<Index>),
        Get(key: Key, default: Option<Index>),
        Lookup(key: Key),
        Has(label: Index),
        Random,
        Extern(function: Index, arguments: Vec<Index>)
    }
    Key { Named(key: Index), Computed(key: Index) }
    SensorName { Position, Range, Battery, Id, Now }
    Arithmetic { Add, Subtract, Multiply, Divide, Remainder }
    Comparison { Equal, Unequal, Less, AtMost, Greater, AtLeast }
    Builtin {
        Hash, Mac, Abs, Min, Max, Floor, Ceil, Round, Sqrt, Exp, Ln, Sin, Cos, Pow, Dist, Len, Nth, Push
    }
}

/// An index into one of the lists of the code, or the number of a variable.
#[derive(Deserialize)]
struct Index(u32);

macro_rules! indices {
    ($($id:ident)*) => {$(
        impl Upgrade<code::$id> for Index {
            fn upgrade(self) -> code::$id {
                code::$id(self.0)
            }
        }
    )*};
}

indices!(FileId PlaceId LabelId KeyId OutputId ExternId GlobalId DefinitionId ModuleId);
indices!(ProcedureId FunctionId StepId ExprId Variable);

macro_rules! unchanged {
    ($($type:ty)*) => {$(
        impl Upgrade<Self> for $type {
            fn upgrade(self) -> Self {
                self
            }
        }
    )*};
}

unchanged!(bool u32 i64 f64 String ArcStr);

impl<Old: Upgrade<Today>, Today> Upgrade<Vec<Today>> for Vec<Old> {
    fn upgrade(self) -> Vec<Today> {
        self.into_iter().map(Old::upgrade).collect()
    }
}

impl<Old: Upgrade<Today>, Today> Upgrade<Option<Today>> for Option<Old> {
    fn upgrade(self) -> Option<Today> {
        self.map(Old::upgrade)
    }
}

impl<Old: Upgrade<Today>, Today> Upgrade<(String, Today)> for (String, Old) {
    fn upgrade(self) -> (String, Today) {
        (self.0, self.1.upgrade())
    }
}
