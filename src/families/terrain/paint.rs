//! Pictures of height fields: a shaded map, grey heights, and normals.

use crate::choice::choices;
use crate::colour::{Colour, Palette, Ramp};
use crate::numeric::Complex;
use crate::numeric::float::clamp;
use crate::raster::srgb::encode;
use crate::raster::{HeightPicture, Image, Size, quantise};
use rayon::prelude::*;

/// Sand, grass, earth, rock and snow, evenly spaced from the shore to the peaks.
const LAND: [u32; 13] = [
    0x7fa055, 0x5f9148, 0x4a7f3f, 0x47723c, 0x65793f, 0x86814e, 0x8f7a55, 0x857057, 0x7d7368,
    0x8d8984, 0xc9cbce, 0xf4f6f9, 0xffffff,
];
const SAND: Colour = Colour::hex(0xdccb9a);
const ROCK: Colour = Colour::hex(0x7a7068);
pub const CONTOUR: Colour = Colour::hex(0x2e1c0c);
/// From the shore to the deep.
const WATER: [u32; 5] = [0x62b7c4, 0x3588ae, 0x225f92, 0x194676, 0x14355e];

/// The tangent of the slope that the map gives to typical ground, however it is scaled.
const TYPICAL_SLOPE: f32 = 0.6;

choices! {
    /// What a picture of terrain shows.
    pub enum Paint {
        /// A shaded map in colour.
        Map = "map",
        /// The heights, in 16-bit grey.
        Height = "height",
        /// The normals, as red, green and blue.
        Normal = "normal",
        /// The logarithm of the area that drains through each point, in 16-bit grey.
        Flow = "flow",
        /// After erosion, the rivers and lakes, in 16-bit grey.
        Rivers = "rivers",
        /// The weights of soil, grass, rock and snow as red, green, blue and alpha, which add up to 255.
        Splat = "splat",
        /// The first of those weights alone, in grey.
        Soil = "soil",
        /// The second.
        Grass = "grass",
        /// The third.
        Rock = "rock",
        /// The fourth.
        Snow = "snow",
        /// How densely trees grow, in 16-bit grey.
        Forest = "forest",
        /// The slope in 16-bit grey, with white for 90 degrees.
        Slope = "slope",
        /// Ridges as pale and hollows as dark, in 16-bit grey.
        Curvature = "curvature",
        /// The share of the sky that each point sees, in 16-bit grey.
        Occlusion = "occlusion",
        /// The sea, the lakes and the rivers, in 16-bit grey.
        Water = "water",
        /// After erosion, the silt and the scree, in 16-bit grey.
        Sediment = "sediment",
    }
}

impl Paint {
    pub(crate) fn picture(self) -> HeightPicture {
        match self {
            Self::Map => HeightPicture::Colours { transparent: false },
            Self::Normal => HeightPicture::Normals,
            Self::Splat => HeightPicture::Weights { layers: 4 },
            Self::Soil | Self::Grass | Self::Rock | Self::Snow => {
                HeightPicture::Weights { layers: 1 }
            }
            _ => HeightPicture::Grey,
        }
    }
}

/// What the heights mean.
#[derive(Clone, Copy, Debug)]
pub struct Levels {
    /// The heights of black and white in a grey picture.
    pub range: [f32; 2],
    /// The deepest water, the shore, the top of the beach, and the highest land of a map.
    pub deep: f32,
    pub shore: f32,
    pub beach: f32,
    pub peak: f32,
    /// The usual rise from one pixel to the next.
    pub typical_rise: f32,
    /// The distance between pixels, in the units of the heights.
    pub spacing: f32,
    /// The height between contour lines.
    pub contours: Option<f32>,
}

pub struct Painter {
    paint: Paint,
    levels: Levels,
    land: Ramp,
    water: Ramp,
    /// Sand and rock, unless the land has a palette of its own.
    materials: Option<[[f32; 3]; 2]>,
    /// Towards the sun: right, down and up. It is 0 if there is none.
    sun: [f32; 3],
}

fn blend(from: [f32; 3], to: [f32; 3], share: f32) -> [f32; 3] {
    let share = clamp(share, 0.0, 1.0);
    [0, 1, 2].map(|k| from[k] + (to[k] - from[k]) * share)
}

/// How much of a pixel a line covers, given its height and rise in intervals. Every fifth is bolder.
pub fn contour(height: f32, [right, down]: [f32; 2]) -> f32 {
    let pixels = (height - height.round()).abs() / (right * right + down * down).sqrt().max(1e-20);
    let (half_width, strength) = if height.round() % 5.0 == 0.0 { (0.7, 0.9) } else { (0.35, 0.7) };
    clamp(half_width + 0.5 - pixels, 0.0, 1.0) * strength
}

impl Painter {
    /// `light_angle` is in degrees anticlockwise from the right.
    pub fn new(paint: Paint, levels: Levels, palette: Option<&Palette>, light_angle: f64) -> Self {
        let light = Complex::from_degrees(light_angle) * 0.75;
        Self {
            paint,
            levels,
            land: palette.map_or_else(|| Ramp::of(&LAND), Ramp::new),
            water: Ramp::of(&WATER),
            materials: palette.is_none().then(|| [SAND.linear(), ROCK.linear()]),
            sun: [light.re as f32, -light.im as f32, 0.66],
        }
    }

    /// For a texture, which an engine lights itself.
    pub fn unlit(self) -> Self {
        Self { sun: [0.0; 3], levels: Levels { contours: None, ..self.levels }, ..self }
    }

    /// `heights` has one more pixel on every side than the picture. `water` is how much of each
    /// pixel is river or lake, out of 255.
    pub fn paint(&self, heights: &[f32], water: Option<&[u8]>, size: Size) -> Image {
        let (channels, width) =
            (if self.paint == Paint::Height { 1 } else { 3 }, size.width as usize);
        let mut samples = vec![0; size.rect().area() * channels];
        samples.par_chunks_mut(width * channels).enumerate().for_each(|(y, samples)| {
            let [above, row, below] =
                [0, 1, 2].map(|down| &heights[(y + down) * (width + 2)..][..width + 2]);
            let rise = |x: usize| [(row[x + 2] - row[x]) / 2.0, (below[x + 1] - above[x + 1]) / 2.0];
            fearless_simd::dispatch!(fearless_simd::Level::new(), _ => match self.paint {
                Paint::Height => (samples.iter_mut().zip(&row[1..])).for_each(|(sample, &height)| *sample = quantise(self.levels.range, height)),
                Paint::Normal => (samples.as_chunks_mut().0.iter_mut().enumerate()).for_each(|(x, pixel)| *pixel = self.normal(rise(x))),
                _ => {
                    let mut light = vec![[0.0; 3]; width];
                    for (x, light) in light.iter_mut().enumerate() {
                        *light = self.map(row[x + 1], rise(x));
                    }
                    for (light, &cover) in light.iter_mut().zip(water.map_or(&[][..], |water| &water[y * width..])) {
                        *light = blend(*light, self.water.at(0.3), f32::from(cover) / 255.0);
                    }
                    if let Some(interval) = self.levels.contours {
                        for (x, light) in light.iter_mut().enumerate() {
                            let ink = contour(row[x + 1] / interval, rise(x).map(|rise| rise / interval));
                            *light = blend(*light, CONTOUR.linear(), ink);
                        }
                    }
                    for (sample, &light) in samples.iter_mut().zip(light.as_flattened()) {
                        *sample = encode(light);
                    }
                }
            });
        });
        Image { size, channels, samples }
    }

    /// Red is right, green is up the picture as OpenGL has it, and blue is out of it.
    fn normal(&self, [right, down]: [f32; 2]) -> [u16; 3] {
        let normal = [-right, down, self.levels.spacing];
        let length = normal.iter().map(|part| part * part).sum::<f32>().sqrt();
        normal.map(|part| quantise([-1.0, 1.0], part / length))
    }

    #[inline(always)]
    fn map(&self, height: f32, rise: [f32; 2]) -> [f32; 3] {
        let Levels { deep, shore, beach, peak, typical_rise, .. } = self.levels;
        let [right, down] = rise.map(|rise| rise / typical_rise * TYPICAL_SLOPE);
        let slope = (right * right + down * down).sqrt();
        let facing =
            (self.sun[2] - right * self.sun[0] - down * self.sun[1]) / (1.0 + slope * slope).sqrt();
        let sunlight = if self.sun[2] > 0.0 { clamp(facing, 0.0, 1.0) / self.sun[2] } else { 1.0 };
        if height < shore {
            let depth = clamp((shore - height) / (shore - deep), 0.0, 1.0).sqrt();
            return self
                .water
                .at(depth)
                .map(|light| light * (1.0 + 0.25 * (1.0 - depth) * (sunlight - 1.0)));
        }

        let altitude = (height - shore) / (peak - shore);
        let mut colour = self.land.at(altitude);
        if let Some([sand, rock]) = self.materials {
            // Steep ground is bare, and holds less snow.
            colour =
                blend(colour, rock, clamp(slope / TYPICAL_SLOPE - 1.0, 0.0, 0.7) * altitude.sqrt());
            colour = blend(sand, colour, 2.0 * (height - shore) / (beach - shore) - 1.0);
        }
        // Shadows are lit by the sky, which is blue.
        let sky = [0.17, 0.2, 0.27];
        [0, 1, 2].map(|k| colour[k] * (sky[k] + (1.0 - sky[k]) * sunlight * (0.6 + 0.4 * sunlight)))
    }
}
