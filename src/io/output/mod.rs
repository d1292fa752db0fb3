//! From bands to files. Each file appears whole or not at all.

mod csv;
mod deflate;
mod encoder;
mod exr;
mod exr_reader;
mod ffmpeg;
mod film;
mod format;
mod heights;
mod in_memory;
mod ivf;
mod jpeg;
mod mesh;
mod npy;
mod pending;
mod png;
mod pyramid;
mod strip;
mod svg;
mod tiff;
mod video;
#[cfg(feature = "cli")]
mod whole;
mod writer;

#[cfg(feature = "cli")]
pub use pending::{abandon_pending_files, try_to_abandon_pending_files};

pub use encoder::{DEFAULT_QUALITY, Header, SCENE_TAG};
pub use exr_reader::ExrReader;
pub use film::{FilmFormat, FilmWriter};
pub use format::Format;
pub use mesh::MeshFormat;
pub use pending::PendingFile;
#[cfg(feature = "cli")]
pub use whole::WholePicture;
pub use writer::{Output, Writer};
