//! A view in three dimensions, of terrain or of escape times, as a job.

use super::escape::EscapeJob;
use super::job::{Appetite, Pieces};
use super::terrain::TerrainJob;
use super::{Dispute, Job, Renderer, Source, Wants};
use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::landscape::gpu::Viewer;
use crate::landscape::{
    Camera, Framing, Land, Look, MAX_SIDE, Pose, RAMP_COLOURS, SKY_SIDE, Seen, Stage, visible_wires,
};
use crate::math::simd::Level;
use crate::math::srgb::encode;
use crate::math::{Band, Drawing, Field, Image, Rect, Size, Values, from_byte};
use crate::paint::{Ramp, sample_positions};
use crate::scene::{Family, Projection, Scene, ViewScene, read_image};
use crate::store::Checkpoint;
use crate::terrain::{Generator, Method, Plan};
use std::path::Path;

const WIREFRAME_LEVELS: u32 = 6;

/// The most that the ground is above the sea, in sides of the land.
const PEAK: f32 = 0.16;
const WIREFRAME_PEAK: f32 = 0.22;

/// The most cells whose wires are written as lines.
const MAX_DRAWN_CELLS: usize = 1 << 20;

/// The backends agree on distances to this share, and on colours to so many levels of 65,535. Rays
/// that graze an edge may go either way, so a small share of pixels need not.
const DISTANCE_TOLERANCE: f64 = 1e-3;
const COLOUR_TOLERANCE: u16 = from_byte(3);
const GRAZING_SHARE: f64 = 0.002;

pub struct LandscapeJob {
    scene: Scene,
    view: ViewScene,
    /// Not lit yet, as each backend does that itself.
    stage: Stage,
    pose: Pose,
    level: Level,
}

/// A stage that one backend has lit.
pub struct Lit {
    stage: Stage,
    viewer: Option<Viewer>,
}

impl LandscapeJob {
    pub fn new(
        renderer: &Renderer,
        scene: &Scene,
        view: &ViewScene,
        checkpoint: Option<&Checkpoint>,
    ) -> Result<Self> {
        let wireframe = view.projection == Projection::Wireframe;
        let levels = view.levels.or(wireframe.then_some(WIREFRAME_LEVELS));
        let grid = view.grid_size(scene.is_terrain());
        renderer.check_memory(Stage::BYTES_A_POINT * grid.rect().area(), "a view of this grid")?;
        let picture = view.texture.as_deref().map(texture).transpose()?;
        let (mut planned, flat) = (scene.clone(), scene.seen_from_above());

        let (mut land, light_angle, seed, ramp, overview) =
            match (&flat.family, &mut planned.family) {
                (Family::Terrain(terrain), _) => {
                    let mut flat = flat.clone();
                    // These methods move old points too, so fewer levels are not a part of more.
                    let moves_points = matches!(
                        terrain.params.method,
                        Method::Additions | Method::SquareSquare | Method::Hexagon
                    );
                    if let Some(levels) =
                        levels.filter(|_| moves_points && terrain.erosion.steps == 0)
                    {
                        flat.frame.size = coarser(grid, levels.max(1)).0;
                    }
                    let peak = if wireframe { WIREFRAME_PEAK } else { PEAK };
                    let land = TerrainJob::new(renderer, &flat, terrain)?
                        .land(renderer.gpu.as_ref(), peak)?;
                    (
                        land,
                        terrain.light_angle,
                        terrain.params.seed,
                        terrain.palette.as_ref().map(Ramp::new),
                        terrain.shaping.island,
                    )
                }
                (Family::Escape(escape), Family::Escape(kept)) => {
                    let job = EscapeJob::new(renderer, &flat, escape, checkpoint)?;
                    (kept.params.iterations, planned.warnings) =
                        (job.scene().iterations(), job.scene().warnings.clone());
                    (job.relief(), escape.style.light_angle, 0, None, true)
                }
                _ => return Err(Error::input("view: this fractal is not a height field")),
            };
        if let Some(levels) = levels {
            land = thinned(&land, levels);
        }
        land.heights.iter_mut().for_each(|height| *height *= view.exaggeration as f32);
        let colours = |ramp: Ramp| {
            std::array::from_fn(|at| {
                ramp.at(at as f32 / (RAMP_COLOURS - 1) as f32).map(|light| 0.7 * light)
            })
        };
        let look = Look {
            sun: [light_angle, view.sun_height],
            // An overview is from far off, and would be lost in the air.
            haze: view.haze as f32 * if overview { 0.25 } else { 1.0 },
            cloud_cover: view.cover as f32,
            sky: if wireframe { Vec::new() } else { sky(seed, renderer.level)? },
            tiles: view.tiles,
            has_snow: scene.is_terrain(),
            ramp: ramp.map(colours),
            picture,
            wireframe,
        };
        let stage = Stage::new(&land, &look);
        let framing =
            Framing { overview: (overview || wireframe) && view.tiles == 1, ..view.framing };
        let start = view.path.first().filter(|_| framing.position.is_none());
        let pose = start.copied().unwrap_or_else(|| framing.pose(&stage, scene.frame.size));
        Ok(Self { scene: planned, view: view.clone(), stage, pose, level: renderer.level })
    }

    fn camera(&self, pose: Pose) -> Camera {
        Camera::new(&self.stage, pose, self.view.framing.field_of_view, self.scene.frame.size)
    }

    pub fn lit(&self, gpu: Option<&Gpu>) -> Result<Lit> {
        let mut stage = self.stage.clone();
        match gpu {
            _ if self.view.projection == Projection::Wireframe => {}
            Some(gpu) => stage.light_on_gpu(gpu)?,
            None => stage.light_on_cpu(self.level),
        }
        Ok(Lit { viewer: gpu.map(|gpu| Viewer::new(gpu, &stage)).transpose()?, stage })
    }

    pub fn band(&self, lit: &Lit, pose: Pose, rect: Rect, wants: Wants) -> Result<Band> {
        let (camera, count) = (self.camera(pose), self.view.samples());
        let mut samples: Vec<_> = sample_positions(count)
            .filter(|_| wants.image)
            .map(|at| (at, 1.0 / count as f32))
            .collect();
        // The distance is that of the last sample.
        samples.extend(wants.field.then_some(([0.0; 2], 0.0)));
        let seen: Vec<Seen> = match &lit.viewer {
            Some(viewer) => viewer.view(&camera, rect, &samples)?,
            None => lit.stage.view_on_cpu(&camera, rect, &samples, self.level),
        };
        let distance =
            |&[.., cells]: &Seen| if cells < 1e29 { cells / lit.stage.side() } else { 0.0 };
        let picture = || {
            let samples =
                seen.iter().flat_map(|seen| &seen[..3]).map(|&light| encode(light)).collect();
            Image { size: rect.size(), channels: 3, samples }
        };
        let values = wants.field.then(|| Values::Heights(seen.iter().map(distance).collect()));
        Ok(Band::new(rect, values, wants.image.then(picture)))
    }

    /// The camera `share` of the way through a flight. Without a path, it rises and moves ahead.
    pub fn pose_in_flight(&self, share: f64) -> Pose {
        match self.view.path.as_slice() {
            [] => Pose::along(&self.stage.way_ahead(self.pose), share),
            path => Pose::along(path, share),
        }
    }
}

fn texture(path: &Path) -> Result<image::RgbImage> {
    let picture = read_image(path)?;
    let is_too_large = picture.width().max(picture.height()) > MAX_SIDE;
    Ok(if is_too_large { picture.thumbnail(MAX_SIDE, MAX_SIDE) } else { picture }.into_rgb8())
}

fn sky(seed: u64, level: Level) -> Result<Vec<f32>> {
    let (mut params, size) = (crate::scene::cloud_params(), Size::new(SKY_SIDE, SKY_SIDE));
    params.seed = !seed;
    Generator::new(&Plan::new(&params, size, None, level)?, None)?.heights(size.rect().into())
}

/// The points that are left of a grid at 2^levels cells a side, and how far apart they are in it.
fn coarser(grid: Size, levels: u32) -> (Size, u32) {
    let all = (grid.width.max(grid.height) - 1).next_power_of_two().ilog2();
    let stride = 1 << all.saturating_sub(levels);
    (
        Size::new((grid.width - 1).div_ceil(stride) + 1, (grid.height - 1).div_ceil(stride) + 1),
        stride,
    )
}

fn thinned(land: &Land, levels: u32) -> Land {
    let ((size, stride), whole) = (coarser(land.size, levels), land.size.rect());
    let source = |(x, y): (u32, u32)| {
        whole.index_of((x * stride).min(whole.width - 1), (y * stride).min(whole.height - 1))
    };
    let heights = (0..size.rect().area())
        .map(|index| land.heights[source(size.rect().pixel_at(index))])
        .collect();
    Land { size, heights, water: land.water.clone().filter(|_| stride == 1), wraps: land.wraps }
}

impl Job for LandscapeJob {
    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn drawing(&self) -> Result<Option<Drawing>> {
        if self.stage.cells() > MAX_DRAWN_CELLS {
            return Err(Error::input(format!(
                "an SVG is limited to {MAX_DRAWN_CELLS} cells; lower --levels or --tile"
            )));
        }
        Ok(Some(visible_wires(&self.stage, &self.camera(self.pose))))
    }

    fn appetite(&self, on_gpu: bool, _: Wants) -> Appetite {
        let pieces = if on_gpu {
            Pieces::Paced { most: 1 << 20 }
        } else {
            Pieces::Parallel(Size::new(64, 64))
        };
        Appetite {
            held_bytes: Stage::BYTES_A_POINT * self.stage.cells() / self.view.tiles.pow(2) as usize,
            ..Appetite::new(pieces, size_of::<Seen>())
        }
    }

    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>> {
        let lit = self.lit(gpu)?;
        Ok(Box::new(move |rect| self.band(&lit, self.pose, rect, wants)))
    }

    fn dispute(&self, fields: [&Field; 2], index: usize) -> Option<Dispute> {
        let [cpu, gpu] = fields.map(|field| field.value(index));
        ((cpu - gpu).abs() > DISTANCE_TOLERANCE * cpu.max(gpu) || gpu.is_nan())
            .then_some(Dispute { suspicion: 1.0 })
    }

    fn picture_tolerance(&self) -> Option<(u16, f64)> {
        Some((COLOUR_TOLERANCE, GRAZING_SHARE))
    }
}
