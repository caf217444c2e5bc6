//! Which keys the editor keeps, so that the host has its shortcuts, and above all its space bar.
//!
//! A click gives the editor's window the keyboard. On macOS the window library passes on the keys that are not
//! captured, and elsewhere a [`Relay`] has to.

#[cfg(windows)]
mod windows;
#[cfg(target_os = "linux")]
mod x11;

use egui::{Context, Event, Key, Popup};
use nice_plug_egui::KeyCapture;

#[cfg(windows)]
pub(super) use self::windows::Relay;
#[cfg(target_os = "linux")]
pub(super) use self::x11::Relay;

/// The keys that the editor has a use for, from the fewest to the most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Claim {
    /// Tab is the way to a control.
    #[default]
    Tab,
    /// A control has the focus, or a menu is open.
    Navigation,
    /// A field is being typed in.
    All,
}

impl Claim {
    pub fn of(context: &Context) -> Self {
        if context.text_edit_focused() {
            Self::All
        } else if context.egui_wants_keyboard_input()
            || Popup::is_any_open(context)
            || context.memory(|memory| memory.top_modal_layer().is_some())
        {
            Self::Navigation
        } else {
            Self::Tab
        }
    }

    /// `None` is a key that the editor has no name for.
    pub fn covers(self, key: Option<Key>) -> bool {
        let least = match key {
            Some(Key::Tab) => Self::Tab,
            Some(Key::ArrowLeft | Key::ArrowRight | Key::ArrowUp | Key::ArrowDown) => Self::Navigation,
            Some(Key::Enter | Key::Escape | Key::Delete) => Self::Navigation,
            _ => Self::All,
        };
        self >= least
    }

    pub fn capture(self) -> KeyCapture {
        match self {
            Self::Tab => KeyCapture::IgnoreAll,
            Self::Navigation => KeyCapture::IgnoreKeys(vec![nice_plug_egui::Key::Character(" ".into())]),
            Self::All => KeyCapture::CaptureAll,
        }
    }

    /// Runs `show` without the space bar if that is the host's, as it would also press the focused button.
    pub fn sparing_space(self, context: &Context, show: impl FnOnce()) {
        let is_spared =
            |event: &mut Event| matches!(event, Event::Key { key: Key::Space, .. }) && !self.covers(Some(Key::Space));
        let spared: Vec<Event> = context.input_mut(|input| input.events.extract_if(.., is_spared).collect());
        show();
        context.input_mut(|input| input.events.extend(spared));
    }
}

/// The keys whose press went to the host, which must get their release whatever the editor claims by then.
#[cfg(any(windows, target_os = "linux"))]
#[derive(Default)]
struct Held(std::collections::HashSet<u8>);

#[cfg(any(windows, target_os = "linux"))]
impl Held {
    fn goes_to_host(&mut self, code: u8, is_press: bool, is_claimed: bool) -> bool {
        if is_press && !is_claimed {
            self.0.insert(code);
            return true;
        }
        !is_press && self.0.remove(&code)
    }
}

#[cfg(not(any(windows, target_os = "linux")))]
pub(super) enum Relay {}

#[cfg(not(any(windows, target_os = "linux")))]
impl Relay {
    pub fn new(_: &nice_plug_egui::baseview::WindowContext) -> Option<Self> {
        None
    }

    pub fn pass_on(&mut self, _: &Context, _: Claim) {}
}
