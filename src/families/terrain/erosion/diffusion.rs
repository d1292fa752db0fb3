//! Hillslope diffusion, in integers. It runs on the CPU whatever the backend: the routing of water
//! between its steps does, so a device would need the whole grid sent both ways at every step.

use super::cells::Cells;
use rayon::prelude::*;

/// The relief is 2^this units, which leaves room for the sums.
const RELIEF_BITS: u32 = 23;

pub struct Diffusion {
    cells: Cells,
    rate: i32,
    unit: f32,
    /// The heights in units, with a border of one cell.
    padded: Vec<i32>,
    changes: Vec<i32>,
}

impl Diffusion {
    /// `rate` is in 256ths.
    pub fn new(cells: Cells, rate: i32, relief: f32) -> Self {
        let padded = vec![0; (cells.size.width as usize + 2) * (cells.size.height as usize + 2)];
        let (unit, changes) =
            (relief / (1 << RELIEF_BITS) as f32, vec![0; cells.size.rect().area()]);
        Self { cells, rate, unit, padded, changes }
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
                *units = (height / unit).clamp(0.0, (1 << RELIEF_BITS) as f32) as i32;
            }
            (row[0], row[width + 1]) =
                (row[1 + within(0, width)], row[1 + within(width + 1, width)]);
        });
        self.find_changes();
        let cells = heights.par_iter_mut().zip(&self.changes).zip(sea).with_min_len(1 << 14);
        cells.for_each(|((height, &change), &is_sea)| {
            *height += if is_sea { 0.0 } else { change as f32 * unit }
        });
    }

    fn find_changes(&mut self) {
        let width = self.cells.size.width as usize;
        self.changes.par_chunks_mut(width).enumerate().for_each(|(y, changes)| {
            let [above, row, below] =
                [0, 1, 2].map(|down| &self.padded[(y + down) * (width + 2)..][..width + 2]);
            for (x, change) in changes.iter_mut().enumerate() {
                let around = above[x + 1] + below[x + 1] + row[x] + row[x + 2];
                *change = (((around - 4 * row[x + 1]) >> 2) * self.rate + 128) >> 8;
            }
        });
    }
}
