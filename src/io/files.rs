//! Which files a value may name.

use crate::error::{KeyErrorKind, Parsed, ValueError, quoted};
use std::path::{Path, PathBuf};

/// Every key that takes a path gets it from here.
#[derive(Clone, Copy)]
pub enum Files<'a> {
    /// A relative path starts from the current folder.
    Any,
    /// A relative path starts from this folder.
    From(&'a Path),
    /// For text that does not come from the user of this machine. No other path is even looked for.
    Only(&'a [PathBuf]),
}

impl Files<'_> {
    pub const NONE: Self = Self::Only(&[]);

    pub fn path(self, text: &str) -> Parsed<PathBuf> {
        match self {
            Self::Any => Ok(text.into()),
            Self::From(folder) => Ok(folder.join(text)),
            Self::Only(paths) => {
                let cause = "only a scene that the program was started with may name a file";
                let refusal = format!("{} is not read: {cause}", quoted(text));
                (paths.iter().find(|path| path.to_string_lossy() == text).cloned())
                    .ok_or(ValueError::new(KeyErrorKind::Unreadable, refusal))
            }
        }
    }
}
