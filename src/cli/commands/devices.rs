//! `devices`.

use crate::cli::console::Console;
use crate::cli::flags::subcommand;
use crate::cli::wording::with_flags;
use crate::error::Result;
use crate::family::{CEILING, MIB};
use crate::gpu::{adapters, no_adapter};
use crate::numeric::simd;
use clap::Command;
use serde_json::json;

pub fn command() -> Command {
    subcommand("devices", "List the adapters and the CPU's vector instructions", "--json")
}

pub fn run(console: &Console) -> Result<()> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let levels: Vec<_> = simd::levels().into_iter().map(|(name, _)| name).collect();
    let memory = CEILING.map_or(String::new(), |bytes| format!("; {} MiB of memory", bytes / MIB));
    let mut lines = vec![format!("cpu  {threads} threads; {}{memory}", levels.join(", "))];
    let mut listed = Vec::new();
    for (index, adapter) in adapters().into_iter().enumerate() {
        let floats = if adapter.has_f64() { "f32, f64" } else { "f32" };
        lines.push(format!("gpu  {index}: {adapter}; {floats}; {}", adapter.driver()));
        listed.push(json!({
            "index": index,
            "name": adapter.name(),
            "api": adapter.api(),
            "driver": adapter.driver(),
            "software": adapter.is_software(),
            "f64": adapter.has_f64(),
        }));
    }
    if listed.is_empty() {
        console.note(with_flags(&no_adapter()));
    }
    let cpu = json!({ "threads": threads, "simd": levels, "memory_bytes": *CEILING });
    console.result(lines.join("\n"), &json!({ "cpu": cpu, "adapters": listed }))
}
