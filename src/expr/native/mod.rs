//! Compiles a routine to x86-64 machine code with AVX2 or AVX-512, which keeps its numbers in the processor's
//! registers. It gives the bits that the interpreter gives, in about a third of the time.

mod allocation;
mod encoding;
mod operations;

pub use operations::Listing;

use super::instruction::{LANES, Register};
use allocation::MAX_SPILLS;
use encoding::{Extension, WAYS};
use fearless_simd::Level;
use memmap2::{Mmap, MmapMut};
use std::mem::MaybeUninit;
use std::sync::OnceLock;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Vector(#[expect(dead_code, reason = "the machine code reads it")] [u64; 8]);

/// Takes the registers, the turns of its loop, the room for spills and the constants.
type Entry = unsafe extern "sysv64" fn(*mut Register, usize, *mut Vector, *const Vector);

struct Compiled {
    code: Mmap,
    constants: Vec<Vector>,
    /// It touches none but the first so many.
    registers: usize,
}

/// The code of one routine for each extension, made when it is first needed.
pub struct Native {
    listing: Listing,
    compiled: [OnceLock<Option<Compiled>>; 2],
}

impl Native {
    pub fn new(listing: Listing) -> Self {
        Self { listing, compiled: Default::default() }
    }

    /// Does nothing and gives false if the level has no such code, or the system will not run any.
    pub fn run(&self, level: Level, registers: &mut [Register], lanes: usize) -> bool {
        let extension = match level {
            _ if level.as_avx512().is_some() => Extension::Avx512,
            _ if level.as_avx2().is_some() => Extension::Avx2,
            _ => return false,
        };
        let Some(compiled) =
            self.compiled[extension as usize].get_or_init(|| compile(&self.listing, extension))
        else {
            return false;
        };
        assert!(compiled.registers <= registers.len());
        let turns = lanes.clamp(1, LANES).div_ceil(WAYS * extension.lanes());
        let mut spills = MaybeUninit::<[Vector; MAX_SPILLS]>::uninit();
        // SAFETY: The level proves that the processor has the extension. The code is a loop of so many turns over
        // straight arithmetic, which keeps to the System V convention. Its addresses are fixed offsets: into the
        // first `compiled.registers` registers, within their lanes; into its constants; and into at most
        // `MAX_SPILLS` spills, each of which it writes before it reads it.
        #[expect(unsafe_code)]
        unsafe {
            let entry = std::mem::transmute::<*const u8, Entry>(compiled.code.as_ptr());
            let (spills, constants) = (spills.as_mut_ptr().cast(), compiled.constants.as_ptr());
            entry(registers.as_mut_ptr(), turns, spills, constants);
        }
        true
    }
}

fn compile(listing: &Listing, extension: Extension) -> Option<Compiled> {
    let touched = listing.instructions.iter().flat_map(|own| own.from.into_iter().chain([own.to]));
    let registers = touched.max().map_or(0, |last| last + 1);
    // An offset has 31 bits.
    i32::try_from(registers * size_of::<Register>()).ok()?;
    let (operations, constants) = operations::lower(listing, extension);
    let bytes = allocation::assemble(&operations, extension)?;
    let mut code = MmapMut::map_anon(bytes.len()).ok()?;
    code.copy_from_slice(&bytes);
    let constants = constants.into_iter().map(|bits| Vector([bits; 8])).collect();
    Some(Compiled { code: code.make_exec().ok()?, constants, registers })
}
