//! Ctrl-C and its kin. If they cannot be caught, they only leave a temporary file behind.

use crate::io::output::abandon_pending_files;

#[cfg(unix)]
pub fn clean_up_on_signals() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    // Caught, a limit on the size of files is an error like a full disk.
    let _ = signal_hook::flag::register(SIGXFSZ, std::sync::Arc::default());
    let (ready, wait) = std::sync::mpsc::channel::<()>();
    let _ = std::thread::Builder::new().spawn(move || {
        let signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]);
        drop(ready);
        if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
            let _no_new_files = abandon_pending_files();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    let _ = wait.recv();
}

/// Covers Ctrl-C, Ctrl-Break and the closing of the console's window.
#[cfg(windows)]
pub fn clean_up_on_signals() {
    /// Windows calls this on a thread of its own.
    extern "system" fn clean_up(_event: u32) -> i32 {
        std::mem::forget(abandon_pending_files());
        // "Not handled", so that Windows ends the process with its usual code.
        0
    }
    // SAFETY: the handler has the signature that Windows expects, and lives as long as the process.
    #[expect(unsafe_code)]
    unsafe {
        windows_sys::Win32::System::Console::SetConsoleCtrlHandler(Some(clean_up), 1);
    }
}
