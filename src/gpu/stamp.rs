//! The serial number and the timestamps that end every submission.
//!
//! A command buffer can fail without any error being reported, which would leave an old result in the
//! staging buffer. So the device counts the submissions that it has run, and each readback ends with
//! that count. It differs from the host's if this submission or any earlier one was dropped.

use super::resources::{BoundKernel, Buffer, Kernel, create_buffer};
use std::sync::{Mutex, OnceLock};
use wgpu::BufferUsages as Usage;

pub(super) const STAMP_SOURCE: &str = include_str!("../../shaders/gpu/stamp.wgsl");

/// What a staging buffer holds after the result, with the padding before that.
pub(super) const TRAILER_BYTES: u64 = 32;

/// What ends every submission.
pub(super) struct Stamp {
    pub kernel: BoundKernel,
    pub on_device: Buffer,
    /// The host's count. Its lock keeps numbers in the order of submission.
    pub submitted: Mutex<u32>,
    /// Two queries and the buffer that they are resolved into, once submissions are timed.
    pub timestamps: OnceLock<(wgpu::QuerySet, Buffer)>,
}

impl Stamp {
    pub fn new(device: &wgpu::Device) -> Self {
        let source = wgpu::ShaderSource::Wgsl(STAMP_SOURCE.into());
        let module =
            device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let on_device = create_buffer(device, "serial", 4, Usage::STORAGE | Usage::COPY_SRC);
        let kernel = Kernel::new(device, &module, "stamp").bind(device, &[(0, &on_device)], &[]);
        Self { kernel, on_device, submitted: Mutex::new(0), timestamps: OnceLock::new() }
    }
}
