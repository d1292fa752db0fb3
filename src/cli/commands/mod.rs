//! The commands.

mod bench;
mod bench_report;
mod cache;
mod codec;
mod collage;
mod devices;
mod dimension;
#[cfg(feature = "explore")]
mod explore;
mod export;
mod find;
mod manual;
mod merge;
mod orbit;
mod render;
mod submit;
mod verify;

use super::console::Console;
use super::flags::switch;
use super::idle_flags::IdleFlags;
use super::settings;
use crate::error::Result;
use clap::{ArgMatches, Command};

const EXPLORE_EXAMPLE: &str = if cfg!(feature = "explore") { "\n  romanesco explore" } else { "" };

const EXAMPLES_AND_EXIT_CODES: &str = "
  romanesco mandelbrot --re 0 --im 1 --zoom 1e1000 -o dendrite.png
  romanesco place.kfr -o place.png
  romanesco terrain -h

Exit codes:
  0  done
  1  a check failed
  2  bad input
  3  the device, the memory or a write failed; a retry may help";

pub fn program() -> Command {
    #[cfg(feature = "explore")]
    let explore = Some(explore::command());
    #[cfg(not(feature = "explore"))]
    let explore = None::<Command>;
    Command::new("romanesco")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(format!("Examples:{EXPLORE_EXAMPLE}{EXAMPLES_AND_EXIT_CODES}"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .args_override_self(true)
        .arg(switch("json", "Print the result as JSON").global(true).display_order(998))
        .arg(
            switch("quiet", "Print no progress, warnings or summary")
                .short('q')
                .global(true)
                .display_order(998),
        )
        .subcommands(explore)
        .subcommands(render::commands())
        .subcommands([find::command(), orbit_command(), merge::command(), submit::command()])
        .subcommands([dimension::command(), collage::command()])
        .subcommands(codec::commands())
        .subcommands([verify::command(), bench::command(), devices::command(), cache::command()])
        .subcommands(manual::commands())
}

/// Says whether the command's check passed, if it makes one.
pub fn run(name: &str, matches: &ArgMatches, console: &Console) -> Result<bool> {
    match name {
        "verify" => return verify::run(matches, console),
        "bench" => return bench::run(matches, console),
        "cache" => cache::run(matches, console),
        "collage" => collage::run(matches, console),
        "completions" => manual::completions(program(), matches, console),
        "compress" => codec::compress(matches, console),
        "decompress" => codec::decompress(matches, console),
        "devices" => devices::run(console),
        "dimension" => dimension::run(matches, console),
        #[cfg(feature = "explore")]
        "explore" => explore::run(matches, console),
        "find" => find::run(matches, console),
        "man" => manual::man(program(), matches, console),
        "merge" => merge::run(matches, console),
        "orbit" => orbit::run(matches, console).map(|()| check_orbit_flags(matches, console)),
        "submit" => submit::run(matches, console),
        _ => render::run(name, matches, console),
    }
    .map(|()| true)
}

/// `orbit` widens the view that the keys of a Julia set start with.
fn orbit_command() -> Command {
    let help =
        "Magnification of the picture; fit centres the whole set in it [default: a wide view]";
    orbit::command().mut_arg("zoom", |zoom| zoom.help(help))
}

fn check_orbit_flags(matches: &ArgMatches, console: &Console) {
    let idle = IdleFlags::new(matches, console);
    if console.is_json() {
        idle.warn(&["format"], "with --json");
    }
    if settings::paths(matches, "output").is_empty() {
        idle.warn(&["precision"], "as nothing is rendered");
    }
}
