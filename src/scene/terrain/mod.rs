//! The settings of `terrain`, and which of them go together.

mod keys;

use super::ViewScene;
use crate::error::{Error, Result};
use crate::math::{Paint, Size};
use crate::output::Heights;
use crate::paint::{Palette, clouds};
use crate::terrain::erosion::{self, Erosion};
use crate::terrain::{Method, Noise, Params, Shaping};
use std::path::PathBuf;

const DEFAULT_HURST: f64 = 0.8;
const DEFAULT_FAULTS: u32 = 20_000;
const DEFAULT_LIGHT: f64 = 135.0;
const DEFAULT_CONCAVITY: f64 = 0.45;

#[derive(Clone, Debug, PartialEq)]
pub struct TerrainScene {
    pub params: Params,
    pub guide: Option<PathBuf>,
    pub guide_levels: Option<u32>,
    pub shaping: Shaping,
    pub erosion: Erosion,
    pub paint: Paint,
    /// The height between contour lines, if there are any; `Some(None)` is fitted.
    pub contours: Option<Option<f64>>,
    pub view: ViewScene,
    /// Makes it a sky rather than land.
    pub clouds: Option<clouds::Style>,
    /// The heights of the ends of a quantised output; `None` holds the whole world.
    pub range: Option<[f64; 2]>,
    /// The distance between points, in the units of the heights.
    pub spacing: f64,
    pub palette: Option<Palette>,
    pub light_angle: f64,
}

impl Default for TerrainScene {
    fn default() -> Self {
        let params = Params {
            method: Method::DiamondSquare,
            hurst: DEFAULT_HURST,
            scale: 100.0,
            seed: 0,
            wrap: false,
            noise: Noise::Gaussian,
            cubic: false,
            faults: DEFAULT_FAULTS,
            anisotropy: 1.0,
            angle: 0.0,
        };
        Self {
            params,
            guide: None,
            guide_levels: None,
            shaping: Shaping::default(),
            erosion: Erosion { steps: 0, concavity: DEFAULT_CONCAVITY },
            paint: Paint::Map,
            contours: None,
            view: ViewScene::default(),
            clouds: None,
            range: None,
            spacing: 1.0,
            palette: None,
            light_angle: DEFAULT_LIGHT,
        }
    }
}

impl TerrainScene {
    /// What an output needs to know about the heights of an image of this size, but for their range.
    pub fn heights(&self, size: Size) -> Heights {
        let sky = |style: &clouds::Style| Paint::Clouds { transparent: style.background.is_none() };
        let picture = self.clouds.as_ref().map_or(self.paint, sky);
        Heights { range: [0.0; 2], spacing: self.spacing as f32, rows: size.height, picture }
    }

    pub fn default_size(&self) -> Size {
        if self.view.is_flat() { Size::new(1025, 1025) } else { Size::new(1920, 1080) }
    }

    /// The Hurst exponent of faults is not a setting.
    pub fn effective_params(&self) -> Params {
        let hurst = if self.params.method == Method::Fault { 0.5 } else { self.params.hurst };
        Params { hurst, ..self.params.clone() }
    }

    /// Refuses a setting that the method would ignore.
    pub fn check(&self, size: Size) -> Result<()> {
        let Params { method, hurst, wrap, noise, cubic, faults, anisotropy, .. } = self.params;
        let is = |methods: &[Method]| methods.contains(&method);
        let (erodes, is_flat) = (self.erosion.steps > 0, self.view.is_flat());
        self.view.check(wrap)?;
        let misfits = [
            (
                erodes && is_flat && size.rect().area() > erosion::MAX_POINTS,
                "erode: erosion works on the whole land at once, and is limited to 8193x8193 points",
            ),
            (
                erodes && size.width.min(size.height) < 4 && is_flat
                    || erodes && self.view.grid.is_some_and(|grid| grid.width.min(grid.height) < 4),
                "erode: the land must have at least 4 points a side",
            ),
            (
                !erodes && matches!(self.paint, Paint::Flow | Paint::Rivers),
                "paint: flow and rivers come from --erode",
            ),
            (
                !is_flat && (self.paint != Paint::Map || self.contours.is_some()),
                "paint and contours are for --view map",
            ),
            (is_flat && self.view.samples() > 1, "samples: a map has one for each point"),
            (
                noise.is_constant() && is(&[Method::SquareSquare, Method::Hexagon]),
                "noise: this method moves every point, so a constant leaves it flat",
            ),
            (
                cubic && !is(&[Method::DiamondSquare, Method::Additions]),
                "interpolation: cubic is for diamond-square and additions",
            ),
            (
                self.guide.is_some() && !method.subdivides(),
                "guide: it needs a method that subdivides, such as diamond-square",
            ),
            (
                noise != Noise::Gaussian && is(&[Method::Fourier, Method::Fault]),
                "noise: fourier and fault have their own",
            ),
            (
                anisotropy != 1.0 && !is(&[Method::Fourier]),
                "anisotropy: it is for the fourier method",
            ),
            (
                faults != DEFAULT_FAULTS && !is(&[Method::Fault]),
                "faults: they are for the fault method",
            ),
            (
                is(&[Method::Fault])
                    && hurst != DEFAULT_HURST
                    && hurst != 0.5
                    && self.clouds.is_none(),
                "hurst: faults always give 0.5",
            ),
            (
                is(&[Method::Fault]) && wrap,
                "method: straight faults cannot wrap or tile; try patches",
            ),
        ];
        misfits
            .iter()
            .find(|(misfit, _)| *misfit)
            .map_or(Ok(()), |(_, message)| Err(Error::input(*message)))
    }
}
