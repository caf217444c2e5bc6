//! Tells whether the host has stopped calling the audio thread.

use std::sync::atomic::Ordering::SeqCst;

use crate::shared::Shared;

/// This is longer than the gap between any host's blocks.
const STANDSTILL_SECONDS: f64 = 0.5;

#[derive(Default)]
pub(super) struct Standstill {
    heartbeat: u64,
    /// The host counts as playing until this time.
    playing_until: f64,
}

impl Standstill {
    pub fn has_lasted(&mut self, shared: &Shared, now: f64) -> bool {
        let heartbeat = shared.heartbeat.load(SeqCst);
        // A bounce can stay within one block for long, as it waits for the worker.
        if std::mem::replace(&mut self.heartbeat, heartbeat) != heartbeat || !heartbeat.is_multiple_of(2) {
            self.playing_until = now + STANDSTILL_SECONDS;
        }
        // A window that is opened again starts its time anew.
        self.playing_until = self.playing_until.min(now + STANDSTILL_SECONDS);
        now >= self.playing_until
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_stands_only_well_after_its_last_block_has_ended() {
        let shared = Shared::default();
        let mut standstill = Standstill::default();
        for (now, heartbeat, stands) in
            [(0.0, 0, true), (1.0, 2, false), (1.3, 2, false), (1.6, 2, true), (2.0, 3, false), (9.0, 3, false)]
        {
            shared.heartbeat.store(heartbeat, SeqCst);
            assert_eq!(standstill.has_lasted(&shared, now), stands, "{now}");
        }
    }
}
