//! The copy machine in WGSL.

use super::machine::CopyMachine;
use super::planes::{COLOUR, MASS, Planes};
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::families::ifs::gpu::{AFFINE, affine_constants, upload_maps};
use crate::gpu::record::{pack, wgsl_struct};
use crate::gpu::{Commands, GROUP_SIZE, Gpu, HASH, Pacer, Submitter, shader};
use crate::methods::chaos::POSITION_BITS;
use crate::progress::ProgressFn;

/// The most maps in a dispatch, to keep it short and within a driver's loop limit.
const MAPS_A_DISPATCH: usize = 64;

wgsl_struct! {
    #[derive(Clone, Copy, Default)]
    struct Step {
        origin: [i32; 2],
        size: [u32; 2],
        cell_bits: u32,
        headroom: u32,
        key: u32,
        tinted: u32,
        confined: u32,
        first_map: u32,
        end_map: u32,
        first_row: u32,
    }
}

fn source() -> String {
    let constants =
        [&affine_constants(false)[..], &[("POSITION_BITS", POSITION_BITS.into())]].concat();
    shader(&constants, &[HASH, AFFINE, include_str!("../../../../shaders/ifs/copy.wgsl")])
}

pub fn run(
    gpu: &Gpu,
    machine: &CopyMachine,
    cancel: &CancelToken,
    progress: ProgressFn,
) -> Result<Planes> {
    let CopyMachine { system, grid, origin, cell_bits, .. } = machine;
    let [kernel] = gpu.compile_counted_loops(&source(), ["copy_step"])?;
    let (maps, bytes) = (upload_maps(gpu, system)?, 4 * grid.rect().area());
    let upload =
        |plane: &Vec<u32>| gpu.upload("the copy machine's cells", bytemuck::cast_slice(plane));
    let mut planes: Vec<_> = machine.start.iter().map(upload).collect::<Result<_>>()?;
    let mut next: Vec<_> = machine.start.iter().map(upload).collect::<Result<_>>()?;
    let size = [grid.width, grid.height];
    let mut params = Step {
        origin: *origin,
        size,
        cell_bits: *cell_bits,
        headroom: system.headroom,
        ..Step::default()
    };

    // Empty cells cost nothing, so the first, full steps are the ones that set the pace.
    let mut pacer = Pacer::new(1e6);
    let mut submitter = Submitter::new(&mut pacer);
    for step in 0..machine.steps {
        progress(f64::from(step) / f64::from(machine.steps));
        (params.key, params.confined) = (CopyMachine::key(step), machine.confines(step).into());
        let mut commands = Commands::new(gpu);
        next.iter().for_each(|plane| commands.clear(plane, bytes));
        for first_map in (0..system.maps.len()).step_by(MAPS_A_DISPATCH) {
            let count = (system.maps.len() - first_map).min(MAPS_A_DISPATCH);
            (params.first_map, params.end_map, params.first_row) =
                (first_map as u32, (first_map + count) as u32, 0);
            while params.first_row < grid.height {
                let row_work = grid.width as usize * count * planes.len();
                let rows = submitter
                    .pacer
                    .rounds(row_work, (grid.height - params.first_row).min(gpu.max_groups as u32));
                for (kind, (plane, next)) in planes.iter().zip(&next).enumerate() {
                    let uniform = gpu.uniform(
                        "step",
                        &pack([Step { tinted: (kind == COLOUR).into(), ..params }]),
                    )?;
                    let bindings =
                        [(0, &uniform), (1, &maps), (2, &planes[MASS]), (3, plane), (4, next)];
                    commands.dispatch(
                        &kernel,
                        &bindings,
                        [(grid.width as usize).div_ceil(GROUP_SIZE), rows as usize],
                    );
                }
                let submitted = std::mem::replace(&mut commands, Commands::new(gpu));
                cancel.check()?;
                submitter.submit(submitted, &next[MASS], (row_work * rows as usize) as f64)?;
                params.first_row += rows;
            }
        }
        std::mem::swap(&mut planes, &mut next);
    }
    submitter.wait()?;
    planes
        .iter()
        .map(|plane| Commands::new(gpu).submit_and_read(plane, bytes)?.wait(<[u32]>::to_vec))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn the_shader_is_portable_and_its_struct_agrees() {
        assert_portable(&source());
        assert_layout::<Step>(&source());
    }
}
