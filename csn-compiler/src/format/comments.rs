//! Finds the comments and empty lines between two tokens.

use crate::syntax::comments_in;

#[derive(Default)]
pub struct Between<'a> {
    pub comments: Vec<Comment<'a>>,
    pub ends_with_empty_line: bool,
}

pub struct Comment<'a> {
    pub text: &'a str,
    pub starts_line: bool,
    pub follows_empty_line: bool,
}

/// `text` holds whitespace, comments, and any separator that the formatter has moved or dropped.
pub fn between(text: &str) -> Between<'_> {
    let (mut comments, mut end) = (Vec::new(), 0);
    for range in comments_in(text) {
        let before = &text[end..range.start];
        end = range.end;
        comments.push(Comment {
            text: text[range].trim_end(),
            starts_line: before.contains('\n'),
            follows_empty_line: has_empty_line(before),
        });
    }
    Between { comments, ends_with_empty_line: has_empty_line(&text[end..]) }
}

fn has_empty_line(text: &str) -> bool {
    let mut whole_lines = text.split_inclusive('\n').skip(1).filter(|line| line.ends_with('\n'));
    whole_lines.any(|line| line.trim().is_empty())
}
