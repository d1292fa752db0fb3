//! How a job likes its work cut up.

use crate::raster::Size;

/// The sizes that suit a job on one backend. None of this changes a pixel.
#[derive(Clone, Copy, Debug)]
pub struct TilingHints {
    pub pieces: Pieces,
    /// Enough pixels in a band to keep the device busy.
    pub band_pixels: usize,
    /// What it takes for each pixel of a piece while computing it. With 0, bands only add a copy.
    pub working_bytes: usize,
    /// What it holds however small the pieces are.
    pub held_bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pieces {
    /// Small ones of this size, on all threads at once.
    Parallel(Size),
    /// For GPUs, which share them out: as large as takes a few seconds, up to so many pixels.
    Paced { most: usize },
    /// A band at a time, as each costs much whatever its size.
    Whole,
}

impl TilingHints {
    pub fn new(pieces: Pieces, working_bytes: usize) -> Self {
        /// Few enough that a band stays in the cache until it is encoded.
        const PIXELS_A_THREAD: usize = 1 << 17;
        let band_pixels = match pieces {
            Pieces::Parallel(size) => {
                PIXELS_A_THREAD.max(2 * size.rect().area()) * rayon::current_num_threads()
            }
            Pieces::Paced { most } => most,
            Pieces::Whole => usize::MAX,
        };
        Self { pieces, band_pixels, working_bytes, held_bytes: 0 }
    }
}
