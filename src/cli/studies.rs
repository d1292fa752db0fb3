//! `orbit` and `find`, which print what they learn and may also draw it.

use super::console::Console;
use super::settings;
use crate::error::{Error, Result};
use crate::escape::trajectory::{Fate, follow};
use crate::escape::{Params, find};
use crate::output::PendingFile;
use crate::scene::values::{choice, number, whole};
use crate::scene::{EscapeScene, Family, Scene};
use crate::{Backend, Renderer};
use clap::ArgMatches;
use serde_json::json;

fn escape_in(scene: &Scene) -> Result<&EscapeScene> {
    let Family::Escape(escape) = &scene.family else {
        return Err(Error::input("this is not an escape-time scene"));
    };
    Ok(escape)
}

/// Writes the scene to each output that is TOML, and renders it into the others.
fn deliver(scene: &Scene, matches: &ArgMatches, console: &Console) -> Result<()> {
    let (scenes, pictures) = settings::scenes_and_pictures(matches);
    scenes.iter().try_for_each(|path| PendingFile::with_text(path, &scene.to_toml())?.commit())?;
    if !pictures.is_empty() {
        let renderer = super::renderer(settings::backend(matches)?, matches, console)?;
        console.warn(renderer.write(scene, &pictures)?.scene().warnings());
    }
    Ok(())
}

pub fn orbit(matches: &ArgMatches, console: &Console) -> Result<()> {
    let mut scene = Scene::julia().with("z", "0,0")?.with("zoom", "1.4")?;
    settings::apply(matches, &mut scene, &[])?;
    scene.checked_rect()?;
    let is_csv =
        settings::read(matches, "format", |text| choice(text, &[("table", false), ("csv", true)]))?;
    let escape = escape_in(&scene)?;
    let z = escape.z.as_ref().ok_or_else(|| Error::input("--z: an orbit needs its first point"))?;
    let orbit = follow(&escape.params, z, escape.steps);
    deliver(&scene, matches, console)?;

    let (fate, escapes_at, period) = match orbit.fate {
        Fate::Escapes { step } => (format!("escapes at step {step}"), Some(step), None),
        Fate::Cycle { period } => {
            (format!("settles on a cycle of period {period}"), None, Some(period))
        }
        Fate::Undecided { steps } => {
            (format!("neither escapes nor settles within {steps} steps"), None, None)
        }
    };
    let rows = orbit.points.iter().enumerate();
    let lines: Vec<String> = if is_csv == Some(true) {
        console.note(format!("the orbit {fate}"));
        let rows = rows.map(|(step, z)| format!("{step},{:?},{:?},{:?}", z.re, z.im, z.abs()));
        ["step,re,im,abs".to_owned()].into_iter().chain(rows).collect()
    } else {
        let shown = |value: f64| {
            if value == 0.0 || (1e-4..1e6).contains(&value.abs()) {
                format!("{value:.10}")
            } else {
                format!("{value:.6e}")
            }
        };
        let rows = rows.map(|(step, z)| {
            format!("{step:7} {:>18} {:>18} {:>18}", shown(z.re), shown(z.im), shown(z.abs()))
        });
        let heading = format!("{:>7} {:>18} {:>18} {:>18}", "step", "re", "im", "|z|");
        [heading].into_iter().chain(rows).chain([format!("the orbit {fate}")]).collect()
    };
    let points: Vec<_> = orbit.points.iter().map(|z| [z.re, z.im]).collect();
    let json = json!({ "points": points, "escapes": escapes_at.is_some(), "escape_step": escapes_at, "period": period });
    console.result(lines.join("\n"), &json)
}

pub fn find(matches: &ArgMatches, console: &Console) -> Result<()> {
    let mut scene = super::scene("find", matches, console)?;
    let (params, size) = (escape_in(&scene)?.params.clone(), scene.frame.size);
    let part = settings::read(matches, "part", |text| number(text, 0.0..=1.0))?.unwrap_or(1.0);
    let seed = settings::read(matches, "seed", |text| whole(text, 0..=u64::MAX))?.unwrap_or(0);
    let depth = settings::read(matches, "depth", |text| {
        let digits = Some(text.parse()?)
            .filter(crate::math::Decimal::is_positive)
            .map(|zoom| find::digits(&zoom));
        let refusal = || {
            Error::input(format!("it must be a zoom such as 1e300, up to 1e{}", find::MAX_DIGITS))
        };
        digits
            .filter(|&digits| digits > 0.0 && digits <= find::MAX_DIGITS + 1e-6)
            .ok_or_else(refusal)
    })?;
    settings::paths(matches, "output")
        .iter()
        .try_for_each(|path| PendingFile::create(path).map(drop))?;

    let mut options =
        settings::options(matches)?.backend(Backend::Cpu).on_progress(console.progress());
    options.adapter = None;
    let renderer = Renderer::new(options)?;
    let (found, minibrot) = renderer.pool.install(|| match depth {
        Some(digits) => {
            find::wander(&params, digits, seed, renderer.host(None)).map(|found| (found, None))
        }
        None => {
            let minibrot = find::minibrot(&params, size, renderer.host(None))?;
            Ok((minibrot.view(&params, part)?, Some(minibrot)))
        }
    })?;
    let Params { re, im, zoom, .. } = &found;
    let mut json = json!({ "re": re.to_string(), "im": im.to_string(), "zoom": zoom.to_string() });
    let mut text = format!("re      {re}\nim      {im}\nzoom    {zoom}");
    if let Some(find::Minibrot { period, digits, .. }) = minibrot {
        let size = format!("{:.3}e{}", 10_f64.powf(digits.ceil() - digits), -digits.ceil() + 0.0);
        text = format!("period  {period}\nsize    {size}\n{text}");
        (json["period"], json["size"]) = (period.into(), size.into());
    }
    if let Family::Escape(escape) = &mut scene.family {
        escape.params = found;
    }
    scene.frame.window = None;
    deliver(&scene, matches, console)?;
    console.result(text, &json)
}
