//! Making one scene from another, or from text of the page's.

use super::shared::Shared;
use crate::error::{Error, Result};
use crate::families::escape::EscapeParams;
use crate::family::Scene;
use crate::family::steering::Steering;
use crate::io::{canonical, text_from};
use crate::numeric::Complex;
use crate::raster::Size;
use crate::scene::from_text;

pub fn steering(scene: &mut Scene) -> Result<&mut dyn Steering> {
    scene.params.steering().ok_or_else(|| Error::input("this picture cannot be moved by hand"))
}

pub fn resized(scene: &Scene, size: Size) -> Result<Scene> {
    let scene = scene.clone().with("size", format!("{}x{}", size.width, size.height))?;
    scene.checked_rect()?;
    Ok(scene)
}

/// A key that takes a list is given a whole new one, where a flag would add to it.
pub fn with_key(scene: &Scene, key: &str, value: &str, shared: &Shared) -> Result<Scene> {
    let key = canonical(key);
    if ["size", "window"].contains(&key.as_str()) {
        return Err(Error::input("the picture has the size of the page"));
    }
    let is_list = scene.kind.keys().any(|own| own.name == key && own.value.shape.ends_with("..."));
    let mut scene = if is_list { scene.without(&[&key], shared.files())? } else { scene.clone() };
    scene.set(&key, value, shared.files()).map_err(|error| error.of_key(&key))?;
    Ok(scene)
}

pub fn read_scene(text: &str, shared: &Shared) -> Result<Scene> {
    from_text(&text_from(text.as_bytes())?, shared.files(), None)
}

pub fn julia_at(scene: &Scene, point: Complex) -> Option<Scene> {
    let params = scene.params::<EscapeParams>()?.julia_at(scene.frame.size, point)?;
    Some(Scene { params: Box::new(params), frame: scene.frame.clone(), ..Scene::julia() })
}
