//! Rust's names for CSN's, which may be Rust's keywords or differ only in their case.

use heck::ToUpperCamelCase;
use proc_macro2::{Ident, Span};
use std::collections::HashSet;
use std::path::Path;

/// The keywords that even a raw identifier cannot be.
const NEVER_RAW: [&str; 5] = ["self", "Self", "super", "crate", "_"];

/// The name of the module for a file.
pub fn module(path: &str, span: Span) -> Ident {
    let stem = Path::new(path).file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.replace(|c| !unicode_ident::is_xid_continue(c), "_");
    let mut ident = Names::default().exact(&name);
    ident.set_span(span);
    ident
}

/// The names of one Rust namespace. One that is taken gets a `_` at its end.
#[derive(Default)]
pub struct Names(HashSet<String>);

impl Names {
    pub fn exact(&mut self, name: &str) -> Ident {
        let prefix = if name.starts_with(unicode_ident::is_xid_start) || name.starts_with('_') {
            ""
        } else {
            "_"
        };
        let mut name = format!("{prefix}{name}");
        while NEVER_RAW.contains(&name.as_str()) || !self.0.insert(name.clone()) {
            name.push('_');
        }
        // syn lets `gen` through, which only the newest edition reserves.
        let plain = syn::parse_str::<Ident>(&name).ok().filter(|ident| ident != "gen");
        plain.unwrap_or_else(|| Ident::new_raw(&name, Span::call_site()))
    }

    pub fn camel_case(&mut self, name: &str) -> Ident {
        self.exact(&name.to_upper_camel_case())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_file_names_a_module() {
        let cases = [
            ("ping.csn", "ping"),
            ("a/my-net v2.csn", "my_net_v2"),
            ("3d.csn", "_3d"),
            ("loop.csn", "r#loop"),
            ("self.csn", "self_"),
            ("", "__"),
        ];
        for (path, expected) in cases {
            assert_eq!(module(path, Span::call_site()), expected);
        }
    }

    #[test]
    fn names_stay_apart() {
        let mut names = Names::default();
        let variants =
            ["hop_count", "hopCount", "self", "_1"].map(|it| names.camel_case(it).to_string());
        assert_eq!(variants, ["HopCount", "HopCount_", "Self_", "_1"]);
    }
}
