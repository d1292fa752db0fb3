//! Escape times as land: the set is an island, and the sea is deeper where points escape sooner.

use super::Land;
use crate::math::{EscapeField, Size, decay};

/// In sides of the land: the highest ground, the deepest sea, and how far inland the ground takes to
/// rise halfway.
const HEIGHT: f32 = 0.075;
const DEPTH: f32 = 0.02;
const HALF_RISE: f32 = 0.07;

/// A point is land if its distance estimate is below this many cells, so that filaments show,
/// but those may make no more than this share of the view.
const SHORE: f32 = 0.8;
const MOST_FILAMENTS: f32 = 0.3;

/// `lateness` rises from 0 to about 1 with a point's escape time.
pub fn land(field: &EscapeField, size: Size, lateness: impl Fn(usize) -> f32) -> Land {
    let distance = |index: usize| field.distances[index][0].hypot(field.distances[index][1]);
    let mut outside: Vec<f32> =
        (0..field.counts.len()).filter(|&index| field.counts[index] > 0).map(distance).collect();
    let rank = (MOST_FILAMENTS * field.counts.len() as f32) as usize;
    let shore = if rank < outside.len() {
        outside.select_nth_unstable_by(rank, f32::total_cmp).1.min(SHORE)
    } else {
        SHORE
    };
    let is_land: Vec<bool> = (0..field.counts.len())
        .map(|index| field.counts[index] == 0 || distance(index) < shore)
        .collect();
    let (inland, side) = (distances_inland(&is_land, size), size.width.max(size.height) as f32);
    let height = |index: usize| match is_land[index] {
        true => HEIGHT * (1.0 - decay(inland[index] / side / HALF_RISE)),
        // The last factor shelves the floor up to the shore.
        false => {
            -DEPTH * decay(6.0 * lateness(index)) * (1.0 - decay(distance(index) / shore - 1.0))
        }
    };
    Land { size, heights: (0..is_land.len()).map(height).collect(), water: None, wraps: false }
}

/// The cells from each point to the nearest water, by passing that water's offset from neighbour to
/// neighbour. Beyond the edge is water too.
fn distances_inland(is_land: &[bool], size: Size) -> Vec<f32> {
    let (width, height) = (size.width as i32, size.height as i32);
    let mut offsets: Vec<[i32; 2]> =
        is_land.iter().map(|&land| if land { [1 << 14; 2] } else { [0; 2] }).collect();
    let norm = |[x, y]: [i32; 2]| x * x + y * y;
    let mut offer = |x: i32, y: i32, steps: &[(i32, i32)]| {
        for &(right, down) in steps {
            let is_inside = (0..width).contains(&(x + right)) && (0..height).contains(&(y + down));
            let [across, along] =
                if is_inside { offsets[((y + down) * width + x + right) as usize] } else { [0; 2] };
            let own = &mut offsets[(y * width + x) as usize];
            *own =
                std::cmp::min_by_key(*own, [across + right, along + down], |&offset| norm(offset));
        }
    };
    for (y, from) in (0..height).map(|y| (y, -1)).chain((0..height).rev().map(|y| (y, 1))) {
        (0..width).for_each(|x| offer(x, y, &[(-1, 0), (-1, from), (0, from), (1, from)]));
        (0..width).rev().for_each(|x| offer(x, y, &[(1, 0)]));
    }
    offsets.into_iter().map(|offset| (norm(offset) as f32).sqrt()).collect()
}
