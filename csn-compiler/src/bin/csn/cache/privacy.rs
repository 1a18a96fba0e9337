//! The cache holds programs that we run, so nobody else may read or change it.

use std::io;
use std::path::Path;

#[cfg(unix)]
pub fn create_private(folder: &Path) -> io::Result<()> {
    use std::fs::{self, DirBuilder, Permissions};
    use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};

    const OTHERS_WRITE: u32 = 0o002;
    const GROUP_WRITES: u32 = 0o020;
    const STICKY: u32 = 0o1000;

    DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    let user = rustix::process::geteuid().as_raw();
    let own = fs::symlink_metadata(folder)?;
    let outer = fs::metadata(folder.parent().unwrap_or(folder))?;
    if own.uid() != user || ![user, 0].contains(&outer.uid()) {
        return Err(io::Error::other("it belongs to another user"));
    }
    let may_be_swapped = outer.mode() & (OTHERS_WRITE | STICKY) == OTHERS_WRITE;
    if may_be_swapped || own.mode() & (OTHERS_WRITE | GROUP_WRITES) != 0 {
        return Err(io::Error::other("other users may write to it"));
    }
    if own.mode() & 0o077 != 0 {
        fs::set_permissions(folder, Permissions::from_mode(0o700))?;
    }
    Ok(())
}

/// A folder in the user's profile is private as it is.
#[cfg(not(unix))]
pub fn create_private(folder: &Path) -> io::Result<()> {
    std::fs::create_dir_all(folder)
}
