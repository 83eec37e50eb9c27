//! What each fuzz target does with its input. Only a panic, a hang or too much memory is a finding.

pub mod device;
pub mod files;
pub mod router;

use std::sync::LazyLock;

use tempfile::TempDir;

/// Between the files of an input that has several.
pub const SEPARATOR: u8 = 0x1e;

/// The first `N` files of an input. Those that it lacks are empty.
fn parts<const N: usize>(bytes: &[u8]) -> [&[u8]; N] {
    let mut parts = bytes.splitn(N, |&byte| byte == SEPARATOR);
    std::array::from_fn(|_| parts.next().unwrap_or_default())
}

/// Returns its path.
fn saved(name: &str, bytes: &[u8]) -> String {
    static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
    let path = FOLDER.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    path.display().to_string()
}

/// Runs the command in this process, and returns its exit status.
pub fn command(arguments: &[&str]) -> u8 {
    greenhaul::run_arguments(
        ["greenhaul"]
            .iter()
            .chain(arguments)
            .map(Into::into)
            .collect(),
    )
}
