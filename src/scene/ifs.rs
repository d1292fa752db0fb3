//! The keys of `ifs`.

use super::Scatter;
use super::keys::{Input, Key};
use super::palette_file::{PALETTE_HELP, palette_value, read_palette};
use super::spelling::{canonical, suggestion};
use super::values::{
    MAX_SAMPLES, choice, degrees, name_of, number, numbers, or_auto, or_none, unless, whole, words,
};
use crate::chaos::{Map, Params, presets};
use crate::error::{Error, Result, quoted};
use crate::paint::Palette;
use std::path::{Path, PathBuf};

pub const MAX_MAPS: usize = 1 << 16;
pub const MAX_COEFFICIENT: f64 = 1e12;

const DEFAULT_MARGIN: f64 = 0.05;
const DEFAULT_CAMERA: [f64; 2] = [35.0, 20.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Chaos,
    Copy,
}

const METHODS: &[(&str, Method)] = &[("chaos", Method::Chaos), ("copy", Method::Copy)];

#[derive(Clone, Debug, PartialEq)]
pub struct IfsScene {
    pub params: Params,
    pub method: Method,
    pub scatter: Scatter,
    pub palette: Palette,
    /// `None` antialiases unless the points are few.
    pub samples: Option<u32>,
    /// For the copy machine.
    pub steps: Option<u32>,
    pub start: Option<PathBuf>,
}

/// Rows between semicolons or line ends.
fn maps(text: &str) -> Result<Vec<Map>> {
    let read = |(index, row): (usize, &str)| {
        let map = |row: Vec<f64>| match Map::from_row(&row) {
            Some(map) if map.weight.is_some_and(|weight| weight < 0.0) => {
                Err(Error::input("its weight is negative"))
            }
            Some(map) => Ok(map),
            None => Err(Error::input(format!(
                "it has {} numbers, not a,b,c,d,e,f[,p] or 12 or 13 for 3D; decimals need a point",
                row.len()
            ))),
        };
        let row: Result<Vec<f64>> =
            words(row).map(|part| number(part, -MAX_COEFFICIENT..=MAX_COEFFICIENT)).collect();
        row.and_then(map).map_err(|error| error.at(format!("map {}", index + 1)))
    };
    let rows = text.split([';', '\n']).filter(|row| !row.trim().is_empty());
    let maps: Vec<Map> = rows.take(MAX_MAPS + 1).enumerate().map(read).collect::<Result<_>>()?;
    if maps.is_empty() {
        return Err(Error::input("there are no maps"));
    }
    if maps.len() > MAX_MAPS {
        return Err(Error::input(format!("there are more than the limit of {MAX_MAPS} maps")));
    }
    match maps.iter().position(|map| map.spatial != maps[0].spatial) {
        Some(index) => {
            Err(Error::input(format!("map {} and map 1 are not both 2D or both 3D", index + 1)))
        }
        None => Ok(maps),
    }
}

fn bounds(text: &str) -> Result<[f64; 4]> {
    let [x0, y0, x1, y1] =
        numbers(text, "LEFT,BOTTOM,RIGHT,TOP", -MAX_COEFFICIENT..=MAX_COEFFICIENT)?;
    if x0 == x1 || y0 == y1 {
        return Err(Error::input(format!("{} has no area", quoted(text))));
    }
    Ok([x0.min(x1), y0.min(y1), x0.max(x1), y0.max(y1)])
}

impl Default for IfsScene {
    /// The fern's maps, with no preset's colours.
    fn default() -> Self {
        let maps = presets::PRESETS[0].maps();
        Self {
            params: Params {
                maps,
                bounds: None,
                margin: DEFAULT_MARGIN,
                rotate: 0.0,
                camera: DEFAULT_CAMERA,
            },
            method: Method::Chaos,
            scatter: Scatter::default(),
            palette: Palette::built_in("sunset").unwrap_or_default(),
            samples: None,
            steps: None,
            start: None,
        }
    }
}

impl IfsScene {
    fn set_preset(&mut self, name: &str) -> Result<()> {
        let preset = presets::find(&canonical(name)).ok_or_else(|| {
            let hint = suggestion(name, presets::PRESETS.iter().map(|preset| preset.name));
            Error::input(format!("{} is not a preset{hint}", quoted(name)))
        })?;
        self.params.maps = preset.maps();
        self.palette = read_palette(Input { text: preset.palette, folder: Path::new("") })?;
        Ok(())
    }

    pub fn check(&self) -> Result<()> {
        if self.method == Method::Chaos && (self.steps.is_some() || self.start.is_some()) {
            return Err(Error::input(
                "steps and start are for the copy machine; add --method copy",
            ));
        }
        Ok(())
    }

    pub const KEYS: &[Key<Self>] = &[
        Key {
            name: "preset",
            value: "NAME",
            help: "The maps and colours of a built-in system; see `romanesco ifs --list`",
            set: |scene, input| scene.set_preset(input.text),
            get: |_| None,
        },
        Key {
            name: "map",
            value: "a,b,c,d,e,f[,p]...",
            help: "x' = ax + by + e, y' = cx + dy + f, with weight p; repeat it for each map",
            set: |scene, input| maps(input.text).map(|maps| scene.params.maps = maps),
            get: |scene| {
                Some(scene.params.maps.iter().map(|map| map.to_row()).collect::<Vec<_>>().into())
            },
        },
        Key {
            name: "method",
            value: "chaos|copy",
            help: "The chaos game, or the copy machine [default: chaos]",
            set: |scene, input| {
                let method = choice(input.text, METHODS)?;
                if (scene.method, method) == (Method::Copy, Method::Chaos) {
                    (scene.steps, scene.start) = (None, None);
                }
                scene.method = method;
                Ok(())
            },
            get: |scene| name_of(&scene.method, METHODS),
        },
        Key {
            name: "steps",
            value: "N|auto",
            help: "Steps of the copy machine [default: auto, until it has converged or for 1000]",
            set: |scene, input| {
                or_auto(input.text, |text| whole(text, 0..=100_000))
                    .map(|steps| scene.steps = steps)
            },
            get: |scene| scene.steps.map(Into::into),
        },
        Key {
            name: "start",
            value: "IMAGE",
            help: "A PNG or JPEG for the copy machine to start from [default: a plain rectangle]",
            set: |scene, input| {
                or_none(input.text, |_| input.path()).map(|path| scene.start = path)
            },
            get: |scene| scene.start.as_ref().map(|path| path.to_string_lossy().as_ref().into()),
        },
        Key {
            name: "bounds",
            value: "LEFT,BOTTOM,RIGHT,TOP",
            help: "What the image must hold [default: auto, the whole attractor]",
            set: |scene, input| {
                or_auto(input.text, bounds).map(|bounds| scene.params.bounds = bounds)
            },
            get: |scene| scene.params.bounds.map(|bounds| bounds.to_vec().into()),
        },
        Key {
            name: "margin",
            value: "SHARE",
            help: "Share of the image left clear on each side of the attractor [default: 0.05]",
            set: |scene, input| {
                number(input.text, 0.0..=0.49).map(|margin| scene.params.margin = margin)
            },
            get: |scene| unless(DEFAULT_MARGIN, scene.params.margin),
        },
        Key {
            name: "rotate",
            value: "DEGREES",
            help: "Turn the picture anticlockwise",
            set: |scene, input| degrees(input.text).map(|angle| scene.params.rotate = angle),
            get: |scene| unless(0.0, scene.params.rotate),
        },
        Key {
            name: "camera",
            value: "AROUND,ABOVE",
            help: "For 3D maps, degrees round the y axis and above the horizon [default: 35,20]",
            set: |scene, input| {
                numbers(input.text, "AROUND,ABOVE", -1e9..=1e9)
                    .map(|angles| scene.params.camera = angles)
            },
            get: |scene| unless(DEFAULT_CAMERA.to_vec(), scene.params.camera.to_vec()),
        },
        Key {
            name: "samples",
            value: "N|auto",
            help: "Bins in each pixel, rounded up to a square of at most 64 [default: auto, 4 unless points are few; copy 1]",
            set: |scene, input| {
                or_auto(input.text, |text| whole(text, 1..=MAX_SAMPLES))
                    .map(|samples| scene.samples = samples)
            },
            get: |scene| scene.samples.map(Into::into),
        },
        Key {
            name: "palette",
            value: "NAME|FILE",
            help: PALETTE_HELP,
            set: |scene, input| read_palette(input).map(|palette| scene.palette = palette),
            get: |scene| Some(palette_value(&scene.palette)),
        },
    ];
}
