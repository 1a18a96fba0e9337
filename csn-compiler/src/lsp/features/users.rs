//! Finds every program that uses a symbol, in files that are open or not.
//!
//! A file knows what it imports, but not what imports it, so the workspace is searched. A label or
//! a key is shared by the programs that have a file in common which mentions it.

use crate::lsp::analysis::{Analysis, Overlay};
use crate::lsp::files;
use crate::lsp::index::{Mention, Symbol};
use crate::lsp::workspace::Workspace;
use crate::source::{MAIN_FILE, Span};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// The programs that have a file which mentions a symbol, each analysed as it now stands.
pub struct Users {
    pub programs: Vec<Analysis>,
    symbol: Symbol,
    /// The identity of the file that declares the symbol, if one does.
    home: Option<PathBuf>,
}

impl Users {
    pub fn of(symbol: &Symbol, origin: &Analysis, workspace: &Workspace) -> Self {
        let overlay = workspace.overlay();
        let main = &origin.sources[MAIN_FILE];
        let home = match symbol {
            Symbol::Declared(name) => origin.identity(name.file).map(Path::to_owned),
            _ => None,
        };
        let programs = vec![Analysis::of(&main.path, &main.text, &overlay)];
        let mut users = Self { programs, symbol: symbol.clone(), home };
        if origin.index.is_shared(symbol) {
            users.gather(other_programs(origin, workspace, &overlay));
        }
        users
    }

    fn gather(&mut self, mut others: Vec<Analysis>) {
        loop {
            let places = self.places();
            let files: BTreeSet<_> = places.keys().map(|(file, _)| file.to_path_buf()).collect();
            let shares_file = |other: &mut Analysis| files.iter().any(|it| other.depends_on(it));
            let count = self.programs.len();
            self.programs.extend(others.extract_if(.., shares_file));
            if self.programs.len() == count {
                return;
            }
        }
    }

    /// Each mention once, by its file's identity and its offset, with a program that has it.
    pub fn places(&self) -> BTreeMap<(&Path, usize), (&Analysis, &Mention)> {
        let mut places = BTreeMap::new();
        for program in &self.programs {
            for mention in &program.index.mentions {
                let Span { file, start, .. } = mention.span;
                if let Some(file) = program.identity(file)
                    && self.is_meant(program, &mention.symbol)
                {
                    places.entry((file, start)).or_insert((program, mention));
                }
            }
        }
        places
    }

    /// Programs number their files differently, so a declaration is known by its file's identity.
    fn is_meant(&self, program: &Analysis, symbol: &Symbol) -> bool {
        match (symbol, &self.symbol) {
            (Symbol::Declared(found), Symbol::Declared(wanted)) => {
                found.start == wanted.start && program.identity(found.file) == self.home.as_deref()
            }
            _ => *symbol == self.symbol,
        }
    }
}

/// With no workspace folder round the file, its own folder stands for one.
fn other_programs(origin: &Analysis, workspace: &Workspace, overlay: &Overlay) -> Vec<Analysis> {
    let main = &origin.sources[MAIN_FILE].path;
    let is_outside = !workspace.folders.iter().any(|folder| main.starts_with(folder));
    let own_folder = main.parent().filter(|_| is_outside && main.is_absolute());
    let folders = workspace.folders.iter().cloned().chain(own_folder.map(Path::to_owned));
    let open = workspace.documents().map(|document| document.path.clone());
    let imported = origin.files().map(|file| origin.sources[file].path.clone());
    let mut seen = BTreeSet::from([files::identity(main)]);
    let paths = open.chain(imported).chain(files::sources_in(folders));
    let programs = paths.filter_map(|path| {
        let identity = Some(files::identity(&path)).filter(|it| seen.insert(it.clone()))?;
        let text = overlay.text(&path)?;
        let imports = text.contains("import");
        (imports || origin.depends_on(&identity)).then(|| Analysis::of(&path, &text, overlay))
    });
    programs.collect()
}
