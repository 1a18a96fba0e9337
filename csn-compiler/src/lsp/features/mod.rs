//! One module for each thing that an editor asks.

pub mod completion;
pub mod diagnostics;
pub mod formatting;
pub mod highlighting;
pub mod hover;
pub mod navigation;
pub mod outline;
mod place;
pub mod rename;
mod users;

/// Why a request is not carried out, in words for the user.
pub struct Refusal(pub String);
