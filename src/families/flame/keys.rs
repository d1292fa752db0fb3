//! The keys of `flame`.

use super::filter::FlameFilter;
use super::import::read_all;
use super::params::{FlameParams, MAX_POINTS, Morph, range_of};
use super::xform::{MAX_NUMBER, MAX_XFORMS, Xform};
use crate::choice::Choice;
use crate::colour::{Colour, Palette};
use crate::error::{Error, Parsed, Result, ValueError, quoted};
use crate::family::{Input, Key, Kind, Lens, Syntax, ValueInfo, lens};
use crate::io::read_text;
use crate::io::values::{self, MAX_SAMPLES};
use std::sync::LazyLock;

const MAX_MORPHS: usize = 64;

pub static FLAME: LazyLock<Kind> = LazyLock::new(|| {
    let help = ["Render, invent or mutate a fractal flame", "--seed 7 -o flame.png -o flame.flame"];
    Kind::new("flame", help, FlameParams::default(), FlameParams::keys())
        .told_by(&["xform"])
        .idle_if(&["density"], "with `points`", |params: &FlameParams| params.points.is_some())
        .idle_if(
            &["estimator-minimum", "estimator-curve"],
            "with `estimator-radius = 0`",
            |params: &FlameParams| params.smoothing.estimator_radius == 0.0,
        )
        .idle_if(
            &["estimator-curve"],
            "while the estimator has one radius",
            |params: &FlameParams| {
                params.smoothing.estimator_minimum >= params.smoothing.estimator_radius
            },
        )
        .idle_if(&["highlight-power"], "with `vibrancy = 0`", |params: &FlameParams| {
            params.genome.tone.vibrancy == 0.0
        })
        .idle_if(&["gamma-threshold"], "with `vibrancy = 0` on black", |params: &FlameParams| {
            params.genome.tone.vibrancy == 0.0
                && params.genome.tone.background == Some(Colour::hex(0))
        })
        .idle_if(
            &["phase", "motion-blur"],
            "while nothing turns or morphs",
            |params: &FlameParams| params.turn == Some(0.0) && params.morph.is_none(),
        )
});

/// Between semicolons.
fn read_xforms(text: &str) -> Parsed<Vec<Xform>> {
    if text.eq_ignore_ascii_case("auto") {
        return Ok(Vec::new());
    }
    let rows =
        Vec::from_iter(text.split(';').filter(|row| !row.trim().is_empty()).take(MAX_XFORMS + 1));
    if !(1..=MAX_XFORMS).contains(&rows.len()) {
        return Err(ValueError::out_of_range(format!("a flame has from 1 to {MAX_XFORMS} xforms")));
    }
    let read =
        |(index, row)| Xform::read(row).map_err(|error| error.at(format!("xform {}", index + 1)));
    rows.into_iter().enumerate().map(read).collect()
}

fn read_final_xform(text: &str) -> Parsed<Xform> {
    let is_given = |name: &str| text.split_whitespace().any(|word| word.starts_with(name));
    let xform = Xform::read(text)?;
    if xform.weight != 1.0 || !xform.xaos.is_empty() {
        return Err(ValueError::malformed(
            "a final xform is never chosen, so it has no weight or chaos",
        ));
    }
    // It leaves colours alone unless it says otherwise.
    let colour_speed = if is_given("colo") { xform.colour_speed } else { 0.0 };
    Ok(Xform { colour_speed, animates: false, ..xform })
}

fn read_symmetry(text: &str) -> Parsed<i32> {
    match values::number(text, range_of("symmetry"))? {
        order if order != 0.0 && order.fract() == 0.0 => Ok(order as i32),
        _ => Err(ValueError::malformed(format!(
            "{} is not a whole number other than 0",
            quoted(text)
        ))),
    }
}

/// XML, or a file with perhaps `:` and the name of one flame.
fn read_morph(Input { text, files }: Input) -> Result<Morph> {
    if text.starts_with('<') {
        let genomes = read_all(text, None, MAX_MORPHS)?
            .into_iter()
            .map(|own| own.params.genome.with_palette(0));
        return Ok(Morph { genomes: genomes.collect(), xml: text.into() });
    }
    let lowercase = text.to_ascii_lowercase();
    let end = [".flame:", ".flam3:"]
        .iter()
        .find_map(|ending| Some(lowercase.find(ending)? + ending.len()));
    let (file, name) = end.map_or((text, None), |end| (&text[..end - 1], Some(&text[end..])));
    let flames = read_text(&files.path(file)?).and_then(|xml| read_all(&xml, name, MAX_MORPHS));
    let flames = flames.map_err(|error: Error| error.at(quoted(file)))?;
    let xml: String = flames.iter().map(|own| own.params.to_xml(own.size)).collect();
    read_morph(Input { text: xml.trim(), files })
}

impl FlameParams {
    fn keys() -> Vec<Key<Self>> {
        let defaults = Self::default();
        let number =
            |name: &'static str, field: Lens<Self, f64>, shape: &str, help: &'static str| {
                let syntax = Syntax::number(shape, range_of(name)).unless(*(field.get)(&defaults));
                Key::new(name, field, syntax, help)
            };
        let automatic = |name: &'static str,
                         field: Lens<Self, Option<f64>>,
                         shape: &str,
                         help: &'static str| {
            Key::new(name, field, Syntax::number(shape, range_of(name)).or_auto(), help)
        };
        let rows = |xforms: &Vec<Xform>| Vec::from_iter(xforms.iter().map(Xform::to_string));
        let morph = Syntax {
            read: Box::new(|input| Ok(read_morph(input)?)),
            write: Box::new(|morph: &Morph| Some(morph.xml.as_str().into())),
            info: ValueInfo { shape: "FILE[:NAME]".into(), ..ValueInfo::default() },
        };
        vec![
            Key::new(
                "xform",
                lens!(genome.xforms),
                Syntax::new("SETTINGS...", read_xforms, rows).unless(Vec::new()),
                "One map, such as 'weight=2 coefs=.7,0,0,.7,.3,0 spherical=1'; repeat it for each [default: auto, invented from --seed]",
            ),
            Key::new(
                "final-xform",
                lens!(genome.final_xform),
                Syntax::new("SETTINGS", read_final_xform, Xform::to_string).or_none(),
                "A map that every point is seen through, such as 'julian=1 julian_power=3'",
            ),
            Key::new(
                "symmetry",
                lens!(genome.symmetry),
                Syntax::new("N", read_symmetry, |&order| order).or_none(),
                "Add turns of this order, and a mirror if it is negative",
            ),
            Key::new(
                "mutate",
                lens!(mutate),
                Syntax::number("AMOUNT", 0.01..=1.0).or_none(),
                "Change the xforms as --seed chooses, from 0.01, a little, to 1",
            ),
            Key::seed(lens!(seed)),
            Key::new(
                "centre",
                lens!(genome.centre),
                Syntax::numbers("X,Y", -MAX_NUMBER..=MAX_NUMBER).or_auto(),
                "The middle of the view, where y points down [default: auto, that of the flame]",
            ),
            automatic(
                "span",
                lens!(genome.span),
                "WIDTH|auto",
                "Width of the view [default: auto, nearly all of the flame]",
            ),
            Key::rotate(lens!(genome.rotate)),
            number(
                "density",
                lens!(density),
                "N",
                "Points for each pixel, which flam3 calls quality [default: 300]",
            ),
            Key::new(
                "points",
                lens!(points),
                Syntax::whole("N|auto", 1..=MAX_POINTS).or_auto(),
                "Points to plot [default: auto, as many as --density asks for]",
            ),
            Key::new(
                "samples",
                lens!(smoothing.samples),
                Syntax::whole("N", 1..=MAX_SAMPLES).unless(defaults.smoothing.samples),
                "Bins in each pixel, rounded up to a square of at most 64 [default: 1]",
            ),
            Key::new(
                "filter",
                lens!(smoothing.filter),
                Syntax::choice()
                    .unless(defaults.smoothing.filter)
                    .shaped("NAME")
                    .completing(FlameFilter::NAMES.iter().map(|&(name, _)| name)),
                "Shape of the filter from bins to pixels, such as mitchell or lanczos3 [default: gaussian]",
            ),
            number(
                "filter-radius",
                lens!(smoothing.filter_radius),
                "PIXELS",
                "Radius of that filter [default: 0.5]",
            ),
            number(
                "estimator-radius",
                lens!(smoothing.estimator_radius),
                "PIXELS",
                "How far a lone point is spread; 0 spreads none [default: 9]",
            ),
            number(
                "estimator-minimum",
                lens!(smoothing.estimator_minimum),
                "PIXELS",
                "How far the densest parts are spread [default: 0]",
            ),
            number(
                "estimator-curve",
                lens!(smoothing.estimator_curve),
                "POWER",
                "How fast the spread falls as points grow denser [default: 0.4]",
            ),
            Key::new(
                "palette",
                lens!(genome.palette),
                Syntax::palette().completing(Palette::names().chain(["random"])).or_auto(),
                "A name such as ember, a palette file, or colours such as '#f40,#fc6' [default: auto, chosen by --seed]",
            ),
            Key::new(
                "palette-mode",
                lens!(palette_mode),
                Syntax::choice().unless(defaults.palette_mode),
                "Take one of the palette's 256 colours, or mix two [default: step]",
            ),
            automatic(
                "brightness",
                lens!(genome.brightness),
                "B|auto",
                "What the log density is multiplied by [default: auto, fitted to the flame]",
            ),
            number(
                "gamma",
                lens!(genome.tone.gamma),
                "G",
                "Gamma of the log density; higher brings out faint parts [default: 3]",
            ),
            number(
                "gamma-threshold",
                lens!(genome.tone.gamma_threshold),
                "LEVEL",
                "Below this, gamma gives way to a straight line, which hides noise [default: 0.01]",
            ),
            number(
                "vibrancy",
                lens!(genome.tone.vibrancy),
                "V",
                "At 1, gamma keeps colours saturated; at 0 it pales them [default: 1]",
            ),
            number(
                "highlight-power",
                lens!(genome.tone.highlight_power),
                "POWER",
                "How fast the brightest parts turn white; -1 clips each channel [default: 1]",
            ),
            Key::new(
                "background",
                lens!(genome.tone.background),
                Syntax::background().unless(defaults.genome.tone.background),
                "What is behind the points [default: #000000]",
            ),
            Key::new(
                "turn",
                lens!(turn),
                Syntax::degrees_in(-36_000.0..=36_000.0).or_auto(),
                "Degrees that the xforms turn in a film [default: auto, 360 unless it morphs]",
            ),
            Key::new(
                "morph",
                lens!(morph),
                morph.or_none(),
                "The flames that a film goes through and back from: all in a .flame file, or FILE:NAME",
            ),
            Key::new(
                "phase",
                lens!(phase),
                Syntax::number("SHARE", 0.0..=1.0).or_none(),
                "Show this moment of its film, from 0 to 1, or start the film there",
            ),
            number(
                "motion-blur",
                lens!(motion_blur),
                "SHARE",
                "Share of a frame's time that the shutter is open in a film [default: 0.5]",
            ),
        ]
    }
}
