//! Adapters, kernels, buffers and readback. Nothing here knows about fractals.

mod adapters;
mod commands;
mod context;
mod pacer;
mod record;
mod stopwatch;
mod table;
#[cfg(test)]
pub mod testing;

pub use adapters::{Adapter, NO_ADAPTER, adapters, find_adapter, hardware_adapter};
pub use commands::{Commands, Readback};
pub use context::{Buffer, Gpu, Kernel};
pub use pacer::{Pacer, Submitter};
pub(crate) use record::wgsl_struct;
pub use record::{Real, Record, pack};
pub use stopwatch::Times;
pub use table::{ROW_BITS, Table, layers};

/// Threads in a workgroup, in every kernel.
pub const GROUP_SIZE: usize = 64;

/// The twin of `math::hash`.
pub const HASH: &str = include_str!("../../shaders/common/hash.wgsl");

/// The twin of `Table`. It needs the constant `ROW_BITS`.
pub const TABLE: &str = include_str!("../../shaders/common/table.wgsl");

/// Joins WGSL files into a module, after declarations made from host constants.
pub fn shader(constants: &[(&str, i64)], files: &[&str]) -> String {
    let declare = |&(name, value): &(&str, i64)| format!("const {name} = {value};\n");
    let constants = [("GROUP_SIZE", GROUP_SIZE as i64)].iter().chain(constants).map(declare);
    constants.collect::<String>() + &files.concat()
}
