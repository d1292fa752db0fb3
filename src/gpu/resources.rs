//! What a device holds: buffers, tables and kernels.

use wgpu::BufferUsages as Usage;

pub type Buffer = wgpu::Buffer;

pub struct TextureTable(pub(super) wgpu::TextureView);

#[derive(Clone)]
pub struct Kernel {
    pub(super) pipeline: wgpu::ComputePipeline,
}

/// A kernel with its buffers, to be dispatched any number of times.
pub struct BoundKernel {
    pub(super) pipeline: wgpu::ComputePipeline,
    pub(super) bindings: wgpu::BindGroup,
}

impl Kernel {
    pub(super) fn new(device: &wgpu::Device, module: &wgpu::ShaderModule, entry: &str) -> Self {
        let descriptor = wgpu::ComputePipelineDescriptor {
            label: Some(entry),
            layout: None,
            module,
            entry_point: Some(entry),
            compilation_options: Default::default(),
            cache: None,
        };
        Self { pipeline: device.create_compute_pipeline(&descriptor) }
    }

    pub(super) fn bind(
        &self,
        device: &wgpu::Device,
        buffers: &[(u32, &Buffer)],
        tables: &[(u32, &TextureTable)],
    ) -> BoundKernel {
        let buffers =
            buffers.iter().map(|&(binding, buffer)| (binding, buffer.as_entire_binding()));
        let tables = tables
            .iter()
            .map(|&(binding, table)| (binding, wgpu::BindingResource::TextureView(&table.0)));
        let entries: Vec<_> = buffers
            .chain(tables)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        let layout = &self.pipeline.get_bind_group_layout(0);
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries: &entries };
        BoundKernel {
            pipeline: self.pipeline.clone(),
            bindings: device.create_bind_group(&descriptor),
        }
    }
}

pub(super) fn create_buffer(
    device: &wgpu::Device,
    label: &str,
    bytes: usize,
    usage: Usage,
) -> Buffer {
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some(label),
        size: bytes as u64,
        usage: usage | Usage::COPY_DST,
        mapped_at_creation: false,
    })
}
