//! The last of erosion: silt on the valley floors, and the rivers and lakes that are left.

use super::flow::Flow;
use crate::numeric::float::clamp;

/// The share of the land that must drain through a cell for it to be a river.
const RIVER_SHARE: f32 = 1.0 / 2500.0;

/// The width of a river that drained all the land, as a share of its side.
const WIDEST_RIVER: f32 = 0.011;

/// For such a river, the depth of silt, and the most that it rises over the land's side, both as
/// shares of the relief.
const DEEPEST_SILT: f32 = 0.05;
const STEEPEST_SILT: f32 = 0.5;

/// Shallower water than this share of the relief is no lake.
const SHALLOWEST_LAKE: f32 = 0.002;

pub struct Waters {
    /// The cells that drain through each.
    pub areas: Vec<u32>,
    /// How much of each cell is river or lake, out of 255.
    pub cover: Vec<u8>,
    /// How much of it is silt.
    pub silt: Vec<u8>,
}

impl Waters {
    /// Raises lakes to their outflows and valley floors to their silt, so that no river runs uphill.
    pub fn settle(flow: &Flow, heights: &mut [f32], relief: f32) -> Self {
        let size = flow.cells.size;
        let (all, side) = (heights.len() as f32, size.width.max(size.height) as f32);

        let (mut floors, mut cover) = (vec![0.0_f32; heights.len()], vec![0; heights.len()]);
        let mut silt = vec![0; heights.len()];
        for &cell in flow.order.iter().rev().filter(|&&cell| !flow.sea[cell as usize]) {
            let (cell, receiver) = (cell as usize, flow.receivers[cell as usize] as usize);
            let (share, rise) = (
                flow.areas[cell] as f32 / all,
                STEEPEST_SILT * relief / side * flow.distance(cell),
            );
            let silted = heights[cell] + DEEPEST_SILT * relief * share.sqrt().sqrt();
            let below = floors[receiver];
            floors[cell] = match (share >= RIVER_SHARE, receiver == cell) {
                (true, true) => silted,
                (true, false) => silted.clamp(below + rise / 64.0, below + rise),
                (false, _) => below + rise / 4.0,
            };
            if heights[receiver] - heights[cell] > SHALLOWEST_LAKE * relief
                && floors[cell] < heights[receiver]
            {
                cover[cell] = u8::MAX;
            }
            let filled = heights[cell].max(floors[cell]).max(heights[receiver]);
            silt[cell] = (255.0 * (filled - heights[cell]) / (SHALLOWEST_LAKE * relief)) as u8;
            heights[cell] = filled;
        }
        for cell in (0..heights.len())
            .filter(|&cell| !flow.sea[cell] && flow.areas[cell] as f32 >= RIVER_SHARE * all)
        {
            stamp(
                flow,
                cell,
                WIDEST_RIVER * side * (flow.areas[cell] as f32 / all).sqrt(),
                &mut cover,
            );
        }
        Self { areas: flow.areas.clone(), cover, silt }
    }
}

/// Draws a disc of this width, in cells.
fn stamp(flow: &Flow, cell: usize, width: f32, cover: &mut [u8]) {
    for (other, [right, down]) in flow.cells.around(cell, (width / 2.0 + 0.5) as i32) {
        let share = clamp(
            width / 2.0 + 0.5 - ((right * right + down * down) as f32).sqrt(),
            0.0,
            width.min(1.0),
        );
        cover[other] = cover[other].max((255.0 * share) as u8);
    }
}
