//! The sky, the haze and the clouds; the twin of shaders/landscape/nature/air.wgsl.

use super::atmosphere::SKY_SIDE;
use super::clouds::{BILLOW_SIDE, CLOUD_LAYERS, CLOUD_SIDE, VOXEL};
use super::textures::TEXTURE_SIDE;
use super::world::{BILLOWS, CLOUDS, ROCK, SOFT, World, level_length, saturate};
use crate::numeric::float::{clamp, decay, max, min, mix, smoothstep, split};
use crate::numeric::{Vec3, vec3};

pub const CLOUD_STEPS: u32 = 80;
pub const CLOUD_REACH: f32 = 75e3;
pub const CIRRUS_HEIGHT: f32 = 7e3;

impl World {
    #[inline(always)]
    fn clear_sky(&self, direction: Vec3) -> Vec3 {
        let sun = self.setting.sun;
        let cosine = (direction.x * sun.x + direction.y * sun.y)
            / max(level_length(direction) * level_length(sun), 1e-6);
        let [(x, across), (y, up)] = [0.5 - 0.5 * cosine, direction.z]
            .map(|own| split(max(saturate(own).sqrt() * (SKY_SIDE as f32 - 1.001), 1e-4)));
        let rows = &self.tables.sky[y as usize * SKY_SIDE + x as usize..][..SKY_SIDE + 2];
        let at = |index: usize| vec3(rows[index][0], rows[index][1], rows[index][2]);
        at(0).mix(at(1), across).mix(at(SKY_SIDE).mix(at(SKY_SIDE + 1), across), up)
    }

    /// The share of a colour that the air lets through.
    #[inline(always)]
    pub fn transmitted(&self, origin: Vec3, direction: Vec3, distance: f32) -> Vec3 {
        let (setting, height) =
            (&self.setting, origin.z + 0.5 * direction.z * distance - self.setting.shore);
        ((setting.extinction * decay(height / 5500.0)
            + Vec3::splat(setting.haze * decay(height / 900.0)))
            * distance)
            .decay()
    }

    #[inline(always)]
    pub fn hazed(&self, colour: Vec3, direction: Vec3, passed: Vec3) -> Vec3 {
        // Nearby air is partly in the shade of the land, and only the farthest is as bright as the horizon.
        let air = self
            .clear_sky(Vec3 { z: 0.0, ..direction })
            .mix(self.setting.skylight * vec3(2.4, 1.9, 1.4), 0.9 * passed.y);
        air + (colour - air) * passed
    }

    /// With the sun, and thin streaks of cirrus.
    #[inline(always)]
    pub fn sky(&self, origin: Vec3, direction: Vec3) -> Vec3 {
        let (setting, away) = (&self.setting, (direction - self.setting.sun).length());
        let disc = setting.light_on_clouds
            * (40.0 * (1.0 - smoothstep(2.5e-5, 5e-5, away * away)) + 3.0 * decay(60.0 * away));
        let [x, y] =
            self.on_map(origin + direction * (CIRRUS_HEIGHT / (max(direction.z, 0.0) + 0.04)));
        let broad = self.bilinear::<TEXTURE_SIDE>(SOFT, [x / 1500.0, y / 1500.0])[2];
        let streak = self.bilinear::<TEXTURE_SIDE>(
            ROCK,
            [x + y, 0.22 * (x - y)].map(|own| own / 330.0 + 9.0 * broad),
        )[3];
        let thickness = setting.cirrus
            * 0.3
            * smoothstep(0.5, 0.95, 0.6 * broad + 0.5 * streak)
            * smoothstep(0.0, 0.1, direction.z);
        (self.clear_sky(direction) + disc)
            .mix(setting.light_on_clouds * (0.4 + decay(2.5 * away)) + setting.skylight, thickness)
    }

    /// From voxels whose words also hold the one above.
    #[inline(always)]
    fn trilinear<const SIDE: usize>(&self, first: usize, place: Vec3) -> [f32; 2] {
        let (layer, up) = split(place.z);
        let both = self.bilinear::<SIDE>(
            first + (layer as usize & (SIDE - 1)) * SIDE * SIDE,
            [place.x, place.y],
        );
        [mix(both[0], both[2], up), mix(both[1], both[3], up)]
    }

    #[inline(always)]
    pub fn cloud_shadow(&self, at: Vec3) -> f32 {
        let setting = &self.setting;
        let place = self.on_map(
            at + setting.sun * (max(setting.cloud_base - at.z, 0.0) / max(setting.sun.z, 0.2)),
        );
        mix(
            0.12,
            1.0,
            smoothstep(
                0.25,
                0.95,
                self.bilinear::<CLOUD_SIDE>(CLOUDS, place.map(|own| own / VOXEL))[1],
            ),
        )
    }

    /// The light of the clouds along a ray, and the share that they let through.
    #[inline(always)]
    pub fn clouds(
        &self,
        origin: Vec3,
        direction: Vec3,
        limit: f32,
        jitter: f32,
        stride: f32,
    ) -> (Vec3, f32) {
        let (setting, layers, rise) = (
            &self.setting,
            CLOUD_LAYERS as f32,
            if direction.z.abs() < 1e-5 { 1e-5 } else { direction.z },
        );
        let ends =
            [0.0, VOXEL * layers].map(|height| (height + setting.cloud_base - origin.z) / rise);
        let (mut t, end) =
            (max(min(ends[0], ends[1]), 0.0), min(min(max(ends[0], ends[1]), limit), CLOUD_REACH));
        if t >= end {
            return (Vec3::default(), 1.0);
        }
        let ([x, y], length_at) = (self.on_map(origin), |t: f32| stride * (45.0 + 0.009 * t));
        let start = vec3(x, y, origin.z - setting.cloud_base) * (1.0 / VOXEL);
        let sunlight = setting.light_on_clouds
            * (0.55 + 1.7 * decay(5.0 * (direction - setting.sun).length()));
        t += jitter * length_at(t);
        let (mut light, mut passed, mut depth) = (Vec3::default(), 1.0, 0.0);
        for _ in 0..CLOUD_STEPS {
            if t >= end || passed <= 0.03 {
                break;
            }
            let (at, length) = (start + direction * (t * (1.0 / VOXEL)), length_at(t));
            let [inside, lit] = self.trilinear::<CLOUD_SIDE>(
                CLOUDS,
                Vec3 { z: clamp(at.z, 1e-4, layers - 0.001), ..at },
            );
            let inside = 2.0 * inside - 1.0;
            if inside > -0.1 {
                let [billow, facing] =
                    self.trilinear::<BILLOW_SIDE>(BILLOWS, at.map(f32::abs) * 4.3);
                let [fine, _] = self
                    .trilinear::<BILLOW_SIDE>(BILLOWS, vec3(at.y, at.x, at.z).map(f32::abs) * 13.0);
                let density = saturate(
                    9.0 * (inside
                        + 0.26 * (billow - 0.75)
                        + 0.07 * (fine - 0.6) * (1.0 - smoothstep(8e3, 25e3, t))),
                ) * (1.0 - smoothstep(0.35 * CLOUD_REACH, CLOUD_REACH, t));
                let taken = passed * (1.0 - decay(density * length / 55.0));
                let ambient = setting.skylight * (0.8 + at.z / layers)
                    + setting.sunlight * (0.07 * setting.sun.z);
                light = light + (sunlight * (lit * (0.3 + 1.4 * facing)) + ambient) * taken;
                (depth, passed) = (depth + t * taken, passed - taken);
            }
            // Long steps skip fewer of their kind, or they would leap over a small cloud.
            t += length
                * (1.0 + split(min(9.0, 1300.0 / length) * max(-inside - 0.1, 1e-4)).0 as f32);
        }
        if passed == 1.0 {
            return (Vec3::default(), 1.0);
        }
        let (covered, sky) = (max(1.0 - passed, 1e-4), self.clear_sky(direction));
        let share = min(covered / 0.97, 1.0);
        (
            (sky + (light * (1.0 / covered) - sky)
                * self.transmitted(origin, direction, 1.1 * depth / covered))
                * share,
            1.0 - share,
        )
    }
}
