//! The `romanesco` program.

mod allocator;

use std::process::ExitCode;

fn main() -> ExitCode {
    // Without this variable, Mesa's drivers print a complaint about Wayland on a headless machine.
    const RUNTIME_FOLDER: &str = "XDG_RUNTIME_DIR";
    if cfg!(unix) && std::env::var_os(RUNTIME_FOLDER).is_none_or(|folder| folder.is_empty()) {
        // SAFETY: no other thread exists yet to read the environment.
        unsafe { std::env::set_var(RUNTIME_FOLDER, "/nonexistent") };
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    allocator::keep_freed_memory();
    romanesco::cli::run()
}
