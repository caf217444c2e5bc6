//! Everything that an instance's main, audio and worker threads have in common.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst, fence};

use auricle_dsp::{Param, Settings};
use auricle_formats::profile::Profile;
use auricle_formats::state::{Files, State};
use nice_plug::prelude::BufferConfig;
use parking_lot::Mutex;

use crate::application::{Programme, Remote};
use crate::buses::Buses;
use crate::conversion;
use crate::notifier::Notifier;
use crate::params::{Gesture, HostParams};
use crate::product::Product;
use crate::scene::{self, Seat};
use crate::sources;
use crate::spare::Spare;
use crate::status::{Status, log};
use crate::test_sounds::TestSounds;
use crate::track::{HostLink, Project, Track};
use crate::tracking::Tracked;
use crate::worker::Mailbox;

/// Hosts often announce a far larger block than they use, and an engine tuned for large blocks
/// has uneven cost in small ones. The limit is for 48 kHz, and doubles with the rate.
const LARGEST_TUNED_BLOCK: usize = 512;

/// The block that engines are tuned for. Where it can, it divides the host's, so that their ends meet.
pub(crate) fn tuned_block(announced: usize, rate: u32) -> usize {
    let largest = LARGEST_TUNED_BLOCK * (rate as usize / 44_100).max(1);
    let divisor = (largest / 2 + 1..=largest).rev().find(|&block| announced.is_multiple_of(block));
    announced.clamp(1, divisor.unwrap_or(largest))
}

/// What the host fixes when it activates the plugin.
#[derive(Clone, PartialEq)]
pub(crate) struct HostConfig {
    pub buses: Buses,
    pub rate: u32,
    pub block: usize,
    /// In the application, a master or a scene that takes the place of the input bus.
    pub programme: Option<Arc<Programme>>,
}

impl HostConfig {
    pub fn of_host(buses: Buses, config: &BufferConfig) -> Self {
        let rate = config.sample_rate.round() as u32;
        Self { buses, rate, block: tuned_block(config.max_buffer_size as usize, rate), programme: None }
    }

    pub fn inputs(&self) -> usize {
        self.programme.as_ref().map_or(self.buses.input.channels(), |programme| programme.input.channels())
    }
}

/// The audio thread touches none of the mutexes.
#[derive(Default)]
pub(crate) struct Shared {
    pub product: Product,
    pub params: Arc<HostParams>,
    pub track: Mutex<Track>,
    /// A host may tell this only after the instance is made, and may change it. The worker is woken then.
    pub project: Mutex<Project>,
    /// This is present while an adapter has a host.
    pub link: Mutex<Option<Arc<dyn HostLink>>>,
    /// Only the application has this.
    pub remote: Option<Arc<Remote>>,
    pub status: Status,
    pub mailbox: Mailbox,
    pub notifier: Notifier,
    pub tracked: Arc<Tracked>,
    pub seat: Seat,
    pub test_sounds: TestSounds,
    pub spare: Arc<Mutex<Option<Spare>>>,
    /// What an adapter has agreed with its host, for the next activation.
    pub host_buses: Mutex<Option<Buses>>,
    pub offline: AtomicBool,
    /// Counts the starts and ends of blocks, so it is odd within one.
    pub heartbeat: AtomicU64,
    /// The host's configuration, which is present while the plugin is active.
    pub config: Mutex<Option<HostConfig>>,
    /// The state besides the parameters; its own settings are not kept up. A restore holds the lock throughout,
    /// so that whoever takes it sees parameters and files agree.
    kept: Mutex<State>,
    /// This count is odd during a restore, which tells the audio thread the same without a lock.
    restores: AtomicU64,
}

impl Shared {
    pub fn new(product: Product) -> Self {
        Self { product, params: Arc::new(HostParams::new(product)), ..Self::default() }
    }

    pub fn for_application(remote: Arc<Remote>) -> Self {
        Self { remote: Some(remote), ..Self::default() }
    }

    /// Gives a new instance the user's headphones and head. A state that follows replaces all of it.
    pub fn start_with_profile(&self, file: &Path) {
        match file.exists().then(|| Profile::read(file)) {
            Some(Ok(profile)) => {
                let mut state = self.snapshot();
                profile.apply_to(&mut state);
                self.overwrite(state);
            }
            Some(Err(error)) => log("warning", &error.to_string()),
            None => {}
        }
    }

    /// Performs an edit on this instance's own track, whether or not its editor is open. A position is the parameter
    /// table's. The value changes when the host hands it back, or at once if no host is shown it.
    pub fn gesture(&self, param: Param, gesture: Gesture) {
        let gesture = gesture.on(self.params.scale(param));
        let link = self.link.lock().clone();
        match link.filter(|_| self.product.shows(param)) {
            Some(link) => link.edit(param, gesture),
            None => {
                self.params.apply(param, gesture);
                if gesture == Gesture::End {
                    self.tell_host_of_change();
                }
            }
        }
        self.status.repaint.request_repaint();
    }

    /// Has the host mark the project as changed and read the values again, after they were set without a gesture.
    /// Any thread but an audio thread may call this, and it never calls back into the plugin.
    pub fn tell_host_of_change(&self) {
        let link = self.link.lock().clone();
        if let Some(link) = link {
            link.state_changed();
        }
    }

    /// Waits for a file that is being loaded, so that the state carries it whole.
    pub fn save(&self) -> Option<Vec<u8>> {
        scene::attend(self);
        let (wanted, _) = self.wanted();
        let is_unread = sources::file_of(&sources::heard(&wanted)).is_some_and(|file| file.sha256.is_none());
        let is_unsettled = is_unread || wanted.stand_in.is_some();
        if is_unsettled && self.config.lock().is_some() {
            self.mailbox.wait();
        }
        match self.product {
            Product::Monitor => self.snapshot().to_bytes().ok(),
            Product::Panner => scene::save(self),
        }
    }

    /// The state as it stands, without the host's modulation.
    pub fn snapshot(&self) -> State {
        self.with_kept(|kept| State { settings: self.params.unmodulated(), ..kept.clone() })
    }

    /// What should be playing, and a count that changes with each restore.
    pub fn wanted(&self) -> (State, u64) {
        self.with_kept(|kept| (State { settings: self.params.sounding(), ..kept.clone() }, self.restores.load(SeqCst)))
    }

    pub fn files(&self) -> Files {
        self.kept.lock().files.clone()
    }

    /// Names other files, and has them read if they are in use. Does not wait for that: until they have played, the
    /// state as it was stands in for them.
    pub fn change_files(&self, change: impl FnOnce(&mut State)) {
        self.with_kept(|kept| {
            if kept.stand_in.is_none() {
                let before = State { settings: self.params.unmodulated(), ..kept.clone() };
                kept.stand_in = Some(Arc::new(sources::heard(&before)));
            }
            change(kept);
            self.mailbox.request();
        });
    }

    /// Reads or changes what the state holds besides parameters.
    pub fn with_kept<T>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        work(&mut self.kept.lock())
    }

    /// The same, unless a state has been restored since the count was `restores`.
    pub fn with_kept_since(&self, restores: u64, work: impl FnOnce(&mut State)) {
        let mut kept = self.kept.lock();
        if self.restores.load(SeqCst) == restores {
            work(&mut kept);
        }
    }

    /// Applies a saved state, or refuses it and changes nothing. If the plugin is active, blocks
    /// until the engine is ready, so that the very next block has the restored sound.
    pub fn restore(&self, bytes: &[u8]) -> bool {
        let state = match State::from_bytes(bytes) {
            Ok(state) => conversion::for_product(state, self.product),
            Err(error) => {
                self.status.set_error(Some(error));
                return false;
            }
        };
        match self.product {
            Product::Monitor => self.overwrite(state),
            Product::Panner => scene::restore(self, state, bytes),
        }
        self.status.repaint.request_repaint();
        if self.config.lock().is_some() {
            self.mailbox.request();
            self.mailbox.wait();
        }
        true
    }

    /// Replaces parameters and files together.
    pub fn overwrite(&self, state: State) {
        self.change_together(|kept| {
            self.params.overwrite(&state.settings);
            *kept = State { window: state.window.or(kept.window), ..state };
        });
    }

    /// Runs `change`, which may set parameters too, so that no thread sees half of it and the pacer does not delay it.
    pub fn change_together(&self, change: impl FnOnce(&mut State)) {
        let mut kept = self.kept.lock();
        self.restores.fetch_add(1, SeqCst);
        fence(SeqCst);
        change(&mut kept);
        self.restores.fetch_add(1, SeqCst);
    }

    /// The values to play and a count that changes with each restore, unless one is part of the way
    /// through them. Never blocks.
    pub fn whole_settings(&self) -> Option<(Settings, u64)> {
        let before = self.restores.load(SeqCst);
        let settings = self.params.sounding();
        fence(SeqCst);
        (before.is_multiple_of(2) && self.restores.load(SeqCst) == before).then_some((settings, before))
    }
}
