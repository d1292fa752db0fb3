//! The settings that show a height field in three dimensions.

use super::camera::Pose;
use super::floor_plan::FloorPlan;
use super::placement::Placement;
use super::shade::PAPER;
use super::wires::to_colour;
use crate::choice::choices;
use crate::colour::{Palette, Ramp};
use crate::raster::{Content, Size};
use std::path::{Path, PathBuf};

choices! {
    /// How a height field is seen.
    pub enum Projection {
        /// From straight above, with one pixel for each point.
        Map = "map",
        /// Through a camera, with light, water and sky.
        Perspective = "perspective",
        /// Through a camera, as a mesh of lines.
        Wireframe = "wireframe",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ViewParams {
    pub projection: Projection,
    pub samples: Option<u32>,
    /// The points of the height field.
    pub grid: Option<Size>,
    pub levels: Option<u32>,
    pub floor_plan: FloorPlan,
    pub placement: Placement,
    pub path: Vec<Pose>,
    pub exaggeration: f64,
    pub sun_height: f64,
    pub haze: f64,
    pub cover: f64,
    pub texture: Option<PathBuf>,
    pub tiles: u32,
}

pub const DEFAULT_VIEW: ViewParams = ViewParams {
    projection: Projection::Map,
    samples: None,
    grid: None,
    levels: None,
    floor_plan: FloorPlan::Square,
    placement: Placement {
        position: None,
        heading: None,
        pitch: None,
        field_of_view: 55.0,
        overview: false,
        is_whole: false,
    },
    path: Vec::new(),
    exaggeration: 1.0,
    sun_height: 24.0,
    haze: 1.0,
    cover: 0.35,
    texture: None,
    tiles: 1,
};

impl Default for ViewParams {
    fn default() -> Self {
        DEFAULT_VIEW
    }
}

impl ViewParams {
    pub fn is_flat(&self) -> bool {
        self.projection == Projection::Map
    }

    pub fn is_wireframe(&self) -> bool {
        self.projection == Projection::Wireframe
    }

    /// With the defaults for all that leaves the land and its light alone.
    pub fn without_camera(&self) -> Self {
        Self { samples: None, placement: DEFAULT_VIEW.placement, path: Vec::new(), ..self.clone() }
    }

    /// Whether it is a wireframe of a triangle or hexagon that is cut from the map.
    pub fn is_cut(&self) -> bool {
        self.is_wireframe() && self.floor_plan != FloorPlan::Square
    }

    /// A palette from the lowest land to the highest. Wires do without a built-in one's palest colours.
    pub fn ramp(&self, palette: &Palette) -> Ramp {
        match self.is_wireframe() {
            true => Ramp::new(&palette.standing_out_from(Some(to_colour(PAPER)))),
            false => Ramp::new(palette),
        }
    }

    pub fn samples(&self) -> u32 {
        self.samples.unwrap_or(if self.is_flat() { 1 } else { 4 })
    }

    pub fn set_samples(&mut self, samples: u32) {
        self.samples = Some(samples).filter(|&samples| samples > 1 || !self.is_flat());
    }

    /// The picture that it drapes over the land, if it looks at any.
    pub fn input_image(&self) -> Option<&Path> {
        self.texture.as_deref().filter(|_| !self.is_flat())
    }

    /// What its bands hold, unless it is a map.
    pub fn content(&self) -> Option<Content> {
        (!self.is_flat()).then_some(Content::View { has_lines: self.is_wireframe() })
    }
}
