//! The style of a `network`.

use super::exprs::ends_in_module;
use super::phrases::is_word;
use super::printer::{Gap, Printer};
use super::steps::has_body;
use crate::syntax::Token;
use crate::syntax::tree::{Entry, Expr, Network, Sensor};
use std::iter::Peekable;
use std::slice::Iter;

type Entries<'t> = Peekable<Iter<'t, Entry>>;

impl Printer<'_> {
    pub(super) fn network(&mut self, network: &Network) {
        self.token();
        self.token_after(Gap::Space);
        if self.at(Token::CloseCurly) {
            return self.close(Gap::Nothing);
        }
        let mut entries = network.entries.iter().peekable();
        self.indent(|printer| {
            let mut is_commented = printer.has_comment_above();
            printer.gap(Gap::Line);
            loop {
                if printer.at_sensor() {
                    printer.sensors(&mut entries);
                } else {
                    printer.settings(&mut entries, is_commented);
                }
                if printer.at(Token::CloseCurly) {
                    break;
                }
                is_commented = printer.has_comment_above();
                printer.paragraph(Gap::Line);
            }
        });
        self.close(Gap::Line);
    }

    /// The tree has no entry for the empty network, `off`.
    fn at_sensor(&self) -> bool {
        self.at(Token::OpenSquare) || self.word() == "off" && self.peek(1) != Token::Assign
    }

    /// One setting, or several short ones that share their lines. A comment keeps its own alone.
    fn settings(&mut self, entries: &mut Entries, is_commented: bool) {
        let is_shared = !is_commented && self.at_short_setting(entries);
        self.setting(entries);
        while is_shared
            && self.at_short_setting(entries)
            && !self.has_comment_above()
            && !self.has_empty_line()
        {
            self.group(|printer| {
                printer.insert_either(" ", "");
                printer.gap(Gap::SpaceOrLine);
                printer.setting(entries);
            });
        }
    }

    /// At `name = word;`, with no comment on its line.
    fn at_short_setting(&self, entries: &mut Entries) -> bool {
        matches!(entries.peek(), Some(Entry::Setting { value, .. }) if is_word(value))
            && self.peek(1) == Token::Assign
            && (3..=4)
                .find(|&end| self.peek(end) == Token::Semicolon)
                .is_some_and(|end| !self.has_comment_up_to(end))
    }

    fn setting(&mut self, entries: &mut Entries) {
        match entries.next() {
            Some(
                Entry::Setting { value, .. } | Entry::Metric { value, .. } | Entry::Stop(value),
            ) => self.assignment(value),
            Some(Entry::Wall([from, to])) => self.clauses(from, to),
            Some(Entry::Event(event)) => self.clauses(&event.condition, &event.every),
            Some(Entry::Property(property)) => self.assignment(&property.condition),
            Some(Entry::Sensor(_)) | None => unreachable!("the tree and the tokens agree"),
        }
        self.separator(Token::Semicolon);
    }

    fn clauses(&mut self, first: &Expr, second: &Expr) {
        self.words_before(first);
        self.gap(Gap::Space);
        self.expr(first);
        self.options([second]);
    }

    /// Sensors side by side, a line each, with `|` in the margin.
    fn sensors(&mut self, entries: &mut Entries) {
        if self.has_bar_ahead() {
            self.insert("  ");
            self.indent(|printer| printer.sensor_or_off(entries));
        } else {
            self.sensor_or_off(entries);
        }
        while self.at(Token::Bar) {
            self.paragraph(Gap::Line);
            self.token();
            self.gap(Gap::Space);
            self.indent(|printer| printer.sensor_or_off(entries));
        }
        self.skip(Token::Semicolon);
        if !self.at(Token::CloseCurly) {
            self.insert(";");
        }
    }

    /// Whether a `|` follows the next sensor.
    fn has_bar_ahead(&self) -> bool {
        let mut depth = 0;
        let end = (0..).map(|ahead| self.peek(ahead)).find(|&token| {
            depth += i32::from(token.closer().is_some()) - i32::from(token.is_closer());
            depth < 0 || depth == 0 && matches!(token, Token::Bar | Token::Semicolon)
        });
        end == Some(Token::Bar)
    }

    fn sensor_or_off(&mut self, entries: &mut Entries) {
        match entries.next_if(|_| self.at(Token::OpenSquare)) {
            Some(Entry::Sensor(sensor)) => self.group(|printer| printer.sensor(sensor)),
            _ => self.token(),
        }
    }

    fn sensor(&mut self, sensor: &Sensor) {
        self.token();
        // A module that is written out opens on the line of a start that is a single call.
        let is_single_step = matches!(&sensor.start.branches[..], [steps] if steps.len() == 1 && !has_body(&steps[0]));
        if ends_in_module(&sensor.module) && is_single_step {
            self.program(&sensor.start);
            self.separator(Token::Comma);
            self.gap(Gap::Space);
            self.expr(&sensor.module);
            self.close(Gap::Nothing);
        } else {
            self.group(|printer| {
                printer.indent(|printer| {
                    printer.gap(Gap::NothingOrLine);
                    printer.program(&sensor.start);
                    printer.separator(Token::Comma);
                    printer.gap(Gap::SpaceOrLine);
                    printer.expr(&sensor.module);
                });
                printer.close(Gap::NothingOrLine);
            });
        }
        self.column();
        self.group(|printer| {
            printer.indent(|printer| {
                printer.token_after(Gap::SpaceOrLine);
                printer.column();
                printer.gap(Gap::Space);
                printer.keyword_and(&sensor.layout);
            });
        });
        self.options(sensor.option_values());
    }
}
