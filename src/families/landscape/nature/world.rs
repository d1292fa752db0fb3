//! The tables as the CPU reads them; the twin of the functions in shaders/landscape/nature/setting.wgsl.

use super::clipmap::Clipmap;
use super::clouds::{BILLOW_SIDE, CLOUD_LAYERS, CLOUD_SIDE};
use super::setting::{Setting, Tables};
use super::textures::TEXTURE_SIDE;
use crate::numeric::Vec3;
use crate::numeric::float::{clamp, split};
use std::sync::Arc;

pub const MISS: f32 = 1e30;

/// Where each table starts among the texels.
pub const ROCK: usize = 0;
pub const SOFT: usize = ROCK + TEXTURE_SIDE * TEXTURE_SIDE;
pub const BILLOWS: usize = SOFT + TEXTURE_SIDE * TEXTURE_SIDE;
pub const CLOUDS: usize = BILLOWS + BILLOW_SIDE.pow(3);
pub const SPRITES: usize = CLOUDS + CLOUD_SIDE * CLOUD_SIDE * (CLOUD_LAYERS + 1);

pub struct World {
    pub setting: Setting,
    pub tables: Arc<Tables>,
    pub clipmap: Clipmap,
}

#[inline(always)]
pub fn bytes_of(bytes: [u8; 4]) -> [f32; 4] {
    [0, 1, 2, 3].map(|k| f32::from(bytes[k]) * (1.0 / 255.0))
}

/// The length of a vector's part along the ground.
#[inline(always)]
pub fn level_length(Vec3 { x, y, .. }: Vec3) -> f32 {
    (x * x + y * y).sqrt()
}

#[inline(always)]
pub fn saturate(value: f32) -> f32 {
    clamp(value, 0.0, 1.0)
}

/// Four texels, weighted by a place among them.
#[inline(always)]
pub fn blended([a, b, c, d]: [[u8; 4]; 4], [x, y]: [f32; 2]) -> [f32; 4] {
    let (mut channels, weights) =
        ([0.0; 4], [(1.0 - x) * (1.0 - y), x * (1.0 - y), (1.0 - x) * y, x * y]);
    for k in 0..4 {
        let sum = (f32::from(a[k]) * weights[0] + f32::from(b[k]) * weights[1])
            + (f32::from(c[k]) * weights[2] + f32::from(d[k]) * weights[3]);
        channels[k] = sum * (1.0 / 255.0);
    }
    channels
}

impl World {
    /// From a square that repeats, at a place in texels.
    #[inline(always)]
    pub fn bilinear<const SIDE: usize>(&self, first: usize, place: [f32; 2]) -> [f32; 4] {
        let ((x, across), (y, down), square) =
            (split(place[0]), split(place[1]), &self.tables.texels[first..first + SIDE * SIDE]);
        let at = |right: i32, below: i32| {
            square[((y + below) as usize & (SIDE - 1)) * SIDE + ((x + right) as usize & (SIDE - 1))]
        };
        blended([at(0, 0), at(1, 0), at(0, 1), at(1, 1)], [across, down])
    }

    #[inline(always)]
    pub fn on_map(&self, at: Vec3) -> [f32; 2] {
        [
            at.x + self.setting.drift[0] + self.setting.anchor[0],
            at.y + self.setting.drift[1] + self.setting.anchor[1],
        ]
    }
}
