//! The files that a game engine imports as a terrain, and the numbers that its dialogue asks for.

use super::paint::Paint;
use super::params::TerrainParams;
use super::scale::DEFAULT_EXTENT;
use crate::choice::choices;
use crate::error::{KeyError, Result};
use crate::family::{Scene, Tiles};
use crate::raster::{ExrChannels, Size};

choices! {
    /// A game engine.
    pub enum Engine {
        /// Unreal Engine's landscapes.
        Unreal = "unreal",
        /// Unity's terrains.
        Unity = "unity",
        /// Godot's meshes and height map shapes.
        Godot = "godot",
    }
}

/// The sides that Unreal's Landscape Technical Guide recommends, each with its quads in a section and its sections along a component.
const UNREAL_SIDES: [(u32, u32, u32); 7] = [
    (127, 63, 1),
    (253, 63, 1),
    (505, 63, 1),
    (1009, 63, 2),
    (2017, 63, 2),
    (4033, 63, 2),
    (8129, 127, 2),
];

/// The share of the spacing by which Godot's mesh may miss the heights.
const MESH_ERROR: f64 = 0.1;

/// What to write for an engine.
///
/// ```
/// use romanesco::families::terrain::{Engine, EngineFiles, Terrain};
///
/// let terrain = Terrain::builder().extent(2000).relief(256).build()?;
/// let export = EngineFiles::new(Engine::Unreal, &terrain, None)?;
/// assert_eq!((export.files()[0].0.size(), &*export.files()[0].1), ((1009, 1009), "heights.png"));
/// assert!(export.note((0.0, 256.0)).contains("Z 50"));
/// # Ok::<(), romanesco::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct EngineFiles {
    engine: Engine,
    files: Vec<(Scene, String)>,
    tiles: Tiles,
    /// The points along a side of a tile, and the metres between them.
    side: u32,
    spacing: f64,
}

impl EngineFiles {
    /// For a map of terrain, at the size nearest to its own that the engine takes. Unless the land has a `spacing`
    /// or a size in metres, it gets the default one.
    pub fn new(engine: Engine, scene: &Scene, tiles: Option<Tiles>) -> Result<Self> {
        let (mut scene, tiles) = (scene.clone(), tiles.unwrap_or(Tiles::ONE));
        let is_map = |params: &&mut TerrainParams| params.clouds.is_none() && params.view.is_flat();
        let (size, has_window) = (scene.frame.size, scene.frame.window.is_some());
        let Some(params) = scene.params_mut().filter(is_map).filter(|_| !has_window) else {
            return Err(KeyError::conflict(
                "engine",
                "it is for a whole map of terrain, without a `window` or a `view`",
            )
            .into());
        };
        let wanted = (size.width / tiles.columns()).max(size.height / tiles.rows());
        let sides = if engine == Engine::Unreal {
            UNREAL_SIDES.map(|own| own.0).to_vec()
        } else {
            (5..=12).map(|power| (1 << power) + 1).collect()
        };
        let side = sides.into_iter().min_by_key(|side| side.abs_diff(wanted)).unwrap_or(wanted);
        let fitted = Size::new((side - 1) * tiles.columns() + 1, (side - 1) * tiles.rows() + 1);
        if params.wraps()
            && params.cells_of(fitted).spans() != [fitted.width - 1, fitted.height - 1]
        {
            return Err(KeyError::conflict(
                "engine",
                "a land that wraps needs a side of 2^n + 1 points, which this export lacks",
            )
            .into());
        } else if !params.is_sized() && params.spacing == 1.0 {
            params.extent = Some(DEFAULT_EXTENT);
        }
        let spacing = params.spacing_at(fitted);
        if engine == Engine::Godot {
            (params.exr_channels, params.max_error) =
                (ExrChannels::Rgb, params.max_error.or(Some(MESH_ERROR * spacing)));
        }
        (scene.frame.size, scene.frame.bit_depth) = (fitted, 8);

        let own: &[_] = match engine {
            Engine::Unreal => &[
                ("heights.png", Paint::Height),
                ("soil.png", Paint::Soil),
                ("grass.png", Paint::Grass),
                ("rock.png", Paint::Rock),
                ("snow.png", Paint::Snow),
            ],
            Engine::Unity => &[("heights.raw", Paint::Height), ("splat.png", Paint::Splat)],
            Engine::Godot => &[
                ("heights.exr", Paint::Height),
                ("splat.png", Paint::Splat),
                ("terrain.glb", Paint::Map),
            ],
        };
        let mut files = Vec::new();
        for &(name, paint) in own {
            scene.params_mut::<TerrainParams>().into_iter().for_each(|params| params.paint = paint);
            for (column, row, tile) in tiles.of(&scene)? {
                // Unity's Terrain Toolbox counts its rows from the south.
                let suffix = match engine {
                    _ if tiles == Tiles::ONE => String::new(),
                    Engine::Unity => format!("_{column}_{}", tiles.rows() - 1 - row),
                    _ => Tiles::suffix(column, row),
                };
                files.push((tile, name.replace('.', &format!("{suffix}."))));
            }
        }
        Ok(Self { engine, files, tiles, side, spacing })
    }

    /// Each scene with the name of its file, for [`Renderer::write_each`](crate::Renderer::write_each).
    pub fn files(&self) -> &[(Scene, String)] {
        &self.files
    }

    /// How to import them, given the [range of heights](crate::Summary::height_range) that writing them reported.
    pub fn note(&self, (low, high): (f32, f32)) -> String {
        let round = |value: f64| (value * 1e4).round() / 1e4 + 0.0;
        let (Self { side, tiles, .. }, spacing, span) = (self, self.spacing, f64::from(high - low));
        let (length, middle) =
            (round(spacing * f64::from(side - 1)), f64::from(low) + span * 32768.0 / 65535.0);
        let (columns, rows, first) = (tiles.columns(), tiles.rows(), &self.files[0].1);
        let whole = format!(
            "The terrain has {columns}x{rows} tiles of {side}x{side} points and {length} m a side. Its heights are from {low} to {high} m."
        );
        let steps = match self.engine {
            Engine::Unreal => {
                let (_, quads, sections) =
                    UNREAL_SIDES.into_iter().find(|own| own.0 == *side).unwrap_or_default();
                let (across, up, height) =
                    (round(100.0 * spacing), round(100.0 * span / 512.0), round(100.0 * middle));
                format!(
                    "In Landscape mode, choose Import from File.\n\n\
                     Heightmap File: {first}\nSection Size: {quads}x{quads} Quads\nSections Per Component: {sections}x{sections}\n\
                     Scale: X {across}, Y {across}, Z {up}\nLocation: Z {height}\n\n\
                     For each layer of the landscape's material, make a weight-blended Layer Info and choose its file: soil, grass, rock or snow."
                )
            }
            Engine::Unity => format!(
                "In the Terrain Settings, choose Import Raw. For several tiles, use the Terrain Toolbox's Batch mode.\n\n\
                 File: {first}\nDepth: Bit 16\nResolution: {side}\nByte Order: Windows\nFlip Vertically: on\n\
                 Terrain Size: X {length}, Y {}, Z {length}\nPosition: Y {low}\n\n\
                 The splat map has the weights of four terrain layers: soil, grass, rock and snow. Import it with sRGB off, Read/Write on and no compression.",
                round(span)
            ),
            Engine::Godot => format!(
                "Drag the .glb into a scene. It is in metres, and each tile is already in its place.\n\n\
                 For collisions, load {first} as an Image, convert it to FORMAT_RF, and give its values to a HeightMapShape3D.\n\n\
                 Map Width and Map Depth: {side}\nMap Data: each value divided by {0}\nScale: {0} on every axis\nPosition: X {1}, Z {1}, and {length} more for each further tile\n\n\
                 The splat map has the weights of soil, grass, rock and snow. Import it with Fix Alpha Border off.",
                round(spacing),
                round(length / 2.0)
            ),
        };
        format!("{whole}\n\n{steps}\n")
    }
}
