//! The audio call.

use std::ptr;
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::clap_input_events;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};

use super::Adapter;
use crate::hosts::staging::HostChannels;
use crate::trap::forbid_allocation;

pub(super) unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: CLAP's contract.
    unsafe {
        let (adapter, Some(block)) = (Adapter::of(plugin), block.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        let status = forbid_allocation(|| process_staged(adapter, block));
        let tail = adapter.shared.status.tail_frames();
        if adapter.announced_tail.swap(tail, Relaxed) != tail
            && let Some(host_tail) = adapter.host_tail.get()
        {
            call!(host_tail.changed, adapter.host);
        }
        status
    }
}

/// # Safety
/// `block` must be as CLAP specifies, except that its pointers may be null.
unsafe fn process_staged(adapter: &Adapter, block: &clap_process) -> clap_process_status {
    let frames = block.frames_count as usize;
    let mut inner = *block;
    // SAFETY: the host's buffers hold `frames` samples, as do the staged ones.
    unsafe {
        let inputs = main_port(block.audio_inputs, block.audio_inputs_count);
        let outputs = main_port(block.audio_outputs, block.audio_outputs_count);
        if outputs.count > 0 {
            (*block.audio_outputs).constant_mask = 0;
        }
        if let Some(events) = block.in_events.as_ref()
            && has_late_event(events, block.frames_count)
        {
            // The wrapper would render up to such an event, past the end of the buffers.
            adapter.wrapper.handle_in_events(events, 0, frames);
            inner.in_events = ptr::null();
        }
        if let Ok(Some(staging)) = adapter.staging.try_borrow_mut().as_deref_mut()
            && let Some(status) = staging.run(inputs, outputs, frames, |staged| {
                let mut port = clap_audio_buffer {
                    data32: staged.pointers,
                    data64: ptr::null_mut(),
                    channel_count: staged.count as u32,
                    latency: 0,
                    constant_mask: 0,
                };
                let port = &raw mut port;
                (inner.audio_inputs, inner.audio_inputs_count) = (port.cast_const(), 1);
                (inner.audio_outputs, inner.audio_outputs_count) = (port, 1);
                call!(adapter.inner.process, &adapter.inner, &inner)
            })
        {
            return status;
        }
        outputs.clear(frames);
    }
    CLAP_PROCESS_ERROR
}

/// # Safety
/// `events` must be a host's list for the current call.
unsafe fn has_late_event(events: &clap_input_events, frames: u32) -> bool {
    // SAFETY: every index is below the list's size.
    unsafe {
        (0..call!(events.size, events))
            .filter_map(|index| call!(events.get, events, index).as_ref())
            .any(|event| event.time >= frames)
    }
}

/// # Safety
/// `ports` must be null or hold `count` entries.
unsafe fn main_port(ports: *const clap_audio_buffer, count: u32) -> HostChannels {
    if ports.is_null() || count == 0 {
        return HostChannels::NONE;
    }
    // SAFETY: the first entry exists.
    let port = unsafe { &*ports };
    HostChannels { pointers: port.data32, count: port.channel_count as usize }
}
