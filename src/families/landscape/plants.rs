//! Plants in three dimensions, grown from a seed as many short strokes, and the shade that those cast on each other.
//! A plant stands at the origin with z up, and is 1 high.

use crate::choice::choices;
use crate::numeric::float::{decay, mix};
use crate::numeric::hash::Random;
use crate::numeric::{Complex, Vec3, vec3};

const UP: Vec3 = vec3(0.0, 0.0, 1.0);

/// The voxels along each side of the box in which shade is worked out.
const VOXELS: usize = 28;

choices! {
    /// A kind of tree.
    pub enum Species {
        /// A broad crown on crooked limbs.
        Oak = "oak",
        /// A slender crown of hanging twigs.
        Birch = "birch",
        /// A spire of drooping branches.
        Spruce = "spruce",
        /// Fronds on a leaning stem.
        Palm = "palm",
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Tree(Species),
    Shrub,
    Grass,
    Stone,
}

/// A leaf, a spray of needles, or a piece of a limb.
#[derive(Clone, Copy)]
pub struct Stroke {
    pub ends: [Vec3; 2],
    pub width: f32,
    /// Wood is round, and has none.
    pub normal: Option<Vec3>,
    /// From 0 for a dark one to 1 for a pale one.
    pub tint: f32,
}

pub struct Plant {
    pub strokes: Vec<Stroke>,
    /// The farthest that it reaches from its axis.
    pub radius: f32,
    /// For each voxel, the halvings of light that passes through it.
    densities: Vec<f32>,
}

/// How a broadleaved tree branches.
#[derive(Clone, Copy)]
struct Habit {
    trunk: f32,
    radius: f32,
    /// How far a side branch turns, its length as a share of its parent's, and how strongly twigs rise.
    spread: f32,
    shortening: f32,
    rise: f32,
    leaf: f32,
    leaves: u32,
    levels: u32,
    /// How strongly the leading shoot stays upright.
    lead: f32,
}

struct Grower {
    random: Random,
    strokes: Vec<Stroke>,
}

impl Grower {
    fn between(&mut self, low: f32, high: f32) -> f32 {
        mix(low, high, self.random.uniform() as f32)
    }

    fn any_way(&mut self) -> Vec3 {
        Vec3::from([(); 3].map(|()| self.random.gaussian() as f32)).normalised()
    }

    fn level_way(&mut self) -> Vec3 {
        let turn = Complex::from_degrees(180.0 * self.random.signed());
        vec3(turn.re as f32, turn.im as f32, 0.0)
    }

    fn leaf(&mut self, from: Vec3, along: Vec3, width: f32, tint: f32) {
        let (normal, tint) =
            (Some((self.any_way() + UP * 0.7).normalised()), tint + self.between(-0.15, 0.15));
        self.strokes.push(Stroke { ends: [from, from + along], width, normal, tint });
    }

    fn wood(&mut self, from: Vec3, along: Vec3, width: f32) -> Vec3 {
        self.strokes.push(Stroke { ends: [from, from + along], width, normal: None, tint: 0.5 });
        from + along
    }

    /// Each limb goes on as a thinner one, and has side branches. They share the cross-section of its wood.
    fn limb(
        &mut self,
        habit: Habit,
        (mut tip, mut way): (Vec3, Vec3),
        [length, radius]: [f32; 2],
        level: u32,
    ) {
        let tint = self.between(0.25, 0.75);
        for piece in 0..4 {
            let sway = self.any_way() * if level == 0 { 0.06 } else { 0.2 };
            way = (way + sway + UP * (habit.lead + habit.rise * (level as f32 - 2.5))).normalised();
            tip = self.wood(tip, way * (length / 4.0), 2.0 * radius * (1.0 - 0.06 * piece as f32));
            for _ in 0..if level + 1 >= habit.levels { habit.leaves } else { 0 } {
                let near = tip - way * self.between(0.0, length / 4.0)
                    + self.any_way() * self.between(0.0, 1.8 * habit.leaf);
                let along = self.any_way() - UP * 0.3;
                self.leaf(near, along * habit.leaf, 0.6 * habit.leaf, tint);
            }
            if level < habit.levels
                && (piece == 3 || piece == 1 && level > 0 || level == 0 && piece == 2)
            {
                let aside =
                    (way + way.cross(self.any_way()).normalised() * habit.spread).normalised();
                let length = length * habit.shortening * self.between(0.75, 1.2);
                self.limb(
                    Habit { lead: 0.0, ..habit },
                    (tip, aside),
                    [length, habit.shortening * 0.7 * radius],
                    level + 1,
                );
            }
        }
        if level < habit.levels {
            let length = length * self.between(0.68, 0.84);
            self.limb(habit, (tip, way), [length, 0.74 * radius], level + 1);
        }
    }

    fn broadleaf(&mut self, habit: Habit) {
        // The trunk flares into its roots.
        let flare = |step: u32| 2.0 * habit.radius * (1.0 + 0.75 * decay(step as f32 / 3.0));
        let foot = (0..12).fold(Vec3::default(), |tip, step| {
            self.wood(tip, UP * (0.2 * habit.radius), flare(step))
        });
        self.limb(habit, (foot, UP), [habit.trunk, habit.radius], 0);
    }

    fn spruce(&mut self) {
        let (widest, lowest) = (self.between(0.15, 0.2), self.between(0.05, 0.16));
        (0..20).for_each(|piece| {
            _ = self.wood(
                UP * (piece as f32 / 20.0),
                UP * 0.05,
                0.019 * (1.04 - piece as f32 / 20.0),
            )
        });
        for number in 0..210 {
            let up = mix(lowest, 0.99, (number / 6) as f32 / 35.0) + self.between(-0.008, 0.008);
            let (out, tint) = (self.level_way(), self.between(0.25, 0.6));
            let length = (widest * (1.0 - up) * (1.5 - 0.5 * (1.0 - up).powi(2)) + 0.008)
                * self.between(0.6, 1.15);
            let (mut tip, pieces) = (UP * up, 3 + (length * 70.0) as u32);
            for piece in 0..pieces {
                let gone = piece as f32 / pieces as f32;
                let way = (out + UP * (1.3 * up - 0.95 + 0.9 * gone * gone)).normalised();
                tip = self.wood(tip, way * (length / pieces as f32), 0.003 * (1.1 - gone));
                for _ in 0..if gone > 0.12 { 14 } else { 0 } {
                    let twig = (out * 0.6 + self.any_way() * 0.9 - UP * (0.9 - up)).normalised();
                    let at = tip + twig * (self.between(0.0, 0.22) * length * (1.1 - gone));
                    let size = self.between(0.007, 0.016);
                    self.leaf(at, twig * size, 0.0042, tint + 0.35 * gone * gone);
                }
            }
        }
    }

    fn palm(&mut self) {
        let (lean, mut tip) = (self.level_way() * self.between(0.1, 0.45), Vec3::default());
        for piece in 0..24 {
            tip = self.wood(
                tip,
                (UP + lean * (1.0 - piece as f32 / 20.0)) * 0.033,
                0.026 - 0.0004 * piece as f32,
            );
        }
        for _ in 0..26 {
            let (rise, mut at) = (self.between(-0.5, 2.4), tip);
            let mut way = (self.level_way() + UP * rise).normalised();
            for piece in 0..30 {
                way = (way - UP * 0.052).normalised();
                self.leaf(at, way * 0.011, 0.004, 0.9);
                at = at + way * 0.0105;
                let length = 0.075 * (1.0 - (piece as f32 / 16.0 - 0.9).powi(2) * 0.75);
                for side in [-1.0, 1.0] {
                    let leaflet = way.cross(UP).normalised() * side + way * 0.5 - UP * 0.7
                        + self.any_way() * 0.15;
                    self.leaf(at, leaflet.normalised() * length, 0.0055, 0.65 - 0.12 * rise);
                }
            }
        }
    }

    fn grass(&mut self) {
        for _ in 0..300 {
            let (mut at, lean) = (
                self.level_way() * self.between(0.0, 1.0).sqrt() * 0.8,
                self.level_way() * self.between(0.03, 0.4),
            );
            let (length, tint, mut way) = (
                (self.between(0.3, 1.0).powi(3) + 0.4) * (1.0 - 0.6 * at.dot(at)),
                self.between(0.0, 0.7),
                UP,
            );
            let normal = Some((self.level_way() + UP * 0.6).normalised());
            for piece in 0..8 {
                way = (way + lean * (0.22 * piece as f32)).normalised();
                let (ends, gone) =
                    ([at - way * (length / 20.0), at + way * (length / 6.0)], piece as f32 / 8.0);
                self.strokes.push(Stroke {
                    ends,
                    width: 0.024 * (1.05 - gone * gone),
                    normal,
                    tint: tint + 0.3 * gone,
                });
                at = at + way * (length / 8.0);
            }
        }
    }

    /// Points on a solid that random planes have cut from a ball.
    fn stone(&mut self) {
        let faces =
            [(); 40].map(|()| (self.any_way(), self.between(0.7, 1.05), self.between(0.3, 0.7)));
        for _ in 0..14_000 {
            let way = self.any_way();
            let reach = |&(normal, offset, tint): &(Vec3, f32, f32)| {
                (offset / normal.dot(way).max(1e-3), normal, tint)
            };
            let (distance, normal, tint) = faces
                .iter()
                .map(reach)
                .fold((1.1, way, 0.5), |best, own| if own.0 < best.0 { own } else { best });
            let (at, normal) = (
                (way * distance + UP * 0.1) * vec3(1.0, 1.0, 0.8),
                (normal + way * 0.6 + self.any_way() * 0.35).normalised(),
            );
            let tint = tint + self.between(-0.2, 0.2);
            self.strokes.extend((at.z > 0.0).then_some(Stroke {
                ends: [at, at + UP * 0.05],
                width: 0.07,
                normal: Some(normal),
                tint,
            }));
        }
    }
}

impl Plant {
    pub fn new(form: Form, seed: u64, number: u64) -> Self {
        let mut grower = Grower { random: Random::new(seed, number), strokes: Vec::new() };
        let oak = Habit {
            trunk: 0.24,
            radius: 0.022,
            spread: 1.3,
            shortening: 0.8,
            rise: 0.0,
            leaf: 0.012,
            leaves: 9,
            levels: 6,
            lead: 0.14,
        };
        let birch = Habit {
            trunk: 0.3,
            radius: 0.012,
            spread: 0.7,
            shortening: 0.58,
            rise: -0.13,
            leaf: 0.009,
            leaves: 5,
            lead: 0.9,
            ..oak
        };
        match form {
            Form::Tree(Species::Oak) => grower.broadleaf(oak),
            Form::Tree(Species::Birch) => grower.broadleaf(birch),
            Form::Tree(Species::Spruce) => grower.spruce(),
            Form::Tree(Species::Palm) => grower.palm(),
            Form::Shrub => {
                for _ in 0..7 {
                    let way = (grower.level_way() + UP * 0.7).normalised();
                    grower.limb(
                        Habit { leaf: 0.02, leaves: 4, levels: 5, spread: 0.8, lead: 0.0, ..oak },
                        (Vec3::default(), way),
                        [0.25, 0.008],
                        1,
                    );
                }
            }
            Form::Grass => grower.grass(),
            Form::Stone => grower.stone(),
        }
        let mut strokes = grower.strokes;
        let scale = 0.99
            / strokes
                .iter()
                .flat_map(|stroke| stroke.ends)
                .fold(1e-3_f32, |top, end| top.max(end.z));
        strokes.iter_mut().for_each(|stroke| {
            (stroke.ends, stroke.width) = (stroke.ends.map(|end| end * scale), stroke.width * scale)
        });
        let reach = |stroke: &Stroke| Vec3 { z: 0.0, ..stroke.ends[1] }.length() + stroke.width;
        let mut plant = Self {
            radius: strokes.iter().map(reach).fold(0.0, f32::max),
            densities: vec![0.0; VOXELS.pow(3)],
            strokes,
        };
        let face = (2.0 * plant.radius / VOXELS as f32) / VOXELS as f32;
        for Stroke { ends: [from, to], width, .. } in plant.strokes.clone() {
            if let Some(voxel) = plant.voxel(from.mix(to, 0.5)).filter(|_| form != Form::Stone) {
                plant.densities[voxel] += 0.24 * (to - from).length() * width / face;
            }
        }
        plant
    }

    fn voxel(&self, at: Vec3) -> Option<usize> {
        let shares = [0.5 + at.x / (2.0 * self.radius), 0.5 + at.y / (2.0 * self.radius), at.z];
        shares.iter().try_fold(0, |index, &share| {
            (0.0..1.0).contains(&share).then(|| index * VOXELS + (share * VOXELS as f32) as usize)
        })
    }

    /// The share of the light from some direction that reaches a place.
    pub fn exposure(&self, at: Vec3, towards: Vec3) -> f32 {
        let step = towards
            * (1.0
                / VOXELS as f32
                / (towards * vec3(0.5 / self.radius, 0.5 / self.radius, 1.0)).length());
        decay(
            (1..)
                .map_while(|count| self.voxel(at + step * (count as f32 + 0.3)))
                .map(|voxel| self.densities[voxel])
                .sum(),
        )
    }

    /// The share of the sky that a place sees.
    pub fn openness(&self, at: Vec3) -> f32 {
        let ways = [
            UP,
            vec3(0.9, 0.0, 0.44),
            vec3(-0.9, 0.0, 0.44),
            vec3(0.0, 0.9, 0.44),
            vec3(0.0, -0.9, 0.44),
        ];
        ways.into_iter().map(|way| self.exposure(at, way)).sum::<f32>() / 5.0
    }
}
