//! With the feature `sources`, lists this crate's files for `src/sources.rs`.

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "sources")]
    sources::write_list()?;
    Ok(())
}

#[cfg(feature = "sources")]
mod sources {
    use std::hash::{DefaultHasher, Hash, Hasher};
    use std::path::{Path, PathBuf};
    use std::{env, fs, io};

    pub fn write_list() -> io::Result<()> {
        let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets it"));
        let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
        println!("cargo::rerun-if-changed=Cargo.toml");
        println!("cargo::rerun-if-changed=src");

        let mut files = Vec::new();
        list_folder(&root, "src", &mut files)?;
        files.sort();
        // A packaged crate has a lock file of its own. In a checkout it is the workspace's.
        let locks = [root.join("Cargo.lock"), root.join("../Cargo.lock")];
        if let Some(lock) = locks.into_iter().find(|lock| lock.exists()) {
            println!("cargo::rerun-if-changed={}", lock.display());
            files.push(("Cargo.lock".to_owned(), lock));
        }
        let needs = needs(&fs::read_to_string(root.join("Cargo.toml"))?);

        let mut hasher = DefaultHasher::new();
        needs.hash(&mut hasher);
        let mut list = String::new();
        for (name, path) in &files {
            (name, fs::read(path)?).hash(&mut hasher);
            list += &format!("({name:?}, include_bytes!({path:?})),\n");
        }
        let (fingerprint, is_plain_release) = (hasher.finish(), is_plain_release());
        let sources = format!(
            "Sources {{ files: &[{list}], needs: {needs:?}, fingerprint: {fingerprint}, \
             is_plain_release: {is_plain_release} }}"
        );
        fs::write(out.join("sources.rs"), sources)
    }

    /// Every file counts, since Rust code may include any of them.
    fn list_folder(
        root: &Path,
        folder: &str,
        files: &mut Vec<(String, PathBuf)>,
    ) -> io::Result<()> {
        for entry in fs::read_dir(root.join(folder))? {
            let entry = entry?;
            let name = format!("{folder}/{}", entry.file_name().display());
            if name.contains("/.") {
                continue;
            } else if entry.path().is_dir() {
                list_folder(root, &name, files)?;
            } else {
                files.push((name, entry.path()));
            }
        }
        Ok(())
    }

    /// The tables of a manifest that hold dependencies and features. The rest may lean on a
    /// workspace. A TOML parser would be exact, but would lengthen every first build.
    fn needs(manifest: &str) -> String {
        let mut is_needed = false;
        let lines = manifest.lines().filter(|line| {
            if let Some(table) = line.strip_prefix('[') {
                let key = table.split(['.', ']']).next();
                is_needed = matches!(key, Some("dependencies" | "features" | "target"));
            }
            is_needed
        });
        lines.flat_map(|line| [line, "\n"]).collect()
    }

    fn is_plain_release() -> bool {
        let is = |name, value| env::var_os(name).unwrap_or_default() == value;
        is("PROFILE", "release")
            && is("OPT_LEVEL", "3")
            && is("CARGO_ENCODED_RUSTFLAGS", "")
            && env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none()
    }
}
