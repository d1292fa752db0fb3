//! The typed builders of terrain and clouds.

use super::biome::Biome;
use super::clouds::CloudStyle;
use super::keys::{CLOUDS, TERRAIN};
use super::layers::Landform;
use super::look::TerrainLook;
use super::method::{Interpolation, TerrainMethod};
use super::paint::Paint;
use super::params::{Contours, TerrainParams};
use super::shape::SeaLevel;
use crate::colour::{Background, Palette};
use crate::families::landscape::camera_options;
use crate::family::{options, typed_scene, with_text};
use crate::numeric::noise::Noise;
use crate::raster::ExrChannels;
use std::path::PathBuf;

typed_scene! {
    /// A height field, by diamond-square until `method` chooses another.
    pub struct Terrain;
    pub struct TerrainBuilder;
    params: TerrainParams,
    kinds: [&*TERRAIN],
    start: | | &TERRAIN,
}

typed_scene! {
    /// A sky of clouds that tiles.
    pub struct Clouds;
    pub struct CloudsBuilder;
    params: TerrainParams,
    kinds: [&*CLOUDS],
    start: | | &CLOUDS,
}

with_text!(SeaLevel => |level| match level {
    SeaLevel::Height(height) => height.to_string(),
    SeaLevel::Percent(percent) => format!("{percent}%"),
});

with_text!(Contours => |contours| match contours {
    Contours::Auto => "auto".to_owned(),
    Contours::Every(interval) => interval.to_string(),
});

options!(for (Terrain, TerrainBuilder), (Clouds, CloudsBuilder) => {
    /// How the heights are made. The default is diamond-square, and for clouds Fourier synthesis.
    method: TerrainMethod = |params| params.generator.method;
    /// The Hurst exponent, from 0 to 2: displacement shrinks by 2^-H a level, so more is smoother. The
    /// default is 0.8, and for clouds 0.55. Faults always give 0.5.
    hurst: f64 = |params| params.effective_params().hurst;
    /// The seed of the random numbers. The default is 0.
    seed: u64 = |params| params.generator.seed;
    /// The distribution of displacements. The default is Gaussian.
    noise: Noise = |params| params.generator.noise;
    /// How new points are placed, for diamond-square and additions. The default is linear.
    interpolation: Interpolation = |params| params.generator.interpolation;
    /// How many times longer the features of Fourier synthesis are along `angle` than across it.
    anisotropy: f64 = |params| params.generator.anisotropy;
    /// The direction of the ranges, in degrees anticlockwise from the right.
    angle: f64 = |params| params.generator.angle;
});

options!(for (Terrain, TerrainBuilder) => {
    /// A file of heights to start from, in place of noise. Its size becomes the default one.
    heightmap: Option<PathBuf> = |params| params.heightmap.as_ref().map(|file| file.path.clone());
    /// Sets the options of a whole land at its real size. Any that is given as well overrides it.
    look: TerrainLook;
    /// The metres along the longer side. With this it is the same land at any size.
    extent: Option<f64> = |params| params.extent;
    /// The metres from the lowest ground to the highest. With an extent, `None` is an eighth of that.
    relief: Option<f64> = |params| params.relief;
    /// The broad plan that the noise is shaped into.
    landform: Option<Landform> = |params| params.landform;
    /// How far noise bends the land sideways, from 0, which is the default, to 1.
    warp: f64 = |params| params.generator.warp;
    /// The steps for which cliffs crumble into scree. The default is 0, and 40 are plenty.
    thermal: u32 = |params| params.thermal;
    /// The even steps that the land is cut into. The default is none.
    terraces: u32 = |params| params.beds.terraces;
    /// The beds of harder and softer rock that make cliffs and benches. The default is none.
    strata: u32 = |params| params.beds.strata;
    /// The points a side, 2^n + 1, on which a land in metres is eroded. The default is 1025.
    base_grid: u32 = |params| params.base_grid;
    /// The strength of the detail that is finer than that grid or than a heightmap, from 0 to 3. The default is 1.
    detail: f64 = |params| params.detail;
    /// What covers the land. With one, a camera also sees plants, air and clouds.
    biome: Option<Biome> = |params| params.biome;
    /// With a biome, the metres at which a camera stays above the ground.
    eye_height: Option<f64> = |params| params.eye_height;
    /// With a biome, the hour that places the sun, from 5.7 to 18.3.
    time: Option<f64> = |params| params.time;
    /// With a biome, the x, y and heading of a camera that the clouds part for. `None`, the default, is the scene's own.
    clearing: Option<[f64; 3]> = |params| params.clearing;
    /// How far a mesh may lie from the heights. With `None`, the default, it has every point.
    max_error: Option<f64> = |params| params.max_error;
    /// The channels of an EXR that hold the heights. The default is `Y`.
    exr_channels: ExrChannels = |params| params.exr_channels;
    /// Another way to give the Hurst exponent H, as 2^-H. It may not be given with `hurst`.
    roughness: f64;
    /// The first level's displacement, in the units of the heights. The default is 100.
    scale: f64 = |params| params.generator.scale;
    /// Whether it tiles seamlessly.
    wrap: bool = |params| params.generator.wrap;
    /// A grey PNG or JPEG that fixes the coarse levels. Black and white are -2 and 2 times the scale.
    guide: Option<PathBuf> = |params| params.guide.clone();
    /// The guide fixes a lattice of 2^levels cells a side. `None`, the default, is at most 5 levels.
    guide_levels: Option<u32> = |params| params.guide_levels;
    /// The lines of the fault method. The default is 20,000.
    faults: u32 = |params| params.generator.faults;
    /// The Hurst exponent of a second landscape to multiply by, with both scaled to 0..1.
    multiply: Option<f64> = |params| params.shaping.multiply;
    /// Makes the highest ground 2^ruggedness times as rough as the lowest. The default is 0.
    ruggedness: f64 = |params| params.shaping.ruggedness;
    /// Whether the heights are cubed, which flattens the lowlands and sharpens the peaks.
    valleys: bool = |params| params.shaping.valleys;
    /// Whether the middle is raised, and the whole edge sunk below 0.
    island: bool = |params| params.shaping.island;
    /// Floods what lies below a level.
    sea_level: Option<SeaLevel> = |params| params.shaping.sea_level;
    /// The steps for which rivers cut the land into valleys and ridges. The default is 0, and 50 are plenty.
    erode: u32 = |params| params.erosion.steps;
    /// An eroded river's slope falls as its drainage area to this power. The default is 0.45.
    concavity: f64 = |params| params.erosion.concavity;
    /// The contour lines of a map.
    contours: Option<Contours> = |params| params.contours;
    /// What a picture shows. The default is a shaded map.
    paint: Paint = |params| params.paint;
    /// The heights of black and white in 16-bit outputs. `None`, the default, holds the whole world.
    range: Option<[f64; 2]> = |params| params.range;
    /// The distance between points in the units of the heights, for normals and meshes. The default is 1.
    spacing: f64 = |params| params.spacing;
    /// The colours of the land from the shore to the peaks, in place of natural ones.
    palette: Option<Palette> = |params| params.palette.clone();
    /// Where the light comes from, in degrees anticlockwise from the right. The default is 135.
    light_angle: f64 = |params| params.light_angle;
    /// Repeats wrapped terrain so many times each way around the copy that a camera is over.
    tile: u32 = |params| params.view.tiles;
});

camera_options!((Terrain, TerrainBuilder));

fn style(params: &TerrainParams) -> CloudStyle {
    params.clouds.clone().unwrap_or_default()
}

options!(for (Clouds, CloudsBuilder) => {
    /// The share of the sky that is cloud. The default is 0.45.
    cover: f64 = |params| style(params).cover;
    /// From 0 for crisp edges to 1 for mist. The default is 0.4.
    softness: f64 = |params| style(params).softness;
    /// What is behind the clouds. The default is a blue sky.
    background: Background = |params| Background::of(style(params).background);
});
