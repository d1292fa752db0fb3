//! The variations: the nonlinear maps of which an xform takes a weighted sum.
//!
//! Each is written once, as arithmetic on a tape, and so becomes both the CPU's routine and WGSL. Their names,
//! parameters and defaults are those of flam3's files.

mod analytic;
mod classic;
mod definition;
mod piecewise;
mod radial;
mod random;

pub use definition::{Argument, MAX_PARAMETERS, PRE_BLUR, Variation};

pub fn all() -> impl Iterator<Item = &'static Variation> + Clone {
    [classic::ALL, radial::ALL, radial::SELF_WEIGHTED, piecewise::ALL, random::ALL, analytic::ALL]
        .into_iter()
        .flatten()
}

pub fn named(name: &str) -> Option<&'static Variation> {
    all().find(|variation| variation.name == name)
}
