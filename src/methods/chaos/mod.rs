//! The chaos game: draws an attractor by following points that take a random map on every step.
//!
//! Many walkers each add to the bin that they land in. A walker's path depends only on numbers hashed
//! from (seed, walker, step), and sums of integers do not depend on their order, so every division of
//! the work gives the same histogram. A family supplies the maps as a [`Rule`].
//!
//! The method is Barnsley's random iteration algorithm (Fractals Everywhere, 1988). Brightness by the
//! logarithm of the density follows Draves and Reckase, The Fractal Flame Algorithm (2003).

mod bins;
pub mod cpu;
mod density;
mod device_player;
mod game;
mod gpu;
mod grain;
mod host_player;
mod job;
mod paint;
mod params;
mod plotter;
mod rounds;
mod rule;
mod schedule;
mod walk;

pub use bins::{COLOUR_BITS, POSITION_BITS};
pub use density::Density;
pub use game::Game;
pub use grain::{Grain, subdivision_for};
pub use job::{exposure, plan_game, plan_probed_game};
pub use paint::DensityPainter;
pub use params::ScatterParams;
pub(crate) use params::scatter_options;
pub use rounds::{Bins, Rounds};
pub use rule::{DeviceRule, GameUniforms, Rule, scatter_source};
pub use schedule::{ROUND_POINTS, Schedule};
pub use walk::{Stepper, Walk, Walkers};
