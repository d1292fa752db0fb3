//! `explore`, as its page and as a stranger would meet it. The tests that drive a browser are in tests/tools/explore.

mod client;
mod guards;
mod pictures;

use super::*;
use client::{Explorer, Tab};
use serde_json::{Value, json};

/// Whether it comes to hold within a time that only a fault needs.
fn eventually(holds: impl Fn() -> bool) -> bool {
    (0..2000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(50));
        holds()
    })
}

#[test]
#[ignore = "needs Chromium, ffmpeg, and Node with `npm ci` run in tests/tools"]
fn the_page_works_in_a_browser() {
    let mut node = Command::new("node");
    node.args(["--test", "explore/page.test.mjs"]).current_dir(project("tests/tools"));
    node.env("ROMANESCO", program()).envs(NO_CACHE).assert().success();
}
