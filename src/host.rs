//! What long work needs of whoever runs it: vector instructions, a listener, and a place for notes.

use crate::error::Result;
use crate::math::simd::Level;
use crate::progress::Progress;
use std::time::Duration;

#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub level: Level,
    pub progress: Progress<'a>,
    pub shelf: Option<&'a dyn Shelf>,
}

/// Keeps notes from which interrupted work can go on.
pub trait Shelf: Sync {
    /// How long work may go unrecorded; `None` if no more notes are wanted.
    fn interval(&self) -> Option<Duration>;

    /// The intact notes under a key, oldest first.
    fn notes(&self, key: u64) -> Box<dyn Iterator<Item = Vec<u64>> + '_>;

    fn keep(&self, key: u64, note: &[u64]) -> Result<()>;
}
