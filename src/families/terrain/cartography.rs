//! The map of a land that has a biome, shaded as Imhof teaches in Cartographic Relief Presentation (1965).
//!
//! The large forms are shaded from a smoothed land, so that they stand out from the gullies on them. Contrast grows with
//! height, as if the valleys lay under haze. Lit slopes are warm and shaded ones cool, and level ground stays even.

use super::biome::Biome;
use super::cover::{Sample, weights};
use super::paint::{CONTOUR, contour};
use super::raster::{Raster, by_rows};
use super::survey::Survey;
use crate::colour::Ramp;
use crate::families::landscape::nature::{Climate, Site};
use crate::numeric::float::{clamp, decay, max, mix, smoothstep};
use crate::numeric::{Complex, Vec3, vec3};
use crate::raster::srgb::encode;

const SNOW: Vec3 = vec3(0.8, 0.82, 0.86);
const SHADE: Vec3 = vec3(0.2, 0.25, 0.38);
const LIGHT: Vec3 = vec3(0.95, 0.86, 0.62);
const HAZE: Vec3 = vec3(0.5, 0.56, 0.52);
const SHALLOWS: Vec3 = vec3(0.42, 0.68, 0.74);
const DEEPS: Vec3 = vec3(0.1, 0.27, 0.46);

/// The tangent that the steeper slopes are shaded as, however gentle the land is.
const TYPICAL_SLOPE: f32 = 0.75;

pub struct Cartographer {
    biome: Biome,
    ramp: Option<Ramp>,
    /// Towards the light, on the map.
    light: [f32; 2],
    /// The metres between contour lines.
    contours: Option<f32>,
    /// The smoothed land's slope away from the light.
    broad: Raster,
    steepening: f32,
}

/// Of the ground itself, without any light.
#[inline(always)]
fn ground_colour(climate: &Climate, site: &Site, mottle: f32) -> Vec3 {
    let ([soil, grass, rock, snow], share) = (weights(site), clamp(0.5 + 0.7 * mottle, 0.0, 1.0));
    let green = climate.grass[0]
        .mix(climate.grass[1], clamp(1.25 - site.green, 0.0, 1.0))
        .mix(climate.canopy * 2.3, smoothstep(0.1, 0.7, site.wood));
    climate.soil[0].mix(climate.soil[1], share) * soil
        + green * grass
        + climate.rock[0].mix(climate.rock[1], share) * rock
        + SNOW * snow
}

/// A texture for an engine to light.
pub fn albedo(biome: Biome, sample: &Sample, survey: &Survey) -> Vec<u16> {
    let (climate, mottle) = (biome.climate(), survey.mottle.sampled(&sample.axes));
    let texel = |(site, &mottle): (&Site, &f32)| {
        let colour = climate.water
            + (ground_colour(climate, site, mottle) - climate.water)
                * (climate.murk * max(site.depth, 0.0)).decay();
        [colour.x, colour.y, colour.z].map(encode)
    };
    biome.zones().sites(sample, survey).iter().zip(&mottle).flat_map(texel).collect()
}

impl Cartographer {
    /// `light_angle` is in degrees anticlockwise from the right.
    pub fn new(
        biome: Biome,
        survey: &Survey,
        ramp: Option<Ramp>,
        light_angle: f64,
        contours: Option<f32>,
    ) -> Self {
        let turn = Complex::from_degrees(light_angle);
        let (light, reach) = (
            [turn.re as f32, -turn.im as f32],
            (survey.heights.cells.longer_span() / 100).max(1) as i32,
        );
        let away = |[above, own, below]: [[f32; 3]; 3]| {
            ((own[0] - own[2]) * light[0] + (above[1] - below[1]) * light[1])
                / (2.0 * survey.spacing)
        };
        let steepening = (TYPICAL_SLOPE / survey.slopes.quantile(0.92).max(1e-3)).clamp(0.6, 3.0);
        Self {
            biome,
            ramp,
            light,
            contours,
            broad: survey.heights.blurred(reach).by_neighbours(away),
            steepening,
        }
    }

    pub fn paint(&self, sample: &Sample, survey: &Survey) -> Vec<u16> {
        let (sites, climate) = (self.biome.zones().sites(sample, survey), self.biome.climate());
        let [broad, mottle] = [&self.broad, &survey.mottle].map(|own| own.sampled(&sample.axes));
        let pixel = |x: usize, y: usize| {
            let (index, surface, slopes) =
                (y * sample.sides()[0] + x, sample.cross(x, y)[0], sample.slopes(x, y));
            let (site, altitude) = (
                &sites[index],
                clamp((surface.height - survey.shore) / (survey.peak - survey.shore), 0.0, 1.0),
            );
            let facing = self.steepening
                * (0.7 * broad[index]
                    - 0.6 * (slopes[0] * self.light[0] + slopes[1] * self.light[1]));
            let steepness =
                self.steepening * (slopes[0] * slopes[0] + slopes[1] * slopes[1]).sqrt();
            let tone = (facing / (0.6 + facing * facing).sqrt()
                - 0.14 * steepness / (1.0 + steepness))
                * mix(0.72, 1.0, altitude.sqrt());
            // Inks are paler than the land is.
            let natural = || {
                ground_colour(climate, site, mottle[index])
                    .map(|own| own.sqrt() * own.sqrt().sqrt().sqrt().sqrt() * 0.86)
            };
            let ink = self.ramp.as_ref().map_or_else(natural, |ramp| ramp.at(altitude).into());
            let shaded = if tone > 0.0 {
                ink.mix(LIGHT, 0.45 * tone * (0.4 + 0.6 * altitude)) * (1.0 + 0.25 * tone)
            } else {
                ink.mix(ink * SHADE, (-tone).min(1.0))
            };
            let mut colour = (shaded * mix(0.75, 1.2, site.sky))
                .mix(HAZE, 0.07 * (1.0 - altitude) * (1.0 - altitude));
            if let Some(interval) = self.contours {
                colour = colour.mix(
                    CONTOUR.linear().into(),
                    0.7 * contour(
                        surface.height / interval,
                        slopes.map(|own| own * sample.step / interval),
                    ),
                );
            }
            let (water, deep) = (
                surface.water(sample.step),
                1.0 - decay(surface.depth / (0.03 * (survey.peak - survey.shore))),
            );
            let colour = colour
                .mix(SHALLOWS.mix(DEEPS, deep), water)
                .mix(DEEPS, 2.4 * water * (1.0 - water));
            [colour.x, colour.y, colour.z].map(encode)
        };
        by_rows(sample.sides(), |y, row: &mut [[u16; 3]]| {
            row.iter_mut().enumerate().for_each(|(x, own)| *own = pixel(x, y))
        })
        .into_flattened()
    }
}
