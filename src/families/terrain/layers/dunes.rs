//! Sand dunes, as a function of the place, so that their crests are sharp at any resolution.

use crate::families::terrain::raster::Cells;
use crate::numeric::float::{max, mix, smooth_min, smoothstep, split};
use crate::numeric::hash::Random;
use crate::numeric::{Complex, GradientNoise};

/// The tangent of a slip face where its crest is straight. Bends and the ground under it make it steeper, up to about that at which sand slips.
const REPOSE: f32 = 0.5;

/// For each train of dunes: its height as a share of the relief, its wavelength in its own heights, and the degrees
/// between its wind and the main one.
const TRAINS: [(f32, f32, f64); 2] = [(0.7, 5.6, 0.0), (0.36, 6.0, 32.0)];

const ROLE: u64 = 1 << 42;

#[derive(Clone, Copy)]
struct Train {
    noise: GradientNoise,
    /// The crests along the land's width and height, which are whole so that it tiles, and along its longer side.
    waves: [f32; 2],
    count: f32,
    height: f32,
    wavelength: f32,
}

pub struct Dunes([Train; 2]);

impl Train {
    /// In wavelengths.
    #[inline(always)]
    fn bend(self, place: [f32; 2]) -> f32 {
        0.7 * self.noise.at(place, 0.3 * self.count)
            + 0.3 * self.noise.other(1).at(place, 0.95 * self.count)
    }

    /// A long slope to windward, and a face at the angle of repose in its lee.
    #[inline(always)]
    fn at(self, place: [f32; 2]) -> f32 {
        let Self { noise, waves, count, .. } = self;
        let across = 0.2 / (waves[0] * waves[0] + waves[1] * waves[1]).max(1.0);
        let (own, ahead) = (
            self.bend(place),
            self.bend([place[0] + waves[0] * across, place[1] + waves[1] * across]),
        );
        let bend = own + 0.05 * noise.other(2).at(place, 2.6 * count);
        // Where bends crowd the crests together, a face needs more of its wave.
        let crowding = max(1.0 + (ahead - own) / 0.2, 0.7);
        let phase = split(place[0] * waves[0] + place[1] * waves[1] + bend).1;
        let height = self.height
            * mix(0.2, 1.0, smoothstep(-0.8, 0.5, noise.other(3).at(place, 0.75 * count)));
        let crest = max(0.99 - height * crowding / (REPOSE * self.wavelength), 0.35);
        let (up, down) = (phase / crest, (1.0 - phase) / (1.0 - crest));
        let foot = -smooth_min(0.06 - down, 0.0, 0.06) / 0.94;
        height * max(smooth_min(up * up * (2.2 - 1.2 * up.min(1.1)), foot, 0.004), 0.0)
    }
}

impl Dunes {
    pub fn new(seed: u64, cells: Cells, extent: f32, relief: f32) -> Self {
        let (noise, wind) = (
            GradientNoise::new(seed, ROLE, cells.spans()),
            20.0 + 40.0 * Random::new(seed, ROLE).signed(),
        );
        Self([0, 1].map(|number| {
            let (height, lengths, turn) = TRAINS[number];
            let (height, direction) = (height * relief, Complex::from_degrees(wind + turn));
            let count = (extent / (height * lengths)).clamp(1.0, 1e4);
            let sides = cells.spans().map(|span| span as f32 / cells.longer_span() as f32);
            let waves = [(direction.re, sides[0]), (direction.im, sides[1])]
                .map(|(part, side)| (part as f32 * count * side).round());
            Train {
                noise: noise.other(number as u32),
                waves,
                count,
                height,
                wavelength: height * lengths,
            }
        }))
    }

    #[inline(always)]
    pub fn at(&self, place: [f32; 2]) -> f32 {
        -smooth_min(-self.0[0].at(place), -self.0[1].at(place), 0.12 * self.0[1].height)
    }
}
