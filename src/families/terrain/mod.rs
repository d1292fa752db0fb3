//! Height fields for terrain, and skies of clouds made from them.
//!
//! Most methods are midpoint displacement (Fournier, Fussell and Carpenter, Computer Rendering of
//! Stochastic Models, 1982) or one of its variants in Peitgen and Saupe, The Science of Fractal Images
//! (1988). All but Fourier synthesis work in integers, on noise hashed from (seed, level, position). So
//! every device gives the same bytes, and any rectangle can be made by itself.
//!
//! ```
//! use romanesco::families::terrain::{SeaLevel, Terrain};
//!
//! let island = Terrain::builder().seed(7).island(true).sea_level(SeaLevel::Height(0.0)).build()?;
//! assert_eq!(island.hurst(), 0.8);
//! # Ok::<(), romanesco::Error>(())
//! ```

mod biome;
mod builder;
mod cartography;
mod clouds;
mod country;
mod cover;
mod device;
mod engine;
pub(crate) mod erosion;
mod fault;
mod field;
mod fourier;
mod generator;
mod guide;
mod idle;
mod job;
mod keys;
mod lattice;
mod layers;
mod look;
mod masks;
mod meshing;
mod method;
mod noise;
mod octaves;
mod paint;
mod params;
mod patches;
mod raster;
mod recipe;
mod resample;
mod scale;
mod shape;
mod survey;
mod surveyed;
mod takagi;
mod terraces;
mod view;
mod warp;
mod world;

pub use crate::raster::ExrChannels;
pub use biome::Biome;
pub use builder::{Clouds, CloudsBuilder, Terrain, TerrainBuilder};
pub use engine::{Engine, EngineFiles};
pub use layers::Landform;
pub use look::TerrainLook;
pub use method::{Interpolation, TerrainMethod};
pub use paint::Paint;
pub use params::Contours;
pub use shape::SeaLevel;

pub(crate) use generator::{Generator, GeneratorPlan};
#[cfg(feature = "cli")]
pub(crate) use keys::read_sea_level;
pub(crate) use keys::{CLOUDS, TERRAIN};
pub(crate) use params::TerrainParams;

use crate::error::{KeyError, Result};
use crate::family::capabilities::{Meshing, Motion};
use crate::family::{Family, Frame, Params, Planned, Request, too_few_samples};
use crate::raster::{Content, HeightPicture, HeightScale, Size};
use job::TerrainJob;
use std::path::Path;
use view::plan_terrain_view;

pub(crate) static FAMILY: Family = Family { kinds: || vec![&TERRAIN, &CLOUDS], importers: &[] };

impl Params for TerrainParams {
    fn default_size(&self) -> Size {
        match (&self.clouds, self.view.is_flat()) {
            (Some(_), _) => Size::new(1024, 1024),
            (None, true) => self.default_grid(),
            (None, false) => Size::new(1920, 1080),
        }
    }

    fn content(&self, size: Size) -> Content {
        let picture = match (&self.clouds, self.paint) {
            (Some(style), _) => HeightPicture::Colours { transparent: style.background.is_none() },
            (None, paint) => paint.picture(),
        };
        let scale = HeightScale {
            range: [0.0; 2],
            spacing: self.spacing_at(size) as f32,
            max_error: self.max_error.map(|error| error as f32),
            exr_channels: self.exr_channels,
            rows: size.height,
            picture,
        };
        self.view.content().unwrap_or(Content::Heights(scale))
    }

    fn plan(&mut self, frame: &Frame, request: Request) -> Result<Planned> {
        if self.view.is_flat() {
            let job = TerrainJob::new(self, frame.size, request.earlier, request.context)?;
            let steepness =
                job.warning().filter(|_| self.paint == Paint::Normal && request.wants.image);
            Ok(Planned {
                warnings: self
                    .unused_by(request.wants)
                    .into_iter()
                    .chain(self.misfits_of_heightmap(frame.size))
                    .chain(steepness)
                    .collect(),
                ..job.planned()
            })
        } else {
            plan_terrain_view(self, frame.size, request)
        }
    }

    fn check(&self, size: Size) -> Result<(), KeyError> {
        self.view.check(self.generator.wrap)?;
        self.check_method(size)
    }

    fn prefers_cpu(&self, size: Size) -> Option<&'static str> {
        // Only a camera's rays and the faults cost much for each value that comes back.
        if self.view.is_flat()
            && (self.generator.method != TerrainMethod::Fault || self.is_layered())
        {
            return Some("the CPU makes these heights about as fast as it could read them back");
        }
        let is_coloured = self.palette.is_some() || self.view.texture.is_some();
        if self.view.is_cut() || self.view.is_wireframe() && is_coloured {
            return Some("wires in colour or on a floor plan are drawn on the CPU");
        }
        too_few_samples(size, self.effective_samples())
    }

    fn input_images(&self) -> Vec<&Path> {
        let heightmap = self.heightmap.as_ref().map(|file| &*file.path);
        self.guide.as_deref().into_iter().chain(heightmap).chain(self.view.input_image()).collect()
    }

    fn motion(&self) -> Option<Motion> {
        (!self.view.is_flat()).then_some(Motion::Flight)
    }
}
