//! Values as they travel between nodes, whose programs may differ.
//!
//! A module takes its code with it, as a `.csnb` file holds a patch's. The receiver checks that code
//! as it would a patch's, and links it once.

mod extract;
mod pack;
mod unpack;

use super::traffic::Rejection;
use crate::api::patch::Patch;
use crate::language::code::{ExprKind, GlobalId, MAX_LABELS, ModuleId, encode};
use crate::language::link::{Label, Library};
use crate::language::value::Value;
use extract::{Extract, ROOT, extract};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Code is never unlinked, so a node takes only so many modules and bytes of it.
const MOST_MODULES: usize = 1024;
const MOST_CODE_BYTES: usize = 4 << 20;

/// And only so many bytes of labels that no code of its own knows.
const MOST_LABEL_BYTES: usize = 16 << 10;

/// Values are a program for a stack machine, so that reading never recurses. Any change to these
/// types is a new version of the format.
#[derive(Serialize, Deserialize)]
pub enum Token {
    Int(i64),
    Float(f64),
    Bool(bool),
    String(String),
    /// Takes so many items from the stack.
    Tuple(u32),
    /// Takes each member's kept values from the stack, as a tuple.
    Module(Vec<Member>),
    /// The string, tuple or module that has this number among those so far.
    Again(u32),
    /// One `{ ... }` of a source, as a `.csnb` file. It takes the values of so many constants from
    /// the stack, and leaves nothing there.
    Code(u32, Vec<u8>),
}

#[derive(Serialize, Deserialize)]
pub struct Member {
    /// Its number among the tokens of code so far.
    code: u32,
    /// Its position among the methods there. A membrane has none.
    method: Option<u32>,
}

/// Where a `{ ... }` lies in the library: its unit, and its number there.
type Origin = (usize, ModuleId);

/// The code that a node has, and what it has made of it for travel.
pub struct Catalogue {
    pub library: Library,
    packed: HashMap<Origin, Arc<PackedCode>>,
    /// By the digest of their code and constants. The network's own are entered when code first comes.
    known: HashMap<blake3::Hash, Origin>,
    linked_modules: usize,
    code_bytes: usize,
    label_bytes: usize,
}

struct PackedCode {
    bytes: Vec<u8>,
    constants: Vec<Value>,
}

impl Catalogue {
    pub fn new(library: Library) -> Self {
        let (packed, known) = Default::default();
        Self { library, packed, known, linked_modules: 0, code_bytes: 0, label_bytes: 0 }
    }

    /// The number of a message's label. A call may wait for a method that has yet to arrive.
    pub fn label(&mut self, name: &str) -> Result<Label, Rejection> {
        if let Some(label) = self.library.label(name) {
            return Ok(label);
        }
        let label_bytes = self.label_bytes + name.len();
        if label_bytes > MOST_LABEL_BYTES || self.library.labels().len() >= MAX_LABELS {
            return Err(Rejection::Overflowed);
        }
        self.label_bytes = label_bytes;
        Ok(self.library.intern(name))
    }

    fn packed(&mut self, (unit, module): Origin) -> Arc<PackedCode> {
        let linked = &self.library.units[unit];
        let pack = || {
            let Extract { patch, globals } = extract(&linked.unit.code, module);
            let value = |id: GlobalId| linked.global(id).expect("a node has started").clone();
            let bytes = Patch { code: Arc::new(patch.code), start: patch.start }.to_bytes();
            Arc::new(PackedCode { bytes, constants: globals.into_iter().map(value).collect() })
        };
        self.packed.entry((unit, module)).or_insert_with(pack).clone()
    }

    /// Finds code that has arrived, or else checks and links it. What the node was built with
    /// stays native, and may call its externs.
    fn find_or_link(&mut self, bytes: &[u8], constants: &[Value]) -> Result<Origin, Rejection> {
        if self.known.is_empty() {
            for module in (0..self.library.main().unit.code.modules.len() as u32).map(ModuleId) {
                let own = self.packed((0, module));
                let (digest, _) = self.measure(&own.bytes, &own.constants);
                self.known.insert(digest, (0, module));
            }
        }
        let (digest, size) = self.measure(bytes, constants);
        if let Some(origin) = self.known.get(&digest) {
            return Ok(*origin);
        }
        let code = check(bytes, constants.len()).ok_or(Rejection::Malformed)?.code;
        if self.linked_modules == MOST_MODULES || self.code_bytes + size > MOST_CODE_BYTES {
            return Err(Rejection::Overflowed);
        }
        let linked = self.library.add_with_constants(code, constants);
        let origin = (linked.map_err(|_| Rejection::Overflowed)?.unit.index, ROOT);
        (self.linked_modules, self.code_bytes) = (self.linked_modules + 1, self.code_bytes + size);
        self.known.insert(digest, origin);
        Ok(origin)
    }

    /// The digest and size of code with its constants. Unlike `==`, it tells `1` from `1.0`.
    fn measure(&mut self, bytes: &[u8], constants: &[Value]) -> (blake3::Hash, usize) {
        let whole = encode(&(bytes, self.pack(constants)));
        (blake3::hash(&whole), whole.len())
    }
}

/// A valid patch never makes its first module unless an expression says so. A node does, and so
/// that module must not be written inside itself.
fn check(bytes: &[u8], constants: usize) -> Option<Patch> {
    let patch = Patch::from_bytes(bytes).ok()?;
    let code = &patch.code;
    let is_nested = code.exprs.iter().any(|expr| matches!(expr.kind, ExprKind::Module(ROOT, _)));
    (!code.modules.is_empty() && !is_nested && code.globals.len() == constants).then_some(patch)
}
