//! The options of a camera, for the builders of other families.

use super::camera::Pose;
use crate::family::{listed, with_text};

with_text!(Pose => |pose| listed(&pose.to_array(), ","));
with_text!(Vec<Pose> => |path| listed(path, ";"));

/// For settings that have `ViewParams` in a field `view`.
macro_rules! camera_options {
    ($($types:tt)+) => {
        $crate::family::options!(for $($types)+ => {
            /// Whether it is seen from above, which is the default, or as a landscape in three dimensions.
            view: $crate::families::landscape::Projection = |params| params.view.projection;
            /// The samples in each pixel, up to 4096, which are averaged in linear light. The default is
            /// 1, and in three dimensions 4, or 2 with a biome. Raw values are those of the pixel's centre.
            samples: u32 = |params| params.effective_samples();
            /// The width and height in points of the land that a camera sees. `None`, the default, is
            /// 1025x1025 for terrain and 1537x1025 for escape times.
            grid: Option<(u32, u32)> = |params| params.view.grid.map(|grid| (grid.width, grid.height));
            /// Makes a camera see only 2^levels cells a side. `None`, the default, is all of them, or for
            /// a wireframe 6 levels.
            levels: Option<u32> = |params| params.view.levels;
            /// The outline of a wireframe, which is cut from the middle of the map. The default is all of it.
            floor_plan: $crate::families::landscape::FloorPlan = |params| params.view.floor_plan;
            /// The camera's position from the map's top left and up from the sea, in sides of the land.
            /// `None`, the default, looks for a good one.
            position: Option<[f64; 3]> = |params| params.view.placement.position;
            /// Where the camera looks, in degrees clockwise from the top of the map.
            heading: Option<f64> = |params| params.view.placement.heading;
            /// The camera's degrees up from the horizon; -90 looks straight down.
            pitch: Option<f64> = |params| params.view.placement.pitch;
            /// The field of view across the picture, from 1 to 160 degrees. The default is 55.
            fov: f64 = |params| params.view.placement.field_of_view;
            /// The waypoints of the camera in a flight. Without any, it rises and moves ahead.
            path: Vec<$crate::families::landscape::Pose> = |params| params.view.path.clone();
            /// Multiplies the heights, which are first fitted to the land's side. It is from 0.01 to 20.
            exaggeration: f64 = |params| params.view.exaggeration;
            /// The sun's degrees above the horizon, from 1 to 90. The default is 24.
            sun_height: f64 = |params| params.view.sun_height;
            /// How thick the air is, from 0 to 100. The default is 1.
            haze: f64 = |params| params.view.haze;
            /// The share of the sky that is cloud. The default is 0.35.
            cover: f64 = |params| params.view.cover;
            /// A PNG or JPEG to drape over the land.
            texture: Option<std::path::PathBuf> = |params| params.view.texture.clone();
        });
    };
}
pub(crate) use camera_options;
