//! Tests that need more than the public interface: every SIMD level, cramped and dying devices,
//! and the definition of each fractal.

mod auto_samples;
mod builders;
mod chaos;
mod escape_accuracy;
mod escape_devices;
mod escape_painting;
mod example_family;
mod flames;
mod formulas;
mod idle_keys;
mod long_orbits;
mod orbit_channels;
mod orbits;
mod overflow;
mod renormalisation;
mod scheduling;
#[path = "../../tests/exact/table.rs"]
mod table;
mod terrain_devices;
mod terrain_in_metres;
mod terrain_shapes;
mod typed_formulas;
#[path = "../../tests/common/variations.rs"]
mod variations;
mod verify;

use crate::cancel::CancelToken;
use crate::families::escape::exact::{self, Exact};
use crate::families::escape::{EscapeParams, Location};
use crate::family::Scene;
use crate::gpu::{Gpu, testing};
use crate::numeric::{Precision, simd};
use crate::raster::{EscapeField, Size, Values};
use crate::render::{Backend, Options, Renderer};

/// A scene changed by `key=value` words.
fn with(base: &Scene, settings: &str) -> Scene {
    let set = |scene: Scene, word: &str| {
        let (key, value) = word.split_once('=').unwrap();
        scene.with(key, value).unwrap()
    };
    settings.split_whitespace().fold(base.clone(), set)
}

/// A Julia scene if the words start with `c`, or else a Mandelbrot scene.
fn escape_scene(settings: &str) -> Scene {
    with(&if settings.starts_with("c=") { Scene::julia() } else { Scene::mandelbrot() }, settings)
}

fn table_scene(name: &str) -> Scene {
    Scene::from_toml(&table::tables().iter().find(|table| table.name == name).unwrap().scene)
        .unwrap()
}

fn escape_field(renderer: &Renderer, scene: &Scene) -> EscapeField {
    renderer.field(scene).unwrap().escape().unwrap().clone()
}

fn cpu() -> Renderer {
    Renderer::new(Options::new().backend(Backend::Cpu)).unwrap()
}

fn cpu_threads(threads: usize) -> Renderer {
    Renderer::new(Options::new().backend(Backend::Cpu).threads(threads)).unwrap()
}

fn on(gpu: Gpu, precision: Precision) -> Renderer {
    Renderer::with_gpus(Options::new().backend(Backend::Gpu).precision(precision), [Ok(gpu)])
        .unwrap()
}

fn gpu() -> Renderer {
    on(testing::gpu(), Precision::F32)
}

/// The CPU at every level it has, best first.
fn cpus() -> Vec<Renderer> {
    simd::levels()
        .into_iter()
        .map(|(level_name, level)| Renderer { level, level_name, ..cpu() })
        .collect()
}

/// The GPU at every precision it has.
fn gpus() -> Vec<Renderer> {
    let has =
        |precision: &Precision| *precision == Precision::F32 || testing::gpu().adapter.has_f64();
    [Precision::F32, Precision::F64]
        .into_iter()
        .filter(has)
        .map(|precision| on(testing::gpu(), precision))
        .collect()
}

fn bound(renderer: &Renderer) -> f64 {
    renderer.context().precision(renderer.gpu().is_some()).bound()
}

fn terrain(settings: &str) -> Scene {
    with(&Scene::terrain(), settings)
}

fn heights(renderer: &Renderer, scene: &Scene) -> Vec<f32> {
    renderer.field(scene).unwrap().heights().unwrap().to_vec()
}

fn location(scene: &Scene) -> &Location {
    &EscapeParams::of(scene).unwrap().location
}

/// The centre of a pixel by the definition.
fn exact_at(location: &Location, size: Size, limit: u64, pixel: (u32, u32)) -> Exact {
    exact::iterate(location, size, limit, pixel, &CancelToken::new()).unwrap()
}
