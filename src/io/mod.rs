//! Bytes in and out: reading text and pictures, writing outputs, and journals of finished work.

mod document;
pub mod file_system;
mod files;
pub mod foreign_names;
mod heightmap;
pub mod journal;
mod key_value;
mod lock;
mod npy_file;
pub mod orbit_cache;
pub mod output;
mod picture_file;
#[cfg(feature = "cli")]
pub mod shell;
#[cfg(feature = "cli")]
mod silhouette;
mod spelling;
mod text;
pub mod toml_syntax;
pub mod values;

pub use document::{Document, Entry};
pub use files::Files;
pub use heightmap::{Heightmap, Outline};
pub use key_value::{has_location, parse_lines};
pub use picture_file::{MAX_PICTURE_BYTES, over_white, read_image};
pub use spelling::{canonical, suggestion};
pub use text::{MAX_FILE_BYTES, read_bytes, read_rest, read_text, text_from};

#[cfg(feature = "cli")]
pub use {
    npy_file::Array,
    picture_file::read_photograph,
    silhouette::{judged_silhouette, silhouette},
    spelling::closest,
};
