//! One step of erosion.

use super::cells::Cells;
use super::diffusion::Diffusion;
use super::flow::Flow;
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::numeric::float::{exp2, log2};
use crate::raster::Size;
use rayon::prelude::*;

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
    /// For each cell, K·A^m and the share of the talus slope that its gully can have.
    power: Vec<[f32; 2]>,
}

impl Solver {
    /// `relief` is at least the greatest height that there will be.
    pub fn new(cells: Cells, heights: Vec<f32>, rates: Rates, relief: f32) -> Self {
        let (flow, diffusion) =
            (Flow::new(cells, &heights), Diffusion::new(cells, rates.diffusivity, relief));
        Self { power: vec![[0.0; 2]; heights.len()], heights, flow, rates, diffusion }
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
        let Self { heights, flow, rates, .. } = self;
        let Size { width, height } = flow.cells.size;
        for sign in [1, -1] {
            let turned = |at: u32, side: u32| if sign > 0 { at } else { side - 1 - at };
            for (y, x) in (0..height).flat_map(|y| (0..width).map(move |x| (y, x))) {
                if x == 0 {
                    cancel.check()?;
                }
                let (x, y) = (turned(x, width), turned(y, height));
                let cell = flow.cells.size.rect().index_of(x, y);
                let talus = rates.talus[cell];
                for (right, down) in BEFORE {
                    let Some(other) = flow.cells.neighbour((x, y), (sign * right, sign * down))
                    else {
                        continue;
                    };
                    let most = heights[other].max(0.0)
                        + if right * down == 0 { talus } else { talus * std::f32::consts::SQRT_2 };
                    if heights[cell] > most {
                        heights[cell] = most;
                    }
                }
            }
        }
        Ok(())
    }

    /// From the mouths upstream, so that each cell's receiver already has its new height.
    fn incise(&mut self, cancel: &CancelToken) -> Result<()> {
        let Self { heights, flow, rates, power, .. } = self;
        let runs = power.par_chunks_mut(1 << 14).zip(flow.areas.par_chunks(1 << 14));
        runs.for_each(|(power, areas)| {
            for (power, &area) in power.iter_mut().zip(areas) {
                let octaves = log2(area as i32 as f32);
                *power = [
                    rates.incision * exp2(rates.concavity * octaves),
                    exp2(-GULLY_CONCAVITY * octaves),
                ];
            }
        });
        // A river that leaves by the edge meets the sea this many cells further on.
        let to_the_sea = flow.cells.size.width.max(flow.cells.size.height) as f32 / 8.0;
        for &cell in flow.order.iter().rev().filter(|&&cell| !flow.sea[cell as usize]) {
            cancel.check()?;
            let (cell, receiver) = (cell as usize, flow.receivers[cell as usize] as usize);
            let (base, distance) = if receiver == cell {
                (0.0, to_the_sea)
            } else {
                (heights[receiver].max(0.0), flow.distance(cell))
            };
            // Below its receiver a cell is in a lake, and the same sum silts it up.
            let (raised, pull) = (heights[cell] + rates.uplift[cell], power[cell][0] / distance);
            heights[cell] = ((raised + pull * base) / (1.0 + pull))
                .min(base + rates.talus[cell] * power[cell][1] * distance);
        }
        Ok(())
    }
}
