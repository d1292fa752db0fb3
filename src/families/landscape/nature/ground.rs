//! The clipmap, and where a ray meets it; the twin of shaders/landscape/nature/ground.wgsl.

use super::clipmap::{DEEPEST_SHADOW, DEEPEST_WATER, Point};
use super::world::{MISS, World, blended, level_length};
use crate::numeric::float::{clamp, max, min, mix, split};
use crate::numeric::{Vec3, vec3};

pub const MAX_STEPS: u32 = 1500;

/// A step is at least this share of the distance from the camera.
pub const LEAST_STEP: f32 = 0.003;

/// A place in the finest level that holds it.
#[derive(Clone, Copy)]
pub struct Spot {
    index: usize,
    part: [f32; 2],
    per_metre: f32,
}

pub struct Ground {
    pub normal: Vec3,
    pub height: f32,
    /// Its height above the top of the shadow there.
    pub sunlit: f32,
    pub depth: f32,
    pub wood: f32,
    pub spacing: f32,
    /// Sky, green, rock and snow.
    pub shares: [f32; 4],
}

impl World {
    #[inline(always)]
    pub fn locate(&self, Vec3 { x, y, .. }: Vec3) -> Spot {
        let (setting, [left, up, right, down]) = (&self.setting, self.setting.per_reach);
        let side = max(max(-x * left, x * right), max(-y * up, y * down));
        let squared = max((x * x + y * y) * setting.per_radius * setting.per_radius, side * side);
        let number = (((squared.to_bits() as i32 >> 23) - 125) >> 1)
            .max(0)
            .min(setting.levels as i32 - 1) as usize;
        let ([across, below, per_metre, _], [width, height]) =
            (self.clipmap.levels[number], setting.size);
        let along = |at: f32, points: u32| {
            let (whole, rest) = split(clamp(at, 0.001, points as i32 as f32 - 1.01));
            (whole as u32 as usize, rest)
        };
        let ((column, x), (row, y)) =
            (along(x * per_metre + across, width), along(y * per_metre + below, height));
        Spot {
            index: (number * height as usize + row) * width as usize + column,
            part: [x, y],
            per_metre,
        }
    }

    #[inline(always)]
    fn corners(&self, spot: Spot) -> [&Point; 4] {
        let width = self.setting.size[0] as usize;
        let rows = &self.clipmap.points[spot.index..spot.index + width + 2];
        [&rows[0], &rows[1], &rows[width], &rows[width + 1]]
    }

    #[inline(always)]
    pub fn height_of(&self, spot: Spot) -> f32 {
        let ([a, b, c, d], [x, y]) = (self.corners(spot), spot.part);
        mix(mix(a.height, b.height, x), mix(c.height, d.height, x), y)
    }

    #[inline(always)]
    pub fn nearest(&self, Spot { index, part: [x, y], .. }: Spot) -> &Point {
        &self.clipmap.points
            [index + usize::from(x > 0.5) + usize::from(y > 0.5) * self.setting.size[0] as usize]
    }

    #[inline(always)]
    pub fn ground_at(&self, at: Vec3) -> Ground {
        let spot = self.locate(at);
        let ([a, b, c, d], [x, y]) = (self.corners(spot), spot.part);
        let each =
            |read: fn(&Point) -> f32| mix(mix(read(a), read(b), x), mix(read(c), read(d), x), y);
        let (east, south) = (
            each(|own| own.normal[0].into()) / 32767.0,
            each(|own| own.normal[1].into()) / 32767.0,
        );
        Ground {
            normal: vec3(east, south, max(1.0 - east * east - south * south, 1e-4).sqrt()),
            height: each(|own| own.height),
            sunlit: each(|own| f32::from(own.sunlit) * f32::from(own.sunlit).abs())
                * (DEEPEST_SHADOW / (32767.0 * 32767.0)),
            depth: each(|own| f32::from(own.depth) * f32::from(own.depth).abs())
                * (DEEPEST_WATER / (127.0 * 127.0)),
            wood: each(|own| own.wood.into()) * (1.0 / 255.0),
            spacing: 1.0 / spot.per_metre,
            shares: blended([a.shares, b.shares, c.shares, d.shares], spot.part),
        }
    }

    /// The most that the gap under a ray is likely to close by in a metre.
    #[inline(always)]
    pub fn closing(&self, direction: Vec3) -> f32 {
        max(self.setting.steepness * level_length(direction) - direction.z, 0.1)
    }

    /// Where a ray leaves the clipmap, or passes above a height.
    #[inline(always)]
    pub fn exit(&self, origin: Vec3, direction: Vec3, top: f32) -> f32 {
        let above =
            if direction.z <= 0.0 { MISS } else { (top - origin.z) / max(direction.z, 1e-6) };
        min(self.setting.horizon / max(level_length(direction), 0.05), above)
    }

    /// The distance to the ground along a ray, which has already come so far `behind` its origin. Each step is at least a
    /// share of the way so far.
    #[inline(always)]
    pub fn trace(&self, origin: Vec3, direction: Vec3, [start, behind, least]: [f32; 3]) -> f32 {
        let (setting, pace, end) = (
            &self.setting,
            1.0 / self.closing(direction),
            self.exit(origin, direction, self.setting.top),
        );
        // Distances with their gaps: the last above the ground, and the first under it.
        let (mut above, mut under, mut t, mut narrowings) = ([start, 0.0], [MISS, 0.0], start, 0);
        for _ in 0..MAX_STEPS {
            if narrowings >= 4 || t >= end {
                break;
            }
            let at = origin + direction * t;
            let gap = at.z - self.height_of(self.locate(at));
            *(if gap > 0.0 { &mut above } else { &mut under }) = [t, gap];
            if under[0] < MISS {
                narrowings += if gap.abs() < 0.05 * setting.pixel * (t + behind) { 4 } else { 1 };
                t = mix(above[0], under[0], above[1] / max(above[1] - under[1], 1e-9));
            } else {
                t += max(gap * pace, least * t + LEAST_STEP * behind + 0.01);
            }
        }
        match () {
            _ if under[0] < MISS => t,
            // Beyond the clipmap there is level ground.
            _ if direction.z < -1e-6 && origin.z > setting.shore => {
                max((setting.shore - origin.z) / direction.z, t)
            }
            _ => MISS,
        }
    }

    /// How far all rays within a cone are clear of each tier of plants, and of the ground.
    pub fn clear_within(&self, direction: Vec3, spread: f32) -> [f32; 4] {
        let heights = self.setting.tier.map(|tier| tier.height);
        let (setting, eye, pace) =
            (&self.setting, vec3(0.0, 0.0, self.setting.eye_height), 1.0 / self.closing(direction));
        let end = self.exit(
            eye,
            direction - vec3(0.0, 0.0, spread),
            setting.top + max(heights[1], heights[2]),
        );
        let (mut clear, mut before, mut t) = ([MISS; 4], 0.0, 0.0);
        for step in 0..MAX_STEPS {
            if clear[3] < MISS || t >= end {
                break;
            }
            let at = eye + direction * t;
            let spot = self.locate(at);
            let gap = at.z - self.height_of(spot) - spread * t * (1.0 + setting.steepness);
            let is_near = [
                gap < heights[0],
                gap < heights[1],
                gap < heights[2] && self.nearest(spot).wood > 0,
                gap < 0.0 || step + 1 == MAX_STEPS,
            ];
            clear = [0, 1, 2, 3].map(|k| if is_near[k] { min(clear[k], before) } else { clear[k] });
            (before, t) = (t, t + max(gap * pace, LEAST_STEP * t + 0.01));
        }
        clear.map(|own| min(own, min(clear[3], max(end, 0.0))))
    }
}
