//! The families of fractals, each with typed builders for its scenes.
//!
//! A builder has a method for each option, so a misspelt one does not compile, and the order of the
//! calls does not matter. `build` checks the values and gives a typed scene, which has a getter for each
//! option and can be used wherever a [`Scene`](crate::family::Scene) is wanted.

pub mod escape;
pub mod figures;
pub mod flame;
pub mod ifs;
pub mod landscape;
pub mod terrain;

use crate::family::{Family, Importer, Kind};

/// Every family that has scenes of its own, in the order of their commands and importers.
pub(crate) static FAMILIES: &[&Family] =
    &[&escape::FAMILY, &ifs::FAMILY, &flame::FAMILY, &terrain::FAMILY, &figures::FAMILY];

pub(crate) fn kinds() -> Vec<&'static Kind> {
    FAMILIES.iter().flat_map(|family| (family.kinds)()).collect()
}

pub(crate) fn importers() -> impl Iterator<Item = &'static Importer> {
    FAMILIES.iter().flat_map(|family| family.importers)
}
