//! Pictures of plants, which stand in the landscape and face each ray.

use crate::families::landscape::plants::{Plant, Stroke};
use crate::numeric::{Vec3, vec3};

pub const SPRITE_SIDE: usize = 512;

/// A plant seen level from -y, which fills the square with its root at the middle of the first row. A texel holds the
/// normal to the right and up; the share of the sky that it sees, which is 0 only where there is no plant; and its tint,
/// which is 0 only for wood. `roundness` is how much a leaf faces out of the crown rather than its own way.
pub fn sprite(plant: &Plant, roundness: f32) -> Vec<[u8; 4]> {
    let (side, mut nearest) =
        (SPRITE_SIDE as f32, vec![(f32::MAX, 0, 0.0); SPRITE_SIDE * SPRITE_SIDE]);
    let scales = [side / (2.0 * plant.radius), side];
    for (number, &Stroke { ends: [from, to], width, normal, .. }) in
        plant.strokes.iter().enumerate()
    {
        let dabs = 2 + (3.0 * (to - from).length() / width.max(2.0 / side)) as u32;
        for dab in 0..=dabs {
            let gone = dab as f32 / dabs as f32;
            let (at, taper) = (
                from.mix(to, gone),
                if normal.is_some() { 0.3 + 2.8 * gone * (1.0 - gone) } else { 1.0 },
            );
            let (centre, radii) = (
                [side / 2.0 + at.x * scales[0], at.z * side],
                scales.map(|scale| (scale * width * taper / 2.0).max(0.55)),
            );
            let along = |axis: usize| {
                (centre[axis] - radii[axis]) as usize
                    ..((centre[axis] + radii[axis]) as usize + 1).min(SPRITE_SIDE)
            };
            for (x, y) in along(1).flat_map(|y| along(0).map(move |x| (x, y))) {
                let [right, up] = [(x, 0), (y, 1)]
                    .map(|(own, axis)| (own as f32 + 0.5 - centre[axis]) / radii[axis]);
                let (texel, out) = (&mut nearest[y * SPRITE_SIDE + x], right * right + up * up);
                let depth = at.y - width / 2.0 * (1.0 - out).max(0.0).sqrt();
                if out <= 1.0 && depth < texel.0 {
                    *texel = (depth, number, right);
                }
            }
        }
    }
    let (mut openness, byte) =
        (vec![None; plant.strokes.len()], |share: f32| (1.0 + 254.0 * share.clamp(0.0, 1.0)) as u8);
    let texel = |(depth, number, right): (f32, usize, f32)| {
        let Stroke { ends: [at, _], normal, tint, .. } = plant.strokes[number];
        if depth == f32::MAX {
            return [0; 4];
        }
        let outwards =
            vec3(at.x, at.y - 0.1 * plant.radius, plant.radius * (at.z - 0.2) * 0.8).normalised();
        let facing = |own: Vec3| {
            (if own.y > 0.0 { -own } else { own }).mix(outwards, roundness).normalised()
        };
        let way = normal.map_or(vec3(right, 0.0, 0.0), facing);
        let open = *openness[number].get_or_insert_with(|| plant.openness(at));
        [
            byte(0.5 + way.x / 2.0),
            byte(0.5 + way.z / 2.0),
            byte(open),
            normal.map_or(0, |_| byte(tint)),
        ]
    };
    nearest.into_iter().map(texel).collect()
}
