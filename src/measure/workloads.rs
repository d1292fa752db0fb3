//! Kernels by themselves, for the benchmarks.

use crate::error::{Error, Result};
use crate::render::Renderer;
use crate::scene::{Family, Scene};
use crate::terrain::{Generator, Plan};

/// Makes the unshaped heights of a terrain scene in a buffer that already exists, so that timing it
/// does not time the system's page faults.
pub fn terrain_into(renderer: &Renderer, scene: &Scene, heights: &mut [f32]) -> Result<()> {
    let rect = scene.checked_rect()?;
    let (Family::Terrain(terrain), true) = (&scene.family, heights.len() == rect.area()) else {
        return Err(Error::input("this needs a terrain scene and a buffer of its size"));
    };
    let plan = Plan::new(&terrain.effective_params(), scene.frame.size, None, renderer.level)?;
    renderer
        .pool
        .install(|| Generator::new(&plan, renderer.gpu.as_ref())?.fill(rect.into(), heights))
}
