//! A flame on a GPU. Its bins stay on the device, where they are also estimated, filtered and toned.

mod developer;
mod panel;
mod player;
mod shader;
mod source;
#[cfg(test)]
mod tests;

pub use source::DeviceSource;
