//! The items of a file.

use super::{Parsed, Parser, Token};
use crate::diagnostic::wording::{Help, did_you_mean, one_of_names};
use crate::syntax::tree::{Definition, Extern, File, Global, Item, Name};
use csn_runtime::internal::code::ExternKind;

const KEYWORDS: [&str; 8] =
    ["const", "param", "output", "extern", "late", "import", "network", "patch"];

const KINDS: [(&str, ExternKind); 8] = [
    ("int", ExternKind::Int),
    ("float", ExternKind::Float),
    ("bool", ExternKind::Bool),
    ("string", ExternKind::String),
    ("tuple", ExternKind::Tuple),
    ("module", ExternKind::Module),
    ("position", ExternKind::Position),
    ("any", ExternKind::Any),
];

impl Parser<'_> {
    pub(super) fn file(mut self) -> File {
        while !self.at(Token::End) && !self.diagnostics.is_full() {
            let item = self.recover(Self::item, |parser, is_level| {
                parser.at_named_module()
                    || is_level && parser.after(Token::Semicolon) && parser.at_definition()
            });
            self.tree.items.extend(item);
        }
        self.tree
    }

    /// At one of the keywords, used as one.
    pub(super) fn at_item_keyword(&self) -> bool {
        match self.word() {
            "const" | "param" => self.peek(1) == Token::Name && self.peek(2) == Token::Assign,
            "output" | "extern" | "late" => {
                self.peek(1) == Token::Name && self.peek(2) == Token::OpenRound
            }
            "import" => self.peek(1) == Token::String,
            "network" | "patch" => self.peek(1) == Token::OpenCurly,
            _ => false,
        }
    }

    /// At `NAME = {` or `NAME(names) = {`, or at the margin and at `NAME = OTHER + `.
    pub(super) fn at_named_module(&self) -> bool {
        let body = self.after_names(1).unwrap_or(1) + 1;
        let is_sum = self.peek(body) == Token::Name && self.peek(body + 1) == Token::Plus;
        let is_module = self.peek(body) == Token::OpenCurly || is_sum && self.is_at_margin();
        is_module && self.at_definition() && !self.after(Token::Let)
    }

    /// At `NAME =` or `NAME(names) =`.
    pub(super) fn at_definition(&self) -> bool {
        self.is_definition_ahead(0)
    }

    pub(super) fn is_definition_ahead(&self, ahead: usize) -> bool {
        let after_head = self.after_names(ahead + 1).unwrap_or(ahead + 1);
        self.peek(ahead) == Token::Name && self.peek(after_head) == Token::Assign
    }

    fn item(&mut self) -> Parsed<Item> {
        if self.at(Token::Name) && matches!(self.peek(1), Token::Assign | Token::OpenRound) {
            return self.definition();
        }
        let item = match self.word() {
            "network" => return self.network().map(Item::Network),
            "patch" => return self.patch(),
            "const" | "param" => self.global()?,
            "output" => self.declaration().map(|(name, fields)| Item::Output { name, fields })?,
            "late" => self.declaration().map(|(label, params)| Item::Late { label, params })?,
            "extern" => self.extern_function()?,
            "import" => self.import()?,
            _ => return Err(self.fail(self.expected("an item").help(self.item_help()))),
        };
        self.end_with_semicolon("this item")?;
        Ok(item)
    }

    fn item_help(&self) -> Help {
        let help = match (self.peek(0), self.peek(1)) {
            (Token::Let, _) => "outside a method, name a value with `const`",
            (Token::CloseCurly, _) => "this `}` closes nothing",
            (Token::OpenSquare, _) => "sensors stand inside `network { ... }`",
            (Token::Name, Token::OpenCurly) => "a named module is written `Name = { ... }`",
            _ => {
                "a file holds named modules (`Name = { ... }`), declarations and a `network { ... }`"
            }
        };
        did_you_mean(self.word(), KEYWORDS).unwrap_or_else(|| help.into())
    }

    /// Takes the `;` of an item or a setting, or goes on without it if another one follows.
    pub(super) fn end_with_semicolon(&mut self, what: &str) -> Parsed<()> {
        if self.eat(Token::Semicolon) {
            return Ok(());
        }
        let is_at_end = self.at(Token::End) || self.at(Token::CloseCurly);
        if is_at_end || self.at_item_keyword() || self.at_definition() || self.at_entry() {
            self.report_missing(";", what);
            return Ok(());
        }
        self.expect(Token::Semicolon)
    }

    fn definition(&mut self) -> Parsed<Item> {
        let name = self.name("a name")?;
        let params = if self.at(Token::OpenRound) { self.names()? } else { Vec::new() };
        self.assign()?;
        self.is_in_definition = true;
        let body = self.expr();
        self.is_in_definition = false;
        let body = body?;
        self.eat(Token::Semicolon);
        Ok(Item::Definition(Definition { name, params, body }))
    }

    fn global(&mut self) -> Parsed<Item> {
        let is_param = self.word() == "param";
        self.advance();
        let name = self.name("a name")?;
        self.assign()?;
        Ok(Item::Global(Global { name, is_param, value: self.expr()? }))
    }

    /// The `=` that gives a name its value, or what other languages write for it.
    pub(super) fn assign(&mut self) -> Parsed<()> {
        if self.eat(Token::Assign) {
            return Ok(());
        }
        let (slip, length) = match (self.peek(0), self.peek(1)) {
            (Token::Less, Token::Minus) => ("<-", 2),
            (Token::Colon, Token::Assign) => (":=", 2),
            (Token::Equal, _) => ("==", 1),
            _ => return self.expect(Token::Assign),
        };
        let mut diagnostic = self.error(format!("expected `=`, found `{slip}`"));
        diagnostic.labels[0].span = self.span().to(self.token_at(length - 1).1);
        self.report(diagnostic.help("a name gets its value with `=`"));
        self.next += length;
        Ok(())
    }

    /// An `output` or a `late`.
    fn declaration(&mut self) -> Parsed<(Name, Vec<Name>)> {
        self.advance();
        Ok((self.name("a name")?, self.names()?))
    }

    fn extern_function(&mut self) -> Parsed<Item> {
        self.advance();
        let name = self.name("a name")?;
        self.expect(Token::OpenRound)?;
        let params = self.list(Token::CloseRound, |parser| {
            let name = parser.name("a name")?;
            parser.expect_word(":", "name: kind")?;
            Ok((name, parser.kind()?))
        })?;
        let result = if self.eat(Token::Arrow) { Some(self.kind()?) } else { None };
        Ok(Item::Extern(Extern { name, params, result }))
    }

    fn kind(&mut self) -> Parsed<ExternKind> {
        let Some(&(_, kind)) = KINDS.iter().find(|(name, _)| *name == self.word()) else {
            let help = format!("a kind is {}", one_of_names(KINDS.map(|(name, _)| name)));
            return Err(self.fail(self.expected("a kind").help(help)));
        };
        self.advance();
        Ok(kind)
    }

    fn import(&mut self) -> Parsed<Item> {
        self.advance();
        let span = self.span();
        let path = if self.at(Token::String) {
            self.string()
        } else {
            self.report(self.expected("a path in quotes").help("write `import \"file.csn\";`"));
            None
        };
        self.tree.gaps.is_cut_short |= path.is_none();
        path.map(|path| Item::Import { path, span }).ok_or(super::Failed)
    }

    fn patch(&mut self) -> Parsed<Item> {
        let keyword = self.advance();
        self.expect(Token::OpenCurly)?;
        let program = self.program()?;
        self.close(Token::CloseCurly)?;
        Ok(Item::Patch { keyword, program })
    }
}
