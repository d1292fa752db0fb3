//! Finished work on disk. Checkpoints, parts and plans are all journals of checksummed records;
//! docs/journals.md describes them.

mod cell;
mod checkpoint;
mod journal;
mod record;

pub use checkpoint::Checkpoint;
pub use journal::Journal;
pub use record::{Kind, MAGIC, read_label};
