//! One `flame` element. What it leaves out has flam3's default.

use super::foreign::{Effect, effect_on_flame, effect_on_xform};
use super::palette;
use super::xml::Element;
use crate::choice::Choice;
use crate::colour::Colour;
use crate::error::{Error, Parsed, Result, ValueError, quoted};
use crate::families::flame::filter::{FlameFilter, Smoothing};
use crate::families::flame::params::{FlameParams, Genome, PaletteMode, Tone, range_of};
use crate::families::flame::variations::named;
use crate::families::flame::xform::{Attribute, MAX_NUMBER, MAX_XFORMS, Xform, numbers};
use crate::io::values;
use crate::raster::Size;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

const ANY: RangeInclusive<f64> = -MAX_NUMBER..=MAX_NUMBER;

/// The oldest files give variations by their place in this list.
const NUMBERED: &str = "linear sinusoidal spherical swirl horseshoe polar handkerchief heart disc spiral hyperbolic \
    diamond ex julia bent waves fisheye popcorn exponential power cosine rings fan";

/// What was read, and what was not.
pub struct Imported {
    pub params: FlameParams,
    pub size: Size,
    pub warnings: Vec<String>,
}

/// The names of what was left out.
#[derive(Default)]
struct Lacks {
    looks: BTreeSet<String>,
    shapes: BTreeSet<String>,
}

/// An element, and the attributes that have been asked for.
struct Attributes<'a> {
    element: &'a Element,
    asked: RefCell<Vec<&'static str>>,
}

impl Lacks {
    fn note(&mut self, name: &str, effect: Effect) {
        let name = name.escape_debug().take(40).collect();
        match effect {
            Effect::None => {}
            Effect::Look => _ = self.looks.insert(name),
            Effect::Shape => _ = self.shapes.insert(name),
        }
    }
}

fn listed(names: BTreeSet<String>) -> String {
    let rest = names.len().checked_sub(13).map(|more| format!("and {} more", more + 1));
    Vec::from_iter(names.into_iter().take(12).chain(rest)).join(", ")
}

impl<'a> Attributes<'a> {
    fn text(&self, name: &'static str) -> Option<&'a str> {
        self.asked.borrow_mut().push(name);
        self.element.get(name)
    }

    fn number(&self, name: &'static str, default: f64, range: RangeInclusive<f64>) -> Parsed<f64> {
        self.text(name)
            .map_or(Ok(default), |text| values::number(text, range).map_err(|error| error.at(name)))
    }

    fn numbers<const N: usize>(&self, name: &'static str, default: [f64; N]) -> Parsed<[f64; N]> {
        let Some(text) = self.text(name) else { return Ok(default) };
        let wrong =
            |_| ValueError::malformed(format!("{name}: {} is not {N} numbers", quoted(text)));
        numbers(text, ANY).map_err(|error| error.at(name))?.try_into().map_err(wrong)
    }

    fn note_the_rest(&self, lacks: &mut Lacks) {
        let asked = self.asked.borrow();
        for (name, text) in
            self.element.attributes.iter().filter(|(name, _)| !asked.contains(&name.as_str()))
        {
            lacks.note(name, effect_on_flame(name, text));
        }
    }
}

/// In flam3's present names.
fn modernised((name, text): &Attribute) -> Parsed<Vec<Attribute>> {
    let one = |name: &str, text: &str| vec![(name.to_owned(), text.to_owned())];
    let number = || values::number(text, ANY).map_err(|error| error.at(name));
    let numbered = |place: usize, weight: f64| {
        let name = NUMBERED
            .split_whitespace()
            .nth(place)
            .map_or(format!("variation {place}"), str::to_owned);
        (name, weight.to_string())
    };
    Ok(match name.as_str() {
        "linear3d" => one("linear", text),
        "color" => one(name, text.split_whitespace().next().unwrap_or_default()),
        "opacity" => one(name, &number()?.clamp(0.0, 1.0).to_string()),
        "plotmode" if text.eq_ignore_ascii_case("off") => one("opacity", "0"),
        "plotmode" | "enabled" => Vec::new(),
        "symmetry" => {
            let speed = ((1.0 - number()?) / 2.0).to_string();
            [one("color_speed", &speed), one("animate", if number()? > 0.0 { "0" } else { "1" })]
                .concat()
        }
        "var1" => vec![numbered(number()? as usize, 1.0)],
        "var" => numbers(text, ANY)?
            .into_iter()
            .enumerate()
            .map(|(place, weight)| numbered(place, weight))
            .collect(),
        "re_a" | "re_b" | "re_c" | "re_d" | "im_a" | "im_b" | "im_c" | "im_d" => {
            one(&format!("mobius_{name}"), text)
        }
        "oscope" => one("oscilloscope", text),
        _ => one(
            &name.strip_prefix("oscope_").map_or(name.clone(), |own| format!("oscilloscope_{own}")),
            text,
        ),
    })
}

fn read_xform(element: &Element, mut xform: Xform, lacks: &mut Lacks) -> Parsed<Xform> {
    let mut given = Vec::from_iter(element.attributes.iter().filter(|(_, text)| !text.is_empty()));
    // The old name yields to the new ones, and being switched off to nothing.
    given.sort_by_key(|(name, _)| (name != "symmetry", name == "plotmode"));
    let attributes = given.into_iter().map(modernised).collect::<Parsed<Vec<_>>>()?.concat();
    let unknown = xform.apply(&attributes)?;
    let others = Vec::from_iter(unknown.iter().map(|(name, _)| name.as_str()));
    let known = Vec::from_iter(attributes.iter().filter_map(|(name, _)| Some(named(name)?.name)));
    for (name, text) in &unknown {
        lacks.note(name, effect_on_xform(name, text, &others, &known));
    }
    for child in &element.children {
        lacks.note(
            &format!("<{}>", child.name),
            if child.name == "motion" { Effect::Look } else { Effect::Shape },
        );
    }
    Ok(xform)
}

fn read_xforms(children: &[Element], genome: &mut Genome, lacks: &mut Lacks) -> Result<()> {
    for child in children {
        match child.name.as_str() {
            "xform" if genome.xforms.len() == MAX_XFORMS => {
                return Err(Error::input(format!(
                    "it has more than the limit of {MAX_XFORMS} xforms"
                )));
            }
            "xform" => {
                let place = genome.xforms.len();
                let blank = Xform { weight: 0.0, colour: (place % 2) as f64, ..Xform::blank() };
                let xform = read_xform(child, blank, lacks)
                    .map_err(|error| error.at(format!("xform {}", place + 1)))?;
                genome.xforms.push(xform);
            }
            "finalxform" if child.get("enabled") == Some("0") => {}
            "finalxform" if genome.final_xform.is_some() => {
                lacks.note("a second <finalxform>", Effect::Shape)
            }
            "finalxform" => {
                let xform = read_xform(child, Xform::blank(), lacks)
                    .map_err(|error| error.at("finalxform"))?;
                genome.final_xform =
                    Some(Xform { weight: 1.0, animates: false, xaos: Vec::new(), ..xform });
            }
            "symmetry" => {
                match values::number(child.get("kind").unwrap_or("0"), range_of("symmetry")) {
                    Ok(0.0) => lacks.note("a random <symmetry>", Effect::Shape),
                    Ok(_) if genome.symmetry.is_some() => {
                        lacks.note("a second <symmetry>", Effect::Shape)
                    }
                    kind => {
                        genome.symmetry = Some(kind.map_err(|error| error.at("symmetry"))? as i32)
                    }
                }
            }
            "color" | "colors" | "palette" | "variationset" => {}
            other => lacks.note(&format!("<{other}>"), Effect::Look),
        }
    }
    match genome.xforms.is_empty() {
        true => Err(Error::input("the flame has no xform")),
        false => Ok(()),
    }
}

fn read_smoothing(flame: &Attributes, lacks: &mut Lacks) -> Parsed<Smoothing> {
    let side =
        flame.number("supersample", flame.number("oversample", 1.0, 1.0..=1e3)?, 1.0..=1e3)? as u32;
    lacks.note("supersample above 8", if side > 8 { Effect::Look } else { Effect::None });
    let shape = flame
        .text("filter_shape")
        .or(flame.text("filter_kernel"))
        .unwrap_or("gaussian")
        .to_lowercase();
    let filter = FlameFilter::NAMES
        .iter()
        .find(|(name, _)| shape.starts_with(name))
        .map(|&(_, filter)| filter);
    lacks.note(
        &format!("the filter {shape}"),
        if filter.is_none() { Effect::Look } else { Effect::None },
    );
    let estimator_radius = flame.number("estimator_radius", 9.0, range_of("estimator-radius"))?;
    let curves = if estimator_radius > 0.0 { range_of("estimator-curve") } else { ANY };
    Ok(Smoothing {
        samples: side.min(8).pow(2),
        filter: filter.unwrap_or(FlameFilter::Gaussian),
        filter_radius: flame.number("filter", 0.5, range_of("filter-radius"))?,
        estimator_radius,
        estimator_minimum: flame.number("estimator_minimum", 0.0, range_of("estimator-minimum"))?,
        estimator_curve: flame.number("estimator_curve", 0.4, curves)?.clamp(0.01, 10.0),
    })
}

fn read_tone(flame: &Attributes) -> Parsed<Tone> {
    let [red, green, blue] =
        flame.numbers("background", [0.0; 3])?.map(|level| (level * 255.0).round() as u8);
    let is_transparent = flame.number("bg_transparency", 0.0, ANY)? != 0.0;
    Ok(Tone {
        gamma: flame.number("gamma", 4.0, range_of("gamma"))?,
        gamma_threshold: flame.number("gamma_threshold", 0.01, range_of("gamma-threshold"))?,
        vibrancy: flame.number("vibrancy", 1.0, range_of("vibrancy"))?,
        highlight_power: flame.number("highlight_power", -1.0, range_of("highlight-power"))?,
        background: (!is_transparent).then_some(Colour::rgb(red, green, blue)),
    })
}

/// The element that has the xforms: the flame itself, or else its one visible layer.
fn layer_of<'a>(flame: &'a Element, lacks: &mut Lacks) -> &'a Element {
    let mut layers = flame
        .children
        .iter()
        .filter(|child| child.name == "layer" && child.get("visible") != Some("0"));
    let Some(layer) = layers.next() else { return flame };
    lacks.note(
        "a second <layer>",
        if layers.next().is_some() { Effect::Shape } else { Effect::None },
    );
    Attributes { element: layer, asked: RefCell::default() }.note_the_rest(lacks);
    layer
}

pub fn read(element: &Element) -> Result<Imported> {
    let (flame, mut lacks) = (Attributes { element, asked: RefCell::default() }, Lacks::default());
    let [width, height] = flame.numbers("size", [100.0; 2])?;
    let size: Size =
        values::size(&format!("{width}x{height}")).map_err(|error| error.at("size"))?;
    // A zoom brings as many more points as keep their density.
    let zoom = libm::exp2(flame.number("zoom", 0.0, -30.0..=30.0)?);
    let scale = flame.number("scale", 50.0, 1e-9..=1e15)?
        * zoom
        * flame.number("cam_zoom", 1.0, 1e-9..=1e9)?;
    let held = |value: f64, key: &str| value.clamp(*range_of(key).start(), *range_of(key).end());
    let density = held(flame.number("quality", 1.0, 0.0..=1e9)? * zoom * zoom, "density");
    let layer = layer_of(element, &mut lacks);
    let colours =
        palette::read(&layer.children, flame.text("palette"), flame.number("hue", 0.0, ANY)?)?;
    let mut genome = Genome {
        centre: Some(flame.numbers("center", [0.0; 2])?),
        span: Some(held(width / scale, "span")),
        rotate: -flame.number("rotate", 0.0, ANY)? + 0.0,
        palette: colours.clone().ok(),
        brightness: Some(flame.number("brightness", 4.0, range_of("brightness"))?),
        tone: read_tone(&flame)?,
        ..Genome::default()
    };
    read_xforms(&layer.children, &mut genome, &mut lacks)?;
    if let solo @ 0.0.. = flame.number("soloxform", -1.0, ANY)? {
        let others =
            genome.xforms.iter_mut().enumerate().filter(|(place, _)| *place != solo as usize);
        others.for_each(|(_, xform)| xform.opacity = 0.0);
    }
    if flame.number("contrast", 1.0, ANY)? != 1.0 {
        lacks.note("contrast", Effect::Look);
    }
    let mode = values::choice(flame.text("palette_mode").unwrap_or("step"), PaletteMode::NAMES);
    let palette_mode = mode.map_err(|error| error.at("palette_mode"))?;
    let smoothing = read_smoothing(&flame, &mut lacks)?;
    flame.note_the_rest(&mut lacks);

    if !lacks.shapes.is_empty() {
        let names = listed(lacks.shapes);
        return Err(Error::input(format!(
            "the flame needs what Romanesco lacks: {names}. It draws flat flames of flam3's variations"
        )));
    }
    let unapplied = (!lacks.looks.is_empty())
        .then(|| format!("these settings are not applied: {}", listed(lacks.looks)));
    let params = FlameParams { genome, density, smoothing, palette_mode, ..FlameParams::default() };
    Ok(Imported { params, size, warnings: colours.err().into_iter().chain(unapplied).collect() })
}
