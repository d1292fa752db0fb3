//! What a family of fractals provides, so that streaming and verifying are written once for all.

use crate::error::Result;
use crate::gpu::Gpu;
use crate::math::{Field, Rect};
use crate::output::{Band, Content};
use crate::progress::Share;
use crate::scene::Scene;

/// The forms in which bands are needed.
#[derive(Clone, Copy)]
pub struct Wants {
    pub field: bool,
    pub image: bool,
}

/// A planned scene: whatever its bands share, on either backend.
pub trait Job: Sync {
    /// The scene with the automatic choices made that should outlast a change of size.
    fn scene(&self) -> &Scene;

    fn content(&self) -> Content {
        self.scene().content()
    }

    /// The points that it plots. They stay out of the scene if they were fitted, so that a larger
    /// render of it gets more.
    fn points(&self) -> Option<u64> {
        None
    }

    /// Computes bands on a GPU, or without one on the CPU.
    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>>;

    /// Whether the backends' values for a pixel differ by more than rounding.
    fn dispute(&self, fields: [&Field; 2], index: usize) -> Option<Dispute>;

    /// How many pixels can be settled in a few seconds. With 0, there is no definition to consult
    /// pixel by pixel, and every dispute is a failure.
    fn affordable_rulings(&self, _typical_value: f64) -> usize {
        0
    }

    /// Holds the values of the CPU and the GPU against the definition of the fractal.
    fn settle(&self, _pixel: (u32, u32), _values: [f64; 2]) -> Option<Ruling> {
        None
    }
}

pub trait Source: Send {
    /// The height of band that suits this source, for an output of this width.
    fn band_rows(&self, width: u32) -> u32;

    /// The same for an output that is kept in memory, where bands may only add a copy.
    fn band_rows_in_memory(&self, width: u32) -> u32 {
        self.band_rows(width)
    }

    /// The values in a rectangle depend on nothing but the scene and the rectangle.
    fn band(&mut self, rect: Rect, done: Share) -> Result<Band>;
}

#[derive(Clone, Copy, Debug)]
pub struct Dispute {
    /// Above 1, the accuracy contract is unlikely to explain it.
    pub suspicion: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Ruling {
    pub exact: f64,
    /// How far, in pixels, the sample may move before the exact value changes.
    pub margin: f64,
    /// Whether the CPU and the GPU break the contract here.
    pub wrong: [bool; 2],
}
