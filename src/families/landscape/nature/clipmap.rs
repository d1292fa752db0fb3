//! The land around a camera, as grids of one size whose spacing doubles from each to the next (Losasso and Hoppe,
//! Geometry Clipmaps, 2004). Towards its rim each blends into the next, so no seam shows and nothing pops in a flight.

use super::country::{Country, Site};
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::families::landscape::camera::Camera;
use crate::numeric::Vec3;
use crate::numeric::float::{clamp, max, mix, smoothstep, split};
use crate::raster::Size;
use rayon::prelude::*;

/// The most pixels between two points, at the near end of a level.
const PIXELS_A_CELL: f32 = 4.6;
const MAX_POINTS_A_LEVEL: f32 = 1.3e6;
const MAX_LEVELS: i32 = 18;

/// In metres.
const FINEST_SPACING: f32 = 0.05;
const HORIZON: f32 = 60e3;
pub const DEEPEST_SHADOW: f32 = 2000.0;
pub const DEEPEST_WATER: f32 = 60.0;

/// The cells by which a level goes on beyond what the camera sees.
const MARGIN: f32 = 40.0;

pub const MAX_BYTES: usize =
    (MAX_LEVELS as usize + 6) * 2 * size_of::<Point>() * MAX_POINTS_A_LEVEL as usize;

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Point {
    pub height: f32,
    /// Signed roots, as shares of the deepest: how far it is above the top of the shadow there, and the water's depth.
    pub sunlit: i16,
    pub depth: i8,
    pub wood: u8,
    pub normal: [i16; 2],
    /// Sky, green, rock and snow.
    pub shares: [u8; 4],
}

pub struct Clipmap {
    /// From the finest: the camera's place in the grid, the points in a metre, and its number.
    pub levels: Vec<[f32; 4]>,
    pub size: Size,
    /// In cells: how far a level is used, and how far it goes left, up, right and down.
    pub radius: f32,
    pub reaches: [f32; 4],
    pub points: Vec<Point>,
    pub top: f32,
}

/// Of a sector with the radius 1 that holds all that a camera sees.
fn reaches(camera: &Camera) -> [f32; 4] {
    let (width, height) = (f64::from(camera.size.width), f64::from(camera.size.height));
    let rim = (0..=32)
        .map(|step| f64::from(step) / 32.0)
        .flat_map(|own| [[own, 0.0], [own, 1.0], [0.0, own], [1.0, own]]);
    rim.fold([0.0; 4], |[left, up, right, down], [x, y]| {
        let way =
            Vec3 { z: 0.0, ..camera.first_ray([x * width - 0.5, y * height - 0.5]) }.normalised();
        [max(-way.x, left), max(-way.y, up), max(way.x, right), max(way.y, down)]
    })
}

#[inline(always)]
fn signed_root(share: f32) -> f32 {
    clamp(share, -1.0, 1.0).abs().sqrt().copysign(share)
}

/// One level while it is made.
struct Level {
    corner: [i32; 2],
    sites: Vec<Site>,
    /// For each point, the height of the top of the shadow there.
    shadows: Vec<f32>,
}

/// Sweeps the grid away from the sun. What lies beyond its edges casts shadows too.
fn shadows(
    country: &dyn Country,
    (sites, size): (&[Site], Size),
    (corner, spacing): ([i32; 2], f32),
    sun: Vec3,
) -> Vec<f32> {
    let level = Vec3 { z: 0.0, ..sun }.length().max(1e-3);
    let (way, rise, top) = ([sun.x / level, sun.y / level], sun.z / level, country.range()[1]);
    let beyond = |index: usize| {
        let place = size.rect().pixel_at(index);
        let place =
            [place.0 as i32 + corner[0], place.1 as i32 + corner[1]].map(|at| at as f32 * spacing);
        let (mut shadow, mut distance) =
            (sites[index].height - 4.0 * spacing, 2.0 * country.spacing().max(spacing));
        while distance < HORIZON / 3.0 && top - distance * rise > shadow {
            let height = country.height([0, 1].map(|axis| place[axis] + way[axis] * distance));
            (shadow, distance) =
                (shadow.max(height - distance * rise - 0.15 * country.spacing()), distance * 1.03);
        }
        shadow
    };
    let (main, sides) =
        (usize::from(way[1].abs() >= way[0].abs()), [size.width as usize, size.height as usize]);
    let (strides, lean) = ([1, sides[0]], way[1 - main] / way[main].abs().max(1e-6));
    let (drop, (count, width)) =
        (rise * spacing / way[main].abs().max(1e-6), (sides[main], sides[1 - main]));
    // Lines and places in them are counted from the sun's side.
    let index = |line: usize, place: usize| {
        (if way[main] > 0.0 { count - 1 - line } else { line }) * strides[main]
            + (if lean > 0.0 { width - 1 - place } else { place }) * strides[1 - main]
    };
    let rim: Vec<f32> = (0..width + count)
        .into_par_iter()
        .map(|k| beyond(if k < width { index(0, k) } else { index(k - width, 0) }))
        .collect();
    let (mut all, mut line) = (vec![0.0; sites.len()], rim[..width].to_vec());
    for number in 0..count {
        let mut before = rim[width + number];
        for (place, shadow) in line.iter_mut().enumerate() {
            let at = index(number, place);
            all[at] = match (number, place) {
                (_, 0) => before,
                (0, _) => *shadow,
                _ => mix(*shadow, before, lean.abs()) - drop,
            };
            before = std::mem::replace(shadow, max(all[at], sites[at].height));
        }
    }
    all
}

impl Clipmap {
    /// `eye` is from the map's top left corner.
    pub fn new(
        country: &dyn Country,
        (eye, camera): ([f64; 3], &Camera),
        sun: Vec3,
        cancel: &CancelToken,
    ) -> Result<Self> {
        let sector = reaches(camera);
        let most = (MAX_POINTS_A_LEVEL
            / ((sector[0] + sector[2]) * (sector[1] + sector[3])).max(0.4))
        .sqrt();
        let radius = (2.0 / (PIXELS_A_CELL * camera.across.length())).clamp(48.0, most);
        let reaches = sector.map(|share| (share * radius + MARGIN).round());
        let size =
            Size::new((reaches[0] + reaches[2]) as u32 + 6, (reaches[1] + reaches[3]) as u32 + 6);
        let level_with = |spacing: f32| libm::log2f(country.spacing() / spacing).floor() as i32;
        let clearance = eye[2] as f32
            - country.height([eye[0] as f32, eye[1] as f32])
            - 2.0 * country.spacing();
        let coarsest = level_with(
            HORIZON.max(3.0 * eye[2] as f32).max(2.0 * eye[0].abs().max(eye[1].abs()) as f32)
                / radius,
        );
        let finest = level_with((clearance / radius).max(FINEST_SPACING))
            .clamp(coarsest, coarsest + MAX_LEVELS - 1)
            .min(14);
        let (count, width) = ((finest - coarsest + 1).max(1) as usize, size.width as usize);
        let mut clipmap = Self {
            levels: vec![[0.0; 4]; count],
            size,
            radius,
            reaches,
            points: bytemuck::zeroed_vec(count * size.rect().area()),
            top: f32::MIN,
        };

        let mut outer: Option<Level> = None;
        for (number, level) in (0..count).rev().zip(coarsest..) {
            cancel.check()?;
            let spacing = f64::from(country.spacing()) * libm::exp2(f64::from(-level));
            let corner =
                [0, 1].map(|axis| (eye[axis] / spacing).floor() as i32 - reaches[axis] as i32 - 2);
            let (centre, spacing) = (
                [0, 1].map(|axis| (eye[axis] / spacing - f64::from(corner[axis])) as f32),
                spacing as f32,
            );
            let mut sites = country.sites(level, corner, size);
            let mut shadows = shadows(country, (&sites, size), (corner, spacing), sun);
            if let Some(outer) = &outer {
                sites
                    .par_chunks_mut(width)
                    .zip(shadows.par_chunks_mut(width))
                    .enumerate()
                    .for_each(|(y, (sites, shadows))| {
                        for (x, (site, shadow)) in sites.iter_mut().zip(shadows).enumerate() {
                            let [left, top] = [0, 1].map(|axis| {
                                ([x, y][axis] as i32 + corner[axis] - 2 * outer.corner[axis])
                                    as usize
                            });
                            let ends = [
                                top / 2 * width + left / 2,
                                top.div_ceil(2) * width + left.div_ceil(2),
                            ];
                            let (across, down) = (x as f32 - centre[0], y as f32 - centre[1]);
                            let out = smoothstep(
                                0.72 * radius,
                                0.99 * radius,
                                (across * across + down * down).sqrt(),
                            );
                            // A point in a hollow of the level before sees less of the sky.
                            let coarse = outer.sites[ends[0]].mix(outer.sites[ends[1]], 0.5);
                            if level > 0 {
                                site.sky = coarse.sky
                                    * (1.0
                                        + clamp(
                                            0.45 * (site.height - coarse.height) / spacing,
                                            -0.25,
                                            0.12,
                                        ));
                            }
                            *shadow = mix(
                                *shadow,
                                (outer.shadows[ends[0]] + outer.shadows[ends[1]]) / 2.0,
                                out,
                            );
                            *site = site.mix(coarse, out);
                        }
                    });
            }
            let first = number * sites.len();
            clipmap.levels[number] = [centre[0], centre[1], 1.0 / spacing, number as f32];
            clipmap.top = sites.iter().fold(clipmap.top, |top, site| max(site.height, top));
            let level = Level { corner, sites, shadows };
            clipmap.points[first..][..level.sites.len()]
                .par_chunks_mut(width)
                .enumerate()
                .for_each(|(y, row)| level.pack(y, row, spacing));
            outer = Some(level);
        }
        Ok(clipmap)
    }
}

impl Level {
    fn pack(&self, y: usize, row: &mut [Point], spacing: f32) {
        let (width, round) = (row.len(), |value: f32| split(value + 0.5).0);
        let line = |y: usize| &self.sites[(y * width).min(self.sites.len() - width)..][..width];
        let (above, own, below) = (line(y.saturating_sub(1)), line(y), line(y + 1));
        for (x, (point, site)) in row.iter_mut().zip(own).enumerate() {
            let rises = [
                own[x.saturating_sub(1)].height - own[(x + 1).min(width - 1)].height,
                above[x].height - below[x].height,
            ];
            let scale = 32767.0
                / (rises[0] * rises[0] + rises[1] * rises[1] + 4.0 * spacing * spacing).sqrt();
            let byte = |share: f32| round(255.0 * clamp(share, 0.0, 1.0)) as u8;
            *point = Point {
                height: site.height,
                sunlit: round(
                    32767.0
                        * signed_root((site.height - self.shadows[y * width + x]) / DEEPEST_SHADOW),
                ) as i16,
                depth: round(127.0 * signed_root(site.depth / DEEPEST_WATER)) as i8,
                wood: byte(site.wood),
                normal: [round(rises[0] * scale) as i16, round(rises[1] * scale) as i16],
                shares: [byte(site.sky), byte(site.green), byte(site.rock), byte(site.snow)],
            };
        }
    }
}
