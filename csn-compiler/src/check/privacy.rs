//! Warnings about `private`.

use super::subject::{Subject, is_seal};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::source::MAIN_FILE;
use csn_runtime::internal::code::{ExprId, ExprKind, LabelId, Method, ModuleId};

pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) {
    if subject.program.is_some() {
        check_broadcasts(subject, diagnostics);
        check_deploy(subject, diagnostics);
    }
}

fn check_broadcasts(subject: &Subject, diagnostics: &mut Diagnostics) {
    let labels = (0..subject.code.labels.len() as u32).map(LabelId);
    let all_private = |label| subject.methods(label).iter().all(|(_, method)| method.is_private);
    let mut is_closed: Vec<bool> = labels.map(all_private).collect();
    subject.notes.late.iter().for_each(|late| is_closed[late.label.index()] = false);
    for call in
        subject.calls.iter().filter(|call| call.is_broadcast && is_closed[call.label.index()])
    {
        let Some((_, method)) = subject.methods(call.label).first() else { continue };
        let message = format!("every sensor refuses a broadcast of `{}`", subject.code[call.label]);
        let diagnostic =
            Diagnostic::new(Problem::PrivateBroadcast, subject.step_span(call.step), message)
                .also(subject.method_span(method), "the method is private");
        diagnostics.push(diagnostic.help("call it with `this.`, or remove `private`"));
    }
}

fn check_deploy(subject: &Subject, diagnostics: &mut Diagnostics) {
    let (Some(network), code) = (subject.network, subject.code) else { return };
    let private_method = |kind: &ExprKind| -> Option<&Method> {
        let &ExprKind::Module(module, _) = kind else { return None };
        code[module].methods.iter().find(|method| method.is_private)
    };
    let private = subject.uses.search(|kind| private_method(kind).is_some());
    let seals = subject.search_for_seals();
    let modules = network.groups.iter().map(|group| code[group.module].body);
    let open: Vec<_> = modules.filter(|&module| seals.first_within(module).is_none()).collect();
    let own = |&module: &ExprId| {
        Some((private_method(&code[private.first_within(module)?].kind)?, module))
    };
    let mut exposed: Vec<_> = open.iter().filter_map(own).collect();
    if exposed.is_empty() {
        exposed.extend(installed_unsealed(subject).zip(open.first().copied()));
    }
    exposed
        .into_iter()
        .for_each(|(method, module)| diagnostics.push(open_deploy(subject, method, module)));
}

/// A private method that some sensor may install, in a program that has no seal to install with it.
fn installed_unsealed<'a>(subject: &'a Subject) -> Option<&'a Method> {
    let code = subject.code;
    let mut modules = (0..code.modules.len() as u32).map(ModuleId);
    if modules.any(|module| !subject.is_built_in(module) && is_seal(code, module)) {
        return None;
    }
    let is_used = |module: ModuleId| !subject.notes.unused_modules.contains(&code[module].name);
    let own = subject.all_methods().filter(|(module, method)| {
        is_used(*module) && subject.method_span(method).file == MAIN_FILE
    });
    own.map(|(_, method)| method).find(|method| method.is_private)
}

fn open_deploy(subject: &Subject, method: &Method, module: ExprId) -> Diagnostic {
    let message =
        format!("any neighbour can replace the private method `{}`", subject.code[method.label]);
    Diagnostic::new(Problem::OpenDeploy, subject.method_span(method), message)
        .also(
            subject.expr_span(module),
            "this keeps the built-in `deploy`, which installs any code",
        )
        .help("close it with `deploy = (_code) idle`, or add a `membrane`")
}
