//! What the ground, the plants and the water are made of; the twin of shaders/landscape/nature/shade.wgsl.

use super::ground::Ground;
use super::setting::{GRASS_COLOUR, OWN_COLOUR};
use super::textures::TEXTURE_SIDE;
use super::vegetation::Leaf;
use super::world::{ROCK, SOFT, World, bytes_of, level_length, saturate};
use crate::numeric::float::{log2, max, mix, smoothstep, split};
use crate::numeric::{Vec3, vec3};

const SNOW: Vec3 = vec3(0.8, 0.82, 0.86);
const BARK: Vec3 = vec3(0.075, 0.058, 0.045);

pub struct Material {
    colour: Vec3,
    normal: Vec3,
    /// The share of the sky that it sees, and how far light wraps round it, as it does through leaves.
    openness: f32,
    wrap: f32,
}

/// A place in a texture's plane: near the camera, and the round number that goes with it.
type Place = [[f32; 2]; 2];

impl World {
    #[inline(always)]
    fn level_place(&self, at: Vec3) -> Place {
        [[at.x + self.setting.drift[0], at.y + self.setting.drift[1]], self.setting.anchor]
    }

    /// A texture from -1 to 1, with texels of 2^octave metres.
    #[inline(always)]
    fn texture_at(&self, first: usize, [near, anchor]: Place, octave: i32) -> [f32; 4] {
        let (scale, side) = (f32::from_bits(((127 - octave) << 23) as u32), TEXTURE_SIDE as f32);
        let along = |k: usize| {
            near[k] * scale + split(anchor[k] * (scale / side)).1 * side + 37.0 * octave as f32
        };
        self.bilinear::<TEXTURE_SIDE>(first, [along(0), along(1)]).map(|own| 2.0 * own - 1.0)
    }

    /// The same at the two scales, four times apart, whose texels are nearest to a size.
    #[inline(always)]
    fn texture_near(&self, first: usize, place: Place, size: f32) -> [f32; 4] {
        let (step, share) = split(0.5 * log2(max(size, 0.001)));
        let (fine, coarse) =
            (self.texture_at(first, place, 2 * step), self.texture_at(first, place, 2 * step + 2));
        let weights = [(1.0 - share).sqrt(), share.sqrt()];
        [0, 1, 2, 3].map(|k| fine[k] * weights[0] + coarse[k] * weights[1])
    }

    /// Patches of the size of fields and of bushes.
    #[inline(always)]
    fn patches(&self, at: Vec3) -> [f32; 2] {
        [
            self.texture_at(SOFT, self.level_place(at), 4)[2],
            self.texture_at(ROCK, self.level_place(at), -2)[3],
        ]
    }

    #[inline(always)]
    fn grass_colour(&self, mottle: [f32; 2], green: f32) -> Vec3 {
        self.setting.lush_grass.mix(
            self.setting.dry_grass,
            saturate(1.25 - green + 0.6 * mottle[0] + 0.45 * mottle[1]),
        )
    }

    /// `dice` is from 0 to 1, and chooses the plane that textures are seen in.
    #[inline(always)]
    pub fn land(&self, at: Vec3, ground: &Ground, distance: f32, dice: f32) -> Material {
        let (setting, size, place @ [[x, y], anchor]) =
            (&self.setting, 0.65 * self.setting.pixel * distance, self.level_place(at));
        let (facing, height, [sky, green, rock, snow]) =
            (ground.normal.map(|own| own.powi(8)), at.z - setting.shore, ground.shares);
        let (first, second, upright) = match dice * (facing.x + facing.y + 2.0 * facing.z) {
            choice if choice < facing.x => {
                (vec3(0.0, 1.0, 0.0), vec3(0.0, 0.0, 1.0), [[y, height], [anchor[1], 0.0]])
            }
            choice if choice < facing.x + facing.y => {
                (vec3(1.0, 0.0, 0.0), vec3(0.0, 0.0, 1.0), [[x, height], [anchor[0], 0.0]])
            }
            _ => (vec3(1.0, 0.0, 0.0), vec3(0.0, 1.0, 0.0), place),
        };
        let (stone, soft, mottle) = (
            self.texture_near(ROCK, upright, size),
            self.texture_near(SOFT, place, size),
            self.patches(at),
        );

        let is_green = smoothstep(
            0.4,
            0.6,
            green + 0.45 * soft[2] + 0.2 * mottle[1] - 0.3 * f32::from(green < 0.02),
        );
        let is_rock = smoothstep(0.42, 0.58, rock * 1.2 - 0.2 + 0.3 * stone[3] + 0.15 * stone[2]);
        let is_snow =
            smoothstep(0.42, 0.58, snow * 1.15 - 0.2 - 0.4 * stone[3] - 0.45 * is_rock * stone[1]);
        let is_beach = smoothstep(
            -1.3,
            -0.5,
            ground.depth + 2.6 * mottle[0] + 0.9 * mottle[1] + 0.3 * soft[2],
        ) * smoothstep(-3.0, -2.0, ground.depth);

        let (stony, swell) = (1.0 - 0.84 * setting.ripples, vec3(soft[0], soft[1], 0.0));
        let soil = setting
            .dark_soil
            .mix(setting.pale_soil, saturate(0.5 + 0.7 * mottle[0] + 0.4 * mottle[1] * stony));
        let mut colour = soil.mix(setting.beach, is_beach)
            * (1.0 + stony * (0.15 * soft[2] + (0.75 - 0.4 * is_beach) * soft[3]));
        let mut tilt = swell * (0.2 * stony);
        if setting.ripples > 0.0 && size < 0.05 {
            // The wind's ripples, which slipping sand wipes out.
            let phase =
                x * 5.0 + y * 2.0 + 1.1 * self.texture_at(SOFT, place, -3)[2] + 1.6 * mottle[1];
            let saw = (split(phase).1 - 0.5).abs() * 4.0 - 1.0;
            tilt = tilt
                + vec3(0.93, 0.37, 0.0)
                    * (saturate(0.15 + 0.25 * mottle[1] + 0.2 * mottle[0])
                        * setting.ripples
                        * saw
                        * (1.0 - smoothstep(0.01, 0.05, size))
                        * smoothstep(0.85, 0.93, ground.normal.z));
        }

        let grass = self.grass_colour(mottle, green)
            * (1.0 + 0.35 * soft[2] + 0.3 * soft[3] + 0.3 * stone[3]);
        colour = colour.mix(
            grass
                * mix(
                    0.85 + 0.7 * soft[3] + 0.6 * stone[2],
                    1.1,
                    smoothstep(0.012, 0.035, setting.pixel * distance),
                ),
            is_green,
        );

        if is_rock > 0.0 {
            let bed = self.texture_at(
                ROCK,
                [[height + 4.0 * mottle[0], 0.004 * (x + anchor[0])], [0.0; 2]],
                2,
            )[3];
            let seam = self.texture_at(SOFT, [[height + 4.0 * mottle[0], 0.0], [0.0; 2]], -1);
            let pale = saturate(
                0.5 + mix(
                    0.8 * mottle[0] + 0.5 * stone[3],
                    1.5 * bed + 0.2 * stone[3],
                    setting.bedding,
                ),
            );
            colour = colour.mix(
                setting.dark_rock.mix(setting.pale_rock, pale)
                    * (1.0 + 0.95 * stone[2] + 0.5 * setting.bedding * seam[2]),
                is_rock,
            );
            tilt = tilt.mix(
                (first * stone[0] + second * stone[1]) * 1.15
                    + vec3(0.0, 0.0, 0.6 * setting.bedding * seam[0]),
                is_rock,
            );
        }
        (colour, tilt) = (colour.mix(SNOW, is_snow), tilt.mix(swell * 0.12, is_snow));

        // The floor of a wood, which far off stands for its trees.
        let (wood, far) = (
            smoothstep(0.1, 0.6, ground.wood + 0.15 * soft[3]),
            smoothstep(0.5, 0.95, distance / setting.tree_reach),
        );
        Material {
            colour: colour.mix(setting.canopy * (1.2 + 1.6 * soft[3]), wood * mix(0.85, 1.0, far))
                * (1.0 - 0.45 * smoothstep(-0.3, -0.1, ground.depth + 0.25 * mottle[1])),
            normal: (ground.normal + tilt.mix(vec3(stone[0], stone[1], 0.0), wood * far))
                .normalised(),
            openness: sky * (1.0 - 0.55 * wood * (1.0 - far)),
            wrap: 0.15 * is_green * (1.0 - is_rock),
        }
    }

    #[inline(always)]
    pub fn foliage(&self, leaf: &Leaf, ground: &Ground, direction: Vec3) -> Material {
        let (planting, [right, up, open, tint], dice) = (
            &self.setting.planting[leaf.planting],
            bytes_of(leaf.texel),
            bytes_of(leaf.word.to_le_bytes()),
        );
        let (mottle, back) = (
            self.patches(leaf.at),
            Vec3 { z: 0.0, ..-direction } * (1.0 / max(level_length(direction), 1e-4)),
        );
        let ([right, up], sky) = (
            [(2.0 * right - 1.0) * (1.0 - (leaf.word & 1) as f32 * 2.0), 2.0 * up - 1.0],
            ground.shares[0],
        );
        let normal = vec3(back.y * right, -back.x * right, up)
            + back.mix(-direction, 0.6) * max(1.0 - right * right - up * up, 0.0).sqrt();
        let (colour, normal, openness, wrap) = match planting.base_colour {
            OWN_COLOUR => {
                let hue =
                    Vec3::splat(1.0) + vec3(0.4, 0.22, 0.05) * (dice[2] - 0.4 + 1.7 * mottle[0]);
                let colour = if tint == 0.0 {
                    BARK
                } else {
                    planting.colour * hue * ((0.45 + 1.1 * tint) * (0.75 + 0.5 * dice[3]))
                };
                (colour * mix(0.25, 1.15, open), normal, sky * open, 0.3)
            }
            GRASS_COLOUR => {
                let colour = self.grass_colour(
                    [mottle[0], mottle[1] + 1.4 * (tint - 0.5) + dice[2] - 0.5],
                    ground.shares[1],
                ) * planting.colour;
                (
                    colour * ((0.7 + 0.8 * tint) * mix(0.25, 1.3, open)),
                    ground.normal + normal * 0.6,
                    sky,
                    0.3,
                )
            }
            _ => (
                self.setting.dark_rock.mix(self.setting.pale_rock, dice[2])
                    * planting.colour
                    * (0.5 + tint),
                normal,
                sky,
                0.0,
            ),
        };
        Material { colour, normal: normal.normalised(), openness, wrap }
    }

    /// The sun's share is that which the land and the clouds leave.
    #[inline(always)]
    pub fn sun_share(&self, at: Vec3, ground: &Ground) -> f32 {
        smoothstep(-1.1, 0.1, (ground.sunlit + max(at.z - ground.height, 0.0)) / ground.spacing)
            * self.cloud_shadow(at)
    }

    #[inline(always)]
    pub fn lit(&self, &Material { colour, normal, openness, wrap }: &Material, sun: f32) -> Vec3 {
        let (setting, sky) = (&self.setting, openness * (0.6 + 0.4 * normal.z));
        let facing = max((normal.dot(setting.sun) + wrap) / (1.0 + wrap), 0.0);
        // What does not see the sky sees other land, which is partly sunlit.
        let bounced = (setting.sunlight * (0.4 * max(setting.sun.z, 0.0)) + setting.skylight)
            * colour.mix(setting.dark_soil, 0.5)
            * (1.0 - sky + 0.45 * setting.ripples);
        colour * (setting.sunlight * (sun * facing) + setting.skylight * (1.3 * sky) + bounced)
    }

    /// Waves that are finer than a pixel are left out. Those that are seen of them tilt towards the eye.
    #[inline(always)]
    pub fn water_normal(&self, at: Vec3, direction: Vec3, distance: f32) -> Vec3 {
        let (setting, place) = (&self.setting, self.level_place(at));
        let [east, south, ..] =
            self.texture_near(SOFT, place, max(0.5 * setting.pixel * distance, 0.03));
        let roughness = setting.waves * (0.85 + 0.3 * self.texture_at(SOFT, place, 6)[2]) * 0.16;
        let unseen = smoothstep(0.0, 1.0, setting.pixel * distance);
        Vec3 {
            z: 1.0,
            ..(vec3(east, south, 0.0) * (1.0 - 0.6 * unseen) - direction * (0.4 + 0.5 * unseen))
                * roughness
        }
        .normalised()
    }

    /// What comes up through the surface, with surf along the shore.
    #[inline(always)]
    pub fn under_water(&self, bed: Vec3, at: Vec3, depth: f32, light: Vec3) -> Vec3 {
        let (setting, froth) = (&self.setting, self.texture_at(SOFT, self.level_place(at), -1)[2]);
        let colour =
            setting.water * light + (bed - setting.water * light) * (setting.murk * depth).decay();
        let crest = smoothstep(0.62, 1.0, 1.0 - split(1.1 * depth + 0.5 * froth).1 + 0.5 * froth);
        colour.mix(
            SNOW * light,
            0.8 * (1.0 - smoothstep(0.1, 1.5, depth)) * crest * smoothstep(0.4, 1.0, setting.waves),
        )
    }
}
