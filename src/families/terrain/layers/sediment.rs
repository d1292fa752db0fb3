//! Thermal erosion, and the fans that streams spread where they leave the slopes.
//!
//! Steep rock crumbles, and the debris slides until it lies at its angle of repose, after Musgrave, Kolb and Mace,
//! The Synthesis and Rendering of Eroded Fractal Terrains (1989). No mass is lost on the way.

use crate::cancel::CancelToken;
use crate::error::Result;
use crate::families::terrain::erosion::Flow;
use crate::families::terrain::raster::{Raster, by_rows};
use crate::numeric::float::{max, min};
use std::f32::consts::SQRT_2;

/// The tangents of the steepest scree, of the gentlest rock that crumbles, and of a fan.
pub const REPOSE: f32 = 0.66;
const CRUMBLING: f32 = 0.85;
const FAN_SLOPE: f32 = 0.17;

/// The share of its height above the angle of crumbling that bare rock loses in a step.
const WEATHERING: f32 = 0.007;

/// The square metres that drain into the smallest and the largest fan.
const FAN_CATCHMENTS: [f32; 2] = [4e4, 3e6];

const NEIGHBOURS: [(i32, i32, f32); 8] = [
    (1, 0, 1.0),
    (-1, 0, 1.0),
    (0, 1, 1.0),
    (0, -1, 1.0),
    (1, 1, SQRT_2),
    (-1, 1, SQRT_2),
    (1, -1, SQRT_2),
    (-1, -1, SQRT_2),
];

/// Lowers the rock, and gives the thickness of the scree.
pub fn crumble(
    rock: &mut Raster,
    spacing: f32,
    steps: u32,
    cancel: &CancelToken,
) -> Result<Raster> {
    let (cells, mut scree) = (rock.cells, Raster::filled(rock.cells, 0.0));
    let (width, sides) =
        (cells.size.width as usize, [cells.size.width as usize, cells.size.height as usize]);
    for _ in 0..steps {
        cancel.check()?;
        let ground = rock.joined(&scree, |rock, scree| rock + scree).padded(1);
        // For each point: what crumbles, what slides, and what slides for each metre by which a neighbour is too low.
        let moves = by_rows(
            sides,
            #[inline(always)]
            |y, row: &mut [[f32; 3]]| {
                let (own, lying) =
                    (ground.row(0, y as i32, width), &scree.values[y * width..][..width]);
                let (mut total, mut most) = (vec![0.0; width], vec![0.0; width]);
                for (right, down, length) in NEIGHBOURS {
                    for (x, other) in
                        ground.row(right, y as i32 + down, width).iter().enumerate().take(width)
                    {
                        let excess = max(own[x] - other - REPOSE * length * spacing, 0.0);
                        (total[x], most[x]) = (total[x] + excess, max(most[x], excess / length));
                    }
                }
                for x in 0..width {
                    let crumbled = max(
                        WEATHERING * (most[x] - (CRUMBLING - REPOSE) * spacing) - 0.1 * lying[x],
                        0.0,
                    );
                    let slid = min(lying[x] + crumbled, 0.45 * most[x]);
                    row[x] = [crumbled, slid, slid / (total[x] + 1e-20)];
                }
            },
        );
        let shares =
            Raster { cells, values: moves.iter().map(|[.., share]| *share).collect() }.padded(1);
        scree.values = by_rows(
            sides,
            #[inline(always)]
            |y, row: &mut [f32]| {
                let (own, first) = (ground.row(0, y as i32, width), y * width);
                for (new, (old, [crumbled, slid, _])) in
                    row.iter_mut().zip(scree.values[first..].iter().zip(&moves[first..]))
                {
                    *new = old + crumbled - slid;
                }
                for (right, down, length) in NEIGHBOURS {
                    let (other, share) = (
                        ground.row(right, y as i32 + down, width),
                        shares.row(right, y as i32 + down, width),
                    );
                    for x in 0..width {
                        row[x] +=
                            share[x] * max(other[x] - own[x] - REPOSE * length * spacing, 0.0);
                    }
                }
            },
        );
        rock.values.iter_mut().zip(&moves).for_each(|(height, [crumbled, ..])| *height -= crumbled);
    }
    Ok(scree)
}

/// Raises a cone wherever a steep stream reaches gentle ground. `supply` is from 0 to 1.
pub fn spread_fans(ground: &mut Raster, flow: &Flow, spacing: f32, supply: f32) {
    let (before, cells) = (ground.values.clone(), ground.cells);
    let downstream =
        |cell: usize, steps: usize| (0..steps).fold(cell, |cell, _| flow.receivers[cell] as usize);
    let steps = ((60.0 / spacing) as usize).clamp(1, 16);
    let slope =
        |cell: usize| (before[cell] - before[downstream(cell, steps)]) / (steps as f32 * spacing);
    for (cell, &area) in flow.areas.iter().enumerate() {
        let (area, apex) = (area as f32 * spacing * spacing, downstream(cell, steps));
        if !(FAN_CATCHMENTS[0]..FAN_CATCHMENTS[1]).contains(&area)
            || slope(cell) < 1.3 * FAN_SLOPE
            || slope(apex) > 0.6 * FAN_SLOPE
        {
            continue;
        }
        let thickness = supply * area.sqrt().sqrt() * 1.3;
        let radius = (1.6 * thickness / FAN_SLOPE / spacing).min(100.0);
        for (other, [right, down]) in cells.around(apex, radius as i32) {
            let out = ((right * right + down * down) as f32).sqrt();
            let cone = before[apex] + thickness - FAN_SLOPE * out * spacing;
            ground.values[other] = max(
                ground.values[other],
                min(cone, before[other] + 1.5 * thickness * (1.0 - out / radius)),
            );
        }
    }
}
