//! Shares many objects out among helpers, which an offline render runs on several threads.
//!
//! The shares depend on the number of objects alone, and are added up in order, so any number of threads gives the
//! same samples.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::thread;

use super::OFFLINE_BLOCK;
use super::routes::Timing;
use crate::geometry::MAX_CHANNELS;
use crate::signal::flush::FlushGuard;

/// Every helper repeats some work, and adding up their sound is not shared.
const MOST_HELPERS: usize = 32;

#[derive(Clone)]
pub(super) struct Crew<Helper> {
    pub helpers: Vec<Helper>,
    pub threads: usize,
}

/// Each helper's objects. There are no helpers for a bus of objects, or for blocks too short to start a thread for.
pub(super) fn shares(objects: usize, timing: Timing) -> Vec<Range<usize>> {
    if objects <= MAX_CHANNELS || timing.block_size < OFFLINE_BLOCK {
        return Vec::new();
    }
    // A power of two divides evenly among the usual numbers of cores.
    let count = objects.div_ceil(MAX_CHANNELS).next_power_of_two().min(MOST_HELPERS);
    (0..count).map(|share| share * objects / count..(share + 1) * objects / count).collect()
}

impl<Helper: Send> Crew<Helper> {
    pub fn new(helpers: Vec<Helper>) -> Self {
        Self { helpers, threads: 1 }
    }

    /// With one thread, this neither allocates nor blocks.
    pub fn work(&mut self, job: impl Fn(&mut Helper) + Sync) {
        let threads = self.threads.min(self.helpers.len());
        if threads <= 1 {
            return self.helpers.iter_mut().for_each(job);
        }
        let waiting = Mutex::new(self.helpers.iter_mut());
        let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || {
            let _flush = FlushGuard::new();
            std::iter::from_fn(next).for_each(&job);
        };
        thread::scope(|scope| {
            for _ in 1..threads {
                // A thread that cannot be started leaves its work to the others.
                _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
    }
}
