//! The keys of the figures. Each has those that its row of the catalogue names.

use super::catalogue::{FIGURES, FigureInfo};
use super::geometry::{FigureName, Geometry, MAX_POINTS};
use super::params::FigureParams;
use crate::choice::Choice;
use crate::error::{Parsed, ValueError, quoted};
use crate::family::{Key, Kind, Syntax, lens, only};
use crate::io::values;
use crate::numeric::Complex;
use std::sync::LazyLock;

/// In the order of `FigureName`.
pub static FIGURE_KINDS: LazyLock<[Kind; FIGURES.len()]> = LazyLock::new(|| {
    FIGURES.map(|FigureInfo { figure, about, example, keys, .. }| {
        let keys = only(&[keys, &["palette", "background"]].concat(), FigureParams::keys());
        let keys =
            Key::seeding_palette(keys, |params| params.style.palette.reseed(params.geometry.seed));
        let kind = Kind::new(figure.name(), [about, example], FigureParams::new(figure), keys);
        with_idle_keys(kind).subcommand_of("draw")
    })
});

fn with_idle_keys(kind: Kind) -> Kind {
    type P = FigureParams;
    kind.idle_if(&["seed", "wrap"], "with a constant `noise`", |params: &P| {
        params.geometry.noise.is_constant()
    })
    .idle_if(&["seed", "hurst"], "on a line with no `randomness`", |params: &P| {
        params.geometry.figure == FigureName::Line && params.geometry.randomness == 0.0
    })
    .idle_if(&["hurst"], "with fewer than 2 `levels`", |params: &P| {
        params.geometry.levels.is_some_and(|levels| levels < 2)
    })
    .idle_if(&["levels", "randomness"], "with a `species`", |params: &P| {
        params.geometry.species.is_some()
    })
    .idle_if(&["generator"], "with no `levels`", |params: &P| params.geometry.levels == Some(0))
    .idle_if(
        &["seed", "noise", "randomness"],
        "on a straight line, with no `levels`",
        |params: &P| {
            let Geometry { figure, levels, wrap, .. } = params.geometry;
            levels == Some(0) && (figure == FigureName::Line || wrap)
        },
    )
}

const MAX_VERTICES: usize = 1024;
fn read_polyline(text: &str) -> Parsed<Vec<Complex>> {
    let points =
        text.split(';').map(str::trim).filter(|point| !point.is_empty()).take(MAX_VERTICES + 1);
    let read = |point| values::numbers(point, "X,Y", -1e6..=1e6).map(|[x, y]| Complex::new(x, y));
    let points: Vec<Complex> = points.map(read).collect::<Parsed<_>>()?;
    if !(2..=MAX_VERTICES).contains(&points.len())
        || points.iter().all(|&point| (point - points[0]).abs() < 1e-6)
    {
        return Err(ValueError::out_of_range(format!(
            "it needs from 2 to {MAX_VERTICES} different points, as in 0,0;1,1;2,0"
        )));
    }
    Ok(points)
}

fn read_generator(text: &str) -> Parsed<Vec<Complex>> {
    let points = read_polyline(text)?;
    let span = (points[points.len() - 1] - points[0]).abs();
    if points.windows(2).any(|pair| (pair[1] - pair[0]).abs() > span) {
        return Err(ValueError::out_of_range(
            "no segment may be longer than the way from the first point to the last, or the curve grows without end",
        ));
    }
    Ok(points)
}

fn read_bounds(text: &str) -> Parsed<[f64; 4]> {
    let [x0, y0, x1, y1] = values::numbers(text, "LEFT,BOTTOM,RIGHT,TOP", -1e6..=1e6)?;
    if (x1 - x0).abs().min((y1 - y0).abs()) < 1e-6 {
        return Err(ValueError::malformed(format!("{} has no area", quoted(text))));
    }
    Ok([x0.min(x1), y0.min(y1), x0.max(x1), y0.max(y1)])
}

/// A scene file leaves out the figure's own polyline, which is empty.
fn polyline(read: fn(&str) -> Parsed<Vec<Complex>>) -> Syntax<Vec<Complex>> {
    let rows = |points: &Vec<Complex>| {
        points.iter().map(|point| vec![point.re, point.im]).collect::<Vec<_>>()
    };
    Syntax::new("X,Y;X,Y", read, rows).unless(Vec::new())
}

impl FigureParams {
    fn keys() -> Vec<Key<Self>> {
        vec![
            Key::seed(lens!(geometry.seed)),
            Key::new(
                "levels",
                lens!(geometry.levels),
                Syntax::whole("N|auto", 0..=22).or_auto(),
                "How often its parts are divided [default: auto, to suit the size]",
            ),
            Key::new(
                "count",
                lens!(geometry.count),
                Syntax::whole("N", 1..=10_000),
                "Ridges, walks or trees [default: 5 ridges, or 1]",
            ),
            Key::new(
                "hurst",
                lens!(geometry.hurst),
                Syntax::number("H", 0.0..=2.0),
                "From 0, jagged, to 1 and beyond, smooth [default: 0.85]",
            ),
            Key::new(
                "noise",
                lens!(geometry.noise),
                Syntax::choice(),
                "The displacements; up with --hurst 1 gives the blancmange curve [default: gaussian]",
            ),
            Key::new(
                "wrap",
                lens!(geometry.wrap),
                Syntax::switch(),
                "Make it tile: each ridge ends at the height of its start",
            ),
            Key::new(
                "steps",
                lens!(geometry.steps),
                Syntax::whole("N", 1..=MAX_POINTS),
                "Steps in a walk [default: 50000]",
            ),
            Key::new(
                "dimensions",
                lens!(geometry.dimensions),
                Syntax::whole("1|2", 1..=2),
                "A graph against time, or a path in the plane [default: 2]",
            ),
            Key::new(
                "step",
                lens!(geometry.step),
                Syntax::choice(),
                "A step along each axis is ±1, or Gaussian with variance 1 [default: gaussian]",
            ),
            Key::new(
                "initiator",
                lens!(geometry.initiator),
                polyline(read_polyline),
                "The polyline to start from",
            ),
            Key::new(
                "generator",
                lens!(geometry.generator),
                polyline(read_generator),
                "The polyline that replaces each segment, from its first point to its last",
            ),
            Key::new(
                "between",
                lens!(geometry.between),
                polyline(read_polyline),
                "The two points to join, or more to pass through, with y up [default: 0,0;1,0]",
            ),
            Key::new(
                "bounds",
                lens!(geometry.bounds),
                Syntax::new("LEFT,BOTTOM,RIGHT,TOP", read_bounds, |edges| edges.to_vec()).or_auto(),
                "What the image must hold [default: auto, the whole line]",
            ),
            Key::new(
                "randomness",
                lens!(geometry.randomness),
                Syntax::number("0..1", 0.0..=1.0),
                "From straight and regular to wild [default: 0.5]",
            ),
            Key::new(
                "species",
                lens!(geometry.species),
                Syntax::choice().or_none(),
                "Grow it in three dimensions, with light and shade, in place of a flat figure",
            ),
            Key::new(
                "particles",
                lens!(geometry.particles),
                Syntax::whole("N", 1..=4_000_000),
                "Particles to add [default: 100000]",
            ),
            Key::new(
                "stickiness",
                lens!(geometry.stickiness),
                Syntax::number("0.001..1", 0.001..=1.0),
                "The chance to stick at a touch; less gives thicker arms [default: 1]",
            ),
            Key::new(
                "base",
                lens!(geometry.base),
                Syntax::choice(),
                "What it grows from [default: point]",
            ),
            Key::new(
                "line-width",
                lens!(style.line_width),
                Syntax::number("PIXELS|auto", 0.01..=1000.0).or_auto(),
                "Width of the lines [default: auto, to suit the size]",
            ),
            Key::new(
                "bark",
                lens!(style.bark),
                Syntax::colour(),
                "Colour of the wood; the palette is for the leaves [default: #4a3426]",
            ),
            Key::palette(lens!(style.palette)),
            Key::new(
                "background",
                lens!(style.background),
                Syntax::background(),
                "What is behind the figure",
            ),
        ]
    }
}
