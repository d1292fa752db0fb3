//! The bins of a rectangle of pixels on a device, and the ways to read them.

use crate::error::Result;
use crate::gpu::record::{pack, wgsl_struct};
use crate::gpu::{
    Buffer, COUNT, Commands, GROUP_SIZE, Gpu, Kernel, Readback, TextureTable, shader,
};
use crate::methods::chaos::bins::{HIT_BITS, Layout};
use crate::methods::chaos::rule::LAYOUT_SOURCE;
use crate::raster::{Band, Field, Rect, Size, Values};
use bytemuck::{cast_slice, cast_slice_mut};

/// A word in each of three planes, so that a binding holds as many bins as it can.
pub const BIN_BYTES: usize = 12;

/// The most that is read at once.
const STRIP_BYTES: usize = 16 << 20;

pub const SOURCE: &str = include_str!("../../../../shaders/chaos/panel.wgsl");

wgsl_struct! {
    struct Strip {
        page_bits: u32,
        line_bits: u32,
        pages_across: u32,
        subdivision: u32,
        left: u32,
        top: u32,
        width: u32,
    }
}

fn source() -> String {
    shader(&[("HIT_BITS", HIT_BITS.into())], &[COUNT, LAYOUT_SOURCE, SOURCE])
}

pub struct Panel {
    gpu: Gpu,
    pub rect: Rect,
    pub subdivision: u32,
    pub planes: [Buffer; 3],
}

/// A kernel that gives some words for each pixel or bin, with the bindings that are its own.
pub struct Reader<'a> {
    pub kernel: &'a Kernel,
    pub words: usize,
    pub buffers: &'a [(u32, &'a Buffer)],
    pub tables: &'a [(u32, &'a TextureTable)],
}

impl Panel {
    /// `None` if the device has no room for it.
    pub fn new(gpu: &Gpu, rect: Rect, subdivision: u32) -> Result<Option<Self>> {
        let bins = Layout::new(rect.scaled(subdivision).size()).length;
        let planes = gpu.storage_if_room("bins", bins * size_of::<u32>());
        gpu.check()?;
        Ok(planes.map(|planes| Self { gpu: gpu.clone(), rect, subdivision, planes }))
    }

    /// Cuts pixels or bins into rectangles that one dispatch and one readback can take.
    fn strips(&self, rect: Rect, words: usize) -> impl Iterator<Item = Rect> + use<> {
        let cells = STRIP_BYTES.min(self.gpu.max_binding_bytes) / (4 * words);
        let width = (rect.width as usize).min(cells).min(self.gpu.max_groups * GROUP_SIZE);
        let size = Size::new(width as u32, (cells / width).min(self.gpu.max_groups) as u32);
        let strips = rect.size().rect().split(size);
        strips.map(move |strip| Rect { x: rect.x + strip.x, y: rect.y + strip.y, ..strip })
    }

    /// Runs a kernel on a strip, which is counted in the same units as `own`, the panel's rectangle.
    fn submit(
        &self,
        reader: &Reader,
        [strip, own]: [Rect; 2],
        (results, bytes): (&Buffer, usize),
    ) -> Result<Readback> {
        let Layout { page_bits, line_bits, pages_across, .. } =
            Layout::new(self.rect.scaled(self.subdivision).size());
        let (left, top, subdivision) = (strip.x - own.x, strip.y - own.y, self.subdivision);
        let place = Strip {
            page_bits,
            line_bits,
            pages_across,
            subdivision,
            left,
            top,
            width: strip.width,
        };
        let place = self.gpu.uniform("strip", &pack([place]))?;
        let shared = (2..).zip(&self.planes).chain([(0, &place), (1, results)]);
        let buffers: Vec<_> = shared.chain(reader.buffers.iter().copied()).collect();
        let groups = [(strip.width as usize).div_ceil(GROUP_SIZE), strip.height as usize];
        let mut commands = Commands::new(&self.gpu);
        commands.dispatch_with_tables(reader.kernel, &buffers, reader.tables, groups);
        commands.submit_and_read(results, bytes)
    }

    /// Lends `take` each row of `part` with the place of its first cell in `whole`. A cell is a pixel
    /// cut into `scale` parts each way.
    pub fn read(
        &self,
        reader: &Reader,
        ([part, whole], scale): ([Rect; 2], u32),
        mut take: impl FnMut(usize, &[u32]),
    ) -> Result<()> {
        let [part, whole, own] = [part, whole, self.rect].map(|rect| rect.scaled(scale));
        let bytes = |strip: Rect| 4 * reader.words * strip.area();
        let most = self.strips(part, reader.words).map(bytes).max().unwrap_or(0);
        let results = self.gpu.storage("results", most)?;
        let mut finish = |(strip, readback): (Rect, Readback)| {
            readback.wait(|words: &[u32]| {
                for (y, row) in (strip.y..).zip(words.chunks(reader.words * strip.width as usize)) {
                    take(whole.index_of(strip.x, y), row);
                }
            })
        };
        let mut awaited = None;
        for strip in self.strips(part, reader.words) {
            let readback = self.submit(reader, [strip, own], (&results, bytes(strip)))?;
            awaited.replace((strip, readback)).map(&mut finish).transpose()?;
        }
        awaited.map_or(Ok(()), finish)
    }

    /// Adds its bins for some pixels to those of a band.
    pub fn add_bins(&self, part: Rect, band: &mut Band) -> Result<()> {
        let Some(histogram) = &mut band.bins else { return Ok(()) };
        let [kernel] = &self.gpu.compile_counted_loops(&source(), ["read_bins"])?;
        let reader = Reader { kernel, words: 4, buffers: &[], tables: &[] };
        self.read(&reader, ([part, band.rect], self.subdivision), |first, row| {
            let totals = histogram.bins[first..].as_flattened_mut().iter_mut();
            for (total, &[low, high]) in totals.zip(row.as_chunks().0) {
                *total += u64::from(high) << 32 | u64::from(low);
            }
        })
    }

    /// Copies the hits of some pixels into a band.
    pub fn copy_hits(&self, part: Rect, band: &mut Band) -> Result<()> {
        let Some(Field { values: Values::Hits(hits), .. }) = &mut band.field else { return Ok(()) };
        let [kernel] = &self.gpu.compile_counted_loops(&source(), ["read_hits"])?;
        let reader = Reader { kernel, words: 2, buffers: &[], tables: &[] };
        self.read(&reader, ([part, band.rect], 1), |first, row| {
            cast_slice_mut(&mut hits[first..])[..row.len()].copy_from_slice(row);
        })
    }

    /// Takes over the bins of a band that lies within it.
    pub fn restore(&self, band: &Band) -> Result<()> {
        let Some(histogram) = &band.bins else { return Ok(()) };
        let [kernel] = &self.gpu.compile_counted_loops(&source(), ["restore"])?;
        let reader = Reader { kernel, words: 4, buffers: &[], tables: &[] };
        let [whole, own] = [band.rect, self.rect].map(|rect| rect.scaled(self.subdivision));
        for strip in self.strips(whole, reader.words) {
            let totals =
                self.gpu.upload("bins", cast_slice(&whole.crop(&histogram.bins, strip)))?;
            self.submit(&reader, [strip, own], (&totals, 4))?.wait(|_: &[u32]| ())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn the_shader_is_portable_and_its_struct_agrees() {
        assert_portable(&super::source());
        assert_layout::<super::Strip>(&super::source());
    }
}
