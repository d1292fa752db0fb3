//! An output file from its claim to its commit, and the encoder that its format calls for.

use super::encoder::{CancellableFile, Encoder, Header};
use super::exr::Exr;
use super::format::Format;
use super::pending::PendingFile;
use super::png::Png;
use super::tiff::Tiled;
use super::{csv, heights, jpeg, mesh, npy, pyramid, svg};
use crate::cancel::CancelToken;
use crate::error::{Error, Result};
use crate::raster::{Band, Content};
use std::fs::File;
use std::io;
use std::path::Path;

/// An output that this process has the right to write.
pub struct Output {
    pub format: Format,
    /// Dropped before the file, whose lock covers them.
    companions: Option<pyramid::Companions>,
    pub file: PendingFile,
}

impl Format {
    /// Takes the right to write a file, so that an unwritable one is found before the work starts.
    pub fn claim(self, path: &Path) -> Result<Output> {
        let file = PendingFile::create(path)?;
        let companions =
            (self == Self::Pyramid).then(|| pyramid::Companions::new(file.destination()));
        Ok(Output { format: self, companions: companions.transpose()?, file })
    }
}

impl Output {
    pub fn commit(self) -> Result<()> {
        let page = self.companions.map_or(Ok(None), pyramid::Companions::commit_tiles)?;
        try_all(page.into_iter().chain([self.file]).map(PendingFile::commit))
    }

    /// One that cannot be put in place does not cost the others.
    pub fn commit_all(outputs: Vec<Self>) -> Result<()> {
        try_all(outputs.into_iter().map(Self::commit))
    }

    fn start(&self, handle: File, header: &Header) -> io::Result<Box<dyn Encoder>> {
        Ok(match (self.format, header.content, &self.companions) {
            (Format::Png, ..) => Box::new(Png::new(handle, header)?),
            (Format::Jpeg, ..) => Box::new(jpeg::Jpeg::new(handle, header)),
            (Format::TiledTiff, ..) => Box::new(Tiled::new(handle, header)?),
            (Format::Pyramid, _, Some(companions)) => {
                Box::new(pyramid::Pyramid::new(handle, companions, header)?)
            }
            (Format::Svg | Format::Csv, ..) => {
                let (drawing, rect) = header.drawing.as_ref().ok_or(io::ErrorKind::Unsupported)?;
                Box::new(if self.format == Format::Svg {
                    svg::write(handle, drawing, *rect)
                } else {
                    csv::write(handle, drawing)
                }?)
            }
            (Format::Npy, ..) => Box::new(npy::Npy::new(handle, header)),
            (Format::Exr, ..) => Box::new(Exr::new(handle, header)?),
            (Format::R16, Content::Heights(meaning), _) => {
                Box::new(heights::Rows::new(handle, Some(meaning.range)))
            }
            (Format::R32, ..) => Box::new(heights::Rows::new(handle, None)),
            (Format::FloatTiff, Content::Heights(meaning), _) => {
                Box::new(heights::Rows::tiff(handle, header, meaning)?)
            }
            (Format::Mesh(format), Content::Heights(meaning), _) => {
                let file = CancellableFile(handle, header.cancel.clone());
                Box::new(mesh::Mesh::new(file, format, header, meaning))
            }
            (Format::R16 | Format::FloatTiff | Format::Mesh(_) | Format::Pyramid, ..) => {
                return Err(io::ErrorKind::Unsupported.into());
            }
        })
    }
}

/// Goes on after a failure, and gives one error that tells of them all.
fn try_all(outcomes: impl Iterator<Item = Result<()>>) -> Result<()> {
    let joined = |first, next: Error| match first {
        Error::Io { path, source } => {
            Error::io(&path, io::Error::new(source.kind(), format!("{source}\n{next}")))
        }
        other => other,
    };
    outcomes.filter_map(Result::err).reduce(joined).map_or(Ok(()), Err)
}

pub struct Writer {
    encoder: Box<dyn Encoder>,
    output: Output,
    cancel: CancelToken,
}

impl Writer {
    pub fn new(output: Output, header: &Header) -> Result<Self> {
        let encoder = output.file.handle().and_then(|handle| output.start(handle, header));
        let encoder = encoder.map_err(|error| output.file.error(error))?;
        Ok(Self { encoder, output, cancel: header.cancel.clone() })
    }

    pub fn write(&mut self, band: &Band) -> Result<()> {
        self.cancel.check()?;
        self.encoder.write(band).map_err(|error| self.output.file.error(error))
    }

    /// Completes the file, which is then ready to be put in place.
    pub fn finish(self) -> Result<Output> {
        let finished = self.encoder.finish();
        self.cancel.check()?;
        finished.map_err(|error| self.output.file.error(error))?;
        Ok(self.output)
    }
}
