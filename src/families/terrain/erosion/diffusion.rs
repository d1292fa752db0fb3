//! Hillslope diffusion, in integers. It runs on the CPU whatever the backend: the routing of water
//! between its steps does, so a device would need the whole grid sent both ways at every step.

use crate::families::terrain::raster::Cells;
use crate::numeric::float::clamp;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

/// The relief is 2^this units, which leaves room for the sums.
const RELIEF_BITS: u32 = 23;

pub struct Diffusion {
    cells: Cells,
    rate: i32,
    unit: f32,
    /// The heights in units, with a border of one cell.
    padded: Vec<i32>,
}

impl Diffusion {
    /// `rate` is in 256ths.
    pub fn new(cells: Cells, rate: i32, relief: f32) -> Self {
        let padded = vec![0; (cells.size.width as usize + 2) * (cells.size.height as usize + 2)];
        Self { cells, rate, unit: relief / (1 << RELIEF_BITS) as f32, padded }
    }

    /// The sea stays as it is, and counts as lying at 0.
    pub fn apply(&mut self, heights: &mut [f32], sea: &[bool]) {
        let (Cells { size, wraps }, unit) = (self.cells, self.unit);
        let (width, rows) = (size.width as usize, size.height as usize);
        let within = |at: usize, side: usize| {
            if wraps { (at + side - 1) % side } else { at.clamp(1, side) - 1 }
        };
        self.padded.par_chunks_mut(width + 2).enumerate().for_each(|(y, row)| {
            for (units, height) in
                row[1..].iter_mut().zip(&heights[within(y, rows) * width..][..width])
            {
                // Adding 2^23 rounds, which the comparison then undoes; a cast would not vectorise.
                let exact = clamp(height / unit, 0.0, (1 << RELIEF_BITS) as f32);
                let rounded = exact + (1 << 23) as f32;
                *units = (rounded.to_bits() - ((1 << 23) as f32).to_bits()) as i32
                    - i32::from(rounded - (1 << 23) as f32 > exact);
            }
            (row[0], row[width + 1]) =
                (row[1 + within(0, width)], row[1 + within(width + 1, width)]);
        });
        let (padded, rate) = (&self.padded, self.rate);
        heights.par_chunks_mut(width).zip(sea.par_chunks(width)).enumerate().for_each(|(y, (heights, sea))| dispatch!(Level::new(), _ => {
            let line = |down: usize| &padded[(y + down) * (width + 2)..][..width + 2];
            let (above, row, below, heights, sea) = (line(0), line(1), line(2), &mut heights[..width], &sea[..width]);
            for x in 0..width {
                let change = (((above[x + 1] + below[x + 1] + row[x] + row[x + 2] - 4 * row[x + 1]) >> 2) * rate + 128) >> 8;
                heights[x] += if sea[x] { 0.0 } else { change as f32 * unit };
            }
        }));
    }
}
