//! `name = value;` in a network.

use super::Lowerer;
use super::scope::Meaning;
use crate::diagnostic::wording::{did_you_mean, one_of_names};
use crate::diagnostic::{Diagnostic, Problem};
use crate::source::Span;
use crate::syntax::tree::{Expr, ExprKind, Name};
use csn_runtime::internal::code::{
    Csv, Flooding, FunctionId, Network, Setting, SettingInfo, Source,
};

impl<'a> Lowerer<'a> {
    pub(super) fn setting(&mut self, name: &'a Name, value: &'a Expr, network: &mut Network) {
        match name.text.as_str() {
            "field" => network.field = Some(self.source(value)),
            "loss" => network.loss = Some(self.formula(&SettingInfo::LOSS, value)),
            "flooding" => network.flooding = self.flooding(value),
            "links" => network.links = self.links(value),
            text => match Setting::named(text) {
                Some(setting) => {
                    network.settings.push((setting, self.formula(setting.info(), value)))
                }
                None => self.unknown_setting(name),
            },
        }
    }

    /// A setting's value, with the parameters and the words that the setting gives it.
    fn formula(&mut self, setting: &SettingInfo, value: &'a Expr) -> FunctionId {
        if let ExprKind::Name(Name { text: word, .. }) = &value.kind
            && !setting.words.is_empty()
            && !self.defines(word)
            && !self.notes.gaps.may_hide(word)
            && !self.is_choice(setting, word, value)
        {
            return self.invalid_function(value);
        }
        let open = self.in_frame(&[], |lowerer| {
            for &(param, _) in setting.params {
                // A program's own name wins over any but the `d` of a loss.
                if lowerer.defines(param) && (setting.name, param) != ("loss", "d") {
                    lowerer.scopes.add_hidden_param(param);
                } else {
                    lowerer.scopes.bind_param(param, None);
                }
            }
            for &word in setting.words {
                if !lowerer.defines(word) {
                    lowerer.scopes.bind(word, Meaning::Word, None);
                }
            }
            lowerer.expr(value)
        });
        self.warn_of_hidden_distance(setting, value);
        self.function(open, &[])
    }

    /// A formula that reads the program's own `d` is the same at every distance.
    fn warn_of_hidden_distance(&mut self, setting: &SettingInfo, value: &Expr) {
        let Some(&(_, declared)) = self.items.values.get("d") else { return };
        let is_within =
            |span: &Span| span.file == value.span.file && value.span.range().contains(&span.start);
        let uses = self.notes.declarations.iter().filter(|(_, it)| **it == declared);
        if setting.params.iter().any(|(param, _)| *param == "d")
            && let Some(&first) = uses.map(|(span, _)| span).filter(|span| is_within(span)).min()
        {
            let message = "this `d` is the program's own, and not the distance of the message";
            let warning = Diagnostic::new(Problem::HiddenName, first, message);
            self.diagnostics
                .push(warning.also(declared, "defined here").help("give that another name"));
        }
    }

    /// Whether the word is one of the setting's choices. If not, that is reported.
    fn is_choice(&mut self, setting: &SettingInfo, word: &str, value: &Expr) -> bool {
        let (is_choice, words) = (setting.words.contains(&word), setting.words.iter().copied());
        if !is_choice {
            let message = format!("`{}` is {}", setting.name, one_of_names(words.clone()));
            let diagnostic = Diagnostic::new(Problem::BadSetting, value.span, message);
            self.diagnostics.push(diagnostic.maybe_help(did_you_mean(word, words)));
        }
        is_choice
    }

    fn unknown_setting(&mut self, name: &Name) {
        let known = || SettingInfo::all().map(|setting| setting.name);
        let help = did_you_mean(&name.text, known())
            .unwrap_or_else(|| format!("a setting is {}", one_of_names(known())).into());
        let message = format!("there is no setting `{}`", name.text);
        self.diagnostics
            .push(Diagnostic::new(Problem::UnknownSetting, name.span, message).help(help));
        // Any of them may have been meant.
        self.notes.gaps.skipped_names.extend(["range", "field"].map(str::to_owned));
    }

    fn flooding(&mut self, value: &Expr) -> Flooding {
        let word = match &value.kind {
            ExprKind::Name(name) => name.text.as_str(),
            ExprKind::Invalid => return Flooding::default(),
            _ => "",
        };
        self.is_choice(&SettingInfo::FLOODING, word, value);
        if word == "scoped" { Flooding::Scoped } else { Flooding::Raw }
    }

    fn links(&mut self, value: &'a Expr) -> Option<Csv> {
        if !matches!(&value.kind, ExprKind::Apply(name, _) if name.text == "csv") {
            let message = "`links` is a table of measured links";
            let diagnostic = Diagnostic::new(Problem::BadSetting, value.span, message);
            self.diagnostics.push(diagnostic.help("write `links = csv[\"file\"];`"));
        }
        let links = match self.source(value) {
            Source::Csv(csv) => Some(csv),
            Source::Function(_) => None,
        };
        if links.is_none() {
            self.notes.gaps.skipped_names.insert("range".to_owned());
        }
        links
    }
}
