//! The scene: everything that decides what an image shows.
//!
//! Flags, TOML keys and importers all set a scene through one table of keys, so a value is checked
//! the same way wherever it comes from.

mod clouds;
mod document;
mod draw;
mod escape;
mod figures;
mod frame;
mod idle;
mod ifs;
mod import;
mod keys;
mod kind;
mod measured_file;
mod npy_file;
mod palette_file;
mod picture_file;
mod plane;
mod scatter;
mod spelling;
mod terrain;
mod text;
mod toml_form;
mod toml_syntax;
pub(crate) mod values;
mod view;

pub(crate) use draw::DrawScene;
pub(crate) use escape::{EscapeScene, Method as JuliaMethod, zoom as read_zoom};
pub(crate) use figures::{FIGURES, FigureInfo};
pub(crate) use frame::Frame;
pub(crate) use ifs::{IfsScene, Method as IfsMethod};
pub(crate) use import::entry_names;
pub(crate) use keys::{KeyInfo, check_rivals};
pub(crate) use kind::Kind;
pub(crate) use measured_file::{Measured, read_measured};
pub(crate) use picture_file::{MAX_PICTURE_BYTES, read_image, read_photograph, silhouette};
pub(crate) use plane::{Atlas, formula_names};
pub(crate) use scatter::Scatter;
pub(crate) use terrain::TerrainScene;
pub(crate) use text::{read_bytes, read_text};
pub(crate) use view::{Projection, ViewScene};

use crate::error::{Error, Result};
use crate::math::{Rect, Size};
use crate::output::Content;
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
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "there is one of these in a render")]
pub(crate) enum Family {
    Escape(EscapeScene),
    Ifs(IfsScene),
    Terrain(TerrainScene),
    Draw(DrawScene),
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

    /// A mosaic of Julia sets, each for the c at its place.
    pub fn atlas() -> Self {
        Self::new(Kind::Atlas)
    }

    /// An iterated function system: Barnsley's fern, until `preset` or `map` chooses another.
    pub fn ifs() -> Self {
        Self::new(Kind::Ifs)
    }

    /// A height field, by diamond-square until `method` chooses another.
    pub fn terrain() -> Self {
        Self::new(Kind::Terrain)
    }

    /// A sky of clouds that tiles.
    pub fn clouds() -> Self {
        Self::new(Kind::Clouds)
    }

    /// A figure by its name: `skyline`, `walk`, `koch`, `snowflake`, `gasket`, `carpet`, `lightning`,
    /// `tree` or `dendrite`.
    pub fn figure(name: &str) -> Result<Self> {
        values::choice(name, &FIGURES.map(|info| (info.name, Kind::Draw(info.figure))))
            .map(Self::new)
    }

    /// Reads a scene file, a PNG or EXR that Romanesco wrote, a location file of Kalles Fraktaler,
    /// Fraktaler 3 or rust-fractal, an image of the first two, or the first entry of a Fractint
    /// `.ifs` file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        import::open(path.as_ref(), None)
    }

    /// Reads one entry of a Fractint `.ifs` file.
    pub fn open_entry(path: impl AsRef<Path>, name: &str) -> Result<Self> {
        import::open(path.as_ref(), Some(name))
    }

    /// Reads the text of a scene file.
    pub fn from_toml(text: &str) -> Result<Self> {
        toml_form::read(&toml_syntax::parse(&text::text_from(text.as_bytes())?)?, Path::new(""))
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

    /// What the file that this scene was read from asked for in vain, or what rendering it noticed.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn new(kind: Kind) -> Self {
        let (family, size) = match kind {
            Kind::Mandelbrot => (Family::Escape(EscapeScene::new(false)), Size::new(1920, 1080)),
            Kind::Julia => (Family::Escape(EscapeScene::new(true)), Size::new(1920, 1080)),
            Kind::Atlas => (
                Family::Escape(EscapeScene {
                    atlas: Some(Atlas::default()),
                    ..EscapeScene::new(false)
                }),
                Size::new(1920, 1080),
            ),
            Kind::Draw(figure) => {
                (Family::Draw(DrawScene::new(figure)), FIGURES[figure as usize].size)
            }
            Kind::Ifs => (Family::Ifs(IfsScene::default()), Size::new(1200, 1200)),
            Kind::Clouds => (Family::Terrain(clouds::scene()), Size::new(1024, 1024)),
            Kind::Terrain => {
                (Family::Terrain(TerrainScene::default()), TerrainScene::default().default_size())
            }
        };
        Self { frame: Frame::new(size), family, warnings: Vec::new() }
    }

    pub(crate) fn escape(&self) -> Result<&EscapeScene> {
        match &self.family {
            Family::Escape(escape) => Ok(escape),
            _ => Err(Error::input("this is not an escape-time scene")),
        }
    }

    /// The settings of its points, if it is drawn by scattering them.
    pub(crate) fn scatter(&self) -> Option<&Scatter> {
        match &self.family {
            Family::Escape(escape) => {
                Some(&escape.scatter).filter(|_| escape.method == JuliaMethod::Backward)
            }
            Family::Ifs(ifs) => Some(&ifs.scatter),
            Family::Terrain(_) | Family::Draw(_) => None,
        }
    }

    /// Its camera, if it is seen in three dimensions.
    pub(crate) fn landscape(&self) -> Option<&ViewScene> {
        match &self.family {
            Family::Escape(EscapeScene { view, .. })
            | Family::Terrain(TerrainScene { view, .. }) => {
                Some(view).filter(|view| !view.is_flat())
            }
            Family::Ifs(_) | Family::Draw(_) => None,
        }
    }

    /// The map of what a camera looks at.
    pub(crate) fn seen_from_above(&self) -> Self {
        let mut flat = self.clone();
        if let Family::Escape(EscapeScene { view, .. }) | Family::Terrain(TerrainScene { view, .. }) =
            &mut flat.family
            && !view.is_flat()
        {
            (flat.frame.size, flat.frame.window) = (view.grid_size(self.is_terrain()), None);
            *view = ViewScene::default();
        }
        flat
    }

    pub(crate) fn is_terrain(&self) -> bool {
        matches!(self.family, Family::Terrain(_))
    }

    /// The pictures that it reads.
    pub(crate) fn input_images(&self) -> impl Iterator<Item = &Path> {
        let own = match &self.family {
            Family::Escape(_) | Family::Draw(_) => None,
            Family::Ifs(ifs) => ifs.start.as_deref(),
            Family::Terrain(terrain) => terrain.guide.as_deref(),
        };
        own.into_iter().chain(self.landscape().and_then(|view| view.texture.as_deref()))
    }

    pub(crate) fn iterations(&self) -> Option<u64> {
        match &self.family {
            Family::Escape(escape) if escape.method != JuliaMethod::Backward => {
                escape.params.iterations
            }
            _ => None,
        }
    }

    /// What its bands hold. Automatic choices count as 0 until the scene is planned.
    pub(crate) fn content(&self) -> Content {
        if let Some(view) = self.landscape() {
            return Content::View { has_lines: view.projection == Projection::Wireframe };
        }
        if let Family::Terrain(terrain) = &self.family {
            return Content::Heights(terrain.heights(self.frame.size));
        }
        if let Family::Draw(draw) = &self.family {
            return Content::Lines {
                transparent: draw.style.background.is_none(),
                has_traces: draw.has_traces(),
            };
        }
        let boundary = match &self.family {
            Family::Escape(escape) if escape.method == JuliaMethod::Boundary => {
                Some(&escape.scatter)
            }
            _ => None,
        };
        match self.scatter().or(boundary) {
            Some(scatter) => Content::Hits { transparent: scatter.style.background.is_none() },
            None => Content::EscapeTimes { iterations: self.iterations().unwrap_or(0) },
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        match &self.family {
            Family::Escape(escape) if escape.params.c.is_some() => Kind::Julia,
            Family::Escape(escape) if escape.atlas.is_some() => Kind::Atlas,
            Family::Escape(_) => Kind::Mandelbrot,
            Family::Ifs(_) => Kind::Ifs,
            Family::Draw(draw) => Kind::Draw(draw.params.figure),
            Family::Terrain(terrain) if terrain.clouds.is_some() => Kind::Clouds,
            Family::Terrain(_) => Kind::Terrain,
        }
    }

    /// Checks what no single key can, and gives the rectangle to render.
    pub(crate) fn checked_rect(&self) -> Result<Rect> {
        match &self.family {
            Family::Escape(escape) => escape.check()?,
            Family::Ifs(ifs) => ifs.check()?,
            Family::Draw(draw) => draw.params.check(self.frame.size)?,
            Family::Terrain(terrain) => terrain.check(self.frame.size)?,
        }
        self.frame.rect()
    }
}

/// What the sky of a landscape is made with.
pub(crate) fn cloud_params() -> crate::terrain::Params {
    clouds::scene().params
}
