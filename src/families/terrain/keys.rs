//! The keys of `terrain` and `clouds`.

use super::clouds::CloudStyle;
use super::idle::{with_idle_cloud_keys, with_idle_terrain_keys};
use super::look::TerrainLook;
use super::method::{GeneratorParams, Interpolation, TerrainMethod};
use super::paint::Paint;
use super::params::{
    Contours, DEFAULT_CONCAVITY, DEFAULT_FAULTS, DEFAULT_LIGHT, DEFAULT_SIDE, HeightmapFile,
    TerrainParams,
};
use super::shape::SeaLevel;
use crate::choice::Choice;
use crate::error::{Parsed, ValueError, quoted};
use crate::families::landscape::ViewParams;
use crate::family::{Key, Kind, Lens, Syntax, joined, lens, nested, only};
use crate::io::{Outline, values};
use crate::numeric::noise::Noise;
use crate::raster::ExrChannels;
use std::sync::LazyLock;

const MAX_HEIGHT: f64 = 1e12;

pub static TERRAIN: LazyLock<Kind> = LazyLock::new(|| {
    let help = ["Make a height field", "--hurst 0.8 --seed 7 --island -o map.png -o heights.r16"];
    let keys = Key::seeding_palette(TerrainParams::keys(), |params| {
        params.palette.iter_mut().for_each(|palette| palette.reseed(params.generator.seed));
    });
    let kind = Kind::new("terrain", help, TerrainParams::default(), keys);
    with_idle_terrain_keys(kind)
});

pub static CLOUDS: LazyLock<Kind> = LazyLock::new(|| {
    let help =
        ["Make a sky of clouds that tiles", "--cover 0.6 --background transparent -o sky.png"];
    let names = ["method", "hurst", "seed", "noise", "interpolation", "anisotropy", "angle"];
    let mut shared = only(&names, TerrainParams::keys());
    shared[0].info.help =
        "Any method of terrain but fault and takagi, which cannot tile [default: fourier]";
    const MISSING: &str = "clouds have a style";
    let style = Lens::<TerrainParams, _> {
        get: |params| params.clouds.as_ref().expect(MISSING),
        get_mut: |params| params.clouds.as_mut().expect(MISSING),
    };
    let keys = joined([nested(style, CloudStyle::keys()), shared]);
    with_idle_cloud_keys(Kind::new("clouds", help, TerrainParams::clouds(), keys))
});

pub fn read_sea_level(text: &str) -> Parsed<SeaLevel> {
    match text.strip_suffix('%') {
        Some(percent) => values::number(percent, 0.0..=100.0).map(SeaLevel::Percent),
        None => values::number(text, -MAX_HEIGHT..=MAX_HEIGHT).map(SeaLevel::Height),
    }
}

fn sea_level() -> Syntax<SeaLevel> {
    Syntax::new("HEIGHT|N%", read_sea_level, |level| match *level {
        SeaLevel::Height(height) => toml::Value::from(height),
        SeaLevel::Percent(percent) => format!("{percent}%").into(),
    })
}

fn contours() -> Syntax<Contours> {
    let read = |text: &str| match text.eq_ignore_ascii_case("auto") {
        true => Ok(Contours::Auto),
        false => values::number(text, 1e-12..=MAX_HEIGHT).map(Contours::Every),
    };
    let write = |contours: &Contours| match *contours {
        Contours::Auto => toml::Value::from("auto"),
        Contours::Every(interval) => interval.into(),
    };
    Syntax::new("HEIGHT|auto|none", read, write).alone_meaning("auto")
}

fn read_range(text: &str) -> Parsed<[f64; 2]> {
    let [low, high] = values::numbers(text, "LO,HI", -MAX_HEIGHT..=MAX_HEIGHT)?;
    if (low as f32) < high as f32 {
        Ok([low, high])
    } else {
        Err(ValueError::out_of_range(format!("{} does not rise", quoted(text))))
    }
}

fn read_base_grid(text: &str) -> Parsed<u32> {
    match values::whole(text, 65..=8193_u32)? {
        points if (points - 1).is_power_of_two() => Ok(points),
        points => {
            Err(ValueError::out_of_range(format!("{points} is not 2^n + 1, as 257 and 1025 are")))
        }
    }
}

impl CloudStyle {
    fn keys() -> Vec<Key<Self>> {
        vec![
            Key::new(
                "cover",
                lens!(cover),
                Syntax::number("0..1", 0.0..=1.0),
                "The share of the sky that is cloud [default: 0.45]",
            ),
            Key::new(
                "softness",
                lens!(softness),
                Syntax::number("0..1", 0.0..=1.0),
                "From crisp edges to mist [default: 0.4]",
            ),
            Key::new(
                "background",
                lens!(background),
                Syntax::background(),
                "What is behind the clouds [default: #3d7ed4]",
            ),
        ]
    }
}

impl GeneratorParams {
    fn set_hurst(&mut self, hurst: f64) -> Parsed<()> {
        self.hurst = hurst;
        Ok(())
    }

    fn keys() -> Vec<Key<Self>> {
        vec![
            Key::new("method", lens!(method), Syntax::choice().shaped("NAME").completing(TerrainMethod::NAMES.iter().map(|&(name, _)| name)), "diamond-square, triangle, square-square, hexagon, additions, fourier, fault, patches, takagi, ridged or billowed [default: diamond-square]"),
            Key::computed("hurst", Syntax::number("H", 0.0..=2.0), "Displacement shrinks by 2^-H a level; higher is smoother [default: 0.8; clouds 0.55]", |params: &Self| (params.method != TerrainMethod::Fault).then_some(params.hurst), Self::set_hurst).rival_of(&["roughness"]),
            Key::computed("roughness", Syntax::number("R", 0.25..=1.0), "Another way to give the Hurst exponent: R = 2^-H", |_| None, |params, ratio| params.set_hurst(libm::log2(1.0 / ratio))),
            Key::new("scale", lens!(scale), Syntax::number("HEIGHT", 1e-9..=1e9), "The first level's displacement [default: 100]"),
            Key::seed(lens!(seed)),
            Key::new("wrap", lens!(wrap), Syntax::switch().unless(false), "Make it tile seamlessly"),
            Key::new("noise", lens!(noise), Syntax::choice().unless(Noise::Gaussian), "The distribution of displacements; up and down are constant [default: gaussian]"),
            Key::new("interpolation", lens!(interpolation), Syntax::choice().unless(Interpolation::Linear), "Cubic removes the spikes and creases of plain averaging [default: linear]"),
        ]
    }
}

impl TerrainParams {
    fn keys() -> Vec<Key<Self>> {
        let hurst = Syntax::number("H", 0.0..=2.0);
        let metres = || Syntax::number("METRES", 0.01..=1e7);
        let first = vec![
            Key::computed(
                "heightmap",
                Syntax::image().shaped("FILE").or_none(),
                "Start from your own heights: a PNG, TIFF, EXR, .npy, .r16, .raw, .r32 or .hgt file",
                |params: &Self| Some(params.heightmap.as_ref().map(|file| file.path.clone())),
                |params, path| {
                    params.heightmap =
                        path.map(|path| HeightmapFile { outline: Outline::read(&path).ok(), path });
                    Ok(())
                },
            ),
            Key::computed(
                "look",
                Syntax::choice(),
                "A whole land at its real size, with its erosion and its biome; other flags change it",
                |_| None,
                |params, look: TerrainLook| {
                    look.apply(params);
                    Ok(())
                },
            ),
            Key::new(
                "extent",
                lens!(extent),
                metres().or_none(),
                "The longer side, which makes it the same land at any --size [default: none; 8000 if another flag needs metres]",
            ),
            Key::new(
                "relief",
                lens!(relief),
                metres().or_none(),
                "From the lowest ground to the highest [default: none; an eighth of any extent]",
            ),
            Key::new(
                "landform",
                lens!(landform),
                Syntax::choice().or_none(),
                "The broad plan that the noise is shaped into",
            ),
        ];
        let own = vec![
            Key::new(
                "warp",
                lens!(generator.warp),
                Syntax::number("0..1", 0.0..=1.0).unless(0.0),
                "Bend the land sideways by noise, which makes ridges and coasts wind",
            ),
            Key::new(
                "guide",
                lens!(guide),
                Syntax::image().or_none(),
                "A grey PNG or JPEG that fixes the coarse levels; black and white are -2 and 2 times the scale",
            ),
            Key::new(
                "guide-levels",
                lens!(guide_levels),
                Syntax::whole("N|auto", 0..=20).or_auto(),
                "The guide fixes a lattice of 2^N cells a side [default: auto, at most 5]",
            ),
            Key::new(
                "faults",
                lens!(generator.faults),
                Syntax::whole("N", 1..=1_000_000).unless(DEFAULT_FAULTS),
                "Lines in the fault method [default: 20000]",
            ),
            Key::new(
                "anisotropy",
                lens!(generator.anisotropy),
                Syntax::number("RATIO", 0.01..=100.0).unless(1.0),
                "Makes Fourier features this many times longer along the angle than across it",
            ),
            Key::new(
                "angle",
                lens!(generator.angle),
                Syntax::degrees().unless(0.0),
                "The direction of the ranges, anticlockwise from the right",
            ),
            Key::new(
                "multiply",
                lens!(shaping.multiply),
                hurst.or_none(),
                "Multiply by a second landscape with this Hurst exponent, both scaled to 0..1",
            ),
            Key::new(
                "ruggedness",
                lens!(shaping.ruggedness),
                Syntax::number("N", -16.0..=16.0).unless(0.0),
                "Make displacement grow with altitude, 2^N times from the lowest ground to the highest",
            ),
            Key::new(
                "valleys",
                lens!(shaping.valleys),
                Syntax::switch().unless(false),
                "Cube the heights, which flattens the lowlands and sharpens the peaks",
            ),
            Key::new(
                "island",
                lens!(shaping.island),
                Syntax::switch().unless(false),
                "Raise the middle and sink the whole edge below 0",
            ),
            Key::new(
                "sea-level",
                lens!(shaping.sea_level),
                sea_level().or_none(),
                "Flood what lies below this height, or this share of the world",
            ),
            Key::new(
                "erode",
                lens!(erosion.steps),
                Syntax::whole("STEPS", 0..=100_000).unless(0),
                "Let rivers cut the land into valleys and ridges; 50 steps are plenty",
            ),
            Key::new(
                "concavity",
                lens!(erosion.concavity),
                Syntax::number("M", 0.2..=0.7).unless(DEFAULT_CONCAVITY),
                "An eroded river's slope falls as its drainage area to this power [default: 0.45]",
            ),
            Key::new(
                "thermal",
                lens!(thermal),
                Syntax::whole("STEPS", 0..=10_000).unless(0),
                "Let cliffs crumble into scree, and streams spread fans; 40 steps are plenty",
            ),
            Key::new(
                "terraces",
                lens!(beds.terraces),
                Syntax::whole("N", 0..=1000).unless(0),
                "Cut the land into so many even steps",
            ),
            Key::new(
                "strata",
                lens!(beds.strata),
                Syntax::whole("N", 0..=1000).unless(0),
                "Make cliffs and benches from so many beds of harder and softer rock",
            ),
            Key::new(
                "base-grid",
                lens!(base_grid),
                Syntax::new("N", read_base_grid, |&points| points).unless(DEFAULT_SIDE),
                "Points a side on which a land in metres is eroded, whatever --size is [default: 1025]",
            ),
            Key::new(
                "detail",
                lens!(detail),
                Syntax::number("FACTOR", 0.0..=3.0).unless(1.0),
                "The strength of the crags and gullies that are finer than that grid, or than a heightmap [default: 1]",
            ),
            Key::new(
                "biome",
                lens!(biome),
                Syntax::choice().or_none(),
                "What covers the land in maps, views and weights",
            ),
            Key::new(
                "contours",
                lens!(contours),
                contours().or_none(),
                "Draw a map's contour lines this far apart",
            ),
            Key::new(
                "paint",
                lens!(paint),
                Syntax::choice()
                    .shaped("NAME")
                    .completing(Paint::NAMES.iter().map(|&(name, _)| name)),
                "What a picture shows: map, height, normal; the weights splat, soil, grass, rock, snow; or the masks slope, curvature, occlusion, flow, rivers, water, sediment, forest [default: map]",
            ),
            Key::new(
                "range",
                lens!(range),
                Syntax::new("LO,HI", read_range, |ends| ends.to_vec()).or_auto(),
                "The heights of black and white in 16-bit outputs [default: auto, the whole world's]",
            ),
            Key::new(
                "spacing",
                lens!(spacing),
                Syntax::number("DISTANCE", 1e-9..=1e9).unless(1.0),
                "Between points, in the units of the heights, for normals and meshes [default: 1]",
            ),
            Key::new(
                "max-error",
                lens!(max_error),
                Syntax::number("METRES", 0.0..=1e9).or_none(),
                "Give a mesh only the triangles that keep it this near to the heights",
            ),
            Key::new(
                "exr-channels",
                lens!(exr_channels),
                Syntax::choice().unless(ExrChannels::Y),
                "The channels of an EXR that hold the heights [default: y]",
            ),
            Key::new(
                "palette",
                lens!(palette),
                Syntax::palette().or_none(),
                "Colours of the land or its wires from the lowest to the highest, in place of natural ones",
            ),
            Key::new(
                "light-angle",
                lens!(light_angle),
                Syntax::degrees().unless(DEFAULT_LIGHT),
                "Where the light comes from, anticlockwise from the right [default: 135]",
            ),
        ];
        let of_nature = vec![
            Key::new(
                "eye-height",
                lens!(eye_height),
                Syntax::number("METRES", 0.3..=1e5).or_none(),
                "With a biome, keep the camera this high above the ground; 1.7 is standing",
            ),
            Key::new(
                "time",
                lens!(time),
                Syntax::number("HOURS", 5.7..=18.3).or_none(),
                "With a biome, the time of day, which places the sun; it sets at 18",
            ),
            Key::new(
                "clearing",
                lens!(clearing),
                Syntax::numbers("X,Y,HEADING", -1e9..=1e9).or_auto(),
                "With a biome, the clouds part for a camera here, and stay as the real one moves [default: auto, the real one]",
            ),
        ];
        joined([
            first,
            nested(lens!(generator), GeneratorParams::keys()),
            own,
            nested(lens!(view), ViewParams::keys()),
            of_nature,
        ])
    }
}
