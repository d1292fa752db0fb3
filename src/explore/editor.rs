//! The scene of a tab, and the edits that change it. An edit that fails changes nothing.

use super::camera::{self, Placing, PlannedCamera};
use super::requests::{Edit, checked_size};
use super::scenes::{julia_at, read_scene, resized, steering, with_key};
use super::shared::Shared;
use crate::error::{Error, Result};
use crate::families::escape::EscapeParams;
use crate::family::Scene;
use crate::family::steering::{Parallelogram, ViewMove};
use crate::io::canonical;
use crate::raster::Size;
use std::ops::RangeInclusive;

/// The most pixels of the page's picture along a side and in all, which is a 4K screen.
const MAX_PICTURE: (u32, usize) = (8192, 3840 * 2160);

const SCALES: RangeInclusive<f64> = 1e-100..=1e100;

/// The keys that say where a view is, in any family.
const VIEW_KEYS: &[&str] = &[
    "re",
    "im",
    "zoom",
    "rotate",
    "stretch",
    "stretch-angle",
    "iterations",
    "bounds",
    "centre",
    "span",
];

/// The octaves of zoom for which the iteration limit of a file holds.
const FILE_LIMIT_OCTAVES: f64 = 2.0;

/// What any edit but a move counts for in [`Editor::travel`].
const FAR: f64 = 1e3;

pub struct Editor<'a> {
    pub scene: Scene,
    /// How much the view has changed in all, in octaves of zoom and heights of the picture.
    pub travel: f64,
    pub camera: PlannedCamera,
    shared: &'a Shared,
    /// That of the page's picture, once it has said.
    size: Option<Size>,
    /// The octaves zoomed since the scene was opened, or `None` once its iteration limit has been typed.
    depth: Option<f64>,
    before_drag: Option<Scene>,
}

impl<'a> Editor<'a> {
    pub fn new(shared: &'a Shared) -> Self {
        let (scene, camera) = (shared.settings.scene.clone(), PlannedCamera::default());
        Self { scene, travel: 0.0, camera, shared, size: None, depth: Some(0.0), before_drag: None }
    }

    pub fn has_size(&self) -> bool {
        self.size.is_some()
    }

    /// Gives what the user should be told, such as the warnings of a file.
    pub fn apply(&mut self, edit: Edit) -> Result<Vec<String>> {
        let (shared, mut scene) = (self.shared, self.scene.clone());
        let (mut size, mut depth, mut travel) = (self.size, self.depth, FAR);
        let keeps_land = matches!(edit, Edit::Camera { .. } | Edit::Waypoint);
        match edit {
            Edit::Open { scene: text } => (scene, depth) = (read_scene(&text, shared)?, Some(0.0)),
            Edit::Resize { size: sides } => {
                size = Some(checked_size(sides, MAX_PICTURE, "the picture")?)
            }
            Edit::Set { key, value } => {
                scene = with_key(&scene, &key, &value, shared)?;
                depth = depth.filter(|_| canonical(&key) != "iterations");
            }
            Edit::Unset { key } => scene = scene.without(&[&canonical(&key)], shared.files())?,
            Edit::Move { centre, scale, turn } => {
                if !SCALES.contains(&scale) || turn.abs() > 360.0 {
                    return Err(Error::input("that is too large a move"));
                }
                let step = ViewMove { centre: centre.0, scale, turn };
                steering(&mut scene)?.move_view(self.scene.frame.size, step)?;
                travel = libm::log2(scale).abs() + centre.0.abs();
                depth = depth.map(|depth| depth + libm::log2(scale));
                let is_far = depth.is_some_and(|depth| depth.abs() > FILE_LIMIT_OCTAVES);
                if is_far && scene.params.iteration_limit().is_some() {
                    scene = scene.with("iterations", "auto")?;
                    scene.warnings.push(
                        "the iteration limit now follows the view; type one to hold it".into(),
                    );
                }
            }
            Edit::Home if camera::has_camera(&scene) => {
                scene = scene.without(camera::KEYS, shared.files())?
            }
            Edit::Home => scene = scene.without(VIEW_KEYS, shared.files())?,
            Edit::Camera { by } => scene = self.camera.moved(scene, by)?,
            Edit::Waypoint => scene = self.camera.recorded(scene)?,
            Edit::MoveMap { index, begins, change: [across, down, corner] } => {
                scene = self.before_drag.take().filter(|_| !begins).unwrap_or(scene);
                let size = scene.frame.size;
                steering(&mut scene)?.realise(size);
                self.before_drag = Some(scene.clone());
                let change = Parallelogram { sides: [across.0, down.0], corner: corner.0 };
                steering(&mut scene)?.move_map(size, index, change)?;
            }
            Edit::Julia { at } => {
                let refusal = || Error::input("only a point of the plane of c has a Julia set");
                scene = julia_at(&scene, at.0).ok_or_else(refusal)?;
            }
        }
        let warnings = std::mem::take(&mut scene.warnings);
        self.scene = match size {
            Some(size) => fitted(scene, size)?,
            None => scene,
        };
        (self.size, self.depth, self.travel) = (size, depth, self.travel + travel);
        if !keeps_land {
            self.camera.set(Placing::default());
        }
        Ok(warnings)
    }
}

/// At the size of the page, unless its method cannot have that size and can have its own.
fn fitted(scene: Scene, size: Size) -> Result<Scene> {
    let scene = resized(&scene, size).or_else(|error| {
        let own = checked_size(scene.size().into(), MAX_PICTURE, "the picture");
        own.and_then(|own| resized(&scene, own)).map_err(|_| error)
    })?;
    match scene
        .params::<EscapeParams>()
        .is_some_and(|params| params.crops_its_set(scene.frame.size))
    {
        true => scene.with("zoom", "fit"),
        false => Ok(scene),
    }
}
