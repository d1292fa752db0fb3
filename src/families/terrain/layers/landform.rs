//! The broad plan of a land, into which its noise is shaped before erosion, and what is done to it afterwards.

use super::glaciers::Trough;
use crate::cancel::CancelToken;
use crate::choice::choices;
use crate::error::Result;
use crate::families::terrain::erosion::Regime;
use crate::families::terrain::raster::Raster;
use crate::numeric::float::{decay, max, min, smooth_min, smoothstep};
use crate::numeric::hash::Random;
use crate::numeric::{Complex, GradientNoise};

const ROLE: u64 = 1 << 43;

/// The radius of a volcano's crater, as a share of the land's side.
const CRATER: f32 = 0.03;

choices! {
    /// The broad plan of a land. All but dunes have water up to the height 0.
    pub enum Landform {
        /// Ranges with the troughs of glaciers between them, and a lake.
        Mountains = "mountains",
        /// A plateau that a winding river and its branches have cut into.
        Canyon = "canyon",
        /// A sea of sand.
        Dunes = "dunes",
        /// Rounded hills and wide valleys.
        Hills = "hills",
        /// A cone with a crater, alone in the sea.
        Volcano = "volcano",
        /// One island that fits its frame.
        Island = "island",
        /// Many islands on a shallow shelf.
        Archipelago = "archipelago",
        /// A highland whose troughs the sea has flooded.
        Fjords = "fjords",
    }
}

/// From the middle of the land, in its shorter sides.
#[inline(always)]
fn from_middle([x, y]: [f32; 2], [width, height]: [f32; 2]) -> [f32; 2] {
    [(x - 0.5) * width, (y - 0.5) * height]
}

#[inline(always)]
fn length([x, y]: [f32; 2]) -> f32 {
    (x * x + y * y).sqrt()
}

/// Lowers land near the frame, so that the edge is deep sea. Then gives the sea a shelf that ends in a drop.
#[inline(always)]
fn in_the_sea(height: f32, [x, y]: [f32; 2], shelf: f32) -> f32 {
    let inside = smooth_min(min(x, 1.0 - x), min(y, 1.0 - y), 0.1);
    let height = smooth_min(
        height - 0.5 * (1.0 - smoothstep(-0.02, 0.2, inside)).powi(2),
        9.0 * inside - 0.4,
        0.1,
    );
    if height > 0.0 {
        height
    } else {
        0.12 * height - 0.07 * smoothstep(0.4 * shelf, 1.6 * shelf, -height)
    }
}

fn sides_of(land: &Raster) -> [f32; 2] {
    let [width, height] = land.cells.spans().map(|span| span as f32);
    [width, height].map(|side| side / width.min(height))
}

impl Landform {
    pub(crate) fn is_alone(self) -> bool {
        matches!(self, Self::Volcano | Self::Island)
    }

    /// Takes noise from 0 to 1, and gives heights in any unit above the water.
    pub(super) fn plan(self, land: &Raster, seed: u64) -> Raster {
        let (noise, sides) = (GradientNoise::new(seed, ROLE, land.cells.spans()), sides_of(land));
        let flooded = |land: Raster, share: f32, depth: f32| {
            let shore = land.quantile(share);
            land.mapped(|height, _| (height - shore) * if height < shore { depth } else { 1.0 })
        };
        let median = land.quantile(0.5);
        match self {
            Self::Mountains => flooded(land.mapped(|own, _| (own + 0.15).sqrt()), 0.02, 0.3),
            // Towards one place the land falls to a lake, which all its rivers reach.
            Self::Hills => {
                let basin = |own: f32, place| {
                    (own + 0.6)
                        * (length(from_middle(place, sides)) * (1.0 + 0.5 * noise.at(place, 5.0)))
                            .min(0.4)
                            .sqrt()
                };
                flooded(land.mapped(basin), 0.006, 0.3)
            }
            Self::Fjords => {
                // The sea is along the top, and so also along the bottom of a land that wraps.
                let (wraps, highland) = (
                    land.cells.wraps,
                    land.mapped(|own, _| 0.5 + smooth_min(own, median + 0.1, 0.4)),
                );
                let coast = highland.mapped(
                    #[inline(always)]
                    |own, place| {
                        let inland = if wraps { min(place[1], 1.0 - place[1]) } else { place[1] };
                        own * smoothstep(
                            -0.25,
                            0.5,
                            inland + 0.12 * noise.octaves::<3>(place, 4.0, 0.5),
                        )
                    },
                );
                flooded(coast, 0.08, 0.3)
            }
            Self::Dunes => land.blurred(4),
            Self::Canyon => {
                // The river is a contour of a slope that noise has bent.
                let side = land.mapped(
                    #[inline(always)]
                    |_, place| place[1] - 0.5 + 0.13 * noise.octaves::<3>(place, 3.0, 0.42),
                );
                let steps = land.cells.longer_span() as f32;
                let distance = side
                    .joined(&side.rises(), |own, rise| own.abs() / (rise * steps).clamp(0.3, 2.5));
                let half_width = 0.0035_f32.max(1.6 / steps);
                distance.joined(land, |away, own| {
                    min(6.0 * (away - half_width), 0.35 + 3.0 * away).min(0.8 + 0.3 * own)
                })
            }
            Self::Volcano => {
                let mut random = Random::new(seed, ROLE);
                let vents = [(); 5].map(|()| {
                    let at = Complex::from_degrees(180.0 * random.signed())
                        * (0.14 + 0.14 * random.uniform());
                    [at.re, at.im, 0.018 + 0.02 * random.uniform()].map(|own| own as f32)
                });
                land.mapped(
                    #[inline(always)]
                    |own, place| {
                        let at = from_middle(place, sides);
                        let out = length(at)
                            * (1.0
                                + 0.3
                                    * noise.octaves::<2>(place, 4.0, 0.5)
                                    * smoothstep(-0.15, 0.3, length(at)));
                        let mut height = 1.15 * decay(out / 0.115) - 0.145
                            + (own - median) * (0.1 + 0.35 * out)
                            - 0.9 * smoothstep(0.3, 0.62, out);
                        for [x, y, radius] in vents {
                            let out = length([at[0] - x, at[1] - y]) / radius;
                            height += 1.3
                                * radius
                                * (1.0
                                    - smoothstep(-0.3, 1.3, out)
                                    - 0.4 * (1.0 - smoothstep(0.0, 0.35, out)));
                        }
                        in_the_sea(height, place, 0.12)
                    },
                )
            }
            Self::Island => land.mapped(
                #[inline(always)]
                |own, place| {
                    let [x, y] = [0, 1].map(|axis| {
                        place[axis] - 0.5 + 0.1 * noise.other(axis as u32).at(place, 3.0)
                    });
                    in_the_sea(
                        0.42 - 3.0 * (x * x + y * y)
                            + 0.7 * (own - median)
                            + 0.12 * noise.octaves::<2>(place, 5.0, 0.5),
                        place,
                        0.2,
                    )
                },
            ),
            Self::Archipelago => {
                let hills = land.mapped(
                    #[inline(always)]
                    |own, place| 0.5 * own + 0.36 * noise.octaves::<3>(place, 6.0, 0.45),
                );
                flooded(hills, 0.62, 1.0).mapped(
                    #[inline(always)]
                    |height, place| in_the_sea(height, place, 0.16),
                )
            }
        }
    }

    pub(super) fn regime(self) -> Regime {
        match self {
            Self::Volcano | Self::Dunes => Regime::AT_REST,
            Self::Hills => Regime { talus: 3.0, diffusivity: 250, uplift: 0.3, incision: 0.3 },
            Self::Canyon => Regime { talus: 1.0, uplift: 1.3, ..Regime::RISING },
            _ => Regime::RISING,
        }
    }

    /// Takes and gives heights above the water, after rivers have done their work.
    pub(super) fn finish(self, land: Raster, seed: u64, cancel: &CancelToken) -> Result<Raster> {
        let (noise, peak) =
            (GradientNoise::new(seed, ROLE + 1, land.cells.spans()), land.range()[1].max(1e-6));
        let levelled = |land: &Raster, share: f32, width: f32, tilt: f32| {
            let top = land.quantile(share).max(1e-3 * peak);
            land.mapped(
                #[inline(always)]
                |height, place| {
                    smooth_min(
                        height,
                        top * (1.0 + tilt * noise.at(place, 3.0)) + 0.05 * (height - top),
                        width * top,
                    )
                },
            )
        };
        Ok(match self {
            Self::Mountains => {
                Trough { kept: 0.45, depth: 0.02, half_width: 0.06 }.carve(&land, cancel)?
            }
            Self::Fjords => Trough { kept: 0.0, depth: 0.22, half_width: 0.034 }
                .carve(&levelled(&land, 0.7, 0.7, 0.3), cancel)?,
            Self::Canyon => levelled(
                &land.blurred((land.cells.longer_span() / 300).clamp(1, 32) as i32),
                0.62,
                0.02,
                0.02,
            ),
            Self::Hills => land.blurred((land.cells.longer_span() / 200).clamp(1, 32) as i32),
            Self::Volcano => {
                let (sides, rim) = (sides_of(&land), 0.82 * peak);
                land.mapped(
                    #[inline(always)]
                    |height, place| {
                        let out = length(from_middle(place, sides)) / CRATER
                            * (1.0 + 0.12 * noise.octaves::<3>(place, 30.0, 0.5));
                        smooth_min(
                            height,
                            rim - 0.1 * peak * (1.0 - max(out, 0.3).powi(2)),
                            0.004 * peak,
                        )
                    },
                )
            }
            Self::Dunes | Self::Island | Self::Archipelago => land,
        })
    }
}
