//! A flame with nothing left to choose, as it is at one moment.

use super::params::{Genome, PaletteMode, Tone};
use super::xform::{Affine, Xform};
use crate::colour::{Palette, Ramp};
use crate::numeric::Complex;
use crate::raster::srgb;
use std::f64::consts::LN_10;

pub const PALETTE_COLOURS: usize = 256;

/// The colours that points are plotted with.
pub const SHADES: usize = 1024;

/// What an opaque point adds to a bin's weight, and a white one to its colours.
pub const UNIT: u32 = 1020;

/// A fainter point is plotted with this weight, and less often, so that its colour keeps 6 bits.
const LEAST_WEIGHT: f64 = 64.0;

/// The thresholds of a choice go up to this.
const CERTAIN: f64 = (1_u32 << 31) as f64;

#[derive(Clone, Debug)]
pub struct Shot {
    /// With those of its symmetry.
    pub xforms: Vec<Xform>,
    pub final_xform: Option<Xform>,
    pub centre: [f64; 2],
    pub span: f64,
    pub rotate: f64,
    /// Levels from 0 to 1.
    pub colours: Vec<[f64; 3]>,
    pub brightness: f64,
    pub tone: Tone,
}

/// A flame's own palette is taken as it is, and any other from its first colour to its last.
pub fn colours_of(palette: &Palette) -> Vec<[f64; 3]> {
    if palette.colours.len() == PALETTE_COLOURS && palette.places.is_empty() {
        let levels = |rgb: [u8; 3]| rgb.map(|level| f64::from(level) / 255.0);
        return palette.colours.iter().map(|colour| levels(colour.to_rgb())).collect();
    }
    let ramp = Ramp::new(palette);
    let at = |place: usize| ramp.at(place as f32 / (PALETTE_COLOURS - 1) as f32);
    let level = |light: f32| f64::from((srgb::level(light) * 255.0).round()) / 255.0;
    (0..PALETTE_COLOURS).map(|place| at(place).map(level)).collect()
}

/// The linear part of a map, followed by a turn.
pub fn turned([a, b, c, d, e, f]: Affine, turn: Complex) -> Affine {
    let [across, up] = [Complex::new(a, b), Complex::new(c, d)].map(|column| column * turn);
    [across.re, across.im, up.re, up.im, e, f]
}

/// The mirror, if the order is negative, and the turns. They leave colours alone.
pub fn symmetry_xforms(symmetry: Option<i32>) -> Vec<Xform> {
    let (order, identity) = (symmetry.unwrap_or(1), Xform::identity());
    let turn = |step: i32| Complex::from_degrees(360.0 * f64::from(step) / f64::from(order.abs()));
    let mirror = (order < 0).then_some([-1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    let turns = (1..order.abs()).map(|step| turned(identity.coefs, turn(step)));
    mirror.into_iter().chain(turns).map(|coefs| Xform { coefs, ..identity.clone() }).collect()
}

impl Xform {
    /// The weight that its points are plotted with, and the share of them that is plotted. Halving the opacity leaves
    /// a tenth of the light, which looks half as bright.
    pub(crate) fn visibility(&self) -> [f64; 2] {
        let light = f64::from(UNIT) * libm::exp(LN_10 * libm::log2(self.opacity));
        let weight = light.round().max(LEAST_WEIGHT);
        [weight, if light < LEAST_WEIGHT { light / weight } else { 1.0 }]
    }
}

impl Shot {
    /// Where the genome leaves a choice open, it has a plain value.
    pub fn new(genome: &Genome) -> Self {
        Self {
            xforms: [genome.xforms.clone(), symmetry_xforms(genome.symmetry)].concat(),
            final_xform: genome.final_xform.clone(),
            centre: genome.centre.unwrap_or_default(),
            span: genome.span.unwrap_or(4.0),
            rotate: genome.rotate,
            colours: genome.palette.as_ref().map_or(vec![[1.0; 3]; PALETTE_COLOURS], colours_of),
            brightness: genome.brightness.unwrap_or(4.0),
            tone: genome.tone,
        }
    }

    /// The colours in units of a bin.
    pub fn shades(&self, mode: PaletteMode) -> Vec<[u32; 3]> {
        let shade = |index: usize| {
            let place = (index as f64 + 0.5) * PALETTE_COLOURS as f64 / SHADES as f64;
            let share = if mode == PaletteMode::Linear { place.fract() } else { 0.0 };
            let [from, to] =
                [0, 1].map(|next| self.colours[(place as usize + next).min(PALETTE_COLOURS - 1)]);
            [0, 1, 2]
                .map(|k| ((from[k] + (to[k] - from[k]) * share) * f64::from(UNIT)).round() as u32)
        };
        (0..SHADES).map(shade).collect()
    }

    /// A row for what follows each xform, and a last one for the start. The next xform is the count of the row's
    /// thresholds that a random number of 31 bits reaches. An xform that nothing may follow has the last row.
    pub fn thresholds(&self) -> Vec<Vec<u32>> {
        let row = |xaos: &[f64]| {
            let weight = |(k, xform): (usize, &Xform)| xform.weight * xaos.get(k).unwrap_or(&1.0);
            let mut total = 0.0;
            let sums = Vec::from_iter(self.xforms.iter().enumerate().map(weight).map(|weight| {
                total += weight;
                total
            }));
            let thresholds =
                sums[..sums.len() - 1].iter().map(|sum| (sum / total * CERTAIN) as u32);
            (total > 0.0).then(|| Vec::from_iter(thresholds))
        };
        let start = row(&[]).unwrap_or(vec![CERTAIN as u32; self.xforms.len() - 1]);
        let rows = self.xforms.iter().map(|xform| row(&xform.xaos).unwrap_or(start.clone()));
        rows.chain([start.clone()]).collect()
    }
}
