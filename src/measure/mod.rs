//! Checks that run a scene to learn something other than its picture.

pub mod bench;
pub mod dimension;
mod verify;
pub mod workloads;

#[cfg(test)]
pub use verify::judge;
pub use verify::{Verdict, verify};
