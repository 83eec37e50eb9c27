//! The programs beside Rust that some tests need. `tests/setup` installs them.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use crate::support::root;

#[derive(Clone, Copy)]
pub enum Tool {
    /// And a Rust that builds for the board.
    Qemu,
    Chromium,
    /// And Node.js.
    Playwright,
    Routers,
    Openssl,
    Curl,
}

fn is_on_path(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(program).is_file())
}

fn builds_for_the_board() -> bool {
    let asked = Command::new("rustc")
        .args([
            "--print",
            "target-libdir",
            "--target",
            "thumbv7em-none-eabihf",
        ])
        .output();
    let has_target =
        asked.is_ok_and(|asked| Path::new(String::from_utf8_lossy(&asked.stdout).trim()).is_dir());
    // Otherwise `firmware/build` compiles `core` from Debian's source of it.
    has_target || Path::new("/usr/lib/rustlib/src/rust/library").is_dir()
}

impl Tool {
    /// Its name, unless it is there.
    fn missing(self) -> Option<&'static str> {
        let is_installed = |name: &str| root().join("target/tools").join(name).exists();
        let (name, is_there) = match self {
            Self::Qemu => (
                "QEMU and Rust's thumbv7em target",
                is_on_path("qemu-system-arm") && builds_for_the_board(),
            ),
            Self::Chromium => (
                "Chromium",
                is_on_path(&std::env::var("CHROMIUM").unwrap_or("chromium".into())),
            ),
            Self::Playwright => (
                "Playwright",
                is_on_path("node") && is_installed("node_modules/playwright-core"),
            ),
            Self::Routers => ("OSRM and Valhalla", is_installed("town/grid.py")),
            Self::Openssl => ("OpenSSL", is_on_path("openssl")),
            Self::Curl => ("curl", is_on_path("curl")),
        };
        (!is_there).then_some(name)
    }
}

/// Whether the running test must be left out, which it then says. Under `tests/run` it fails instead.
pub fn lacks(tools: &[Tool]) -> bool {
    let Some(name) = tools.iter().find_map(|tool| tool.missing()) else {
        return false;
    };
    assert!(
        std::env::var_os("GREENHAUL_EVERY_TEST").is_none(),
        "this needs {name}; run tests/setup"
    );
    let thread = std::thread::current();
    let line = format!(
        "LEFT OUT for lack of {name}: {}\n",
        thread.name().unwrap_or_default()
    );
    // Unlike `eprintln!`, this shows when a test passes.
    std::io::stderr().write_all(line.as_bytes()).unwrap();
    true
}
