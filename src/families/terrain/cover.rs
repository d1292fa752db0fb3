//! What covers each point: soil, grass, rock, snow and woods, by its slope, its height and its moisture.

use super::layers::Surface;
use super::raster::{Axes, by_rows};
use super::survey::Survey;
use crate::families::landscape::nature::Site;
use crate::numeric::float::{clamp, max, min, smoothstep};

/// Heights are shares of the way from the shore to the highest peak, and slopes are tangents.
#[derive(Clone, Copy)]
pub struct Zones {
    /// Steeper ground is bare rock.
    pub rock_slope: f32,
    pub tree_line: f32,
    pub grass_line: f32,
    pub snow_line: f32,
    /// From 0 to 1: how much of the land below those lines is green, and how much is wooded.
    pub green: f32,
    pub wood: f32,
    /// The metres above the water that nothing grows in.
    pub beach: f32,
}

/// Some points with one more on every side, which are so many metres apart and lie at these places on a survey's grid.
pub struct Sample {
    pub surface: Vec<Surface>,
    pub axes: Axes,
    pub step: f32,
}

impl Sample {
    /// Without the border.
    pub fn sides(&self) -> [usize; 2] {
        self.axes.each_ref().map(Vec::len)
    }

    /// A point, and those to its left, to its right, above it and below it.
    #[inline(always)]
    pub fn cross(&self, x: usize, y: usize) -> [Surface; 5] {
        let (stride, all) = (self.axes[0].len() + 2, &self.surface);
        let at = (y + 1) * stride + x + 1;
        [all[at], all[at - 1], all[at + 1], all[at - stride], all[at + stride]]
    }

    /// The tangents of the slope to the right and downwards.
    #[inline(always)]
    pub fn slopes(&self, x: usize, y: usize) -> [f32; 2] {
        let [_, left, right, above, below] = self.cross(x, y);
        [
            (right.height - left.height) / (2.0 * self.step),
            (below.height - above.height) / (2.0 * self.step),
        ]
    }
}

impl Zones {
    pub fn sites(self, sample: &Sample, survey: &Survey) -> Vec<Site> {
        let [slopes, moisture, sky, mottle] =
            [&survey.slopes, &survey.moisture, &survey.sky, &survey.mottle]
                .map(|own| own.sampled(&sample.axes));
        by_rows(
            sample.sides(),
            #[inline(always)]
            |y, row: &mut [Site]| {
                let first = y * row.len();
                let [slopes, moisture, sky, mottle] =
                    [&slopes, &moisture, &sky, &mottle].map(|own| &own[first..][..row.len()]);
                for (x, site) in row.iter_mut().enumerate() {
                    let (Surface { height, depth, sediment }, [east, south]) =
                        (sample.cross(x, y)[0], sample.slopes(x, y));
                    let (slope, broad, wet, noise) =
                        ((east * east + south * south).sqrt(), slopes[x], moisture[x], mottle[x]);
                    let (above, altitude) = (
                        height - survey.shore,
                        (height - survey.shore) / (survey.peak - survey.shore) + 0.15 * noise,
                    );
                    let beach = self.beach * clamp(0.8 + 2.2 * noise, 0.1, 2.0);
                    let barren = smoothstep(
                        self.grass_line - 0.16,
                        self.grass_line + 0.12,
                        altitude - 0.1 * wet,
                    );
                    let rock = smoothstep(
                        -0.2,
                        0.2,
                        0.65 * slope + 0.35 * broad + 0.15 * noise
                            - 0.15 * wet
                            - self.rock_slope
                                * (1.0 - 0.45 * barren)
                                * (0.45 + 0.55 * smoothstep(0.0, 6.0 * beach, above)),
                    );
                    let scree = sediment * smoothstep(0.35, 0.6, broad + 0.2 * noise);
                    let ashore =
                        smoothstep(0.4 * beach, 1.5 * beach, above) * smoothstep(0.0, 0.3, -depth);
                    let green = clamp(
                        2.2 * self.green - 1.3 + 0.75 * wet + 0.4 * noise - 0.2 * broad,
                        0.0,
                        1.0,
                    ) * (1.0 - barren)
                        * (1.0 - 0.8 * scree)
                        * ashore;
                    // Snow lies lower in gullies and on slopes that face north, and slides off cliffs.
                    let cold = altitude + 0.22 * (wet - 0.25) + 0.09 * clamp(south, -1.0, 1.0)
                        - self.snow_line;
                    let snow = min(
                        smoothstep(-0.09, 0.09, cold),
                        1.0 - smoothstep(0.6, 1.3, slope - 0.5 * min(cold, 0.4)),
                    );
                    let thrives = 2.0 * self.wood - 1.15 - 1.1 * noise
                        + 0.35 * wet
                        + 0.9 * smoothstep(0.04, 0.3, broad)
                        - 0.45;
                    let wood = smoothstep(-0.3, 0.35, thrives)
                        * (1.0 - smoothstep(-0.12, 0.06, altitude - 0.08 * wet - self.tree_line))
                        * (1.0 - smoothstep(0.85, 1.35, broad / self.rock_slope))
                        * smoothstep(0.8 * beach, 1.6 * beach + 0.5, above);
                    *site = Site {
                        height: height + max(depth, 0.0),
                        depth: max(depth, -100.0),
                        sky: sky[x],
                        green,
                        rock: rock * (1.0 - sediment),
                        snow,
                        wood,
                    };
                }
            },
        )
    }
}

/// The shares of soil, grass, rock and snow, which add up to 1.
#[inline(always)]
pub fn weights(site: &Site) -> [f32; 4] {
    let [green, rock, snow] = [max(site.green, site.wood), site.rock, site.snow]
        .map(|share| smoothstep(0.15, 0.85, share));
    [
        (1.0 - snow) * (1.0 - rock) * (1.0 - green),
        (1.0 - snow) * (1.0 - rock) * green,
        (1.0 - snow) * rock,
        snow,
    ]
}
