//! What some jobs can do besides computing rectangles. A family implements only those that it has,
//! and lists them in its [`Planned`](super::Planned).

use super::context::Context;
use super::job::Source;
use super::tiling::TilingHints;
use super::wants::Wants;
use crate::error::Result;
use crate::numeric::Decimal;
use crate::raster::{Band, Drawing, Field, Forms, Image, MeshTextures, Rect};
use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

/// For backends that may round differently. Without this, `verify` wants equal values.
pub trait Comparison: Send + Sync {
    /// Whether the CPU's and the GPU's values for a pixel differ by more than rounding.
    fn mismatch(&self, fields: [&Field; 2], index: usize, context: Context) -> Option<Mismatch>;
}

#[derive(Clone, Copy, Debug)]
pub struct Mismatch {
    /// Above 1, the accuracy contract is unlikely to explain it.
    pub suspicion: f32,
}

impl Mismatch {
    /// One that nothing explains.
    pub const CERTAIN: Self = Self { suspicion: 1.0 };
}

/// A slow and exact way to compute one pixel. Without this, every mismatch fails `verify`.
pub trait Definition: Send + Sync {
    /// How many pixels can be checked in a few seconds.
    fn affordable_checks(&self, typical_value: f64) -> usize;

    /// Holds the values of the CPU and the GPU against the definition.
    fn check(&self, pixel: (u32, u32), values: [f64; 2], context: Context) -> Result<ExactCheck>;
}

#[derive(Clone, Copy, Debug)]
pub struct ExactCheck {
    pub exact: f64,
    /// How far, in pixels, the sample may move before the exact value changes.
    pub margin: f64,
    /// Whether the CPU and the GPU break the contract here.
    pub wrong: [bool; 2],
}

/// A picture that is made of lines, and so can be an SVG.
pub trait LineWork: Send + Sync {
    fn drawing(&self, context: Context) -> Result<Drawing>;
}

/// Heights that can be a mesh.
pub trait Meshing: Send + Sync {
    fn textures(&self, rect: Rect, context: Context) -> Result<MeshTextures>;

    /// Why a mesh of it is unlikely to be of use.
    fn warning(&self) -> Option<String>;
}

/// Colours that are fitted to a probe of the whole view, so that raw values can be painted later.
pub trait FittedColours: Send + Sync {
    /// What the colours were fitted to, for raw outputs to keep.
    fn fit_as_json(&self, context: Context) -> Result<String>;

    /// Why the picture is likely to be of one colour, once the fit has been made.
    fn blankness(&self) -> Option<&'static str> {
        None
    }
}

/// Raw values that hold all that a picture is painted from.
pub trait Repainting: Send + Sync {
    /// `params` are the family's own, and must differ from the job's in their colours alone.
    fn repaint(&self, field: &Field, params: &dyn Any, context: Context) -> Result<Image>;
}

/// A job in which any rectangle costs all of the points, so that shards divide those instead.
pub trait PointSum: Send + Sync {
    /// The bins from which these forms can be developed.
    fn forms(&self, wants: Wants) -> Forms;

    fn tiling_of_bins(&self, on_gpu: bool, wants: Wants) -> TilingHints;

    /// The pixels of the image around a window whose bins are needed too.
    fn halo(&self, _: Wants) -> u32 {
        0
    }

    /// Gives bands of such bins. `select` picks the rounds to play, given how many there are.
    fn partial_source(
        self: Arc<Self>,
        context: Context,
        wants: Wants,
        select: &dyn Fn(u64) -> Range<u64>,
    ) -> Result<Box<dyn Source>>;

    /// Makes a band from the bins of all the points, which it may ask for with a margin.
    fn develop(
        &self,
        rect: Rect,
        wants: Wants,
        bins: &dyn Fn(Rect) -> Result<Band>,
        context: Context,
    ) -> Result<Band>;
}

/// How a scene moves in a film.
pub enum Motion {
    /// Towards its centre, up to this magnification, which is also its key `zoom`.
    Zoom(Decimal),
    /// Along the path of its camera.
    Flight,
    /// Round to where it started, so the film stops one frame short of that.
    Loop {
        /// A key that was set for the film, and of which a still shows nothing.
        unseen_key: Option<&'static str>,
    },
}

/// Where a keyframe is.
#[derive(Clone, Copy)]
pub struct FilmPosition {
    /// The share of the way, where every frame is a keyframe.
    pub share: f64,
    /// In a zoom, the octaves by which it is wider than the scene.
    pub octaves: f64,
    /// The share of the way from one frame to the next, where every frame is a keyframe.
    pub frame_share: f64,
}

/// The magnifications that a zoom passes, each at a share of its length.
#[derive(Default)]
pub struct ZoomWaypoints {
    pub zooms: Vec<(f64, Decimal)>,
    /// Frames differ in more than their zoom, so each must be a keyframe.
    pub changes_every_frame: bool,
}

/// Makes the source of the keyframe at a position.
pub type KeyframeFn = Box<dyn Fn(FilmPosition, Context) -> Result<Box<dyn Source>> + Send + Sync>;

pub trait Animation: Send + Sync {
    /// Works out what the keyframes share. In a zoom, the widest is `last` octaves wider than the scene.
    fn keyframes(self: Arc<Self>, last: f64, context: Context) -> Result<KeyframeFn>;
}
