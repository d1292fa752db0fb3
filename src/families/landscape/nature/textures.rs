//! Two textures that tile, which are laid over the ground at every scale. Each texel has two slopes and two shades,
//! all of them bytes around 128.

use crate::numeric::float::{smoothstep, split};
use crate::numeric::{GradientNoise, hash};
use rayon::prelude::*;

pub const TEXTURE_SIDE: usize = 256;

const ROLE: u64 = 1 << 46;

/// The word of the nearest of some random points, the way from it, and how much farther the next one is.
fn facet(key: u32, place: [f32; 2], cells: [i32; 2]) -> (u32, [f32; 2], f32) {
    let [(x, across), (y, down)] = [0, 1].map(|axis| split(place[axis] * cells[axis] as f32));
    let (mut nearest, mut distances) = ((0, [0.0; 2]), [f32::MAX; 2]);
    for (i, j) in (-1..2).flat_map(|j| (-1..2).map(move |i| (i, j))) {
        let word =
            hash::at(key, (x + i).rem_euclid(cells[0]) as u32, (y + j).rem_euclid(cells[1]) as u32);
        let away = [
            across - i as f32 - (word & 255) as f32 / 256.0,
            down - j as f32 - (word >> 8 & 255) as f32 / 256.0,
        ];
        let distance = (away[0] * away[0] + away[1] * away[1]).sqrt();
        if distance < distances[0] {
            (nearest, distances) = ((hash::mix(word), away), [distance, distances[0]]);
        } else {
            distances[1] = distances[1].min(distance);
        }
    }
    (nearest.0, nearest.1, distances[1] - distances[0])
}

/// From -1 to 1.
fn signed_byte(word: u32, byte: u32) -> f32 {
    f32::from((word >> (8 * byte)) as i8) / 128.0
}

/// Rock is tilted facets with cracks between them, and a mottling. The other has smooth swells, their height, and pebbles.
pub fn textures(seed: u64) -> [Vec<[u8; 4]>; 2] {
    let (noise, key, step) =
        (GradientNoise::new(seed, ROLE, [1; 2]), hash::key(seed, ROLE), 1.0 / TEXTURE_SIDE as f32);
    let rock = |place: [f32; 2]| {
        let bent = [0, 1].map(|axis| {
            place[axis] + 0.012 * noise.other(axis as u32).octaves::<3>(place, 12.0, 0.55)
        });
        let mut texel = [0.0, 0.0, 0.1, 0.55 * noise.other(2).octaves::<5>(place, 6.0, 0.75)];
        for (number, (cells, weight)) in
            (0..).zip([([11, 7], 0.42), ([26, 19], 0.36), ([57, 49], 0.26)])
        {
            let (word, _, gap) = facet(key ^ number, bent, cells);
            let crack = (1.0 - smoothstep(0.0, 0.05 + 0.07 * number as f32, gap))
                * smoothstep(-0.2, 0.6, noise.other(3 + number).at(place, 14.0));
            let own = [
                signed_byte(word, 0),
                signed_byte(word, 1),
                0.55 * signed_byte(word, 2) - 1.7 * crack,
            ];
            (0..3).for_each(|k| texel[k] += weight * own[k]);
        }
        texel
    };
    let soft = |place @ [x, y]: [f32; 2]| {
        let swell = |place| noise.other(7).octaves::<4>(place, 8.0, 0.5);
        let (word, away, gap) = facet(!key, place, [44; 2]);
        let pebble = smoothstep(0.0, 0.25, gap)
            * (1.0 - smoothstep(0.1, 0.6, away[0] * away[0] + away[1] * away[1]));
        let slopes =
            [[x + step, y], [x, y + step]].map(|beside| 3.6 * (swell(beside) - swell(place)));
        [
            slopes[0],
            slopes[1],
            0.5 * noise.other(8).octaves::<5>(place, 8.0, 0.85),
            pebble * (0.55 + 0.5 * signed_byte(word, 0)) - 0.35,
        ]
    };
    [&rock as &(dyn Fn([f32; 2]) -> [f32; 4] + Sync), &soft].map(|texture| {
        let texel = |index: usize| {
            texture([index % TEXTURE_SIDE, index / TEXTURE_SIDE].map(|at| at as f32 * step))
        };
        (0..TEXTURE_SIDE * TEXTURE_SIDE)
            .into_par_iter()
            .map(|index| texel(index).map(|own| (128.0 + 127.0 * own) as u8))
            .collect()
    })
}
