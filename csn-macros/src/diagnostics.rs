//! Hands CSN's diagnostics to rustc.

use crate::Origin;
use csn_compiler::internal::{
    Compilation, Diagnostic, MAIN_FILE, Problem, Sources, Span as CsnSpan,
};
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use std::io;
use std::path::Path;

pub fn items(compilation: &Compilation, origin: &Origin) -> TokenStream {
    compilation.diagnostics.iter().map(|it| report(it, &compilation.sources, origin)).collect()
}

fn report(diagnostic: &Diagnostic, sources: &Sources, origin: &Origin) -> TokenStream {
    let span = diagnostic.span();
    let title = format!("{} [{}]", diagnostic.message, diagnostic.problem.code());
    let ((first, last), message) = match origin.inline {
        Some(inline) if span.file == MAIN_FILE => {
            (inline.spans(span.range()), format!("{title}\n{}", notes(diagnostic, sources)))
        }
        // An editor may show only the first line, so that has the place too.
        _ => {
            let (place, snippet) = (place(span, sources), snippet(diagnostic, sources));
            ((origin.span, origin.span), format!("{place}: {title}\n{snippet}"))
        }
    };
    if diagnostic.is_error() {
        error(message.trim_end(), first.into(), last.into())
    } else {
        warning(message.trim_end(), first.into())
    }
}

fn place(span: CsnSpan, sources: &Sources) -> String {
    let (line, column) = sources.line_and_column(span);
    format!("{}:{line}:{column}", sources[span.file].name())
}

/// The source lines and the help, as `csn check` shows them below the title.
fn snippet(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let rendered = diagnostic.render(sources, false);
    rendered.split_once('\n').map(|(_, rest)| rest.to_owned()).unwrap_or_default()
}

/// rustc shows the main label's line itself, and has no room for another.
fn notes(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let main = diagnostic.labels.iter().take(1).filter(|label| !label.message.is_empty());
    let main = main.map(|label| format!("note: {}\n", label.message));
    let others = diagnostic.labels.iter().skip(1);
    let others = others.map(|it| format!("note: {}: {}\n", it.message, place(it.span, sources)));
    main.chain(others).chain(diagnostic.help.iter().map(|help| format!("help: {help}"))).collect()
}

pub fn unreadable(file: &Path, cause: &io::Error, span: Span) -> TokenStream {
    let (file, code) = (file.display(), Problem::UnreadableFile.code());
    let help = "the path starts from the folder of this Rust file";
    error(&format!("cannot read `{file}`: {cause} [{code}]\nhelp: {help}"), span, span)
}

/// rustc marks the whole invocation, from its first token to its last.
fn error(message: &str, first: Span, last: Span) -> TokenStream {
    let name = quote_spanned!(first=> ::core::compile_error!);
    quote_spanned!(last=> #name { #message })
}

/// On stable Rust, the only warning that a macro can cause is the use of something deprecated.
fn warning(message: &str, span: Span) -> TokenStream {
    let path = quote_spanned!(span=> csn::warning);
    quote! {
        const _: () = {
            mod csn {
                #[deprecated(note = #message)]
                #[allow(non_upper_case_globals)]
                pub(super) const warning: () = ();
            }
            #path
        };
    }
}
