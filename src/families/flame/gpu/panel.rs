//! The bins of a rectangle on a device, in the form that shaders/flame/bins.wgsl describes.

use crate::error::Result;
use crate::gpu::record::wgsl_struct;
use crate::gpu::{Buffer, Commands, Gpu};
use crate::raster::{Band, Forms, Rect};
use bytemuck::cast_slice;

/// Of a bin in its two buffers, and in the buffer of light that developing adds.
pub const WORD_BYTES: usize = 8;
pub const CARRY_BYTES: usize = 16;
pub const LIGHT_BYTES: usize = 16;

/// The most that the host reads at once.
pub const STRIP_BYTES: usize = 16 << 20;

wgsl_struct! {
    #[derive(Clone, Copy, Default)]
    struct Panel {
        corner: [u32; 2],
        extent: [u32; 2],
        key: u32,
        first_round: u32,
        last_round: u32,
        last_steps: u32,
        first_row: u32,
        columns: u32,
        pixels: u32,
        exposure: f32,
    }
}

pub struct DeviceBins {
    gpu: Gpu,
    /// In pixels, counted from the corner of the margin.
    pub rect: Rect,
    forms: Forms,
    pub words: Buffer,
    pub carries: Buffer,
}

impl DeviceBins {
    /// `None` if the device has no room for them.
    pub fn new(gpu: &Gpu, rect: Rect, forms: Forms) -> Result<Option<Self>> {
        let bins = rect.scaled(forms.bins.unwrap_or(1)).area();
        let buffers =
            [WORD_BYTES, CARRY_BYTES].map(|bytes| gpu.storage_if_room("bins", bins * bytes));
        gpu.check()?;
        let [Some([words]), Some([carries])] = buffers else { return Ok(None) };
        Ok(Some(Self { gpu: gpu.clone(), rect, forms, words, carries }))
    }

    fn bins_of(&self, pixels: Rect) -> Rect {
        pixels.scaled(self.forms.bins.unwrap_or(1))
    }

    pub fn uniforms(&self) -> Panel {
        let Rect { x, y, width, height } = self.bins_of(self.rect);
        Panel { corner: [x, y], extent: [width, height], ..Panel::default() }
    }

    /// Whole rows that the host can hold, each with the place of its first bin.
    fn strips(&self, within: Rect) -> impl Iterator<Item = (Rect, usize)> {
        let row_bytes = self.rect.width as usize * self.forms.bytes_a_pixel();
        let rows = Rect { y: within.y, height: within.height, ..self.rect };
        rows.bands((STRIP_BYTES / row_bytes).next_power_of_two() as u32).map(|strip| {
            (strip, self.bins_of(Rect { height: strip.y - self.rect.y, ..self.rect }).area())
        })
    }

    /// Lends out the totals of the rows that a part of it has.
    pub fn read(&self, part: Rect, take: &mut dyn FnMut(&Band) -> Result<()>) -> Result<()> {
        self.strips(part).try_for_each(|(strip, first)| {
            let (mut band, count) = (self.forms.blank(strip), self.bins_of(strip).area());
            let mut commands = Commands::new(&self.gpu);
            let copies =
                [(&self.words, WORD_BYTES), (&self.carries, CARRY_BYTES)].map(|(buffer, bytes)| {
                    commands.copy_of(buffer, first * bytes..(first + count) * bytes)
                });
            let [words, carries] = copies;
            let parts = [(&words?, count * WORD_BYTES), (&carries?, count * CARRY_BYTES)];
            commands.submit_and_read_all(&parts)?.wait(|all: &[u32]| {
                let (words, carries) = all.split_at(2 * count);
                let stored = words.as_chunks::<2>().0.iter().zip(carries.as_chunks::<4>().0);
                for (total, (words, carries)) in
                    band.bins.iter_mut().flat_map(|own| own.rgb_bins_mut()).zip(stored)
                {
                    let [[red, green], [weight, blue]] =
                        [0, 1].map(|k| joined(words[k], [carries[2 * k], carries[2 * k + 1]]));
                    *total = [red, green, blue, weight];
                }
            })?;
            take(&band)
        })
    }

    pub fn restore(&self, read: &dyn Fn(Rect) -> Result<Band>) -> Result<()> {
        self.strips(self.rect).try_for_each(|(strip, first)| {
            let band = read(strip)?;
            let pairs = band.bins.iter().flat_map(|own| own.rgb_bins());
            let pairs =
                pairs.flat_map(|&[red, green, blue, weight]| [[red, green], [weight, blue]]);
            let (words, carries): (Vec<u32>, Vec<[u32; 2]>) = pairs.map(split).unzip();
            self.gpu.write_at(&self.words, first * WORD_BYTES, cast_slice(&words));
            self.gpu.write_at(&self.carries, first * CARRY_BYTES, cast_slice(&carries));
            Commands::new(&self.gpu).submit_and_read(&self.words, 4)?.wait(|_: &[u32]| ())
        })
    }
}

fn joined(word: u32, carries: [u32; 2]) -> [u64; 2] {
    let (word, [low, high]) = (u64::from(word), carries.map(u64::from));
    [low << 16 | word & 0xffff, (high << 16 | word >> 16).wrapping_sub(low)]
}

fn split([low, high]: [u64; 2]) -> (u32, [u32; 2]) {
    let high = high.wrapping_add(low >> 16);
    ((low & 0xffff | high << 16) as u32, [(low >> 16) as u32, (high >> 16) as u32])
}
