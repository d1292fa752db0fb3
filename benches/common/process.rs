//! Running the program as users do.

use std::path::Path;
use std::process::Command;

/// Runs `romanesco` with two threads in a folder, and insists that it succeeds.
pub fn romanesco(folder: &Path, words: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_romanesco"));
    command.args(words.split_whitespace()).args(["--quiet", "--threads", "2"]).current_dir(folder);
    assert!(command.status().is_ok_and(|status| status.success()), "romanesco {words}");
}

/// Prints the peak memory of the largest process run so far, where the system tells.
pub fn print_peak_memory(label: &str) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: rusage is plain integers, and getrusage only writes to the one it is given.
        let (status, usage) = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            (libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage), usage)
        };
        if status == 0 {
            return println!("peak memory {label}: {} MiB", usage.ru_maxrss / 1024);
        }
    }
    println!("peak memory {label}: unknown");
}
