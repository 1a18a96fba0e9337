//! The `network` block.

use super::{Parsed, Parser, Token};
use crate::diagnostic::wording::did_you_mean;
use crate::diagnostic::{Diagnostic, Problem};
use crate::syntax::tree::{Entry, Event, Name, Network, Property, Sensor};
use csn_runtime::internal::code::{Modality, Quantifier};

const KEYWORDS: [&str; 8] =
    ["wall", "event", "metric", "stop", "always", "finally", "possibly", "eventually"];
const OPTIONS: [&str; 5] = ["range", "battery", "drift", "power", "moving"];
const SENSOR_FORM: &str = "[program, module] name at position";

impl Parser<'_> {
    pub(super) fn network(&mut self) -> Parsed<Network> {
        let keyword = self.advance();
        if self.at_entry() {
            self.report_missing("{", "`network`");
            self.open_brackets.push((Token::OpenCurly, keyword));
        } else {
            self.expect(Token::OpenCurly)?;
        }
        let mut entries = Vec::new();
        while !self.eat(Token::CloseCurly) {
            if self.at(Token::End) || self.at_item_keyword() {
                let help = "this belongs outside the `network` block";
                self.report(
                    self.unclosed("`}`").maybe_help((!self.at(Token::End)).then_some(help)),
                );
                self.open_brackets.clear();
                self.abandon();
                break;
            }
            let entry = self.recover(Self::entry, |parser, is_level| {
                let follows_end = parser.after(Token::Semicolon) || parser.after(Token::Bar);
                follows_end && (is_level || parser.peek(1) == Token::Assign) && parser.at_entry()
            });
            entries.extend(entry.flatten());
        }
        Ok(Network { keyword, entries })
    }

    pub(super) fn at_entry(&self) -> bool {
        let is_setting = self.at(Token::Name) && self.peek(1) == Token::Assign;
        is_setting
            || self.at(Token::OpenSquare)
            || self.word() == "off"
            || KEYWORDS.contains(&self.word())
    }

    /// At `[...] name at`, which a missing `;` would make the arguments of the name before it.
    pub(super) fn at_sensor_on_new_line(&self) -> bool {
        let gap = &self.text[self.previous_span().end..self.span().start];
        if !self.at(Token::OpenSquare) || self.open_brackets.len() != 1 || !gap.contains('\n') {
            return false;
        }
        let mut depth = 0;
        let end = self.tokens[self.next..].iter().position(|(token, _)| {
            depth +=
                i32::from(*token == Token::OpenSquare) - i32::from(*token == Token::CloseSquare);
            depth == 0
        });
        end.is_some_and(|end| {
            let name = self.word_at(end + 1);
            let is_keyword = OPTIONS.contains(&name) || matches!(name, "to" | "every");
            self.peek(end + 1) == Token::Name && !is_keyword && self.word_at(end + 2) == "at"
        })
    }

    /// A setting or a sensor, with the token that ends it. `off` gives none.
    fn entry(&mut self) -> Parsed<Option<Entry>> {
        let entry = match self.word() {
            _ if self.at(Token::Name) && self.peek(1) == Token::Assign => self.setting()?,
            "[" => {
                let sensor = self.sensor()?;
                return self.end_of_sensor().map(|()| Some(Entry::Sensor(Box::new(sensor))));
            }
            "off" => {
                self.advance();
                return self.end_of_sensor().map(|()| None);
            }
            "wall" => self.wall()?,
            "event" => self.event()?,
            "metric" => self.metric()?,
            "stop" => self.stop()?,
            word if let Some(modality) = Modality::named(word) => self.property(modality)?,
            _ if self.at(Token::Name)
                && matches!(self.peek(1), Token::Less | Token::Colon | Token::Equal) =>
            {
                self.setting()?
            }
            word => {
                let forms = format!("write `name = value;` or `{SENSOR_FORM}`");
                let help = did_you_mean(word, KEYWORDS).unwrap_or(forms.into());
                return Err(self.fail(self.expected("a setting or a sensor").help(help)));
            }
        };
        self.end_with_semicolon("this setting")?;
        Ok(Some(entry))
    }

    fn setting(&mut self) -> Parsed<Entry> {
        let name = self.name("a name")?;
        self.assign()?;
        Ok(Entry::Setting { name, value: self.expr()? })
    }

    fn metric(&mut self) -> Parsed<Entry> {
        self.advance();
        let name = self.name("the metric's name")?;
        self.assign()?;
        Ok(Entry::Metric { name, value: self.expr()? })
    }

    fn stop(&mut self) -> Parsed<Entry> {
        self.advance();
        self.expect_word("when", "stop when condition;")?;
        Ok(Entry::Stop(self.condition()?))
    }

    fn wall(&mut self) -> Parsed<Entry> {
        self.advance();
        let from = self.expr()?;
        self.expect_word("to", "wall (x, y) to (x, y);")?;
        Ok(Entry::Wall([from, self.expr()?]))
    }

    fn event(&mut self) -> Parsed<Entry> {
        const FORM: &str = "event label(names) when condition every duration;";
        self.advance();
        let (label, names) = (self.name("a label")?, self.names()?);
        self.expect_word("when", FORM)?;
        let condition = self.condition()?;
        self.expect_word("every", FORM)?;
        Ok(Entry::Event(Event { label, names, condition, every: self.expr()? }))
    }

    fn property(&mut self, modality: Modality) -> Parsed<Entry> {
        let start = self.advance();
        let is_quantified = matches!(
            (self.peek(0), self.peek(1)),
            (Token::Colon, _) | (Token::Name, Token::Colon | Token::Name)
        );
        let (quantifier, group) = if is_quantified { self.quantifier()? } else { (None, None) };
        let condition = self.condition()?;
        let span = start.to(self.previous_span());
        Ok(Entry::Property(Property { modality, quantifier, group, condition, span }))
    }

    /// `("all" | "any") [NAME] ":"`
    fn quantifier(&mut self) -> Parsed<(Option<Quantifier>, Option<Name>)> {
        let quantifier = match self.word() {
            "all" => Quantifier::All,
            "any" => Quantifier::Any,
            _ => return Err(self.fail(self.expected("`all` or `any`"))),
        };
        self.advance();
        let group = if self.at(Token::Name) { Some(self.name("a name")?) } else { None };
        self.expect(Token::Colon)?;
        Ok((Some(quantifier), group))
    }

    fn sensor(&mut self) -> Parsed<Sensor> {
        self.advance();
        let start = self.program()?;
        self.expect_word(",", SENSOR_FORM)?;
        let module = self.expr()?;
        self.close(Token::CloseSquare)?;
        if self.word() == "at" && self.word_at(1) != "at" {
            return Err(self
                .fail(self.expected("the sensor's name").help(format!("write `{SENSOR_FORM}`"))));
        }
        let name = self.name("the sensor's name")?;
        self.expect_word("at", SENSOR_FORM)?;
        let layout = self.expr()?;
        let mut sensor = Sensor {
            start,
            module,
            name,
            layout,
            range: None,
            battery: None,
            drift: None,
            power: None,
            movement: None,
        };
        while OPTIONS.contains(&self.word()) && self.peek(1) != Token::Assign {
            self.option(&mut sensor)?;
        }
        Ok(sensor)
    }

    fn option(&mut self, sensor: &mut Sensor) -> Parsed<()> {
        let option = self.word();
        let span = self.advance();
        let value = self.expr()?;
        let earlier = match option {
            "range" => sensor.range.replace(value),
            "battery" => sensor.battery.replace(value),
            "drift" => sensor.drift.replace(value),
            "power" => sensor.power.replace(value),
            _ => {
                self.expect_word("every", "moving position every duration")?;
                sensor.movement.replace((value, self.expr()?)).map(|(path, _)| path)
            }
        };
        if let Some(earlier) = earlier {
            let message = format!("this sensor has `{option}` twice");
            self.diagnostics.push(
                Diagnostic::new(Problem::DefinedTwice, span, message)
                    .also(earlier.span, "first given here"),
            );
        }
        Ok(())
    }

    fn end_of_sensor(&mut self) -> Parsed<()> {
        if self.eat(Token::Bar) {
            if !self.at(Token::OpenSquare) && self.word() != "off" {
                self.report(self.expected("a sensor").help("`|` stands between sensors"));
            }
        } else if self.at(Token::OpenSquare) {
            self.report_missing("|", "this sensor");
        } else if self.at_entry() {
            let help = format!(
                "end the sensor with `;`, or leave out the `=` to give it its own {}",
                self.word()
            );
            let help = OPTIONS.contains(&self.word()).then_some(help);
            self.report(self.expected("`|`, `;` or `}`").maybe_help(help));
        } else if !self.eat(Token::Semicolon) && !self.at(Token::CloseCurly) && !self.at(Token::End)
        {
            let help = did_you_mean(self.word(), OPTIONS);
            return Err(self.fail(self.expected("`|`, `;` or `}`").maybe_help(help)));
        }
        Ok(())
    }
}
