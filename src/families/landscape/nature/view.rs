//! What the pixels of a camera see; the twin of shaders/landscape/nature/view.wgsl.

use super::ground::LEAST_STEP;
use super::vegetation::Leaf;
use super::world::{MISS, World, saturate};
use crate::error::Result;
use crate::families::landscape::camera::Camera;
use crate::families::landscape::view::Seen;
use crate::family::Context;
use crate::numeric::float::{clamp, decay, max, min, mix, smoothstep};
use crate::numeric::{Vec3, hash, vec3};
use crate::raster::{Rect, Size};
use rayon::prelude::*;

/// The side of a block of pixels, whose rays start from one search.
pub const BLOCK: u32 = 8;

/// A curve like that of film, with a toe and a shoulder.
#[inline(always)]
fn developed(light: f32) -> f32 {
    let own = clamp(light, 0.0, 100.0);
    saturate(own * (2.2 * own + 0.16) / (own * (2.15 * own + 0.85) + 0.22))
}

impl World {
    /// Adds up samples, each given as its offset from a pixel's centre and its weight.
    pub fn view(
        &self,
        camera: &Camera,
        rect: Rect,
        samples: &[([f64; 2], f32)],
        context: Context,
    ) -> Result<Vec<Seen>> {
        let (centres, firsts) = (
            camera.first_ray([0.0; 2]),
            Vec::from_iter(samples.iter().map(|&(jitter, _)| camera.first_ray(jitter))),
        );
        let through = |first: Vec3, x: f32, y: f32| {
            (first + camera.across * x + camera.down * y).normalised()
        };
        let of_block = |block: Rect| {
            context.cancel.check()?;
            let [x, y] = [block.x, block.y].map(|at| at as f32 + 0.5 * (BLOCK - 1) as f32);
            let (clear, part) = (
                self.clear_within(through(centres, x, y), 0.75 * BLOCK as f32 * self.setting.pixel),
                block.intersect(rect).unwrap_or(block),
            );
            let mut pixels = vec![[0.0; 4]; part.area()];
            fearless_simd::dispatch!(context.level, _ => for (index, pixel) in pixels.iter_mut().enumerate() {
                // Each pixel has its own start, and its samples go on from there by steps that spread evenly.
                let (x, y) = part.pixel_at(index);
                let word = hash::at(0, x, y);
                for (number, (&first, &(_, weight))) in (0_u32..).zip(firsts.iter().zip(samples)) {
                    let dice = [(word, 0x9e37_79b9), (word << 16, 0xc13f_a9a9)].map(|(start, step)| (start.wrapping_add(number.wrapping_mul(step)) >> 16) as f32 / 65536.0);
                    let (colour, distance) = self.radiance(through(first, x as f32, y as f32), clear, dice);
                    *pixel = [pixel[0] + colour.x * weight, pixel[1] + colour.y * weight, pixel[2] + colour.z * weight, distance];
                }
            });
            Ok((part, pixels))
        };
        let (blocks, mut all) =
            (Vec::from_iter(rect.cells(Size::new(BLOCK, BLOCK))), vec![[0.0; 4]; rect.area()]);
        for (part, pixels) in blocks.into_par_iter().map(of_block).collect::<Result<Vec<_>>>()? {
            for (y, row) in (part.y..).zip(pixels.chunks(part.width as usize)) {
                all[rect.index_of(part.x, y)..][..row.len()].copy_from_slice(row);
            }
        }
        Ok(all)
    }

    /// The second pass follows the reflection off water, and sees no plants.
    #[inline(always)]
    fn radiance(&self, aim: Vec3, clear: [f32; 4], dice: [f32; 2]) -> (Vec3, f32) {
        let (setting, mut origin, mut direction) =
            (&self.setting, vec3(0.0, 0.0, self.setting.eye_height), aim);
        let (mut colour, mut share, mut seen) = (Vec3::default(), Vec3::splat(1.0), 0.0);
        for is_first in [true, false] {
            // Ripples hide the faults of a reflection's long steps.
            let steps = if is_first {
                [clear[3], 0.0, LEAST_STEP]
            } else {
                [0.0, 4.0 * seen, 0.07 + 0.03 * dice[1]]
            };
            let mut leaf = Leaf::none_before(self.trace(origin, direction, steps));
            for (number, tier) in setting.tier.iter().enumerate() {
                self.first_in_tier(
                    (number, tier.plantings[usize::from(!is_first)]),
                    origin,
                    direction,
                    clear[number],
                    &mut leaf,
                );
            }
            // Waves that are too small to see blur the clouds' reflection away.
            let (distance, clarity) = (
                leaf.distance,
                1.0 - min(1.6 * setting.waves + 0.3, 0.9)
                    * smoothstep(0.0, 0.5, setting.pixel * seen),
            );
            let (cloud, passed) =
                self.clouds(origin, direction, distance, dice[0], if is_first { 1.0 } else { 3.0 });
            (colour, share) = (colour + cloud * share * clarity, share * mix(1.0, passed, clarity));
            let travelled = distance + seen;
            seen = if is_first { distance } else { seen };
            if distance >= MISS {
                colour = colour + self.sky(origin, direction) * share;
                break;
            }
            let at = if leaf.is_met() {
                leaf.at
            } else {
                origin + direction * min(distance, 4.0 * setting.horizon)
            };
            let ground = self.ground_at(at);
            let material = match leaf.is_met() {
                true => self.foliage(&leaf, &ground, direction),
                false => self.land(
                    at,
                    &ground,
                    travelled + f32::from(!is_first) * setting.tree_reach * ground.wood,
                    dice[1],
                ),
            };
            let mut sun = self.sun_share(at, &ground);
            if sun > 0.02 && is_first {
                sun *= self.plant_shadow(
                    at,
                    distance,
                    f32::from(leaf.is_met()) * 0.6 * setting.planting[leaf.planting].radius,
                );
            }
            let (own, passed) =
                (self.lit(&material, sun), self.transmitted(origin, direction, min(distance, 1e6)));
            if leaf.is_met() || ground.depth <= 0.0 {
                colour = colour + self.hazed(own, direction, passed) * share;
                break;
            }
            let normal = self.water_normal(at, direction, travelled);
            let reflected = (0.02 + 0.9 * (1.0 - saturate(-direction.dot(normal))).powi(5))
                * smoothstep(0.0, 0.04, ground.depth);
            let glint = decay(
                mix(170.0, 14.0, smoothstep(0.0, 1.0, setting.pixel * distance))
                    / (0.1 + setting.waves)
                    * ((setting.sun - direction).normalised() - normal).length(),
            );
            let light = setting.sunlight * (sun * max(setting.sun.z, 0.0)) + setting.skylight * 1.3;
            let own = self.under_water(own, at, ground.depth, light) * (1.0 - reflected)
                + setting.sunlight * (sun * glint * 25.0 * reflected);
            (colour, share) =
                (colour + self.hazed(own, direction, passed) * share, share * passed * reflected);
            direction = direction - normal * (2.0 * direction.dot(normal));
            (direction.z, origin) = (
                max(direction.z, 0.004),
                Vec3 { z: ground.height + 0.02 + 0.05 * ground.spacing, ..at },
            );
        }
        (colour.map(developed), seen)
    }
}
