//! A layer of cumulus that repeats, as voxels whose sunlight is worked out once.

use crate::numeric::float::{decay, mix, smoothstep, split};
use crate::numeric::{GradientNoise, Vec3, hash, vec3};
use rayon::prelude::*;

/// The voxels along a side and the layers of them, and the metres of one.
pub const CLOUD_SIDE: usize = 256;
pub const CLOUD_LAYERS: usize = 16;
pub const VOXEL: f32 = 96.0;

/// The voxels along each side of the billows that roughen them, which repeat.
pub const BILLOW_SIDE: usize = 32;

const ROLE: u64 = 1 << 45;

/// Round swells from 0 to 1: the nearness to random points, of which there are so many along a side (Worley, 1996).
fn billow(key: u32, place: Vec3, cells: i32) -> f32 {
    let [x, y, z] =
        [place.x, place.y, place.z].map(|at| split(at * cells as f32 / BILLOW_SIDE as f32));
    let distance = |corner: i32| {
        let steps = [corner % 3 - 1, corner / 3 % 3 - 1, corner / 9 - 1];
        let [i, j, k] =
            [x.0 + steps[0], y.0 + steps[1], z.0 + steps[2]].map(|at| (at & (cells - 1)) as u32);
        let word = hash::at(key, i + 64 * k, j + 64 * cells as u32);
        let [a, b, c] =
            [0, 1, 2].map(|axis| steps[axis] as f32 + (word >> (10 * axis) & 1023) as f32 / 1024.0);
        let away = vec3(a - x.1, b - y.1, c - z.1);
        away.dot(away)
    };
    (1.0 - 1.3 * (0..27).map(distance).fold(f32::MAX, f32::min)).max(0.0)
}

/// Each word has two bytes for a voxel and two for the one above it, so that one bilinear sample gives both.
fn paired(voxels: &[[f32; 2]], layer: usize) -> Vec<[u8; 4]> {
    let word = |index: usize| {
        let ([a, b], [c, d]) = (voxels[index], voxels[(index + layer) % voxels.len()]);
        [a, b, c, d].map(|share| (share * 255.0 + 0.5) as u8)
    };
    (0..voxels.len()).map(word).collect()
}

/// The tables of the clouds and of the billows. A cloud's voxel holds how deep inside it is, with the edge at a half,
/// and the share of sunlight that reaches it. A billow's holds its swell, and how much that faces the sun.
/// The clouds are moved to where they leave the `gaps` most open.
pub fn clouds(seed: u64, cover: f32, sun: Vec3, gaps: &[Vec3]) -> [Vec<[u8; 4]>; 2] {
    let (key, layer) = (hash::key(seed, ROLE), CLOUD_SIDE * CLOUD_SIDE);
    let swell = |index: usize| {
        let [x, y, z] = [1, BILLOW_SIDE, BILLOW_SIDE * BILLOW_SIDE]
            .map(|stride| (index / stride % BILLOW_SIDE) as f32);
        let at = |place: Vec3| 0.66 * billow(key, place, 4) + 0.34 * billow(key, place, 8);
        [at(vec3(x, y, z)), 0.5 + 1.3 * (at(vec3(x, y, z)) - at(vec3(x, y, z) + sun * 1.5))]
    };
    let billows: Vec<[f32; 2]> = (0..BILLOW_SIDE.pow(3)).into_par_iter().map(swell).collect();

    let noise = GradientNoise::new(seed, ROLE, [1; 2]);
    let place = |index: usize| {
        [index % CLOUD_SIDE, index / CLOUD_SIDE].map(|at| at as f32 / CLOUD_SIDE as f32)
    };
    let weather = Vec::from_iter((0..layer).map(|index| {
        noise.octaves::<4>(place(index), 9.0, 0.5) + 0.5 * noise.at(place(index), 3.0)
    }));
    let level = *weather
        .clone()
        .select_nth_unstable_by(((1.0 - cover) * (layer - 1) as f32) as usize, f32::total_cmp)
        .1;
    let moved = |shift: usize, [x, y]: [usize; 2]| {
        weather
            [(y + shift / 16 * 16) % CLOUD_SIDE * CLOUD_SIDE + (x + shift % 16 * 16) % CLOUD_SIDE]
    };
    let cloudiness = |shift: usize| -> f32 {
        gaps.iter()
            .map(|at| {
                (moved(
                    shift,
                    [at.x, at.y].map(|own| (own / VOXEL).rem_euclid(CLOUD_SIDE as f32) as usize),
                ) - level
                    + 0.3)
                    .max(0.0)
            })
            .sum()
    };
    let shift = (0..256).min_by(|&a, &b| cloudiness(a).total_cmp(&cloudiness(b))).unwrap_or(0);
    let level = level + if cover == 0.0 { 9.0 } else { 0.0 };

    // From the top down, each layer is shaded by the one above it.
    let slant = sun * (1.0 / sun.z.max(0.45));
    let (mut voxels, mut depths) = (vec![[0.0; 2]; layer * (CLOUD_LAYERS + 1)], vec![0.0; layer]);
    for (z, voxels) in voxels.chunks_mut(layer).enumerate().rev() {
        let (up, [(right, across), (below, down)]) =
            (z as f32 / CLOUD_LAYERS as f32, [slant.x, slant.y].map(split));
        let shaded = |(index, voxel): (usize, &mut [f32; 2])| {
            let (x, y) = (index % CLOUD_SIDE, index / CLOUD_SIDE);
            let swell = billows
                [(z * BILLOW_SIDE + y % BILLOW_SIDE) * BILLOW_SIDE + x % BILLOW_SIDE][0]
                - 0.55;
            let inside = (0.75 * (moved(shift, [x, y]) - level)).min(0.8) + 0.06
                - 0.85 * up * up.sqrt()
                + swell * (0.15 + 0.6 * up.sqrt());
            let inside = inside.min(5.0 * up - 0.2).min(2.0 * (0.9 - up));
            let at = |i: i32, j: i32| {
                depths[((y as i32 + below + j) as usize % CLOUD_SIDE) * CLOUD_SIDE
                    + (x as i32 + right + i) as usize % CLOUD_SIDE]
            };
            let above: f32 =
                mix(mix(at(0, 0), at(1, 0), across), mix(at(0, 1), at(1, 1), across), down);
            let own = smoothstep(0.0, 0.2, inside) * slant.length();
            // Light that has been scattered many times goes far deeper, and a setting sun lights the bases.
            let light = 0.72 * decay(1.1 * (above + 0.2 * own)) + 0.28 * decay(0.18 * above);
            *voxel = [
                0.5 + 0.5 * inside,
                light.max(
                    0.6 * (1.0 - smoothstep(0.0, 0.08, sun.z))
                        * (1.0 - smoothstep(-0.1, 0.5, inside)),
                ),
            ];
            above + own
        };
        depths = voxels.par_iter_mut().enumerate().map(shaded).collect();
    }
    [paired(&voxels, layer), paired(&billows, BILLOW_SIDE * BILLOW_SIDE)]
}
