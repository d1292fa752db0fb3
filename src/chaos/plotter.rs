//! Adds points to working bins on the CPU, and drains those into a histogram.

use super::COLOUR_BITS;
use super::bins::{HIT_BITS, HIT_MASK, Layout};
use crate::math::Histogram;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// The most working bins, over all threads, before threads share one set through atomics.
const MAX_PRIVATE_BINS: usize = 1 << 26;

/// Points outside the histogram go to this many spare bins after the last.
pub const SPARE_BINS: usize = 16;

pub struct Plotter {
    layout: Layout,
    /// One set for each thread, or one for all.
    sets: Vec<Vec<AtomicU32>>,
    shared: bool,
    histogram: Mutex<Histogram>,
}

fn add(total: &mut [u64; 2], bin: u32) {
    *total = [total[0] + u64::from(bin & HIT_MASK), total[1] + u64::from(bin >> HIT_BITS)];
}

impl Plotter {
    pub fn new(histogram: Histogram, layout: Layout, threads: usize) -> Self {
        let shared = threads > 1 && threads * layout.length > MAX_PRIVATE_BINS;
        let sets = (0..if shared { 1 } else { threads })
            .map(|_| bytemuck::zeroed_vec(layout.length + SPARE_BINS));
        Self { layout, sets: sets.collect(), shared, histogram: Mutex::new(histogram) }
    }

    /// Each point is a bin's index above a colour. A bin that fills up drains at once.
    #[inline(always)]
    pub fn plot(&self, thread: usize, points: &[u32]) {
        let bins = self.sets[thread % self.sets.len()].as_slice();
        let unpack = |&point: &u32| {
            ((point >> COLOUR_BITS) as usize, 1 + ((point % (1 << COLOUR_BITS)) << HIT_BITS))
        };
        let kept = |sum: u32| if sum & HIT_MASK == HIT_MASK { 0 } else { sum };
        if self.shared {
            for (index, added) in
                points.iter().map(unpack).filter(|&(index, _)| index < self.layout.length)
            {
                let (Ok(old) | Err(old)) =
                    bins[index].fetch_update(Relaxed, Relaxed, |old| Some(kept(old + added)));
                if kept(old + added) == 0 {
                    self.drain_one(index, old + added);
                }
            }
        } else {
            for (index, added) in points.iter().map(unpack) {
                let sum = bins[index].load(Relaxed).wrapping_add(added);
                bins[index].store(sum, Relaxed);
                if kept(sum) == 0 {
                    bins[index].store(0, Relaxed);
                    self.drain_one(index, sum);
                }
            }
        }
    }

    #[cold]
    fn drain_one(&self, index: usize, bin: u32) {
        if index < self.layout.length {
            let (x, y) = self.layout.bin_at(index as u32);
            let histogram = &mut *self.histogram.lock().unwrap_or_else(PoisonError::into_inner);
            add(&mut histogram.bins[histogram.size.rect().index_of(x, y)], bin);
        }
    }

    pub fn finish(self) -> Histogram {
        let mut histogram = self.histogram.into_inner().unwrap_or_else(PoisonError::into_inner);
        histogram.bins.par_chunks_mut(histogram.size.width as usize).enumerate().for_each(
            |(y, totals)| {
                for bins in self.sets.iter().map(|bins| &bins[self.layout.row_part(y as u32)..]) {
                    for (x, total) in (0..).zip(&mut *totals) {
                        let bin = bins[self.layout.column_part(x)].load(Relaxed);
                        if bin != 0 {
                            add(total, bin);
                        }
                    }
                }
            },
        );
        histogram
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Size;

    #[test]
    fn threads_that_share_bins_lose_no_point() {
        let size = Size::new(200, 130);
        let layout = Layout::new(size);
        let plotter = Plotter::new(Histogram::new(size), layout, MAX_PRIVATE_BINS);
        assert!(plotter.shared);
        let point = ((layout.column_part(197) + layout.row_part(70)) as u32) << COLOUR_BITS | 63;
        (0..8).into_par_iter().for_each(|thread| plotter.plot(thread, &[point; 50_000]));
        assert_eq!(plotter.finish().bins[size.rect().index_of(197, 70)], [400_000, 63 * 400_000]);
    }
}
