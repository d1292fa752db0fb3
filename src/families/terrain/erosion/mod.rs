//! Stream-power erosion: rivers cut into land that keeps rising, slopes diffuse, and valleys silt up.
//!
//! The stream power law says that a river lowers its bed in proportion to its slope S and to a power of
//! the area A that drains through it: dh/dt = U - K·A^m·S. A step routes the flow, solves that equation
//! implicitly from each river's mouth upstream, cuts cliffs back to the talus slope, and diffuses the
//! hillslopes. The uplift U follows the land's first shape, so ranges stay where they were. Erosion is
//! chaotic, so it uses only arithmetic that every machine rounds alike.
//!
//! The solver is that of Braun and Willett, "A very efficient O(n), implicit and parallel method to solve
//! the stream power equation governing fluvial incision and landscape evolution", Geomorphology 180-181
//! (2013).

mod diffusion;
mod flow;
mod solver;
mod water;

pub use flow::Flow;
pub use water::Waters;

use super::raster::{Cells, Raster};
use crate::error::Result;
use crate::family::Context;
use crate::numeric::float::{exp2, log2};
use crate::numeric::hash;
use crate::progress::Stage;
use crate::raster::Size;
use rayon::prelude::*;
use solver::{Rates, Solver};

pub const MAX_POINTS: usize = 8193 * 8193;
pub const BYTES_A_POINT: usize = 52;

/// K times the step's length. A river of a hundred cells then adjusts within a few steps.
const INCISION: f32 = 0.5;

/// U/K where the land was highest, in units of that height for each side of the land.
const UPLIFT: f32 = 1200.0;

/// The steepest ground that rock can hold, in the same units, and the octaves by which that varies.
const TALUS: f32 = 9.0;
const TALUS_OCTAVES: f32 = 0.8;

/// In 256ths.
const DIFFUSIVITY: i32 = 30;

/// The cells along a side for which the constants are meant.
const NOMINAL_SIDE: f32 = 1024.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Erosion {
    pub steps: u32,
    /// m: at steady state, slope falls as the drainage area to this power.
    pub concavity: f64,
}

/// The most steps along a side of the grid that erosion by levels starts on.
const COARSEST_SPAN: u32 = 256;

/// What the usual rates are multiplied by, and the diffusivity in 256ths.
#[derive(Clone, Copy)]
pub struct Regime {
    pub uplift: f32,
    pub incision: f32,
    pub talus: f32,
    pub diffusivity: i32,
}

impl Regime {
    /// Rivers make the land anew, and only its broad plan is kept.
    pub const RISING: Self =
        Self { uplift: 1.0, incision: 1.0, talus: 1.0, diffusivity: DIFFUSIVITY };

    /// Rivers cut gullies into a land that keeps its shape.
    pub const AT_REST: Self = Self { uplift: 0.0, incision: 0.016, talus: 1e3, diffusivity: 4 };
}

/// A row of smooth noise from about -1 to 1 that tiles: beds of harder and softer rock, which make crags.
fn hardness(size: Size, y: u32) -> Vec<f32> {
    let mut sums = vec![0.0; size.width as usize];
    for (beds, weight) in [(11, 0.35), (29, 0.45), (73, 0.55), (179, 0.6), (431, 0.5)] {
        let [columns, rows] = [size.width, size.height]
            .map(|side| (beds * side / size.width.max(size.height)).max(1));
        let (top, down) =
            (y * rows / size.height, (y * rows % size.height) as f32 / size.height as f32);
        let at = |x, y| (hash::at(beds, x % columns, y) >> 8) as f32 / (1 << 23) as f32 - 1.0;
        let nodes = Vec::from_iter((0..=columns).map(|x| [at(x, top), at(x, (top + 1) % rows)]));
        let (mut left, mut rest) = (0, 0);
        for sum in &mut sums {
            let row = |k: usize| {
                nodes[left][k]
                    + (nodes[left + 1][k] - nodes[left][k]) * (rest as f32 / size.width as f32)
            };
            *sum += weight * (row(0) + (row(1) - row(0)) * down);
            rest += columns;
            while rest >= size.width {
                (left, rest) = (left + 1, rest - size.width);
            }
        }
    }
    sums
}

/// The rates for a land that starts with these heights above the sea, and its highest point.
fn rates(
    erosion: Erosion,
    regime: Regime,
    (cells, heights): (Cells, &[f32]),
    context: Context,
) -> Result<(Rates, f32)> {
    let side = cells.size.width.max(cells.size.height) as f32;
    let peak = heights.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let concavity = erosion.concavity as f32;
    // A finer grid has more cells in the same area, and their rivers must be no stronger for it.
    let incision =
        INCISION * exp2((1.0 - 2.0 * concavity) * log2(side / NOMINAL_SIDE)) * regime.incision;

    let lift = |(cell, height): (usize, &f32)| {
        // A little unevenness keeps rivers from running straight along the grid.
        let grain = 0.9 + 0.2 * (hash::mix(cell as u32) >> 8) as f32 / (1 << 24) as f32;
        let share = height.max(0.0) / peak;
        UPLIFT * INCISION * peak / side
            * share
            * (0.1 + 0.9 * share)
            * grain
            * exp2(12.0 * (concavity - 0.5))
            * regime.uplift
    };
    let uplift = heights.par_iter().enumerate().map(lift).collect();

    let mut talus = vec![0.0; heights.len()];
    let width = cells.size.width as usize;
    talus.par_chunks_mut(width).enumerate().try_for_each(|(y, row)| {
        for (hardness, talus) in hardness(cells.size, y as u32).into_iter().zip(row) {
            *talus = TALUS * peak / side * exp2(TALUS_OCTAVES * hardness) * regime.talus;
        }
        context.cancel.check()
    })?;
    Ok((Rates { uplift, incision, concavity, talus, diffusivity: regime.diffusivity }, peak))
}

fn run(land: &mut Solver, steps: u32, context: Context) -> Result<()> {
    (0..steps).try_for_each(|step| {
        land.step(context.cancel)
            .map(|()| (context.progress)(Stage::Eroding, f64::from(step + 1) / f64::from(steps)))
    })
}

/// Erodes heights in place, down to a sea at `shore`, and says where the water then is.
pub fn erode(
    erosion: Erosion,
    cells: Cells,
    (heights, shore): (&mut Vec<f32>, f32),
    context: Context,
) -> Result<Waters> {
    heights.par_iter_mut().for_each(|height| *height -= shore);
    let (rates, peak) = rates(erosion, Regime::RISING, (cells, heights), context)?;
    let mut land = Solver::new(cells, std::mem::take(heights), rates, 8.0 * peak);
    run(&mut land, erosion.steps, context)?;
    land.flow.route(&land.heights, context.cancel)?;
    let relief = land.heights.iter().copied().fold(0.0, f32::max);
    let waters = Waters::settle(&land.flow, &mut land.heights, relief);
    *heights = land.heights;
    heights.par_iter_mut().for_each(|height| *height += shore);
    Ok(waters)
}

/// Erodes heights above the sea on a coarse grid first. Each finer grid starts from that result, with its own detail
/// added, and needs only a third of the steps. Also gives the steps of this one.
pub fn erode_by_levels(
    erosion: Erosion,
    regime: Regime,
    start: &Raster,
    context: Context,
) -> Result<(Raster, u32)> {
    let (heights, steps) = if start.cells.longer_span() > COARSEST_SPAN {
        let coarse = start.halved();
        let (eroded, steps) = erode_by_levels(erosion, regime, &coarse, context.quiet())?;
        let change = eroded.joined(&coarse, |after, before| after - before).resampled(start.cells);
        (start.joined(&change, |height, change| height + change), steps.div_ceil(3))
    } else {
        (start.clone(), erosion.steps)
    };
    let (rates, peak) = rates(erosion, regime, (start.cells, &start.values), context)?;
    let mut land = Solver::new(start.cells, heights.values, rates, 8.0 * peak);
    run(&mut land, steps, context)
        .map(|()| (Raster { cells: start.cells, values: land.heights }, steps))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cancel::CancelToken;

    fn rough(cells: Cells, seed: u32) -> Vec<f32> {
        let height = |cell| {
            let (x, y) = cells.size.rect().pixel_at(cell);
            let hills = (x as f32 * 0.21).sin() * (y as f32 * 0.13).cos();
            1.0 + hills + (hash::at(seed, x, y) >> 8) as f32 / (1 << 24) as f32
        };
        (0..cells.size.rect().area()).map(height).collect()
    }

    #[test]
    fn every_land_cell_drains_and_no_area_is_lost() {
        for (seed, wraps, level) in
            [(1, false, -1.0), (2, false, 0.7), (3, true, 0.4), (4, true, -1.0)]
        {
            let cells = Cells { size: Size::new(67, 45), wraps };
            let heights: Vec<f32> =
                rough(cells, seed).iter().map(|height| height - level).collect();
            let mut flow = Flow::new(cells, &heights);
            flow.route(&heights, &CancelToken::new()).unwrap();
            let mut through = vec![0; heights.len()];
            for start in 0..heights.len() {
                let mut cell = start;
                for _ in 0..heights.len() {
                    through[cell] += 1;
                    let next = flow.receivers[cell] as usize;
                    let [(x, y), (to_x, to_y)] =
                        [cell, next].map(|at| cells.size.rect().pixel_at(at));
                    let apart = |a: u32, b: u32, side: u32| {
                        a.abs_diff(b) <= 1 || wraps && a.abs_diff(b) == side - 1
                    };
                    assert!(apart(x, to_x, 67) && apart(y, to_y, 45));
                    if std::mem::replace(&mut cell, next) == next {
                        break;
                    }
                }
                let (x, y) = cells.size.rect().pixel_at(cell);
                let at_edge = !wraps && (x == 0 || y == 0 || x == 66 || y == 44);
                assert!(flow.receivers[cell] as usize == cell && (flow.sea[cell] || at_edge));
            }
            assert_eq!(through, flow.areas);
            let mouths = (0..heights.len()).filter(|&cell| flow.receivers[cell] as usize == cell);
            assert_eq!(mouths.map(|cell| flow.areas[cell] as usize).sum::<usize>(), heights.len());
        }
    }

    #[test]
    fn at_steady_state_slope_falls_with_area_as_the_concavity_says() {
        for concavity in [0.35, 0.6] {
            let cells = Cells { size: Size::new(80, 80), wraps: true };
            let mut heights = rough(cells, 9);
            heights[..80].fill(-1.0);
            let rates = Rates {
                uplift: vec![0.3; 6400],
                incision: 0.5,
                concavity,
                talus: vec![9.0; 6400],
                diffusivity: 1,
            };
            let mut land = Solver::new(cells, heights, rates, 100.0);
            (0..400).for_each(|_| land.step(&CancelToken::new()).unwrap());
            let Solver { heights, flow, .. } = land;
            let rivers = (0..6400)
                .filter(|&cell| flow.areas[cell] >= 8 && !flow.sea[flow.receivers[cell] as usize]);
            let point = |cell: usize| {
                let slope =
                    (heights[cell] - heights[flow.receivers[cell] as usize]) / flow.distance(cell);
                (f64::from(flow.areas[cell]).ln(), f64::from(slope).ln())
            };
            let fit = crate::numeric::LineFit::new(&rivers.map(point).collect::<Vec<_>>());
            assert!(
                (fit.slope + f64::from(concavity)).abs() < 0.03 && fit.r_squared > 0.9,
                "{fit:?}"
            );
            assert!(
                (fit.intercept.exp() / 0.6 - 1.0).abs() < 0.15,
                "the steepness is U/K: {fit:?}"
            );
        }
    }
}
