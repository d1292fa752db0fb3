//! Trees of a species, which are grown in three dimensions and shade themselves.

use super::geometry::Geometry;
use super::sketch::{Framing, Mark, Material, Pen, Sketch};
use super::tree::stand;
use crate::families::landscape::Species;
use crate::families::landscape::plants::{Form, Plant, Stroke};
use crate::numeric::hash::Random;
use crate::numeric::{Complex, Vec3, vec3};

/// A tree is drawn in so many slabs from back to front, each in so many tones.
const SLABS: usize = 14;
const TONES: usize = 20;

/// Any fainter, and rounding to bytes would tint each layer.
const SHADOW_LAYERS: u32 = 24;
const SHADOW_OPACITY: f32 = 0.02;

/// From the upper left, and a little from the front.
const SUN: Vec3 = vec3(-0.66, -0.36, 0.66);

pub const POINTS_A_TREE: f64 = 180e3;

pub fn woodland(params: &Geometry, species: Species) -> Sketch {
    let mut sketch = Sketch::new(Framing::Fitted);
    for number in 0..params.count {
        let (root, height, far) =
            stand(params.count, number, &mut Random::new(params.seed, number.into()));
        let plant = Plant::new(Form::Tree(species), params.seed, number.into());
        // Its shadow on the ground, from a faint wide one to a small one at the foot.
        let layers = (f64::from(SHADOW_LAYERS) * (1.0 - 0.6 * far)) as u32;
        for layer in 0..layers {
            let size = 1.0 - f64::from(layer) / f64::from(layers);
            let (reach, shift) = (f64::from(plant.radius) * height * size, 0.3 * size);
            let on_rim = |step: u32| Complex::from_degrees(f64::from(step) * 10.0);
            let rim = (0..36)
                .map(on_rim)
                .map(|at| root + Complex::new(at.re + shift, 0.09 * at.im) * reach);
            sketch.marks.push(Mark {
                opacity: SHADOW_OPACITY,
                ..Mark::new(vec![rim.collect()], Pen::Fill, 0.0)
            });
        }
        let (mut scars, mut marks) =
            (vec![Vec::new(); SLABS], Random::new(!params.seed, number.into()));
        let mut groups = vec![[const { Vec::new() }; 2]; SLABS * TONES];
        for &Stroke { ends, width, normal, tint } in &plant.strokes {
            let [from, to] =
                ends.map(|end| root + Complex::new(end.x.into(), end.z.into()) * height);
            let aside = (to - from)
                * Complex::I
                * (f64::from(width) * height / 2.0 / (to - from).abs().max(1e-9));
            let (sun, sky) = (plant.exposure(ends[0], SUN), plant.openness(ends[0]));
            let slab =
                (((0.5 - ends[0].y / (2.0 * plant.radius)) * SLABS as f32) as usize).min(SLABS - 1);
            let mut add = |light: f32, outline: Vec<Complex>| {
                groups[slab * TONES + ((light.sqrt() * TONES as f32) as usize).min(TONES - 1)]
                    [usize::from(normal.is_some())]
                .push(outline);
            };
            let middle = from + (to - from) * 0.42;
            match normal {
                Some(normal) => add(
                    (0.3 * sky + sun * (0.2 + 0.6 * normal.dot(SUN).abs())) * (0.5 + tint),
                    vec![from, middle - aside, to, middle + aside],
                ),
                // A limb is round, so it is drawn in strips from its shaded side to its lit one.
                None => {
                    let (strips, over) = (if width > 0.008 { 6 } else { 1 }, (to - from) * 0.12);
                    for strip in 0..strips {
                        let [near, far] = [-1.0, 1.0 - 2.0 * f64::from(strip) / f64::from(strips)]
                            .map(|share| aside * (share * -aside.re.signum()));
                        let facing = (strip as f32 + 0.5) / strips as f32;
                        let ends = if aside.re > 0.0 {
                            [from - over, to + over]
                        } else {
                            [to + over, from - over]
                        };
                        add(
                            (0.35 * sky + 0.7 * if strips > 1 { 0.5 } else { sun })
                                * (0.15 + 1.1 * facing * facing),
                            vec![ends[0] - near, ends[0] - far, ends[1] - far, ends[1] - near],
                        );
                    }
                    // Scars on a birch run round the limb, and the furrows of other bark along it.
                    for _ in 0..if strips > 1 { 5 } else { 0 } {
                        let [along, across, length] = [(); 3].map(|_| marks.uniform());
                        let mut at = from + (to - from) * along + aside * (1.3 * across - 0.65);
                        at.im = at.im.max(root.im + 1.5 * aside.abs());
                        let (long, wide) = if species == Species::Birch {
                            (aside * (0.2 + 0.3 * length), aside * Complex::I * 0.25)
                        } else {
                            (aside * Complex::I * (0.6 + 1.4 * length), aside * -0.1)
                        };
                        scars[slab].push(vec![at - long, at - wide, at + long, at + wide]);
                    }
                }
            }
        }
        for (index, [wood, leaves]) in groups.into_iter().enumerate() {
            let (light, fade) = ((index % TONES) as f32 / (TONES - 1) as f32, 0.45 * far as f32);
            sketch.marks.push(Mark {
                fade,
                material: if species == Species::Birch {
                    Material::PaleBark
                } else {
                    Material::Bark
                },
                brightness: if species == Species::Birch {
                    0.3 + 0.8 * light
                } else {
                    0.3 + 1.7 * light
                },
                ..Mark::new(wood, Pen::Fill, 0.0)
            });
            sketch.marks.push(Mark {
                fade,
                brightness: 0.4 + 0.55 * light,
                ..Mark::new(leaves, Pen::Fill, light * light.sqrt())
            });
            if index % TONES == TONES - 1 {
                let scars = std::mem::take(&mut scars[index / TONES]);
                sketch.marks.push(Mark {
                    fade,
                    material: Material::Bark,
                    brightness: 0.3,
                    opacity: 0.7,
                    ..Mark::new(scars, Pen::Fill, 0.0)
                });
            }
        }
    }
    sketch
}
