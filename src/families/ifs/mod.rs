//! Iterated function systems: the attractor of some affine maps, such as Barnsley's fern.
//!
//! A set of contracting maps has exactly one shape that is the union of its own images (Hutchinson,
//! Fractals and Self Similarity, 1981). It is drawn by the chaos game, which follows single points, or
//! by the copy machine, which applies all maps to a whole picture. Both work in integers, so a seed
//! gives the same bytes on every device.
//!
//! ```
//! use romanesco::families::ifs::{AffineMap, Ifs};
//!
//! let corners = [[0.0, 0.0], [0.5, 0.0], [0.25, 0.5]];
//! let maps = corners.map(|offset| AffineMap::new([[0.5, 0.0], [0.0, 0.5]], offset));
//! let gasket = Ifs::builder().map(maps).points(100_000).size(256, 256).build()?;
//! assert_eq!(gasket.map().len(), 3);
//! # Ok::<(), romanesco::Error>(())
//! ```

mod alias;
mod blend;
mod builder;
#[cfg(feature = "cli")]
pub(crate) mod collage;
mod copy;
mod cpu;
mod depth;
mod fixed;
mod game;
mod gpu;
pub(crate) mod import;
mod job;
mod keys;
mod lookup;
mod morph;
mod movement;
mod params;
mod presets;
mod shot;
#[cfg(feature = "explore")]
mod steering;
mod survey;
mod system;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86;

pub use builder::{Ifs, IfsBuilder};
pub use params::{IfsColouring, IfsMethod};
pub use presets::Preset;
pub use system::AffineMap;

pub(crate) use keys::IFS;
pub(crate) use params::IfsParams;

use crate::error::{KeyError, Result};
use crate::family::capabilities::Motion;
use crate::family::{
    Family, Frame, Importer, Params, Planned, Reads, Request, Scene, too_few_samples,
};
use crate::raster::{Content, Size};
use import::fractint;
use morph::MAX_MORPH_MAPS;
use std::path::Path;

pub(crate) static FAMILY: Family = Family {
    kinds: || vec![&IFS],
    importers: &[Importer {
        reads: Reads::Entries { recognises: fractint::recognises, read: read_fractint },
        is_embedded: false,
    }],
};

fn read_fractint(text: &str, name: Option<&str>) -> Result<Scene> {
    let (mut scene, mut params) = (Scene::new(&IFS), IfsParams::default());
    (params.system.maps, scene.warnings) = fractint::read(text, name)?;
    scene.params = Box::new(params);
    Ok(scene)
}

impl Params for IfsParams {
    fn default_size(&self) -> Size {
        Size::new(1200, 1200)
    }

    fn content(&self, _: Size) -> Content {
        Content::Hits { transparent: self.scatter.style.background.is_none() }
    }

    fn plan(&mut self, frame: &Frame, request: Request) -> Result<Planned> {
        job::plan(self, frame, request.context)
    }

    fn check(&self, _: Size) -> Result<(), KeyError> {
        if let Some(other) = &self.morph {
            if other.iter().any(|map| map.spatial) != self.system.is_spatial() {
                return Err(KeyError::conflict(
                    "morph",
                    "the systems must both be 2D or both be 3D",
                ));
            }
            if other.len().max(self.system.maps.len()) > MAX_MORPH_MAPS {
                let cause = format!("each system is limited to {MAX_MORPH_MAPS} maps");
                return Err(KeyError::out_of_range("morph", cause));
            }
        }
        let given = self.steps.map(|_| "steps").or(self.start.as_ref().map(|_| "start"));
        match given.filter(|_| self.method == IfsMethod::Chaos) {
            Some(key) => {
                Err(KeyError::conflict(key, "it is for the copy machine; add `method = copy`"))
            }
            None => Ok(()),
        }
    }

    fn prefers_cpu(&self, size: Size) -> Option<&'static str> {
        match self.method {
            _ if self.is_coloured_by_depth() => Some(depth::NOT_ON_A_GPU),
            IfsMethod::Chaos => self.scatter.prefers_cpu(size),
            IfsMethod::Copy => too_few_samples(size, 1),
        }
    }

    fn motion(&self) -> Option<Motion> {
        Some(Motion::Loop { unseen_key: self.moving_key().filter(|_| self.phase.is_none()) })
    }

    #[cfg(feature = "explore")]
    fn steering(&mut self) -> Option<&mut dyn crate::family::steering::Steering> {
        Some(self)
    }

    fn input_images(&self) -> Vec<&Path> {
        self.start.as_deref().into_iter().collect()
    }
}
