//! The lattice methods on the CPU; the twin of shaders/terrain/lattice.wgsl.
//!
//! Passes work on whole rows with wrapping arithmetic, so that their loops vectorise.

use super::Lattice;
use super::hexagon::wrapped;
use super::refinement::{Refinement, Refinements};
use crate::families::terrain::method::TerrainMethod;
use crate::families::terrain::noise::Displacement;
use crate::families::terrain::world::{Area, Grid, Spares};
use crate::numeric::noise::{Noise, from_word};
use std::num::Wrapping as W;

/// The heights on an area that holds at least `area`.
#[inline(always)]
pub fn refine(lattice: &Lattice, area: Area, spares: &mut Spares) -> Grid {
    let Refinements { start, refinements, sampling } = lattice.refinements(area);
    let grid = refined(lattice, &start, &refinements, spares);
    sampling.map(|sampling| sampling.apply(&grid)).unwrap_or(grid)
}

/// Hands over each row of an area as soon as it is made, so that the last level, which is most of the work, never
/// leaves the first cache. Does nothing and gives false unless the method is diamond-square.
#[inline(always)]
pub fn refine_by_rows(
    lattice: &Lattice,
    area: Area,
    spares: &mut Spares,
    mut take: impl FnMut(i32, &[i32]),
) -> bool {
    let Some(Refinements { start, refinements, .. }) =
        (lattice.method == TerrainMethod::DiamondSquare).then(|| lattice.refinements(area))
    else {
        return false;
    };
    let Some((last, earlier)) = refinements.split_last() else { return false };
    let (coarse, mut centres) =
        (refined(lattice, &start, earlier, spares), spares.take(last.centres));
    diamond(last, lattice.cubic, &coarse, &mut centres);
    let (mut row, mut rows) = (
        vec![0; last.fine.width as usize],
        SquareRows::new(last, lattice.cubic, &coarse, &centres),
    );
    for y in area.rows() {
        rows.fill(y, &mut row);
        take(y, &row[(area.x - last.fine.x) as usize..][..area.width as usize]);
    }
    [coarse, centres].into_iter().for_each(|grid| spares.keep(grid));
    true
}

#[inline(always)]
fn refined(
    lattice: &Lattice,
    start: &Grid,
    refinements: &[Refinement],
    spares: &mut Spares,
) -> Grid {
    let mut grid = spares.take(start.area);
    grid.heights[..start.heights.len()].copy_from_slice(&start.heights);
    for refinement in refinements {
        let mut fine = spares.take(refinement.fine);
        match lattice.method {
            TerrainMethod::Triangle => triangle(refinement, &grid, &mut fine),
            TerrainMethod::SquareSquare => square_square(refinement, &grid, &mut fine),
            TerrainMethod::Hexagon => hexagon(refinement, &grid, &mut fine),
            method => {
                if method == TerrainMethod::Additions {
                    displace(refinement, &mut grid);
                }
                let mut centres = spares.take(refinement.centres);
                diamond(refinement, lattice.cubic, &grid, &mut centres);
                let mut rows = SquareRows::new(refinement, lattice.cubic, &grid, &centres);
                for (y, row) in fine.rows_mut() {
                    rows.fill(y, row);
                }
                spares.keep(centres);
            }
        }
        spares.keep(std::mem::replace(&mut grid, fine));
    }
    grid
}

/// The means of four rows, displaced as the points x, x + 2, ... of row y. Noise that is Gaussian is made in the same pass.
#[inline(always)]
fn displaced_means(
    means: &mut [i32],
    [a, b, c, d]: [&[i32]; 4],
    noise: &Displacement,
    (x, y): (i32, i32),
) {
    let (count, is_gaussian) = (means.len(), noise.kind == Noise::Gaussian as u32);
    let (a, b, c, d, noise) = (&a[..count], &b[..count], &c[..count], &d[..count], *noise);
    for k in 0..count {
        let mean = (W(a[k]) + W(b[k]) + W(c[k]) + W(d[k]) + W(2)).0 >> 2;
        let own = if is_gaussian {
            noise.scaled(from_word(0, noise.word(x.wrapping_add((k as i32) << 1), y)))
        } else {
            0
        };
        means[k] = mean.wrapping_add(own);
    }
    if !is_gaussian {
        noise.add_to_row(means, x, 2, y);
    }
}

/// Adds rows of a grid, each shifted by one of `offsets` from (x, y).
#[inline(always)]
fn gather<const N: usize>(
    sums: &mut [i32],
    grid: &Grid,
    (x, y): (i32, i32),
    offsets: [(i32, i32); N],
) {
    let mut rows = [&grid.heights[..0]; N];
    for (row, (right, down)) in rows.iter_mut().zip(offsets) {
        *row = grid.row(x + right, y + down, sums.len());
    }
    for (index, sum) in sums.iter_mut().enumerate() {
        for row in rows {
            *sum = sum.wrapping_add(row[index]);
        }
    }
}

/// Turns sums of the four nearest points, given sums of the next eight, into the cubic (10·near - far) / 32.
#[inline(always)]
fn cubic_means(near: &mut [i32], far: &[i32]) {
    for (near, &far) in near.iter_mut().zip(far) {
        *near = (W(*near) + ((W(*near) + W(*near) - W(far) + W(4)) >> 3) + W(2)).0 >> 2;
    }
}

#[inline(always)]
fn interleave(fine: &mut [i32], even: &[i32], odd: &[i32]) {
    for (pair, (&even, &odd)) in fine.as_chunks_mut().0.iter_mut().zip(even.iter().zip(odd)) {
        *pair = [even, odd];
    }
}

/// Voss's addition to the points that a level already has.
#[inline(always)]
fn displace(refinement: &Refinement, coarse: &mut Grid) {
    let x = coarse.area.x;
    coarse.rows_mut().for_each(|(y, row)| refinement.noise.add_to_row(row, 2 * x, 2, 2 * y));
}

/// The centre of each cell, from its corners.
#[inline(always)]
fn diamond(refinement: &Refinement, cubic: bool, coarse: &Grid, centres: &mut Grid) {
    let x = refinement.centres.x;
    let mut far = vec![0; if cubic { refinement.centres.width as usize } else { 0 }];
    for (y, row) in centres.rows_mut() {
        if !cubic {
            let corner = |right: i32, down: i32| coarse.row(x + right, y + down, row.len());
            displaced_means(
                row,
                [corner(0, 0), corner(1, 0), corner(0, 1), corner(1, 1)],
                &refinement.noise,
                (2 * x + 1, 2 * y + 1),
            );
            continue;
        }
        row.fill(0);
        gather(row, coarse, (x, y), [(0, 0), (1, 0), (0, 1), (1, 1)]);
        far.fill(0);
        gather(
            &mut far,
            coarse,
            (x, y),
            [(0, -1), (1, -1), (-1, 0), (2, 0), (-1, 1), (2, 1), (0, 2), (1, 2)],
        );
        cubic_means(row, &far);
        refinement.noise.add_to_row(row, 2 * x + 1, 2, 2 * y + 1);
    }
}

/// Makes the middle of each cell's top and left sides, from the corners and centres around them.
struct SquareRows<'a> {
    refinement: &'a Refinement,
    coarse: &'a Grid,
    centres: &'a Grid,
    sides: Vec<i32>,
    /// Empty unless the means are cubic.
    far: Vec<i32>,
}

impl<'a> SquareRows<'a> {
    #[inline(always)]
    fn new(refinement: &'a Refinement, cubic: bool, coarse: &'a Grid, centres: &'a Grid) -> Self {
        let width = refinement.cells.width as usize;
        Self {
            refinement,
            coarse,
            centres,
            sides: vec![0; width],
            far: vec![0; if cubic { width } else { 0 }],
        }
    }

    #[inline(always)]
    fn fill(&mut self, fine_y: i32, row: &mut [i32]) {
        let Self { refinement: Refinement { cells, noise, edge, .. }, coarse, centres, sides, far } =
            self;
        let (x, width, y, is_top) = (cells.x, sides.len(), fine_y >> 1, fine_y & 1 == 0);
        // A left side is a top side with the axes swapped.
        let turn =
            |(along, across): (i32, i32)| if is_top { (along, across) } else { (across, along) };
        let (next, before, first) = (turn((1, 0)), turn((0, -1)), 2 * x + i32::from(is_top));
        if far.is_empty() {
            let ends = [coarse.row(x, y, width), coarse.row(x + next.0, y + next.1, width)];
            let near = [
                ends[0],
                ends[1],
                centres.row(x + before.0, y + before.1, width),
                centres.row(x, y, width),
            ];
            displaced_means(sides, near, noise, (first, fine_y));
        } else {
            sides.fill(0);
            gather(sides, coarse, (x, y), [(0, 0), next]);
            gather(sides, centres, (x, y), [before, (0, 0)]);
            far.fill(0);
            gather(far, coarse, (x, y), [(0, -1), (1, -1), (0, 1), (1, 1)].map(turn));
            gather(far, centres, (x, y), [(-1, -1), (-1, 0), (1, -1), (1, 0)].map(turn));
            cubic_means(sides, far);
            noise.add_to_row(sides, first, 2, fine_y);
        }

        // On the world's edge, only three of the four neighbours exist.
        for (edge, inward) in [(0, 0), (*edge, -1)].into_iter().filter(|_| *edge >= 0) {
            let on_edge = if !is_top {
                edge..edge + 1
            } else if y == edge {
                cells.columns()
            } else {
                0..0
            };
            for at in on_edge.filter(|at| cells.columns().contains(at)) {
                let (ends, centre) = (
                    W(coarse.at(at, y)) + W(coarse.at(at + next.0, y + next.1)),
                    turn((0, inward)),
                );
                let mean = (ends + W(centres.at(at + centre.0, y + centre.1))).0 / 3;
                sides[(at - x) as usize] =
                    mean.wrapping_add(noise.at(first + 2 * (at - x), fine_y));
            }
        }
        match is_top {
            true => interleave(row, coarse.row(x, y, width), sides),
            false => interleave(row, sides, centres.row(x, y, width)),
        }
    }
}

/// The middle of each cell's top, left and diagonal, from that edge's two ends alone.
#[inline(always)]
fn triangle(refinement: &Refinement, coarse: &Grid, fine: &mut Grid) {
    let (x, width) = (refinement.cells.x, refinement.cells.width as usize);
    let mut halves = [vec![0; width], vec![0; width]];
    for (fine_y, row) in fine.rows_mut() {
        let (y, down) = (fine_y >> 1, fine_y & 1);
        for (right, half) in (0..).zip(&mut halves) {
            half.fill(1);
            gather(half, coarse, (x, y), [(0, 0), (right, down)]);
            half.iter_mut().for_each(|sum| *sum >>= 1);
            if (right, down) != (0, 0) {
                refinement.noise.add_to_row(half, 2 * x + right, 2, fine_y);
            }
        }
        interleave(row, &halves[0], &halves[1]);
    }
}

/// A quarter of the way from one height to another. Twice, across and down, gives 9:3:3:1.
#[inline(always)]
fn quarter(from: i32, to: i32) -> i32 {
    (W(from) + ((W(to) - W(from) + W(2)) >> 2)).0
}

#[inline(always)]
fn square_square(refinement: &Refinement, coarse: &Grid, fine: &mut Grid) {
    let (x, width) = (refinement.cells.x, refinement.cells.width as usize);
    let mut blended = vec![0; width + 2];
    for (fine_y, row) in fine.rows_mut() {
        let (y, towards) = (fine_y >> 1, 2 * (fine_y & 1) - 1);
        let (own, other) =
            (coarse.row(x - 1, y, width + 2), coarse.row(x - 1, y + towards, width + 2));
        for (blend, (&own, &other)) in blended.iter_mut().zip(own.iter().zip(other)) {
            *blend = quarter(own, other);
        }
        for (pair, three) in row.as_chunks_mut().0.iter_mut().zip(blended.windows(3)) {
            *pair = [quarter(three[1], three[0]), quarter(three[1], three[2])];
        }
        refinement.noise.add_to_row(row, 2 * x, 1, fine_y);
    }
}

/// Each third of a hexagon takes 5/9 of it, 2/9 of the neighbour it leans towards, and 1/9 of the
/// two beside that one. This keeps any slope exact.
#[inline(always)]
fn hexagon(refinement: &Refinement, coarse: &Grid, fine: &mut Grid) {
    let first = refinement.fine.x;
    for (y, row) in fine.rows_mut() {
        for (x, height) in (first..).zip(row).skip(((first + y) & 1) as usize).step_by(2) {
            let (across, along) = if refinement.axis == 1 { (x, y) } else { (y, x) };
            let parent = (along + 1).div_euclid(3);
            let at = |ahead: i32, aside: i32| {
                let (across, along) = (across + ahead, parent + aside);
                W(if refinement.axis == 1 {
                    coarse.at(across, along)
                } else {
                    coarse.at(along, across)
                })
            };
            let (own, pull) = match along - 3 * parent {
                0 => (at(0, 0), at(2, 0) * W(2) + at(1, -1) + at(1, 1)),
                aside => (at(1, 0), at(0, aside) * W(2) + at(-1, 0) + at(2, aside)),
            };
            let noise = refinement
                .noise
                .at(wrapped(x, refinement.period[0]), wrapped(y, refinement.period[1]));
            *height = (own + W((pull - own * W(4)).0 / 9) + W(noise)).0;
        }
    }
}
