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

mod cells;
mod diffusion;
mod flow;
mod solver;
mod water;

pub use cells::Cells;
pub use water::Waters;

use crate::error::Result;
use crate::family::Context;
use crate::numeric::float::{exp2, log2};
use crate::numeric::hash;
use crate::progress::Stage;
use crate::raster::Size;
use rayon::prelude::*;
use solver::{Rates, Solver};

pub const MAX_POINTS: usize = 8193 * 8193;
pub const BYTES_A_POINT: usize = 48;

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

/// Smooth noise from about -1 to 1 that tiles: beds of harder and softer rock, which make crags.
fn hardness(size: Size, cell: usize) -> f32 {
    let (x, y) = size.rect().pixel_at(cell);
    let layer = |(beds, weight): (u32, f32)| {
        let along = |at: u32, side: u32| {
            let beds = (beds * side / size.width.max(size.height)).max(1);
            (
                at * beds / side,
                (at * beds / side + 1) % beds,
                (at * beds % side) as f32 / side as f32,
            )
        };
        let ((left, right, across), (top, bottom, down)) =
            (along(x, size.width), along(y, size.height));
        let at = |x, y| (hash::at(beds, x, y) >> 8) as f32 / (1 << 23) as f32 - 1.0;
        let row = |y| at(left, y) + (at(right, y) - at(left, y)) * across;
        weight * (row(top) + (row(bottom) - row(top)) * down)
    };
    [(11, 0.35), (29, 0.45), (73, 0.55), (179, 0.6), (431, 0.5)].into_iter().map(layer).sum()
}

/// Erodes heights in place, down to a sea at `shore`, and says where the water then is.
pub fn erode(
    erosion: Erosion,
    cells: Cells,
    (heights, shore): (&mut Vec<f32>, f32),
    context: Context,
) -> Result<Waters> {
    let side = cells.size.width.max(cells.size.height) as f32;
    let peak = heights.iter().fold(f32::MIN_POSITIVE, |peak, height| peak.max(height - shore));
    let concavity = erosion.concavity as f32;
    // A finer grid has more cells in the same area, and their rivers must be no stronger for it.
    let incision = INCISION * exp2((1.0 - 2.0 * concavity) * log2(side / NOMINAL_SIDE));

    let lift = |(cell, height): (usize, &f32)| {
        // A little unevenness keeps rivers from running straight along the grid.
        let grain = 0.9 + 0.2 * (hash::mix(cell as u32) >> 8) as f32 / (1 << 24) as f32;
        let share = (height - shore).max(0.0) / peak;
        UPLIFT * INCISION * peak / side
            * share
            * (0.1 + 0.9 * share)
            * grain
            * exp2(12.0 * (concavity - 0.5))
    };
    let uplift = heights.par_iter().enumerate().map(lift).collect();

    let mut talus = vec![0.0; heights.len()];
    let width = cells.size.width as usize;
    talus.par_chunks_mut(width).enumerate().try_for_each(|(y, row)| {
        for (cell, talus) in (y * width..).zip(row) {
            *talus = TALUS * peak / side * exp2(TALUS_OCTAVES * hardness(cells.size, cell));
        }
        context.cancel.check()
    })?;
    let rates = Rates { uplift, incision, concavity, talus, diffusivity: DIFFUSIVITY };

    heights.par_iter_mut().for_each(|height| *height -= shore);
    let mut land = Solver::new(cells, std::mem::take(heights), rates, 8.0 * peak);
    for step in 0..erosion.steps {
        land.step(context.cancel)?;
        (context.progress)(Stage::Eroding, f64::from(step + 1) / f64::from(erosion.steps));
    }
    land.flow.route(&land.heights, context.cancel)?;
    let relief = land.heights.iter().copied().fold(0.0, f32::max);
    let waters = Waters::settle(&land.flow, &mut land.heights, relief);
    *heights = land.heights;
    heights.par_iter_mut().for_each(|height| *height += shore);
    Ok(waters)
}

#[cfg(test)]
mod tests {
    use super::flow::Flow;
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
