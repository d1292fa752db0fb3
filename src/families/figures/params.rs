//! The settings of a figure, and their defaults.

use super::catalogue::FIGURES;
use super::geometry::{DendriteBase, FigureName, Geometry, WalkStep};
use super::paint::FigureStyle;
use crate::colour::{Colour, from_colours};
use crate::numeric::noise::Noise;

#[derive(Clone, Debug, PartialEq)]
pub struct FigureParams {
    pub geometry: Geometry,
    pub style: FigureStyle,
}

impl FigureParams {
    pub fn new(figure: FigureName) -> Self {
        let geometry = Geometry {
            figure,
            seed: 0,
            levels: None,
            count: if figure == FigureName::Skyline { 5 } else { 1 },
            hurst: 0.85,
            noise: Noise::Gaussian,
            wrap: false,
            steps: 50_000,
            dimensions: 2,
            step: WalkStep::Gaussian,
            initiator: Vec::new(),
            generator: Vec::new(),
            between: Vec::new(),
            bounds: None,
            randomness: 0.5,
            particles: 100_000,
            stickiness: 1.0,
            base: DendriteBase::Point,
            species: None,
        };
        let mut colours = FIGURES[figure as usize].colours.iter().copied().map(Colour::hex);
        let background = colours.next();
        let palette = from_colours(colours.collect()).unwrap_or_default();
        Self {
            geometry,
            style: FigureStyle {
                palette,
                bark: Colour::hex(0x4a3426),
                background,
                line_width: None,
            },
        }
    }
}
