//! Lights scenery and looks at it in WGSL.

use super::camera::Camera;
use super::light::PENUMBRA;
use super::scenery::{RAMP_COLOURS, SKY_SIDE, Scenery};
use super::shade::{CLOUD_CELLS, CLOUD_HEIGHT, COLOURS};
use super::trace::MAX_TURNS;
use super::view::Seen;
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::gpu::record::{pack, wgsl_struct};
use crate::gpu::{
    Buffer, Commands, GROUP_SIZE, Gpu, Kernel, ROW_BITS, TABLE, TextureTable, shader,
};
use crate::numeric::Vec3;
use crate::raster::{Rect, Size};

/// Rays or points in a submission, few enough for a slow GPU to finish well within a second.
const BATCH: usize = 1 << 17;

/// A group's pixels are a square of this side.
const SQUARE: u32 = 8;

wgsl_struct! {
    #[repr(align(16))]
    struct Shot {
        eye: Vec3,
        weight: f32,
        first: Vec3,
        width: u32,
        across: Vec3,
        wire: f32,
        down: Vec3,
        left: u32,
        top: u32,
    }
}

fn source(files: &[&str], wireframe: bool) -> String {
    let integers = [
        ("ROW_BITS", ROW_BITS.into()),
        ("RAMP_COLOURS", RAMP_COLOURS as i64),
        ("SQUARE", SQUARE.into()),
        ("SKY_SIDE", SKY_SIDE.into()),
        ("MAX_TURNS", MAX_TURNS.into()),
        ("WIREFRAME", wireframe.into()),
    ];
    let floats =
        [("PENUMBRA", PENUMBRA), ("CLOUD_HEIGHT", CLOUD_HEIGHT), ("CLOUD_CELLS", CLOUD_CELLS)];
    let floats = floats.map(|(name, value)| format!("const {name} = {value:?}f;\n")).concat();
    let colour = |(name, Vec3 { x, y, z }): &(&str, Vec3)| {
        format!("const {name} = vec3f({x:?}, {y:?}, {z:?});\n")
    };
    let colours: String = COLOURS.iter().map(colour).collect();
    let shared =
        [floats.as_str(), &colours, TABLE, include_str!("../../../shaders/landscape/scenery.wgsl")];
    shader(&integers, &[&shared, files].concat())
}

fn light_source() -> String {
    source(&[include_str!("../../../shaders/landscape/light.wgsl")], false)
}

fn view_source(wireframe: bool) -> String {
    let files = [
        include_str!("../../../shaders/landscape/trace.wgsl"),
        include_str!("../../../shaders/landscape/shade.wgsl"),
        include_str!("../../../shaders/landscape/view.wgsl"),
    ];
    source(&files, wireframe)
}

pub(super) fn table(gpu: &Gpu, label: &str, bytes: &[u8]) -> Result<TextureTable> {
    let mut entries = vec![[0; 4]; bytes.len().div_ceil(16)];
    bytemuck::cast_slice_mut(&mut entries)[..bytes.len()].copy_from_slice(bytes);
    gpu.table(label, entries)
}

impl Scenery {
    pub fn light_on_gpu(&mut self, gpu: &Gpu, cancel: &CancelToken) -> Result<()> {
        let ([kernel], [width, height]) = (
            gpu.compile(&light_source(), ["light"])?,
            self.setting.cells.map(|cells| cells as usize + 1),
        );
        let (setting, points) = (
            gpu.uniform("setting", &pack([self.setting]))?,
            table(gpu, "the land's points", bytemuck::cast_slice(&self.points))?,
        );
        let rows = (BATCH.min(gpu.max_binding_bytes / 4) / width).clamp(1, gpu.max_groups);
        let lights = gpu.storage("lights", 4 * rows * width)?;
        for top in (0..height).step_by(rows) {
            cancel.check()?;
            let (rows, mut commands) = (rows.min(height - top), Commands::new(gpu));
            let first_row = gpu.uniform("first row", bytemuck::bytes_of(&[top as u32; 4]))?;
            let buffers = [(0, &setting), (2, &first_row), (3, &lights)];
            commands.dispatch_with_tables(
                &kernel,
                &buffers,
                &[(1, &points)],
                [width.div_ceil(GROUP_SIZE), rows],
            );
            let keep = |lights: &[u32]| {
                self.set_lights(
                    top * width,
                    lights.iter().map(|&light| [light as u8, (light >> 8) as u8]),
                )
            };
            commands.submit_and_read(&lights, 4 * rows * width)?.wait(keep)?;
        }
        Ok(())
    }
}

/// Scenery on a device.
pub struct Viewer {
    gpu: Gpu,
    kernel: Kernel,
    setting: Buffer,
    /// Points, pyramid, clouds and picture.
    tables: [TextureTable; 4],
}

impl Viewer {
    pub fn new(gpu: &Gpu, scenery: &Scenery) -> Result<Self> {
        let [kernel] = gpu.compile_counted_loops(&view_source(scenery.wireframe), ["view"])?;
        let tables = [
            table(gpu, "the land's points", bytemuck::cast_slice(&scenery.points))?,
            table(gpu, "the land's pyramid", bytemuck::cast_slice(&scenery.pyramid))?,
            table(gpu, "clouds", bytemuck::cast_slice(&scenery.clouds))?,
            table(gpu, "the draped picture", scenery.picture.as_flattened())?,
        ];
        Ok(Self {
            gpu: gpu.clone(),
            kernel,
            setting: gpu.uniform("setting", &pack([scenery.setting]))?,
            tables,
        })
    }

    /// The twin of `Scenery::view_on_cpu`.
    pub fn view(
        &self,
        camera: &Camera,
        rect: Rect,
        samples: &[([f64; 2], f32)],
        cancel: &CancelToken,
    ) -> Result<Vec<Seen>> {
        let gpu = &self.gpu;
        let most = BATCH.min(gpu.max_binding_bytes / size_of::<Seen>()) as u32;
        let longest = gpu.max_groups as u32 * SQUARE;
        let width = rect.width.min(most / SQUARE).min(longest);
        let batch = Size::new(width, (most / width / SQUARE * SQUARE).min(longest));
        let mut pixels = vec![[0.0; 4]; rect.area()];
        let tables: Vec<_> = (1..).zip(&self.tables).collect();
        for part in rect.size().rect().split(batch) {
            let groups = [part.width, part.height].map(|side| side.div_ceil(SQUARE) as usize);
            let sums = gpu.storage(
                "pixels",
                size_of::<Seen>() * part.width as usize * groups[1] * SQUARE as usize,
            )?;
            let mut readback = None;
            for (number, &(jitter, weight)) in samples.iter().enumerate() {
                cancel.check()?;
                let Camera { eye, across, down, .. } = *camera;
                let (first, wire, left, top) =
                    (camera.first_ray(jitter), camera.wire(), rect.x + part.x, rect.y + part.y);
                let shot = gpu.uniform(
                    "shot",
                    &pack([Shot {
                        eye,
                        weight,
                        first,
                        width: part.width,
                        across,
                        wire,
                        down,
                        left,
                        top,
                    }]),
                )?;
                let mut commands = Commands::new(gpu);
                commands.dispatch_with_tables(
                    &self.kernel,
                    &[(0, &self.setting), (5, &shot), (6, &sums)],
                    &tables,
                    groups,
                );
                let wanted = if number + 1 == samples.len() { part.area() } else { 1 };
                let earlier =
                    readback.replace(commands.submit_and_read(&sums, wanted * size_of::<Seen>())?);
                earlier.map(|earlier| earlier.wait(|_: &[Seen]| ())).transpose()?;
            }
            let copy = |seen: &[Seen]| {
                for (y, row) in (part.y..).zip(seen.chunks(part.width as usize)) {
                    pixels[rect.size().rect().index_of(part.x, y)..][..row.len()]
                        .copy_from_slice(row);
                }
            };
            readback.map(|readback| readback.wait(copy)).transpose()?;
        }
        Ok(pixels)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn shaders_are_portable_and_their_structs_agree() {
        [light_source(), view_source(false), view_source(true)]
            .iter()
            .for_each(|source| assert_portable(source));
        assert_layout::<super::super::scenery::Setting>(&light_source());
        assert_layout::<Shot>(&view_source(false));
    }
}
