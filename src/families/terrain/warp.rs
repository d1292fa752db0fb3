//! Where each pixel lies on the grid that a land is made on, if that is not the image's own: the land may be
//! stretched to fit the image, and bent by noise (domain warping).

use super::method::GeneratorParams;
use super::raster::{Patch, axes_of, by_rows, range_of};
use super::world::{Area, World};
use crate::error::Result;
use crate::numeric::GradientNoise;
use crate::numeric::float::split;

/// The usual shift at the strongest warp, as a share of the land's side.
const REACH: f32 = 0.07;

const ROLE: u64 = 1 << 40;

#[derive(Clone, Copy)]
pub struct Warp {
    /// The grid's points from one pixel to the next.
    stretch: f64,
    noise: GradientNoise,
    /// In points.
    sides: [f64; 2],
    reach: f32,
}

impl Warp {
    /// `None` if it would change nothing.
    pub fn new(params: &GeneratorParams, world: &World, stretch: f64) -> Option<Self> {
        let sides = world.image_period.unwrap_or([world.side(); 2]);
        let reach = params.warp as f32 * REACH * sides[0].max(sides[1]) as f32;
        let noise = GradientNoise::new(params.seed, ROLE, sides);
        (stretch != 1.0 || reach > 0.0).then_some(Self {
            stretch,
            noise,
            sides: sides.map(f64::from),
            reach,
        })
    }

    /// The heights of some pixels, from those of the points under them.
    pub fn heights(
        &self,
        pixels: Area,
        made: impl FnOnce(Area) -> Result<Vec<f32>>,
    ) -> Result<Vec<f32>> {
        let axes = axes_of(pixels, [self.stretch; 2]);
        let straight = Patch::area_for(&axes);
        if self.reach == 0.0 {
            return Ok(Patch { area: straight, values: made(straight)? }.sampled(&axes));
        }
        let shares = [0, 1].map(|axis| {
            Vec::from_iter(
                axes[axis].iter().map(|at| (at / self.sides[axis]).rem_euclid(1.0) as f32),
            )
        });
        let shifts = [0, 1].map(|axis| {
            let noise = self.noise.other(axis);
            by_rows(
                [shares[0].len(), shares[1].len()],
                #[inline(always)]
                |y, row: &mut [f32]| {
                    for (shift, &x) in row.iter_mut().zip(&shares[0]) {
                        *shift = self.reach * noise.octaves::<3>([x, shares[1][y]], 3.0, 0.4);
                    }
                },
            )
        });
        let ranges = shifts.each_ref().map(|all| range_of(all.iter().copied()));
        let area = Area::spanning(
            [0, 1].map(|axis| straight.first()[axis] + ranges[axis][0].floor() as i32 - 1),
            [0, 1].map(|axis| straight.last()[axis] + ranges[axis][1].ceil() as i32 + 1),
        );
        let patch = Patch { area, values: made(area)? };
        let height = |index: usize| {
            let pixel = [index % axes[0].len(), index / axes[0].len()];
            let [(x, across), (y, down)] = [0, 1].map(|axis| {
                let at = axes[axis][pixel[axis]];
                let (whole, rest) = split((at - at.floor()) as f32 + shifts[axis][index]);
                (at.floor() as i32 + whole, rest)
            });
            let row = |step: i32| {
                let row = patch.row(x - 1, y + step, 4);
                cubic([row[0], row[1], row[2], row[3]], across)
            };
            cubic([row(-1), row(0), row(1), row(2)], down)
        };
        Ok((0..pixels.points()).map(height).collect())
    }
}

/// That of Catmull and Rom, between the middle two.
#[inline(always)]
fn cubic([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
}
