//! Expressions in round brackets: groups, tuples, comprehensions and aggregates.

use super::{Parsed, Parser, Token};
use crate::syntax::tree::{Aggregate, Comprehension, Expr, ExprKind};
use csn_runtime::internal::code::Statistic;

impl Parser<'_> {
    pub(super) fn bracketed_expr(&mut self) -> Parsed<Expr> {
        let start = self.advance();
        if let Some(statistic) = self.statistic() {
            let aggregate = self.aggregate(statistic)?;
            return Ok(self.finish(start, aggregate));
        }
        let (first_token, mut is_comprehension) = (self.next, false);
        let mut items = self.list(Token::CloseRound, |parser| {
            let is_first = parser.next == first_token;
            let item = parser.expr()?;
            if !is_first || parser.word() != "for" {
                return Ok(item);
            }
            is_comprehension = true;
            let comprehension = parser.comprehension(item)?;
            Ok(parser.finish(start, comprehension))
        })?;
        let ends_with_comma = self.tokens[self.next - 2].0 == Token::Comma;
        if items.len() != 1 || ends_with_comma {
            return Ok(self.finish(start, ExprKind::Tuple(items)));
        }
        let only = items.remove(0);
        Ok(if is_comprehension { self.finish(start, only.kind) } else { only })
    }

    /// `"for" binder "in" expr [ "if" expr ]`, up to the closing bracket.
    fn comprehension(&mut self, item: Expr) -> Parsed<ExprKind> {
        self.advance();
        let (binder, items) = self.binder_in_items()?;
        let filter = if self.eat(Token::If) { Some(self.condition()?) } else { None };
        if !self.at(Token::CloseRound) {
            let help = "a comprehension has one `for`: put one inside another, or use `concat`";
            return Err(
                self.fail(self.unclosed("`)`").maybe_help(self.at_word("for").then_some(help)))
            );
        }
        Ok(ExprKind::Comprehension(Box::new(Comprehension { item, binder, items, filter })))
    }

    /// The statistic of the aggregate that starts here, if one does.
    fn statistic(&self) -> Option<Statistic> {
        Statistic::named(self.word()).filter(|&statistic| match (self.peek(1), self.peek(2)) {
            (Token::Colon, _) | (Token::Name, Token::Colon | Token::CloseRound) => true,
            (Token::CloseRound, _) => statistic == Statistic::Count,
            _ => false,
        })
    }

    /// `statistic [NAME] [":" expr] ")"`
    fn aggregate(&mut self, statistic: Statistic) -> Parsed<ExprKind> {
        let keyword = self.name("a name")?;
        let population = if self.at(Token::Name) { Some(self.name("a name")?) } else { None };
        let value = match self.eat(Token::Colon) {
            true if statistic == Statistic::Count => Some(self.condition()?),
            true => Some(self.expr()?),
            false => None,
        };
        self.close(Token::CloseRound)?;
        Ok(ExprKind::Aggregate(Box::new(Aggregate { statistic, keyword, population, value })))
    }
}
