//! Numbers: complex, big, decimal and with a wide exponent; hashing; and the choice of SIMD level.

pub mod big;
mod big_float;
pub mod big_orbit;
mod complex;
mod decimal;
pub mod float;
mod float_exp;
mod gradient_noise;
pub mod hash;
#[cfg(any(test, feature = "cli"))]
mod line_fit;
pub mod noise;
mod precision;
pub mod simd;
pub mod spline;
mod vector;

pub use big_float::BigFloat;
pub use complex::{Complex, bounds};
pub use decimal::Decimal;
pub use float_exp::{ComplexExp, FloatExp, ZERO_EXPONENT, exponent_of, pow2};
pub use gradient_noise::GradientNoise;
#[cfg(any(test, feature = "cli"))]
pub use line_fit::LineFit;
pub use precision::Precision;
pub use vector::{Vec3, vec3};
