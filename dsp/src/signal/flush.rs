//! Flushes subnormals to zero while the engine runs: they are slow, and decays are full of them.
//!
//! Rust assumes the default floating-point mode, so changing it is formally undefined behaviour: the compiler may fold
//! or move arithmetic as though subnormals were kept. The engine takes this risk, as plugin frameworks do. It needs
//! the flush only for speed, and nothing's memory safety depends on whether a subnormal or a zero comes out.

#![allow(unsafe_code)]

/// Restores the thread's floating-point mode when dropped.
pub(crate) struct FlushGuard(Mode);

impl FlushGuard {
    pub fn new() -> Self {
        let mode = read();
        write(mode | FLUSH);
        Self(mode)
    }
}

impl Drop for FlushGuard {
    fn drop(&mut self) {
        write(self.0);
    }
}

use control::{FLUSH, Mode, read, write};

#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    pub type Mode = u32;
    /// MXCSR's flush-to-zero and denormals-are-zero bits.
    pub const FLUSH: Mode = 0x8040;

    pub fn read() -> Mode {
        let mut mode = 0;
        // SAFETY: stores four bytes to a local of that size.
        unsafe { asm!("stmxcsr [{}]", in(reg) &mut mode, options(nostack, preserves_flags)) };
        mode
    }

    pub fn write(mode: Mode) {
        // SAFETY: the value is valid, as only the flush bits differ from what was read. It does break Rust's
        // assumption of the default floating-point mode, a risk that the module's comment weighs.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &mode, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    pub type Mode = u64;
    /// FPCR's flush-to-zero bit.
    pub const FLUSH: Mode = 1 << 24;

    pub fn read() -> Mode {
        let mode;
        // SAFETY: only reads a register that user code may read.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack, preserves_flags)) };
        mode
    }

    pub fn write(mode: Mode) {
        // SAFETY: the value is valid, as only the flush bit differs from what was read. It does break Rust's
        // assumption of the default floating-point mode, a risk that the module's comment weighs.
        unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack, preserves_flags)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub type Mode = u32;
    pub const FLUSH: Mode = 0;

    pub fn read() -> Mode {
        0
    }

    pub fn write(_: Mode) {}
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use std::hint::black_box;

    #[test]
    fn subnormals_vanish_only_under_the_guard() {
        let halved = || black_box(black_box(f32::MIN_POSITIVE) * 0.5).to_bits();
        let guard = super::FlushGuard::new();
        assert_eq!(halved(), 0);
        drop(guard);
        assert_ne!(halved(), 0);
    }
}
