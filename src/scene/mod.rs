//! Scenes by name and from files: our own TOML form, and whatever the families import.

mod embedded;
mod foreign;
mod open;
mod toml_form;

#[cfg(feature = "cli")]
pub use open::no_entries;
#[cfg(feature = "explore")]
pub use open::{from_text, read_file};

use crate::choice::Choice;
use crate::error::Result;
use crate::families::escape::{ATLAS, JULIA, MANDELBROT};
use crate::families::figures::{FIGURE_KINDS, FigureName};
use crate::families::ifs::IFS;
use crate::families::terrain::{CLOUDS, TERRAIN};
use crate::family::Scene;
use crate::io::{Files, text_from, toml_syntax, values};
use std::path::Path;

impl Scene {
    /// The whole Mandelbrot set.
    pub fn mandelbrot() -> Self {
        Self::new(&MANDELBROT)
    }

    /// A whole Julia set; the key `c` chooses which.
    pub fn julia() -> Self {
        Self::new(&JULIA)
    }

    /// A mosaic of Julia sets, each for the c at its place.
    pub fn atlas() -> Self {
        Self::new(&ATLAS)
    }

    /// An iterated function system: Barnsley's fern, until `preset` or `map` chooses another.
    pub fn ifs() -> Self {
        Self::new(&IFS)
    }

    /// A height field, by diamond-square until `method` chooses another.
    pub fn terrain() -> Self {
        Self::new(&TERRAIN)
    }

    /// A sky of clouds that tiles.
    pub fn clouds() -> Self {
        Self::new(&CLOUDS)
    }

    /// A figure by its name: `skyline`, `walk`, `koch`, `snowflake`, `gasket`, `carpet`, `lightning`,
    /// `tree` or `dendrite`.
    pub fn figure(name: &str) -> Result<Self> {
        Ok(Self::new(&FIGURE_KINDS[values::choice(name, FigureName::NAMES)? as usize]))
    }

    /// The default scene of any kind, by the name that [`fractal`](Self::fractal) gives.
    pub fn of_fractal(name: &str) -> Result<Self> {
        Ok(Self::new(toml_form::kind_named(name)?))
    }

    /// Reads a scene file, a PNG or EXR that Romanesco wrote, a location file of Kalles Fraktaler,
    /// Fraktaler 3 or rust-fractal, an image of the first two, or the first entry of a Fractint
    /// `.ifs` file. The error for a file of another kind says what it is.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        open::open_scene(path.as_ref(), None)
    }

    /// Reads one entry of a Fractint `.ifs` file.
    pub fn open_entry(path: impl AsRef<Path>, name: &str) -> Result<Self> {
        open::open_scene(path.as_ref(), Some(name))
    }

    /// Reads the text of a scene file.
    pub fn from_toml(text: &str) -> Result<Self> {
        toml_form::read(&toml_syntax::parse(&text_from(text.as_bytes())?)?, Files::Any)
    }

    /// The text of a scene file that gives this scene.
    pub fn to_toml(&self) -> String {
        toml_form::write(self)
    }

    /// The keys of its scene file, with their values as flags take them.
    #[cfg(feature = "explore")]
    pub(crate) fn settings(&self) -> Result<Vec<crate::io::Entry>> {
        let mut entries = toml_syntax::parse(&self.to_toml())?.entries;
        entries.retain(|entry| self.kind.has_key(&entry.key));
        Ok(entries)
    }

    /// The scene that its file would give without these keys.
    #[cfg(feature = "explore")]
    pub(crate) fn without(&self, keys: &[&str], files: Files) -> Result<Self> {
        let mut document = toml_syntax::parse(&self.to_toml())?;
        document.entries.retain(|entry| !keys.contains(&entry.key.as_str()));
        toml_form::read(&document, files)
    }
}
