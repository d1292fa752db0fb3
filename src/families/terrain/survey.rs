//! What can only be known of a place from the land far around it. It is worked out once, on a grid of the whole land.

use super::erosion::Flow;
use super::raster::{Raster, by_rows};
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::numeric::GradientNoise;
use crate::numeric::float::{clamp, log2, max, smoothstep};

/// The most steps along a side of its grid.
pub const SURVEY_SPAN: u32 = 1024;

const ROLE: u64 = 1 << 47;

/// Lengths are in metres.
pub struct Survey {
    pub spacing: f32,
    pub shore: f32,
    pub peak: f32,
    /// Of the ground, or the water over it.
    pub heights: Raster,
    /// The tangent of the slope, over a few steps.
    pub slopes: Raster,
    /// The logarithm of the area that drains through each point, as a share of that of the whole land.
    pub flow: Raster,
    /// From 0 on dry ridges to 1 where water gathers.
    pub moisture: Raster,
    /// The share of the sky that each point sees.
    pub sky: Raster,
    /// Noise from about -1 to 1, which keeps zones from following the contours.
    pub mottle: Raster,
}

/// From the horizon in eight directions.
fn sky(heights: &Raster, spacing: f32) -> Raster {
    const STEPS: [i32; 9] = [1, 2, 4, 7, 12, 20, 33, 55, 90];
    let (patch, size) = (heights.padded(STEPS[8]), heights.cells.size);
    let values = by_rows(
        [size.width as usize, size.height as usize],
        #[inline(always)]
        |y, row: &mut [f32]| {
            let (own, mut horizon) = (patch.row(0, y as i32, row.len()), vec![0.0; row.len()]);
            for (right, down) in
                [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]
            {
                horizon.fill(0.0);
                for steps in STEPS {
                    let per_metre = 1.0
                        / (((right * right + down * down) as f32).sqrt() * steps as f32 * spacing);
                    for ((rise, other), own) in horizon
                        .iter_mut()
                        .zip(patch.row(right * steps, y as i32 + down * steps, own.len()))
                        .zip(own)
                    {
                        *rise = max((other - own) * per_metre, *rise);
                    }
                }
                row.iter_mut().zip(&horizon).for_each(|(share, rise)| {
                    *share += (1.0 - rise / (1.0 + rise * rise).sqrt()) / 8.0
                });
            }
        },
    );
    Raster { cells: heights.cells, values }
}

impl Survey {
    pub fn new(
        ground: &Raster,
        extent: f32,
        shore: f32,
        seed: u64,
        cancel: &CancelToken,
    ) -> Result<Self> {
        let ground = ground.at_most(2 * SURVEY_SPAN);
        let (cells, spacing, [low, peak]) =
            (ground.cells, extent / ground.cells.longer_span() as f32, ground.range());
        let (shore, heights) = (shore.max(low), ground.mapped(|height, _| max(height, shore)));
        let areas = Flow::over(&ground.mapped(|height, _| height - shore), cancel)?.areas;
        let octaves =
            Raster { cells, values: areas.iter().map(|&area| log2(area as f32)).collect() };
        let (slopes, all) =
            (heights.blurred(1).rises().mapped(|rise, _| rise / spacing), log2(areas.len() as f32));
        // The topographic wetness index of Beven and Kirkby: much water, on little slope.
        let wetness = octaves.joined(&slopes, |octaves, slope| {
            clamp((octaves + log2(spacing / (slope + 0.06)) - 4.0) / 8.0, 0.0, 1.3)
        });
        let moisture = wetness
            .blurred(2)
            .joined(&wetness.blurred(7), |near, far| smoothstep(0.0, 0.9, 0.6 * near + 0.4 * far));
        let noise = GradientNoise::new(seed, ROLE, cells.spans());
        Ok(Self {
            spacing,
            shore,
            peak: peak.max(shore + 1e-3),
            sky: sky(&heights, spacing),
            mottle: ground.mapped(
                #[inline(always)]
                |_, place| {
                    0.6 * noise.octaves::<6>(place, (extent / 1500.0).clamp(2.0, 64.0), 0.68)
                },
            ),
            flow: octaves.mapped(|own, _| own / all),
            heights,
            slopes,
            moisture,
        })
    }
}
