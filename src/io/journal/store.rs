//! What long work needs of a checkpoint, so that it can go on after an interruption.

use super::file::Journal;
use crate::error::{Error, Result};
use crate::raster::{Band, Forms, Rect};
use crate::sync::lock;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

pub trait CheckpointStore: Sync {
    /// How long work may go unrecorded; `None` if nothing is to be saved.
    fn interval(&self) -> Option<Duration>;

    /// The intact records of the reference orbit with this key, oldest first.
    fn orbit_records(&self, key: u64) -> Box<dyn Iterator<Item = Vec<u64>> + '_>;

    fn save_orbit_record(&self, key: u64, record: &[u64]) -> Result<()>;

    /// The latest whole snapshot of a histogram that covers `rect`.
    fn load_bins(&self, _rect: Rect, _forms: Forms) -> Result<Option<Snapshot>> {
        Ok(None)
    }

    /// Records a histogram after so many rounds, if saving has begun.
    fn save_bins(&self, _bands: BandsFn, _forms: Forms, _rounds: u64) -> Result<()> {
        Ok(())
    }
}

/// Lends the function that it is given some bands, one at a time.
pub type BandsFn<'a> = &'a dyn Fn(&dyn Fn(&Band) -> Result<()>) -> Result<()>;

/// A saved histogram, which may be larger than the host can hold at once.
pub struct Snapshot {
    pub(super) journal: Journal,
    pub(super) forms: Forms,
    /// The rounds that are in it.
    pub rounds: u64,
}

impl Snapshot {
    pub fn band(&self, rect: Rect) -> Result<Band> {
        let band = Mutex::new(self.forms.blank(rect));
        let paste = |cell| lock(&band).paste(&cell);
        if !rect.uncovered(&self.journal.read_cells((0, rect), self.forms, paste)?).is_empty() {
            let cause = std::io::Error::other("it changed while it was being read");
            return Err(Error::io(self.journal.path(), cause));
        }
        Ok(band.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}
