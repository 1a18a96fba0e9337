//! Phrases that several messages share.

use std::ops::RangeInclusive;

/// Names longer than this are not compared, since that takes their lengths multiplied.
const LONGEST_COMPARED: usize = 64;

/// Advice under a diagnostic.
pub struct Help {
    pub text: String,
    /// What to write in place of the text that the diagnostic points at.
    pub replacement: Option<String>,
}

impl<Text: Into<String>> From<Text> for Help {
    fn from(text: Text) -> Self {
        Self { text: text.into(), replacement: None }
    }
}

/// "did you mean `x`?", if one of the candidates is close to the name.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<Help> {
    let length = name.chars().count();
    if length > LONGEST_COMPARED {
        return None;
    }
    let allowed = (length / 3 + 1).min(length / 2);
    let lower = name.to_lowercase();
    let scored = candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len() <= 2 * LONGEST_COMPARED)
        // One letter is close to too much, unless only its case differs.
        .filter(|candidate| candidate.len() > 1 || length == 1)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate));
    let (_, best) = scored.filter(|&(distance, _)| distance <= allowed).min()?;
    Some(Help { text: format!("did you mean `{best}`?"), replacement: Some(best.to_owned()) })
}

/// "1 argument", "2 arguments"
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "2 arguments", "1 or 2 arguments", "at least 1 argument"
pub fn arguments(range: &RangeInclusive<usize>) -> String {
    match (*range.start(), *range.end()) {
        (least, usize::MAX) => format!("at least {}", count(least, "argument")),
        (least, most) if least == most => count(least, "argument"),
        (least, most) => format!("{least} or {most} arguments"),
    }
}

/// "a", "a or b", "a, b or c"
pub fn one_of(items: impl IntoIterator<Item = impl Into<String>>) -> String {
    let mut items: Vec<String> = items.into_iter().map(Into::into).collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} or {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// "`a`, `b` or `c`"
pub fn one_of_names<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    one_of(names.into_iter().map(|name| format!("`{name}`")))
}
