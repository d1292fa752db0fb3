//! What differs between the file systems of Linux, macOS and Windows.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

/// How long to wait for a virus scanner or an indexer to close a file.
const PATIENCE: Duration = Duration::from_secs(2);

/// Waits until a file is on the disk.
pub fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_all();
    // That is F_FULLFSYNC there, which network shares refuse.
    #[cfg(target_os = "macos")]
    let synced = synced.or_else(|_| Ok(rustix::fs::fsync(file)?));
    synced
}

/// Whether Windows refused to replace or remove a file as it does when another program has it open.
pub fn is_in_use(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
}

/// Tries again for a while if a file is in use.
pub fn patiently<T>(attempt: impl Fn() -> io::Result<T>) -> io::Result<T> {
    let started = Instant::now();
    loop {
        match attempt() {
            Err(error) if is_in_use(&error) && started.elapsed() < PATIENCE => {
                std::thread::sleep(PATIENCE / 40);
            }
            outcome => return outcome,
        }
    }
}

/// Renames a file or a folder, and waits a little for one that is in use.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| std::fs::rename(from, to))
}

/// Whether two paths name one file, however they are spelt and whatever the case of their letters.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    // Comparing opens both, and opening a pipe would wait.
    let are_files = || first.is_file() && second.is_file();
    first == second || are_files() && same_file::is_same_file(first, second).unwrap_or(false)
}

/// Whether this is a file that the Finder or Explorer leaves in a folder that it has shown.
pub fn is_desktop_file(name: &OsStr) -> bool {
    [".DS_Store", "Thumbs.db", "desktop.ini"].iter().any(|known| name.eq_ignore_ascii_case(known))
        || name.as_encoded_bytes().starts_with(b"._")
}

/// Why the system cannot give a file this name, if it would otherwise write somewhere else.
pub fn objection_to_name(path: &Path) -> Option<String> {
    if !cfg!(windows) {
        return None;
    }
    // With a colon, Windows would write to a hidden stream of another file.
    let is_refused = |letter: &char| letter.is_ascii_control() || r#"<>:"|?*"#.contains(*letter);
    if let Some(letter) = path.file_name()?.to_string_lossy().chars().find(is_refused) {
        return Some(format!("Windows allows no {letter:?} in the name of a file"));
    }
    // Which names are devices depends on the version of Windows, so it is asked.
    let is_device = |path: &Path| path.as_os_str().as_encoded_bytes().starts_with(br"\\.\");
    (!is_device(path) && is_device(&std::path::absolute(path).ok()?))
        .then(|| "Windows keeps this name for a device".to_owned())
}
