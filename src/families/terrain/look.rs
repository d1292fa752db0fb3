//! The looks: whole sets of settings, each of which is a believable land at its real size.

use super::biome::Biome;
use super::layers::Landform;
use super::method::TerrainMethod::{Billowed, DiamondSquare, Ridged};
use super::params::TerrainParams;
use crate::choice::choices;

choices! {
    /// A kind of land, with its size, its erosion and its cover.
    pub enum TerrainLook {
        /// Snowy ranges above glacial valleys.
        Alpine = "alpine",
        /// A red plateau cut by a river.
        Canyon = "canyon",
        /// A sea of sand.
        Dunes = "dunes",
        /// Rolling pasture and woods.
        Hills = "hills",
        /// A cone alone in the sea.
        Volcano = "volcano",
        /// Forested islands in clear water.
        Archipelago = "archipelago",
        /// Drowned troughs in a northern highland.
        Fjords = "fjords",
    }
}

impl TerrainLook {
    /// A heightmap keeps its shape, and only gets the biome.
    pub(super) fn apply(self, params: &mut TerrainParams) {
        // The method with its Hurst exponent and warp; the extent and the relief; and erosion, thermal erosion and strata.
        let (landform, biome, (method, hurst, warp), [extent, relief], [erode, thermal, strata]) =
            match self {
                Self::Alpine => (
                    Landform::Mountains,
                    Biome::Alpine,
                    (Ridged, 0.9, 0.5),
                    [13e3, 2400.0],
                    [50, 40, 0],
                ),
                Self::Canyon => (
                    Landform::Canyon,
                    Biome::Arid,
                    (DiamondSquare, 0.8, 0.0),
                    [9e3, 850.0],
                    [60, 20, 9],
                ),
                Self::Dunes => {
                    (Landform::Dunes, Biome::Sand, (Billowed, 1.3, 0.5), [4e3, 90.0], [0; 3])
                }
                Self::Hills => (
                    Landform::Hills,
                    Biome::Temperate,
                    (Billowed, 0.8, 0.5),
                    [7e3, 320.0],
                    [40, 0, 0],
                ),
                Self::Volcano => (
                    Landform::Volcano,
                    Biome::Volcanic,
                    (DiamondSquare, 0.75, 0.0),
                    [14e3, 2600.0],
                    [50, 20, 0],
                ),
                Self::Archipelago => (
                    Landform::Archipelago,
                    Biome::Tropical,
                    (DiamondSquare, 0.8, 0.6),
                    [9e3, 450.0],
                    [30, 0, 0],
                ),
                Self::Fjords => (
                    Landform::Fjords,
                    Biome::Boreal,
                    (Ridged, 0.9, 0.7),
                    [14e3, 1600.0],
                    [50, 30, 0],
                ),
            };
        params.biome = Some(biome);
        if params.heightmap.is_none() {
            (params.landform, params.extent, params.relief) =
                (Some(landform), Some(extent), Some(relief));
            (params.generator.method, params.generator.hurst, params.generator.warp) =
                (method, hurst, warp);
            (params.erosion.steps, params.thermal, params.beds.strata) = (erode, thermal, strata);
        }
    }
}
