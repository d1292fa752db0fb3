//! Warnings for what was asked for and has no effect.

use super::console::Console;
use super::settings::{self, FILM_FLAGS};
use crate::families::escape::{EscapeParams, JuliaMethod};
use crate::family::Scene;
use crate::family::capabilities::Motion;
use crate::io::output::{FilmFormat, Format, MeshFormat};
use crate::io::{canonical, read_text, toml_syntax};
use crate::key_help::PAINT_KEYS;
use crate::raster::Content;
use clap::ArgMatches;
use clap::parser::ValueSource;
use std::path::{Path, PathBuf};

/// What only a render needs. `--threads` and `--memory` are limits, which doing nothing keeps to.
const RENDER_FLAGS: &[&str] =
    &["backend", "adapter", "checkpoint", "cache", "cache-limit", "cache-after", "shard", "keep"];

/// These ask for something not to be done, so they are obeyed where it would not have been.
const ABSTENTIONS: [(&str, &str); 3] =
    [("backend", "cpu"), ("checkpoint", "off"), ("cache", "off")];

/// A longer file is no scene that was written by hand.
const MAX_HAND_WRITTEN_BYTES: u64 = 8 << 20;

pub struct IdleFlags<'a> {
    matches: &'a ArgMatches,
    console: &'a Console,
}

impl<'a> IdleFlags<'a> {
    pub fn new(matches: &'a ArgMatches, console: &'a Console) -> Self {
        Self { matches, console }
    }

    fn is_given(&self, name: &str) -> bool {
        let is_known = self.matches.try_contains_id(name).unwrap_or(false);
        is_known && self.matches.value_source(name) == Some(ValueSource::CommandLine)
    }

    fn abstains(&self, name: &str) -> bool {
        let value = self.matches.get_raw(name).and_then(Iterator::last).unwrap_or_default();
        ABSTENTIONS.iter().any(|&(flag, word)| flag == name && value.eq_ignore_ascii_case(word))
    }

    /// Of those of these flags that were given. `circumstance` completes "has no effect".
    pub fn warn(&self, names: &[&str], circumstance: &str) {
        for name in names.iter().filter(|name| self.is_given(name) && !self.abstains(name)) {
            self.console.warn([&format!("--{name} has no effect {circumstance}")]);
        }
    }

    /// Of every flag that was given, but for these and the ones that decide what is printed.
    pub fn warn_of_all_but(&self, used: &[&str], circumstance: &str) {
        let names = self.matches.ids().map(|id| id.as_str());
        let is_idle =
            |name: &&str| !used.contains(name) && !["file", "json", "quiet"].contains(name);
        self.warn(&Vec::from_iter(names.filter(is_idle)), circumstance);
    }

    /// Of the flags that the scene's other settings leave idle, unless the command has its own use for them.
    pub fn check_scene(&self, scene: &Scene, own_flags: &[&str]) {
        for (name, circumstance) in scene.idle_keys() {
            if !own_flags.contains(&name) {
                self.warn(&[name], circumstance);
            }
        }
        if scene
            .params::<EscapeParams>()
            .is_none_or(|escape| escape.method == JuliaMethod::Backward)
        {
            self.warn(&["precision"], "on a fractal that has no escape times");
        }
    }

    /// Of the keys of a scene file that are idle, both as it was `stored` and as the flags have changed it. A
    /// scene that we saved spells out some defaults, which nobody asked for.
    pub fn check_scene_file(&self, stored: &Scene, scene: &Scene) {
        let is_short = |path: &&Path| {
            path.metadata().is_ok_and(|file| file.is_file() && file.len() <= MAX_HAND_WRITTEN_BYTES)
        };
        let Some(path) = settings::file(self.matches).filter(is_short) else { return };
        let Ok(document) = read_text(path).and_then(|text| toml_syntax::parse(&text)) else {
            return;
        };
        let defaults = Vec::from_iter(Scene::new(stored.kind).entries());
        let spelt_out = Vec::from_iter(stored.entries().filter(|entry| defaults.contains(entry)));
        let was_idle = stored.idle_keys();
        for (name, circumstance) in scene.idle_keys() {
            if let Some(entry) = document.entries.iter().find(|entry| canonical(&entry.key) == name)
                && was_idle.iter().any(|(key, _)| *key == name)
                && spelt_out.iter().all(|(key, _)| *key != name)
                && !self.is_given(name)
            {
                let place = format!("{}: line {}", path.display(), entry.line);
                self.console.warn([&format!("{place}: {name} has no effect {circumstance}")]);
            }
        }
    }

    /// For a command that saves a scene or prints something, and stops there.
    pub fn check_without_render(&self) {
        self.warn(RENDER_FLAGS, "as nothing is rendered");
        self.warn(&FILM_FLAGS, "on a saved scene, which holds no film");
    }

    /// Of the keys that none of these outputs uses. A saved scene, a plan or a part would keep them all.
    pub fn check_still(&self, scene: &Scene, outputs: &[PathBuf]) {
        let Ok(rect) = scene.checked_rect() else { return };
        let format = |path: &PathBuf| Format::choose(path, rect.size(), scene.content()).ok();
        // The render will say what is wrong with an output.
        let Some(formats) = outputs.iter().map(format).collect::<Option<Vec<_>>>() else { return };
        let has = |wanted: &[Format]| formats.iter().any(|format| wanted.contains(format));
        self.check_storage(has(&[Format::Png, Format::TiledTiff]), has(&[Format::Jpeg]));
        if !has(&[Format::Exr]) {
            self.warn(&["channels", "exr-channels"], "as no output is a raw EXR");
        }
        if !formats.iter().any(|format| matches!(format, Format::Mesh(_))) {
            self.warn(&["max-error"], "as no output is a mesh");
        }
        if formats.iter().any(|format| format.holds_picture()) {
            return;
        }
        let is_float = |format: &Format| {
            [Format::Npy, Format::Exr, Format::R32, Format::FloatTiff].contains(format)
        };
        if matches!(scene.content(), Content::Heights(_)) && formats.iter().all(is_float) {
            self.warn(&["range"], "on heights that are stored as floats");
        }
        let circumstance = "as no output is a picture";
        if matches!(scene.content(), Content::Light { .. }) {
            if has(&[Format::Exr]) {
                return self.warn(&["highlight-power"], "on an EXR, which keeps its highlights");
            }
            let smoothing = [
                "samples",
                "filter",
                "filter-radius",
                "estimator-radius",
                "estimator-minimum",
                "estimator-curve",
            ];
            self.warn(&smoothing, circumstance);
        }
        // A camera that is placed automatically turns with the light.
        let is_view = matches!(scene.content(), Content::View { .. });
        let moves_camera = |key: &str| is_view && ["light-angle", "sun-height"].contains(&key);
        let paints_mesh = |key: &str| key == "palette" && has(&[Format::Mesh(MeshFormat::Glb)]);
        // The look of terrain is also its shape.
        let is_land = matches!(scene.content(), Content::Heights(_))
            || is_view && scene.params::<EscapeParams>().is_none();
        let paint = PAINT_KEYS
            .iter()
            .copied()
            .filter(|key| !(moves_camera(key) || paints_mesh(key) || is_land && *key == "look"));
        // A raw EXR keeps the channels that the colours use.
        let keeps_channels = has(&[Format::Exr])
            && matches!(scene.content(), Content::EscapeTimes { orbit, .. } if !orbit.is_empty());
        let paint = paint.filter(|key| {
            !(keeps_channels && ["colouring", "interior-colouring", "look", "layer"].contains(key))
        });
        if !has(&[Format::Exr]) {
            self.warn(&["trap", "trap-centre", "stripe-density", "average-steps"], circumstance);
        }
        if !has(&[Format::Svg]) {
            self.warn(&Vec::from_iter(paint), circumstance);
        }
        if is_view || matches!(scene.content(), Content::EscapeTimes { .. }) {
            self.warn(&["samples"], circumstance);
        }
    }

    pub fn check_film(&self, scene: &Scene, output: &Path) {
        if let Ok(format) = FilmFormat::choose(output, scene.frame.size) {
            self.check_storage(!format.is_video(), format.is_video());
        }
    }

    pub fn check_motion(&self, scene: &Scene) {
        if !matches!(scene.params.motion(), Some(Motion::Zoom(_)) | None) {
            self.warn(&["from"], "on a film that is not a zoom");
        }
    }

    pub fn check_storage(&self, uses_bit_depth: bool, uses_quality: bool) {
        if !uses_bit_depth {
            self.warn(&["bit-depth"], "as no output is a PNG or TIFF picture");
        }
        if !uses_quality {
            self.warn(&["quality"], "as no output is a JPEG or a video");
        }
    }

    /// For a command that does not refuse an adapter with the CPU, as a render does.
    pub fn check_adapter(&self) {
        if self.is_given("backend") && self.abstains("backend") {
            self.warn(&["adapter"], "with --backend cpu");
        }
    }
}
