//! The one error type.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Why a scene could not be read, rendered or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value, file or request is wrong. Trying again will not help.
    #[error("{0}")]
    Input(String),
    /// There is no GPU, or it failed. A retry or the CPU backend may help.
    #[error("{0}")]
    Device(String),
    /// A file could not be written. A retry may help.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        source: std::io::Error,
    },
}

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::Input(message.into())
    }

    /// A file that cannot be read is bad input, as a retry will not help.
    pub(crate) fn unreadable(cause: impl Display) -> Self {
        Self::Input(format!("cannot read it: {cause}"))
    }

    pub(crate) fn device(message: impl Into<String>) -> Self {
        Self::Device(message.into())
    }

    pub(crate) fn io(path: &Path, source: std::io::Error) -> Self {
        Self::Io { path: path.to_owned(), source }
    }

    /// Puts a file, line or key in front of an input error's message.
    pub(crate) fn at(self, place: impl Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            other => other,
        }
    }
}

/// Quotes user text for a message: shortened, with control characters escaped.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 48;
    let head: String = text.chars().take(SHOWN).collect();
    let more = if head.len() < text.len() { "..." } else { "" };
    format!("{head:?}{more}")
}
