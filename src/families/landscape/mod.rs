//! Views of a height field in three dimensions, by ray casting.
//!
//! This family has no scenes of its own. Terrain and escape-time scenes have its options, such as `view`
//! and `heading`, and hand it their heights when [`Projection`] asks for a camera.

mod builder;
mod camera;
mod flight;
mod floor_plan;
mod gpu;
mod idle;
mod job;
mod keys;
mod land;
mod light;
pub(crate) mod nature;
mod params;
mod placement;
pub(crate) mod plants;
mod scenery;
mod shade;
#[cfg(feature = "explore")]
pub(crate) mod steering;
#[cfg(test)]
mod tests;
mod trace;
mod view;
mod wires;

pub use camera::Pose;
pub use floor_plan::FloorPlan;
pub use params::Projection;
pub use plants::Species;

pub(crate) use builder::camera_options;
pub(crate) use idle::with_idle_view_keys;
pub(crate) use job::{LandBuilder, LandSubject, PreparedLand, coarser, plan_view};
pub(crate) use land::Land;
pub(crate) use params::ViewParams;
pub(crate) use scenery::MAX_SIDE;
