//! Turns the bins on a device into pixels there.

use super::panel::{DeviceBins, Panel, STRIP_BYTES};
use super::shader;
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::families::flame::develop::hits_of;
use crate::families::flame::game::Game;
use crate::gpu::record::pack;
use crate::gpu::{Buffer, Commands, GROUP_SIZE, Gpu, Kernel, Pacer, Submitter, TextureTable};
use crate::raster::{Band, Field, Forms, LightField, Rect, Values, unpack_pixels};

/// The taps of kernels or filters that any device takes in a short dispatch.
const LEAST_TAPS: usize = 1 << 24;

/// The words of a pixel's weight and light.
const VALUE_WORDS: usize = 6;

pub struct Developer {
    gpu: Gpu,
    forms: Forms,
    estimate: Kernel,
    finish: Kernel,
    numbers: Buffer,
    kernels: TextureTable,
    filter: TextureTable,
}

impl Developer {
    pub fn new(gpu: &Gpu, game: &Game, forms: Forms) -> Result<Self> {
        let written = shader::develop(game, forms);
        let [estimate, finish] =
            gpu.compile_counted_loops(&written.source, ["estimate", "finish"])?;
        let kernels = game.estimator.kernels.iter();
        let kernels =
            kernels.map(|own| [own.squared_radius.to_bits(), own.peak.to_bits(), own.reach, 0]);
        Ok(Self {
            gpu: gpu.clone(),
            forms,
            estimate,
            finish,
            numbers: gpu.upload("numbers", bytemuck::cast_slice(&written.numbers))?,
            kernels: gpu.table("kernels", kernels.collect())?,
            filter: gpu.table(
                "filter",
                game.filter.iter().map(|own| [own.to_bits(), 0, 0, 0]).collect(),
            )?,
        })
    }

    /// Spreads the bins into an empty buffer of light.
    pub fn estimate(
        &self,
        game: &Game,
        (bins, light): (&DeviceBins, &Buffer),
        cancel: &CancelToken,
    ) -> Result<()> {
        let (gpu, mut panel) = (&self.gpu, Panel { exposure: game.exposure, ..bins.uniforms() });
        let uniform = gpu.uniform("panel", &pack([panel]))?;
        let buffers = [(0, &uniform), (1, &bins.words), (2, &bins.carries), (4, light)];
        let kernel = gpu.bind(&self.estimate, &buffers, &[(5, &self.kernels)]);
        let ([width, height], mut pacer) = (panel.extent, Pacer::new(LEAST_TAPS as f64));
        let row_taps = width as usize * (2 * game.estimator.kernels[0].reach as usize + 1).pow(2);
        // Empty rows cost nothing, so they must not teach the pacer that many rows are cheap.
        let most = (256 * LEAST_TAPS / row_taps).clamp(1, gpu.max_groups) as u32;
        let mut submitter = Submitter::new(&mut pacer);
        while panel.first_row < height {
            cancel.check()?;
            let rows = submitter.pacer.rounds(row_taps, most.min(height - panel.first_row));
            gpu.write(&uniform, &pack([panel]));
            let mut commands = Commands::new(gpu);
            commands.run(&kernel, [(width as usize).div_ceil(GROUP_SIZE), rows as usize]);
            submitter.submit(commands, light, (row_taps * rows as usize) as f64)?;
            panel.first_row += rows;
        }
        submitter.wait()
    }

    /// Gives a band what the bins have of its pixels. `pixels` are all those that the bins are for.
    pub fn finish(
        &self,
        (game, pixels): (&Game, Rect),
        (bins, light): (&DeviceBins, &Buffer),
        band: &mut Band,
        cancel: &CancelToken,
    ) -> Result<()> {
        let Some(part) = pixels.intersect(band.rect) else { return Ok(()) };
        let (gpu, bits) = (&self.gpu, self.forms.picture.map_or(8, |picture| picture.bits));
        let picture_words = usize::from(bits / 8);
        let words = picture_words + if self.forms.values.is_some() { VALUE_WORDS } else { 0 };
        let most = (STRIP_BYTES.min(gpu.max_binding_bytes) / (4 * words))
            .min(4 * LEAST_TAPS / game.filter.len().pow(2));
        let rows =
            (most / pixels.width as usize).clamp(1, gpu.max_groups.min(part.height as usize));
        let results = gpu.storage("results", 4 * words * rows * pixels.width as usize)?;
        for strip in (Rect { x: pixels.x, width: pixels.width, ..part }).bands(rows as u32) {
            cancel.check()?;
            let (first_row, columns, count) = (strip.y - pixels.y, strip.width, strip.area());
            let panel = Panel { first_row, columns, pixels: count as u32, ..bins.uniforms() };
            let uniform = gpu.uniform("panel", &pack([panel]))?;
            let buffers = [
                (0, &uniform),
                (1, &bins.words),
                (2, &bins.carries),
                (3, &self.numbers),
                (4, light),
                (7, &results),
            ];
            let groups = [(columns as usize).div_ceil(GROUP_SIZE), strip.height as usize];
            let (mut commands, mut piece) = (Commands::new(gpu), self.forms.blank(strip));
            commands.dispatch_with_tables(&self.finish, &buffers, &[(6, &self.filter)], groups);
            commands.submit_and_read(&results, 4 * words * count)?.wait(|all: &[u32]| {
                let (picture, values) = all.split_at(picture_words * count);
                if let Some(image) = &mut piece.image {
                    unpack_pixels(picture, bits, image.channels, &mut image.samples);
                }
                if let Some(Field { values: Values::Light(LightField { hits, light }), .. }) =
                    &mut piece.field
                {
                    for (index, &[low, carries, rgba @ ..]) in
                        values.as_chunks::<VALUE_WORDS>().0.iter().enumerate()
                    {
                        hits[index] = hits_of((u64::from(carries) << 16) + u64::from(low));
                        light[index] = rgba.map(f32::from_bits);
                    }
                }
            })?;
            band.paste(&piece);
        }
        Ok(())
    }
}
