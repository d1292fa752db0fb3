//! Results on their way to the host, each with the serial number of its submission.

use super::device::Gpu;
use super::resources::Buffer;
use crate::error::Result;
use crate::sync::lock;
use bytemuck::{Pod, Zeroable};
use futures_intrusive::channel::shared::{OneshotReceiver, oneshot_channel};
use std::mem::offset_of;
use wgpu::BufferUsages as Usage;

/// The most readback buffers to keep, and the largest.
const KEPT_STAGING: (usize, u64) = (8, 64 << 20);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Trailer {
    /// When the device began and ended the submission, in its own ticks.
    ticks: [u64; 2],
    serial: u32,
    padding: u32,
}

pub struct Readback {
    gpu: Gpu,
    staging: Buffer,
    bytes: usize,
    serial: u32,
    is_timed: bool,
    submission: wgpu::SubmissionIndex,
    mapped: OneshotReceiver<Result<(), wgpu::BufferAsyncError>>,
}

fn trailer_offset(bytes: usize) -> usize {
    bytes.next_multiple_of(align_of::<Trailer>())
}

impl Readback {
    pub(super) fn submit(
        gpu: &Gpu,
        mut encoder: wgpu::CommandEncoder,
        parts: &[(&Buffer, usize)],
        is_timed: bool,
    ) -> Result<Self> {
        let bytes = parts.iter().map(|(_, bytes)| bytes).sum();
        let (trailer, stamp) = (trailer_offset(bytes), &gpu.stamp);
        let length = trailer + size_of::<Trailer>();
        let staging = gpu.take_staging(length)?;
        let timestamps = stamp.timestamps.get().filter(|_| is_timed);
        if let Some((queries, resolved)) = timestamps {
            encoder.resolve_query_set(queries, 0..2, resolved, 0);
        }
        let mut copy = |from: &Buffer, to: usize, bytes: usize| {
            encoder.copy_buffer_to_buffer(from, 0, &staging, to as u64, bytes as u64);
            to + bytes
        };
        parts.iter().fold(0, |to, &(from, bytes)| copy(from, to, bytes));
        timestamps.map(|(_, resolved)| copy(resolved, trailer, size_of::<[u64; 2]>()));
        copy(&stamp.on_device, trailer + offset_of!(Trailer, serial), size_of::<u32>());

        let commands = Some(encoder.finish());
        let mut submitted = lock(&stamp.submitted);
        *submitted = submitted.wrapping_add(1);
        let serial = *submitted;
        #[cfg(test)]
        let commands = commands.filter(|_| !gpu.faults.drops(serial));
        // GL works as it is given the commands.
        let submission = gpu.timed(|times| &mut times.kernel, || gpu.queue.submit(commands));
        drop(submitted);
        let submission = submission.ok_or_else(|| gpu.fail("it refused the work"))?;
        gpu.count_submission(length);

        let (sender, mapped) = oneshot_channel();
        // Sending only fails when the readback was dropped unread.
        staging.map_async(wgpu::MapMode::Read, ..length as u64, move |outcome| {
            drop(sender.send(outcome))
        });
        Ok(Self { gpu: gpu.clone(), staging, bytes, serial, is_timed, submission, mapped })
    }

    /// Waits for the data and lends it to `read`.
    pub fn wait<T: Pod, U>(self, read: impl FnOnce(&[T]) -> U) -> Result<U> {
        let gpu = &self.gpu;
        #[cfg(test)]
        gpu.faults.strike(&gpu.device);
        let wait = wgpu::PollType::Wait { submission_index: Some(self.submission), timeout: None };
        // wgpu turns some failures of the driver during a wait into a panic.
        let poll = || gpu.timed(|times| &mut times.kernel, || gpu.device.poll(wait));
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(poll))
            .map_err(|_| gpu.fail("the driver failed while working"))?
            .map_err(|error| gpu.fail(error))?;
        gpu.check()?;
        let mapped = pollster::block_on(self.mapped.receive());
        mapped
            .ok_or_else(|| gpu.fail("a readback was dropped"))?
            .map_err(|error| gpu.fail(error))?;

        let trailer = trailer_offset(self.bytes);
        let length = (trailer + size_of::<Trailer>()) as u64;
        let bytes = self.staging.get_mapped_range(..length).map_err(|error| gpu.fail(error))?;
        let Trailer { ticks, serial, .. } = bytemuck::pod_read_unaligned(&bytes[trailer..]);
        if serial != self.serial {
            let expected = self.serial;
            return Err(gpu.fail(format!(
                "it dropped work without an error (submission {expected} came back as {serial})"
            )));
        } else if self.is_timed {
            gpu.count_busy_ticks(ticks);
        }
        let values =
            bytemuck::try_cast_slice(&bytes[..self.bytes]).map_err(|error| gpu.error(error))?;
        let result = gpu.timed(|times| &mut times.readback, || read(values));
        drop(bytes);
        gpu.return_staging(self.staging);
        Ok(result)
    }
}

impl Gpu {
    /// An unmapped buffer of at least `bytes` that the host can read.
    fn take_staging(&self, bytes: usize) -> Result<Buffer> {
        let mut kept = lock(&self.staging);
        match kept.iter().position(|buffer| (bytes..=2 * bytes).contains(&(buffer.size() as usize)))
        {
            Some(index) => Ok(kept.remove(index)),
            None => self.buffer("readback", bytes, Usage::MAP_READ),
        }
    }

    fn return_staging(&self, buffer: Buffer) {
        buffer.unmap();
        let mut kept = lock(&self.staging);
        kept.insert(0, buffer);
        kept.retain(|buffer| buffer.size() <= KEPT_STAGING.1);
        kept.truncate(KEPT_STAGING.0);
    }
}

#[cfg(test)]
mod tests {
    use crate::error::Error;
    use crate::gpu::{Commands, testing};

    #[test]
    fn a_dropped_submission_never_gives_an_old_result() {
        testing::assert_portable(crate::gpu::stamp::STAMP_SOURCE);
        for is_read in [true, false] {
            let gpu = testing::fresh_gpu();
            let buffer = gpu.upload("words", &[7; 8]).unwrap();
            let submit = || Commands::new(&gpu).submit_and_read(&buffer, 8).unwrap();
            assert_eq!(submit().wait(<[u8]>::to_vec).unwrap(), [7; 8]);

            gpu.drop_submission_after(0);
            let dropped = submit();
            let outcome = if is_read { dropped } else { submit() }.wait(<[u8]>::to_vec);
            assert!(matches!(outcome, Err(Error::Device(cause)) if cause.contains("dropped work")));
            assert!(gpu.check().is_err());
        }
    }
}
