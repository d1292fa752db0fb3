//! The choice of vector instructions.

use crate::error::{Error, Result, quoted};
use fearless_simd::Level;

/// Names a lower instruction set than the best one, for tests and benchmarks.
const OVERRIDE: &str = "ROMANESCO_SIMD";

/// Every level this processor has, best first. The last one is the target's baseline.
pub fn levels() -> Vec<(&'static str, Level)> {
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let extensions = [
        best.as_avx512().map(|token| ("avx512", Level::Avx512(token))),
        best.as_avx2().map(|token| ("avx2", Level::Avx2(token))),
    ];
    #[cfg(target_arch = "aarch64")]
    let extensions = [best.as_neon().map(|token| ("neon", Level::Neon(token)))];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
    let extensions = [Some(("native", best))];
    extensions.into_iter().flatten().chain([("portable", Level::baseline())]).collect()
}

/// The best level, or the one that `ROMANESCO_SIMD` names.
pub fn chosen() -> Result<(&'static str, Level)> {
    let levels = levels();
    let wanted = std::env::var(OVERRIDE).unwrap_or_default().to_lowercase();
    let found = levels.iter().find(|(name, _)| wanted.is_empty() || *name == wanted);
    found.copied().ok_or_else(|| {
        let names: Vec<_> = levels.iter().map(|(name, _)| *name).collect();
        let (wanted, names) = (quoted(&wanted), names.join(", "));
        Error::input(format!("{OVERRIDE} is {wanted}, but this processor has: {names}"))
    })
}

/// Asks for an item to be brought into the cache, where the processor has such a hint. It need not exist.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    // SAFETY: Every x86-64 processor has SSE, and a prefetch never faults or changes memory.
    #[cfg(target_arch = "x86_64")]
    #[expect(unsafe_code)]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
