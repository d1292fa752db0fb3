//! Iterated function systems, by the chaos game and by the copy machine.
//!
//! Many walkers each take a random map per step and add to the bin they land in. A walker's path is
//! integer arithmetic on numbers hashed from (seed, walker, step), and sums of integers do not
//! depend on their order, so every device and every division of the work gives the same histogram.

mod alias;
mod bins;
pub mod collage;
pub mod copy;
pub mod cpu;
mod density;
mod fixed;
mod game;
pub mod gpu;
mod lookup;
mod plotter;
pub mod presets;
mod survey;
mod system;

pub use density::Density;
pub use game::{Game, ROUND_POINTS};
pub use system::{Map, Params};

/// A walker's colour, which follows the maps it took, has this many bits when it is plotted.
const COLOUR_BITS: u32 = 6;

/// The most bins along a pixel's side.
pub const MAX_SUBDIVISION: u32 = 8;
