//! The memory budget, and the height of band that keeps within it.

use super::Renderer;
use super::assembler::GRAIN;
use super::job::{Appetite, Pieces};
use super::system_memory::CEILING;
use crate::error::{Error, Result};
use crate::math::{Forms, Size};

const MIB: usize = 1 << 20;
const DEFAULT_BUDGET: usize = 512 * MIB;

/// What the program takes beside its bands, with the allocator's slack: alone, for each thread,
/// and for a GPU's driver and buffers.
const PROGRAM_BYTES: usize = 48 * MIB;
const THREAD_BYTES: usize = 4 * MIB;
const DRIVER_BYTES: usize = 256 * MIB;

/// One being computed, one being encoded, and the encoders' copies of that.
const BANDS_IN_FLIGHT: usize = 3;

impl Renderer {
    pub(super) fn budget(&self) -> usize {
        let fitting = || CEILING.map_or(DEFAULT_BUDGET, |ceiling| DEFAULT_BUDGET.min(ceiling / 2));
        self.options.memory.unwrap_or_else(fitting)
    }

    /// Refuses what cannot be cut into bands and is over a budget that was set, or else over what
    /// the system allows. The default budget only sizes bands.
    pub(super) fn check_memory(&self, held: usize, what: impl std::fmt::Display) -> Result<()> {
        let (most, whose) = match self.options.memory {
            Some(budget) => (budget, "the budget is"),
            None => (CEILING.unwrap_or(usize::MAX), "the system allows"),
        };
        if held <= most {
            return Ok(());
        }
        let (held, most) = (held.div_ceil(MIB), most / MIB);
        Err(Error::input(format!(
            "memory: {what} must hold {held} MiB at once, and {whose} {most} MiB"
        )))
    }

    /// `held` is what the encoders keep beside the bands.
    pub(crate) fn band_rows(
        &self,
        size: Size,
        forms: Forms,
        appetite: Appetite,
        held: usize,
    ) -> u32 {
        let driver = if self.gpu.is_some() { DRIVER_BYTES } else { 0 };
        let program = PROGRAM_BYTES + THREAD_BYTES * self.pool.current_num_threads() + driver;
        let free = self.budget().saturating_sub(program + held + appetite.held_bytes);
        let pixel_bytes = match appetite.pieces {
            // Bins are saved as they are, and go to no encoder.
            Pieces::Whole if forms.bins.is_some() => appetite.working_bytes,
            Pieces::Whole => appetite.working_bytes + BANDS_IN_FLIGHT * forms.bytes_a_pixel(),
            _ => BANDS_IN_FLIGHT * forms.bytes_a_pixel(),
        };
        let width = size.width as usize;
        let fitting = free.max(self.budget() / 8) / (pixel_bytes.max(1) * width);
        let rows = fitting.min((appetite.band_pixels / width).max(GRAIN as usize)).max(1);
        match u32::try_from(rows) {
            Ok(rows) if rows < size.height && appetite.pieces == Pieces::Whole => rows,
            Ok(rows) if rows < size.height.min(GRAIN) => 1 << rows.ilog2(),
            Ok(rows) if rows < size.height => rows - rows % GRAIN,
            _ => u32::MAX,
        }
    }
}
