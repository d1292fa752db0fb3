//! Finding and choosing adapters.

use crate::error::{Error, Result, quoted};
use std::cell::LazyCell;
use std::fmt;

/// The vendor and device of Windows's software driver, the Microsoft Basic Render Driver.
const WARP: (u32, u32) = (0x1414, 0x8c);

/// What to say when there is no adapter.
pub fn no_adapter() -> String {
    let remedy = match std::env::consts::OS {
        "windows" => {
            "Install the graphics driver from your card's maker, which brings Vulkan and DirectX 12"
        }
        "macos" => "Metal is needed, which a virtual machine may lack",
        _ => {
            "Install a Vulkan driver (on Debian or Ubuntu, `apt-get install libvulkan1 \
             mesa-vulkan-drivers` includes a software one); in an NVIDIA container, add `graphics` to \
             NVIDIA_DRIVER_CAPABILITIES"
        }
    };
    format!(
        "no GPU adapter was found. {remedy}. Everything but `verify` also runs with `backend = cpu`"
    )
}

/// A GPU, or a software driver that stands in for one.
#[derive(Clone)]
pub struct Adapter {
    pub(super) handle: wgpu::Adapter,
    info: wgpu::AdapterInfo,
    /// Its place among the adapters of its API, which tells two cards of one model apart.
    place: usize,
}

impl Adapter {
    /// The name that the driver gives.
    pub fn name(&self) -> &str {
        &self.info.name
    }

    /// The graphics API: `vulkan`, `metal`, `dx12` or `gl`.
    pub fn api(&self) -> &str {
        self.info.backend.to_str()
    }

    /// The driver and its version.
    #[cfg(feature = "cli")]
    pub fn driver(&self) -> String {
        format!("{} {}", self.info.driver, self.info.driver_info).trim().to_owned()
    }

    /// Whether it runs on the CPU.
    pub fn is_software(&self) -> bool {
        self.info.device_type == wgpu::DeviceType::Cpu
    }

    /// Whether its kernels can use 64-bit floats.
    pub fn has_f64(&self) -> bool {
        self.handle.features().contains(wgpu::Features::SHADER_F64)
    }

    /// Why it cannot do what has this need.
    pub fn lacks_f64(&self, need: &str) -> String {
        format!("{self} has no 64-bit floats, which {need} needs")
    }

    /// Whether its buffers are taken from the host's memory.
    pub fn shares_memory(&self) -> bool {
        self.is_software() || self.info.device_type == wgpu::DeviceType::IntegratedGpu
    }

    fn is_same_as(&self, other: &Self) -> bool {
        (self.info.backend, self.place) == (other.info.backend, other.place)
    }

    fn rank(&self) -> (u8, u8) {
        let kind = match self.info.device_type {
            wgpu::DeviceType::DiscreteGpu => 0,
            wgpu::DeviceType::IntegratedGpu => 1,
            wgpu::DeviceType::VirtualGpu => 2,
            wgpu::DeviceType::Other => 3,
            wgpu::DeviceType::Cpu => 4,
        };
        // Of a card's APIs, only Vulkan has f64, and DX12 may have to wait for a slow compiler.
        let api = match self.info.backend {
            wgpu::Backend::Gl => 2,
            wgpu::Backend::Dx12 => 1,
            _ => 0,
        };
        (kind, api)
    }
}

impl fmt::Display for Adapter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let software = if self.is_software() { ", software" } else { "" };
        write!(formatter, "{} [{}{software}]", self.name(), self.api())
    }
}

impl fmt::Debug for Adapter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

/// Every adapter that can run compute kernels, best first.
///
/// `WGPU_BACKEND` (`vulkan`, `metal`, `dx12`, `gl`) limits the search to one API.
pub fn adapters() -> Vec<Adapter> {
    search(wgpu::Backends::all())
}

fn search(apis: wgpu::Backends) -> Vec<Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::empty();
    descriptor.backend_options.dx12.shader_compiler = dx12_compiler();
    descriptor = descriptor.with_env();
    descriptor.backends &= apis;
    let handles = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(apis));
    let computes = |handle: &wgpu::Adapter| {
        handle.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    };
    let mut adapters: Vec<Adapter> = Vec::new();
    for handle in handles.into_iter().filter(computes) {
        let mut info = handle.get_info();
        if (info.vendor, info.device) == WARP {
            // Without a display driver, Windows lists it twice, and once not as software.
            if adapters.iter().any(|other| (other.info.vendor, other.info.device) == WARP) {
                continue;
            }
            info.device_type = wgpu::DeviceType::Cpu;
        }
        let place = adapters.iter().filter(|other| other.info.backend == info.backend).count();
        adapters.push(Adapter { handle, info, place });
    }
    adapters.sort_by_key(Adapter::rank);
    adapters
}

/// DXC if it has been put beside the program, or else FXC, which is part of Windows. wgpu would take
/// any DXC on the path, and another program's old copy there leaves it without DX12.
fn dx12_compiler() -> wgpu::Dx12Compiler {
    let beside = std::env::current_exe().map(|program| program.with_file_name("dxcompiler.dll"));
    match beside.ok().filter(|path| path.is_file()).as_deref().and_then(std::path::Path::to_str) {
        Some(path) => wgpu::Dx12Compiler::DynamicDxc { dxc_path: path.to_owned() },
        None => wgpu::Dx12Compiler::Fxc,
    }
}

/// The adapters that some words choose, each once. A word is `all`, a place in the list of
/// [`adapters`], or a part of a description. No words choose the best adapter.
pub fn choose_adapters(words: &[String]) -> Result<Vec<Adapter>> {
    // GL is slow to start, so it is only asked when the other APIs have nothing or places matter.
    let (primary, all) =
        (LazyCell::new(|| search(wgpu::Backends::PRIMARY)), LazyCell::new(adapters));
    let mut chosen: Vec<Adapter> = Vec::new();
    for word in words.iter().map(|word| word.trim()).chain(words.is_empty().then_some("")) {
        let found = match word.parse::<usize>() {
            _ if word.eq_ignore_ascii_case("all") => distinct_devices(&all),
            Ok(index) if index < 100 => Vec::from_iter(all.get(index).cloned()),
            // A larger number is a part of a name, as `4090` is.
            _ => Vec::from_iter(named(&primary, word).or_else(|| named(&all, word))),
        };
        if found.is_empty() {
            return Err(no_match(word, &all));
        }
        for adapter in found {
            if !chosen.iter().any(|other| other.is_same_as(&adapter)) {
                chosen.push(adapter);
            }
        }
    }
    Ok(chosen)
}

/// Several APIs may offer one device, so only the best adapter's API counts. A software driver would
/// only take the cores from the host's share of a real GPU's work.
fn distinct_devices(all: &[Adapter]) -> Vec<Adapter> {
    let kind = |adapter: &Adapter| (adapter.info.backend, adapter.is_software());
    all.iter().filter(|adapter| kind(adapter) == kind(&all[0])).cloned().collect()
}

/// The best whose description contains `name` in any letter case.
fn named(adapters: &[Adapter], name: &str) -> Option<Adapter> {
    // Mesa's software driver is known as lavapipe, but calls itself llvmpipe.
    let wanted = name.to_lowercase().replace("lavapipe", "llvmpipe");
    adapters.iter().find(|adapter| adapter.to_string().to_lowercase().contains(&wanted)).cloned()
}

fn no_match(word: &str, all: &[Adapter]) -> Error {
    if all.is_empty() {
        return Error::device(no_adapter());
    }
    let listed: Vec<_> =
        (0..).zip(all).map(|(index, adapter)| format!("{index}: {adapter}")).collect();
    Error::input(format!("no adapter matches {}; there is: {}", quoted(word), listed.join(", ")))
}

/// The best adapter that is a real GPU.
pub fn hardware_adapter() -> Option<Adapter> {
    // Loading a software driver only to turn it down takes longer than a small render.
    let nodes =
        ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0", "/dev/nvmap"];
    if cfg!(target_os = "linux") && !nodes.iter().any(|node| std::path::Path::new(node).exists()) {
        return None;
    }
    let best = |apis| search(apis).into_iter().find(|adapter| !adapter.is_software());
    best(wgpu::Backends::PRIMARY).or_else(|| best(wgpu::Backends::SECONDARY))
}
