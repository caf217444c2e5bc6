//! Chooses among the instruction sets of x86-64.

use std::sync::LazyLock;

use pulp::x86::{V3, V4};

#[derive(Clone, Copy)]
pub(crate) enum Best {
    Avx512(V4),
    Avx2(V3),
    Baseline,
}

/// Building an engine is the first to ask, so the audio thread only reads it.
static BEST: LazyLock<Best> = LazyLock::new(|| usable().next().unwrap_or(Best::Baseline));

#[cfg(test)]
thread_local! {
    pub(super) static CHOSEN: std::cell::Cell<Option<Best>> = const { std::cell::Cell::new(None) };
}

/// The instruction sets of this processor, the best first.
pub(super) fn usable() -> impl Iterator<Item = Best> {
    // Processors from before VBMI2 lower their clock for AVX-512, which would slow the whole host.
    let widest = V4::try_new().filter(|_| is_x86_feature_detected!("avx512vbmi2"));
    [widest.map(Best::Avx512), V3::try_new().map(Best::Avx2), Some(Best::Baseline)].into_iter().flatten()
}

#[inline(always)]
pub(crate) fn best() -> Best {
    #[cfg(test)]
    if let Some(chosen) = CHOSEN.get() {
        return chosen;
    }
    *BEST
}

/// A closure that could be called twice is called through a shim, which the compiler may not inline. This rules that out.
#[inline(always)]
pub(crate) fn once<T, Kernel: FnOnce() -> T>(kernel: Kernel) -> Kernel {
    kernel
}

/// Keeps the seldom-used kernel's registers and stack out of its caller.
#[cold]
#[inline(never)]
pub(crate) fn out_of_line<T>(kernel: impl FnOnce() -> T) -> T {
    kernel()
}
