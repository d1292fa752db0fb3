//! A headless fractal engine: deep zooms that are exact to a stated fraction of a pixel, on WGSL
//! compute kernels or on every core of the CPU.
//!
//! A [`Scene`] says what to draw. A [`Renderer`] turns it into files, an [`Image`], or a [`Field`]
//! of raw values.
//!
//! ```
//! use romanesco::{Options, Renderer, Scene};
//!
//! # fn main() -> romanesco::Result<()> {
//! let scene = Scene::mandelbrot()
//!     .with("re", "0")?
//!     .with("im", "1")?
//!     .with("zoom", "1e500")?
//!     .with("size", "64x36")?;
//! let renderer = Renderer::new(Options::new())?;
//!
//! let field = renderer.field(&scene)?;
//! assert!(field.counts().unwrap().iter().all(|&count| count > 1000));
//!
//! let image = renderer.image(&scene)?;
//! assert_eq!(image.to_u8().len(), 64 * 36 * 3);
//! # Ok(()) }
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod chaos;
// Serves the binary only, and is not part of the library's interface.
#[doc(hidden)]
pub mod cli;
mod codec;
mod error;
mod escape;
mod gpu;
mod growth;
mod host;
mod landscape;
mod math;
mod measure;
mod output;
mod paint;
mod progress;
mod render;
mod scene;
mod store;
mod terrain;
#[cfg(test)]
#[path = "../tests/common/damage.rs"]
mod testing;
#[cfg(test)]
mod tests;

pub use error::{Error, Result};
pub use escape::Precision;
pub use math::{Field, Image};
// Serves the benchmarks only, and is not part of the interface either.
#[doc(hidden)]
pub use measure::workloads;
pub use progress::Stage;
pub use render::{Backend, Options, Renderer, Summary};
pub use scene::Scene;
