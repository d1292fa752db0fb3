//! What there is to measure in a file.

use super::measured_file::{Doubt, Measured, read_measured};
use super::method::Method;
use crate::error::Result;
use crate::families::escape::EscapeParams;
use crate::families::figures::{DendriteBase, FigureName, FigureParams, make_sketch};
use crate::families::terrain::TerrainParams;
use crate::family::{Params, Scene};
use crate::numeric::Complex;
use crate::numeric::float::hypot;
use crate::raster::{Mask, Size, Values};
use crate::render::Renderer;
use std::path::Path;

/// Of 255, the coverage from which a pixel is part of a drawing.
const COVERED: u64 = 64;

/// The distance estimate, in pixels, within which the edge of an escape-time set passes.
const TOUCHED: f32 = 0.25;

pub enum Subject {
    Set(Mask),
    /// With one row it is a profile.
    Heights {
        size: Size,
        heights: Vec<f32>,
        sea: Option<f32>,
    },
    Curve(Vec<Complex>),
    /// Particles in the order of their arrival.
    Cluster(Vec<Complex>),
}

impl Subject {
    /// `None` unless the file is a picture or an array.
    pub fn read(path: &Path, method: Option<Method>) -> Result<Option<(Self, Option<Doubt>)>> {
        let read = read_measured(path, method == Some(Method::Hurst))?;
        Ok(read.map(|(measured, doubt)| match measured {
            Measured::Set(set) => (Self::Set(set), doubt),
            Measured::Heights(size, heights) => (Self::Heights { size, heights, sea: None }, doubt),
        }))
    }

    /// The scene must be a flat one.
    pub fn render(renderer: &Renderer, scene: &Scene, method: Option<Method>) -> Result<Self> {
        let figure = scene.params::<FigureParams>();
        if let Some(figure) = figure {
            let (params, size) = (&figure.geometry, scene.frame.size);
            let trace = || {
                renderer.pool.install(|| {
                    Ok(make_sketch(params, size, renderer.context().quiet())?.traces.swap_remove(0))
                })
            };
            let is_graph = params.figure == FigureName::Skyline
                || params.figure == FigureName::Walk && params.dimensions == 1;
            match (params.figure, method) {
                (_, None | Some(Method::Hurst)) if is_graph => {
                    let heights: Vec<f32> = trace()?.iter().map(|point| point.im as f32).collect();
                    return Ok(Self::Heights {
                        size: Size::new(heights.len() as u32, 1),
                        heights,
                        sea: None,
                    });
                }
                (FigureName::Dendrite, None | Some(Method::Gyration))
                    if params.base == DendriteBase::Point =>
                {
                    return trace().map(Self::Cluster);
                }
                (
                    FigureName::Koch
                    | FigureName::Snowflake
                    | FigureName::Walk
                    | FigureName::Line
                    | FigureName::Lightning,
                    Some(Method::Divider),
                ) => return trace().map(Self::Curve),
                _ => {}
            }
        }
        let field = renderer.field(scene)?;
        let (size, least) = (field.rect.size(), if figure.is_some() { COVERED } else { 1 });
        Ok(match field.values {
            Values::Hits(hits) | Values::Light(crate::raster::LightField { hits, .. }) => {
                Self::Set(Mask { size, pixels: hits.iter().map(|&hits| hits >= least).collect() })
            }
            Values::Heights(heights) => {
                let is_flooded = scene
                    .params::<TerrainParams>()
                    .is_some_and(|terrain| terrain.shaping.sea_level.is_some());
                Self::Heights {
                    size,
                    sea: is_flooded.then(|| heights.iter().copied().fold(f32::MAX, f32::min)),
                    heights,
                }
            }
            Values::Escape(escape) => {
                let pixels = escape.distances.iter().map(|&[x, y]| hypot(x, y) < TOUCHED).collect();
                Self::Set(if method == Some(Method::Divider) {
                    Mask { size, pixels }
                } else {
                    Mask { size, pixels }.edge()
                })
            }
        })
    }
}

/// The map of what a camera looks at, or else the scene itself.
pub fn seen_from_above(mut scene: Scene) -> Scene {
    fn boxed<P: Params>((params, size): (P, Size)) -> (Box<dyn Params>, Size) {
        (Box::new(params), size)
    }
    let terrain = scene.params().and_then(TerrainParams::seen_from_above).map(boxed);
    if let Some((params, size)) =
        terrain.or(scene.params().and_then(EscapeParams::seen_from_above).map(boxed))
    {
        (scene.params, scene.frame.size, scene.frame.window) = (params, size, None);
    }
    scene
}
