//! The keys that choose the formula, and those of the studies made with it: corners, orbits and the
//! atlas.

use super::escape::{coordinate, point};
use super::keys::Key;
use super::values::{choice, name_of, or_none, parts, unless, whole};
use super::{EscapeScene, Family, Scene};
use crate::error::{Error, Result};
use crate::escape::{Formula, Map, Params, trajectory};
use crate::math::{Complex, Decimal, Wide};

const MAPS: &[(&str, Map)] = &[
    ("mandelbrot", Map::Power),
    ("power", Map::Power),
    ("burning-ship", Map::BurningShip),
    ("tricorn", Map::Tricorn),
    ("sin", Map::Sin),
    ("cos", Map::Cos),
    ("exp", Map::Exp),
];

pub fn formula_names() -> impl Iterator<Item = &'static str> {
    MAPS.iter().map(|&(name, _)| name)
}

pub const DEFAULT_STEPS: u32 = 40;
const MAX_INSETS: usize = 24;

#[derive(Clone, Debug, PartialEq)]
pub struct Atlas {
    pub columns: u32,
    /// With none it is a mosaic.
    pub insets: Vec<[Decimal; 2]>,
}

impl Default for Atlas {
    fn default() -> Self {
        Self { columns: 32, insets: Vec::new() }
    }
}

/// A view of the whole set, and for a Julia set a constant that gives a good one.
pub fn home(formula: Formula, is_julia: bool) -> Params {
    // For each power, at the edge of the Mandelbrot set.
    const CONSTANTS: [&str; 7] = [
        "-0.8,0.156",
        "-0.1781,0.8355",
        "0.3398,0.7244",
        "-0.5546,-0.7676",
        "0.8164,0.2886",
        "-0.7034,0.5583",
        "-0.2873,0.7898",
    ];
    let (view, c, julia_zoom) = match (formula.map, formula.power) {
        (Map::Power, 2) => (["-0.7", "0", "1.5"], CONSTANTS[0], "1.8"),
        (Map::Power, power) => (["0", "0", "1.35"], CONSTANTS[power as usize - 2], "1.4"),
        (Map::BurningShip, 2) => (["-0.45", "-0.55", "1.4"], "-0.598,-0.9225", "1.15"),
        (Map::Tricorn, 2) => (["-0.3", "0", "1.05"], "-1.12,0.07", "1.7"),
        (Map::BurningShip | Map::Tricorn, _) => (["0", "0", "1.3"], "0.55,0.55", "1.4"),
        (Map::Sin, _) => (["0", "0", "0.7"], "1,0.3", "0.55"),
        (Map::Cos, _) => (["0", "0", "0.7"], "2.95,0", "0.7"),
        (Map::Exp, _) => (["1", "0", "0.5"], "0.38,0.1", "0.6"),
    };
    let julia_re = if formula.map == Map::Exp { "3" } else { "0" };
    let view = if is_julia { [julia_re, "0", julia_zoom] } else { view };
    let [re, im, zoom] = view.map(|text| text.parse().expect("a default is a number"));
    Params {
        formula,
        c: point(c).ok().filter(|_| is_julia),
        re,
        im,
        zoom,
        rotate: 0.0,
        stretch: [1.0, 0.0],
        flip: false,
        iterations: None,
        escape_radius: formula.escape_radii()[0],
    }
}

/// What was left at the old formula's defaults moves to the new one's.
fn change_formula(params: &mut Params, change: impl FnOnce(&mut Formula)) {
    let old = home(params.formula, params.c.is_some());
    change(&mut params.formula);
    let new = home(params.formula, params.c.is_some());
    if (&params.re, &params.im, &params.zoom) == (&old.re, &old.im, &old.zoom) {
        (params.re, params.im, params.zoom) = (new.re, new.im, new.zoom);
    }
    if params.c == old.c {
        params.c = new.c;
    }
    if params.escape_radius == old.escape_radius {
        params.escape_radius = new.escape_radius;
    }
}

pub const FORMULA_KEYS: &[Key<EscapeScene>] = &[
    Key {
        name: "formula",
        value: "NAME",
        help: "mandelbrot (z^n + c), burning-ship, tricorn, or sin, cos or exp (c f(z)) [default: mandelbrot]",
        set: |scene, input| {
            let map = choice(input.text, MAPS)?;
            change_formula(&mut scene.params, |formula| formula.map = map);
            Ok(())
        },
        get: |scene| {
            name_of(&scene.params.formula.map, MAPS)
                .filter(|_| scene.params.formula.map != Map::Power)
        },
    },
    Key {
        name: "power",
        value: "2..8",
        help: "The power of z in mandelbrot, burning-ship and tricorn [default: 2]",
        set: |scene, input| {
            let power = whole(input.text, 2..=Formula::MAX_POWER)?;
            change_formula(&mut scene.params, |formula| formula.power = power);
            Ok(())
        },
        get: |scene| unless(2, scene.params.formula.power),
    },
];

pub fn point_value([re, im]: &[Decimal; 2]) -> toml::Value {
    format!("{re},{im}").into()
}

pub const ORBIT_KEYS: &[Key<EscapeScene>] = &[
    Key {
        name: "z",
        value: "RE,IM",
        help: "Draw the orbit of this point over the Julia set",
        set: |scene, input| or_none(input.text, point).map(|z| scene.z = z),
        get: |scene| scene.z.as_ref().map(point_value),
    },
    Key {
        name: "steps",
        value: "N",
        help: "Steps of the orbit [default: 40]",
        set: |scene, input| {
            whole(input.text, 0..=trajectory::MAX_STEPS).map(|steps| scene.steps = steps)
        },
        get: |scene| unless(DEFAULT_STEPS, scene.steps),
    },
];

pub const ATLAS_KEYS: &[Key<Atlas>] = &[
    Key {
        name: "columns",
        value: "N",
        help: "Julia sets across the mosaic [default: 32]",
        set: |atlas, input| whole(input.text, 1..=1024).map(|columns| atlas.columns = columns),
        get: |atlas| unless(Atlas::default().columns, atlas.columns),
    },
    Key {
        name: "c",
        value: "RE,IM...",
        help: "Show this Julia set as an inset joined to its point, instead of a mosaic; may be repeated",
        set: |atlas, input| {
            let points = || input.text.split(';').filter(|part| !part.trim().is_empty());
            if points().count() > MAX_INSETS {
                return Err(Error::input(format!("there is room for {MAX_INSETS} insets at most")));
            }
            points().map(point).collect::<Result<_>>().map(|insets| atlas.insets = insets)
        },
        get: |atlas| {
            Some(atlas.insets.iter().map(point_value).collect::<Vec<_>>())
                .filter(|insets| !insets.is_empty())
                .map(Into::into)
        },
    },
];

/// It depends on the size, so it is applied last, and a scene keeps the view that it gives.
pub const CORNER_KEYS: &[Key<Scene>] = &[Key {
    name: "corners",
    value: "RE,IM,RE,IM",
    help: "Two opposite corners of a window, for the closest view that shows all of it",
    set: |scene, input| {
        let (size, Family::Escape(escape)) = (scene.frame.size, &mut scene.family) else {
            return Ok(());
        };
        let text = input.text.replace(['(', ')'], "").replace(';', ",");
        let corners = parts::<4>(&text, "RE,IM,RE,IM")?.map(|part| coordinate(part.parse()?));
        let corners: Vec<Decimal> = corners.into_iter().collect::<Result<_>>()?;
        let places = corners.iter().map(Decimal::places).max().unwrap_or(0) + 1;
        let bits = 4 * places + 64;
        let [left, top, right, bottom] = [0, 1, 2, 3].map(|k| corners[k].to_fixed(bits));
        if left == right || top == bottom {
            return Err(Error::input("the corners must differ in both parts"));
        }
        let [width, height] =
            [&right - &left, &bottom - &top].map(|side| Wide::from_big(&side, -(bits as i32)));
        let [width, height] = [width, height].map(|side| side * side.mantissa.signum());
        let turn = Complex::from_degrees(escape.params.rotate);
        let extent = |along: Wide, across: Wide| along * turn.re.abs() + across * turn.im.abs();
        let aspect = f64::from(size.width) / f64::from(size.height);
        let zoom = (Wide::from(4.0) / extent(height, width))
            .min(Wide::from(4.0 * aspect) / extent(width, height));
        escape.params.zoom = super::escape::zoom(&Decimal::from_wide(zoom)?.to_string())?;
        [escape.params.re, escape.params.im] =
            [left + right, top + bottom].map(|sum| Decimal::from_fixed(&sum, bits + 1, places));
        Ok(())
    },
    get: |_| None,
}];
