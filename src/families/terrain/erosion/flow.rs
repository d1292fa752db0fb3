//! Where the water goes: each cell drains to one of its eight neighbours, and in the end to the sea
//! or over the edge.
//!
//! Cells first drain by steepest descent. The basins that this leaves are joined by the minimum
//! spanning tree of their passes, and each is drained by reversing the path from its pass to its
//! pit, after Cordonnier, Bovy and Braun, "A versatile, linear complexity algorithm for flow routing in
//! topographies with depressions", Earth Surface Dynamics 7 (2019).

use crate::cancel::CancelToken;
use crate::error::Result;
use crate::families::terrain::raster::{Cells, Raster};
use crate::numeric::hash;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The first four reach every pair of neighbours once.
const NEIGHBOURS: [(i32, i32); 8] =
    [(1, 0), (0, 1), (1, 1), (-1, 1), (-1, 0), (0, -1), (-1, -1), (1, -1)];

/// The basin of all that has reached the sea or the edge.
const OUTSIDE: u32 = 0;

pub struct Flow {
    pub cells: Cells,
    pub sea: Vec<bool>,
    /// A mouth is its own receiver.
    pub receivers: Vec<u32>,
    /// Every cell comes before its receiver.
    pub order: Vec<u32>,
    /// The cells that drain through each, itself included.
    pub areas: Vec<u32>,
    donors: Vec<u8>,
    basins: Vec<u32>,
    pits: Vec<AtomicU32>,
}

/// Two neighbouring cells of different basins, and the height of the higher.
#[derive(Clone, Copy)]
struct Pass {
    height: f32,
    cells: [u32; 2],
    basins: [u32; 2],
}

impl Flow {
    /// The sea is what lies at or below 0. A wrapped land without one drains to its lowest cell.
    pub fn new(cells: Cells, heights: &[f32]) -> Self {
        let lowest = heights.iter().copied().fold(f32::MAX, f32::min);
        let level = if cells.wraps { lowest.max(0.0) } else { 0.0 };
        let (sea, count) = (heights.iter().map(|&height| height <= level).collect(), heights.len());
        let zeros = || vec![0; count];
        Self {
            cells,
            sea,
            receivers: zeros(),
            order: zeros(),
            areas: zeros(),
            donors: vec![0; count],
            basins: zeros(),
            pits: bytemuck::zeroed_vec(count),
        }
    }

    /// The flow over these heights above the sea.
    pub fn over(heights: &Raster, cancel: &CancelToken) -> Result<Self> {
        let mut flow = Self::new(heights.cells, &heights.values);
        flow.route(&heights.values, cancel).map(|()| flow)
    }

    /// To the receiver, in cells.
    #[inline(always)]
    pub fn distance(&self, cell: usize) -> f32 {
        let (apart, width) = (self.receivers[cell].abs_diff(cell as u32), self.cells.size.width);
        // Across the seam, diagonal neighbours may be next to each other in memory.
        let is_straight = if self.cells.wraps {
            self.is_straight_across(cell)
        } else {
            apart == 1 || apart == width
        };
        if is_straight { 1.0 } else { SQRT_2 }
    }

    fn is_straight_across(&self, cell: usize) -> bool {
        let [from, to] =
            [cell, self.receivers[cell] as usize].map(|at| self.cells.size.rect().pixel_at(at));
        from.0 == to.0 || from.1 == to.1
    }

    pub fn route(&mut self, heights: &[f32], cancel: &CancelToken) -> Result<()> {
        self.descend(heights, cancel)?;
        self.donors.fill(0);
        for (cell, &receiver) in self.receivers.iter().enumerate() {
            self.donors[receiver as usize] += u8::from(receiver as usize != cell);
        }
        let basins = self.label(cancel)?;
        if basins > 1 {
            self.drain_basins(&self.passes(heights, cancel)?, basins, cancel)?;
        }
        self.accumulate(cancel)
    }

    /// Each direction of each cell has a fixed small handicap, so that rivers do not follow the grid.
    fn descend(&mut self, heights: &[f32], cancel: &CancelToken) -> Result<()> {
        #[inline(always)]
        fn steepest(
            cell: u32,
            height: f32,
            is_sea: bool,
            neighbour: impl Fn(usize) -> (u32, f32),
        ) -> u32 {
            let (mut best, mut steepest, random) = (cell, 0.0, hash::mix(cell));
            for k in 0..8 {
                let (other, lower) = neighbour(k);
                let slope = (height - lower)
                    * ((16 + (random >> (4 * k) & 15)) as i32 as f32
                        * if k & 2 == 0 { 1.0 } else { FRAC_1_SQRT_2 });
                (best, steepest) = if slope > steepest { (other, slope) } else { (best, steepest) };
            }
            if is_sea { cell } else { best }
        }
        let (cells, sea, width) = (self.cells, &self.sea, self.cells.size.width as usize);
        self.receivers.par_chunks_mut(width).enumerate().try_for_each(|(y, row)| {
            let (first, is_inner) = (y * width, y > 0 && y + 1 < cells.size.height as usize && width > 2);
            for x in (0..width).step_by(if is_inner { width - 1 } else { 1 }) {
                let other = |k: usize| cells.neighbour((x as u32, y as u32), NEIGHBOURS[k]).unwrap_or(first + x);
                row[x] = steepest((first + x) as u32, heights[first + x], sea[first + x], |k| (other(k) as u32, heights[other(k)]));
            }
            if is_inner {
                let (first, count) = (first + 1, width - 2);
                let offsets = NEIGHBOURS.map(|(right, down)| right + down * width as i32);
                dispatch!(Level::new(), _ => {
                    let line = |offset: i32| &heights[first.wrapping_add_signed(offset as isize)..][..count];
                    let [a, b, c, d, e, f, g, h] = offsets;
                    let (own, sea, row) = (line(0), &sea[first..][..count], &mut row[1..][..count]);
                    let (a, b, c, d, e, f, g, h) = (line(a), line(b), line(c), line(d), line(e), line(f), line(g), line(h));
                    for x in 0..count {
                        let (cell, around) = ((first as u32).wrapping_add(x as u32), [a[x], b[x], c[x], d[x], e[x], f[x], g[x], h[x]]);
                        row[x] = steepest(cell, own[x], sea[x], |k| (cell.wrapping_add_signed(offsets[k]), around[k]));
                    }
                });
            }
            cancel.check()
        })
    }

    /// A cell joins the order when its last donor has. The queue starts from the springs of a few rows at a time, which
    /// keeps its work in the cache, and has no branch that the water decides.
    fn accumulate(&mut self, cancel: &CancelToken) -> Result<()> {
        const RUN: usize = 1 << 14;
        let Self { receivers, order, areas, donors, .. } = self;
        // So a spring has 0, and any other cell 1 when it is ready.
        donors.iter_mut().for_each(|count| *count += u8::from(*count > 0));
        areas.fill(1);
        order.resize(receivers.len() + 1, 0);
        let (receivers, queue, areas, donors, mut head, mut tail) =
            (&receivers[..], &mut order[..], &mut areas[..], &mut donors[..], 0, 0);
        for first in (0..receivers.len()).step_by(RUN) {
            cancel.check()?;
            for (cell, &count) in (first as u32..).zip(donors[first..].iter().take(RUN)) {
                queue[tail] = cell;
                tail += usize::from(count == 0);
            }
            while head < tail {
                let cell = queue[head] as usize;
                let (receiver, flows) =
                    (receivers[cell] as usize, receivers[cell] as usize != cell);
                let awaited = donors[receiver] - u8::from(flows);
                areas[receiver] += areas[cell] * u32::from(flows);
                (donors[receiver], queue[tail]) = (awaited, receiver as u32);
                (head, tail) = (head + 1, tail + usize::from(flows & (awaited == 1)));
            }
        }
        order.truncate(tail);
        Ok(())
    }

    /// Numbers the basins, and says how many there are. The numbers decide between passes of one height, so they must stay
    /// as they are: they count down through the basins in the order of their last springs.
    fn label(&mut self, cancel: &CancelToken) -> Result<usize> {
        const RUN: usize = 1 << 15;
        let Self { cells, sea, receivers, donors, basins, pits, areas: numbers, .. } = self;
        // Each cell points ever farther downstream, until it points to its pit.
        pits.par_iter_mut()
            .zip(&*receivers)
            .with_min_len(RUN)
            .for_each(|(pit, &receiver)| *pit.get_mut() = receiver);
        let (pits, mut unsettled) = (&pits[..], Vec::from_iter((0..pits.len()).step_by(RUN)));
        while !unsettled.is_empty() {
            cancel.check()?;
            let jump = |own: &AtomicU32| {
                let next = pits[own.load(Relaxed) as usize].load(Relaxed);
                let last = pits[next as usize].load(Relaxed);
                own.store(last, Relaxed);
                last != next
            };
            let moves = |first: &usize| {
                let run = &pits[*first..pits.len().min(first + RUN)];
                run.iter().for_each(|own| _ = jump(own));
                run.iter().rev().fold(false, |moved, own| moved | jump(own))
            };
            unsettled = unsettled.into_par_iter().filter(moves).collect();
        }
        numbers.fill(u32::MAX);
        let mut count = 1;
        for (pit, &donors) in pits.iter().zip(&*donors).rev() {
            let pit = pit.load(Relaxed) as usize;
            if numbers[pit] == u32::MAX && donors == 0 {
                let is_outside = sea[pit] || cells.is_edge(pit);
                numbers[pit] = if is_outside { OUTSIDE } else { count };
                count += u32::from(!is_outside);
            }
        }
        basins
            .par_iter_mut()
            .zip(pits)
            .with_min_len(RUN)
            .for_each(|(basin, pit)| *basin = numbers[pit.load(Relaxed) as usize]);
        Ok(count as usize)
    }

    /// The columns of a row at which a basin may end.
    fn divides(&self, y: u32) -> Vec<u32> {
        let (width, first) =
            (self.cells.size.width as usize, y as usize * self.cells.size.width as usize);
        if y + 1 == self.cells.size.height || width < 3 {
            return (0..width as u32).collect();
        }
        let [own, right, left_below, below, right_below] = [1, 2, width, width + 1, width + 2]
            .map(|offset| &self.basins[first + offset..][..width - 2]);
        let mut differs = vec![0; width.next_multiple_of(8)];
        for x in 0..width - 2 {
            differs[x + 1] = u8::from(
                (own[x] ^ right[x])
                    | (own[x] ^ left_below[x])
                    | (own[x] ^ below[x])
                    | (own[x] ^ right_below[x])
                    != 0,
            );
        }
        (differs[0], differs[width - 1]) = (1, 1);
        let mut columns = Vec::new();
        for (first, &eight) in (0..).step_by(8).zip(differs.as_chunks().0) {
            let mut bits = u64::from_le_bytes(eight);
            while bits != 0 {
                columns.push(first + bits.trailing_zeros() / 8);
                bits &= bits - 1;
            }
        }
        columns
    }

    /// The passes between basins, lowest first. Of several between two basins, some higher ones stay.
    fn passes(&self, heights: &[f32], cancel: &CancelToken) -> Result<Vec<Pass>> {
        const ROWS: u32 = 16;
        const RECENT: usize = 1 << 12;
        let size = self.cells.size;
        let in_rows = |top: u32| {
            let (mut passes, mut recent) = (Vec::<Pass>::new(), [usize::MAX; RECENT]);
            for (y, x) in (top..size.height.min(top + ROWS))
                .flat_map(|y| self.divides(y).into_iter().map(move |x| (y, x)))
            {
                let cell = size.rect().index_of(x, y);
                for other in
                    NEIGHBOURS[..4].iter().filter_map(|&step| self.cells.neighbour((x, y), step))
                {
                    if self.basins[cell] == self.basins[other] {
                        continue;
                    }
                    let ends = if self.basins[cell] < self.basins[other] {
                        [cell, other]
                    } else {
                        [other, cell]
                    };
                    let (height, basins) =
                        (heights[cell].max(heights[other]), ends.map(|end| self.basins[end]));
                    let pass = Pass { height, cells: ends.map(|end| end as u32), basins };
                    let slot = &mut recent[hash::counted(basins[0], basins[1]) as usize % RECENT];
                    match passes.get_mut(*slot).filter(|known| known.basins == basins) {
                        Some(known) if height < known.height => *known = pass,
                        Some(_) => {}
                        None => {
                            *slot = passes.len();
                            passes.push(pass);
                        }
                    }
                }
            }
            passes
        };
        let mut passes: Vec<Pass> = (0..size.height)
            .into_par_iter()
            .step_by(ROWS as usize)
            .filter(|_| !cancel.is_cancelled())
            .flat_map_iter(in_rows)
            .collect();
        cancel.check()?;
        passes
            .par_sort_unstable_by(|a, b| a.height.total_cmp(&b.height).then(a.cells.cmp(&b.cells)));
        Ok(passes)
    }

    fn drain_basins(&mut self, passes: &[Pass], basins: usize, cancel: &CancelToken) -> Result<()> {
        let mut leaders: Vec<u32> = (0..basins as u32).collect();
        let mut leader = |mut basin: u32, new: Option<u32>| {
            while leaders[basin as usize] != basin {
                leaders[basin as usize] = leaders[leaders[basin as usize] as usize];
                basin = leaders[basin as usize];
            }
            leaders[basin as usize] = new.unwrap_or(basin);
            basin
        };
        // For each basin, how many passes of the tree it has, and the XOR of their numbers.
        let mut links = vec![(0_u32, 0_usize); basins];
        for (number, Pass { basins: [a, b], .. }) in passes.iter().enumerate() {
            cancel.check()?;
            let first = leader(*a, None);
            if leader(*b, Some(first)) != first {
                [a, b].into_iter().for_each(|&end| {
                    links[end as usize] =
                        (links[end as usize].0 + 1, links[end as usize].1 ^ number)
                });
            }
        }
        // A basin with one pass left drains over it.
        for first in 1..basins {
            cancel.check()?;
            let mut basin = first;
            while basin != OUTSIDE as usize && links[basin].0 == 1 {
                let number = std::mem::take(&mut links[basin]).1;
                let own = usize::from(passes[number].basins[1] as usize == basin);
                let (mut cell, mut downstream) =
                    (passes[number].cells[own], passes[number].cells[1 - own]);
                loop {
                    let next = std::mem::replace(&mut self.receivers[cell as usize], downstream);
                    self.donors[downstream as usize] += 1;
                    if next == cell {
                        break;
                    }
                    self.donors[next as usize] -= 1;
                    (cell, downstream) = (next, cell);
                }
                basin = passes[number].basins[1 - own] as usize;
                links[basin] = (links[basin].0 - 1, links[basin].1 ^ number);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::Size;

    #[test]
    fn a_diagonal_across_the_seam_is_long() {
        let mut flow = Flow::new(Cells { size: Size::new(4, 4), wraps: true }, &[1.0; 16]);
        for (receiver, distance) in [(4, SQRT_2), (0, 1.0), (15, 1.0), (12, SQRT_2)] {
            flow.receivers[3] = receiver;
            assert_eq!(flow.distance(3), distance);
        }
    }
}
