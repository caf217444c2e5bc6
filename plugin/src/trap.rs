//! Aborts on any allocation or release inside [`forbid_allocation`], in tests and in builds with
//! the `allocation-trap` feature.

/// Runs audio-thread code.
#[inline]
pub(crate) fn forbid_allocation<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(any(test, feature = "allocation-trap"))]
    let _armed = armed::Armed::new();
    work()
}

#[cfg(any(test, feature = "allocation-trap"))]
#[allow(unsafe_code, reason = "an allocator can only be an unsafe impl")]
mod armed {
    use std::alloc::{GlobalAlloc, Layout, System};
    use std::cell::Cell;
    use std::io::Write;

    thread_local! {
        static ARMED: Cell<bool> = const { Cell::new(false) };
    }

    /// Holds the previous value, so that scopes can nest.
    pub(super) struct Armed(bool);

    impl Armed {
        pub fn new() -> Self {
            Self(ARMED.replace(true))
        }
    }

    impl Drop for Armed {
        fn drop(&mut self) {
            ARMED.set(self.0);
        }
    }

    fn check() {
        if ARMED.replace(false) {
            let trace = std::backtrace::Backtrace::force_capture();
            let _ = writeln!(
                std::io::stderr(),
                "Auricle: allocation trap: the audio thread allocated or freed memory\n{trace}"
            );
            std::process::abort();
        }
    }

    struct Trap;

    #[global_allocator]
    static ALLOCATOR: Trap = Trap;

    // SAFETY: every call goes unchanged to the system allocator, and `check` never unwinds.
    unsafe impl GlobalAlloc for Trap {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            check();
            // SAFETY: the caller's contract is the system allocator's.
            unsafe { System.alloc(layout) }
        }

        unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
            check();
            // SAFETY: `pointer` came from the system allocator.
            unsafe { System.dealloc(pointer, layout) }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    #[test]
    fn allocating_aborts() {
        const IN_CHILD: &str = "AURICLE_SPRING_TRAP";
        if std::env::var_os(IN_CHILD).is_some() {
            super::forbid_allocation(|| std::hint::black_box(Box::new(1)));
            return;
        }
        let child = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "trap::tests::allocating_aborts"])
            .env(IN_CHILD, "1")
            .current_dir(std::env::temp_dir())
            .output()
            .unwrap();
        assert!(!child.status.success());
        assert!(String::from_utf8_lossy(&child.stderr).contains("allocation trap"));
    }
}
