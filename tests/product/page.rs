//! The dispatcher's page in Chromium, from dropping a sheet to a replanned day. `page.mjs` has the steps.

use std::process::Command;

use crate::roads::Router;
use crate::service::Server;
use crate::support::*;
use crate::tools::{Tool, lacks};

#[test]
fn a_dispatcher_gets_from_a_sheet_to_a_replanned_day_in_a_browser() {
    if lacks(&[Tool::Chromium, Tool::Playwright, Tool::Routers]) {
        return;
    }
    let router = Router::start("osrm");
    let server = Server::start(
        &[
            "--router",
            &router.flag,
            "--router-cache",
            "none",
            "--max-time-limit",
            "1.5",
        ],
        Some("word"),
    );
    let mut node = Command::new("node");
    node.arg(root().join("tests/product/page.mjs")).args([
        format!("http://{}/", server.address),
        tool("node_modules/playwright-core"),
    ]);
    Ran::from(node.output().expect("Node.js is missing; run tests/setup")).exits(0);
}
