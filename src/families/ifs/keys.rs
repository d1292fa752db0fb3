//! The keys of `ifs`.

use super::copy::{Limit, limit_of};
use super::import::fractint;
use super::params::{
    DEFAULT_CAMERA, DEFAULT_MARGIN, IfsColouring, IfsMethod, IfsParams, MAX_COEFFICIENT, MAX_MAPS,
    MAX_TURN,
};
use super::presets::Preset;
use super::system::AffineMap;
use crate::choice::Choice;
use crate::colour::read_palette;
use crate::error::{Error, Parsed, Result, ValueError, quoted};
use crate::family::{Key, Kind, Syntax, joined, lens, nested};
use crate::io::values::{self, MAX_SAMPLES};
use crate::io::{Files, read_text, suggestion};
use crate::methods::chaos::ScatterParams;
use std::path::Path;
use std::sync::LazyLock;

pub static IFS: LazyLock<Kind> = LazyLock::new(|| {
    let help = ["Render an iterated function system", "fern --points 1e8 -o fern.png"];
    Kind::new("ifs", help, IfsParams::default(), IfsParams::keys())
        .told_by(&["map", "preset"])
        .idle_if(&["points", "dot-size"], "with the copy machine", |params: &IfsParams| {
            params.method == IfsMethod::Copy
        })
        .idle_if(&["seed"], "with the copy machine", |params: &IfsParams| {
            params.method == IfsMethod::Copy && !params.palette.is_random()
        })
        .idle_if(&["palette", "gamma"], UNCOPIED, is_uncopied)
        .idle_if(&["preset", "map", "turn", "phase"], UNCOPIED, |params: &IfsParams| {
            is_uncopied(params) && params.system.bounds.is_none()
        })
        .idle_if(&["start"], "once the copies converge; try `steps = 3`", |params: &IfsParams| {
            params.start.is_some() && limit_of(params) == Some(Limit::Attractor)
        })
        .idle_if(&["gamma"], "on copies that shrink to a point", |params: &IfsParams| {
            limit_of(params) == Some(Limit::NestedCopies)
        })
        .idle_if(&["camera", "colouring"], "with 2D maps", |params: &IfsParams| {
            !params.system.is_spatial()
        })
        .idle_if(&["margin"], "with `bounds`", |params: &IfsParams| params.system.bounds.is_some())
        .idle_if(&["phase"], "while nothing turns or morphs", |params: &IfsParams| {
            params.turn == Some(0.0) && params.morph.is_none()
        })
});

const UNCOPIED: &str = "while the start image is not copied";

fn is_uncopied(params: &IfsParams) -> bool {
    params.start.is_some() && params.steps == Some(0)
}

/// Rows between semicolons or line ends.
fn read_maps(text: &str) -> Parsed<Vec<AffineMap>> {
    let read = |(index, row): (usize, &str)| {
        let map = |row: Vec<f64>| match AffineMap::from_row(&row) {
            Some(map) if map.weight.is_some_and(|weight| weight < 0.0) => {
                Err(ValueError::out_of_range("its weight is negative"))
            }
            Some(map) => Ok(map),
            None => Err(ValueError::malformed(format!(
                "it has {} numbers, not a,b,c,d,e,f[,p] or 12 or 13 for 3D; decimals need a point",
                row.len()
            ))),
        };
        let row: Parsed<Vec<f64>> = values::words(row)
            .map(|part| values::number(part, -MAX_COEFFICIENT..=MAX_COEFFICIENT))
            .collect();
        row.and_then(map).map_err(|error| error.at(format!("map {}", index + 1)))
    };
    let rows = text.split([';', '\n']).filter(|row| !row.trim().is_empty());
    let maps: Vec<AffineMap> =
        rows.take(MAX_MAPS + 1).enumerate().map(read).collect::<Parsed<_>>()?;
    if maps.is_empty() {
        return Err(ValueError::malformed("there are no maps"));
    }
    if maps.len() > MAX_MAPS {
        return Err(ValueError::out_of_range(format!(
            "there are more than the limit of {MAX_MAPS} maps"
        )));
    }
    match maps.iter().position(|map| map.spatial != maps[0].spatial) {
        Some(index) => Err(ValueError::malformed(format!(
            "map {} and map 1 are not both 2D or both 3D",
            index + 1
        ))),
        None => Ok(maps),
    }
}

/// A preset, a Fractint file with perhaps `:` and an entry's name, or maps.
fn read_morph(text: &str, files: Files) -> Parsed<Vec<AffineMap>> {
    let lowercase = text.to_ascii_lowercase();
    let (file, entry) = match lowercase.rfind(".ifs:") {
        Some(at) => (&text[..at + ".ifs".len()], Some(&text[at + ".ifs:".len()..])),
        None if lowercase.ends_with(".ifs") => (text, None),
        None if text.starts_with(char::is_alphabetic) => {
            return read_preset(text).map(|preset| preset.system().maps());
        }
        None => return read_maps(text),
    };
    maps_in_file(&files.path(file)?, entry)
        .map_err(|error| ValueError::malformed(error.at(file).to_string()))
}

fn maps_in_file(path: &Path, entry: Option<&str>) -> Result<Vec<AffineMap>> {
    let text = read_text(path)?;
    if let ([first, _, ..], None) = (&fractint::entries(&text)[..], entry) {
        let example = quoted(&format!(":{}", first.name));
        return Err(Error::input(format!(
            "it has several entries; add one's name, as in {example}"
        )));
    }
    Ok(fractint::read(&text, entry)?.0)
}

fn read_bounds(text: &str) -> Parsed<[f64; 4]> {
    let [x0, y0, x1, y1] =
        values::numbers(text, "LEFT,BOTTOM,RIGHT,TOP", -MAX_COEFFICIENT..=MAX_COEFFICIENT)?;
    if x0 == x1 || y0 == y1 {
        return Err(ValueError::malformed(format!("{} has no area", quoted(text))));
    }
    Ok([x0.min(x1), y0.min(y1), x0.max(x1), y0.max(y1)])
}

fn read_preset(name: &str) -> Parsed<Preset> {
    values::choice(name, Preset::NAMES).map_err(|_| {
        ValueError::malformed(format!(
            "{} is not a preset{}",
            quoted(name),
            suggestion(name, Preset::names())
        ))
    })
}

impl IfsParams {
    fn set_preset(&mut self, preset: Preset) -> Parsed<()> {
        self.system.maps = preset.system().maps();
        self.palette = read_palette(preset.system().palette, Files::NONE)?;
        Ok(())
    }

    /// Leaving the copy machine drops its settings, so that a flag can undo what a file sets.
    fn set_method(&mut self, method: IfsMethod) -> Parsed<()> {
        if (self.method, method) == (IfsMethod::Copy, IfsMethod::Chaos) {
            (self.steps, self.start) = (None, None);
        }
        self.method = method;
        Ok(())
    }

    fn keys() -> Vec<Key<Self>> {
        let rows = |maps: &Vec<AffineMap>| maps.iter().map(|map| map.to_row()).collect::<Vec<_>>();
        let morph = Syntax {
            read: Box::new(|input| read_morph(input.text, input.files)),
            ..Syntax::new("PRESET|FILE|MAP...", read_maps, rows)
        };
        let own = vec![
            Key::computed(
                "preset",
                Syntax::new("NAME", read_preset, |preset| preset.name())
                    .completing(Preset::names()),
                "The maps and colours of a built-in system; see `romanesco ifs --list`",
                |_| None,
                Self::set_preset,
            ),
            Key::new(
                "map",
                lens!(system.maps),
                Syntax::new("a,b,c,d,e,f[,p]...", read_maps, rows),
                "x' = ax + by + e, y' = cx + dy + f, with weight p; repeat it for each map",
            ),
            Key::computed(
                "method",
                Syntax::choice(),
                "The chaos game, or the copy machine [default: chaos]",
                |params: &Self| Some(params.method),
                Self::set_method,
            ),
            Key::new(
                "steps",
                lens!(steps),
                Syntax::whole("N|auto", 0..=100_000).or_auto(),
                "Steps of the copy machine [default: auto, until it has converged or for 1000]",
            ),
            Key::new(
                "start",
                lens!(start),
                Syntax::image().or_none(),
                "A PNG or JPEG for the copy machine to start from [default: a plain rectangle]",
            ),
            Key::new(
                "bounds",
                lens!(system.bounds),
                Syntax::new("LEFT,BOTTOM,RIGHT,TOP", read_bounds, |edges| edges.to_vec()).or_auto(),
                "What the image must hold [default: auto, the whole attractor]",
            ),
            Key::new(
                "margin",
                lens!(system.margin),
                Syntax::number("SHARE", 0.0..=0.49).unless(DEFAULT_MARGIN),
                "Share of the image left clear on each side of the attractor [default: 0.05]",
            ),
            Key::rotate(lens!(system.rotate)),
            Key::new(
                "camera",
                lens!(system.camera),
                Syntax::numbers("AROUND,ABOVE", -1e9..=1e9).unless(DEFAULT_CAMERA),
                "For 3D maps, degrees round the y axis and above the horizon [default: 35,20]",
            ),
            Key::new(
                "samples",
                lens!(samples),
                Syntax::whole("N|auto", 1..=MAX_SAMPLES).or_auto(),
                "Bins in each pixel, rounded up to a square of at most 64 [default: auto, 4 unless points are few; copy 1]",
            ),
            Key::palette(lens!(palette)),
            Key::new(
                "colouring",
                lens!(colouring),
                Syntax::choice().unless(IfsColouring::Maps),
                "Colour by the last maps taken, or for 3D maps by nearness to the camera [default: maps]",
            ),
            Key::new(
                "turn",
                lens!(turn),
                Syntax::degrees_in(-MAX_TURN..=MAX_TURN).or_auto(),
                "Degrees that an IFS turns in a film, round the y axis for 3D maps [default: auto, 360 unless it morphs]",
            ),
            Key::new(
                "morph",
                lens!(morph),
                morph.completing(Preset::names()).or_none(),
                "What it changes into and back from in a film: a preset, FILE.ifs[:ENTRY], or maps",
            ),
            Key::new(
                "phase",
                lens!(phase),
                Syntax::number("SHARE", 0.0..=1.0).or_none(),
                "Show this moment of its film, from 0 to 1, or start the film there",
            ),
        ];
        let keys = joined([own, nested(lens!(scatter), ScatterParams::keys())]);
        Key::seeding_palette(keys, |params| params.palette.reseed(params.scatter.seed))
    }
}
