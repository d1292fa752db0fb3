//! The `romanesco` program.

mod allocator;

use std::process::ExitCode;

fn main() -> ExitCode {
    // Without this variable, Mesa's drivers print a complaint about Wayland on a headless machine.
    const RUNTIME_FOLDER: &str = "XDG_RUNTIME_DIR";
    if cfg!(target_os = "linux")
        && std::env::var_os(RUNTIME_FOLDER).is_none_or(|folder| folder.is_empty())
    {
        // SAFETY: no other thread exists yet to read the environment.
        unsafe { std::env::set_var(RUNTIME_FOLDER, "/nonexistent") };
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    allocator::keep_freed_memory();
    if cfg!(windows) { run_on_larger_stack() } else { romanesco::cli::run() }
}

/// Windows gives the main thread 1 MiB, which shader compilers can overflow. This is what Linux and
/// macOS give it.
fn run_on_larger_stack() -> ExitCode {
    match std::thread::Builder::new().stack_size(8 << 20).spawn(romanesco::cli::run) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => romanesco::cli::run(),
    }
}
