//! Numbers and grids that every other module builds on.

pub mod big_orbit;
mod complex;
mod decimal;
mod field;
pub mod hash;
mod histogram;
mod image;
mod rect;
pub mod simd;
mod wide;

pub use complex::Complex;
pub use decimal::Decimal;
pub use field::{EscapeField, Field, Values};
pub use histogram::Histogram;
pub use image::{Image, quantise};
pub use rect::{Rect, Size};
pub use wide::{Wide, WideComplex, ZERO_EXPONENT, exponent_of, pow2};
