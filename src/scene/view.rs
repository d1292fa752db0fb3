//! The keys that show terrain or escape times in three dimensions.

use super::keys::Key;
use super::values::{
    self, MAX_SAMPLES, choice, degrees, name_of, number, numbers, or_auto, or_none, size, unless,
    whole,
};
use crate::error::{Error, Result};
use crate::landscape::{Framing, MAX_SIDE, Pose};
use crate::math::Size;
use std::path::PathBuf;

const PROJECTIONS: &[(&str, Projection)] = &[
    ("map", Projection::Map),
    ("perspective", Projection::Perspective),
    ("wireframe", Projection::Wireframe),
];

/// In sides of the land.
const FARTHEST: f64 = 100.0;
const MAX_TILES: u32 = 64;
const MAX_WAYPOINTS: usize = 10_000;

/// The points of the land, unless `grid` is given.
const TERRAIN_GRID: Size = Size::new(1025, 1025);
const RELIEF_GRID: Size = Size::new(1537, 1025);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Projection {
    Map,
    Perspective,
    Wireframe,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ViewScene {
    pub projection: Projection,
    samples: Option<u32>,
    /// The points of the height field.
    pub grid: Option<Size>,
    pub levels: Option<u32>,
    pub framing: Framing,
    pub path: Vec<Pose>,
    pub exaggeration: f64,
    pub sun_height: f64,
    pub haze: f64,
    pub cover: f64,
    pub texture: Option<PathBuf>,
    pub tiles: u32,
}

const DEFAULT: ViewScene = ViewScene {
    projection: Projection::Map,
    samples: None,
    grid: None,
    levels: None,
    framing: Framing {
        position: None,
        heading: None,
        pitch: None,
        field_of_view: 55.0,
        overview: false,
    },
    path: Vec::new(),
    exaggeration: 1.0,
    sun_height: 24.0,
    haze: 1.0,
    cover: 0.35,
    texture: None,
    tiles: 1,
};

impl Default for ViewScene {
    fn default() -> Self {
        DEFAULT
    }
}

fn grid(text: &str) -> Result<Size> {
    let size = size(text)?;
    if size.width.min(size.height) < 2 || size.width.max(size.height) > MAX_SIDE {
        return Err(Error::input(format!("a grid has from 2 to {MAX_SIDE} points a side")));
    }
    Ok(size)
}

fn path(text: &str) -> Result<Vec<Pose>> {
    if text.split(';').count() > MAX_WAYPOINTS {
        return Err(Error::input(format!("a path is limited to {MAX_WAYPOINTS} waypoints")));
    }
    let waypoint = |text| {
        let [x, y, z, heading, pitch] = numbers(text, "X,Y,Z,HEADING,PITCH", -1e4..=1e4)?;
        let is_sane = [x, y, z].iter().all(|part| part.abs() <= FARTHEST) && pitch.abs() <= 90.0;
        let pose = is_sane.then_some(Pose { position: [x, y, z], heading, pitch });
        pose.ok_or_else(|| {
            Error::input(format!(
                "a waypoint is within {FARTHEST} sides of the land, and its pitch within 90"
            ))
        })
    };
    text.split(';').filter(|row| !row.trim().is_empty()).map(waypoint).collect()
}

impl ViewScene {
    pub fn is_flat(&self) -> bool {
        self.projection == Projection::Map
    }

    pub fn samples(&self) -> u32 {
        self.samples.unwrap_or(if self.is_flat() { 1 } else { 4 })
    }

    pub fn grid_size(&self, is_terrain: bool) -> Size {
        self.grid.unwrap_or(if is_terrain { TERRAIN_GRID } else { RELIEF_GRID })
    }

    pub fn set_samples(&mut self, samples: u32) {
        self.samples = Some(samples).filter(|&samples| samples > 1 || !self.is_flat());
    }

    /// Refuses a setting that the view would ignore.
    pub fn check(&self, wraps: bool) -> Result<()> {
        let mut given =
            Self::KEYS.iter().filter(|key| key.name != "samples" && (key.get)(self).is_some());
        if let Some(key) = given.next().filter(|_| self.is_flat()) {
            return Err(Error::input(format!(
                "{}: it needs --view perspective or wireframe",
                key.name
            )));
        }
        if self.tiles > 1 && !wraps {
            return Err(Error::input("tile: only terrain with --wrap can be repeated"));
        }
        Ok(())
    }

    pub const KEYS: &[Key<Self>] = &[
        Key {
            name: "view",
            value: "map|perspective|wireframe",
            help: "From above, or as a landscape in three dimensions [default: map]",
            set: |scene, input| {
                let was_flat = scene.is_flat();
                scene.projection = choice(input.text, PROJECTIONS)?;
                if scene.is_flat() && !was_flat {
                    *scene = DEFAULT;
                }
                Ok(())
            },
            get: |scene| name_of(&scene.projection, PROJECTIONS).filter(|_| !scene.is_flat()),
        },
        Key {
            name: "samples",
            value: "N",
            help: "Samples in each pixel, averaged in linear light; raw outputs keep the centre's [default: 1; in three dimensions 4]",
            set: |scene, input| {
                whole(input.text, 1..=MAX_SAMPLES).map(|samples| scene.set_samples(samples))
            },
            get: |scene| scene.samples.map(Into::into),
        },
        Key {
            name: "grid",
            value: "WxH",
            help: "Points of the land that a camera sees; --size is then the picture's [default: 1025; escape time 1537x1025]",
            set: |scene, input| or_auto(input.text, grid).map(|grid| scene.grid = grid),
            get: |scene| scene.grid.map(|grid| format!("{}x{}", grid.width, grid.height).into()),
        },
        Key {
            name: "levels",
            value: "K|auto",
            help: "Stop the subdivision at 2^K cells a side [default: auto, all; for a wireframe 6]",
            set: |scene, input| {
                or_auto(input.text, |text| whole(text, 0..=12)).map(|levels| scene.levels = levels)
            },
            get: |scene| scene.levels.map(Into::into),
        },
        Key {
            name: "position",
            value: "X,Y,Z",
            help: "The camera's, from the map's top left and up from the sea, in sides of the land [default: auto]",
            set: |scene, input| {
                or_auto(input.text, |text| numbers(text, "X,Y,Z", -FARTHEST..=FARTHEST))
                    .map(|position| scene.framing.position = position)
            },
            get: |scene| scene.framing.position.map(|position| position.to_vec().into()),
        },
        Key {
            name: "heading",
            value: "DEGREES",
            help: "Where the camera looks, clockwise from the top of the map [default: auto]",
            set: |scene, input| {
                or_auto(input.text, degrees).map(|angle| scene.framing.heading = angle)
            },
            get: |scene| scene.framing.heading.map(Into::into),
        },
        Key {
            name: "pitch",
            value: "DEGREES",
            help: "Up from the horizon; -90 looks straight down [default: auto]",
            set: |scene, input| {
                or_auto(input.text, |text| values::angle(text, -90.0..=90.0))
                    .map(|angle| scene.framing.pitch = angle)
            },
            get: |scene| scene.framing.pitch.map(Into::into),
        },
        Key {
            name: "fov",
            value: "DEGREES",
            help: "The field of view across the picture [default: 55]",
            set: |scene, input| {
                values::angle(input.text, 1.0..=160.0)
                    .map(|angle| scene.framing.field_of_view = angle)
            },
            get: |scene| unless(DEFAULT.framing.field_of_view, scene.framing.field_of_view),
        },
        Key {
            name: "path",
            value: "X,Y,Z,HEADING,PITCH...",
            help: "A waypoint of the camera in a flight; repeat it for each",
            set: |scene, input| {
                or_none(input.text, path).map(|path| scene.path = path.unwrap_or_default())
            },
            get: |scene| {
                let rows: Vec<_> = scene.path.iter().map(|pose| pose.to_array().to_vec()).collect();
                (!rows.is_empty()).then(|| rows.into())
            },
        },
        Key {
            name: "exaggeration",
            value: "FACTOR",
            help: "Multiplies the heights, which are first fitted to the land's side [default: 1]",
            set: |scene, input| {
                number(input.text, 0.01..=20.0).map(|factor| scene.exaggeration = factor)
            },
            get: |scene| unless(DEFAULT.exaggeration, scene.exaggeration),
        },
        Key {
            name: "sun-height",
            value: "DEGREES",
            help: "Above the horizon; --light-angle gives its direction [default: 24]",
            set: |scene, input| {
                values::angle(input.text, 1.0..=90.0).map(|angle| scene.sun_height = angle)
            },
            get: |scene| unless(DEFAULT.sun_height, scene.sun_height),
        },
        Key {
            name: "haze",
            value: "FACTOR",
            help: "How thick the air is [default: 1]",
            set: |scene, input| number(input.text, 0.0..=100.0).map(|haze| scene.haze = haze),
            get: |scene| unless(DEFAULT.haze, scene.haze),
        },
        Key {
            name: "cover",
            value: "0..1",
            help: "The share of the sky that is cloud [default: 0.35]",
            set: |scene, input| number(input.text, 0.0..=1.0).map(|cover| scene.cover = cover),
            get: |scene| unless(DEFAULT.cover, scene.cover),
        },
        Key {
            name: "texture",
            value: "IMAGE",
            help: "A PNG or JPEG to drape over the land",
            set: |scene, input| {
                or_none(input.text, |_| input.path()).map(|path| scene.texture = path)
            },
            get: |scene| scene.texture.as_ref().map(|path| path.to_string_lossy().as_ref().into()),
        },
        Key {
            name: "tile",
            value: "N",
            help: "Repeat wrapped terrain N by N times around the camera's copy",
            set: |scene, input| whole(input.text, 1..=MAX_TILES).map(|tiles| scene.tiles = tiles),
            get: |scene| unless(DEFAULT.tiles, scene.tiles),
        },
    ];
}
