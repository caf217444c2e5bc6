//! A block's events: values, modulation and the transport.

use std::ptr;

use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use clap_sys::process::clap_process;

use crate::hosts::automation::Points;
use crate::hosts::params::Lanes;

enum Event<'a> {
    Value(&'a clap_event_param_value),
    Modulation(&'a clap_event_param_mod),
    Transport(&'a clap_event_transport),
}

pub(super) struct Events<'a> {
    lanes: &'a Lanes,
    list: Option<&'a clap_input_events>,
    count: u32,
    /// The index of the first event that is not yet in effect.
    next: u32,
    /// The newest transport, and the frame that it describes.
    transport: Option<(&'a clap_event_transport, usize)>,
}

impl<'a> Events<'a> {
    /// # Safety
    /// `block` must be as CLAP specifies, except that its pointers may be null.
    pub unsafe fn new(block: &'a clap_process, lanes: &'a Lanes) -> Self {
        // SAFETY: guaranteed by the caller.
        unsafe {
            let list = block.in_events.as_ref();
            let count = list.map_or(0, |list| call!(list.size, list));
            Self { lanes, list, count, next: 0, transport: block.transport.as_ref().map(|transport| (transport, 0)) }
        }
    }

    /// The transport at this frame of the block.
    pub fn transport_at(&self, frame: usize, rate: f64) -> Option<clap_event_transport> {
        let (&(mut transport), origin) = self.transport?;
        let seconds = frame.saturating_sub(origin) as f64 / rate;
        let beats = seconds * transport.tempo / 60.0;
        transport.song_pos_seconds =
            transport.song_pos_seconds.saturating_add((seconds * CLAP_SECTIME_FACTOR as f64) as i64);
        transport.song_pos_beats =
            transport.song_pos_beats.saturating_add((beats * CLAP_BEATTIME_FACTOR as f64) as i64);
        Some(transport)
    }

    /// An event with its frame, if it is of a kind that the plugin follows.
    fn get(&self, index: u32) -> Option<(usize, Event<'a>)> {
        let list = self.list?;
        // SAFETY: the index is below the list's size, and a header begins the struct that its type names.
        unsafe {
            let pointer = list.get.map_or(ptr::null(), |get| get(list, index));
            let header = pointer.as_ref().filter(|header| header.space_id == CLAP_CORE_EVENT_SPACE_ID)?;
            let event = match header.type_ {
                CLAP_EVENT_PARAM_VALUE => Event::Value(&*pointer.cast()),
                CLAP_EVENT_PARAM_MOD => Event::Modulation(&*pointer.cast()),
                CLAP_EVENT_TRANSPORT => Event::Transport(&*pointer.cast()),
                _ => return None,
            };
            Some((header.time as usize, event))
        }
    }

    fn apply(&mut self, frame: usize, event: Event<'a>) {
        match event {
            Event::Value(event) => {
                if let Some(lane) = self.lanes.get(event.param_id) {
                    lane.set(lane.position_of(event.value));
                }
            }
            Event::Modulation(event) => {
                if let Some(lane) = self.lanes.get(event.param_id) {
                    lane.modulate(lane.position_of(event.amount));
                }
            }
            Event::Transport(transport) => self.transport = Some((transport, frame)),
        }
    }
}

impl Points for Events<'_> {
    fn for_each_frame(&self, mut visit: impl FnMut(usize)) {
        for (frame, _) in (0..self.count).filter_map(|index| self.get(index)) {
            visit(frame);
        }
    }

    fn apply_until(&mut self, frame: usize) {
        while self.next < self.count {
            match self.get(self.next) {
                Some((time, _)) if time > frame => return,
                Some((time, event)) => self.apply(time, event),
                None => {}
            }
            self.next += 1;
        }
    }
}
