//! Shaping: what is done to each height after it is made.
//!
//! It is plain f32 arithmetic on the host, by the same code for either backend. Its constants come
//! from a probe of the whole world, so a window is shaped as the whole would be.

use super::raster::range_of;
use super::world::Area;
use crate::numeric::float::{clamp, exp2};
use crate::numeric::hash;
use crate::raster::{Rect, Size};
use rayon::prelude::*;

/// Heights in a probe that its quantiles are taken from.
const QUANTILE_SAMPLES: usize = 1 << 14;

/// One part in this many of an island's middle is left below 0.
const ISLAND_BAYS: usize = 8;

/// The share of the land that is water when no sea level is given.
pub fn default_water(is_eroded: bool) -> f32 {
    if is_eroded { 0.08 } else { 0.25 }
}

/// Where the sea stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SeaLevel {
    /// At this height.
    Height(f64),
    /// So high that this percentage of the world is under water.
    Percent(f64),
}

/// Applied in the order of the fields.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shaping {
    /// The Hurst exponent of a second landscape to multiply by.
    pub multiply: Option<f64>,
    /// log2 of how many times rougher the highest ground is than the lowest.
    pub ruggedness: f64,
    /// Cubes the heights, which flattens those near 0.
    pub valleys: bool,
    /// Raises the middle, and sinks the whole edge below 0.
    pub island: bool,
    pub sea_level: Option<SeaLevel>,
}

impl Shaping {
    /// Roughly the most that it multiplies a small difference in height by.
    pub fn steepest(&self) -> f64 {
        (1.0 + self.ruggedness.abs())
            * if self.valleys { 3.0 } else { 1.0 }
            * if self.multiply.is_some() { 2.0 } else { 1.0 }
    }
}

/// A whole landscape on a coarse grid.
pub struct HeightProbe {
    size: Size,
    heights: Vec<f32>,
    /// How far the true heights may be from these.
    detail: f32,
    /// How many times less the ground rises over a pixel than over a step of this grid.
    refinement: f32,
}

impl HeightProbe {
    pub fn new(size: Size, heights: Vec<f32>, detail: f32, refinement: f32) -> Self {
        Self { size, heights, detail, refinement }
    }

    /// For an image that has so many pixels to a step of this grid.
    pub fn refined(self, pixels: f64, hurst: f64) -> Self {
        Self { refinement: libm::pow(pixels, hurst.min(1.0)) as f32, ..self }
    }

    fn range(&self) -> [f32; 2] {
        let [low, high] = range_of(self.heights.iter().copied());
        [low - self.detail, high + self.detail]
    }
}

/// Some of `count` values, picked at random, in order.
fn sorted_sample(count: usize, value: impl Fn(usize) -> f32) -> Vec<f32> {
    let picks = (0..QUANTILE_SAMPLES as u32).map(|pick| hash::mix(pick) as usize % count);
    let mut sample: Vec<f32> = picks.map(value).collect();
    sample.sort_unstable_by(f32::total_cmp);
    sample
}

/// From 0 at one end of a range to 1 at the other.
#[inline(always)]
fn share_of([low, high]: [f32; 2], height: f32) -> f32 {
    clamp((height - low) / (high - low), 0.0, 1.0)
}

#[derive(Clone, Copy)]
enum Step {
    /// Both landscapes' ranges.
    Multiply([[f32; 2]; 2]),
    Roughen {
        range: [f32; 2],
        octaves: f32,
    },
    Cube {
        tallest: f32,
    },
    Sink {
        middle: f32,
        edge: f32,
    },
    Stretch {
        range: [f32; 2],
        relief: f32,
    },
}

impl Step {
    /// `outward` is the squared distance from the image's centre, where its edges are at 1.
    #[inline(always)]
    fn apply(self, height: f32, second: f32, outward: f32) -> f32 {
        match self {
            Self::Multiply([range, other]) => {
                share_of(range, height) * share_of(other, second) * (range[1] - range[0])
            }
            // Every displacement is multiplied by this curve's slope, which grows with altitude.
            Self::Roughen { range: range @ [low, high], octaves } => {
                low + (high - low) * (exp2(octaves * share_of(range, height)) - 1.0)
                    / (exp2(octaves) - 1.0)
            }
            Self::Cube { tallest } => height * (height / tallest) * (height / tallest),
            Self::Sink { middle, edge } => {
                let t = clamp(outward, 0.0, 1.0);
                height + middle + (edge - middle) * t * t * t.sqrt()
            }
            Self::Stretch { range, relief } => share_of(range, height) * relief,
        }
    }
}

#[derive(Clone)]
pub struct Shaper {
    steps: Vec<Step>,
    size: Size,
    /// A sample of the shaped heights, in order.
    sorted: Vec<f32>,
    /// What all shaped heights lie within, before any flooding.
    pub range: [f32; 2],
    pub sea_level: Option<f32>,
    /// The usual rise from one pixel to the next, on the steeper half of the ground.
    pub typical_rise: f32,
}

impl Shaper {
    /// One that changes nothing, and only knows the statistics of some heights.
    pub fn survey(probe: HeightProbe) -> Self {
        Self::new(&Shaping::default(), probe.size, (probe, None), None)
    }

    /// For an image of `size`, with the probe of a second landscape if it multiplies. With a `top`, the heights end
    /// up from 0 to that.
    pub fn new(
        shaping: &Shaping,
        size: Size,
        (relief, second): (HeightProbe, Option<HeightProbe>),
        top: Option<f32>,
    ) -> Self {
        // Every step rises with the height, so the probe's bounds can be shaped along with it.
        let shifted = |relief: &HeightProbe, by: f32| -> Vec<f32> {
            relief.heights.iter().map(|h| h + by * relief.detail).collect()
        };
        let is_plain = Shaping { sea_level: None, ..shaping.clone() } == Shaping::default();
        let shifts: &[f32] =
            if is_plain || relief.detail == 0.0 { &[0.0] } else { &[0.0, -1.0, 1.0] };
        let mut bounds: Vec<_> = shifts
            .iter()
            .map(|&by| (shifted(&relief, by), second.as_ref().map(|second| shifted(second, by))))
            .collect();
        let (mut range, mut steps) = (relief.range(), Vec::new());
        let mut add = |step: &dyn Fn([f32; 2], &[f32]) -> Step| {
            steps.push(step(range, &bounds[0].0));
            for (heights, second) in &mut bounds {
                shape(
                    &steps[steps.len() - 1..],
                    relief.size,
                    relief.size.rect().into(),
                    heights,
                    second.as_deref(),
                );
            }
            range = range_of(bounds.iter().flat_map(|(heights, _)| heights).copied());
        };
        if let Some(second) = &second {
            add(&|range, _| Step::Multiply([range, second.range()]));
        }
        if shaping.ruggedness.abs() >= 0.01 {
            add(&|range, _| Step::Roughen { range, octaves: shaping.ruggedness as f32 });
        }
        if shaping.valleys {
            add(&|[low, high], _| Step::Cube { tallest: high.max(-low).max(f32::MIN_POSITIVE) });
        }
        if shaping.island {
            add(&|[low, high], heights| {
                let Size { width, height } = relief.size;
                let middle =
                    Rect::new(width / 4, height / 4, width.div_ceil(2), height.div_ceil(2));
                let sample = sorted_sample(middle.area(), |index| {
                    let (x, y) = middle.pixel_at(index);
                    heights[relief.size.rect().index_of(x, y)]
                });
                Step::Sink {
                    middle: -sample[sample.len() / ISLAND_BAYS],
                    edge: -(high + 0.05 * (high - low)),
                }
            });
        }
        if let Some(relief) = top {
            add(&|range, _| Step::Stretch { range, relief });
        }

        let heights = &bounds[0].0;
        let sorted = sorted_sample(heights.len(), |index| heights[index]);
        let rises = sorted_sample(heights.len(), |index| {
            (heights[index] - heights[index.saturating_sub(2)]).abs() / 2.0
        });
        let typical_rise = rises[rises.len() * 7 / 8] / relief.refinement;
        let mut shaper = Self { steps, size, sorted, range, sea_level: None, typical_rise };
        shaper.sea_level = shaping.sea_level.map(|level| match level {
            SeaLevel::Height(height) => height as f32,
            SeaLevel::Percent(percent) => shaper.quantile(percent as f32 / 100.0),
        });
        shaper
    }

    /// The share of the world that lies below a height.
    pub fn share_below(&self, height: f32) -> f32 {
        self.sorted.partition_point(|&other| other < height) as f32 / self.sorted.len() as f32
    }

    /// The height that this share of the world lies below.
    pub fn quantile(&self, share: f32) -> f32 {
        self.sorted[((self.sorted.len() as f32 * share) as usize).min(self.sorted.len() - 1)]
    }

    /// Does all but flood, so that a map can still show the depth of the water.
    pub fn shape(&self, area: Area, heights: &mut [f32], second: Option<&[f32]>) {
        shape(&self.steps, self.size, area, heights, second);
    }
}

fn shape(steps: &[Step], size: Size, area: Area, heights: &mut [f32], second: Option<&[f32]>) {
    let from_centre =
        |at: i32, side: u32| (2 * at + 1 - side as i32) as f32 / (side - 1).max(1) as f32;
    heights.par_chunks_mut(area.width as usize).zip(area.rows()).for_each(|(row, y)| {
        let (first, down) = (area.index_of(area.x, y), from_centre(y, size.height));
        for step in steps {
            for (index, (height, x)) in row.iter_mut().zip(area.columns()).enumerate() {
                let across = from_centre(x, size.width);
                *height = step.apply(
                    *height,
                    second.map_or(0.0, |second| second[first + index]),
                    across * across + down * down,
                );
            }
        }
    });
}
