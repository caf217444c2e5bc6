//! Posts the unclaimed keys to the host's window. The window library's hook takes every key from the host's queue.

#![allow(unsafe_code, reason = "the system's interface is C")]

use egui::{Context, Event, Key};
use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::{Claim, Held};

const WM_KEYDOWN: u32 = 0x100;
const WM_KEYUP: u32 = 0x101;
const MAPVK_VK_TO_VSC: u32 = 0;
const VK_F1: u8 = 0x70;

/// The keys from the virtual-key code of the space bar onwards.
const FROM_SPACE: [Key; 9] = [
    Key::Space,
    Key::PageUp,
    Key::PageDown,
    Key::End,
    Key::Home,
    Key::ArrowLeft,
    Key::ArrowUp,
    Key::ArrowRight,
    Key::ArrowDown,
];

#[link(name = "user32")]
unsafe extern "system" {
    fn GetParent(window: isize) -> isize;
    fn MapVirtualKeyW(code: u32, mapping: u32) -> u32;
    fn PostMessageW(window: isize, message: u32, word: usize, long: isize) -> i32;
}

pub struct Relay {
    window: isize,
    held: Held,
}

impl Relay {
    pub fn new(window: &WindowContext) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = window.window_handle().ok()?.as_raw() else { return None };
        Some(Self { window: handle.hwnd.get(), held: Held::default() })
    }

    pub(in crate::editor) fn pass_on(&mut self, context: &Context, claim: Claim) {
        for event in context.input(|input| input.events.clone()) {
            let Event::Key { key, pressed, repeat, .. } = event else { continue };
            let Some(code) = virtual_key(key) else { continue };
            if !self.held.goes_to_host(code, pressed, claim.covers(Some(key))) {
                continue;
            }
            // Bit 30 says that the key was down before, and bit 31 that it is being released.
            let (message, flags) = if pressed { (WM_KEYDOWN, u32::from(repeat) << 30) } else { (WM_KEYUP, 3 << 30) };
            // SAFETY: these take no pointers, and refuse a window that has gone.
            unsafe {
                let details = flags | MapVirtualKeyW(code.into(), MAPVK_VK_TO_VSC) << 16 | 1;
                PostMessageW(GetParent(self.window), message, code.into(), details as isize);
            }
        }
    }
}

/// Punctuation has none here, as its codes depend on the keyboard's layout.
fn virtual_key(key: Key) -> Option<u8> {
    match (key, key.name().as_bytes()) {
        (_, &[symbol]) if symbol.is_ascii_alphanumeric() => Some(symbol),
        (_, [b'F', ..]) => {
            key.name()[1..].parse().ok().filter(|number| *number <= 24).map(|number: u8| VK_F1 + number - 1)
        }
        (Key::Backspace, _) => Some(0x08),
        (Key::Enter, _) => Some(0x0d),
        (Key::Escape, _) => Some(0x1b),
        (Key::Insert, _) => Some(0x2d),
        (Key::Delete, _) => Some(0x2e),
        _ => (b' '..).zip(FROM_SPACE).find(|(_, known)| *known == key).map(|(code, _)| code),
    }
}
