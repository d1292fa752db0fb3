//! The chaos game in WGSL, with one atomic add a point to 32-bit bins that carry into 64. The bins stay on
//! the device, where they are also painted.

mod engine;
mod panel;
mod tone;

pub use engine::{Engine, MAX_PANEL_POINTS};
pub use panel::Panel;
pub use tone::DeviceTones;
