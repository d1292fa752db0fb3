//! What `-o` and `--save-scene` name.

use super::console::Console;
use super::idle_flags::IdleFlags;
use super::{report, settings};
use crate::error::{Error, Result};
use crate::families::flame::FlameParams;
use crate::family::Scene;
use crate::io::orbit_cache::OrbitCache;
use crate::io::output::PendingFile;
use clap::ArgMatches;
use std::path::{Path, PathBuf};

pub struct Outputs {
    /// Already claimed, so that an unwritable one is found before the work starts.
    scene_files: Vec<PendingFile>,
    pub scenes: Vec<PathBuf>,
    /// Those that are rendered.
    pub others: Vec<PathBuf>,
}

impl Outputs {
    pub fn claim(matches: &ArgMatches) -> Result<Self> {
        Self::claim_with(matches, |_| false)
    }

    /// A flame can also be saved in its field's own format.
    pub fn claim_for(scene: &Scene, matches: &ArgMatches) -> Result<Self> {
        Self::claim_with(matches, |path| as_flame(scene, path).is_some())
    }

    fn claim_with(matches: &ArgMatches, is_scene: impl Fn(&Path) -> bool) -> Result<Self> {
        let (mut scenes, others): (Vec<_>, Vec<_>) = settings::paths(matches, "output")
            .into_iter()
            .partition(|path| has_extension(path, "toml") || is_scene(path));
        scenes.extend(settings::paths(matches, "save-scene"));
        if let Some(path) = scenes.iter().find(|path| others.contains(path)) {
            return Err(
                Error::input("the scene and an output cannot share a name").at(path.display())
            );
        }
        let scene_files =
            scenes.iter().map(|path| PendingFile::create(path)).collect::<Result<_>>()?;
        Ok(Self { scene_files, scenes, others })
    }

    pub fn save_scene(&mut self, scene: &Scene) -> Result<()> {
        self.scene_files.drain(..).zip(&self.scenes).try_for_each(|(file, path)| {
            let text = as_flame(scene, path)
                .map_or_else(|| scene.to_toml(), |own| own.to_xml(scene.frame.size));
            file.holding(text.as_bytes())?.commit()
        })
    }

    /// Writes the scene to each output that is TOML, and renders it into the others.
    pub fn deliver(
        mut self,
        scene: &Scene,
        cache: Option<OrbitCache>,
        matches: &ArgMatches,
        console: &Console,
    ) -> Result<()> {
        let idle = IdleFlags::new(matches, console);
        // `find` has a seed of its own.
        idle.check_scene(scene, &["seed"]);
        if self.scenes.is_empty() {
            idle.check_still(scene, &self.others);
        }
        if self.others.is_empty() {
            idle.check_without_render();
        } else {
            let summary = settings::chosen_renderer(Some(scene), matches, console)?
                .with_orbit_cache(cache)
                .write(scene, &self.others)?;
            report::new_warnings(console, scene, &summary);
        }
        self.save_scene(scene)?;
        // The command's own result has stdout to itself.
        for path in self.scenes.iter().chain(&self.others) {
            console.note(format!("wrote {}", path.display()));
        }
        Ok(())
    }
}

fn as_flame<'a>(scene: &'a Scene, path: &Path) -> Option<&'a FlameParams> {
    scene.params().filter(|_| has_extension(path, "flame") || has_extension(path, "flam3"))
}

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// A name in the current folder. The user did not choose it, so it never replaces a file.
pub fn default_output(extension: &str, command: &str, matches: &ArgMatches) -> Result<PathBuf> {
    let mut name =
        settings::file(matches).and_then(Path::file_stem).unwrap_or(command.as_ref()).to_owned();
    name.push(format!(".{extension}"));
    let path = PathBuf::from(name);
    if path.exists() {
        return Err(Error::input("this exists already; name the output with -o").at(path.display()));
    }
    Ok(path)
}
