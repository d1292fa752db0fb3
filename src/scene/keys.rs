//! The table of keys that flags and scene files share.

use super::spelling::{canonical, suggestion};
use super::{
    DrawScene, EscapeScene, Family, Frame, IfsScene, Scatter, Scene, TerrainScene, ViewScene,
    clouds, plane,
};
use crate::error::{Error, Result, quoted};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug)]
pub struct KeyInfo {
    pub name: &'static str,
    /// The shape of its value, for help; empty for a switch, and ending in `...` for a list.
    pub value: &'static str,
    pub help: &'static str,
}

/// A value as it was written.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub text: &'a str,
    /// What a relative path in it starts from.
    pub folder: &'a Path,
}

impl Input<'_> {
    /// The file that it names, as an absolute path so that a scene can be saved anywhere.
    pub fn path(self) -> Result<PathBuf> {
        if self.text.contains(char::is_control) {
            let hint = "in a scene, put a path with backslashes in single quotes";
            return Err(Error::input(format!(
                "{} has a control character; {hint}",
                quoted(self.text)
            )));
        }
        std::path::absolute(self.folder.join(self.text))
            .map_err(|error| Error::input(error.to_string()))
    }
}

pub struct Key<T> {
    pub name: &'static str,
    pub value: &'static str,
    pub help: &'static str,
    pub set: fn(&mut T, Input) -> Result<()>,
    /// `None` leaves the key out of a scene file.
    pub get: fn(&T) -> Option<toml::Value>,
}

pub fn infos<T>(keys: &[Key<T>]) -> Vec<KeyInfo> {
    keys.iter().map(|key| KeyInfo { name: key.name, value: key.value, help: key.help }).collect()
}

fn set_in<T>(keys: &[Key<T>], settings: &mut T, name: &str, input: Input) -> Option<Result<()>> {
    keys.iter().find(|key| key.name == name).map(|key| (key.set)(settings, input))
}

fn entries_of<T>(keys: &[Key<T>], settings: &T) -> Vec<(&'static str, toml::Value)> {
    keys.iter().filter_map(|key| Some((key.name, (key.get)(settings)?))).collect()
}

/// Refuses two keys, given in one place, that set the same thing.
pub fn check_rivals(is_given: impl Fn(&str) -> bool) -> Result<()> {
    let rivals = [
        ("hurst", "roughness"),
        ("period", "cycles"),
        ("corners", "re"),
        ("corners", "im"),
        ("corners", "zoom"),
    ];
    match rivals.into_iter().find(|(one, other)| is_given(one) && is_given(other)) {
        Some((one, other)) => {
            Err(Error::input(format!("{one} and {other} set the same thing; give only one")))
        }
        None => Ok(()),
    }
}

impl Scene {
    pub(crate) fn set(&mut self, name: &str, text: &str, folder: &Path) -> Result<()> {
        let (name, kind) = (canonical(name), self.kind());
        let input = Input { text: text.trim(), folder };
        let known = kind.keys().into_iter().map(|key| key.name);
        let outcome = match &mut self.family {
            _ if !known.clone().any(|key| key == name) => None,
            Family::Escape(escape) => set_in(EscapeScene::KEYS, escape, &name, input)
                .or_else(|| set_in(plane::ATLAS_KEYS, escape.atlas.as_mut()?, &name, input))
                .or_else(|| set_in(plane::FORMULA_KEYS, escape, &name, input))
                .or_else(|| set_in(plane::ORBIT_KEYS, escape, &name, input))
                .or_else(|| set_in(EscapeScene::JULIA_KEYS, escape, &name, input))
                .or_else(|| set_in(Scatter::KEYS, &mut escape.scatter, &name, input))
                .or_else(|| set_in(ViewScene::KEYS, &mut escape.view, &name, input)),
            Family::Terrain(terrain) => {
                let (before, size) = (terrain.default_size(), &mut self.frame.size);
                let outcome = (terrain.clouds.as_mut())
                    .and_then(|style| set_in(clouds::KEYS, style, &name, input))
                    .or_else(|| set_in(TerrainScene::KEYS, terrain, &name, input))
                    .or_else(|| set_in(ViewScene::KEYS, &mut terrain.view, &name, input));
                // A picture of a view has another shape than a map.
                *size = if *size == before { terrain.default_size() } else { *size };
                outcome
            }
            Family::Draw(draw) => set_in(DrawScene::KEYS, draw, &name, input),
            Family::Ifs(ifs) => set_in(IfsScene::KEYS, ifs, &name, input)
                .or_else(|| set_in(Scatter::KEYS, &mut ifs.scatter, &name, input)),
        };
        outcome
            .or_else(|| set_in(Frame::KEYS, &mut self.frame, &name, input))
            .or_else(|| {
                set_in(plane::CORNER_KEYS, self, &name, input)
                    .filter(|_| matches!(self.family, Family::Escape(_)))
            })
            .unwrap_or_else(|| {
                Err(Error::input(format!(
                    "{} has no such setting{}",
                    kind.name(),
                    suggestion(&name, known)
                )))
            })
    }

    /// The keys that a scene file needs to give this scene.
    pub(super) fn entries(&self) -> Vec<(&'static str, toml::Value)> {
        let own = match &self.family {
            Family::Escape(escape) => vec![
                entries_of(plane::FORMULA_KEYS, escape),
                escape
                    .atlas
                    .as_ref()
                    .map_or(Vec::new(), |atlas| entries_of(plane::ATLAS_KEYS, atlas)),
                entries_of(EscapeScene::JULIA_KEYS, escape),
                entries_of(plane::ORBIT_KEYS, escape),
                entries_of(EscapeScene::KEYS, escape),
                entries_of(Scatter::KEYS, &escape.scatter),
                entries_of(ViewScene::KEYS, &escape.view),
            ],
            Family::Terrain(terrain) => vec![
                terrain.clouds.as_ref().map_or(Vec::new(), |style| entries_of(clouds::KEYS, style)),
                entries_of(TerrainScene::KEYS, terrain),
                entries_of(ViewScene::KEYS, &terrain.view),
            ],
            Family::Draw(draw) => vec![entries_of(DrawScene::KEYS, draw)],
            Family::Ifs(ifs) => {
                vec![entries_of(IfsScene::KEYS, ifs), entries_of(Scatter::KEYS, &ifs.scatter)]
            }
        };
        let (mut entries, keys) =
            ([own.concat(), entries_of(Frame::KEYS, &self.frame)].concat(), self.kind().keys());
        entries.retain(|(name, _)| keys.iter().any(|key| key.name == *name));
        entries
    }
}
