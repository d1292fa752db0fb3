//! Fractal flames: the chaos game with nonlinear maps, and light by the logarithm of the density.
//!
//! The method is that of Draves and Reckase, The Fractal Flame Algorithm (2003), and the settings are those of their
//! program flam3, whose files it reads and writes. Points are floats, so a seed gives the same bytes on one device,
//! and on two devices pictures that differ by the noise of counting.
//!
//! ```
//! use romanesco::families::flame::{Flame, Xform};
//!
//! let xforms: Vec<Xform> = ["coefs=0.5,0,0,0.5,0,0 color=0 blur=0.3", "color=1 julian=1 julian_power=5"]
//!     .iter()
//!     .map(|text| text.parse())
//!     .collect::<Result<_, _>>()?;
//! let flame = Flame::builder().xform(xforms).size(320, 200).build()?;
//! assert!(flame.to_xml().contains("julian_power=\"5\""));
//! # Ok::<(), romanesco::Error>(())
//! ```

mod builder;
mod cpu;
mod develop;
mod estimator;
mod export;
mod film;
mod filter;
mod game;
mod gpu;
pub(crate) mod import;
mod invent;
mod job;
mod keys;
mod params;
mod probe;
mod shot;
#[cfg(feature = "explore")]
mod steering;
mod step;
mod tone;
pub(crate) mod variations;
mod xform;

pub use builder::{Flame, FlameBuilder};
pub use filter::FlameFilter;
pub use params::PaletteMode;
pub use xform::Xform;

pub(crate) use keys::FLAME;
pub(crate) use params::FlameParams;

use crate::error::{KeyError, Result};
use crate::family::capabilities::Motion;
use crate::family::{Family, Frame, Importer, Params, Planned, Reads, Request, Scene};
use crate::raster::{Content, Size};
use estimator::MAX_REACH;
use film::Film;
use filter::MAX_FILTER_WIDTH;
use params::MAX_POINTS;
use std::sync::Arc;
use xform::MAX_XFORMS;

/// The CPU plots this many points in about the time that a driver takes to compile a flame's shaders.
const FEW_POINTS: u64 = 1 << 25;

/// An f32 places a point within a tenth of a bin, if that is at least this share of the point's distance from 0.
const LEAST_BIN: f64 = 1e-6;

pub(crate) static FAMILY: Family = Family {
    kinds: || vec![&FLAME],
    importers: &[Importer {
        reads: Reads::Entries { recognises: import::recognises, read: read_scene },
        is_embedded: false,
    }],
};

fn read_scene(text: &str, name: Option<&str>) -> Result<Scene> {
    let (import::Imported { params, size, warnings }, mut scene) =
        (import::read(text, name)?, Scene::new(&FLAME));
    (scene.params, scene.frame.size, scene.warnings) = (Box::new(params), size, warnings);
    Ok(scene)
}

impl FlameParams {
    fn is_too_close_for_f32(&self, size: Size) -> bool {
        let (centre, bins) =
            (self.genome.centre.unwrap_or_default(), size.width * self.smoothing.side());
        let distance = centre[0].abs().max(centre[1].abs());
        self.genome.span.is_some_and(|span| span / f64::from(bins) < LEAST_BIN * distance)
    }
}

impl Params for FlameParams {
    fn default_size(&self) -> Size {
        Size::new(1440, 1080)
    }

    fn content(&self, _: Size) -> Content {
        Content::Light { transparent: self.genome.tone.background.is_none() }
    }

    fn plan(&mut self, frame: &Frame, request: Request) -> Result<Planned> {
        *self = self.realised(frame.size);
        let film = Arc::new(Film::new(self, frame)?);
        let mut planned = Planned { animation: Some(film.clone()), ..film.still() };
        if request.context.gpu.is_some() && self.is_too_close_for_f32(frame.size) {
            let warning = "this view is too close for a GPU's 32-bit floats, and may look banded; use `backend = cpu`";
            planned.warnings.push(warning.into());
        }
        Ok(planned)
    }

    fn check(&self, size: Size) -> Result<(), KeyError> {
        let Self { genome, smoothing, .. } = self;
        if !genome.xforms.is_empty() && genome.xforms.iter().all(|xform| xform.weight == 0.0) {
            return Err(KeyError::out_of_range("xform", "no xform has a weight above 0"));
        } else if genome.xforms.len() + shot::symmetry_xforms(genome.symmetry).len() > MAX_XFORMS {
            let cause =
                format!("with its xforms, the flame has more than the limit of {MAX_XFORMS}");
            return Err(KeyError::out_of_range("symmetry", cause));
        } else if self.points_at(size) > MAX_POINTS {
            let cause =
                format!("at this size, it gives more than the limit of {MAX_POINTS} points");
            return Err(KeyError::out_of_range("density", cause));
        } else if smoothing.estimator_reach() > MAX_REACH {
            let cause =
                format!("with so many samples, it is limited to {}", MAX_REACH / smoothing.side());
            return Err(KeyError::out_of_range("estimator-radius", cause));
        } else if smoothing.filter_width() > MAX_FILTER_WIDTH {
            let cause = format!(
                "with so many samples, the filter is wider than the limit of {MAX_FILTER_WIDTH} bins"
            );
            return Err(KeyError::out_of_range("filter-radius", cause));
        }
        Ok(())
    }

    fn prefers_cpu(&self, size: Size) -> Option<&'static str> {
        let is_few =
            (self.points_at(size) <= FEW_POINTS).then_some("there are too few points to fill it");
        is_few.or(self.is_too_close_for_f32(size).then_some("the view is too close for its floats"))
    }

    fn motion(&self) -> Option<Motion> {
        let moving = self.morph.as_ref().map(|_| "morph").or(self.turn.map(|_| "turn"));
        Some(Motion::Loop { unseen_key: moving.filter(|_| self.phase.is_none()) })
    }

    #[cfg(feature = "explore")]
    fn steering(&mut self) -> Option<&mut dyn crate::family::steering::Steering> {
        Some(self)
    }

    fn bins_margin(&self) -> u32 {
        self.smoothing.margin()
    }
}
