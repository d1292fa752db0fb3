//! A minibrot as a copy of the whole set.
//!
//! One period from near 0 is a single skip, z' = Z + a·z² + b·offset. With w = a·z that is
//! w' = w² + C, where C = a·(Z + b·offset). So samples near the minibrot are iterated directly, a
//! period a step, until |w| passes 2. An error in a step is as if C had moved by that much.

use super::Precision;
use super::table::{Place, Skip, Table};
use crate::math::{Complex, WideComplex, pow2};

#[derive(Clone, Copy, Debug)]
pub struct Miniature {
    /// w / z.
    pub scale: WideComplex,
    /// C is c + offset · c_step.
    pub c: Complex,
    pub c_step: Complex,
    pub period: u64,
    /// What C may move by, and so how near an orbit must return to be periodic.
    pub tolerance: f64,
}

impl Miniature {
    /// The copy with the longest period that reaches into a view of this radius, if one is true
    /// enough to scale for the precision.
    pub fn find(table: &Table, radius: f64, precision: Precision) -> Option<Self> {
        let candidate = |skip: &Skip| {
            let c = (skip.a * table.stations[skip.station as usize].z).to_complex();
            let c_step = (skip.a * skip.b).to_complex();
            // The skip's relative error while |w| ≤ 2, and the most that a·δ can then be.
            let dropped = pow2(2 - 2 * skip.a.exponent + skip.growth) + pow2(skip.drift as i32);
            let rounding = 2.0 * f64::from(skip.length).sqrt() * Precision::F64.rounding();
            let error = (dropped + rounding + precision.rounding()) * (6.0 + c.abs());
            let tolerance = c_step.abs() * precision.allowance();
            let is_in_view = c_step.abs() < 1.0 && c.abs() < 2.0 + c_step.abs() * radius;
            let period = skip.length.into();
            (is_in_view && error <= tolerance).then_some(Self {
                scale: skip.a,
                c,
                c_step,
                period,
                tolerance,
            })
        };
        table.skips_from(&table.station(Place::ORIGIN)).iter().rev().find_map(candidate)
    }
}
