//! The camera of a landscape, through its keys.

use crate::error::{Error, Result};
use crate::families::landscape::Pose;
use crate::families::landscape::steering::CameraMove;
use crate::family::capabilities::Motion;
use crate::family::steering::readable;
use crate::family::{Scene, listed};
use crate::render::Plan;
use crate::sync::lock;
use std::sync::{Arc, Mutex};

/// Those that place it.
pub const KEYS: &[&str] = &["position", "heading", "pitch", "clearing"];

/// The most degrees or sides of the land in one move.
const LARGEST_MOVE: f64 = 1e3;

pub fn has_camera(scene: &Scene) -> bool {
    matches!(scene.params.motion(), Some(Motion::Flight))
}

fn value_of(scene: &Scene, key: &str) -> Option<toml::Value> {
    scene.entries().find(|(name, _)| *name == key).map(|(_, value)| value)
}

fn stated_pose(scene: &Scene) -> Option<Pose> {
    let [heading, pitch] = ["heading", "pitch"].map(|key| value_of(scene, key)?.as_float());
    Some(Pose::new(value_of(scene, "position")?.try_into().ok()?, heading?, pitch?))
}

/// With the camera moved from one pose to another, under the clouds that it had.
pub fn placed(mut scene: Scene, [from, to]: [Pose; 2]) -> Result<Scene> {
    let has_clouds = scene.kind.has_key("clearing")
        && scene.idle_keys().iter().all(|(key, _)| *key != "clearing");
    if has_clouds && value_of(&scene, "clearing").is_none() {
        scene = scene
            .with("clearing", listed(&[from.position[0], from.position[1], from.heading], ","))?;
    }
    scene
        .with("position", listed(&to.position, ","))?
        .with("heading", to.heading)?
        .with("pitch", to.pitch)
}

/// What planning has found out about the camera of a tab's scene.
#[derive(Clone, Copy, Default)]
pub struct Placing {
    pub pose: Option<Pose>,
    /// The least height that it could have where it was last planned.
    pub floor: f64,
}

impl Placing {
    pub fn of(plan: &Plan) -> Self {
        let placing = |([x, y, z, heading, pitch], floor): ([f64; 5], f64)| Self {
            pose: Some(Pose::new([x, y, z], heading, pitch)),
            floor,
        };
        plan.planned().camera.map(placing).unwrap_or_default()
    }
}

#[derive(Clone, Default)]
pub struct PlannedCamera(Arc<Mutex<Placing>>);

impl PlannedCamera {
    pub fn set(&self, placing: Placing) {
        *lock(&self.0) = placing;
    }

    fn pose(&self, scene: &Scene) -> Result<Option<Pose>> {
        match has_camera(scene) {
            true => Ok(stated_pose(scene).or(lock(&self.0).pose)),
            false => Err(Error::input("this picture has no camera")),
        }
    }

    /// While the land is still being made, there is no camera to move yet.
    pub fn moved(&self, scene: Scene, by: CameraMove) -> Result<Scene> {
        if by.turn.iter().chain(&by.step).chain([&by.pivot]).any(|part| part.abs() > LARGEST_MOVE) {
            return Err(Error::input("that is too large a move"));
        }
        let floor = readable(lock(&self.0).floor);
        match self.pose(&scene)? {
            Some(pose) => placed(scene, [pose, pose.moved(by, floor)]),
            None => Ok(scene),
        }
    }

    /// With the camera as one more waypoint of its path.
    pub fn recorded(&self, scene: Scene) -> Result<Scene> {
        let pose = self.pose(&scene)?.ok_or_else(|| Error::input("the camera has no place yet"))?;
        let path = value_of(&scene, "path").and_then(|path| path.try_into().ok());
        let mut path: Vec<[f64; 5]> = path.unwrap_or_default();
        path.push(pose.to_array());
        let rows = Vec::from_iter(path.iter().map(|row| listed(row, ",")));
        placed(scene, [pose; 2])?.with("path", rows.join(";"))
    }
}
