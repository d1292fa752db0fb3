//! Points counted into bins.

use super::rect::Size;
use rayon::prelude::*;

pub struct Histogram {
    pub size: Size,
    /// For each bin, its hits and the sum of their colours. An RGB bin takes two of these, for the sums of its
    /// red, green, blue and weight.
    pub bins: Vec<[u64; 2]>,
}

impl Histogram {
    pub fn new(size: Size) -> Self {
        Self { size, bins: bytemuck::zeroed_vec(size.rect().area()) }
    }

    pub fn of_rgb_bins(size: Size) -> Self {
        Self { size, bins: bytemuck::zeroed_vec(2 * size.rect().area()) }
    }

    pub fn rgb_bins(&self) -> &[[u64; 4]] {
        self.bins.as_flattened().as_chunks().0
    }

    pub fn rgb_bins_mut(&mut self) -> &mut [[u64; 4]] {
        self.bins.as_flattened_mut().as_chunks_mut().0
    }

    /// The hits in squares of `side` by `side` bins.
    pub fn hits(&self, side: u32) -> Vec<u64> {
        let (width, side) = (self.size.width as usize, side as usize);
        let columns = width.div_ceil(side);
        let mut hits = vec![0; columns * (self.size.height as usize).div_ceil(side)];
        hits.par_chunks_mut(columns).zip(self.bins.par_chunks(width * side)).for_each(
            |(sums, rows)| {
                for row in rows.chunks(width) {
                    for (sum, bins) in sums.iter_mut().zip(row.chunks(side)) {
                        *sum += bins.iter().map(|bin| bin[0]).sum::<u64>();
                    }
                }
            },
        );
        hits
    }
}
