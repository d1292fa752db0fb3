//! Resamples and blends the frames of a zoom on a device, with the very bytes that the CPU gives.

use super::resample::{Keyframe, Resampling, Taps};
use crate::error::Result;
use crate::gpu::record::{pack, wgsl_struct};
use crate::gpu::{
    Buffer, Commands, EXACT_FLOAT, Entry, GROUP_SIZE, Gpu, Kernel, MAX_TABLE_ENTRIES,
};
use crate::gpu::{PICTURE, ROW_BITS, Readback, TABLE, TextureTable, shader};
use crate::raster::{Image, Size, unpack_pixels};
use bytemuck::{cast_slice, cast_slice_mut, zeroed_vec};

/// The most that the sums of a strip take.
const STRIP_BYTES: usize = 64 << 20;

const SAMPLES_AN_ENTRY: usize = 8;

/// The most words of taps for a column or a row: 8 and 16 weights, two first sources, and a share.
const MAX_TAP_WORDS: usize = 27;

wgsl_struct! {
    #[derive(Clone, Copy)]
    #[repr(align(16))]
    struct Strip {
        axes: [[u32; 4]; 4],
        top: u32,
        width: u32,
        entries: u32,
        column_shares: u32,
        row_shares: u32,
        zero: u32,
    }
}

fn source(bits: u8) -> String {
    let own = include_str!("../../shaders/video/resample.wgsl");
    let constants = [("ROW_BITS", ROW_BITS.into()), ("PICTURE_BITS", bits.into())];
    shader(&constants, &[TABLE, EXACT_FLOAT, PICTURE, own])
}

pub struct Resampler {
    pub gpu: Gpu,
    kernels: [Kernel; 2],
    size: Size,
    bits: u8,
    /// Those of a row of a keyframe.
    entries: usize,
    strip_rows: u32,
    sums: Buffer,
    results: Buffer,
}

/// A frame that the device is working on.
pub struct PendingFrame(Vec<Readback>);

impl Resampler {
    /// `None` if frames of this size are beyond the device's limits.
    pub fn new(gpu: &Gpu, size: Size, bits: u8) -> Result<Option<Self>> {
        let (width, height) = (size.width as usize, size.height as usize);
        let entries = (3 * 2 * width).div_ceil(SAMPLES_AN_ENTRY);
        let row_bytes = 2 * SAMPLES_AN_ENTRY * entries * size_of::<f32>();
        let rows = (STRIP_BYTES.min(gpu.max_binding_bytes) / row_bytes).min(gpu.max_groups);
        if rows == 0
            || entries * 2 * height > MAX_TABLE_ENTRIES
            || width > gpu.max_groups * GROUP_SIZE
            || 4 * MAX_TAP_WORDS * (width + height) > gpu.max_binding_bytes
        {
            return Ok(None);
        }
        let rows = rows.min(height);
        Ok(Some(Self {
            gpu: gpu.clone(),
            kernels: gpu.compile_counted_loops(&source(bits), ["down", "across"])?,
            size,
            bits,
            entries,
            strip_rows: rows as u32,
            sums: gpu.storage("filtered rows", rows * row_bytes)?,
            results: gpu.storage("frame", rows * width * usize::from(bits / 2))?,
        }))
    }

    pub fn upload(&self, keyframe: &Keyframe) -> Result<TextureTable> {
        let mut table: Vec<Entry> = zeroed_vec(self.entries * keyframe.size.height as usize);
        let rows = keyframe.light.chunks(3 * keyframe.size.width as usize);
        for (entries, row) in table.chunks_mut(self.entries).zip(rows) {
            cast_slice_mut(entries)[..row.len()].copy_from_slice(row);
        }
        self.gpu.table("keyframe", table)
    }

    pub fn submit(
        &self,
        outer: &TextureTable,
        inner: Option<&TextureTable>,
        resampling: &Resampling,
    ) -> Result<PendingFrame> {
        let (Self { gpu, sums, results, .. }, [down, across]) = (self, &self.kernels);
        let mut words = Vec::new();
        let mut axis = |taps: &Taps| {
            let (range, first) = (&taps.range, words.len());
            for (source, weights) in taps.iter() {
                words.push(source as u32);
                words.extend_from_slice(cast_slice(weights));
            }
            [range.start, range.end, taps.count, first].map(|word| word as u32)
        };
        let [outer_across, outer_down] = resampling.outer.each_ref().map(&mut axis);
        let [inner_across, inner_down] =
            inner.map_or([[0; 4]; 2], |_| resampling.inner.each_ref().map(&mut axis));
        let [column_shares, row_shares] = resampling.shares.each_ref().map(|shares| {
            words.extend_from_slice(cast_slice(shares));
            (words.len() - shares.len()) as u32
        });
        let taps = gpu.upload("taps", cast_slice(&words))?;
        let (axes, width) = ([outer_across, outer_down, inner_across, inner_down], self.size.width);
        let entries = self.entries as u32;
        let strip = Strip { axes, top: 0, width, entries, column_shares, row_shares, zero: 0 };

        let mut readbacks = Vec::new();
        for rect in self.size.rect().bands(self.strip_rows) {
            let strip = gpu.uniform("strip", &pack([Strip { top: rect.y, ..strip }]))?;
            let buffers = [(0, &strip), (1, &taps), (2, sums), (3, results)];
            let groups =
                |threads: u32| [(threads as usize).div_ceil(GROUP_SIZE), rect.height as usize];
            let tables = [(4, outer), (5, inner.unwrap_or(outer))];
            let mut commands = Commands::new(gpu);
            commands.dispatch_with_tables(down, &buffers[..3], &tables, groups(entries));
            commands.dispatch(across, &buffers, groups(width));
            readbacks
                .push(commands.submit_and_read(results, rect.area() * usize::from(self.bits / 2))?);
        }
        Ok(PendingFrame(readbacks))
    }

    pub fn wait(&self, PendingFrame(readbacks): PendingFrame) -> Result<Image> {
        let mut samples = vec![0; 3 * self.size.rect().area()];
        let strips = samples.chunks_mut(3 * self.size.width as usize * self.strip_rows as usize);
        for (samples, readback) in strips.zip(readbacks) {
            readback.wait(|words| unpack_pixels(words, self.bits, 3, samples))?;
        }
        Ok(Image { size: self.size, channels: 3, samples })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::testing::{self, assert_layout, assert_portable};
    use crate::numeric::hash;
    use crate::raster::{from_byte, to_byte};
    use fearless_simd::Level;

    #[test]
    fn the_shader_is_portable_and_its_struct_agrees() {
        assert_portable(&source(8));
        assert_layout::<Strip>(&source(16));
    }

    #[test]
    fn frames_have_the_reference_bytes() {
        for (gpu, size, bits) in [
            (testing::gpu(), Size::new(131, 77), 16),
            (testing::gpu(), Size::new(1, 2), 16),
            (testing::cramped_gpu(), Size::new(67, 45), 8),
        ] {
            let keyframes = [1, 2].map(|key| {
                let size = size.rect().scaled(2).size();
                let noise = |at| (hash::counted(key, at) >> 16 >> (at / 99 % 12)) as u16;
                let samples = (0..3 * size.rect().area() as u32).map(noise).collect();
                Keyframe::new(Image { size, channels: 3, samples }, 16)
            });
            let resampler = Resampler::new(&gpu, size, bits).unwrap().unwrap();
            let [outer, inner] = keyframes.each_ref().map(|own| resampler.upload(own).unwrap());
            for (advance, fades) in
                [(0.0, false), (0.01, true), (0.4, false), (0.6, true), (0.99, true)]
            {
                let resampling = Resampling::new(size, advance);
                let pending = resampler.submit(&outer, fades.then_some(&inner), &resampling);
                let frame = resampler.wait(pending.unwrap()).unwrap();
                let mut expected =
                    keyframes[0].frame(fades.then_some(&keyframes[1]), &resampling, Level::new());
                if bits == 8 {
                    expected
                        .samples
                        .iter_mut()
                        .for_each(|level| *level = from_byte(to_byte(*level)));
                }
                assert!(frame == expected, "{size:?} at {advance}");
            }
        }
    }
}
