//! Runs the benchmark of the page of `explore`, which is a script as it drives a browser. It needs Linux, Chromium, and
//! Node with `npm ci` run in tests/tools.

use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/tools/explore/bench.mjs");
    match Command::new("node")
        .arg(script)
        .env("ROMANESCO", env!("CARGO_BIN_EXE_romanesco"))
        .status()
    {
        Ok(status) if status.success() => ExitCode::SUCCESS,
        Ok(_) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("cannot start node: {error}");
            ExitCode::FAILURE
        }
    }
}
