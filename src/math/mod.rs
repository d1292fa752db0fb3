//! Numbers and grids that every other module builds on.

mod band;
pub mod big_orbit;
mod complex;
mod decimal;
mod field;
pub mod hash;
mod histogram;
mod image;
mod rect;
pub mod simd;
pub mod srgb;
mod wide;

pub use band::{Band, Forms, PictureKind, Plane, ValueKind};
pub use complex::Complex;
pub use decimal::Decimal;
pub use field::{EscapeField, Field, Values};
pub use histogram::Histogram;
pub use image::{Image, quantise, to_byte};
pub use rect::{Rect, Size};
pub use wide::{Wide, WideComplex, ZERO_EXPONENT, exponent_of, pow2};
