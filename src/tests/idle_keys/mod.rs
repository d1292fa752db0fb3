//! Every key, set in every mode of its kind, changes the output, gets a warning or is refused.

mod escape;
mod flame;
mod ifs;
mod land;

use super::{cpu, with};
use crate::family::Scene;
use crate::render::Renderer;

/// These decide how an image is stored or filmed, and the tests of the file formats and of films cover them.
const OF_THE_FILE: [&str; 8] = [
    "bit-depth",
    "quality",
    "range",
    "spacing",
    "max-error",
    "exr-channels",
    "waypoint",
    "motion-blur",
];

/// The picture, and the raw values where the scene has them.
fn output(renderer: &Renderer, scene: &Scene) -> crate::Result<impl PartialEq + use<>> {
    let image = renderer.image(scene)?;
    let field = renderer.field(scene).ok().map(|field| format!("{field:?}"));
    Ok((image.width(), image.as_u16().to_vec(), field))
}

/// `modes` and `trials` are `key=value` words. Each key of the kind needs a trial, and its first trial that
/// changes the scene is used. A warning of a key that does change the output is a failure too.
fn assert_no_key_is_ignored(fractal: &str, modes: &[&str], trials: &str) {
    let (renderer, default) = (cpu(), Scene::of_fractal(fractal).unwrap());
    let trials =
        Vec::from_iter(trials.split_whitespace().map(|word| word.split_once('=').unwrap()));
    let mut failures = Vec::new();
    for mode in modes {
        let base = with(&default, mode);
        let before = output(&renderer, &base).unwrap();
        for key in default.kind.keys().map(|key| key.name).filter(|key| !OF_THE_FILE.contains(key))
        {
            let values = trials.iter().filter(|(name, _)| *name == key);
            let mut scenes = values.map(|(_, value)| base.clone().with(key, value));
            let Some(scene) = scenes.find(|scene| scene.as_ref().ok() != Some(&base)) else {
                failures.push(format!("{mode}: no trial changes {key}"));
                continue;
            };
            let scene = scene.unwrap_or_else(|error| panic!("a trial of {key} is bad: {error}"));
            let Ok(after) = output(&renderer, &scene) else { continue };
            let is_warned = !scene.idle_warnings(|name| name == key).is_empty();
            match (after != before, is_warned) {
                (false, false) => failures.push(format!("{mode}: {key} is silently ignored")),
                (true, true) => failures.push(format!("{mode}: {key} works, yet gets a warning")),
                _ => {}
            }
        }
    }
    assert!(failures.is_empty(), "{fractal}:\n{}", failures.join("\n"));
}
