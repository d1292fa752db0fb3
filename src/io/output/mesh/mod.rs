//! Height fields as meshes: glTF binary, Wavefront OBJ and watertight STL.
//!
//! Vertices keep their place in the whole image, so the meshes of neighbouring windows meet.

mod glb;
mod simplify;
mod stl;
mod surface;

use super::encoder::{CancellableFile, Encoder, Header, heights_of};
use crate::error::{Error, Result};
use crate::raster::{Band, HeightScale, MeshTextures, Rect, Size};
use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use surface::Surface;

/// The whole field is held in memory, and glTF's offsets are 32 bits.
const MAX_VERTICES: usize = 4097 * 4097;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeshFormat {
    Glb,
    Obj,
    Stl,
}

pub fn check(size: Size) -> Result<()> {
    if size.width.min(size.height) < 2 || size.rect().area() > MAX_VERTICES {
        return Err(Error::input(format!(
            "a mesh needs from 2x2 to {MAX_VERTICES} (4097x4097) points; set a window"
        )));
    }
    Ok(())
}

pub struct Mesh {
    file: BufWriter<CancellableFile>,
    format: MeshFormat,
    textures: Option<Arc<MeshTextures>>,
    surface: Surface,
}

impl Mesh {
    pub fn new(
        file: CancellableFile,
        format: MeshFormat,
        header: &Header,
        meaning: HeightScale,
    ) -> Self {
        let rect = Rect { x: header.corner[0], y: header.corner[1], ..header.size.rect() };
        let surface =
            Surface { rect, meaning, heights: Vec::with_capacity(rect.area()), chosen: None };
        Self {
            file: BufWriter::with_capacity(1 << 18, file),
            format,
            textures: header.textures.clone(),
            surface,
        }
    }
}

fn write_obj(file: &mut impl Write, surface: &Surface) -> io::Result<()> {
    for [x, y, z] in surface.points().map(|point| surface.position(point)) {
        writeln!(file, "v {x} {y} {z}")?;
    }
    surface.triangles().try_for_each(|[a, b, c]| writeln!(file, "f {} {} {}", a + 1, b + 1, c + 1))
}

impl Encoder for Mesh {
    fn write(&mut self, band: &Band) -> io::Result<()> {
        self.surface.heights.extend(heights_of(band)?);
        Ok(())
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        let Self { mut file, format, textures, mut surface } = *self;
        if let Some(error) = surface.meaning.max_error {
            surface.chosen = simplify::simplified(
                &surface.heights,
                surface.rect.size(),
                error,
                &file.get_ref().1,
            )?;
        }
        match format {
            MeshFormat::Glb => glb::write(&mut file, &surface, textures.as_deref()),
            MeshFormat::Obj => write_obj(&mut file, &surface),
            MeshFormat::Stl => stl::write(&mut file, &surface),
        }?;
        file.flush()
    }
}
