//! Runs CSN programs, on the interpreter and as native code that the build script generates.

mod calculus;
mod case;
mod crowds;
mod damaged;
mod differential;
mod examples;
mod known_results;
mod manual;
mod patch_files;
mod probation;
mod ranks;
mod rules;
mod run;
