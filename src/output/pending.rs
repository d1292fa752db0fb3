//! A file that is written beside its destination, and renamed once it is complete.

use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use tempfile::NamedTempFile;

/// Work that took less than this is cheaper to redo after a power cut than to wait for the disk.
const WORTH_SYNCING: Duration = Duration::from_secs(1);

/// The temporary files of this process. Those that are gone stay listed until the next is made.
static TEMPORARIES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes every unfinished file. No new one is made while the result is held.
#[cfg(unix)]
pub fn abandon_pending_files() -> impl Drop {
    let temporaries = TEMPORARIES.lock().unwrap_or_else(PoisonError::into_inner);
    for path in temporaries.iter() {
        let _ = std::fs::remove_file(path);
    }
    temporaries
}

/// Dropping it removes what was written and leaves the destination as it was.
pub struct PendingFile {
    /// As the user named it.
    path: PathBuf,
    destination: PathBuf,
    temporary: NamedTempFile,
    created: Instant,
}

impl PendingFile {
    pub fn create(path: &Path) -> Result<Self> {
        // Write through a symbolic link, not over it.
        let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = destination.metadata().ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(Error::input("this exists and is not a regular file").at(path.display()));
        }
        let folder = destination.parent().filter(|folder| *folder != Path::new(""));
        let mut temporaries = TEMPORARIES.lock().unwrap_or_else(PoisonError::into_inner);
        let temporary = tempfile::Builder::new()
            .prefix(".romanesco-")
            .suffix(".part")
            .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))
            .map_err(|error| Error::io(path, error))?;
        temporaries.retain(|path| path.exists());
        temporaries.push(temporary.path().to_owned());
        if let Some(metadata) = existing {
            // Some file systems have no permissions to keep.
            let _ = temporary.as_file().set_permissions(metadata.permissions());
        }
        Ok(Self { path: path.to_owned(), destination, temporary, created: Instant::now() })
    }

    /// A complete file of text, ready to be put in place.
    pub fn with_text(path: &Path, text: &str) -> Result<Self> {
        let mut file = Self::create(path)?;
        file.temporary.write_all(text.as_bytes()).map_err(|error| Error::io(path, error))?;
        Ok(file)
    }

    pub fn commit(self) -> Result<()> {
        if self.created.elapsed() > WORTH_SYNCING {
            self.temporary.as_file().sync_all().map_err(|error| self.error(error))?;
        }
        let persisted = self.temporary.persist(&self.destination);
        persisted.map(drop).map_err(|failure| Error::io(&self.path, failure.error))
    }

    pub(super) fn handle(&self) -> io::Result<File> {
        self.temporary.as_file().try_clone()
    }

    pub(super) fn error(&self, error: io::Error) -> Error {
        Error::io(&self.path, error)
    }
}
