//! What a family of fractals provides, so that streaming and verifying are written once for all.

use super::share::Shard;
use crate::error::Result;
use crate::gpu::Gpu;
use crate::math::{Band, Drawing, Field, Forms, Rect, Size};
use crate::output::{Content, Format};
use crate::progress::Share;
use crate::scene::Scene;
use serde::{Deserialize, Serialize};

/// The forms in which bands are needed. Journals store this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Wants {
    #[serde(rename = "values")]
    pub field: bool,
    #[serde(rename = "picture")]
    pub image: bool,
    /// Of escape times, nothing but the counts will be read.
    #[serde(default)]
    pub counts_only: bool,
}

impl Wants {
    pub const VALUES: Self = Self { field: true, image: false, counts_only: false };
    pub const PICTURE: Self = Self { field: false, image: true, counts_only: false };
    pub const BOTH: Self = Self { field: true, image: true, counts_only: false };

    pub fn of(mut formats: impl Iterator<Item = Format> + Clone) -> Self {
        Self {
            field: formats.clone().any(Format::holds_values),
            image: formats.clone().any(Format::holds_picture),
            counts_only: formats.clone().any(|format| format == Format::Npy)
                && formats.all(|format| format != Format::Exr),
        }
    }

    pub fn forms(self, scene: &Scene) -> Forms {
        let (content, bits) = (scene.content(), scene.frame.bit_depth);
        Forms {
            values: self.field.then(|| content.values()),
            picture: self.image.then(|| content.picture(bits)),
            bins: None,
        }
    }
}

/// How a source likes its work cut up. None of this changes a pixel.
#[derive(Clone, Copy, Debug)]
pub struct Appetite {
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
    /// One at a time, as large as takes a few seconds, up to so many pixels.
    Paced { most: usize },
    /// A band at a time, as each costs much whatever its size.
    Whole,
}

impl Appetite {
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

/// A planned scene: whatever its bands share, on either backend.
pub trait Job: Send + Sync {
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

    /// What its colours were fitted to, for raw outputs to keep.
    fn colour_fit(&self) -> Option<String> {
        None
    }

    /// Its line work, for the contents that can be SVG.
    fn drawing(&self) -> Result<Option<Drawing>> {
        Ok(None)
    }

    /// If the backends each paint the picture: by how much a sample of it may differ, and the share
    /// of pixels that may be in dispute all the same.
    fn picture_tolerance(&self) -> Option<(u16, f64)> {
        None
    }

    /// Why its picture is likely to be of one colour, once that has been painted.
    fn blankness(&self) -> Option<&'static str> {
        None
    }

    fn only_repaints(&self) -> bool {
        false
    }

    /// The same job, if it adds up points that may fall anywhere.
    fn sum(&self) -> Option<&dyn Sum> {
        None
    }

    fn appetite(&self, on_gpu: bool, wants: Wants) -> Appetite;

    /// Computes bands on a GPU, or without one on the CPU.
    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>>;

    /// Whether the backends' values for a pixel differ by more than rounding.
    fn dispute(&self, fields: [&Field; 2], index: usize) -> Option<Dispute> {
        (fields[0].value(index) != fields[1].value(index)).then_some(Dispute { suspicion: 1.0 })
    }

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

pub trait Source: Sync {
    /// The values in a rectangle depend on nothing but the scene and the rectangle.
    fn band(&self, rect: Rect, done: Share) -> Result<Band>;
}

impl<F: Fn(Rect) -> Result<Band> + Sync> Source for F {
    fn band(&self, rect: Rect, _: Share) -> Result<Band> {
        self(rect)
    }
}

/// A job in which any rectangle costs all of the points, so that shards divide those instead.
pub trait Sum: Sync {
    /// The bins from which these forms can be developed.
    fn forms(&self, wants: Wants) -> Forms;

    /// Gives bands of such bins, with one shard's points in them.
    fn share(&self, gpu: Option<&Gpu>, wants: Wants, shard: Shard) -> Result<Box<dyn Source + '_>>;

    /// Makes a band from the bins of all the points, which it may ask for with a margin.
    fn develop(
        &self,
        rect: Rect,
        wants: Wants,
        bins: &dyn Fn(Rect) -> Result<Band>,
    ) -> Result<Band>;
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
