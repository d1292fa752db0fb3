//! Recording work, submitting it, and reading results back.

use super::{Buffer, Gpu, Kernel};
use crate::error::Result;
use bytemuck::Pod;
use futures_intrusive::channel::shared::{OneshotReceiver, oneshot_channel};

pub struct Commands<'a> {
    pub gpu: &'a Gpu,
    encoder: wgpu::CommandEncoder,
}

/// The start of a buffer, on its way to the host.
pub struct Readback<'a> {
    gpu: &'a Gpu,
    staging: Buffer,
    bytes: u64,
    submission: wgpu::SubmissionIndex,
    mapped: OneshotReceiver<Result<(), wgpu::BufferAsyncError>>,
}

impl<'a> Commands<'a> {
    pub fn new(gpu: &'a Gpu) -> Self {
        Self { gpu, encoder: gpu.device.create_command_encoder(&Default::default()) }
    }

    /// Zeroes the first `bytes` of a buffer.
    pub fn clear(&mut self, buffer: &Buffer, bytes: usize) {
        self.encoder.clear_buffer(buffer, 0, Some(bytes as u64));
    }

    /// Runs a kernel with each buffer at the binding number beside it.
    pub fn dispatch(&mut self, kernel: &Kernel, buffers: &[(u32, &Buffer)], groups: [usize; 2]) {
        let entries: Vec<_> = (buffers.iter())
            .map(|&(binding, buffer)| wgpu::BindGroupEntry {
                binding,
                resource: buffer.as_entire_binding(),
            })
            .collect();
        let layout = &kernel.pipeline.get_bind_group_layout(0);
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries: &entries };
        let bindings = self.gpu.device.create_bind_group(&descriptor);
        let mut pass = self.encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&kernel.pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.dispatch_workgroups(groups[0] as u32, groups[1] as u32, 1);
    }

    /// Submits the work without waiting, followed by a copy of the first `bytes` of a buffer.
    pub fn submit_and_read(mut self, buffer: &Buffer, bytes: usize) -> Result<Readback<'a>> {
        let gpu = self.gpu;
        let staging = gpu.take_staging(bytes)?;
        self.encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, bytes as u64);
        let submission = gpu.queue.submit([self.encoder.finish()]);
        let submission = submission.ok_or_else(|| gpu.error("it refused the work"))?;
        let (sender, mapped) = oneshot_channel();
        // Sending only fails when the readback was dropped unread.
        staging.map_async(wgpu::MapMode::Read, ..bytes as u64, move |outcome| {
            drop(sender.send(outcome))
        });
        Ok(Readback { gpu, staging, bytes: bytes as u64, submission, mapped })
    }
}

impl Readback<'_> {
    /// Waits for the data and lends it to `read`.
    pub fn wait<T: Pod, U>(self, read: impl FnOnce(&[T]) -> U) -> Result<U> {
        let gpu = self.gpu;
        let wait = wgpu::PollType::Wait { submission_index: Some(self.submission), timeout: None };
        // wgpu turns some failures of the driver during a wait into a panic.
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| gpu.device.poll(wait)))
            .map_err(|_| gpu.error("the driver failed while working"))?
            .map_err(|error| gpu.error(error))?;
        gpu.check()?;
        let mapped = pollster::block_on(self.mapped.receive());
        mapped
            .ok_or_else(|| gpu.error("a readback was dropped"))?
            .map_err(|error| gpu.error(error))?;
        let bytes =
            self.staging.get_mapped_range(..self.bytes).map_err(|error| gpu.error(error))?;
        let result = read(bytemuck::try_cast_slice(&bytes).map_err(|error| gpu.error(error))?);
        drop(bytes);
        gpu.return_staging(self.staging);
        Ok(result)
    }
}
