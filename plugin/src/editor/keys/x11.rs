//! Listens to the window's keys on a connection of its own, and sends the unclaimed ones to the host's window.

use std::error::Error;

use egui::{Context, Key};
use nice_plug_egui::baseview::WindowContext;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyPressEvent, Window};
use x11rb::rust_connection::RustConnection;

use super::{Claim, Held};

/// The keysyms of the keys that a control can claim.
const KEYSYMS: [(u32, Key); 9] = [
    (0xff09, Key::Tab),
    (0xff0d, Key::Enter),
    (0xff8d, Key::Enter),
    (0xff1b, Key::Escape),
    (0xff51, Key::ArrowLeft),
    (0xff52, Key::ArrowUp),
    (0xff53, Key::ArrowRight),
    (0xff54, Key::ArrowDown),
    (0xffff, Key::Delete),
];

pub struct Relay {
    connection: RustConnection,
    window: Window,
    held: Held,
}

impl Relay {
    pub fn new(window: &WindowContext) -> Option<Self> {
        let (connection, window) = crate::editor::x11::connect(window)?;
        let keys = ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        connection.change_window_attributes(window, &keys).ok()?.check().ok()?;
        Some(Self { connection, window, held: Held::default() })
    }

    pub(in crate::editor) fn pass_on(&mut self, _: &Context, claim: Claim) {
        // This fails only while the host's window is going away.
        let _ = self.try_to_pass_on(claim);
    }

    fn try_to_pass_on(&mut self, claim: Claim) -> Result<(), Box<dyn Error>> {
        // The round trip brings in every key that has led to this frame.
        self.connection.get_input_focus()?.reply()?;
        while let Some(event) = self.connection.poll_for_event()? {
            let (key, is_press) = match event {
                // A key that the host has sent must not go back to it.
                _ if event.sent_event() => continue,
                Event::KeyPress(key) => (key, true),
                Event::KeyRelease(key) => (key, false),
                _ => continue,
            };
            let keysyms = self.connection.get_keyboard_mapping(key.detail, 1)?.reply()?.keysyms;
            let name = KEYSYMS.iter().find(|(keysym, _)| keysyms.first() == Some(keysym)).map(|&(_, name)| name);
            if self.held.goes_to_host(key.detail, is_press, claim.covers(name)) {
                let (target, mask) = self.host_window()?;
                let key = KeyPressEvent { event: target, child: x11rb::NONE, ..key };
                self.connection.send_event(false, target, mask, key)?.check()?;
            }
        }
        Ok(())
    }

    /// The nearest window around the editor that listens to keys, with the mask that reaches its listener. Toolkits
    /// that listen through XInput show none, and an empty mask reaches whoever made the parent.
    fn host_window(&self) -> Result<(Window, EventMask), Box<dyn Error>> {
        let tree = self.connection.query_tree(self.window)?.reply()?;
        let mut ancestor = tree.parent;
        while ancestor != tree.root {
            if self.connection.get_window_attributes(ancestor)?.reply()?.all_event_masks.contains(EventMask::KEY_PRESS)
            {
                return Ok((ancestor, EventMask::KEY_PRESS));
            }
            ancestor = self.connection.query_tree(ancestor)?.reply()?.parent;
        }
        Ok((tree.parent, EventMask::NO_EVENT))
    }
}
