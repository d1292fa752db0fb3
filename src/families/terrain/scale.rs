//! The size of a land in metres, and the grids that it is made on whatever the image's resolution.

use super::method::TerrainMethod;
use super::params::TerrainParams;
use super::raster::Cells;
use super::world::World;
use crate::raster::Size;

pub const DEFAULT_EXTENT: f64 = 8000.0;

/// The relief, as a share of the extent.
const DEFAULT_RELIEF: f64 = 0.125;

/// A grid's shorter side is rounded up to so many parts of the longer, so that images of about one shape share it.
const SHAPES: f64 = 16.0;

impl TerrainParams {
    /// Whether it is in metres, and so is the same land at any resolution.
    pub fn is_sized(&self) -> bool {
        self.extent.is_some()
            || self.relief.is_some()
            || self.biome.is_some()
            || self.needs_layers()
    }

    fn needs_layers(&self) -> bool {
        self.thermal > 0 || self.landform.is_some() || self.heightmap.is_some()
    }

    /// Whether it is made whole on a grid of its own, from which images are taken.
    pub fn is_layered(&self) -> bool {
        self.needs_layers()
            || self.biome.is_some()
            || self.is_sized() && (self.erosion.steps > 0 || self.shaping.island)
    }

    pub fn wraps(&self) -> bool {
        self.heightmap.is_none()
            && (self.generator.wrap || self.generator.method == TerrainMethod::Fourier)
    }

    /// The points of an image of this size, without any that repeat.
    pub fn cells_of(&self, size: Size) -> Cells {
        let period = World::new(&self.generator, size).image_period.filter(|_| self.wraps());
        Cells {
            size: period.map_or(size, |[width, height]| Size::new(width, height)),
            wraps: period.is_some(),
        }
    }

    /// A grid of that image's shape, with so many steps along its longer side.
    pub fn grid_like(&self, size: Size, span: u32) -> Cells {
        let image = self.cells_of(size);
        let side = |own: u32| {
            let parts =
                (SHAPES * f64::from(own) / f64::from(image.longer_span()) - 1e-6).ceil().max(1.0);
            (f64::from(span) * parts / SHAPES).ceil() as u32 + u32::from(!image.wraps)
        };
        Cells { size: Size::new(side(image.spans()[0]), side(image.spans()[1])), ..image }
    }

    /// The grid of a layered land.
    pub fn own_grid(&self, size: Size) -> Cells {
        match self.heightmap.as_ref().and_then(|file| file.outline) {
            Some(outline) => Cells { size: outline.size, wraps: false },
            None => self.grid_like(size, self.base_grid - 1),
        }
    }

    /// The steps of that grid from one pixel to the next. An image of another shape than a heightmap's is cut from it.
    pub fn ratios(&self, size: Size) -> [f64; 2] {
        let (grid, image) = (self.own_grid(size), self.cells_of(size));
        let ratios =
            [0, 1].map(|axis| f64::from(grid.spans()[axis]) / f64::from(image.spans()[axis]));
        if grid.wraps { ratios } else { [ratios[0].min(ratios[1]); 2] }
    }

    /// Along the longer side of the whole land.
    pub fn extent_at(&self, size: Size) -> f64 {
        let outline = self.heightmap.as_ref().and_then(|file| file.outline);
        let by_spacing = || {
            self.spacing
                * f64::from(self.cells_of(outline.map_or(size, |own| own.size)).longer_span())
        };
        let given = self.extent.or((self.spacing != 1.0).then(by_spacing));
        given.or(outline.and_then(|own| own.extent)).unwrap_or(DEFAULT_EXTENT)
    }

    pub fn relief_at(&self, size: Size) -> f64 {
        self.relief.unwrap_or(DEFAULT_RELIEF * self.extent_at(size))
    }

    /// The distance between the points of an image.
    pub fn spacing_at(&self, size: Size) -> f64 {
        match () {
            _ if !self.is_sized() => self.spacing,
            _ if self.heightmap.is_some() => {
                self.extent_at(size) / f64::from(self.own_grid(size).longer_span())
                    * self.ratios(size)[0]
            }
            _ => self.extent_at(size) / f64::from(self.cells_of(size).longer_span()),
        }
    }
}
