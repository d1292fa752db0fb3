//! Posters and videos, which the page downloads.

use super::downloads::Download;
use super::outbox::Outbox;
use super::requests::{FilmLength, checked_size};
use super::scenes::{resized, with_key};
use super::shared::Shared;
use crate::cancel::CancelToken;
use crate::error::{Error, Result, quoted};
use crate::family::Scene;
use crate::io::output::Format;
use crate::progress::Stage;
use crate::render::Film;
use serde_json::json;
use std::path::Path;
use std::sync::Arc;

/// Each is one file.
const STILL_FORMATS: [&str; 7] = ["png", "jpg", "tif", "exr", "svg", "r16", "glb"];
const FILM_FORMATS: [&str; 3] = ["mp4", "webm", "gif"];

/// The most pixels along a side and in all. They bound the temporary file, and the command line has no such limits.
const MAX_POSTER: (u32, usize) = (1 << 15, 1 << 28);
const MAX_FRAME: (u32, usize) = (4096, 3840 * 2160);
const MAX_FRAMES: u32 = 18_000;

pub fn formats_of(scene: &Scene) -> Vec<&'static str> {
    let holds = |extension: &&str| {
        Format::choose(
            &Path::new("poster").with_extension(extension),
            scene.frame.size,
            scene.content(),
        )
        .is_ok()
    };
    STILL_FORMATS.into_iter().filter(holds).collect()
}

pub struct Export {
    pub scene: Scene,
    pub size: [u32; 2],
    pub format: String,
    pub samples: Option<String>,
    pub film: Option<FilmLength>,
}

impl Export {
    pub fn run(
        self,
        shared: &Shared,
        outbox: &Outbox,
        cancel: &CancelToken,
    ) -> Result<Arc<Download>> {
        let (formats, size): (&[_], _) = match self.film {
            Some(_) => {
                (&FILM_FORMATS, checked_size(self.size, MAX_FRAME, "a video from the page")?)
            }
            None => {
                (&STILL_FORMATS, checked_size(self.size, MAX_POSTER, "a poster from the page")?)
            }
        };
        let unknown = || {
            Error::input(format!("{} is not one of {}", quoted(&self.format), formats.join(", ")))
        };
        let extension = formats.iter().find(|own| **own == self.format).ok_or_else(unknown)?;
        let film =
            self.film.map(|FilmLength { seconds, fps }| Film::new(seconds, fps)).transpose()?;
        if film.as_ref().is_some_and(|film| film.frames() > MAX_FRAMES) {
            return Err(Error::input(format!(
                "a video from the page has at most {MAX_FRAMES} frames"
            )));
        }
        let with_samples = |scene, samples: &String| with_key(&scene, "samples", samples, shared);
        let scene = resized(&self.samples.iter().try_fold(self.scene, with_samples)?, size)?;

        // The pixels of each keyframe would send the bar of a film back and forth.
        let (report, is_film) = (outbox.progress("export"), film.is_some());
        let progress = move |stage, share| {
            if !(is_film && stage == Stage::Pixels) {
                report(stage, share);
            }
        };
        let renderer = shared.settings.renderer.with_own_threads(progress)?.with_cancel(cancel);
        let folder = tempfile::Builder::new().prefix("romanesco-").tempdir();
        let folder = folder.map_err(|error| Error::io(&std::env::temp_dir(), error))?;
        let name = format!("{}.{extension}", scene.fractal());
        let path = folder.path().join(&name);
        let summary = match &film {
            Some(film) => renderer.write_film(&scene, film, &path),
            None => renderer.write(&scene, [&path]),
        };
        let folder_name = format!("{}{}", folder.path().display(), std::path::MAIN_SEPARATOR);
        let summary = summary.map_err(|error| match error {
            Error::Input(message) => Error::Input(message.replace(&folder_name, "")),
            other => other,
        })?;
        let (id, download) = shared.downloads.offer(folder, name.clone())?;
        outbox.warn(summary.scene().warnings());
        outbox
            .send(&json!({ "type": "download", "id": id, "name": name, "bytes": download.bytes }));
        Ok(download)
    }
}
