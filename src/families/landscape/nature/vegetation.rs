//! Where a ray meets a plant; the twin of shaders/landscape/nature/vegetation.wgsl. A plant is a picture that faces the
//! ray, and lies within its cell, so the ray only has to look at the cells that it crosses near the ground.

use super::clipmap::Point;
use super::setting::{Planting, ROCK_COLOUR, TIERS, VARIANTS};
use super::sprites::SPRITE_SIDE;
use super::world::{MISS, SPRITES, World, bytes_of, level_length};
use crate::numeric::float::{max, min, smoothstep, split};
use crate::numeric::{Vec3, hash, vec3};

pub const MAX_STRETCHES: u32 = 200;

#[derive(Clone, Copy)]
pub struct Leaf {
    pub distance: f32,
    /// Of the plant's axis, at the height of the leaf.
    pub at: Vec3,
    /// Its texel, which is 0 if the ray met none, and the random word of its plant.
    pub texel: [u8; 4],
    pub word: u32,
    pub planting: usize,
}

impl Leaf {
    pub fn none_before(distance: f32) -> Self {
        Self { distance, at: Vec3::default(), texel: [0; 4], word: 0, planting: 0 }
    }

    pub fn is_met(&self) -> bool {
        self.texel != [0; 4]
    }
}

/// How well a point suits a tree, a meadow's plant, and a stone.
#[inline(always)]
fn habitats(point: &Point) -> Vec3 {
    let [_, green, rock, snow] = bytes_of(point.shares);
    let open = (1.0 - smoothstep(0.3, 0.6, rock)) * (1.0 - smoothstep(0.2, 0.5, snow));
    vec3(
        1.15 * f32::from(point.wood) / 255.0 - 0.15,
        open * smoothstep(0.3, 0.7, green),
        open * (1.0 - 0.85 * green),
    ) * f32::from(point.depth < -3)
}

impl World {
    /// Replaces a leaf by the first of one planting in the cells under a stretch of a ray, if that is nearer.
    #[inline(always)]
    fn first_leaf(
        &self,
        number: usize,
        origin: Vec3,
        direction: Vec3,
        [mut t, end]: [f32; 2],
        leaf: &mut Leaf,
    ) {
        let planting @ Planting { turn, offset, cell: side, .. } = &self.setting.planting[number];
        let turned =
            |own: Vec3| [own.x * turn[0] - own.y * turn[1], own.x * turn[1] + own.y * turn[0]];
        let (level, first) =
            (max(level_length(direction), 1e-4), [0, 1].map(|k| turned(origin)[k] + offset[k]));
        let along = turned(direction).map(|own| if own.abs() < 1e-9 { 1e-9 } else { own });
        let (per_cell, to_metres) = (along.map(f32::recip), side * side / level);
        for _ in 0..8 {
            if t >= min(min(end, planting.reach), leaf.distance) {
                break;
            }
            let cell = [0, 1].map(|k| split(first[k] + along[k] * t).0);
            let walls = [0, 1]
                .map(|k| (cell[k] as f32 + f32::from(along[k] > 0.0) - first[k]) * per_cell[k]);
            t = max(min(walls[0], walls[1]), t) + 0.002 * side;
            let word = hash::at(
                planting.key,
                cell[0].wrapping_add(planting.first_cell[0]) as u32,
                cell[1].wrapping_add(planting.first_cell[1]) as u32,
            );
            let dice = bytes_of(word.to_le_bytes());
            // Stones come in more sizes than plants.
            let size = if planting.base_colour == ROCK_COLOUR {
                0.2 + 0.8 * dice[2].powi(3)
            } else {
                1.0 - 0.55 * dice[2] * dice[2]
            };
            let centre = [0, 1].map(|k| {
                cell[k] as f32 + 0.5 + (dice[k] - 0.5) * (1.0 - 2.0 * size * planting.radius / side)
                    - first[k]
            });
            let aside = (along[0] * centre[1] - along[1] * centre[0]) * to_metres;
            if (aside.abs() >= size * planting.radius)
                | (dice[3] >= planting.habitat.dot(Vec3::splat(1.0)))
            {
                continue;
            }
            let ahead = (centre[0] * along[0] + centre[1] * along[1]) * to_metres;
            let root = origin
                + (direction * ahead + vec3(-direction.y, direction.x, 0.0) * aside)
                    * (1.0 / level);
            let spot = self.locate(root);
            let chance = habitats(self.nearest(spot)).dot(planting.habitat);
            if dice[3] >= chance {
                continue;
            }
            // Plants are stunted where they are rare, and shrink away before the end of their reach.
            let ground = self.height_of(spot);
            let away = Vec3 { z: ground - self.setting.eye_height, ..root }.length();
            let scale = size
                * min(0.55 + 2.0 * (chance - dice[3]), 1.0)
                * (1.0 - smoothstep(0.65, 1.0, away / planting.reach))
                + 1e-4;
            let half = [scale * planting.radius, scale * 0.5 * planting.height];
            let up = ground + 0.88 * half[1] - origin.z;
            let within = [
                aside / half[0],
                (direction.z * ahead - level * up)
                    / level_length(vec3(half[0] * direction.z, half[1] * level, 0.0)),
            ];
            let distance = ahead * level + up * direction.z - 0.3 * half[0];
            if max(within[0].abs(), within[1].abs()) >= 1.0
                || distance <= 0.02 * planting.height
                || distance >= leaf.distance
            {
                continue;
            }
            // Far plants read few of their texels, which then stay in the cache.
            let (other, pixels) =
                (hash::mix(word), max(half[1] / (self.setting.pixel * away + 1e-6), 1.0));
            let coarse = (134 - (pixels.to_bits() as i32 >> 23)).clamp(0, 3);
            let [x, y] = [within[0] * ((other & 1) as f32 * 2.0 - 1.0), within[1]].map(|own| {
                ((own + 1.0) * (0.4999 * SPRITE_SIDE as f32)) as i32 as usize >> coarse << coarse
            });
            let texel = self.tables.texels[SPRITES
                + planting.first_sprite as usize
                + (((other >> 8) % VARIANTS) as usize * SPRITE_SIDE + y) * SPRITE_SIDE
                + x];
            if texel != [0; 4] {
                *leaf = Leaf {
                    distance,
                    at: Vec3 { z: ground + half[1] * (1.0 + within[1]), ..root },
                    texel,
                    word: other,
                    planting: number,
                };
            }
        }
    }

    /// The same for a tier's plantings from `first` on. It skips what is high above the ground, or has none of their habitat.
    #[inline(always)]
    pub fn first_in_tier(
        &self,
        (number, first): (usize, u32),
        origin: Vec3,
        direction: Vec3,
        mut t: f32,
        leaf: &mut Leaf,
    ) {
        let tier = &self.setting.tier[number];
        if t >= min(leaf.distance, tier.reach) || first == tier.plantings[1] {
            return;
        }
        let (level, end) = (
            max(level_length(direction), 0.05),
            min(tier.reach, self.exit(origin, direction, self.setting.top + tier.height)),
        );
        for _ in 0..MAX_STRETCHES {
            if t >= min(end, leaf.distance) {
                break;
            }
            let at = origin + direction * t;
            let point = self.nearest(self.locate(at));
            let upright =
                f32::from(point.normal[0]) * direction.x + f32::from(point.normal[1]) * direction.y;
            let closing =
                max(0.14 * level + max(upright * (-2.0 / 32767.0), 0.0) - direction.z, 0.08);
            // A tree that is rooted further up a slope reaches higher.
            let steepness =
                (f32::from(point.normal[0]).abs() + f32::from(point.normal[1]).abs()) / 32767.0;
            let skip = min(
                (at.z - point.height - tier.height * (1.0 + 0.6 * steepness)) / closing,
                0.3 * t + 4.0 * tier.stretch,
            );
            // A crown overhangs bare ground, which shows where it is large in the picture.
            let is_bare = point.wood == 0
                && (t * self.setting.pixel * 20.0 > tier.height || t < tier.stretch);
            let is_barren = if number == TIERS - 1 { is_bare } else { point.depth > 6 };
            if skip > 0.5 * tier.stretch || is_barren {
                t += max(0.8 * skip, f32::from(is_barren) * (0.5 * tier.stretch + 0.008 * t));
                continue;
            }
            for planting in first..tier.plantings[1] {
                self.first_leaf(planting as usize, origin, direction, [t, t + tier.stretch], leaf);
            }
            t += tier.stretch;
        }
    }

    /// The share of the sun that plants leave to a place.
    #[inline(always)]
    pub fn plant_shadow(&self, at: Vec3, distance: f32, clearance: f32) -> f32 {
        let (setting, mut leaf) = (&self.setting, Leaf::none_before(MISS));
        let start = at + setting.sun * (clearance / max(level_length(setting.sun), 0.3));
        for (number, tier) in setting.tier.iter().enumerate() {
            if distance < 0.8 * tier.reach && !leaf.is_met() {
                leaf.distance = tier.height / max(setting.sun.z, 0.3);
                self.first_in_tier(
                    (number, tier.first_shading),
                    start,
                    setting.sun,
                    0.0,
                    &mut leaf,
                );
            }
        }
        if leaf.is_met() { 0.08 } else { 1.0 }
    }
}
