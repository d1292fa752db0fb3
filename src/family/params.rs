//! What the engine asks of a family's settings.

use super::capabilities::{Motion, ZoomWaypoints};
use super::frame::Frame;
use super::planned::{Planned, Request};
use crate::error::{KeyError, Result};
use crate::numeric::Precision;
use crate::raster::{Content, Size};
use std::any::Any;
use std::fmt;
use std::path::Path;

/// The settings of one family. The type must also be `Clone` and `PartialEq`.
pub trait Params: DynParams + fmt::Debug + Send + Sync {
    /// The size of the image, until the key `size` sets another.
    fn default_size(&self) -> Size;

    /// What its bands hold. Automatic choices count as 0 until it is planned.
    fn content(&self, size: Size) -> Content;

    /// Does the work that all rectangles share. It is called on a copy, in which it records the
    /// automatic choices that outputs should keep, such as a fitted iteration limit.
    fn plan(&mut self, frame: &Frame, request: Request) -> Result<Planned>;

    /// Checks what the syntax of a key cannot, such as settings that conflict.
    fn check(&self, _size: Size) -> Result<(), KeyError> {
        Ok(())
    }

    /// The pictures that it reads. A checkpoint is only resumed if they are unchanged.
    fn input_images(&self) -> Vec<&Path> {
        Vec::new()
    }

    /// What it is about them that needs 64-bit floats on a GPU, if anything, at the bound asked for.
    fn needs_f64(&self, _size: Size, _precision: Option<Precision>) -> Option<&'static str> {
        None
    }

    /// Why the CPU is likely to beat any GPU, if it is. The answer must not depend on the machine or
    /// the window, so that all shards, windows and resumed runs of an image choose alike.
    fn prefers_cpu(&self, _size: Size) -> Option<&'static str> {
        None
    }

    fn iteration_limit(&self) -> Option<u64> {
        None
    }

    /// With this, its plan must have an [`Animation`](super::capabilities::Animation).
    fn motion(&self) -> Option<Motion> {
        None
    }

    /// For a [`PointSum`](super::capabilities::PointSum), the pixels by which its bins go on beyond each edge. Their
    /// rectangles are then counted from the corner of that margin.
    fn bins_margin(&self) -> u32 {
        0
    }

    fn zoom_waypoints(&self) -> ZoomWaypoints {
        ZoomWaypoints::default()
    }

    /// Without this, the page of `explore` has only the controls of its keys.
    #[cfg(feature = "explore")]
    fn steering(&mut self) -> Option<&mut dyn super::steering::Steering> {
        None
    }
}

/// For [`Params::prefers_cpu`]: a GPU needs a thread for each of more samples than this to be busy, and one
/// of its threads is far slower than a core.
pub fn too_few_samples(size: Size, samples: u32) -> Option<&'static str> {
    (size.rect().area() * samples as usize <= 1 << 16)
        .then_some("the image is too small to fill it")
}

/// `Clone` and `PartialEq` for settings whose type is not known.
pub trait DynParams: Any {
    fn boxed_clone(&self) -> Box<dyn Params>;
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<P: Params + Clone + PartialEq> DynParams for P {
    fn boxed_clone(&self) -> Box<dyn Params> {
        Box::new(self.clone())
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}
