//! The settings of the Mandelbrot set, of Julia sets, and of the atlas.

use super::axes::MAX_AXES_ZOOM;
use super::film::FilmWaypoint;
use super::formula::{FormulaChoice, FormulaName};
use super::framing::Framing;
use super::location::Location;
use super::measures::Measures;
use super::sampling::Sampling;
use super::style::Style;
use crate::choice::choices;
use crate::colour::Palette;
use crate::error::{Error, Result};
use crate::families::landscape::ViewParams;
use crate::family::Scene;
use crate::methods::chaos::ScatterParams;
use crate::numeric::Decimal;
use crate::raster::Size;

pub const DEFAULT_ORBIT_STEPS: u32 = 40;

/// The points of the land that a camera sees, unless `grid` is given.
const DEFAULT_GRID: Size = Size::new(1537, 1025);

choices! {
    /// How a Julia set is drawn.
    pub enum JuliaMethod {
        /// By the escape time of each pixel.
        Escape = "escape",
        /// By inverse iteration: points scattered by z -> ±sqrt(z - c).
        Backward = "backward",
        /// As the edge of the filled set.
        Boundary = "boundary",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct EscapeParams {
    pub location: Location,
    pub framing: Framing,
    pub style: Style,
    /// Its channels are those that raw outputs get besides the ones that the colours use.
    pub measured: Measures,
    pub is_exponential_map: bool,
    /// For a zoom video, in the order of their times.
    pub waypoints: Vec<FilmWaypoint>,
    pub view: ViewParams,
    /// In place of the view's number of samples.
    pub has_auto_samples: bool,
    pub method: JuliaMethod,
    /// For inverse iteration. Its seed is also that of a random palette.
    pub scatter: ScatterParams,
    /// The start and length of an orbit to draw over it.
    pub z: Option<[Decimal; 2]>,
    pub steps: u32,
    /// The orbit has axes, and numbers on its steps.
    pub has_axes: bool,
    pub atlas: Option<AtlasParams>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct AtlasParams {
    pub columns: u32,
    /// With none it is a mosaic.
    pub insets: Vec<[Decimal; 2]>,
}

impl Default for AtlasParams {
    fn default() -> Self {
        Self { columns: 32, insets: Vec::new() }
    }
}

impl EscapeParams {
    pub fn new(is_julia: bool) -> Self {
        let mut style = Style::default();
        if is_julia {
            style.palette = Palette::built_in("sunset").unwrap_or_default();
        }
        Self {
            location: Location::home(FormulaChoice::named(FormulaName::Mandelbrot), is_julia),
            framing: Framing::Default,
            style,
            measured: Measures::default(),
            is_exponential_map: false,
            waypoints: Vec::new(),
            view: ViewParams::default(),
            has_auto_samples: false,
            method: JuliaMethod::Escape,
            scatter: ScatterParams::default(),
            z: None,
            steps: DEFAULT_ORBIT_STEPS,
            has_axes: false,
            atlas: None,
        }
    }

    /// For work that needs an escape-time scene.
    pub fn of(scene: &Scene) -> Result<&Self> {
        scene.params().ok_or_else(|| Error::input("this is not an escape-time scene"))
    }

    /// Whether it shows escape times and nothing else.
    pub fn is_plain(&self) -> bool {
        self.method == JuliaMethod::Escape && self.z.is_none() && self.atlas.is_none()
    }

    /// With every channel that its picture or its raw values need.
    pub fn measures(&self) -> Measures {
        let channels = self.measured.channels.iter().chain(self.style.channels());
        let has_channels = self.method == JuliaMethod::Escape && self.view.is_flat();
        Measures { channels: channels.filter(|_| has_channels).collect(), ..self.measured }
    }

    /// Why no GPU can compute it, if that is so.
    pub fn needs_the_cpu(&self) -> Option<&'static str> {
        let is_built_in =
            || self.location.built_in().is_some() && self.measures().channels.is_empty();
        match () {
            _ if self.is_exponential_map => Some("an exponential map is computed on the CPU"),
            _ if self.has_auto_samples && self.style.has_layers() && is_built_in() => {
                Some("these layers with `samples = auto` are computed on the CPU")
            }
            _ => None,
        }
    }

    pub fn is_mosaic(&self) -> bool {
        self.atlas.as_ref().is_some_and(|atlas| atlas.insets.is_empty())
    }

    pub fn can_have_axes(&self) -> bool {
        self.location.zoom.to_f64() <= MAX_AXES_ZOOM
    }

    /// Whether the palette colours a landscape. Every scene file names a palette, so the defaults must
    /// stand for natural colours.
    pub fn has_own_colours(&self) -> bool {
        let colours =
            |style: &Style| (style.palette.clone(), style.colouring, style.cycles(), style.offset);
        colours(&self.style) != colours(&Self::new(self.location.c.is_some()).style)
    }

    /// The size of the map of the plane, in a picture of this size.
    pub fn map_size(&self, picture: Size) -> Size {
        if self.view.is_flat() { picture } else { self.view.grid.unwrap_or(DEFAULT_GRID) }
    }

    pub fn sampling(&self) -> Sampling {
        if self.has_auto_samples { Sampling::Auto } else { Sampling::Fixed(self.view.samples()) }
    }

    pub fn set_sampling(&mut self, sampling: Sampling) {
        self.has_auto_samples = sampling == Sampling::Auto;
        match sampling {
            Sampling::Fixed(samples) => self.view.set_samples(samples),
            Sampling::Auto => self.view.samples = None,
        }
    }

    /// If a camera looks at it, the settings and size of the map that it sees.
    pub fn seen_from_above(&self) -> Option<(Self, Size)> {
        let flat = || Self {
            view: ViewParams::default(),
            style: Style::default(),
            measured: Measures::default(),
            ..self.clone()
        };
        (!self.view.is_flat()).then(|| (flat(), self.view.grid.unwrap_or(DEFAULT_GRID)))
    }

    pub fn effective_samples(&self) -> u32 {
        self.view.samples()
    }
}

impl AsRef<ViewParams> for EscapeParams {
    fn as_ref(&self) -> &ViewParams {
        &self.view
    }
}
