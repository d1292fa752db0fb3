//! Recording work and submitting it.

use super::device::Gpu;
use super::readback::Readback;
use super::resources::{BoundKernel, Buffer, Kernel, TextureTable};
use crate::error::Result;
use std::ops::Range;

pub struct Commands<'a> {
    pub gpu: &'a Gpu,
    /// Dispatches in a row share a pass, which costs the host far less than one for each.
    pass: Option<wgpu::ComputePass<'static>>,
    encoder: wgpu::CommandEncoder,
    /// Whether it writes timestamps, and whether it has written the first.
    is_timed: bool,
    has_begun: bool,
}

impl<'a> Commands<'a> {
    pub fn new(gpu: &'a Gpu) -> Self {
        let encoder = gpu.device.create_command_encoder(&Default::default());
        let is_timed = gpu.stamp.timestamps.get().is_some();
        Self { gpu, pass: None, encoder, is_timed, has_begun: false }
    }

    /// Zeroes the first `bytes` of a buffer.
    pub fn clear(&mut self, buffer: &Buffer, bytes: usize) {
        self.pass = None;
        self.encoder.clear_buffer(buffer, 0, Some(bytes as u64));
    }

    /// A new buffer that will hold some bytes of another.
    pub fn copy_of(&mut self, buffer: &Buffer, bytes: Range<usize>) -> Result<Buffer> {
        let copy = self.gpu.storage("copy", bytes.len())?;
        self.pass = None;
        self.encoder.copy_buffer_to_buffer(
            buffer,
            bytes.start as u64,
            &copy,
            0,
            bytes.len() as u64,
        );
        Ok(copy)
    }

    /// Runs a kernel with each buffer at the binding number beside it.
    pub fn dispatch(&mut self, kernel: &Kernel, buffers: &[(u32, &Buffer)], groups: [usize; 2]) {
        self.dispatch_with_tables(kernel, buffers, &[], groups);
    }

    pub fn dispatch_with_tables(
        &mut self,
        kernel: &Kernel,
        buffers: &[(u32, &Buffer)],
        tables: &[(u32, &TextureTable)],
        groups: [usize; 2],
    ) {
        self.run(&self.gpu.bind(kernel, buffers, tables), groups);
    }

    pub fn run(&mut self, kernel: &BoundKernel, [across, down]: [usize; 2]) {
        self.pass_for(kernel).dispatch_workgroups(across as u32, down as u32, 1);
    }

    /// The same with the groups that a buffer gives.
    pub fn run_indirect(&mut self, kernel: &BoundKernel, groups: &Buffer) {
        self.pass_for(kernel).dispatch_workgroups_indirect(groups, 0);
    }

    /// Every pass writes the last timestamp again, so that of the last pass is what remains.
    fn pass_for(&mut self, kernel: &BoundKernel) -> &mut wgpu::ComputePass<'static> {
        let timestamps = self.gpu.stamp.timestamps.get().filter(|_| self.is_timed);
        let timestamp_writes = timestamps.map(|(query_set, _)| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: (!self.has_begun).then_some(0),
            end_of_pass_write_index: Some(1),
        });
        self.has_begun = true;
        let descriptor = wgpu::ComputePassDescriptor { label: None, timestamp_writes };
        let pass = (self.pass)
            .get_or_insert_with(|| self.encoder.begin_compute_pass(&descriptor).forget_lifetime());
        pass.set_pipeline(&kernel.pipeline);
        pass.set_bind_group(0, &kernel.bindings, &[]);
        pass
    }

    /// Submits the work without waiting, followed by a copy of the first `bytes` of a buffer.
    pub fn submit_and_read(self, buffer: &Buffer, bytes: usize) -> Result<Readback> {
        self.submit_and_read_all(&[(buffer, bytes)])
    }

    /// The same for several buffers, whose bytes come back one after another.
    pub fn submit_and_read_all(mut self, parts: &[(&Buffer, usize)]) -> Result<Readback> {
        let gpu = self.gpu;
        self.run(&gpu.stamp.kernel, [1, 1]);
        self.pass = None;
        Readback::submit(gpu, self.encoder, parts, self.is_timed)
    }
}
