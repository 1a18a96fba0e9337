//! Which MPI library a build would find. Clusters have several, and their ABIs differ.

use std::env;
use std::process::Stdio;

use super::recipe::variables;
use super::toolchain::{file_stamp, locate};

/// What the `mpi` crate's build reads, in choosing between `mpicc` and pkg-config.
const VARIABLES: &[&str] = &[
    "CRAY_MPICH_DIR",
    "I_MPI_ROOT",
    "MPICC",
    "MPI_PKG_CONFIG",
    "MSMPI_INC",
    "MSMPI_LIB64",
    "PKG_CONFIG_PATH",
];

/// Changes when another MPI is loaded, or the same one is replaced.
pub fn identity() -> String {
    let mut identity = variables(|name| VARIABLES.contains(&name));
    if let Some(mpicc) = locate(&env::var_os("MPICC").unwrap_or_else(|| "mpicc".into())) {
        identity += &file_stamp(&mpicc);
        let flags = std::process::Command::new(mpicc).arg("-show").stdin(Stdio::null()).output();
        identity += &String::from_utf8_lossy(&flags.map(|it| it.stdout).unwrap_or_default());
    }
    identity
}
