//! A landscape in metres as a job.

use super::clipmap::{self, Clipmap};
use super::country::{Climate, Country};
use super::gpu::{DeviceTables, Viewer};
use super::placement::Scout;
use super::setting::{Tables, Weather};
use super::world::World;
use crate::colour::sample_positions;
use crate::error::Result;
use crate::families::landscape::camera::{Camera, Pose};
use crate::families::landscape::job::{Distances, band_of};
use crate::families::landscape::params::ViewParams;
use crate::family::capabilities::{Animation, FilmPosition, KeyframeFn};
use crate::family::{Context, Job, Pieces, Planned, Request, Source, TilingHints, Wants};
use crate::numeric::{Complex, Vec3, vec3};
use crate::raster::{Rect, Size, from_byte};
use std::sync::Arc;

/// The backends agree on colours to so many levels of 65,535, but for this share of the pixels, in which a ray
/// passes the edge of a leaf or a ridge.
const TOLERANCE: (u16, f64) = (from_byte(3), 0.01);

/// The least metres from the ground to a camera.
const CLEARANCE: f32 = 0.5;

/// A land that another family hands over, and how to look at it.
pub struct Outlook {
    pub country: Arc<dyn Country>,
    pub climate: &'static Climate,
    /// Degrees anticlockwise from the right of the map, and above the horizon.
    pub sun: [f64; 2],
    /// The metres from the ground to the camera.
    pub eye_height: Option<f32>,
    /// The clouds part for a camera at this x, y and heading, if not for its own.
    pub clearing: Option<[f64; 3]>,
    /// A slope that little of the land exceeds.
    pub steepness: f32,
    pub seed: u64,
}

struct NatureJob {
    view: ViewParams,
    size: Size,
    outlook: Outlook,
    tables: Arc<Tables>,
    pose: Pose,
}

/// Tables with all that they were made from, for a later plan to take over.
struct KeptTables {
    climate: &'static Climate,
    inputs: (Weather, ([f32; 2], f32), [Vec3; 8]),
    tables: Arc<Tables>,
}

/// What follows the rays.
enum Follower {
    Gpu(Viewer),
    Cpu(Box<World>),
}

pub fn plan_nature(
    view: &ViewParams,
    size: Size,
    outlook: Outlook,
    request: Request,
) -> Result<Planned> {
    let [turn, rise] = outlook.sun.map(Complex::from_degrees);
    let sun = vec3((turn.re * rise.re) as f32, (-turn.im * rise.re) as f32, rise.im as f32);
    let weather =
        Weather { sun, haze: view.haze as f32, cover: view.cover as f32, seed: outlook.seed };
    let start = view.path.first().filter(|_| view.placement.position.is_none());
    let pose = start.copied().unwrap_or_else(|| {
        Scout::new(&*outlook.country, sun, outlook.climate.ripples > 0.0).pose(
            &view.placement,
            outlook.eye_height,
            size,
        )
    });
    request.context.cancel.check()?;
    let [x, y, heading] =
        outlook.clearing.unwrap_or([pose.position[0], pose.position[1], pose.heading]);
    let (country, turn) = (&outlook.country, Complex::from_degrees(heading));
    let ahead = |sides: f64| {
        let side = f64::from(country.sides()[0].max(country.sides()[1]));
        let [x, y] = [x + turn.im * sides, y - turn.re * sides].map(|share| (share * side) as f32);
        vec3(x, y, country.height([x, y]))
    };
    let (climate, land) = (outlook.climate, (country.range(), outlook.steepness));
    let sunny = [0.0, 0.0, 0.0, 0.02, 0.05, 0.1, 0.17, 0.3].map(ahead);
    let inputs = (weather, land, sunny);
    let tables = match request.earlier_scenery::<KeptTables>() {
        Some(kept) if std::ptr::eq(kept.climate, climate) && kept.inputs == inputs => {
            Arc::clone(&kept.tables)
        }
        _ => Arc::new(Tables::new(climate, weather, land, &sunny)),
    };
    let kept = KeptTables { climate, inputs, tables: Arc::clone(&tables) };
    let job = Arc::new(NatureJob { view: view.clone(), size, outlook, tables, pose });
    let lowest = job.eye(pose.at_sea_level())[2] - f64::from(land.0[0]);
    Ok(Planned {
        picture_tolerance: Some(TOLERANCE),
        scenery: Some(Arc::new(kept)),
        camera: Some((pose.to_array(), lowest / f64::from(job.side()))),
        comparison: Some(Arc::new(Distances)),
        animation: Some(job.clone()),
        ..Planned::new(job)
    })
}

impl NatureJob {
    fn side(&self) -> f32 {
        self.outlook.country.sides()[0].max(self.outlook.country.sides()[1])
    }

    /// In metres from the map's corner. A camera that would be under the ground is lifted above it.
    fn eye(&self, pose: Pose) -> [f64; 3] {
        let (country, [x, y, z]) =
            (&self.outlook.country, pose.position.map(|share| share * f64::from(self.side())));
        let level = libm::log2f(country.spacing() / 0.1).clamp(0.0, 14.0) as i32;
        let [column, row] =
            [x, y].map(|at| at / f64::from(country.spacing()) * f64::from(1 << level));
        let (sites, [across, down]) = (
            country.sites(level, [column, row].map(|at| at.floor() as i32), Size::new(2, 2)),
            [column, row].map(|at| (at - at.floor()) as f32),
        );
        let ground =
            sites[0].mix(sites[1], across).mix(sites[2].mix(sites[3], across), down).height;
        let z = self
            .outlook
            .eye_height
            .map_or((country.range()[0] + z as f32).max(ground + CLEARANCE), |height| {
                ground + height
            });
        [x, y, z.into()]
    }

    /// Without a path, it moves ahead and rises clear of the ground.
    fn pose_in_flight(&self, share: f64) -> Pose {
        let ([shore, top], side) = (self.outlook.country.range(), self.side());
        match (self.view.path.as_slice(), self.outlook.eye_height) {
            ([], Some(height)) => Pose::along(
                &self.pose.way_ahead(0.0, f64::from(40.0 * height / side).min(1.0)),
                share,
            ),
            ([], None) => {
                Pose::along(&self.pose.way_ahead(f64::from((top - shore) / side), 1.0), share)
            }
            (path, _) => Pose::along(path, share),
        }
    }

    fn device_tables(&self, context: Context) -> Result<Option<Arc<DeviceTables>>> {
        context.gpu.map(|gpu| DeviceTables::new(gpu, &self.tables).map(Arc::new)).transpose()
    }

    fn source_at(
        &self,
        pose: Pose,
        device: Option<Arc<DeviceTables>>,
        wants: Wants,
        context: Context,
    ) -> Result<Box<dyn Source>> {
        let (eye, side, count) = (self.eye(pose), self.side(), self.view.samples());
        let camera = Camera::at(
            vec3(0.0, 0.0, eye[2] as f32),
            pose,
            self.view.placement.field_of_view,
            self.size,
        );
        let clipmap = Clipmap::new(
            &*self.outlook.country,
            (eye, &camera),
            self.tables.setting.sun,
            context.cancel,
        )?;
        let setting = self.tables.setting_at(eye, camera.across.length(), &clipmap);
        let follower = match device {
            Some(device) => Follower::Gpu(Viewer::new(device, &setting, &clipmap)?),
            None => Follower::Cpu(Box::new(World {
                setting,
                tables: Arc::clone(&self.tables),
                clipmap,
            })),
        };
        let mut samples = Vec::from_iter(
            sample_positions(count).filter(|_| wants.image).map(|at| (at, 1.0 / count as f32)),
        );
        // The distance is that of the last sample.
        samples.extend(wants.field.then_some(([0.0; 2], 0.0)));
        Ok(Box::new(move |rect: Rect, context: Context| {
            let seen = match &follower {
                Follower::Gpu(viewer) => viewer.view(&camera, rect, &samples, context.cancel),
                Follower::Cpu(world) => world.view(&camera, rect, &samples, context),
            }?;
            Ok(band_of(rect, &seen, side, wants, context))
        }))
    }
}

impl Job for NatureJob {
    fn tiling(&self, on_gpu: bool, _: Wants) -> TilingHints {
        let pieces = if on_gpu {
            Pieces::Paced { most: 1 << 20 }
        } else {
            Pieces::Parallel(Size::new(64, 64))
        };
        TilingHints {
            held_bytes: clipmap::MAX_BYTES.min(200 * self.size.rect().area()),
            ..TilingHints::new(pieces, 16)
        }
    }

    fn source(self: Arc<Self>, context: Context, wants: Wants) -> Result<Box<dyn Source>> {
        self.source_at(self.pose, self.device_tables(context)?, wants, context)
    }
}

impl Animation for NatureJob {
    fn keyframes(self: Arc<Self>, _: f64, context: Context) -> Result<KeyframeFn> {
        let device = self.device_tables(context)?;
        Ok(Box::new(move |FilmPosition { share, .. }, context| {
            self.source_at(
                self.pose_in_flight(share),
                device.clone().filter(|_| context.gpu.is_some()),
                Wants::PICTURE,
                context,
            )
        }))
    }
}
