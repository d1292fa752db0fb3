//! Compiling kernels, and binding them to their buffers.

use super::device::Gpu;
use super::resources::{BoundKernel, Buffer, Kernel, TextureTable};
use crate::error::{Error, Result};
use crate::sync::lock;

/// What is known of the loops in a module.
#[derive(Clone, Copy, PartialEq)]
enum Loops {
    Unknown,
    Finite,
}

impl Gpu {
    /// Puts each buffer and table at the binding number beside it.
    pub fn bind(
        &self,
        kernel: &Kernel,
        buffers: &[(u32, &Buffer)],
        tables: &[(u32, &TextureTable)],
    ) -> BoundKernel {
        kernel.bind(&self.device, buffers, tables)
    }

    /// The named entry points of a WGSL module, compiled once for the life of the device.
    pub fn compile<const N: usize>(&self, source: &str, entries: [&str; N]) -> Result<[Kernel; N]> {
        self.compile_once(source, entries, Loops::Unknown)
    }

    /// The same without the 64-bit counter that wgpu adds to every loop, which takes two registers
    /// for each level of nesting. Every loop must count towards a bound that its body leaves alone.
    pub fn compile_counted_loops<const N: usize>(
        &self,
        source: &str,
        entries: [&str; N],
    ) -> Result<[Kernel; N]> {
        #[cfg(test)]
        super::counted_loops::assert_counted_loops(source);
        self.compile_once(source, entries, Loops::Finite)
    }

    fn compile_once<const N: usize>(
        &self,
        source: &str,
        entries: [&str; N],
        loops: Loops,
    ) -> Result<[Kernel; N]> {
        let mut kernels = lock(&self.kernels);
        let keys = entries.map(|entry| (source.to_owned(), entry.to_owned()));
        if !keys.iter().all(|key| kernels.contains_key(key)) {
            let compile = || {
                let module = self.module(source, loops)?;
                Result::<_>::Ok(entries.map(|entry| Kernel::new(&self.device, &module, entry)))
            };
            let compiled = self.timed(|times| &mut times.compile, compile)?;
            self.check()?;
            kernels.extend(keys.clone().into_iter().zip(compiled));
        }
        self.check().map(|()| keys.map(|key| kernels[&key].clone()))
    }

    fn module(&self, source: &str, loops: Loops) -> Result<wgpu::ShaderModule> {
        #[cfg(not(test))]
        let source = wgpu::ShaderSource::Wgsl(source.into());
        #[cfg(test)]
        let source = self.faults.shader_source(source);
        let descriptor = wgpu::ShaderModuleDescriptor { label: None, source };
        let checks = wgpu::ShaderRuntimeChecks {
            force_loop_bounding: loops == Loops::Unknown,
            ..wgpu::ShaderRuntimeChecks::checked()
        };
        // SAFETY: Only the bounding of loops is ever left out, and that is sound where every loop ends.
        // Those modules are the crate's own, and the tests check the form of each of their loops.
        #[expect(unsafe_code)]
        let module = unsafe { self.device.create_shader_module_trusted(descriptor, checks) };
        let messages = pollster::block_on(module.get_compilation_info()).messages;
        let is_error = |message: &&wgpu::CompilationMessage| {
            message.message_type == wgpu::CompilationMessageType::Error
        };
        match messages.iter().find(is_error) {
            Some(error) => {
                Err(Error::device(format!("a kernel does not compile: {}", error.message)))
            }
            None => Ok(module),
        }
    }
}
