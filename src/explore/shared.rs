//! What all tabs have in common.

use super::downloads::Downloads;
use crate::family::Scene;
use crate::io::Files;
use crate::render::Renderer;
use std::path::{Path, PathBuf};

pub struct Settings {
    /// The one that a new tab shows.
    pub scene: Scene,
    pub renderer: Renderer,
    /// The flags that a command line needs to compute as that renderer does.
    pub flags: Vec<String>,
}

pub struct Shared {
    pub settings: Settings,
    pub downloads: Downloads,
    /// The pictures that the first scene reads, which are the only files that any later one may.
    inputs: Vec<PathBuf>,
}

impl Shared {
    pub fn new(settings: Settings) -> Self {
        let inputs = settings.scene.params.input_images().into_iter().map(Path::to_owned).collect();
        Self { settings, downloads: Downloads::default(), inputs }
    }

    pub fn files(&self) -> Files<'_> {
        Files::Only(&self.inputs)
    }
}
