//! Flushes subnormals to zero while the engine runs: they are slow, and decays are full of them.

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
        // SAFETY: the value was read from the register, and differs only in how subnormals round.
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
        // SAFETY: the value was read from the register, and differs only in how subnormals round.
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
