//! The settings of terrain and clouds, and which of them go together.

use super::biome::Biome;
use super::clouds::CloudStyle;
use super::erosion::{self, Erosion};
use super::layers::Landform;
use super::method::{GeneratorParams, Interpolation, TerrainMethod};
use super::paint::Paint;
use super::shape::Shaping;
use super::terraces::Beds;
use crate::colour::Palette;
use crate::error::{KeyError, Result};
use crate::families::landscape::{MAX_SIDE, Projection, ViewParams};
use crate::io::Outline;
use crate::numeric::noise::Noise;
use crate::raster::{ExrChannels, Size};
use std::path::PathBuf;

const DEFAULT_HURST: f64 = 0.8;
pub const DEFAULT_FAULTS: u32 = 20_000;
pub const DEFAULT_LIGHT: f64 = 135.0;
pub const DEFAULT_CONCAVITY: f64 = 0.45;

/// The points along a side of a map, of the land that a camera sees, and of the grid that a layered land is made on.
pub const DEFAULT_SIDE: u32 = 1025;

/// How far apart the contour lines of a map are.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Contours {
    /// At a round interval that gives about 16 between the shore and the peaks.
    Auto,
    /// At this interval of height.
    Every(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub struct HeightmapFile {
    pub path: PathBuf,
    /// `None` if the file could not be read, which planning then reports.
    pub outline: Option<Outline>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TerrainParams {
    pub heightmap: Option<HeightmapFile>,
    /// In metres: the longer side, and the lowest ground to the highest.
    pub extent: Option<f64>,
    pub relief: Option<f64>,
    pub landform: Option<Landform>,
    pub beds: Beds,
    /// The steps of thermal erosion.
    pub thermal: u32,
    /// The points along the longer side of a layered land's own grid, and the strength of the levels beyond it.
    pub base_grid: u32,
    pub detail: f64,
    pub biome: Option<Biome>,
    /// In metres above the ground, and in hours.
    pub eye_height: Option<f64>,
    pub time: Option<f64>,
    /// The x, y and heading of the camera that the clouds part for, if it is not the scene's.
    pub clearing: Option<[f64; 3]>,
    pub max_error: Option<f64>,
    pub exr_channels: ExrChannels,
    pub generator: GeneratorParams,
    pub guide: Option<PathBuf>,
    pub guide_levels: Option<u32>,
    pub shaping: Shaping,
    pub erosion: Erosion,
    pub paint: Paint,
    pub contours: Option<Contours>,
    pub view: ViewParams,
    /// Makes it a sky rather than land.
    pub clouds: Option<CloudStyle>,
    /// The heights of the ends of a quantised output; `None` holds the whole world.
    pub range: Option<[f64; 2]>,
    /// The distance between points, in the units of the heights.
    pub spacing: f64,
    pub palette: Option<Palette>,
    pub light_angle: f64,
}

impl Default for TerrainParams {
    fn default() -> Self {
        let generator = GeneratorParams {
            method: TerrainMethod::DiamondSquare,
            hurst: DEFAULT_HURST,
            scale: 100.0,
            seed: 0,
            wrap: false,
            noise: Noise::Gaussian,
            interpolation: Interpolation::Linear,
            faults: DEFAULT_FAULTS,
            anisotropy: 1.0,
            angle: 0.0,
            warp: 0.0,
        };
        Self {
            heightmap: None,
            extent: None,
            relief: None,
            landform: None,
            beds: Beds::default(),
            thermal: 0,
            base_grid: DEFAULT_SIDE,
            detail: 1.0,
            biome: None,
            eye_height: None,
            clearing: None,
            time: None,
            max_error: None,
            exr_channels: ExrChannels::Y,
            generator,
            guide: None,
            guide_levels: None,
            shaping: Shaping::default(),
            erosion: Erosion { steps: 0, concavity: DEFAULT_CONCAVITY },
            paint: Paint::Map,
            contours: None,
            view: ViewParams::default(),
            clouds: None,
            range: None,
            spacing: 1.0,
            palette: None,
            light_angle: DEFAULT_LIGHT,
        }
    }
}

impl AsRef<ViewParams> for TerrainParams {
    fn as_ref(&self) -> &ViewParams {
        &self.view
    }
}

impl TerrainParams {
    /// Wrapped terrain that is painted as a sky.
    pub fn clouds() -> Self {
        let mut params = Self { clouds: Some(CloudStyle::default()), ..Self::default() };
        (params.generator.method, params.generator.wrap) = (TerrainMethod::Fourier, true);
        params.generator.hurst = 0.55;
        params
    }

    /// If a camera looks at it, the settings and size of the map that it sees.
    pub fn seen_from_above(&self) -> Option<(Self, Size)> {
        let flat = || Self { view: ViewParams::default(), ..self.clone() };
        let Size { width, height } = self.default_grid();
        let steps = (width.max(height) - 1).div_ceil(MAX_SIDE - 1);
        let grid = Size::new((width - 1) / steps + 1, (height - 1) / steps + 1);
        (!self.view.is_flat()).then(|| (flat(), self.view.grid.unwrap_or(grid)))
    }

    /// That of a heightmap is its own.
    pub fn default_grid(&self) -> Size {
        self.heightmap
            .as_ref()
            .and_then(|file| file.outline)
            .map_or(Size::new(DEFAULT_SIDE, DEFAULT_SIDE), |outline| outline.size)
    }

    /// Whether a camera sees plants, air and clouds, which a biome brings.
    pub fn shows_nature(&self) -> bool {
        self.biome.is_some() && self.view.projection == Projection::Perspective
    }

    /// The textures of a biome are filtered, so it needs fewer by default.
    pub fn effective_samples(&self) -> u32 {
        self.view.samples.or(self.shows_nature().then_some(2)).unwrap_or(self.view.samples())
    }

    /// The same, with the defaults for all that leaves the heights of an image of this size alone.
    pub fn of_the_heights(&self, size: Size) -> Self {
        Self {
            heightmap: self.heightmap.clone(),
            extent: self.is_sized().then(|| self.extent_at(size)),
            generator: self.generator.clone(),
            guide: self.guide.clone(),
            shaping: self.shaping.clone(),
            // Any biome makes it layered.
            biome: self.biome.and(Some(Biome::Alpine)),
            relief: self.relief,
            landform: self.landform,
            beds: self.beds,
            thermal: self.thermal,
            base_grid: self.base_grid,
            detail: self.detail,
            guide_levels: self.guide_levels,
            erosion: self.erosion,
            ..Self::default()
        }
    }

    /// The Hurst exponent of faults is not a setting.
    pub fn effective_params(&self) -> GeneratorParams {
        let hurst =
            if self.generator.method == TerrainMethod::Fault { 0.5 } else { self.generator.hurst };
        GeneratorParams { hurst, ..self.generator.clone() }
    }

    /// Refuses a setting that the method would ignore.
    pub fn check_method(&self, size: Size) -> Result<(), KeyError> {
        let GeneratorParams {
            method, hurst, wrap, noise, interpolation, faults, anisotropy, ..
        } = self.generator;
        let is = |methods: &[TerrainMethod]| methods.contains(&method);
        let (erodes, is_flat) = (self.erosion.steps > 0 && !self.is_sized(), self.view.is_flat());
        // Clouds, and a look's landform, bring an exponent with them.
        let has_own_hurst =
            hurst != DEFAULT_HURST && self.clouds.is_none() && self.landform.is_none();

        let misfits = [
            (
                erodes && is_flat && size.rect().area() > erosion::MAX_POINTS,
                "erode",
                "erosion works on the whole land at once, and is limited to 8193x8193 points",
            ),
            (
                erodes && size.width.min(size.height) < 4 && is_flat
                    || erodes && self.view.grid.is_some_and(|grid| grid.width.min(grid.height) < 4),
                "erode",
                "the land must have at least 4 points a side",
            ),
            (
                self.erosion.steps == 0 && self.paint == Paint::Rivers,
                "paint",
                "rivers come from `erode`",
            ),
            (
                self.erosion.steps == 0
                    && self.thermal == 0
                    && self.landform != Some(Landform::Dunes)
                    && self.paint == Paint::Sediment,
                "paint",
                "sediment comes from `erode` or `thermal`",
            ),
            (
                self.beds.terraces > 0 && self.beds.strata > 0,
                "terraces",
                "they cannot be combined with `strata`; set one to 0",
            ),
            (self.heightmap.is_some() && wrap, "wrap", "a `heightmap` has edges"),
            (
                noise != Noise::Gaussian && method.is_folded(),
                "noise",
                "ridged and billowed have their own",
            ),
            (!is_flat && self.paint != Paint::Map, "paint", "it is for `view = map`"),
            (!is_flat && self.contours.is_some(), "contours", "they are for `view = map`"),
            (is_flat && self.view.samples() > 1, "samples", "a map has one for each point"),
            (
                noise.is_constant() && is(&[TerrainMethod::SquareSquare, TerrainMethod::Hexagon]),
                "noise",
                "this method moves every point, so a constant leaves it flat",
            ),
            (
                interpolation == Interpolation::Cubic
                    && !is(&[TerrainMethod::DiamondSquare, TerrainMethod::Additions]),
                "interpolation",
                "cubic is for diamond-square and additions",
            ),
            (
                self.guide.is_some() && !method.subdivides(),
                "guide",
                "it needs a method that subdivides, such as diamond-square",
            ),
            (
                noise != Noise::Gaussian && is(&[TerrainMethod::Fourier, TerrainMethod::Fault]),
                "noise",
                "fourier and fault have their own",
            ),
            (
                noise != Noise::Gaussian && is(&[TerrainMethod::Takagi]),
                "noise",
                "takagi raises every midpoint alike",
            ),
            (
                is(&[TerrainMethod::Takagi]) && wrap,
                "method",
                "Mount Takagi stands alone, and cannot wrap or tile",
            ),
            (
                anisotropy != 1.0 && !is(&[TerrainMethod::Fourier]),
                "anisotropy",
                "it is for the fourier method",
            ),
            (
                faults != DEFAULT_FAULTS && !is(&[TerrainMethod::Fault]),
                "faults",
                "they are for the fault method",
            ),
            (
                is(&[TerrainMethod::Fault]) && has_own_hurst && hurst != 0.5,
                "hurst",
                "faults always give 0.5",
            ),
            (
                is(&[TerrainMethod::Fault]) && wrap,
                "method",
                "straight faults cannot wrap or tile; try patches",
            ),
        ];
        let misfit = misfits.into_iter().find(|&(is_misfit, ..)| is_misfit);
        misfit.map_or(Ok(()), |(_, key, cause)| Err(KeyError::conflict(key, cause)))
    }
}
