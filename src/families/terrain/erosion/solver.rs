//! One step of erosion.

use super::diffusion::Diffusion;
use super::flow::Flow;
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::families::terrain::raster::Cells;
use crate::numeric::float::{exp2, log2, max, min};
use crate::raster::Size;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use std::f32::consts::SQRT_2;

/// Where debris flows rather than rivers set the slope, it falls as the area to this power.
const GULLY_CONCAVITY: f32 = 0.13;

/// The rates of one landscape, in cells and in heights above the sea.
pub struct Rates {
    /// For each cell, what it rises by in a step.
    pub uplift: Vec<f32>,
    pub incision: f32,
    pub concavity: f32,
    /// For each cell, the greatest drop over its length.
    pub talus: Vec<f32>,
    /// The share of its difference from its neighbours' mean that a cell loses in a step, in 256ths.
    pub diffusivity: i32,
}

/// Land that is being eroded. Heights are above the sea, which takes in whatever reaches it.
pub struct Solver {
    pub heights: Vec<f32>,
    pub flow: Flow,
    rates: Rates,
    diffusion: Diffusion,
    /// For each cell, K·A^m over the distance to its receiver, and the most that its gully can rise over that.
    pulls: Vec<[f32; 2]>,
}

impl Solver {
    /// `relief` is at least the greatest height that there will be.
    pub fn new(cells: Cells, heights: Vec<f32>, rates: Rates, relief: f32) -> Self {
        let (flow, diffusion) =
            (Flow::new(cells, &heights), Diffusion::new(cells, rates.diffusivity, relief));
        Self { pulls: vec![[0.0; 2]; heights.len()], heights, flow, rates, diffusion }
    }

    pub fn step(&mut self, cancel: &CancelToken) -> Result<()> {
        self.flow.route(&self.heights, cancel)?;
        self.incise(cancel)?;
        self.slide(cancel)?;
        self.diffusion.apply(&mut self.heights, &self.flow.sea);
        Ok(())
    }

    /// Cuts back every cliff to the talus slope, in one sweep down the rows and one up.
    fn slide(&mut self, cancel: &CancelToken) -> Result<()> {
        const BEFORE: [(i32, i32); 4] = [(-1, 0), (0, -1), (-1, -1), (1, -1)];
        let (heights, talus, cells) = (&mut self.heights[..], &self.rates.talus, self.flow.cells);
        let (Size { width, height }, stride) = (cells.size, cells.size.width as usize);
        for sign in [1, -1] {
            let turned = |at: u32, side: u32| if sign > 0 { at } else { side - 1 - at };
            let cut = |heights: &mut [f32], x: u32, y: u32| {
                let (x, y) = (turned(x, width), turned(y, height));
                let cell = cells.size.rect().index_of(x, y);
                for (right, down) in BEFORE {
                    let Some(other) = cells.neighbour((x, y), (sign * right, sign * down)) else {
                        continue;
                    };
                    heights[cell] = min(
                        heights[cell],
                        max(heights[other], 0.0)
                            + talus[cell] * if right * down == 0 { 1.0 } else { SQRT_2 },
                    );
                }
            };
            (0..width).for_each(|x| cut(heights, x, 0));
            for y in 1..height {
                cancel.check()?;
                cut(heights, 0, y);
                let first = turned(y, height) as usize * stride;
                let (upper, lower) = heights[if sign > 0 { first - stride } else { first }..]
                    [..2 * stride]
                    .split_at_mut(stride);
                let ((before, row), talus) = (
                    if sign > 0 { (upper, lower) } else { (lower, upper) },
                    &talus[first..][..stride],
                );
                let mut last = row[turned(0, width) as usize];
                let inner = &mut row[1..stride - 1];
                for ((height, above), talus) in
                    inner.iter_mut().zip(before.windows(3)).zip(&talus[1..])
                {
                    *height = min(
                        *height,
                        min(
                            max(above[1], 0.0) + talus,
                            max(min(above[0], above[2]), 0.0) + talus * SQRT_2,
                        ),
                    );
                }
                let along = |(height, talus): (&mut f32, &f32)| {
                    last = min(*height, max(last, 0.0) + talus);
                    *height = last;
                };
                let pairs = inner.iter_mut().zip(&talus[1..stride - 1]);
                if sign > 0 {
                    pairs.for_each(along)
                } else {
                    pairs.rev().for_each(along)
                }
                cut(heights, width - 1, y);
            }
        }
        Ok(())
    }

    /// From the mouths upstream, so that each cell's receiver already has its new height.
    fn incise(&mut self, cancel: &CancelToken) -> Result<()> {
        let Self { heights, flow, rates, pulls, .. } = self;
        // A river that leaves by the edge meets the sea this many cells further on.
        let (Size { width, height }, stride) = (flow.cells.size, flow.cells.size.width as usize);
        let to_the_sea = width.max(height) as f32 / 8.0;
        pulls.par_chunks_mut(stride).zip(heights.par_chunks_mut(stride)).enumerate().for_each(|(y, (pulls, heights))| dispatch!(Level::new(), _ => {
            let (first, mut distances) = (y * stride, vec![0.0; stride]);
            let (receivers, areas, sea) = (&flow.receivers[first..][..stride], &flow.areas[first..][..stride], &flow.sea[first..][..stride]);
            let (uplift, talus, pulls, heights) = (&rates.uplift[first..][..stride], &rates.talus[first..][..stride], &mut pulls[..stride], &mut heights[..stride]);
            for x in 0..stride {
                let apart = receivers[x].abs_diff((first as u32).wrapping_add(x as u32));
                distances[x] = if apart == 0 { to_the_sea } else if apart == 1 || apart == width { 1.0 } else { SQRT_2 };
            }
            let rim = (0..stride).step_by(if y == 0 || y + 1 == height as usize { 1 } else { stride - 1 });
            rim.filter(|&x| receivers[x] as usize != first + x).for_each(|x| distances[x] = flow.distance(first + x));
            for x in 0..stride {
                let octaves = log2(areas[x] as i32 as f32);
                let own = [rates.incision * exp2(rates.concavity * octaves) / distances[x], talus[x] * exp2(-GULLY_CONCAVITY * octaves) * distances[x]];
                pulls[x] = [if sea[x] { 0.0 } else { own[0] }, if sea[x] { f32::MAX } else { own[1] }];
                heights[x] += if sea[x] { 0.0 } else { uplift[x] };
            }
        }));
        let (heights, receivers, pulls) = (&mut heights[..], &flow.receivers[..], &pulls[..]);
        flow.order.rchunks(1 << 16).try_for_each(|run| {
            for &cell in run.iter().rev() {
                let (cell, receiver, [pull, rise]) =
                    (cell as usize, receivers[cell as usize] as usize, pulls[cell as usize]);
                // Below its receiver a cell is in a lake, and the same sum silts it up.
                let base = max(heights[receiver], 0.0) * f32::from(receiver != cell);
                heights[cell] = min((heights[cell] + pull * base) / (1.0 + pull), base + rise);
            }
            cancel.check()
        })
    }
}
