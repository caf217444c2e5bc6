//! The latency that the host is told of, which CLAP lets change only during activation.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};

use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency, clap_plugin_latency};
use clap_sys::plugin::clap_plugin;

use super::Adapter;

pub(super) static EXTENSION: clap_plugin_latency = clap_plugin_latency { get: Some(get) };

#[derive(Default)]
pub(super) struct Latency {
    announced: AtomicU32,
    awaits_restart: AtomicBool,
}

impl Adapter {
    /// For the end of an activation.
    pub(super) fn announce_latency(&self) {
        let frames = self.shared.status.latency.load(SeqCst);
        self.latency.awaits_restart.store(false, SeqCst);
        // SAFETY: the id and the struct belong together, and the host is given itself.
        unsafe {
            if self.latency.announced.swap(frames, SeqCst) != frames
                && let Some(host_latency) = self.host_extension::<clap_host_latency>(CLAP_EXT_LATENCY)
            {
                call!(host_latency.changed, self.host);
            }
        }
    }

    /// Asks once for a restart if an engine with another latency has been built.
    pub(super) fn watch_latency(&self) {
        if self.shared.status.latency.load(SeqCst) != self.latency.announced.load(SeqCst)
            && !self.latency.awaits_restart.swap(true, SeqCst)
        {
            self.wrapper.request_restart();
        }
    }
}

unsafe extern "C" fn get(plugin: *const clap_plugin) -> u32 {
    // SAFETY: CLAP's contract.
    unsafe { Adapter::of(plugin) }.latency.announced.load(SeqCst)
}
