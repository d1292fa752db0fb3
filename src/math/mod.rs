//! Numbers and grids that every other module builds on.

mod band;
pub mod big;
pub mod big_orbit;
mod complex;
mod decimal;
mod drawing;
mod field;
mod fit;
pub mod float;
pub mod hash;
mod histogram;
mod image;
mod mask;
pub mod noise;
mod paint;
mod rect;
pub mod simd;
mod sketch;
pub mod srgb;
mod vector;
mod wide;

pub use band::{Band, Forms, PictureKind, Plane, ValueKind};
pub use complex::Complex;
pub use decimal::Decimal;
pub use drawing::{Drawing, Ink, Shape, dot};
pub use field::{EscapeField, Field, Values};
pub use fit::LineFit;
pub use float::{decay, smoothstep};
pub use histogram::Histogram;
pub use image::{Image, from_byte, quantise, to_byte};
pub use mask::Mask;
pub use paint::Paint;
pub use rect::{Rect, Size};
pub use sketch::{Framing, Mark, Material, Pen, Sketch, TONES, bounds};
pub use vector::{Vec3, vec3};
pub use wide::{Wide, WideComplex, ZERO_EXPONENT, exponent_of, pow2};
