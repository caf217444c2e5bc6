//! The audio thread's side: follows the parameters, takes over new engines and plays.

use std::sync::atomic::Ordering::SeqCst;

use auricle::internal::ChannelSet;
use auricle::{Engine, Player, Settings};
use auricle_dsp::{MAX_CHANNELS, Orientation};

use crate::builder::Delivery;
use crate::shared::{HostConfig, Shared};
use crate::tracking;

/// Hosts process in place, so the outputs are rendered aside in pieces of this length.
const PIECE_FRAMES: usize = 2048;

/// The editor's meters end at -60 dBFS, and anything quieter is not worth redrawing them.
const VISIBLE_LEVEL: f32 = 1e-3;

/// What has been played since the last reset. Before any signal nothing can click, so glides and
/// fades are cut short there, and a render is right from its first sample.
#[derive(Clone, Copy, PartialEq)]
enum Progress {
    /// No block has been played.
    Fresh,
    /// Every input sample so far was zero.
    Silence,
    /// The engine holds sound.
    Signal,
}

/// Counters that tell whether there are new values to read.
#[derive(Clone, Copy, PartialEq)]
struct Revision {
    edits: u64,
    /// How often a sender has moved objects. A bounce ignores senders, and has `None`.
    object_moves: Option<u64>,
}

pub(crate) struct Playback {
    pub config: HostConfig,
    pub player: Player,
    /// An engine waiting for the current cross-fade to end.
    queued: Option<Box<Engine>>,
    settings: Settings,
    /// The settings that the worker is known to have been asked for.
    requested: Settings,
    /// The revision at which `settings` was read. `None` has them read again.
    revision: Option<Revision>,
    /// The restore count at which `settings` was read.
    restores: u64,
    head: Orientation,
    unused_channels: ChannelSet,
    progress: Progress,
    outputs: [Vec<f32>; MAX_CHANNELS],
}

impl Playback {
    /// Allocates, unlike every other method.
    pub fn new(config: HostConfig, delivery: Delivery) -> Self {
        Self {
            config,
            player: Player::new(delivery.engine),
            queued: None,
            settings: delivery.settings.clone(),
            requested: delivery.settings,
            revision: None,
            restores: 0,
            head: Orientation::default(),
            unused_channels: delivery.unused_channels,
            progress: Progress::Fresh,
            outputs: std::array::from_fn(|_| vec![0.0; PIECE_FRAMES]),
        }
    }

    pub fn reset(&mut self) {
        if self.progress != Progress::Fresh {
            self.progress = Progress::Fresh;
            self.player.reset();
        }
    }

    /// Catches up with the parameters, the head tracker and the worker, before a block is played.
    pub fn follow(&mut self, shared: &Shared) {
        // A bounce must not depend on where somebody's head happens to be, or on how fast the worker is.
        let is_live = !shared.offline.load(SeqCst);
        self.follow_parameters(shared, is_live);
        self.follow_head(if is_live { shared.tracked.head(&self.settings) } else { Orientation::default() });
        if !is_live {
            shared.mailbox.wait();
            shared.mailbox.wait_for_disposal();
        }
        self.collect(shared);
        self.hand_over(shared);
    }

    fn follow_parameters(&mut self, shared: &Shared, is_live: bool) {
        let revision =
            Revision { edits: shared.params.edits(), object_moves: is_live.then(|| shared.tracked.moves.load(SeqCst)) };
        if self.revision == Some(revision) {
            return;
        }
        // Half of a restored state must not play, so the next block tries again.
        let Some((settings, restores)) = shared.whole_settings() else { return };
        self.revision = Some(revision);

        shared.tracked.yield_to(&self.settings, &settings);
        if tracking::differs(&self.settings, &settings) {
            shared.mailbox.wake();
        }
        self.glide_to(&settings, shared, is_live);
        let skips_glide = match self.progress {
            Progress::Fresh => true,
            // Automation over a silent track just glides: a reset for each point would be dear.
            Progress::Silence => restores != self.restores,
            Progress::Signal => false,
        };
        if skips_glide {
            self.player.reset();
        }
        if settings.needs_rebuild(&self.requested) {
            self.requested = settings.clone();
            shared.mailbox.request();
        }
        self.settings = settings;
        self.restores = restores;
    }

    /// Gives the player the values that need no new engine, with objects where a sender has put them.
    fn glide_to(&mut self, settings: &Settings, shared: &Shared, is_live: bool) {
        let mut placed = settings.clone();
        if is_live {
            shared.tracked.place(&mut placed);
        }
        let tail_before = self.player.tail_frames();
        self.player.set(&placed);
        if self.player.tail_frames() != tail_before {
            shared.status.set_tail_frames(self.player.tail_frames());
        }
    }

    fn follow_head(&mut self, head: Orientation) {
        if std::mem::replace(&mut self.head, head) != head {
            self.player.turn_head(head);
            if self.progress == Progress::Fresh {
                self.player.reset();
            }
        }
    }

    /// Queues the worker's newest engine, in place of one that is still waiting.
    fn collect(&mut self, shared: &Shared) {
        let mailbox = &shared.mailbox;
        if mailbox.ready.is_empty() {
            return;
        }
        mailbox.retire(|| self.queued.take());
        if self.queued.is_none()
            && let Some(delivery) = mailbox.ready.pop()
        {
            self.queued = Some(delivery.engine);
            // The worker may have caught values that came and went between two blocks.
            self.requested = delivery.settings;
            if self.settings.needs_rebuild(&self.requested) {
                self.revision = None;
            }
            if std::mem::replace(&mut self.unused_channels, delivery.unused_channels) != delivery.unused_channels {
                shared.status.stray_channels.store(0, SeqCst);
            }
        }
    }

    /// Sends engines that have rung out to be dropped, and starts the cross-fade to the queued one.
    fn hand_over(&mut self, shared: &Shared) {
        let at_once = self.queued.is_some() && self.progress != Progress::Signal;
        if at_once {
            // A reset ends earlier fades, which could make the player refuse.
            self.player.reset();
        }
        let mut changed = false;
        while shared.mailbox.retire(|| self.player.retire()) {
            changed = true;
        }
        if let Some(engine) = self.queued.take() {
            self.queued = self.player.swap(engine).err();
            changed |= self.queued.is_none();
        }
        if at_once {
            self.player.reset();
        }
        // The tail is not reported after every block: the player counts an old one down, and hosts would hear of it.
        if changed {
            shared.status.set_tail_frames(self.player.tail_frames());
        }
    }

    /// Renders in place, into the first `written` channels.
    pub fn render(&mut self, channels: &mut [&mut [f32]], written: usize) {
        let count = self.config.bus.channels().min(MAX_CHANNELS);
        let frames = channels.iter().map(|c| c.len()).min().unwrap_or(0);
        if self.progress != Progress::Signal && frames > 0 {
            let silent = channels[..count].iter().all(|channel| channel.iter().all(|&x| x == 0.0));
            self.progress = if silent { Progress::Silence } else { Progress::Signal };
        }
        for start in (0..frames).step_by(PIECE_FRAMES) {
            let piece = start..frames.min(start + PIECE_FRAMES);
            let mut outputs = self.outputs.each_mut().map(|output| &mut output[..piece.len()]);
            let mut inputs: [&[f32]; MAX_CHANNELS] = [&[]; MAX_CHANNELS];
            for (input, channel) in inputs.iter_mut().zip(channels.iter()) {
                *input = &channel[piece.clone()];
            }
            self.player.process_to(&inputs[..count], &mut outputs[..written]);
            for (channel, output) in channels.iter_mut().zip(&outputs[..written]) {
                channel[piece.clone()].copy_from_slice(output);
            }
        }
    }

    /// Updates the meters, and wakes the worker to report new signal outside the layout.
    pub fn publish(&mut self, shared: &Shared, channels: &[&mut [f32]]) {
        let status = &shared.status;
        status.set_readings(self.player.readings());
        let peaks = self.player.take_input_peaks();
        for (index, peak) in peaks.into_iter().enumerate() {
            if peak > 0.0 {
                status.input_peaks[index].raise(peak);
                status.repaint.request_repaint_with(peak > VISIBLE_LEVEL);
            }
        }
        // There are two output meters. Loudspeaker channels take turns at them, as most layouts alternate left and right.
        for (meter, ear) in status.output_peaks.iter().cycle().zip(channels) {
            // Integer maxima vectorise, and magnitudes sort as their bits do.
            let peak = ear.iter().map(|x| x.abs().to_bits()).max();
            meter.raise(f32::from_bits(peak.unwrap_or(0)));
        }
        let ChannelSet(strays) = self.unused_channels.with_signal(&peaks);
        if strays != 0 && strays & !status.stray_channels.fetch_or(strays, SeqCst) != 0 {
            shared.mailbox.wake();
        }
    }
}
