//! The style of a file's items.

use super::printer::{Gap, Printer};
use crate::syntax::Token;
use crate::syntax::tree::{Definition, File, Global, Item};

impl Printer<'_> {
    pub(super) fn file(&mut self, file: &File) {
        for item in &file.items {
            self.paragraph(Gap::Line);
            self.item(item);
        }
        self.paragraph(Gap::Line);
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Definition(Definition { body, .. }) => {
                self.assignment(body);
                if self.behind(0) == Some(Token::CloseCurly) {
                    return self.skip(Token::Semicolon);
                }
            }
            Item::Global(Global { value, .. }) => self.assignment(value),
            Item::Output { .. } | Item::Extern(_) | Item::Late { .. } | Item::Import { .. } => {
                self.words(|printer| printer.at(Token::Semicolon));
            }
            Item::Network(network) => return self.network(network),
            Item::Patch { program, .. } => {
                self.token();
                self.token_after(Gap::Space);
                return self.group(|printer| {
                    printer.indent(|printer| {
                        printer.gap(Gap::SpaceOrLine);
                        printer.program(program);
                    });
                    printer.close(Gap::SpaceOrLine);
                });
            }
        }
        self.separator(Token::Semicolon);
    }
}
