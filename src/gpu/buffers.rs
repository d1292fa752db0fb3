//! Making and filling buffers.

use super::device::Gpu;
use super::resources::{Buffer, create_buffer};
use crate::error::Result;
use wgpu::BufferUsages as Usage;

const STORAGE: Usage = Usage::STORAGE.union(Usage::COPY_SRC).union(Usage::INDIRECT);

impl Gpu {
    /// A zeroed buffer for kernels to read and write.
    pub fn storage(&self, label: &str, bytes: usize) -> Result<Buffer> {
        if bytes > self.max_binding_bytes {
            let limit = self.max_binding_bytes;
            return Err(
                self.error(format!("{label} need {bytes} bytes, but it binds only {limit}"))
            );
        }
        self.buffer(label, bytes, STORAGE)
    }

    /// Several such buffers, or `None` if the device's memory cannot hold them all.
    pub fn storage_if_room<const N: usize>(
        &self,
        label: &str,
        bytes: usize,
    ) -> Option<[Buffer; N]> {
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let buffers = [(); N].map(|()| create_buffer(&self.device, label, bytes, STORAGE));
        pollster::block_on(scope.pop()).is_none().then_some(buffers)
    }

    /// A buffer for kernels that starts out holding `contents`.
    pub fn upload(&self, label: &str, contents: &[u8]) -> Result<Buffer> {
        // A binding must hold at least one element of its array, even if none is read.
        let buffer = self.storage(label, contents.len().max(1024))?;
        self.write(&buffer, contents);
        Ok(buffer)
    }

    pub fn uniform(&self, label: &str, contents: &[u8]) -> Result<Buffer> {
        let buffer = self.buffer(label, contents.len().next_multiple_of(16), Usage::UNIFORM)?;
        self.write(&buffer, contents);
        Ok(buffer)
    }

    /// A small zeroed buffer that one kernel writes, and the next takes as its uniforms and its groups.
    pub fn dispatch_buffer(&self, label: &str, bytes: usize) -> Result<Buffer> {
        self.buffer(label, bytes.next_multiple_of(16), STORAGE | Usage::UNIFORM)
    }

    /// Takes effect after the last submission and before the next.
    pub fn write(&self, buffer: &Buffer, contents: &[u8]) {
        self.write_at(buffer, 0, contents);
    }

    pub fn write_at(&self, buffer: &Buffer, offset: usize, contents: &[u8]) {
        self.uploading(contents.len(), || self.queue.write_buffer(buffer, offset as u64, contents));
    }

    pub(super) fn buffer(&self, label: &str, bytes: usize, usage: Usage) -> Result<Buffer> {
        let buffer = create_buffer(&self.device, label, bytes, usage);
        self.check().map(|()| buffer)
    }
}
