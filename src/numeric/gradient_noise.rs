//! Smooth noise that tiles (Perlin, Improving Noise, 2002), with the same bits on every machine.

use super::float::split;
use super::hash;

/// Noise over a rectangle, after which it repeats. A place is a share of the rectangle's width and height.
#[derive(Clone, Copy)]
pub struct GradientNoise {
    key: u32,
    /// The rectangle's sides, as shares of the longer one.
    sides: [f32; 2],
}

impl GradientNoise {
    pub fn new(seed: u64, role: u64, [width, height]: [u32; 2]) -> Self {
        Self {
            key: hash::key(seed, role),
            sides: [width, height].map(|side| side as f32 / width.max(height) as f32),
        }
    }

    /// Noise that is independent of this.
    #[inline(always)]
    pub fn other(self, number: u32) -> Self {
        Self { key: hash::counted(self.key, number), ..self }
    }

    /// Mostly from -1 to 1, with about so many cells along the longer side.
    #[inline(always)]
    pub fn at(self, [x, y]: [f32; 2], cells: f32) -> f32 {
        let ((left, right, x), (top, bottom, y)) =
            (self.along(0, x, cells), self.along(1, y, cells));
        let (across, down) = (ease(x), ease(y));
        let upper = self.slope(left, top, [x, y]) * (1.0 - across)
            + self.slope(right, top, [x - 1.0, y]) * across;
        let lower = self.slope(left, bottom, [x, y - 1.0]) * (1.0 - across)
            + self.slope(right, bottom, [x - 1.0, y - 1.0]) * across;
        upper + (lower - upper) * down
    }

    /// A sum of octaves, each with `gain` times the height of the one before.
    #[inline(always)]
    pub fn octaves<const N: u32>(self, place: [f32; 2], mut cells: f32, gain: f32) -> f32 {
        let (mut sum, mut height) = (0.0, 1.0);
        for octave in 0..N {
            sum += height * self.other(octave).at(place, cells);
            (cells, height) = (cells * 2.0, height * gain);
        }
        sum
    }

    /// The nodes on either side, and the share of the way between them. Each key has its own origin.
    #[inline(always)]
    fn along(self, axis: usize, share: f32, cells: f32) -> (u32, u32, f32) {
        let count = split(cells * self.sides[axis] + 0.5).0.max(1);
        let origin = (self.key >> (16 * axis) & 0xffff) as i32 as f32 / 65536.0;
        let (node, within) = split(split(share + origin).1 * count as f32);
        let wrapped = |node: i32| {
            (node
                + if node < 0 {
                    count
                } else if node >= count {
                    -count
                } else {
                    0
                }) as u32
        };
        (wrapped(node), wrapped(node + 1), within)
    }

    #[inline(always)]
    fn slope(self, column: u32, row: u32, [x, y]: [f32; 2]) -> f32 {
        let word =
            hash::mix(self.key ^ column.wrapping_mul(0x9e37_79b9) ^ row.wrapping_mul(0x85eb_ca6b))
                as i32;
        ((word >> 16) as f32 * x + (word << 16 >> 16) as f32 * y) * (2.0 / 32768.0)
    }
}

#[inline(always)]
fn ease(t: f32) -> f32 {
    t * t * t * (t * (t * 6.0 - 15.0) + 10.0)
}
