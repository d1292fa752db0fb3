//! PNG, 8 or 16 bits a channel, with the scene in an iTXt chunk.

use super::{Band, Content, Encoder, Header, HeightPicture, Heights, SCENE_TAG};
use std::fs::File;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

const CHUNK_BYTES: usize = 1 << 18;

type Failure = Arc<Mutex<Option<io::Error>>>;

/// The png crate writes the end of a file as it is dropped, and ignores errors there. This keeps
/// them, so that a disk that fills up at the last moment cannot leave a cut file in place.
struct Watched(File, Failure);

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_all(bytes).map(|()| bytes.len()).inspect_err(|error| {
            let copy = io::Error::new(error.kind(), error.to_string());
            *self.1.lock().unwrap_or_else(PoisonError::into_inner) = Some(copy);
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub struct Png {
    stream: png::StreamWriter<'static, Watched>,
    failure: Failure,
    sixteen_bit: bool,
}

impl Png {
    pub fn new(file: File, header: &Header) -> io::Result<Self> {
        let sixteen_bit = header.bit_depth == 16 || header.content.channels() == 1;
        let failure = Failure::default();
        let mut encoder = png::Encoder::new(
            Watched(file, failure.clone()),
            header.size.width,
            header.size.height,
        );
        encoder.set_color(match header.content.channels() {
            1 => png::ColorType::Grayscale,
            4 => png::ColorType::Rgba,
            _ => png::ColorType::Rgb,
        });
        encoder.set_depth(if sixteen_bit { png::BitDepth::Sixteen } else { png::BitDepth::Eight });
        // Heights and normals are not colours, and a reader must not convert them as if they were.
        if matches!(header.content.height_picture(), None | Some(HeightPicture::Map)) {
            encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        }
        if let Content::Heights(Heights { range: [low, high], .. }) = header.content {
            encoder.add_text_chunk("height-range".to_owned(), format!("{low},{high}"))?;
        }
        encoder.set_compression(png::Compression::Fast);
        if let Some(scene) = &header.scene {
            encoder.add_itxt_chunk(SCENE_TAG.to_owned(), scene.clone())?;
        }
        let stream = encoder.write_header()?.into_stream_writer_with_size(CHUNK_BYTES)?;
        Ok(Self { stream, failure, sixteen_bit })
    }
}

impl Encoder for Png {
    fn write(&mut self, band: &Band) -> io::Result<()> {
        let image = band.image()?;
        if !self.sixteen_bit {
            return self.stream.write_all(&image.to_u8());
        }
        let big_endian: Vec<u16> = image.samples.iter().map(|sample| sample.to_be()).collect();
        self.stream.write_all(bytemuck::cast_slice(&big_endian))
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        self.stream.finish()?;
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(Ok(()), Err)
    }
}
