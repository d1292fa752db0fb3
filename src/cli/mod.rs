//! The command line: flags to a scene, messages, and exit codes.
//!
//! Each file in `commands/` holds a command's flags, its work and what it prints.

mod arguments;
mod cache_flags;
mod commands;
mod console;
mod flags;
mod hints;
mod idle_flags;
mod outputs;
mod report;
mod scene_flags;
mod settings;
mod short_help;
mod signals;
mod wording;

use crate::error::Error;
use arguments::Stop;
use console::Console;
use std::io::Write;
use std::process::ExitCode;

const CHECK_FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const MAY_RETRY: u8 = 3;

/// Runs the `romanesco` program.
pub fn run() -> ExitCode {
    let matches = match arguments::parse(std::env::args_os()) {
        Ok(matches) => matches,
        Err(Stop::Helped) => return ExitCode::SUCCESS,
        Err(Stop::Refused) => return ExitCode::from(BAD_INPUT),
    };
    let Some((name, matches)) = matches.subcommand() else { return ExitCode::from(BAD_INPUT) };
    // A figure of `draw` is a command of its own.
    let (name, matches) = matches.subcommand().unwrap_or((name, matches));
    let console = Console::new(matches.get_flag("quiet"), matches.get_flag("json"));
    signals::clean_up_on_signals();
    match commands::run(name, matches, &console) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(CHECK_FAILED),
        Err(error) => {
            console.error(&error);
            ExitCode::from(if matches!(error, Error::Input(_)) { BAD_INPUT } else { MAY_RETRY })
        }
    }
}

/// Ends the program when the system refuses it memory. It allocates nothing.
pub fn exit_without_memory(bytes: usize) -> ! {
    let (mebibytes, hint) = (bytes.div_ceil(1 << 20), "lower --size, --threads or --memory");
    let _ = writeln!(
        std::io::stderr(),
        "error: out of memory: {mebibytes} MiB more were refused; {hint}"
    );
    crate::io::output::try_to_abandon_pending_files();
    std::process::exit(MAY_RETRY.into())
}
