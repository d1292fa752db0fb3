//! What a workload does once it is set up, and what workloads share to set themselves up.

use crate::error::Result;
use crate::family::Scene;
use crate::render::Renderer;

/// A workload that is ready to run on one device.
pub trait Trial: Send {
    /// Does the work once.
    fn run(&mut self) -> Result<()>;

    /// Holds the last run's result against something independent. `None` if it is wrong.
    fn check(&mut self) -> Result<Option<Work>>;
}

/// What one run did.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    /// Units that were really executed.
    pub done: u64,
    /// Iterations that a series or a BLA step stood in for.
    pub skipped: u64,
}

impl Work {
    pub(crate) fn if_right(is_right: bool, done: u64) -> Option<Self> {
        is_right.then_some(Self { done, skipped: 0 })
    }
}

/// How many times longer the sides of a workload are. A real GPU needs more to keep it busy.
pub fn scale(renderer: &Renderer) -> u32 {
    if renderer.gpu().is_some_and(|gpu| !gpu.adapter.is_software()) { 4 } else { 1 }
}

/// A scene changed by `key=value` words.
pub fn changed(base: Scene, settings: &str) -> Result<Scene> {
    let mut pairs = settings.split(' ').filter_map(|word| word.split_once('='));
    pairs.try_fold(base, |scene, (key, value)| scene.with(key, value))
}
