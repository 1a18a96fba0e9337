//! Runs CSN programs, on the interpreter and as native code that the build script generates.

mod case;
mod differential;
mod examples;
mod rules;
mod run;
