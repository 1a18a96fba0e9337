//! A document's items, with the methods of its modules and the sensors of its network.

use crate::lsp::analysis::Analysis;
use crate::lsp::index::{Declaration, Role};
use crate::lsp::workspace::Workspace;
use crate::source::MAIN_FILE;
use lsp_types::{DocumentSymbol, DocumentSymbolParams, SymbolKind};
use std::iter::Peekable;

/// Clients read JSON by recursion, so deeper modules are listed beside the one that holds them.
const MOST_LEVELS: usize = 16;

pub fn outline(workspace: &Workspace, params: DocumentSymbolParams) -> Option<Vec<DocumentSymbol>> {
    let analysis = workspace.analysis(&params.text_document.uri)?;
    let own = analysis.index.declarations.values().filter(|it| it.name.file == MAIN_FILE);
    let mut listed = own.filter_map(|it| Some((it, kind(it.role)?))).peekable();
    Some(symbols_before(usize::MAX, MOST_LEVELS, &mut listed, workspace, analysis))
}

/// Takes the declarations that start before `end`. Each holds those within its extent.
fn symbols_before<'a>(
    end: usize,
    levels_left: usize,
    listed: &mut Peekable<impl Iterator<Item = (&'a Declaration, SymbolKind)>>,
    workspace: &Workspace,
    analysis: &Analysis,
) -> Vec<DocumentSymbol> {
    let mut symbols = Vec::new();
    while let Some((declaration, kind)) = listed.next_if(|(it, _)| it.name.start < end) {
        let Declaration { name, extent, heading, .. } = declaration;
        let children = (levels_left > 0)
            .then(|| symbols_before(extent.end, levels_left - 1, listed, workspace, analysis));
        #[expect(deprecated, reason = "the field must be given")]
        symbols.push(DocumentSymbol {
            name: analysis.sources.text(*name).to_owned(),
            detail: Some(heading.clone()),
            kind,
            tags: None,
            deprecated: None,
            range: workspace.range(analysis, *extent),
            selection_range: workspace.range(analysis, *name),
            children: children.filter(|children| !children.is_empty()),
        });
    }
    symbols
}

fn kind(role: Role) -> Option<SymbolKind> {
    Some(match role {
        Role::Module => SymbolKind::MODULE,
        Role::Function | Role::Extern => SymbolKind::FUNCTION,
        Role::Constant => SymbolKind::CONSTANT,
        Role::Output => SymbolKind::EVENT,
        Role::Method => SymbolKind::METHOD,
        Role::Block => SymbolKind::NAMESPACE,
        Role::Sensor => SymbolKind::OBJECT,
        Role::Metric => SymbolKind::PROPERTY,
        Role::Parameter | Role::Variable | Role::Field => return None,
    })
}
