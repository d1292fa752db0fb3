//! Adapters, kernels, buffers and readback. Nothing here knows about fractals.

mod adapter;
mod buffers;
mod commands;
mod compile;
#[cfg(test)]
mod counted_loops;
mod counting;
mod device;
#[cfg(test)]
mod faults;
mod pacer;
#[cfg(test)]
mod poison;
mod readback;
pub mod record;
mod resources;
mod self_test;
mod source;
mod stamp;
mod stats;
mod table;
#[cfg(test)]
pub mod testing;

pub use adapter::{Adapter, choose_adapters, hardware_adapter};
pub use commands::Commands;
pub use device::Gpu;
pub use pacer::{Pacer, Submitter};
pub use readback::Readback;
pub use resources::{BoundKernel, Buffer, Kernel, TextureTable};
pub use source::{COUNT, EXACT_FLOAT, GROUP_SIZE, HASH, PICTURE, TABLE, append_source, shader};
pub use table::{Entry, MAX_TABLE_ENTRIES, ROW_BITS, layers};

#[cfg(feature = "cli")]
pub use {adapter::adapters, adapter::no_adapter, stats::Stats, stats::Times};
