//! Rust names for the source's names, whatever those are.

use proc_macro2::{Ident, Span};
use std::collections::HashMap;

/// The names of one Rust scope, all different.
#[derive(Clone)]
pub struct Names {
    /// Each with the last number that was put after it.
    taken: HashMap<String, u32>,
    case: Case,
}

#[derive(Clone, Copy)]
enum Case {
    Snake,
    Camel,
    Upper,
}

/// The longest part of a name that is kept. Strings get names too.
const LONGEST: usize = 32;

impl Names {
    pub fn for_variables() -> Self {
        let own = "this no_fast_path to_float sensor kept arguments mail flow saved exit parts at known sent item items next result results";
        Self::new(Case::Snake, own)
    }

    pub fn for_modules() -> Self {
        Self::new(Case::Snake, "prelude")
    }

    pub fn for_types() -> Self {
        let own = "Some None Ok Err Option Result Value Executor Flow Exit Outcome Label Slot Site \
                   Method Items Collector SendOption Mail Receiver Plain Steps Operands PlainOperands Bits Waking Bailout Dispatch Compiled Assumption Kind Part Resumption Operand Failure METHOD MOST_OPERANDS Timer TimerName END INTERPRETED PORTABLE PROGRAM TABLE";
        Self::new(Case::Camel, own)
    }

    pub fn for_constants() -> Self {
        Self::new(Case::Upper, "")
    }

    fn new(case: Case, own: &str) -> Self {
        Self { taken: own.split_whitespace().map(|name| (name.to_owned(), 1)).collect(), case }
    }

    pub fn add(&mut self, source_name: &str) -> Ident {
        let stem = self.case.apply(source_name);
        let mut name = stem.clone();
        while self.taken.contains_key(&name) {
            let number = self.taken.entry(stem.clone()).or_insert(1);
            *number += 1;
            let separator = if matches!(self.case, Case::Camel) { "" } else { "_" };
            name = format!("{}{separator}{number}", stem.trim_end_matches('_'));
        }
        self.taken.insert(name.clone(), 1);
        Ident::new(&name, Span::call_site())
    }
}

impl Case {
    fn apply(self, name: &str) -> String {
        let mut words = words(name);
        if words.first().is_none_or(|word| word.starts_with(|c: char| c.is_ascii_digit())) {
            words.insert(0, "n".to_owned());
        }
        let name = match self {
            Self::Snake => words.join("_"),
            Self::Upper => words.join("_").to_ascii_uppercase(),
            Self::Camel => {
                words.iter().map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect()
            }
        };
        // syn does not know the keywords of later editions.
        let is_keyword = name == "gen" || syn::parse_str::<Ident>(&name).is_err();
        if is_keyword { name + "_" } else { name }
    }
}

/// The runs of ASCII letters and digits, also split where a capital follows a small letter.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for character in name.chars().take(LONGEST) {
        if character.is_ascii_uppercase() && previous.is_ascii_lowercase() {
            spaced.push(' ');
        }
        spaced.push(if character.is_ascii_alphanumeric() {
            character.to_ascii_lowercase()
        } else {
            ' '
        });
        previous = character;
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_names_become_different_rust_names() {
        let mut names = Names::for_variables();
        let given =
            ["self", "Self", "gen", "sensor", "hopCount", "hop_count", "hop_count_2", "雨", "_1"];
        let expected = "self_ self_2 gen_ sensor_2 hop_count hop_count_2 hop_count_2_2 n n_1";
        assert_eq!(given.map(|name| names.add(name).to_string()).join(" "), expected);
    }
}
