//! The program's memory. This file belongs to the binary, as a library must not choose the allocator.

use std::alloc::{GlobalAlloc, Layout, System};

/// The system's allocator, except that a refusal ends the program with a message and an exit code
/// instead of an abort.
struct Reporting;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

#[inline]
fn checked(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() { romanesco::cli::exit_without_memory(bytes) } else { block }
}

// SAFETY: every call goes to `System` with its caller's arguments and guarantees, and `checked`
// does not unwind.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

/// By default glibc returns each band's memory to the kernel and faults it in again, which takes
/// a third of a quick render.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn keep_freed_memory() {
    let settings =
        [(libc::M_MMAP_THRESHOLD, 32), (libc::M_TRIM_THRESHOLD, 64), (libc::M_TOP_PAD, 16)];
    for (setting, mebibytes) in settings {
        // SAFETY: mallopt takes plain integers, and no other thread is allocating yet.
        unsafe { libc::mallopt(setting, mebibytes << 20) };
    }
}
