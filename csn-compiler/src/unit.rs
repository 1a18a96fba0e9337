//! The result of a compilation.

use csn_runtime::internal::code::{Code, Patch, Program};

/// What a source holds.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a compilation has one")]
pub enum Unit {
    /// A network, or modules alone.
    Program(Program),
    Patch(Patch),
}

impl Unit {
    pub fn code(&self) -> &Code {
        match self {
            Self::Program(program) => &program.code,
            Self::Patch(patch) => &patch.code,
        }
    }
}
