//! Rivers as smooth lines that only ever run downhill, and the beds that they lie in.

use crate::families::terrain::erosion::Flow;
use crate::families::terrain::raster::{Axes, Raster};
use crate::numeric::GradientNoise;
use crate::numeric::float::{clamp, max, mix, smoothstep};

/// The share of the land that drains through the smallest river.
const CATCHMENT: f32 = 0.003;

/// In steps of the grid: how far beyond its edge a river shapes the ground, and how far it is known.
const BANK: f32 = 2.2;
const REACH: f32 = 5.0;

/// The tangent of a bed's sides, and its depth in steps of the grid.
const SIDES: f32 = 0.16;
const DEPTH: f32 = 0.12;

pub struct Rivers {
    /// The metres to the nearest water's edge, which are negative in the water, and the height of that water.
    banks: Raster,
    levels: Raster,
}

impl Rivers {
    /// `flow` is over the same ground, with the sea at `shore`.
    pub fn new(
        ground: &Raster,
        flow: &Flow,
        (spacing, shore): (f32, f32),
        noise: GradientNoise,
    ) -> Self {
        let (cells, count) = (ground.cells, ground.values.len());
        let next = |cell: usize| flow.receivers[cell] as usize;
        let is_river =
            |cell: &usize| flow.areas[*cell] as f32 >= CATCHMENT * count as f32 && !flow.sea[*cell];
        let course = Vec::from_iter(flow.order.iter().map(|&cell| cell as usize).filter(is_river));
        let mut heights = std::collections::HashMap::new();
        for &cell in &course {
            let own = heights
                .get(&cell)
                .map_or(f32::MAX, |&own| own)
                .min(ground.values[cell] - DEPTH * spacing)
                .max(shore);
            heights.insert(cell, own);
            heights
                .entry(next(cell))
                .and_modify(|below: &mut f32| *below = below.min(own))
                .or_insert(own);
        }
        // From a point to the one that it drains to.
        let step = |cell: usize| {
            let offset = cells
                .around(cell, 1)
                .find(|&(other, _)| other == next(cell))
                .map(|(_, offset)| offset);
            offset.unwrap_or_default().map(|own| own as f32)
        };
        // The mean of the next points downstream, from this one, which is free of the grid's zigzag; and a meander.
        let on_line = |cell: usize| {
            let (mut at, mut offset, mut sum, mut level) = (cell, [0.0; 2], [0.0; 2], 0.0);
            for _ in 0..7 {
                level += if flow.sea[at] { shore } else { heights[&at] } / 7.0;
                sum = [0, 1].map(|k| sum[k] + offset[k] / 7.0);
                (offset, at) = ([0, 1].map(|k| offset[k] + step(at)[k]), next(at));
            }
            let (x, y) = cells.size.rect().pixel_at(cell);
            let place = [
                (x as f32 + sum[0]) / cells.spans()[0] as f32,
                (y as f32 + sum[1]) / cells.spans()[1] as f32,
            ];
            let freedom = 1.5
                + 4.5
                    * (1.0
                        - smoothstep(
                            0.005,
                            0.12,
                            (ground.values[cell] - ground.values[at]).abs() / (7.0 * spacing),
                        ));
            (
                [0, 1].map(|k| {
                    sum[k]
                        + freedom
                            * noise.other(k as u32).at(place, cells.longer_span() as f32 / 18.0)
                }),
                level,
            )
        };
        let (mut banks, mut levels) = (Raster::filled(cells, REACH * spacing), ground.clone());
        for &cell in &course {
            let ((from, upper), (ahead, lower)) = (on_line(cell), on_line(next(cell)));
            let along = [0, 1].map(|k| step(cell)[k] + ahead[k] - from[k]);
            // It starts as a damp gully, and has pools and narrows.
            let (area, (x, y)) = (flow.areas[cell] as f32, cells.size.rect().pixel_at(cell));
            let place = [x as f32 / cells.spans()[0] as f32, y as f32 / cells.spans()[1] as f32];
            let half_width = (0.7 + 0.0035 * area.sqrt())
                * mix(0.05, 1.0, smoothstep(1.0, 3.5, area / (CATCHMENT * count as f32)))
                * (1.0 + 0.55 * noise.other(2).at(place, cells.longer_span() as f32 / 11.0));
            for (other, offset) in cells
                .around(cell, (half_width + REACH + from[0].abs().max(from[1].abs())) as i32 + 2)
            {
                let [x, y] = [0, 1].map(|k| offset[k] as f32 - from[k]);
                let share = clamp(
                    (x * along[0] + y * along[1]) / (along[0] * along[0] + along[1] * along[1]),
                    0.0,
                    1.0,
                );
                let bank = (((x - share * along[0]).powi(2) + (y - share * along[1]).powi(2))
                    .sqrt()
                    - half_width)
                    * spacing;
                if bank < banks.values[other] {
                    (banks.values[other], levels.values[other]) = (bank, mix(upper, lower, share));
                }
            }
        }
        Self { banks, levels }
    }

    pub fn sampled(&self, axes: &Axes) -> [Vec<f32>; 2] {
        [self.banks.sampled(axes), self.levels.sampled(axes)]
    }

    /// The height of the bed or the bank, and the share that it has of the ground.
    #[inline(always)]
    pub fn bed(bank: f32, level: f32, spacing: f32) -> (f32, f32) {
        (level + max(SIDES * bank, -DEPTH * spacing), 1.0 - smoothstep(0.1, BANK, bank / spacing))
    }
}
