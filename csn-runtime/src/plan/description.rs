//! A program with the choices that its user has made.

use super::settings::replace_param;
use super::world::HostField;
use crate::language::code::{self, Code, DataFile, DefinitionId, GlobalId, ModuleId};
use crate::language::geometry::Position;
use crate::language::limits::Limits;
use crate::language::link::{Host, Library};
use crate::language::ops::Outcome;
use crate::language::problem::Problem;
use crate::language::value::Value;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// All that a [`Plan`](super::Plan) is made from. Nothing in it is evaluated yet.
#[derive(Clone)]
pub struct Description {
    pub program: Arc<Loaded>,
    pub params: BTreeMap<String, Value>,
    pub settings: BTreeMap<String, Value>,
    pub sensors: Vec<AddedSensor>,
    pub field: Option<HostField>,
    pub host: Option<Host>,
    pub limits: Limits,
}

/// A [`code::Program`] whose code can be shared.
pub struct Loaded {
    pub code: Arc<Code>,
    pub built_in: ModuleId,
    pub network: Option<code::Network>,
    pub data: Vec<DataFile>,
}

/// A sensor that the host describes.
#[derive(Clone)]
pub struct AddedSensor {
    pub name: String,
    pub position: Position,
    pub module: Option<(DefinitionId, Vec<Value>)>,
    pub start: Option<(code::LabelId, Vec<Value>)>,
    pub range: Option<f64>,
    pub battery: Option<super::Charge>,
}

impl Description {
    pub fn new(program: code::Program) -> Self {
        let code::Program { code, built_in, network, data } = program;
        Self {
            program: Arc::new(Loaded { code: Arc::new(code), built_in, network, data }),
            params: BTreeMap::new(),
            settings: BTreeMap::new(),
            sensors: Vec::new(),
            field: None,
            host: None,
            limits: Limits::default(),
        }
    }

    /// The program's code, in which no global has a value yet.
    pub fn library(&self) -> Library {
        let mut library = Library::new(self.program.code.clone(), self.limits.clone());
        library.host.clone_from(&self.host);
        library
    }

    /// BLAKE3 of the source, its imports and its data, in hex. `paths_read` are those of a
    /// [`Plan`](super::Plan). The names of the files do not count.
    pub fn digest(&self, paths_read: &[PathBuf]) -> String {
        let mut hasher = blake3::Hasher::new();
        let mut add = |bytes: &[u8]| {
            hasher.update(&(bytes.len() as u64).to_le_bytes()).update(bytes);
        };
        self.program.code.files.iter().for_each(|file| add(file.text.as_bytes()));
        self.program.data.iter().for_each(|file| add(&file.bytes));
        // Opening a named pipe again may wait for ever.
        let files = paths_read.iter().filter(|path| path.is_file());
        files.filter_map(|path| std::fs::read(path).ok()).for_each(|bytes| add(&bytes));
        hasher.finalize().to_hex().to_string()
    }

    pub fn define_globals(&self, library: &Library) -> Outcome<()> {
        library.define_globals(library.main(), |id, written| {
            let name = &self.program.code[id].name;
            let Some(value) = self.params.get(name) else {
                return written().map_err(Problem::fatal);
            };
            // A replaced default only lends its kind, so its faults are none of the run's.
            match written().ok().or_else(|| self.untouched_default(id)) {
                Some(default) => replace_param(name, &default, value),
                None => Ok(value.clone()),
            }
        })
    }

    /// The value that a global has when no param is replaced, unless it faults.
    pub fn untouched_default(&self, id: GlobalId) -> Option<Value> {
        let library = self.library();
        let _ = library.define_globals(library.main(), |_, written| written());
        library.main().global(id).cloned()
    }

    /// The seed that a run has, unless it faults.
    #[cfg(feature = "cli")]
    pub fn seed(&self) -> Option<u64> {
        use crate::language::problem::Site;

        let mut settings = super::Settings::lenient();
        let mut written = self.program.network.iter().flat_map(|network| &network.settings);
        if let Some(seed) = self.settings.get("seed") {
            settings.set("seed", seed, Site::NOWHERE).ok()?;
        } else if let Some(&(setting, function)) = written.find(|(it, _)| it.name() == "seed") {
            let library = self.library();
            self.define_globals(&library).ok()?;
            settings.evaluate(setting, function, &library).ok()?;
        }
        Some(settings.seed)
    }
}
