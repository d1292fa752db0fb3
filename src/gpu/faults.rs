//! The ways in which a test can make a device misbehave.

use std::borrow::Cow;
use std::sync::OnceLock;

#[derive(Default)]
pub(super) struct Faults {
    pub dropped_serial: OnceLock<u32>,
    pub is_doomed: OnceLock<()>,
    pub poison: OnceLock<f32>,
    /// Some text of a kernel, and what it is compiled as.
    pub mistake: OnceLock<(&'static str, &'static str)>,
}

impl Faults {
    pub fn drops(&self, serial: u32) -> bool {
        self.dropped_serial.get() == Some(&serial)
    }

    /// Called by the thread that uses the device: wgpu panics if one is destroyed during a readback.
    pub fn strike(&self, device: &wgpu::Device) {
        if self.is_doomed.get().is_some() {
            device.destroy();
        }
    }

    pub fn shader_source<'a>(&self, source: &'a str) -> wgpu::ShaderSource<'a> {
        match (self.poison.get(), self.mistake.get()) {
            (Some(&poison), _) => {
                wgpu::ShaderSource::Naga(Cow::Owned(super::poison::poisoned(source, poison)))
            }
            (_, Some((right, wrong))) => {
                wgpu::ShaderSource::Wgsl(source.replace(right, wrong).into())
            }
            _ => wgpu::ShaderSource::Wgsl(source.into()),
        }
    }
}
