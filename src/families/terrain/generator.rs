//! Makes any area of a landscape, tile by tile, by whichever method and on either backend.

use super::fault::{DeviceFaults, Faults};
use super::fourier::{self, Torus};
use super::guide::Guide;
use super::lattice::gpu::Refiner;
use super::lattice::{self, Lattice};
use super::method::{GeneratorParams, TerrainMethod};
use super::octaves::{DeviceOctaves, Octaves};
use super::patches::{DevicePatches, Patches};
use super::resample::{Resampler, Sampling};
use super::shape::HeightProbe;
use super::takagi::Mountain;
use super::warp::Warp;
use super::world::{Area, Grid, Spares, World};
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::family::Context;
use crate::gpu::{Commands, GROUP_SIZE, Gpu, Readback};
use crate::numeric::noise::{HEIGHT_BITS, Noise};
use crate::numeric::pow2;
use crate::raster::Size;
use crate::sync::lock;
use fearless_simd::Level;
use rayon::prelude::*;
use std::sync::Mutex;

/// Small enough for all of a tile's levels to stay in a core's own cache.
const CPU_TILE: Size = Size::new(4100, 32);

/// Points in a tile on a device, few enough to keep its submission short.
const GPU_TILE_POINTS: usize = 9 << 20;
const GPU_TILE_WIDTH: usize = 4100;

/// Warped land is made in squares of this side, as a thin strip would bend across many rows.
const CPU_WARP_SIDE: u32 = 128;
const GPU_WARP_SIDE: u32 = 1024;

/// A world of up to this many points is probed whole, so that its range is exact.
const PROBE_POINTS: usize = 1025 * 1025;

/// Standard deviations to allow for the detail that a probe leaves out.
const DETAIL_DEVIATIONS: f64 = 3.5;

/// One landscape, before any shaping.
#[derive(Clone)]
pub struct GeneratorPlan {
    params: GeneratorParams,
    world: World,
    guide: Option<Guide>,
    level: Level,
    /// The world's points from one pixel to the next.
    stretch: f64,
}

impl GeneratorPlan {
    /// `guide` is a picture, and perhaps how many levels it fixes.
    pub fn new(
        params: &GeneratorParams,
        size: Size,
        guide: Option<(&image::DynamicImage, Option<u32>)>,
        level: Level,
    ) -> Result<Self> {
        let world = World::new(params, size);
        if params.method == TerrainMethod::Fourier {
            fourier::check_size(&world)?;
        }
        let guide =
            guide.map(|(picture, levels)| Guide::new(picture, levels, &world, sign(params)));
        Ok(Self { params: params.clone(), world, guide, level, stretch: 1.0 })
    }

    pub fn stretched(self, stretch: f64) -> Self {
        Self { stretch, ..self }
    }

    /// The bytes that a generator takes however small the areas that it is asked for.
    pub fn memory(&self) -> usize {
        if self.params.method == TerrainMethod::Fourier { fourier::memory(&self.world) } else { 0 }
    }

    /// The landscape on a coarse grid, made on the CPU whatever the backend, so that all windows
    /// and backends agree on its range.
    pub fn probe(&self, context: Context) -> Result<HeightProbe> {
        let fits = |&levels: &u32| self.world.coarser(levels).size.rect().area() <= PROBE_POINTS;
        let dropped = (0..self.world.levels).find(fits).unwrap_or(self.world.levels - 1);
        let world = self.world.coarser(dropped);
        let heights =
            Generator::new(&Self { world, stretch: 1.0, ..self.clone() }, context.on_cpu())?
                .heights(world.size.rect().into(), context.cancel)?;

        let amplitudes = (world.levels..self.world.levels)
            .map(|level| libm::exp2(-self.params.hurst * f64::from(level)));
        let detail = match self.params.noise.is_constant() {
            true => 3.0 * amplitudes.sum::<f64>(),
            false => {
                DETAIL_DEVIATIONS
                    * amplitudes.map(|amplitude| amplitude * amplitude).sum::<f64>().sqrt()
            }
        };
        let refinement = libm::exp2(self.params.hurst.min(1.0) * f64::from(dropped));
        Ok(HeightProbe::new(
            world.size,
            heights,
            (detail * self.params.scale) as f32,
            refinement as f32,
        ))
    }
}

fn sign(params: &GeneratorParams) -> f64 {
    if params.noise == Noise::Down { -1.0 } else { 1.0 }
}

enum HostMethod {
    Lattice(Lattice),
    Fault(Faults),
    Patches(Patches),
    Octaves(Octaves),
    Fourier(Torus),
    Takagi(Mountain),
}

enum DeviceMethod {
    Lattice(Refiner),
    Fault(DeviceFaults),
    Patches(DevicePatches),
    Octaves(DeviceOctaves),
}

struct Device {
    gpu: Gpu,
    method: DeviceMethod,
    resampler: Option<Resampler>,
}

pub struct Generator {
    world: World,
    level: Level,
    /// The height of 1 in the integers.
    unit: f32,
    method: HostMethod,
    warp: Option<Warp>,
    device: Option<Mutex<Device>>,
}

impl Generator {
    pub fn new(plan: &GeneratorPlan, context: Context) -> Result<Self> {
        let gpu = context.gpu;
        let GeneratorPlan { params, world, level, .. } = plan;
        let method = match params.method {
            TerrainMethod::Fault => HostMethod::Fault(Faults::new(params, *world)),
            TerrainMethod::Patches => HostMethod::Patches(Patches::new(params, *world)),
            TerrainMethod::Fourier => HostMethod::Fourier(Torus::new(params, world, context)?),
            TerrainMethod::Takagi => HostMethod::Takagi(Mountain::new(params, *world)),
            method if method.is_folded() => HostMethod::Octaves(Octaves::new(params, *world)),
            _ => HostMethod::Lattice(Lattice::new(params, *world, plan.guide.clone())),
        };
        let device_method = match (gpu, &method) {
            (Some(gpu), HostMethod::Lattice(lattice)) => {
                Some(DeviceMethod::Lattice(Refiner::new(gpu, lattice)?))
            }
            (Some(gpu), HostMethod::Fault(_)) => Some(DeviceMethod::Fault(DeviceFaults::new(gpu)?)),
            (Some(gpu), HostMethod::Patches(patches)) => {
                Some(DeviceMethod::Patches(DevicePatches::new(gpu, patches)?))
            }
            (Some(gpu), HostMethod::Octaves(octaves)) => {
                Some(DeviceMethod::Octaves(DeviceOctaves::new(gpu, octaves)?))
            }
            // A torus is whole already, and tiles are only cut from it. Mount Takagi has no kernel.
            _ => None,
        };
        let device = gpu.zip(device_method).map(|(gpu, method)| {
            let resampler = world.is_resampled().then(|| Resampler::new(gpu)).transpose();
            resampler.map(|resampler| Device { gpu: gpu.clone(), method, resampler })
        });
        let unit = (sign(params) * params.scale * pow2(-(HEIGHT_BITS as i32))) as f32;
        Ok(Self {
            world: *world,
            level: *level,
            unit,
            method,
            warp: Warp::new(params, world, plan.stretch),
            device: device.transpose()?.map(Mutex::new),
        })
    }

    /// The heights of an area of the image, row by row.
    pub fn heights(&self, area: Area, cancel: &CancelToken) -> Result<Vec<f32>> {
        let mut heights = vec![0.0; area.points()];
        self.fill(area, &mut heights, cancel).map(|()| heights)
    }

    pub fn fill(&self, area: Area, heights: &mut [f32], cancel: &CancelToken) -> Result<()> {
        let Some(warp) = &self.warp else { return self.fill_points(area, heights, cancel) };
        let made = |area: Area| {
            let mut heights = vec![0.0; area.points()];
            self.fill_points(area, &mut heights, cancel).map(|()| heights)
        };
        let side = if self.device.is_some() { GPU_WARP_SIDE } else { CPU_WARP_SIDE };
        let strip = |(number, heights): (usize, &mut [f32])| {
            let strip = Area {
                y: area.y + number as i32 * side as i32,
                height: heights.len() as i32 / area.width,
                ..area
            };
            strip.tiles(Size::new(side, side)).try_for_each(|tile| {
                for (y, row) in
                    tile.rows().zip(warp.heights(tile, made)?.chunks(tile.width as usize))
                {
                    heights[strip.index_of(tile.x, y)..][..row.len()].copy_from_slice(row);
                }
                Ok(())
            })
        };
        match area.width as usize * side as usize {
            points if self.device.is_some() => {
                heights.chunks_mut(points).enumerate().try_for_each(strip)
            }
            points => heights.par_chunks_mut(points).enumerate().try_for_each(strip),
        }
    }

    fn fill_points(&self, area: Area, heights: &mut [f32], cancel: &CancelToken) -> Result<()> {
        let Some(device) = &self.device else {
            self.fill_on_cpu(area, heights, cancel);
            return cancel.check();
        };
        self.fill_on_device(&mut lock(device), area, heights, cancel)
    }

    /// How to get a tile of the image from the world's grid, if they differ.
    fn sampling(&self, tile: Area) -> Option<Sampling> {
        let (points, pixels) =
            self.world.period.zip(self.world.image_period).filter(|_| self.world.is_resampled())?;
        Some(Sampling::new(tile, false, |axis, pixel| {
            let (points, pixels) = (points[axis] as i32, pixels[axis] as i32);
            (
                pixel.div_euclid(pixels) * points,
                f64::from(pixel.rem_euclid(pixels)) * f64::from(points) / f64::from(pixels),
            )
        }))
    }

    fn fill_on_cpu(&self, area: Area, heights: &mut [f32], cancel: &CancelToken) {
        let strips =
            heights.par_chunks_mut(area.width as usize * CPU_TILE.height as usize).enumerate();
        strips.for_each_init(Spares::default, |spares, (strip, heights)| {
            let (y, height) =
                (area.y + strip as i32 * CPU_TILE.height as i32, heights.len() as i32 / area.width);
            let strip = Area { y, height, ..area };
            for tile in strip.tiles(CPU_TILE).take_while(|_| !cancel.is_cancelled()) {
                fearless_simd::dispatch!(self.level, _ => {
                    let is_done = match &self.method {
                        HostMethod::Lattice(lattice) if !self.world.is_resampled() => {
                            lattice::cpu::refine_by_rows(lattice, tile, spares, #[inline(always)] |y, row| {
                                let line = Area { y, height: 1, ..tile };
                                convert((row, line), (heights, strip), line, self.unit);
                            })
                        }
                        _ => false,
                    };
                    if !is_done {
                        let grid = self.tile_on_cpu(tile, spares);
                        convert((&grid.heights, grid.area), (heights, strip), tile, self.unit);
                        spares.keep(grid);
                    }
                });
            }
        });
    }

    #[inline(always)]
    fn tile_on_cpu(&self, tile: Area, spares: &mut Spares) -> Grid {
        let sampling = self.sampling(tile);
        let area = sampling.as_ref().map_or(tile, |sampling| sampling.source);
        let grid = match &self.method {
            HostMethod::Lattice(lattice) => lattice::cpu::refine(lattice, area, spares),
            HostMethod::Fault(faults) => faults.heights(area),
            HostMethod::Patches(patches) => patches.heights(area),
            HostMethod::Octaves(octaves) => octaves.heights(area),
            HostMethod::Fourier(torus) => torus.heights(area),
            HostMethod::Takagi(mountain) => mountain.heights(area),
        };
        sampling.map(|sampling| sampling.apply(&grid)).unwrap_or(grid)
    }

    /// Each tile is read back while the next is being made.
    fn fill_on_device(
        &self,
        device: &mut Device,
        area: Area,
        heights: &mut [f32],
        cancel: &CancelToken,
    ) -> Result<()> {
        let gpu = &device.gpu.clone();
        let mut finish = |(readback, held, tile): (Readback, Area, Area)| {
            readback.wait(|integers: &[i32]| {
                convert((integers, held), (heights, area), tile, self.unit)
            })
        };
        let mut awaited = None;
        for tile in area.tiles(self.device_tile(gpu, area)) {
            cancel.check()?;
            let (mut commands, sampling) = (Commands::new(gpu), self.sampling(tile));
            let source = sampling.as_ref().map_or(tile, |sampling| sampling.source);
            let mut grid = match (&mut device.method, &self.method) {
                (DeviceMethod::Lattice(refiner), HostMethod::Lattice(lattice)) => {
                    refiner.refine(&mut commands, lattice, source)?
                }
                (DeviceMethod::Fault(kernels), HostMethod::Fault(faults)) => {
                    kernels.heights(&mut commands, faults, source)?
                }
                (DeviceMethod::Patches(kernel), _) => kernel.heights(&mut commands, source)?,
                (DeviceMethod::Octaves(kernel), _) => kernel.heights(&mut commands, source)?,
                _ => unreachable!("a device's method is made from the host's"),
            };
            if let Some((sampling, resampler)) = sampling.zip(device.resampler.as_ref()) {
                grid = resampler.apply(&mut commands, &sampling, &grid)?;
            }
            let readback = commands.submit_and_read(&grid.buffer, 4 * grid.area.points())?;
            awaited.replace((readback, grid.area, tile)).map(&mut finish).transpose()?;
        }
        awaited.map_or(Ok(()), finish)
    }

    /// The largest tile whose lattice, with its halo, is within the device's limits.
    fn device_tile(&self, gpu: &Gpu, area: Area) -> Size {
        const HALO: usize = 16;
        let hexagons = matches!(&self.method, HostMethod::Lattice(lattice) if lattice.method == TerrainMethod::Hexagon);
        // Lattice points along a pixel's side, at the most; patches are just as slow.
        let denser = if hexagons || matches!(self.method, HostMethod::Patches(_)) { 4 } else { 1 }
            << usize::from(self.world.is_resampled());
        let points = (gpu.max_binding_bytes / 4).min(GPU_TILE_POINTS);
        let widest =
            (gpu.max_groups * GROUP_SIZE).min(points / (4 * HALO)).min(GPU_TILE_WIDTH + HALO);
        let width = (widest.saturating_sub(HALO) / denser).clamp(1, area.width as usize);
        let tallest = (points / (width * denser + HALO)).min(gpu.max_groups).min(GPU_TILE_WIDTH);
        Size::new(width as u32, (tallest.saturating_sub(HALO) / denser).max(1) as u32)
    }
}

/// Scales the integers of `tile` into the heights of a larger area.
#[inline(always)]
fn convert(
    (integers, held): (&[i32], Area),
    (heights, area): (&mut [f32], Area),
    tile: Area,
    unit: f32,
) {
    for y in tile.rows() {
        let from = &integers[held.index_of(tile.x, y)..][..tile.width as usize];
        for (height, &integer) in heights[area.index_of(tile.x, y)..].iter_mut().zip(from) {
            *height = integer as f32 * unit;
        }
    }
}
