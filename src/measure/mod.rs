//! Checks that run a scene to learn something other than its picture.

mod verify;

pub use verify::{Verdict, verify};
