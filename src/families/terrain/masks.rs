//! Pictures whose samples are numbers for an engine: the weights of its layers, and masks.

use super::cover::{Sample, Zones, weights};
use super::paint::Paint;
use super::raster::by_rows;
use super::survey::Survey;
use crate::families::landscape::nature::Site;
use crate::raster::{from_byte, quantise};

/// Bytes that add up to 255, each within 1 of its share, as the running sums are rounded.
fn splat(site: &Site) -> [u16; 4] {
    let [soil, grass, rock, _] = weights(site);
    let [first, second, third] =
        [soil, soil + grass, soil + grass + rock].map(|sum| (255.0 * sum + 0.5) as u8);
    [first, second - first, third - second, 255 - third].map(from_byte)
}

/// The samples of a picture, row by row. `steepening` turns the sample's slopes into those of the exports.
pub fn mask(
    paint: Paint,
    sample: &Sample,
    (survey, zones): (&Survey, Zones),
    steepening: f32,
) -> Vec<u16> {
    let grey = |share: f32| quantise([0.0, 1.0], share);
    let each = |share: &(dyn Fn(usize, usize) -> f32 + Sync)| {
        by_rows(sample.sides(), |y, row: &mut [u16]| {
            row.iter_mut().enumerate().for_each(|(x, own)| *own = grey(share(x, y)))
        })
    };
    let layer = |number: usize| {
        zones.sites(sample, survey).iter().map(|site| splat(site)[number]).collect()
    };
    match paint {
        Paint::Slope => each(&|x, y| {
            let [east, south] = sample.slopes(x, y);
            libm::atanf((east * east + south * south).sqrt() * steepening)
                / std::f32::consts::FRAC_PI_2
        }),
        Paint::Curvature => each(&|x, y| {
            let [own, around @ ..] = sample.cross(x, y);
            let bend = 4.0 * around.iter().map(|other| own.height - other.height).sum::<f32>()
                / sample.step;
            0.5 + 0.5 * bend / (1.0 + bend.abs())
        }),
        Paint::Water => each(&|x, y| sample.cross(x, y)[0].water(sample.step)),
        Paint::Sediment => each(&|x, y| sample.cross(x, y)[0].sediment),
        Paint::Flow => survey.flow.sampled(&sample.axes).into_iter().map(grey).collect(),
        Paint::Occlusion => survey.sky.sampled(&sample.axes).into_iter().map(grey).collect(),
        Paint::Forest => zones.sites(sample, survey).iter().map(|site| grey(site.wood)).collect(),
        Paint::Soil => layer(0),
        Paint::Grass => layer(1),
        Paint::Rock => layer(2),
        Paint::Snow => layer(3),
        _ => zones.sites(sample, survey).iter().flat_map(splat).collect(),
    }
}
