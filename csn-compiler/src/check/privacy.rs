//! Warnings about `private`.

use super::Subject;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use csn_runtime::internal::code::{ExprKind, LabelId, Method};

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
    for group in &network.groups {
        let module = code[group.module].body;
        let method = private.first_within(module).and_then(|it| private_method(&code[it].kind));
        if let Some(method) = method.filter(|_| seals.first_within(module).is_none()) {
            let message =
                format!("any neighbour can replace the private method `{}`", code[method.label]);
            let diagnostic =
                Diagnostic::new(Problem::OpenDeploy, subject.method_span(method), message).also(
                    subject.expr_span(module),
                    "this keeps the built-in `deploy`, which installs any code",
                );
            diagnostics.push(
                diagnostic.help("close it with `deploy = (_code) idle`, or add a `membrane`"),
            );
        }
    }
}
