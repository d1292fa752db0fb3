//! Adds points to working bins on the CPU, and drains those into a histogram.

use super::bins::{HIT_BITS, Layout};
use crate::raster::Histogram;
use crate::sync::lock;
use rayon::prelude::*;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

/// Points outside the histogram go to this many spare bins after the last.
const SPARE_BINS: usize = 16;

/// A bin's hits are its top bits, so the add that fills it carries. Its colours are below them.
pub const ONE_HIT: u32 = 1 << (32 - HIT_BITS);

pub struct Plotter<'a> {
    layout: Layout,
    /// One set for each thread, or one for all.
    sets: Vec<Vec<AtomicU32>>,
    shared: bool,
    histogram: Mutex<&'a mut Histogram>,
}

fn add(total: &mut [u64; 2], bin: u64) {
    *total = [total[0] + bin / u64::from(ONE_HIT), total[1] + bin % u64::from(ONE_HIT)];
}

impl<'a> Plotter<'a> {
    /// Threads share one set of bins, through atomics, if a set each would take over `bytes`.
    pub fn new(histogram: &'a mut Histogram, layout: Layout, threads: usize, bytes: usize) -> Self {
        let shared = threads > 1 && threads * layout.length * size_of::<AtomicU32>() > bytes;
        let sets = (0..if shared { 1 } else { threads })
            .map(|_| bytemuck::zeroed_vec(layout.length + SPARE_BINS));
        Self { layout, sets: sets.collect(), shared, histogram: Mutex::new(histogram) }
    }

    /// Each point is a bin's index, and `ONE_HIT` plus a colour. A bin that fills drains at once.
    #[inline(always)]
    pub fn plot(&self, thread: usize, indices: &[u32], amounts: &[u32]) {
        let bins = self.sets[if self.shared { 0 } else { thread }].as_slice();
        let points = indices.iter().map(|&index| index as usize).zip(amounts.iter().copied());
        if self.shared {
            for (index, amount) in points.filter(|&(index, _)| index < self.layout.length) {
                let update = |old: u32| Some(old.checked_add(amount).unwrap_or(0));
                let (Ok(old) | Err(old)) = bins[index].fetch_update(Relaxed, Relaxed, update);
                if let (sum, true) = old.overflowing_add(amount) {
                    self.drain_full(index, sum);
                }
            }
        } else {
            for (index, amount) in points {
                let (sum, full) = bins[index].load(Relaxed).overflowing_add(amount);
                bins[index].store(if full { self.drain_full(index, sum) } else { sum }, Relaxed);
            }
        }
    }

    /// Takes a bin that has carried, and gives the empty one to go on with.
    #[cold]
    #[inline(never)]
    fn drain_full(&self, index: usize, wrapped: u32) -> u32 {
        if index < self.layout.length {
            let (x, y) = self.layout.bin_at(index as u32);
            let histogram = &mut *lock(&self.histogram);
            add(
                &mut histogram.bins[histogram.size.rect().index_of(x, y)],
                (1 << 32) + u64::from(wrapped),
            );
        }
        0
    }

    pub fn finish(self) {
        let histogram = self.histogram.into_inner().unwrap_or_else(PoisonError::into_inner);
        histogram.bins.par_chunks_mut(histogram.size.width as usize).enumerate().for_each(
            |(y, totals)| {
                for bins in self.sets.iter().map(|bins| &bins[self.layout.row_part(y as u32)..]) {
                    for (x, total) in (0..).zip(&mut *totals) {
                        let bin = bins[self.layout.column_part(x)].load(Relaxed);
                        if bin != 0 {
                            add(total, bin.into());
                        }
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::Size;

    #[test]
    fn threads_that_share_bins_lose_no_point() {
        let size = Size::new(200, 130);
        let layout = Layout::new(size);
        let mut histogram = Histogram::new(size);
        let plotter = Plotter::new(&mut histogram, layout, 8, 0);
        assert!(plotter.shared);
        let index = (layout.column_part(197) + layout.row_part(70)) as u32;
        (0..8)
            .into_par_iter()
            .for_each(|thread| plotter.plot(thread, &[index; 50_000], &[ONE_HIT + 63; 50_000]));
        plotter.finish();
        assert_eq!(histogram.bins[size.rect().index_of(197, 70)], [400_000, 63 * 400_000]);
    }
}
