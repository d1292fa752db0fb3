//! A view in three dimensions as a job.

use super::camera::{Camera, Pose};
use super::floor_plan::TriangularMesh;
use super::gpu::Viewer;
use super::land::Land;
use super::params::{DEFAULT_VIEW, ViewParams};
use super::placement::Placement;
use super::scenery::{Look, MAX_SIDE, RAMP_COLOURS, SKY_SIDE, Scenery};
use super::view::Seen;
use super::wires::visible_wires;
use crate::colour::{Canvas, Ramp, sample_positions};
use crate::error::{Error, Result};
use crate::family::capabilities::{
    Animation, Comparison, FilmPosition, KeyframeFn, LineWork, Mismatch,
};
use crate::family::{Context, Job, Pieces, Planned, Source, TilingHints, Wants};
use crate::gpu::Gpu;
use crate::io::read_image;
use crate::methods::spectral::{Waves, synthesise};
use crate::numeric::noise::HEIGHT_BITS;
use crate::numeric::pow2;
use crate::raster::{Band, Drawing, Field, Rect, Size, Values, from_byte};
use crate::sync::lock;
use std::path::Path;
use std::sync::{Arc, Mutex};

const WIREFRAME_LEVELS: u32 = 6;

/// The sky is spectral noise with this Hurst exponent. Its heights only count relative to each other.
const SKY_HURST: f64 = 0.55;
const SKY_SCALE: f64 = 100.0;

/// The most cells whose wires are written as lines.
const MAX_DRAWN_CELLS: usize = 1 << 20;

/// The backends agree on distances to this share, and on colours to so many levels of 65,535. Rays
/// that graze an edge may go either way, so a small share of pixels need not.
const DISTANCE_TOLERANCE: f64 = 1e-3;
const COLOUR_TOLERANCE: u16 = from_byte(3);
const GRAZING_SHARE: f64 = 0.002;

/// A height field that another family hands over, and how to light and colour it.
pub struct LandSubject {
    pub land: Land,
    /// Degrees anticlockwise from the right of the map.
    pub light_angle: f64,
    /// Of the sky.
    pub seed: u64,
    /// Colours from the shore to the peaks, in place of natural ones.
    pub ramp: Option<Ramp>,
    /// It stands in a sea, and is to be seen from outside.
    pub is_island: bool,
    pub has_snow: bool,
}

/// A land that is ready for any camera.
pub struct PreparedLand {
    /// Not lit yet, as each backend does that itself.
    scenery: Scenery,
    is_island: bool,
    /// For each backend that has lit it, which is the CPU if it has no device.
    lit: Mutex<Vec<(Option<Gpu>, Arc<Lit>)>>,
}

struct LandscapeJob {
    view: ViewParams,
    size: Size,
    land: Arc<PreparedLand>,
    pose: Pose,
}

/// Scenery that one backend has lit.
struct Lit {
    scenery: Scenery,
    viewer: Option<Viewer>,
}

impl ViewParams {
    /// The levels of subdivision that the camera sees, if not all.
    pub fn levels_seen(&self) -> Option<u32> {
        self.levels.or(self.is_wireframe().then_some(WIREFRAME_LEVELS))
    }
}

/// The part of preparing a land that can fail before the land is made, which may take long. Nothing that
/// [`ViewParams::without_camera`] drops has a part in it.
pub struct LandBuilder<'a> {
    view: &'a ViewParams,
    picture: Option<image::RgbImage>,
    context: Context<'a>,
}

impl<'a> LandBuilder<'a> {
    /// For a land of at most `grid` points.
    pub fn new(view: &'a ViewParams, grid: Size, context: Context<'a>) -> Result<Self> {
        context.memory.check(Scenery::BYTES_A_POINT * grid.rect().area(), "a view of this grid")?;
        Ok(Self { view, picture: view.texture.as_deref().map(texture).transpose()?, context })
    }

    pub fn build(self, subject: LandSubject) -> Result<Arc<PreparedLand>> {
        let Self { view, picture, context } = self;
        let LandSubject { mut land, light_angle, seed, ramp, is_island, has_snow } = subject;
        let wireframe = view.is_wireframe();
        let levels = view.levels_seen();
        let mesh = levels
            .filter(|_| wireframe)
            .and_then(|levels| TriangularMesh::new(view.floor_plan, land.size, levels));
        if let Some(mesh) = &mesh {
            land = mesh.sample(&land);
        } else if let Some(levels) = levels {
            land = thinned(&land, levels);
        }
        if wireframe && is_island {
            land.flatten_sea();
        }
        land.heights.iter_mut().for_each(|height| *height *= view.exaggeration as f32);
        // Sunlight would bleach a palette at its full strength.
        let strength = if wireframe { 1.0 } else { 0.7 };
        let colours = |ramp: Ramp| {
            std::array::from_fn(|at| {
                ramp.at(at as f32 / (RAMP_COLOURS - 1) as f32).map(|light| strength * light)
            })
        };
        let look = Look {
            sun: [light_angle, if wireframe { DEFAULT_VIEW.sun_height } else { view.sun_height }],
            // An island is seen from far off, and would be lost in the air.
            haze: view.haze as f32 * if is_island { 0.25 } else { 1.0 },
            cloud_cover: view.cover as f32,
            sky: if wireframe { Vec::new() } else { sky(seed, context)? },
            tiles: view.tiles,
            has_snow,
            ramp: ramp.map(colours),
            picture,
            wireframe,
            mesh,
        };
        context.cancel.check()?;
        let scenery = Scenery::new(&land, &look);
        context.cancel.check()?;
        Ok(Arc::new(PreparedLand { scenery, is_island, lit: Mutex::default() }))
    }
}

pub fn plan_view(view: &ViewParams, size: Size, land: &Arc<PreparedLand>) -> Planned {
    let placement = Placement {
        overview: (land.is_island || view.is_wireframe()) && view.tiles == 1,
        is_whole: view.placement.is_whole || view.is_wireframe(),
        ..view.placement
    };
    let start = view.path.first().filter(|_| placement.position.is_none());
    let pose = start.copied().unwrap_or_else(|| placement.pose(&land.scenery, size));
    let job = Arc::new(LandscapeJob { view: view.clone(), size, land: Arc::clone(land), pose });
    let lowest = job.camera(pose.at_sea_level()).eye;
    Planned {
        picture_tolerance: Some((COLOUR_TOLERANCE, GRAZING_SHARE)),
        camera: Some((pose.to_array(), f64::from(lowest.z / land.scenery.side()))),
        comparison: Some(Arc::new(Distances)),
        line_work: Some(job.clone()),
        animation: Some(job.clone()),
        ..Planned::new(job)
    }
}

impl PreparedLand {
    fn lit(&self, context: Context) -> Result<Arc<Lit>> {
        if let Some((_, lit)) = lock(&self.lit).iter().find(|(gpu, _)| gpu.as_ref() == context.gpu)
        {
            return Ok(Arc::clone(lit));
        }
        let mut scenery = self.scenery.clone();
        match context.gpu {
            _ if scenery.wireframe => {}
            Some(gpu) => scenery.light_on_gpu(gpu, context.cancel)?,
            None => scenery.light_on_cpu(context)?,
        }
        let gpu = context.gpu.filter(|_| scenery.has_shader());
        let viewer = gpu.map(|gpu| Viewer::new(gpu, &scenery)).transpose()?;
        let lit = Arc::new(Lit { viewer, scenery });
        lock(&self.lit).push((context.gpu.cloned(), Arc::clone(&lit)));
        Ok(lit)
    }
}

impl LandscapeJob {
    fn camera(&self, pose: Pose) -> Camera {
        Camera::new(&self.land.scenery, pose, self.view.placement.field_of_view, self.size)
    }

    fn band(
        &self,
        lit: &Lit,
        pose: Pose,
        rect: Rect,
        wants: Wants,
        context: Context,
    ) -> Result<Band> {
        let (camera, count) = (self.camera(pose), self.view.samples());
        let mut samples: Vec<_> = sample_positions(count)
            .filter(|_| wants.image)
            .map(|at| (at, 1.0 / count as f32))
            .collect();
        // The distance is that of the last sample.
        samples.extend(wants.field.then_some(([0.0; 2], 0.0)));
        let seen: Vec<Seen> = match &lit.viewer {
            Some(viewer) => viewer.view(&camera, rect, &samples, context.cancel)?,
            None => lit.scenery.view_on_cpu(&camera, rect, &samples, context)?,
        };
        Ok(band_of(rect, &seen, lit.scenery.side(), wants, context))
    }

    /// The camera `share` of the way through a flight. Without a path, it rises and moves ahead.
    fn pose_in_flight(&self, share: f64) -> Pose {
        match self.view.path.as_slice() {
            [] => Pose::along(
                &self.pose.way_ahead(
                    f64::from(self.land.scenery.setting.top / self.land.scenery.side()),
                    1.0,
                ),
                share,
            ),
            path => Pose::along(path, share),
        }
    }
}

/// Its distances are in sides of the land.
pub fn band_of(rect: Rect, seen: &[Seen], side: f32, wants: Wants, context: Context) -> Band {
    let distance = |&[.., distance]: &Seen| if distance < 1e29 { distance / side } else { 0.0 };
    let picture = || {
        let light = seen.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
        Canvas::of(rect.size(), context.level, light).finish()
    };
    let values = wants.field.then(|| Values::Heights(seen.iter().map(distance).collect()));
    Band::new(rect, values, wants.image.then(picture))
}

fn texture(path: &Path) -> Result<image::RgbImage> {
    let picture = read_image(path)?;
    let is_too_large = picture.width().max(picture.height()) > MAX_SIDE;
    Ok(if is_too_large { picture.thumbnail(MAX_SIDE, MAX_SIDE) } else { picture }.into_rgb8())
}

fn sky(seed: u64, context: Context) -> Result<Vec<f32>> {
    let waves = Waves { hurst: SKY_HURST, anisotropy: 1.0, angle: 0.0, seed: !seed };
    let unit = (SKY_SCALE * pow2(-(HEIGHT_BITS as i32))) as f32;
    let heights = synthesise(&waves, [SKY_SIDE; 2], 1.0, context.on_cpu())?;
    Ok(heights.into_iter().map(|height| height as f32 * unit).collect())
}

/// The points that are left of a grid at 2^levels cells a side, and how far apart they are in it.
pub fn coarser(grid: Size, levels: u32) -> (Size, u32) {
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
    fn tiling(&self, on_gpu: bool, _: Wants) -> TilingHints {
        let pieces = if on_gpu {
            Pieces::Paced { most: 1 << 20 }
        } else {
            Pieces::Parallel(Size::new(64, 64))
        };
        TilingHints {
            held_bytes: Scenery::BYTES_A_POINT * self.land.scenery.cells()
                / self.view.tiles.pow(2) as usize,
            ..TilingHints::new(pieces, size_of::<Seen>())
        }
    }

    fn source(self: Arc<Self>, context: Context, wants: Wants) -> Result<Box<dyn Source>> {
        let lit = self.land.lit(context)?;
        Ok(Box::new(move |rect: Rect, context: Context| {
            self.band(&lit, self.pose, rect, wants, context)
        }))
    }
}

impl LineWork for LandscapeJob {
    fn drawing(&self, context: Context) -> Result<Drawing> {
        if self.land.scenery.cells() > MAX_DRAWN_CELLS {
            return Err(Error::input(format!(
                "an SVG is limited to {MAX_DRAWN_CELLS} cells; lower `levels` or `tile`"
            )));
        }
        visible_wires(&self.land.scenery, &self.camera(self.pose), context.cancel)
    }
}

pub struct Distances;

impl Comparison for Distances {
    fn mismatch(&self, fields: [&Field; 2], index: usize, _: Context) -> Option<Mismatch> {
        let [cpu, gpu] = fields.map(|field| field.value(index));
        ((cpu - gpu).abs() > DISTANCE_TOLERANCE * cpu.max(gpu) || gpu.is_nan())
            .then_some(Mismatch::CERTAIN)
    }
}

impl Animation for LandscapeJob {
    fn keyframes(self: Arc<Self>, _: f64, context: Context) -> Result<KeyframeFn> {
        let lit = self.land.lit(context)?;
        Ok(Box::new(move |FilmPosition { share, .. }, _| {
            let (job, lit, pose) =
                (Arc::clone(&self), Arc::clone(&lit), self.pose_in_flight(share));
            Ok(Box::new(move |rect: Rect, context: Context| {
                job.band(&lit, pose, rect, Wants::PICTURE, context)
            }))
        }))
    }
}
