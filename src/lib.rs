//! A headless fractal engine: deep zooms that are exact to a stated fraction of a pixel, the chaos game,
//! terrain and line figures, on WGSL compute kernels or on every core of the CPU.
//!
//! # A first picture
//!
//! A [`Scene`] says what to draw, and each module of [`families`] has typed builders for its own. A
//! [`Renderer`] turns a scene into files, an [`Image`], or a [`Field`] of raw values. Coordinates are
//! given as text, and keep all their digits.
//!
//! ```
//! use romanesco::families::escape::Mandelbrot;
//! use romanesco::{Options, Renderer};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("dendrite.png");
//! let scene = Mandelbrot::builder().re("0").im("1").zoom("1e500").size(64, 36).build()?;
//! let renderer = Renderer::new(Options::new())?;
//! renderer.write(&scene, [path])?;
//!
//! let image = renderer.image(&scene)?;
//! assert_eq!(image.to_u8().len(), 64 * 36 * 3);
//! # Ok(()) }
//! ```
//!
//! A builder's error says which key is wrong, and how. A misspelt option does not compile.
//!
//! ```
//! use romanesco::KeyErrorKind;
//! use romanesco::families::terrain::Terrain;
//!
//! let error = Terrain::builder().hurst(7.0).build().unwrap_err();
//! assert_eq!((error.key(), error.kind()), ("hurst", KeyErrorKind::OutOfRange));
//! ```
//!
//! ```compile_fail,E0599
//! romanesco::families::terrain::Terrain::builder().hurts(0.7);
//! ```
//!
//! # Scenes from files
//!
//! [`Scene::open`] reads our scenes, our pictures, and the locations of other deep zoomers. To read or
//! change the settings of such a scene, convert it into its typed form.
//!
//! ```
//! use romanesco::Scene;
//! use romanesco::families::escape::Julia;
//!
//! let julia = Julia::try_from(Scene::from_toml("fractal = 'julia'\nc = '-0.4,0.6'")?)?;
//! assert_eq!(julia.c()[1].to_f64(), 0.6);
//!
//! let closer = julia.to_builder().zoom(40).samples(9).build()?;
//! assert!(closer.to_toml().contains("samples = 9"));
//! # Ok::<(), romanesco::Error>(())
//! ```
//!
//! # Many windows of one view
//!
//! A [`Plan`] holds the work that all parts of an image share, such as the reference orbit of a deep
//! zoom. It gives any window from any thread, and paints raw values again without iterating.
//!
//! ```
//! use romanesco::families::escape::Mandelbrot;
//! use romanesco::{Options, Renderer, Window};
//!
//! # fn main() -> romanesco::Result<()> {
//! let scene = Mandelbrot::builder().re(0).im(1).zoom("1e60").size(4096, 4096).build()?;
//! let plan = Renderer::new(Options::new())?.plan(&scene)?;
//!
//! let field = plan.field(Window::new(2000, 2000, 32, 32))?;
//! assert!(field.counts().unwrap().iter().all(|&count| count > 100));
//! assert_eq!(field.distances().unwrap().len(), 32 * 32);
//!
//! let in_ember = plan.repaint(&field, &scene.to_builder().palette("ember").build()?.into())?;
//! assert!(in_ember.to_png().starts_with(b"\x89PNG"));
//! # Ok(()) }
//! ```
//!
//! # The rest
//!
//! | to | see |
//! | --- | --- |
//! | stop work from another thread | [`CancelToken`] |
//! | keep reference orbits for later renders | [`OrbitCache`] |
//! | make a zoom or a flight | [`video`] |
//! | divide a render among machines | [`shard`] |
//! | check a GPU, or find a minibrot | [`analysis`] |
//! | compress a picture | [`codec`] |
//!
//! # Features
//!
//! The default feature `cli` builds the `romanesco` program, and `explore` adds its command of that name. With
//! `default-features = false` the library is whole, and builds without their crates, such as clap and tokio.

#![deny(unsafe_code)]
#![warn(missing_docs)]

pub mod analysis;
mod cancel;
mod choice;
// Serves the binary only, and is not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod codec;
mod colour;
mod error;
#[cfg(feature = "explore")]
mod explore;
mod expr;
pub mod families;
mod family;
mod gpu;
mod io;
#[cfg(feature = "cli")]
mod key_help;
mod methods;
mod numeric;
mod progress;
mod raster;
mod render;
mod scene;
pub mod shard;
mod sync;
#[cfg(test)]
#[path = "../tests/common/damage.rs"]
mod testing;
#[cfg(test)]
mod tests;
pub mod video;

// Serves the benchmarks only, and is not part of the interface either.
#[doc(hidden)]
pub use analysis::workloads;
pub use cancel::CancelToken;
pub use colour::{Background, Colour, Palette};
pub use error::{Error, KeyError, KeyErrorKind, Result};
pub use family::{IntoValue, Scene, Tiles};
pub use io::orbit_cache::{CachedOrbit, OrbitCache};
pub use numeric::noise::Noise;
pub use numeric::{Decimal, Precision};
pub use progress::Stage;
pub use raster::{Channel, Field, Image, Window};
pub use render::{Backend, Options, Plan, Renderer, Summary};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
