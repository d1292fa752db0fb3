//! What the tests of every family's kernels share. All of it fails when there is no adapter.

use super::adapter::choose_adapters;
use super::device::{Gpu, OPTIONAL_FEATURES};
use super::record::Record;
use super::stamp::TRAILER_BYTES;
use crate::error::Result;
use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use std::path::Path;
use std::sync::LazyLock;

/// Names a folder that gets every kernel as WGSL, SPIR-V and HLSL, for scripts/check-shaders.
const SHADER_FOLDER: &str = "ROMANESCO_TEST_SHADERS";

impl Gpu {
    /// Lets so many more submissions run, and loses the next without an error.
    pub fn drop_submission_after(&self, submissions: u32) {
        let serial = *crate::sync::lock(&self.stamp.submitted) + submissions + 1;
        self.faults.dropped_serial.set(serial).unwrap();
    }
}

pub fn gpu() -> Gpu {
    static SHARED: LazyLock<Gpu> =
        LazyLock::new(|| Gpu::open(choose_adapters(&[]).unwrap().remove(0)).unwrap());
    SHARED.clone()
}

/// A device of its own, whose counts and failures no other test touches.
pub fn fresh_gpu() -> Gpu {
    Gpu::open(gpu().adapter.clone()).unwrap()
}

/// A device that enforces far smaller limits than any real one, and has no subgroup operations.
pub fn cramped_gpu() -> Gpu {
    let adapter = gpu().adapter.clone();
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 64 << 10,
        max_buffer_size: (64 << 10) + TRAILER_BYTES,
        max_compute_workgroups_per_dimension: 31,
        ..adapter.handle.limits()
    };
    let features = OPTIONAL_FEATURES - wgpu::Features::SUBGROUP;
    Gpu::open_untested(adapter, limits, features).and_then(Gpu::tested).unwrap()
}

/// A device of its own, and a function that makes it go the way a lost one does, at its next readback.
pub fn doomed_gpu() -> (Gpu, impl Fn() + Send + Sync) {
    let gpu = fresh_gpu();
    (gpu.clone(), move || _ = gpu.faults.is_doomed.set(()))
}

/// A device on which every infinity and NaN is this number.
pub fn poisoned_gpu(poison: f32) -> Gpu {
    let gpu = fresh_gpu();
    gpu.faults.poison.set(poison).unwrap();
    gpu
}

/// Tries to open a device that compiles the first text as the second.
pub fn miscompiling_gpu(mistake: (&'static str, &'static str)) -> Result<Gpu> {
    let adapter = gpu().adapter.clone();
    let gpu = Gpu::open_untested(adapter.clone(), adapter.handle.limits(), OPTIONAL_FEATURES)?;
    gpu.faults.mistake.set(mistake).unwrap();
    gpu.tested()
}

fn parse(source: &str) -> naga::Module {
    naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)))
}

/// Validates a module and translates it for Vulkan, Direct3D and, unless it needs f64, Metal.
pub fn assert_portable(source: &str) {
    let (module, needs_f64) = (parse(source), source.contains("enable wgpu_f64"));
    let needs_subgroups = source.contains("subgroupAdd");
    let mut capabilities = Capabilities::empty();
    capabilities.set(Capabilities::FLOAT64, needs_f64);
    capabilities.set(Capabilities::SUBGROUP, needs_subgroups);
    let info = Validator::new(ValidationFlags::all(), capabilities).validate(&module).unwrap();
    assert!(!module.entry_points.is_empty());

    let lang_version = if needs_subgroups { (1, 3) } else { (1, 0) };
    let options = spv::Options { lang_version, ..Default::default() };
    let words = spv::write_vec(&module, &info, &options, None).unwrap();
    let mut text = String::new();
    let (options, pipeline) = (hlsl::Options::default(), hlsl::PipelineOptions::default());
    let written =
        hlsl::Writer::new(&mut text, &options, &pipeline).write(&module, &info, None).unwrap();
    let entries: Vec<String> = written.entry_point_names.into_iter().map(Result::unwrap).collect();
    if !needs_f64 {
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (_, written) =
            msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(written.entry_point_names.iter().all(Result::is_ok));
    }

    let Some(folder) = std::env::var_os(SHADER_FOLDER) else { return };
    let stem = format!("{}-{:08x}", entries[0], crc32fast::hash(source.as_bytes()));
    let save = |extension: &str, bytes: &[u8]| {
        std::fs::write(Path::new(&folder).join(format!("{stem}.{extension}")), bytes).unwrap();
    };
    save("spv", bytemuck::cast_slice(&words));
    // wgpu has f64 on Vulkan alone.
    if !needs_f64 {
        save("wgsl", source.as_bytes());
        entries.iter().for_each(|entry| save(&format!("{entry}.hlsl"), text.as_bytes()));
    }
}

/// Checks a record's size, and the names and offsets of its fields, against its WGSL namesake.
pub fn assert_layout<T: Record>(source: &str) {
    let (module, (name, fields)) = (parse(source), T::LAYOUT);
    let found = module.types.iter().find(|(_, kind)| kind.name.as_deref() == Some(name));
    let Some(naga::TypeInner::Struct { members, span }) = found.map(|(_, kind)| &kind.inner) else {
        panic!("the shader has no struct {name}");
    };
    let members: Vec<_> = members
        .iter()
        .map(|member| (member.name.as_deref().unwrap(), member.offset as usize))
        .collect();
    assert_eq!((members.as_slice(), *span as usize), (fields, size_of::<T>()), "{name}");
}
