//! The `romanesco` program.

use std::process::ExitCode;

fn main() -> ExitCode {
    // Without this variable, Mesa's drivers print a complaint about Wayland on a headless machine.
    const RUNTIME_FOLDER: &str = "XDG_RUNTIME_DIR";
    if cfg!(unix) && std::env::var_os(RUNTIME_FOLDER).is_none_or(|folder| folder.is_empty()) {
        // SAFETY: no other thread exists yet to read the environment.
        unsafe { std::env::set_var(RUNTIME_FOLDER, "/nonexistent") };
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    keep_freed_memory();
    romanesco::cli::run()
}

/// By default glibc returns each band's memory to the kernel and faults it in again, which takes
/// a third of a quick render.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn keep_freed_memory() {
    let settings =
        [(libc::M_MMAP_THRESHOLD, 32), (libc::M_TRIM_THRESHOLD, 64), (libc::M_TOP_PAD, 16)];
    for (setting, mebibytes) in settings {
        // SAFETY: mallopt takes plain integers, and no other thread is allocating yet.
        unsafe { libc::mallopt(setting, mebibytes << 20) };
    }
}
