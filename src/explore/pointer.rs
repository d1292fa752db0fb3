//! What lies under the pointer in a picture of escape times: an orbit, a Julia set, and the nearest minibrot.

use super::drafts::shrunk;
use super::outbox::Outbox;
use super::requests::checked_size;
use super::scenes::{julia_at, resized, steering};
use super::shared::Shared;
use crate::cancel::CancelToken;
use crate::error::{Error, Result};
use crate::families::escape::EscapeParams;
use crate::families::escape::find::check_for_minibrots;
use crate::families::escape::steering::nearest_filament;
use crate::family::Scene;
use crate::family::steering::ViewMove;
use crate::numeric::Complex;
use crate::render::Renderer;
use serde_json::json;

const MAX_INSET: (u32, usize) = (1024, 1 << 20);
const INSET_ITERATIONS: u32 = 2000;
const ORBIT_STEPS: u32 = 200;

/// How many times smaller than the picture the views are in which a minibrot is sought: first about the point, and
/// then about the nearest filament.
const NEAR: [f64; 2] = [16.0, 4.0];
const ON_FILAMENT: [f64; 2] = [48.0, 16.0];

/// The rows of the map in which filaments are sought.
const MAP_ROWS: f64 = 128.0;

/// A minibrot that is fewer powers of ten deeper than the view is in plain sight already.
const LEAST_DIGITS: f64 = 0.5;

fn pairs(points: &[Complex]) -> Vec<[f64; 2]> {
    points.iter().map(|point| [point.re, point.im]).collect()
}

pub fn inspect(
    (scene, point): (&Scene, Complex),
    side: u32,
    renderer: &Renderer,
    outbox: &Outbox,
    cancel: &CancelToken,
) -> Result<()> {
    let (params, size) =
        (EscapeParams::of(scene)?, checked_size([side; 2], MAX_INSET, "an inset")?);
    let julia = julia_at(scene, point);
    let inset = julia.as_ref().and_then(Scene::params).unwrap_or(params);
    let [in_view, in_inset] =
        params.orbit_at((scene.frame.size, point), ORBIT_STEPS, [params, inset], cancel)?;
    let mut message = json!({ "type": "orbit", "points": pairs(&in_view) });
    let Some(julia) = julia else {
        outbox.send(&message);
        return Ok(());
    };
    let julia = resized(&julia, size)?.with("iterations", INSET_ITERATIONS)?;
    (message["type"], message["orbit"]) = ("inset".into(), json!(pairs(&in_inset)));
    outbox.small_picture(message, &renderer.with_cancel(cancel).image(&julia)?);
    Ok(())
}

/// Tells the page where it is, and the scenes at the start and the end of a straight dive to it.
pub fn find_minibrot(
    (scene, point): (&Scene, Complex),
    shared: &Shared,
    outbox: &Outbox,
    cancel: &CancelToken,
) -> Result<()> {
    let renderer =
        shared.settings.renderer.with_own_threads(outbox.progress("minibrot"))?.with_cancel(cancel);
    let (own, size) = (EscapeParams::of(scene)?, scene.frame.size);
    let search = |centre: Complex, scales: [f64; 2]| {
        for scale in scales {
            let mut around = scene.clone().with("iterations", "auto")?;
            steering(&mut around)?.move_view(size, ViewMove { centre, scale, turn: 0.0 })?;
            let minibrot = match renderer.find_minibrot(&around) {
                Err(Error::Input(_)) => continue,
                found => found?,
            };
            let end = minibrot.view(1.0)?;
            let (at, digits) = own.way_to(EscapeParams::of(&end)?);
            if digits >= LEAST_DIGITS {
                return Result::<_>::Ok(Some((minibrot, end, at, digits)));
            }
        }
        Ok(None)
    };
    check_for_minibrots(&own.location)?;
    let mut found = search(point, NEAR)?;
    if found.is_none() {
        let map =
            renderer.field(&resized(scene, shrunk(size, f64::from(size.height) / MAP_ROWS))?)?;
        found =
            nearest_filament(&map, point).map_or(Ok(None), |point| search(point, ON_FILAMENT))?;
    }
    let none =
        || Error::input("no minibrot was found here; move to where the edge of the set shows");
    let (minibrot, end, at, digits) = found.ok_or_else(none)?;
    outbox.send(&json!({
        "type": "minibrot",
        "at": [at.re, at.im],
        "digits": digits,
        "period": minibrot.period().to_string(),
        "start": end.clone().with("zoom", &own.location.zoom)?.to_toml(),
        "end": end.to_toml(),
    }));
    Ok(())
}
