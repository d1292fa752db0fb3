//! The language of formulas and colours, and the means to run it.
//!
//! Text is parsed into a [`Graph`] of complex operations. That is lowered to [`Program`]s, which are
//! straight lines of real arithmetic: for its value, for the change of its value without cancellation,
//! and by differentiation for the slopes of either. A program can then be run on one number at a time, in
//! any precision, or on SIMD blocks, or be written as WGSL. No text of the user's ever reaches a shader.

mod derivative;
mod difference;
mod elementary;
mod evaluator;
mod functions;
mod graph;
mod instruction;
mod interpreter;
mod lower;
mod machine;
#[cfg(target_arch = "x86_64")]
mod native;
mod parser;
mod program;
mod tape;
mod tokens;
mod wgsl;
mod wide;

pub use difference::{Difference, Variation, differences};
pub use evaluator::{Big, Evaluator, Floats, WideFloats};
pub use functions::Dialect;
pub use graph::{Graph, Node, NodeId, Traits};
pub use instruction::{LANES, Register, Row};
pub use interpreter::{gather_rows, lanes_below_zero};
pub use lower::{Lowered, Pair};
pub use machine::{Layout, Routine};
pub use parser::{MAX_DEGREE, Parser, Scope, is_reserved};
pub use program::{Builder, Program};
pub use tape::{Real, rough_length};
pub use wgsl::{LARGEST, WGSL};
pub use wide::Wide;

#[cfg(test)]
mod tests;
