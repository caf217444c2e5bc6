//! The process's CPU time, and real time as it would pass on an idle machine.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, thread};

/// Every test holds this, since the measures here cover the whole process.
pub fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn process_seconds() -> f64 {
    seconds(libc::CLOCK_PROCESS_CPUTIME_ID)
}

fn other_threads_seconds() -> f64 {
    process_seconds() - seconds(libc::CLOCK_THREAD_CPUTIME_ID)
}

#[allow(unsafe_code)]
fn seconds(clock: libc::clockid_t) -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` outlives the call.
    assert_eq!(unsafe { libc::clock_gettime(clock, &mut time) }, 0);
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}

fn is_worker_running() -> bool {
    let threads = fs::read_dir("/proc/self/task").unwrap().flatten();
    let mut states = threads.filter_map(|thread| fs::read_to_string(thread.path().join("stat")).ok());
    states.any(|state| state.contains("(auricle-worker) R"))
}

/// Gives the plugin's worker as much CPU time as the audio lasts, and no more. Unlike the wall clock, this does not
/// depend on what else the machine is doing.
pub struct RealTime {
    allowance: f64,
}

impl RealTime {
    pub fn start() -> Self {
        Self { allowance: other_threads_seconds() }
    }

    pub fn pass(&mut self, seconds: f64) {
        self.allowance += seconds;
        while other_threads_seconds() < self.allowance {
            if !is_worker_running() {
                // Time in which the worker has nothing to do cannot be saved for later.
                self.allowance = other_threads_seconds();
                return;
            }
            thread::sleep(Duration::from_micros(500));
        }
    }
}
