//! What there is to measure in a file.

use super::Method;
use crate::error::Result;
use crate::growth::Figure;
use crate::math::{Complex, Mask, Size, Values};
use crate::render::Renderer;
use crate::scene::{Family, Measured, Scene, read_measured};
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
    pub fn read(path: &Path, method: Option<Method>) -> Result<Option<Self>> {
        Ok(read_measured(path, method == Some(Method::Hurst))?.map(|raw| match raw {
            Measured::Set(set) => Self::Set(set),
            Measured::Heights(size, heights) => Self::Heights { size, heights, sea: None },
        }))
    }

    /// The scene must be a flat one.
    pub fn render(renderer: &Renderer, scene: &Scene, method: Option<Method>) -> Result<Self> {
        if let Family::Draw(draw) = &scene.family {
            let (params, size) = (&draw.params, scene.frame.size);
            let trace = || {
                renderer.pool.install(|| {
                    Ok(params.sketch(size, renderer.gpu.as_ref(), &|_| ())?.traces.swap_remove(0))
                })
            };
            let is_graph = params.figure == Figure::Skyline
                || params.figure == Figure::Walk && params.dimensions == 1;
            match (params.figure, method) {
                (_, None | Some(Method::Hurst)) if is_graph => {
                    let heights: Vec<f32> = trace()?.iter().map(|point| point.im as f32).collect();
                    return Ok(Self::Heights {
                        size: Size::new(heights.len() as u32, 1),
                        heights,
                        sea: None,
                    });
                }
                (Figure::Dendrite, None | Some(Method::Gyration)) if !params.grows_from_line => {
                    return trace().map(Self::Cluster);
                }
                (
                    Figure::Koch | Figure::Snowflake | Figure::Walk | Figure::Lightning,
                    Some(Method::Divider),
                ) => return trace().map(Self::Curve),
                _ => {}
            }
        }
        let field = renderer.field(scene)?;
        let (size, least) =
            (field.rect.size(), if matches!(scene.family, Family::Draw(_)) { COVERED } else { 1 });
        Ok(match field.values {
            Values::Hits(hits) => {
                Self::Set(Mask { size, pixels: hits.iter().map(|&hits| hits >= least).collect() })
            }
            Values::Heights(heights) => {
                let is_flooded = matches!(&scene.family, Family::Terrain(terrain) if terrain.shaping.sea_level.is_some());
                Self::Heights {
                    size,
                    sea: is_flooded.then(|| heights.iter().copied().fold(f32::MAX, f32::min)),
                    heights,
                }
            }
            Values::Escape(escape) => {
                let pixels = escape.distances.iter().map(|[x, y]| x.hypot(*y) < TOUCHED).collect();
                Self::Set(if method == Some(Method::Divider) {
                    Mask { size, pixels }
                } else {
                    Mask { size, pixels }.edge()
                })
            }
        })
    }
}
