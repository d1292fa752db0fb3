//! Quick and smaller pictures of a scene, and how small they must be.

use super::camera::has_camera;
use super::scenes::resized;
use crate::error::Result;
use crate::family::Scene;
use crate::raster::Size;
use std::time::Duration;

/// What the first picture after a gesture should take, which leaves the page time to show it.
const FIRST_DRAFT_TIME: Duration = Duration::from_millis(14);

/// The fewest pixels of the page along one of the first draft, which must also reach the page soon, and along one of a
/// later draft, which must still save time.
const FINEST_FIRST: f64 = 2.0;
const FINEST: f64 = 1.5;

/// The fewest rows of a draft that has the shape of a usual screen.
const COARSEST_ROWS: f64 = 72.0;

/// Each later draft has this many times the pixels along a side.
const REFINEMENT: f64 = 2.5;

/// The scene as a cheap picture of this size. `None` if its family cannot say that this would show the same.
pub fn draft(scene: &Scene, size: Size) -> Result<Option<Scene>> {
    let mut draft = scene.clone();
    match draft.params.steering() {
        Some(steering) => steering.make_draft(scene.frame.size, size),
        None if has_camera(scene) => draft = draft.with("samples", 1)?,
        None => return Ok(None),
    }
    Ok(resized(&draft, size).ok())
}

pub fn shrunk(size: Size, factor: f64) -> Size {
    let [width, height] =
        [size.width, size.height].map(|side| (f64::from(side) / factor).round().max(1.0) as u32);
    Size::new(width, height)
}

/// The pixels of the page along one of the first draft, which follow how long the last ones took.
pub struct Coarseness(f64);

impl Coarseness {
    pub fn new() -> Self {
        Self(6.0)
    }

    /// The factor of each draft, from the first.
    pub fn factors(&self, size: Size) -> impl Iterator<Item = f64> + use<> {
        let coarsest = (size.rect().area() as f64 * 9.0 / 16.0).sqrt() / COARSEST_ROWS;
        let finer = |factor: &f64| Some(factor / REFINEMENT).filter(|&factor| factor >= FINEST);
        std::iter::successors(Some(self.0.min(coarsest).max(FINEST_FIRST)), finer)
    }

    /// The time goes with the pixels, but one draft may be an exception, so it moves only a part of the way.
    pub fn learn(&mut self, factor: f64, time: Duration) {
        self.0 = factor * time.div_duration_f64(FIRST_DRAFT_TIME).sqrt().clamp(0.8, 1.5);
    }
}
