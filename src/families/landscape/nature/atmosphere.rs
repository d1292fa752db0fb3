//! The light of the sun and the sky, from scattering by air and haze and absorption by ozone.
//!
//! The coefficients are those of Hillaire, A Scalable and Production Ready Sky and Atmosphere Rendering Technique (2020).
//! Light that is scattered more than once is taken to come evenly from all sides.

use crate::numeric::float::decay;
use crate::numeric::{Vec3, vec3};
use rayon::prelude::*;
use std::f32::consts::LOG2_E;

/// The sky's table has so many columns, by the sine of half the bearing from the sun, and as many rows, by the root of
/// the sine of the elevation.
pub const SKY_SIDE: usize = 48;

/// In kilometres, and for each kilometre at sea level.
const EARTH: f32 = 6360.0;
const TOP: f32 = 60.0;
const AIR: Vec3 = vec3(5.8e-3, 13.6e-3, 33.1e-3);
const OZONE: Vec3 = vec3(0.65e-3, 1.88e-3, 0.085e-3);
const HAZE: f32 = 9e-3;
const FORWARDNESS: f32 = 0.76;

pub struct Atmosphere {
    /// All is exposed for the eye, and such that a white surface facing a light has that light's value.
    pub sky: Vec<Vec3>,
    pub sunlight: Vec3,
    pub skylight: Vec3,
    pub light_on_clouds: Vec3,
    /// Halvings of light in a metre of air, and of haze at sea level.
    pub extinction: Vec3,
    pub haze: f32,
}

/// The scattering by air and by haze at a place, and the extinction by all three.
fn medium(place: Vec3, haze: f32) -> (Vec3, f32, Vec3) {
    let height = (place.length() - EARTH).max(0.0);
    let (air, haze) =
        (AIR * decay(height / 8.0 * LOG2_E), haze * HAZE * decay(height / 1.2 * LOG2_E));
    (
        air,
        haze,
        air + Vec3::splat(1.1 * haze) + OZONE * (1.0 - (height - 25.0).abs() / 15.0).max(0.0),
    )
}

/// The middles and lengths of steps to the top of the air, which are shortest at first.
fn steps(start: Vec3, direction: Vec3, count: u32) -> impl Iterator<Item = (Vec3, f32)> {
    let along = start.dot(direction);
    let length = (along * along - start.dot(start) + (EARTH + TOP).powi(2)).max(0.0).sqrt() - along;
    let end = move |step: u32| length * (step as f32 / count as f32).powi(2);
    (0..count).map(move |step| {
        (start + direction * ((end(step) + end(step + 1)) / 2.0), end(step + 1) - end(step))
    })
}

fn transmittance(place: Vec3, sun: Vec3, haze: f32) -> Vec3 {
    let depth = steps(place, sun, 10)
        .fold(Vec3::default(), |sum, (at, length)| sum + medium(at, haze).2 * length);
    // The earth's shadow has a soft edge.
    let (rise, radius) = (place.normalised().dot(sun), place.length());
    let dip = (1.0 - (EARTH / radius).powi(2)).max(0.0).sqrt();
    (depth * LOG2_E).decay() * ((rise + dip) / 0.01 + 0.5).clamp(0.0, 1.0)
}

fn radiance(eye: Vec3, direction: Vec3, sun: Vec3, haze: f32) -> Vec3 {
    let cosine = direction.dot(sun);
    let spread = 1.0 + FORWARDNESS * (FORWARDNESS - 2.0 * cosine);
    let phases = [
        3.0 / 16.0 * (1.0 + cosine * cosine),
        (1.0 - FORWARDNESS * FORWARDNESS) / (4.0 * spread * spread.sqrt()),
    ];
    let (mut light, mut seen) = (Vec3::default(), Vec3::splat(1.0));
    for (at, length) in steps(eye, direction, 20) {
        let (air, dust, extinction) = medium(at, haze);
        let high = at.normalised() * (EARTH + 14.0);
        let diffuse = transmittance(high, sun, haze)
            * vec3(0.55, 0.75, 1.0)
            * (0.03 + 0.2 * sun.z.max(0.0).sqrt());
        let scattered = (air * phases[0] + Vec3::splat(dust * phases[1]))
            * transmittance(at, sun, haze)
            + (air + Vec3::splat(dust)) * diffuse;
        let passed = (extinction * (length * LOG2_E)).decay();
        light = light
            + seen
                * scattered
                * (Vec3::splat(1.0) - passed)
                * extinction.map(|own| 1.0 / own.max(1e-9));
        seen = seen * passed;
    }
    light
}

impl Atmosphere {
    /// `rise` is the sine of the sun's elevation, and the heights are those of the land and of the clouds in metres.
    pub fn new(rise: f32, haze: f32, heights: [f32; 2]) -> Self {
        let [land, clouds] =
            heights.map(|metres| vec3(0.0, 0.0, EARTH + (metres / 1e3).clamp(0.05, 8.0)));
        let (sun, last) = (vec3((1.0 - rise * rise).sqrt(), 0.0, rise), (SKY_SIDE - 1) as f32);
        let up_at = |index: usize| ((index / SKY_SIDE) as f32 / last).powi(2);
        let entry = |index: usize| {
            let (cosine, up) =
                (1.0 - 2.0 * ((index % SKY_SIDE) as f32 / last).powi(2), up_at(index));
            let level = (1.0 - up * up).sqrt();
            radiance(
                land,
                vec3(level * cosine, level * (1.0 - cosine * cosine).max(0.0).sqrt(), up),
                sun,
                haze,
            )
        };
        let sky: Vec<Vec3> = (0..SKY_SIDE * SKY_SIDE).into_par_iter().map(entry).collect();
        let weight = |index: usize| up_at(index) * up_at(index).sqrt();
        let skylight = (0..sky.len())
            .fold(Vec3::default(), |sum, index| sum + sky[index] * weight(index))
            * (1.0 / (0..sky.len()).map(weight).sum::<f32>());
        let sunlight = transmittance(land, sun, haze);
        // The eye adapts to most of a change in the light, and to the sun's colour by day.
        let brightness = (sunlight * rise.max(0.3) + skylight * 2.5).dot(vec3(0.25, 0.65, 0.1));
        let exposure = vec3(0.97, 1.0, 1.1) * (1.75 * libm::powf(brightness.max(1e-3), -0.55));
        Self {
            sky: sky.into_iter().map(|light| light * exposure).collect(),
            sunlight: sunlight * exposure,
            skylight: skylight * exposure,
            light_on_clouds: transmittance(clouds, sun, haze) * exposure,
            extinction: AIR * (1e-3 * LOG2_E * haze.min(1.0)),
            haze: 3.0 * HAZE * haze * 1e-3 * LOG2_E,
        }
    }
}
