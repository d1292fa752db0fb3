//! The scene: everything that decides what an image shows.
//!
//! Flags, TOML keys and importers all set a scene through one table of keys, so a value is checked
//! the same way wherever it comes from.

mod escape;
mod frame;
mod import;
mod keys;
mod palette_file;
mod text;
mod toml_form;
pub(crate) mod values;

pub(crate) use escape::EscapeScene;
pub(crate) use frame::Frame;
pub(crate) use keys::{KeyInfo, Kind};

use crate::error::Result;
use crate::math::Rect;
use std::path::Path;

/// A fractal, a view of it and its colours.
///
/// Every setting has a key, which is also its name in a scene file and its command-line flag.
/// Values are text, because coordinates can have more digits than any number type.
///
/// ```
/// # fn main() -> romanesco::Result<()> {
/// let scene = romanesco::Scene::mandelbrot()
///     .with("re", "-0.743643887037158704752191506114774")?
///     .with("im", "0.131825904205311970493132056385139")?
///     .with("zoom", "1e25")?
///     .with("size", "1280x720")?;
/// assert_eq!(scene.size(), (1280, 720));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Scene {
    pub(crate) frame: Frame,
    pub(crate) family: Family,
    warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Family {
    Escape(EscapeScene),
}

impl Scene {
    /// The whole Mandelbrot set.
    pub fn mandelbrot() -> Self {
        Self::new(Kind::Mandelbrot)
    }

    /// A whole Julia set; the key `c` chooses which.
    pub fn julia() -> Self {
        Self::new(Kind::Julia)
    }

    /// Reads a scene file, an image that Romanesco wrote, or a location file of Kalles Fraktaler,
    /// Fraktaler 3 or rust-fractal.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        import::open(path).map_err(|error| error.at(path.display()))
    }

    /// Reads the text of a scene file.
    pub fn from_toml(text: &str) -> Result<Self> {
        toml_form::read(&toml_form::Document::parse(text)?, Path::new(""))
    }

    /// The text of a scene file that gives this scene.
    pub fn to_toml(&self) -> String {
        toml_form::write(self)
    }

    /// Sets one key, such as `zoom` or `palette`, to a value written as on the command line.
    pub fn with(mut self, key: &str, value: impl ToString) -> Result<Self> {
        self.set(key, &value.to_string(), Path::new("")).map_err(|error| error.at(key))?;
        Ok(self)
    }

    /// The width and height in pixels of the whole image.
    pub fn size(&self) -> (u32, u32) {
        (self.frame.size.width, self.frame.size.height)
    }

    /// What the file that this scene was read from asked for in vain.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn new(kind: Kind) -> Self {
        let family = match kind {
            Kind::Mandelbrot => Family::Escape(EscapeScene::mandelbrot()),
            Kind::Julia => Family::Escape(EscapeScene::julia()),
        };
        Self { frame: Frame::default(), family, warnings: Vec::new() }
    }

    pub(crate) fn kind(&self) -> Kind {
        match &self.family {
            Family::Escape(escape) if escape.params.c.is_some() => Kind::Julia,
            Family::Escape(_) => Kind::Mandelbrot,
        }
    }

    /// Checks what no single key can, and gives the rectangle to render.
    pub(crate) fn checked_rect(&self) -> Result<Rect> {
        match &self.family {
            Family::Escape(escape) => escape.check()?,
        }
        self.frame.rect()
    }
}
