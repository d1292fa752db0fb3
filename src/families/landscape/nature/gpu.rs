//! Follows the rays of a landscape in WGSL.

use super::air::{CIRRUS_HEIGHT, CLOUD_REACH, CLOUD_STEPS};
use super::atmosphere::SKY_SIDE;
use super::clipmap::{Clipmap, DEEPEST_SHADOW, DEEPEST_WATER};
use super::clouds::{BILLOW_SIDE, CLOUD_LAYERS, CLOUD_SIDE, VOXEL};
use super::ground::{LEAST_STEP, MAX_STEPS};
use super::setting::{
    GRASS_COLOUR, MAX_PLANTINGS, OWN_COLOUR, ROCK_COLOUR, Setting, TIERS, Tables, VARIANTS,
};
use super::sprites::SPRITE_SIDE;
use super::textures::TEXTURE_SIDE;
use super::vegetation::MAX_STRETCHES;
use super::view::BLOCK;
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::families::landscape::camera::Camera;
use crate::families::landscape::gpu::table;
use crate::families::landscape::view::Seen;
use crate::gpu::record::{pack, wgsl_struct};
use crate::gpu::{
    Buffer, Commands, GROUP_SIZE, Gpu, HASH, Kernel, ROW_BITS, TABLE, TextureTable, shader,
};
use crate::numeric::Vec3;
use crate::raster::{Rect, Size};
use std::sync::Arc;

/// Pixels in a submission, few enough for a slow GPU to finish a sample of each well within a second.
const BATCH: usize = 1 << 17;

wgsl_struct! {
    #[repr(align(16))]
    struct Shot {
        first: Vec3,
        weight: f32,
        across: Vec3,
        number: u32,
        down: Vec3,
        blocks: u32,
        corner: [u32; 2],
    }
}

fn source() -> String {
    let sides = [
        ("SKY_SIDE", SKY_SIDE),
        ("TEXTURE_SIDE", TEXTURE_SIDE),
        ("BILLOW_SIDE", BILLOW_SIDE),
        ("CLOUD_SIDE", CLOUD_SIDE),
        ("CLOUD_LAYERS", CLOUD_LAYERS),
        ("SPRITE_SIDE", SPRITE_SIDE),
        ("MAX_PLANTINGS", MAX_PLANTINGS),
        ("TIERS", TIERS),
    ];
    let others = [
        ("ROW_BITS", ROW_BITS),
        ("BLOCK", BLOCK),
        ("MAX_STEPS", MAX_STEPS),
        ("CLOUD_STEPS", CLOUD_STEPS),
        ("MAX_STRETCHES", MAX_STRETCHES),
        ("VARIANTS", VARIANTS),
        ("OWN_COLOUR", OWN_COLOUR),
        ("ROCK_COLOUR", ROCK_COLOUR),
        ("GRASS_COLOUR", GRASS_COLOUR),
    ];
    let integers = [
        &sides.map(|(name, own)| (name, own as i64))[..],
        &others.map(|(name, own)| (name, own.into())),
    ]
    .concat();
    let floats = [
        ("VOXEL", VOXEL),
        ("LEAST_STEP", LEAST_STEP),
        ("CLOUD_REACH", CLOUD_REACH),
        ("CIRRUS_HEIGHT", CIRRUS_HEIGHT),
        ("DEEPEST_SHADOW", DEEPEST_SHADOW),
        ("DEEPEST_WATER", DEEPEST_WATER),
    ];
    let floats = floats.map(|(name, value)| format!("const {name} = {value:?}f;\n")).concat();
    let files = [
        include_str!("../../../../shaders/landscape/nature/setting.wgsl"),
        include_str!("../../../../shaders/landscape/nature/ground.wgsl"),
        include_str!("../../../../shaders/landscape/nature/air.wgsl"),
        include_str!("../../../../shaders/landscape/nature/vegetation.wgsl"),
        include_str!("../../../../shaders/landscape/nature/shade.wgsl"),
        include_str!("../../../../shaders/landscape/nature/view.wgsl"),
    ]
    .concat();
    shader(&integers, &[&floats, HASH, TABLE, &files])
}

/// What all frames of a film share.
pub struct DeviceTables {
    gpu: Gpu,
    search: Kernel,
    view: Kernel,
    sky: TextureTable,
    texels: TextureTable,
}

impl DeviceTables {
    pub fn new(gpu: &Gpu, tables: &Tables) -> Result<Self> {
        let [search, view] = gpu.compile_counted_loops(&source(), ["search", "view"])?;
        let (sky, texels) = (
            table(gpu, "the sky", bytemuck::cast_slice(&tables.sky))?,
            table(gpu, "textures", tables.texels.as_flattened())?,
        );
        Ok(Self { gpu: gpu.clone(), search, view, sky, texels })
    }
}

pub struct Viewer {
    shared: Arc<DeviceTables>,
    setting: Buffer,
    levels: TextureTable,
    points: TextureTable,
}

impl Viewer {
    pub fn new(shared: Arc<DeviceTables>, setting: &Setting, clipmap: &Clipmap) -> Result<Self> {
        Ok(Self {
            setting: shared.gpu.uniform("setting", &pack([*setting]))?,
            levels: table(
                &shared.gpu,
                "the clipmap's levels",
                bytemuck::cast_slice(&clipmap.levels),
            )?,
            points: table(&shared.gpu, "the clipmap", bytemuck::cast_slice(&clipmap.points))?,
            shared,
        })
    }

    /// The twin of `World::view`.
    pub fn view(
        &self,
        camera: &Camera,
        rect: Rect,
        samples: &[([f64; 2], f32)],
        cancel: &CancelToken,
    ) -> Result<Vec<Seen>> {
        let (gpu, side) = (&self.shared.gpu, BLOCK as usize);
        let (most, longest) = (
            (BATCH.min(gpu.max_binding_bytes / size_of::<Seen>()) / GROUP_SIZE) as u32,
            gpu.max_groups as u32,
        );
        let (left, top) = (rect.x / BLOCK, rect.y / BLOCK);
        let blocks = Rect::new(
            left,
            top,
            rect.right().div_ceil(BLOCK) - left,
            rect.bottom().div_ceil(BLOCK) - top,
        );
        let width = blocks.width.min(most).min(longest);
        let tables =
            [(1, &self.levels), (2, &self.points), (3, &self.shared.sky), (4, &self.shared.texels)];
        let mut pixels = vec![[0.0; 4]; rect.area()];
        for part in blocks.size().rect().split(Size::new(width, (most / width).min(longest))) {
            let part = Rect { x: left + part.x, y: top + part.y, ..part };
            let (starts, sums) = (
                gpu.storage("starts", 16 * part.area())?,
                gpu.storage("pixels", size_of::<Seen>() * side * side * part.area())?,
            );
            let shot = |jitter: [f64; 2], weight: f32, number: usize| {
                let Camera { across, down, .. } = *camera;
                let shot = Shot {
                    first: camera.first_ray(jitter),
                    weight,
                    across,
                    number: number as u32,
                    down,
                    blocks: part.width,
                    corner: [part.x, part.y],
                };
                gpu.uniform("shot", &pack([shot]))
            };
            let mut readback = None;
            for (number, &(jitter, weight)) in samples.iter().enumerate() {
                cancel.check()?;
                let (mut commands, [across, down]) =
                    (Commands::new(gpu), [part.width as usize, part.height as usize]);
                if number == 0 {
                    let buffers = [(0, &self.setting), (5, &shot([0.0; 2], 0.0, 0)?), (6, &starts)];
                    commands.dispatch_with_tables(
                        &self.shared.search,
                        &buffers,
                        &tables[..2],
                        [across.div_ceil(GROUP_SIZE), down],
                    );
                }
                let buffers = [
                    (0, &self.setting),
                    (5, &shot(jitter, weight, number)?),
                    (6, &starts),
                    (7, &sums),
                ];
                commands.dispatch_with_tables(&self.shared.view, &buffers, &tables, [across, down]);
                let wanted =
                    if number + 1 == samples.len() { side * side * part.area() } else { 1 };
                let earlier =
                    readback.replace(commands.submit_and_read(&sums, wanted * size_of::<Seen>())?);
                earlier.map(|earlier| earlier.wait(|_: &[Seen]| ())).transpose()?;
            }
            let (whole, shared) =
                (part.scaled(BLOCK), part.scaled(BLOCK).intersect(rect).unwrap_or(rect));
            let copy = |seen: &[Seen]| {
                for y in shared.y..shared.bottom() {
                    let row = &seen[whole.index_of(shared.x, y)..][..shared.width as usize];
                    pixels[rect.index_of(shared.x, y)..][..row.len()].copy_from_slice(row);
                }
            };
            readback.map(|readback| readback.wait(copy)).transpose()?;
        }
        Ok(pixels)
    }
}

#[cfg(test)]
mod tests {
    use super::super::setting::{Planting, Tier};
    use super::*;
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn the_shader_is_portable_and_its_structs_agree() {
        assert_portable(&source());
        assert_layout::<Setting>(&source());
        assert_layout::<Planting>(&source());
        assert_layout::<Tier>(&source());
        assert_layout::<Shot>(&source());
    }
}
