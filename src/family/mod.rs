//! What every family of fractals is made of, and what the rest of the engine knows of one.
//!
//! A family's settings implement [`Params`]. A [`Kind`] gives them a name and a table of [`Key`]s, and
//! a [`Scene`] holds one set of them. Planning a scene gives a [`Job`], whose [`Source`] computes any
//! rectangle of the image. docs/architecture.md shows how to add a family.

mod builder;
pub mod capabilities;
mod context;
mod frame;
mod into_value;
mod job;
mod keys;
mod memory;
mod params;
mod planned;
mod registration;
mod scene;
#[cfg(feature = "explore")]
pub mod steering;
mod syntax;
mod system_memory;
mod tiles;
mod tiling;
mod wants;

// The macros name these by this path.
#[rustfmt::skip]
pub use self::{builder::Builder, builder::check_kind, into_value::OptionType, into_value::Sealed, keys::Lens};

pub(crate) use builder::{options, typed_scene};
pub use context::Context;
pub use frame::Frame;
pub(crate) use into_value::with_text;
pub use into_value::{IntoValue, listed};
pub use job::{Feed, Job, Source, band_from_stream};
pub(crate) use keys::lens;
pub use keys::{Key, SEED_HELP, joined, nested, only};
pub use memory::{MIB, MemoryBudget};
pub use params::{Params, too_few_samples};
pub use planned::{Planned, RawFile, Request};
pub use registration::{Family, Importer, Reads};
pub use scene::{Kind, Scene};
pub use syntax::{Input, Syntax, ValueInfo};
pub use tiles::Tiles;
pub use tiling::{Pieces, TilingHints};
pub use wants::Wants;

#[cfg(feature = "cli")]
pub use {keys::KeyInfo, system_memory::CEILING};
