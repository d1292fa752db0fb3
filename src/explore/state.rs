//! What the page is told about its scene.

use super::camera::has_camera;
use super::command_line::command_line;
use super::export::formats_of;
use super::shared::Shared;
use crate::colour::{Colour, Gradient, Palette, read_palette};
use crate::error::Result;
use crate::families::escape::EscapeParams;
use crate::family::Scene;
use crate::family::capabilities::Motion;
use crate::io::{Entry, Files};
use serde_json::{Map, Value, json};

/// The colours that show a palette as a strip.
const STRIP_COLOURS: u32 = 48;

pub fn of_palette(palette: &Palette) -> Value {
    let cycle = palette.cycle();
    let colour = |index: u32| {
        let [red, green, blue, _] = cycle.at(Gradient::locate(index as f32 / STRIP_COLOURS as f32));
        Colour::from_linear([red, green, blue]).to_string()
    };
    let stop = |(colour, at): (&Colour, f64)| json!({ "colour": colour.to_string(), "at": at });
    json!({
        "name": palette.name(),
        "strip": Vec::from_iter((0..=STRIP_COLOURS).map(colour)),
        "stops": Vec::from_iter(palette.colours().iter().zip(palette.positions()).map(stop)),
    })
}

/// `edits` are the numbers of the last edit, and of the one that the picture is being painted for.
pub fn of_scene(scene: &Scene, [edit, painted]: [u32; 2], shared: &Shared) -> Result<Value> {
    let settings = scene.settings()?;
    let value = |entry: &Entry| (entry.key.clone(), entry.text.as_str().into());
    let idle = scene
        .idle_keys()
        .into_iter()
        .map(|(key, circumstance)| (key.to_owned(), circumstance.into()));
    let steering = match () {
        _ if has_camera(scene) => "camera",
        _ if scene.clone().params.steering().is_some() => "plane",
        _ => "none",
    };
    let location = scene
        .params::<EscapeParams>()
        .filter(|_| steering == "plane")
        .map(|params| &params.location);
    let film = scene.params.motion().map(|motion| match motion {
        Motion::Zoom(_) => "zoom",
        Motion::Flight => "flight",
        Motion::Loop { .. } => "loop",
    });
    Ok(json!({
        "type": "state",
        "edit": edit,
        "painted": painted,
        "fractal": scene.fractal(),
        "size": scene.size(),
        "scene": scene.to_toml(),
        "command": command_line(scene.kind, &settings, &shared.settings.flags),
        "values": Map::from_iter(settings.iter().map(value)),
        "idle": Map::from_iter(idle),
        "steering": steering,
        "plane": location.map(|location| if location.c.is_some() { "z" } else { "c" }),
        "digits": location.map(|location| location.zoom.to_float_exp().log10()),
        "film": film,
        "formats": formats_of(scene),
    }))
}

/// What is only known once the scene has been realised: its palette, and the shapes of its maps.
pub fn of_picture(scene: &mut Scene, edit: u32) -> Value {
    let (settings, size) = (scene.settings().unwrap_or_default(), scene.frame.size);
    let text_of =
        |key: &str| settings.iter().find(|entry| entry.key == key).map(|entry| entry.text.as_str());
    let mut palette = text_of("palette").and_then(|text| read_palette(text, Files::NONE).ok());
    let seed = text_of("seed").and_then(|seed| seed.parse().ok()).unwrap_or(0);
    palette.iter_mut().for_each(|palette| palette.reseed(seed));
    let shapes =
        scene.params.steering().map(|steering| steering.map_shapes(size)).unwrap_or_default();
    let shapes = shapes.iter().map(|shape| {
        [shape.sides[0], shape.sides[1], shape.corner].map(|point| [point.re, point.im])
    });
    json!({ "type": "parts", "edit": edit, "palette": palette.as_ref().map(of_palette), "maps": Vec::from_iter(shapes) })
}
