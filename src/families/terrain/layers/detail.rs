//! Further levels of a land. Each doubles the grid, and adds crags where it is steep and gullies that run down its slopes.
//!
//! The gullies are Gabor noise (Lagae and others, Procedural Noise using Sparse Gabor Convolution, 2009) whose waves
//! lie across the slope of the level before, so they branch from level to level.

use crate::families::terrain::raster::{Patch, Raster, axes_of, by_rows};
use crate::families::terrain::world::Area;
use crate::numeric::float::{min, smoothstep, split};
use crate::numeric::hash;

/// log2 of the points between the nodes at which gullies start anew, and the points from one gully to the next.
const NODE_BITS: u32 = 3;
const WAVELENGTH: f32 = 6.0;

pub struct Detail {
    pub key: u32,
    /// What the usual heights of the detail are multiplied by.
    pub strength: f32,
    /// The metres between the points of the land's own grid.
    pub spacing: f32,
}

/// From -1 to 1.
#[inline(always)]
fn signed(word: u32) -> f32 {
    word as i32 as f32 / (1_u32 << 31) as f32
}

/// Of one node, `away` from it and with waves along `across`.
#[inline(always)]
fn gully(word: u32, away: [f32; 2], across: [f32; 2]) -> f32 {
    let phase = split(away[0] * across[0] + away[1] * across[1] + signed(word)).1;
    ((phase - 0.5).abs() * 4.0 - 1.0) * (0.7 + 0.5 * signed(word << 16))
}

impl Detail {
    /// An area of the grid that has 2^level points to each of the land's own.
    pub fn refined(&self, land: &Raster, level: u32, area: Area) -> Patch {
        if level == 0 {
            return land.patch(area);
        }
        let (padded, axes) = (area.grown(1, 1), axes_of(area.grown(1, 1), [0.5; 2]));
        let smooth = Patch {
            area: padded,
            values: self.refined(land, level - 1, Patch::area_for(&axes)).sampled(&axes),
        };
        let (key, step) = (hash::counted(self.key, level), self.spacing / (1 << level) as f32);
        // The hashed coordinates of a point and of the nodes on either side of it, and its place between those.
        let place = |axis: usize, at: i32| {
            let period = i64::from(land.cells.spans()[axis]) << level;
            let wrapped = |at: i32| {
                if land.cells.wraps { i64::from(at).rem_euclid(period) as u32 } else { at as u32 }
            };
            let (node, spread) =
                (at >> NODE_BITS << NODE_BITS, [0x9e37_79b9_u32, 0x85eb_ca6b][axis]);
            (
                [at, node, node + (1 << NODE_BITS)].map(|at| wrapped(at).wrapping_mul(spread)),
                (at - node) as f32,
            )
        };
        let columns = Vec::from_iter(area.columns().map(|x| place(0, x)));
        let [own, left, right] =
            [0, 1, 2].map(|k| Vec::from_iter(columns.iter().map(|(words, _)| words[k])));
        let within = Vec::from_iter(columns.iter().map(|&(_, within)| within));
        // Running water leaves no mark that is narrower than a stride.
        let gullies = 0.3 * smoothstep(0.2, 1.5, step);
        let values = by_rows(
            [area.width as usize, area.height as usize],
            #[inline(always)]
            |y, row: &mut [f32]| {
                let (y, count, side) = (area.y + y as i32, row.len(), (1 << NODE_BITS) as f32);
                let [above, before, middle, after, below] =
                    [(0, -1), (-1, 0), (0, 0), (1, 0), (0, 1)]
                        .map(|(right, down)| smooth.row(area.x + right, y + down, count));
                let ([own_row, top, bottom], v) = place(1, y);
                let (own, left, right, within, down) = (
                    &own[..count],
                    &left[..count],
                    &right[..count],
                    &within[..count],
                    smoothstep(0.0, side, v),
                );
                for x in 0..count {
                    let rise = [after[x] - before[x], below[x] - above[x]];
                    let length = (rise[0] * rise[0] + rise[1] * rise[1]).sqrt() + 1e-12;
                    let (slope, u) = (length / (2.0 * step), within[x]);
                    let across =
                        [-rise[1] / (length * WAVELENGTH), rise[0] / (length * WAVELENGTH)];
                    let ends = [
                        gully(hash::mix(!key ^ left[x] ^ top), [u, v], across),
                        gully(hash::mix(!key ^ right[x] ^ top), [u - side, v], across),
                        gully(hash::mix(!key ^ left[x] ^ bottom), [u, v - side], across),
                        gully(hash::mix(!key ^ right[x] ^ bottom), [u - side, v - side], across),
                    ];
                    let along = smoothstep(0.0, side, u);
                    let (upper, lower) = (
                        ends[0] + (ends[1] - ends[0]) * along,
                        ends[2] + (ends[3] - ends[2]) * along,
                    );
                    let cut = (upper + (lower - upper) * down)
                        * gullies
                        * min(slope, 1.6)
                        * smoothstep(0.1, 0.9, slope);
                    let crag = signed(hash::mix(key ^ own[x] ^ own_row))
                        * (0.035 + 0.21 * smoothstep(0.55, 1.2, slope) * min(slope, 2.0));
                    row[x] = middle[x] + (cut + crag) * step * self.strength;
                }
            },
        );
        Patch { area, values }
    }
}
