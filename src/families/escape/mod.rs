//! Escape time: Mandelbrot and Julia sets and their kin, at any depth.
//!
//! A pixel's value is the first step at which its orbit under a formula, such as z -> z² + c, passes
//! the escape radius. Shallow views are iterated directly. Deep ones use perturbation with rebasing,
//! series approximation and bilinear approximation (BLA), each within an error bound, so that a count is
//! the exact count of some point within a stated fraction of a pixel; see [`Precision`].
//!
//! ```
//! use romanesco::families::escape::Mandelbrot;
//!
//! let view = Mandelbrot::builder()
//!     .re("-0.743643887037158704752191506114774")
//!     .im("0.131825904205311970493132056385139")
//!     .zoom("1e25")
//!     .iterations(50_000)
//!     .palette("glacier")
//!     .build()?;
//! assert_eq!(view.re().to_string(), "-0.743643887037158704752191506114774");
//! assert_eq!(view.escape_radius(), 256.0);
//! # Ok::<(), romanesco::Error>(())
//! ```

mod atlas;
mod axes;
mod backward;
mod bla;
mod blankness;
mod boundary;
mod builder;
mod colour_fit;
mod coordinates;
pub(crate) mod cpu;
mod cycles;
mod direct;
pub(crate) mod exact;
mod exponential_map;
mod film;
pub(crate) mod find;
mod formula;
mod framing;
pub(crate) mod gpu;
mod host_source;
mod idle;
mod import;
mod job;
mod keys;
mod keys_of_colours;
mod keys_of_formulas;
mod layers;
mod location;
mod looks;
mod measures;
mod orbit;
mod orbit_checkpoint;
mod orbit_points;
mod orbit_state;
mod orbit_words;
mod overlay;
mod paint;
mod params;
mod places;
mod plan;
mod probe;
mod reference;
mod relief;
mod renormalisation;
mod repaint;
pub(crate) mod sampling;
mod series;
mod settings_text;
#[cfg(feature = "explore")]
pub(crate) mod steering;
mod style;
mod tracer;
pub(crate) mod trajectory;
pub(crate) mod typed;
mod verification;
mod view;
mod waypoint;
mod zoom_colours;

pub use crate::raster::OrbitChannel;
pub use builder::{Atlas, AtlasBuilder, Julia, JuliaBuilder, Mandelbrot, MandelbrotBuilder};
pub use formula::{FormulaName, Stop};
pub use looks::Look;
pub use measures::Trap;
pub use params::JuliaMethod;
pub use places::Place;
pub use style::{Colouring, InteriorColouring};

pub(crate) use colour_fit::ColourFit;
pub(crate) use coordinates::read_zoom;
pub(crate) use job::EscapeJob;
pub(crate) use keys::{ATLAS, JULIA, MANDELBROT};
pub(crate) use location::Location;
#[cfg(test)]
pub(crate) use orbit::Layout;
pub(crate) use paint::Painter;
pub(crate) use params::EscapeParams;
pub(crate) use plan::{EscapePlan, Shortcut};
pub(crate) use style::Style;
pub(crate) use view::rounded_view;

use crate::error::{KeyError, Result};
use crate::family::capabilities::{Motion, ZoomWaypoints};
use crate::family::{Family, Frame, Importer, Params, Planned, Reads, Request, too_few_samples};
use crate::io::has_location;
use crate::methods::chaos::plan_game;
use crate::numeric::Precision;
use crate::raster::{Content, Size};
use atlas::plan_atlas;
use backward::backward_game;
use boundary::plan_boundary;
use film::FilmWaypoint;
use formula::Formula;
use framing::{Framing, crop_warning};
use import::{fractint, fraktaler, kfr, rust_fractal};
use overlay::overlay_orbit;
use relief::plan_relief;
use repaint::{missing_channels, plan_from_raw_file};
use std::path::Path;
use std::sync::Arc;
use view::View;

pub(crate) static FAMILY: Family = Family {
    kinds: || vec![&MANDELBROT, &JULIA, &ATLAS],
    importers: &[
        Importer {
            reads: Reads::Entries { recognises: fractint::recognises, read: fractint::read },
            is_embedded: false,
        },
        Importer {
            reads: Reads::Text { recognises: has_location, read: kfr::read },
            is_embedded: true,
        },
        Importer {
            reads: Reads::Toml { recognises: fraktaler::recognises, read: fraktaler::read },
            is_embedded: true,
        },
        Importer {
            reads: Reads::Toml { recognises: rust_fractal::recognises, read: rust_fractal::read },
            is_embedded: false,
        },
    ],
};

impl EscapeParams {
    fn plan_by_method(&mut self, frame: &Frame, request: Request) -> Result<Planned> {
        let (size, context) = (frame.size, request.context);
        if !self.view.is_flat() {
            return plan_relief(self, size, request);
        } else if self.method == JuliaMethod::Backward {
            let game = backward_game(&self.location, size, self.scatter.seed)?;
            let look = (&self.scatter, &self.style.palette, Some(self.view.samples()));
            return plan_game(game, look, frame, context);
        } else if let Some(planned) = plan_from_raw_file(self, frame, request) {
            return Ok(planned);
        }
        let job = Arc::new(EscapeJob::new(self, size, request)?);
        match (&self.atlas, &self.z) {
            (Some(atlas), _) => plan_atlas(job, atlas, context),
            (_, Some(z)) => overlay_orbit(job, z, context),
            _ if self.method == JuliaMethod::Boundary => plan_boundary(job, context),
            _ => Ok(job.planned()),
        }
    }
}

impl Params for EscapeParams {
    fn default_size(&self) -> Size {
        Size::new(1920, 1080)
    }

    fn content(&self, _: Size) -> Content {
        self.view.content().unwrap_or(match self.method {
            JuliaMethod::Escape => Content::EscapeTimes {
                iterations: self.location.iterations.unwrap_or(0),
                orbit: self.measures().channels,
            },
            _ => Content::Hits { transparent: self.scatter.style.background.is_none() },
        })
    }

    fn plan(&mut self, frame: &Frame, request: Request) -> Result<Planned> {
        let crop = crop_warning(&self.location, self.framing, self.map_size(frame.size));
        // The planned scene keeps the warning, and must not get it again.
        self.framing = Framing::Chosen;
        let missing = missing_channels(self, frame, request);
        let mut planned = self.plan_by_method(frame, request)?;
        planned.warnings.extend(missing);
        let on_cpu = self.needs_the_cpu().filter(|_| request.context.gpu.is_some());
        planned.warnings.extend(crop.into_iter().chain(on_cpu.map(str::to_owned)));
        Ok(planned)
    }

    fn check(&self, _: Size) -> Result<(), KeyError> {
        let Location { ref formula, ref c, escape_radius, stretch, .. } = self.location;
        let built_in = self.location.built_in();
        if built_in.is_none() || !formula.params.is_empty() {
            self.location.recurrence()?;
        }
        let (is_backward, [_, most]) =
            (self.method == JuliaMethod::Backward, formula.escape_radii(c.is_some()));
        let c_size = c.as_ref().map_or(0.0, |[re, im]| libm::hypot(re.to_f64(), im.to_f64()));
        let is_function =
            matches!(formula.name, FormulaName::Sin | FormulaName::Cos | FormulaName::Exp);
        let (key, cause) = if is_function && formula.power() != 2 {
            ("power", "sin, cos and exp have none")
        } else if escape_radius > most {
            ("escape-radius", &*format!("for this formula the limit is {most}"))
        } else if !is_backward
            && built_in.is_some_and(Formula::escapes_for_good)
            && c_size > escape_radius
        {
            ("escape-radius", "it must be at least |c|, or orbits can come back")
        } else if is_backward
            && (!built_in.is_some_and(Formula::can_iterate_backward) || stretch[0] != 1.0)
        {
            ("method", "backward is for z^2 + c without stretch; boundary draws any Julia set")
        } else if self.method != JuliaMethod::Escape && self.z.is_some() {
            ("z", "an orbit is only drawn over escape times")
        } else if !self.is_plain() && !self.view.is_flat() {
            ("view", "only escape times can be seen as a landscape")
        } else if self.is_exponential_map
            && !(self.is_plain() && self.view.is_flat() && !self.has_auto_samples)
        {
            ("exponential-map", "it is for a plain map of escape times, with a number of samples")
        } else if self.style.has_layers() && !self.view.is_flat() {
            (
                "view",
                "a landscape takes no layers, and only the colourings smooth, bands and distance",
            )
        } else if self.has_auto_samples && !self.view.is_flat() {
            ("samples", "auto is for `view = map`; a landscape needs a number")
        } else if self.has_auto_samples && self.method != JuliaMethod::Escape {
            ("samples", "auto is for `method = escape`")
        } else {
            return self.view.check(false);
        };
        Err(KeyError::conflict(key, cause))
    }

    fn input_images(&self) -> Vec<&Path> {
        Vec::from_iter(self.view.input_image())
    }

    fn needs_f64(&self, size: Size, precision: Option<Precision>) -> Option<&'static str> {
        // The land of a relief is made on the CPU.
        if !self.view.is_flat() || self.method == JuliaMethod::Backward {
            return None;
        } else if precision == Some(Precision::F64) {
            return Some("`precision = f64`");
        }
        gpu::needs_f64(&View::new(&self.location, size).measuring(self.measures()))
    }

    fn prefers_cpu(&self, size: Size) -> Option<&'static str> {
        match (&self.atlas, self.method) {
            (Some(atlas), _) if atlas.insets.is_empty() => {
                Some("each tile is too small to fill it")
            }
            (_, JuliaMethod::Backward) => self.scatter.prefers_cpu(size),
            _ => self.needs_the_cpu().or(too_few_samples(size, self.sampling().typical())),
        }
    }

    fn iteration_limit(&self) -> Option<u64> {
        self.location.iterations.filter(|_| self.method != JuliaMethod::Backward)
    }

    fn motion(&self) -> Option<Motion> {
        match self.view.is_flat() {
            true => (self.is_plain() && !self.is_exponential_map)
                .then(|| Motion::Zoom(self.location.zoom.clone())),
            false => Some(Motion::Flight),
        }
    }

    #[cfg(feature = "explore")]
    fn steering(&mut self) -> Option<&mut dyn crate::family::steering::Steering> {
        let has_insets = self.atlas.is_some() && !self.is_mosaic();
        (self.view.is_flat() && !self.is_exponential_map && !has_insets).then_some(self)
    }

    fn zoom_waypoints(&self) -> ZoomWaypoints {
        ZoomWaypoints {
            zooms: self
                .waypoints
                .iter()
                .filter_map(|own| Some((own.percent / 100.0, own.zoom.clone()?)))
                .collect(),
            changes_every_frame: self.waypoints.iter().any(FilmWaypoint::changes_every_frame),
        }
    }
}
