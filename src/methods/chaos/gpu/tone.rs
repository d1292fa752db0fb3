//! Paints a panel on its device, with the very bytes that the CPU's painter gives.

use super::panel::{self, Panel, Reader};
use crate::colour::Gradient;
use crate::error::Result;
use crate::gpu::record::{pack, wgsl_struct};
use crate::gpu::{
    Buffer, COUNT, EXACT_FLOAT, Gpu, Kernel, PICTURE, ROW_BITS, TABLE, TextureTable, shader,
};
use crate::methods::chaos::bins::HIT_BITS;
use crate::methods::chaos::paint::DensityPainter;
use crate::methods::chaos::rule::LAYOUT_SOURCE;
use crate::raster::{Band, Rect, unpack_pixels};

wgsl_struct! {
    #[repr(align(16))]
    struct Tones {
        background: [f32; 4],
        bright_hits: f32,
        range: f32,
        log_range: f32,
        middle_colour: f32,
        colour_span: f32,
        turns: f32,
        exponent: f32,
        on_light: u32,
        zero: u32,
    }
}

fn source(bits: u8) -> String {
    let constants = [
        ("HIT_BITS", HIT_BITS.into()),
        ("ROW_BITS", ROW_BITS.into()),
        ("GRADIENT_STEPS", Gradient::STEPS as i64),
        ("PICTURE_BITS", bits.into()),
    ];
    let own = include_str!("../../../../shaders/chaos/tone.wgsl");
    shader(&constants, &[COUNT, LAYOUT_SOURCE, panel::SOURCE, TABLE, EXACT_FLOAT, PICTURE, own])
}

pub struct DeviceTones {
    kernel: Kernel,
    tones: Buffer,
    palette: TextureTable,
    bits: u8,
}

impl DeviceTones {
    /// For a painter whose dots are one bin wide.
    pub fn new(gpu: &Gpu, painter: &DensityPainter, bits: u8) -> Result<Self> {
        let [kernel] = gpu.compile_counted_loops(&source(bits), ["paint"])?;
        let ([range, log_range], [middle_colour, colour_span]) = (painter.range, painter.colours);
        let tones = Tones {
            background: painter.background.map_or([0.0; 4], |[r, g, b]| [r, g, b, 1.0]),
            bright_hits: painter.bright_hits,
            range,
            log_range,
            middle_colour,
            colour_span,
            turns: painter.ramp.turns,
            exponent: painter.exponent,
            on_light: painter.on_light.into(),
            zero: 0,
        };
        let palette = gpu.table("palette", painter.ramp.gradient.words())?;
        Ok(Self { kernel, tones: gpu.uniform("tones", &pack([tones]))?, palette, bits })
    }

    /// Paints some pixels of a panel into a band.
    pub fn paint(&self, panel: &Panel, part: Rect, band: &mut Band) -> Result<()> {
        let Some(image) = &mut band.image else { return Ok(()) };
        let (buffers, tables) = (&[(5, &self.tones)], &[(6, &self.palette)]);
        let reader =
            Reader { kernel: &self.kernel, words: (self.bits / 8).into(), buffers, tables };
        panel.read(&reader, ([part, band.rect], 1), |first, row| {
            let samples = &mut image.samples[first * image.channels..];
            unpack_pixels(row, self.bits, image.channels, samples);
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn the_shader_is_portable_and_its_struct_agrees() {
        assert_portable(&super::source(8));
        assert_layout::<super::Tones>(&super::source(16));
    }
}
