//! Cuts a rectangle into bands that keep within the memory budget.

use super::order::GRAIN;
use super::queue::BANDS_AHEAD;
use super::renderer::Renderer;
use crate::family::{MIB, Pieces, TilingHints};
use crate::progress::Stage;
use crate::raster::{Forms, Size};

/// What the program takes beside its bands, with the allocator's slack: alone, for each thread,
/// and for a GPU's driver and buffers.
const PROGRAM_BYTES: usize = 48 * MIB;
const THREAD_BYTES: usize = 4 * MIB;
const DRIVER_BYTES: usize = 256 * MIB;

/// One being computed, one being encoded, and the encoders' copies of that.
const BANDS_IN_FLIGHT: usize = 3;

impl Renderer {
    /// Reports the share of the pixels that is done.
    pub(crate) fn pixel_progress(&self) -> impl Fn(f64) + Sync {
        |share| self.report(Stage::Pixels, share)
    }

    /// `held` is what the encoders keep beside the bands.
    pub(crate) fn band_rows(
        &self,
        size: Size,
        forms: Forms,
        tiling: TilingHints,
        held: usize,
    ) -> u32 {
        let budget = self.context().memory.bytes();
        let devices = self.working().count();
        let driver = devices * DRIVER_BYTES;
        let program = PROGRAM_BYTES + THREAD_BYTES * self.pool.current_num_threads() + driver;
        let free = budget.saturating_sub(program + held + tiling.held_bytes);
        let pixel_bytes = match tiling.pieces {
            // Bins are saved as they are, and go to no encoder.
            Pieces::Whole if forms.bins.is_some() => tiling.working_bytes,
            Pieces::Whole => tiling.working_bytes + BANDS_IN_FLIGHT * forms.bytes_a_pixel(),
            Pieces::Paced { .. } => {
                (BANDS_IN_FLIGHT + BANDS_AHEAD + devices) * forms.bytes_a_pixel()
            }
            Pieces::Parallel(_) => BANDS_IN_FLIGHT * forms.bytes_a_pixel(),
        };
        let width = size.width as usize;
        let fitting = free.max(budget / 8) / (pixel_bytes.max(1) * width);
        let rows = fitting.min((tiling.band_pixels / width).max(GRAIN as usize)).max(1);
        match u32::try_from(rows) {
            Ok(rows) if rows < size.height && tiling.pieces == Pieces::Whole => rows,
            Ok(rows) if rows < size.height.min(GRAIN) => 1 << rows.ilog2(),
            Ok(rows) if rows < size.height => rows - rows % GRAIN,
            _ => u32::MAX,
        }
    }
}
