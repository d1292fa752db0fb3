//! The codec, on a renderer's threads and device.

use super::renderer::Renderer;
use crate::codec::{Budget, Compressed, SCALES, check_picture, compress, decompress};
use crate::error::Result;
use crate::io::{over_white, values};
use crate::raster::Image;

impl Renderer {
    /// Compresses a picture at 8 bits a channel. Any transparency is laid over white. Every backend gives
    /// the same bytes.
    pub fn compress(&self, image: &Image, budget: Budget) -> Result<Compressed> {
        self.for_job(None).compress_job(image, budget)
    }

    /// The same on the devices of a job.
    pub(crate) fn compress_job(&self, image: &Image, budget: Budget) -> Result<Compressed> {
        check_picture(image.size)?;
        let image = over_white(image);
        let compress = || self.with_fallback(self.context(), |on| compress(&image, budget, on));
        Compressed::from_bytes(self.pool.install(compress)?)
    }

    /// Decodes a picture at `scale` times its size, from 0.001 to 256. Above 1, the maps make up detail.
    pub fn decompress(&self, compressed: &Compressed, scale: f64) -> Result<Image> {
        values::number(&scale.to_string(), SCALES).map_err(|error| error.of_key("scale"))?;
        self.pool.install(|| decompress(&compressed.code, scale, &self.cancel))
    }
}
