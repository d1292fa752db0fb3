//! Read-only tables of four-word entries, kept in textures; the twin of shaders/common/table.wgsl.
//!
//! lavapipe loads from a buffer one lane and one word at a time, but gathers a texel for all lanes
//! at once. Other drivers cache both alike.

use super::device::Gpu;
use super::record::Real;
use super::resources::TextureTable;
use crate::error::Result;

pub type Entry = [u32; 4];

/// log2 of the entries in a row. Devices that compute have textures of at least twice this side.
pub const ROW_BITS: u32 = 12;

/// What every device takes in one table.
pub const MAX_TABLE_ENTRIES: usize = 2 << (2 * ROW_BITS);

/// Four numbers as the layers of f32 that add up to them: one for f32, and three for f64.
pub fn layers(mut values: [f64; 4], count: usize) -> impl Iterator<Item = Entry> {
    (0..count).map(move |_| {
        let layer = values.map(<f32 as Real>::new);
        values = [0, 1, 2, 3].map(|k| values[k] - f64::from(layer[k]));
        layer.map(f32::to_bits)
    })
}

impl Gpu {
    /// A size of table that suits the device, for data that can be cut into pages.
    pub fn max_table_entries(&self) -> usize {
        (self.max_binding_bytes / size_of::<Entry>()).min(1 << 22)
    }

    pub fn table(&self, label: &str, mut entries: Vec<Entry>) -> Result<TextureTable> {
        let (width, height) = (1 << ROW_BITS, entries.len().div_ceil(1 << ROW_BITS).max(1));
        entries.resize(width * height, [0; 4]);
        let size =
            wgpu::Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: 1 };
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba32Uint,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
        let bytes_per_row = Some((width * size_of::<Entry>()) as u32);
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None };
        let bytes: &[u8] = bytemuck::cast_slice(&entries);
        let write = || self.queue.write_texture(texture.as_image_copy(), bytes, layout, size);
        self.uploading(bytes.len(), write);
        self.check().map(|()| TextureTable(texture.create_view(&Default::default())))
    }
}
