//! Code for a network that is already built, and the `.csnb` files that hold it.

use crate::error::Error;
use crate::language::code::{self, Code, ProcedureId, version_1};
use std::fmt;
use std::sync::Arc;

/// Like PNG's, it shows a file that was moved as text.
const MAGIC: &[u8; 8] = b"\x89CSNB\r\n\x1a";
const LATEST_VERSION: u32 = 2;

/// A compiled `patch { ... }`, to [inject](crate::Simulation::inject) into a run.
#[derive(Clone)]
pub struct Patch {
    pub(crate) code: Arc<Code>,
    pub(crate) start: ProcedureId,
}

impl Patch {
    /// Reads a `.csnb` file, and checks all of it.
    ///
    /// # Errors
    /// If the file is cut short, damaged, or from a newer release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (version, body) = version_and_body(bytes).map_err(Error::input)?;
        let decoded =
            if version == 1 { version_1::decode(body) } else { postcard::take_from_bytes(body) };
        let (patch, rest) = decoded
            .map_err(|_| Error::input("the patch is not valid: its code cannot be decoded"))?;
        if !rest.is_empty() {
            return Err(Error::input("the patch is not valid: it has bytes after its code"));
        }
        new(patch)
    }

    /// The contents of a `.csnb` file. It has the oldest version of the format that can hold the
    /// patch, so that a network built by an older release takes all that it can run.
    pub fn to_bytes(&self) -> Vec<u8> {
        let body = code::encode(&(&*self.code, self.start));
        let fits_version_1 = version_1::decode(&body).is_ok_and(|(patch, rest)| {
            rest.is_empty() && patch.code == *self.code && patch.start == self.start
        });
        let version = if fits_version_1 { 1 } else { LATEST_VERSION };
        let length = (body.len() as u64).to_le_bytes();
        let checksum = blake3::hash(&body);
        [MAGIC.as_slice(), &version.to_le_bytes(), &length, checksum.as_bytes(), &body].concat()
    }
}

impl fmt::Debug for Patch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Patch").finish_non_exhaustive()
    }
}

/// Checks all of a patch's code.
pub fn new(patch: code::Patch) -> Result<Patch, Error> {
    patch
        .validate()
        .map_err(|flaw| Error::input(format!("the patch is not valid: it has {flaw}")))?;
    Ok(Patch { code: Arc::new(patch.code), start: patch.start })
}

/// Whether bytes begin as a `.csnb` file does, even one that is cut short or damaged.
pub fn is_packed(bytes: &[u8]) -> bool {
    let mark = &MAGIC[..5];
    !bytes.is_empty() && (bytes.starts_with(mark) || mark.starts_with(bytes))
}

/// The format's version, and what follows the header, if the header vouches for it.
fn version_and_body(bytes: &[u8]) -> Result<(u32, &[u8]), String> {
    const CUT: &str = "the patch is cut short";
    if !is_packed(bytes) {
        return Err("this is not a packed patch: `csn pack` makes one from source".into());
    }
    let (magic, rest) = bytes.split_first_chunk().ok_or(CUT)?;
    if magic != MAGIC {
        return Err("the patch is damaged: was it copied as text?".into());
    }
    let (version, rest) = rest.split_first_chunk().ok_or(CUT)?;
    let version = u32::from_le_bytes(*version);
    match version {
        1..=LATEST_VERSION => {}
        0 => return Err("the patch is damaged: its format version is 0".into()),
        newer => {
            return Err(format!(
                "the patch has format version {newer}, which is newer than this program's, {LATEST_VERSION}"
            ));
        }
    }
    let (length, rest) = rest.split_first_chunk().ok_or(CUT)?;
    let (checksum, body) = rest.split_first_chunk::<32>().ok_or(CUT)?;
    let (length, found) = (u64::from_le_bytes(*length), body.len() as u64);
    if found < length {
        Err(format!("{CUT}: it has {found} of its {length} bytes of code"))
    } else if found > length || blake3::hash(body) != *checksum {
        Err("the patch is damaged: its checksum does not match".into())
    } else {
        Ok((version, body))
    }
}
