//! From text to a syntax tree. It knows nothing of what names mean.

mod lexer;
mod number;
mod parser;
mod token;
pub mod tree;

#[cfg(feature = "cli")]
pub use lexer::first_entry;
pub use parser::parse;
#[cfg(feature = "cli")]
pub use {lexer::comments_in, lexer::lex, token::Token};
