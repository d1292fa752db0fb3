//! A quick test with known answers, which a device must pass before it is trusted.

use super::commands::Commands;
use super::device::Gpu;
use super::record::Real;
use super::source::{EXACT_FLOAT, GROUP_SIZE, HASH, TABLE, append_source, shader};
use super::table::{Entry, ROW_BITS};
use crate::error::Result;
use crate::numeric::hash;
use bytemuck::cast_slice;

const GROUPS: usize = 4;
const THREADS: usize = GROUPS * GROUP_SIZE;

/// The words of the shader's `Totals` before its list.
const TOTALS: [u32; 4] = [0, 0, u32::MAX, 0];

/// wgpu clears buffers on DX12 by copying from one of this size, which Wine's vkd3d does not zero.
const CLEARED_BYTES: usize = 256 << 10;

fn source<R: Real>(has_subgroups: bool) -> String {
    let constants = [("ROW_BITS", ROW_BITS.into()), ("LAYERS", R::LAYERS as i64)];
    let own = include_str!("../../shaders/gpu/self_test.wgsl");
    let files = [HASH, TABLE, EXACT_FLOAT, append_source(has_subgroups), own];
    R::PRELUDE.to_owned() + &shader(&constants, &files)
}

/// Three floats from 1/2 to 8, and a word.
fn operands(thread: u32) -> Entry {
    let [a, b, c, word] = [0, 1, 2, 3].map(|k| hash::at(0, thread, k));
    let [a, b, c] = [a, b, c].map(|bits| 0.5_f32.to_bits() + (bits >> 7));
    [a, b, c, word]
}

/// The first thing that the device got wrong.
fn fault(operands: &[Entry], words: &[u32], has_f64: bool) -> Option<&'static str> {
    let (answers, totals) = words.split_at(4 * THREADS);
    if totals[TOTALS.len() + THREADS..].iter().any(|&untouched| untouched != 0) {
        return Some("the clearing of new buffers");
    }
    for ((thread, &[a, b, c, word]), answers) in (0..).zip(operands).zip(answers.chunks(4)) {
        let [a, b, c] = [a, b, c].map(f32::from_bits);
        let lower_half = f64::from(a) * f64::from(b) - f64::from(a * b);
        let known = [
            ((0..thread).fold(word, hash::counted), "integers, loops or textures"),
            ((c + a * b).to_bits(), "the rounding of floats"),
            ((a / b).to_bits(), "division"),
            (if has_f64 { (lower_half as f32).to_bits() } else { 0 }, "64-bit floats"),
        ];
        if let Some((_, (_, what))) = answers.iter().zip(known).find(|(a, (b, _))| *a != b) {
            return Some(what);
        }
    }
    let words = || operands.iter().map(|entry| entry[3]);
    let odd: Vec<u32> = (0..).zip(words()).filter(|(_, word)| word & 1 == 1).map(|x| x.0).collect();
    let known = [0, words().fold(0, u32::wrapping_add), words().min()?, odd.len() as u32];
    let mut listed = totals[TOTALS.len()..][..odd.len()].to_vec();
    listed.sort_unstable();
    (totals[..TOTALS.len()] != known || listed != odd).then_some("atomics or subgroups")
}

impl Gpu {
    pub(super) fn self_test(&self) -> Result<()> {
        let has_f64 = self.adapter.has_f64();
        let source = if has_f64 { source::<f64> } else { source::<f32> }(self.has_subgroups());
        let [kernel] = self.compile(&source, ["self_test"])?;
        let operands: Vec<Entry> = (0..THREADS as u32).map(operands).collect();
        let table = self.table("operands", operands.clone())?;
        let sizes = [16 * THREADS, CLEARED_BYTES.min(self.max_binding_bytes / 2)];
        let (answers, totals) =
            (self.storage("answers", sizes[0])?, self.storage("totals", sizes[1])?);
        self.write(&totals, cast_slice(&TOTALS));
        let groups = self.upload("groups", cast_slice(&[GROUPS as u32, 1, 1]))?;

        let mut commands = Commands::new(self);
        let kernel = self.bind(&kernel, &[(1, &totals), (2, &answers)], &[(0, &table)]);
        commands.run_indirect(&kernel, &groups);
        let readback =
            commands.submit_and_read_all(&[(&answers, sizes[0]), (&totals, sizes[1])])?;
        match readback.wait(|words| fault(&operands, words, has_f64))? {
            Some(what) => Err(self.fail(format!("its self-test gave wrong answers in {what}"))),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::testing::{assert_portable, miscompiling_gpu};

    #[test]
    fn the_shader_is_portable() {
        for has_subgroups in [false, true] {
            assert_portable(&source::<f32>(has_subgroups));
            assert_portable(&source::<f64>(has_subgroups));
        }
    }

    #[test]
    fn each_kind_of_fault_is_caught_and_named() {
        let faults = [
            (("0x7feb352du", "0x7feb352eu"), "integers"),
            (("sum + rounded(a * b)", "sum + a * b * 1.0000001"), "rounding"),
            (("result += correction", "result += 1 + correction"), "division"),
            (("atomicMin(", "atomicMax("), "atomics"),
            (("listed[position]", "listed[position & ~1u]"), "subgroups"),
            (("listed[position]", "listed[position + 4096u]"), "clearing"),
        ];
        for (mistake, what) in faults {
            let message = miscompiling_gpu(mistake).err().unwrap().to_string();
            assert!(message.contains("self-test") && message.contains(what), "{message}");
        }
    }
}
