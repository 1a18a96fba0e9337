//! The layers of docs/architecture.md, checked on the sources of both crates.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module's path from its crate's root.
type Module = Vec<String>;

/// For each module, the other modules beside it that it or any module inside it names.
type Imports = BTreeMap<Module, BTreeSet<Module>>;

#[test]
fn no_import_runs_in_a_circle() {
    for name in ["csn-runtime", "csn-compiler"] {
        let circle = in_circles(imports_of(name));
        assert!(circle.is_empty(), "these modules of {name} need each other: {circle:#?}");
    }
}

#[test]
fn layers_keep_to_what_they_may_know() {
    let imports = imports_of("csn-runtime");
    let knows = |user: &str, used: &str| {
        let [user, used] =
            [user, used].map(|it| it.split("::").map(String::from).collect::<Module>());
        imports.get(&user).is_some_and(|all| all.contains(&used))
    };
    assert!(knows("api", "engine") && knows("engine::medium", "engine::node"));
    assert!(!knows("cli", "engine"), "the command line uses the API");
    assert!(!knows("input", "language"), "tables know nothing of programs");
    assert!(!knows("engine::node", "engine::space"), "a node knows no neighbours");
}

/// What is left when modules are taken away as soon as they need none of those that are left, or
/// none of those needs them.
fn in_circles(mut imports: Imports) -> BTreeMap<String, Vec<String>> {
    loop {
        let before = imports.clone();
        imports.values_mut().for_each(|used| used.retain(|it| before.contains_key(it)));
        let is_used = |module: &Module| before.values().any(|used| used.contains(module));
        imports.retain(|module, used| !used.is_empty() && is_used(module));
        if imports == before {
            let named = |(module, used): (Module, BTreeSet<Module>)| {
                (module.join("::"), used.iter().map(|it| it.join("::")).collect())
            };
            return imports.into_iter().map(named).collect();
        }
    }
}

fn imports_of(name: &str) -> Imports {
    let mut files = BTreeMap::new();
    read_folder(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src"),
        &[],
        &mut files,
    );
    let mut imports = Imports::new();
    for (module, tokens) in &files {
        for path in paths_in(tokens.clone(), module) {
            let shared = module.iter().zip(&path).take_while(|(own, other)| own == other).count();
            if let (Some(user), Some(used)) = (module.get(..=shared), path.get(..=shared))
                && files.contains_key(used)
            {
                imports.entry(user.to_vec()).or_default().insert(used.to_vec());
            }
        }
    }
    imports
}

/// Tests may use anything, and are left out.
fn read_folder(folder: &Path, module: &[String], files: &mut BTreeMap<Module, TokenStream>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut inner = module.to_vec();
        inner.extend((!["mod", "lib"].contains(&name)).then(|| name.to_owned()));
        if ["tests", "bin"].contains(&name) {
        } else if path.is_dir() {
            read_folder(&path, &inner, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            files.insert(inner, code.parse().unwrap());
        }
    }
}

/// Every path that begins with `crate` or `super`, from the crate's root.
fn paths_in(tokens: TokenStream, module: &[String]) -> Vec<Module> {
    let (mut paths, mut tokens) = (Vec::new(), tokens.into_iter().peekable());
    while let Some(token) = tokens.next() {
        match token {
            TokenTree::Ident(word) if word == "crate" => {
                follow(Vec::new(), &mut tokens, &mut paths)
            }
            TokenTree::Ident(word) if word == "super" => {
                follow(module[..module.len().saturating_sub(1)].to_vec(), &mut tokens, &mut paths);
            }
            TokenTree::Group(group) => paths.extend(paths_in(group.stream(), module)),
            _ => {}
        }
    }
    paths
}

type Tokens = std::iter::Peekable<proc_macro2::token_stream::IntoIter>;

/// Reads the rest of a path, which may fork in braces.
fn follow(mut path: Module, tokens: &mut Tokens, paths: &mut Vec<Module>) {
    let is_colon = |token: &TokenTree| matches!(token, TokenTree::Punct(it) if it.as_char() == ':');
    while tokens.next_if(is_colon).is_some() && tokens.next_if(is_colon).is_some() {
        match tokens.next() {
            Some(TokenTree::Ident(word)) if word == "super" => _ = path.pop(),
            Some(TokenTree::Ident(word)) => path.push(word.to_string()),
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
                let mut inner = group.stream().into_iter().peekable();
                while let Some(token) = inner.next() {
                    follow([&path[..], &[token.to_string()]].concat(), &mut inner, paths);
                }
            }
            _ => {}
        }
    }
    paths.push(path);
}
