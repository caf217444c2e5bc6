//! The audio thread's side: follows the parameters, takes over new engines and plays.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Instant;

use auricle_dsp::{Engine, MAX_CHANNELS, Orientation, Player, Settings};

use crate::shared::{Setup, Shared};
use crate::tracking;
use crate::worker::Worker;

/// Hosts process in place, so the outputs are rendered aside in pieces of this length.
const PIECE_FRAMES: usize = 2048;

/// -80 dBFS: dither on an unused channel is not worth a warning.
const STRAY_LEVEL: f32 = 1e-4;

/// -60 dBFS, the foot of the editor's meters: anything quieter is not worth redrawing them.
const VISIBLE_LEVEL: f32 = 1e-3;

pub(crate) struct Renderer {
    shared: Arc<Shared>,
    /// Started on first activation, so that scanning for plugins starts no thread.
    worker: Option<Worker>,
    /// Outlives deactivation, which makes activating again with the same setup instant.
    playback: Option<Playback>,
}

impl Renderer {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self { shared, worker: None, playback: None }
    }

    /// Blocks until an engine for `setup` is ready. Returns false if none can be made.
    pub fn activate(&mut self, setup: Setup) -> bool {
        let shared = &self.shared;
        if self.worker.is_none() {
            match Worker::spawn(shared) {
                Ok(worker) => self.worker = Some(worker),
                Err(cause) => {
                    let error = format!("cannot start a thread ({cause}); close other plugins");
                    shared.status.set_error(Some(error));
                    return false;
                }
            }
        }
        self.playback.take_if(|playback| playback.setup != setup);
        *shared.setup.lock() = Some(setup.clone());
        shared.mailbox.request();
        shared.mailbox.wait();
        if let Some(delivery) = shared.mailbox.ready.pop() {
            shared.status.stray_channels.store(0, SeqCst);
            self.playback = Some(Playback {
                setup,
                player: Player::new(delivery.engine),
                queued: None,
                settings: delivery.settings.clone(),
                requested: delivery.settings,
                edits: None,
                head: Orientation::default(),
                unused_channels: delivery.unused_channels,
                restores: 0,
                progress: Progress::Fresh,
                outputs: std::array::from_fn(|_| vec![0.0; PIECE_FRAMES]),
            });
        }
        self.reset();
        // Hosts ask for the tail now, and it depends on values that need no new engine.
        if let Some(playback) = &mut self.playback {
            playback.follow(&self.shared);
        }
        self.playback.is_some()
    }

    pub fn latency(&self) -> u32 {
        self.playback.as_ref().map_or(0, |playback| playback.player.latency() as u32)
    }

    pub fn deactivate(&mut self) {
        *self.shared.setup.lock() = None;
        self.shared.status.repaint.request_repaint();
    }

    /// Silences the tail. Never blocks or allocates.
    pub fn reset(&mut self) {
        if let Some(playback) = &mut self.playback
            && std::mem::replace(&mut playback.progress, Progress::Fresh) != Progress::Fresh
        {
            playback.player.reset();
        }
    }

    /// Replaces the inputs in `channels` by the two ears, or the loudspeakers, and silence. Never allocates, and
    /// blocks only when the host renders offline. `position` is the frame on a timeline that is running.
    pub fn process(&mut self, channels: &mut [&mut [f32]], position: Option<i64>) {
        let mut written = 0;
        if let Some(playback) = &mut self.playback
            && channels.len() >= playback.setup.bus.channels().max(2)
        {
            playback.follow(&self.shared);
            if let Some(position) = position {
                playback.player.locate(position);
                self.shared.status.position.store(position, SeqCst);
            }
            let started = self.shared.status.editor_open.load(SeqCst).then(Instant::now);
            written = playback.player.outputs().min(channels.len());
            playback.render(channels, written);
            if let Some(started) = started {
                let status = &self.shared.status;
                status.effort.add(started.elapsed(), channels[0].len(), playback.setup.rate);
                status.repaint.request_repaint_with(status.effort.is_due());
            }
            playback.publish(&self.shared, &channels[..written]);
        }
        for channel in channels.iter_mut().skip(written) {
            channel.fill(0.0);
        }
    }
}

/// What has been played since the last reset. Before any signal nothing can click, so glides and
/// fades are cut short there, and a render is right from its first sample.
#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Fresh,
    Silence,
    Signal,
}

struct Playback {
    setup: Setup,
    player: Player,
    /// An engine waiting for the current cross-fade to end.
    queued: Option<Box<Engine>>,
    settings: Settings,
    /// The settings that the worker is known to have been asked for.
    requested: Settings,
    /// The counts of edits, and of objects moved by a sender, at which `settings` was read.
    edits: Option<(u64, Option<u64>)>,
    head: Orientation,
    unused_channels: u32,
    /// The restore count at which `settings` was read.
    restores: u64,
    progress: Progress,
    outputs: [Vec<f32>; MAX_CHANNELS],
}

impl Playback {
    fn follow(&mut self, shared: &Shared) {
        let mailbox = &shared.mailbox;
        // A bounce must not depend on where somebody's head happens to be.
        let is_live = !shared.offline.load(SeqCst);
        let edits = Some((shared.params.edits(), is_live.then(|| shared.tracked.moves.load(SeqCst))));
        if edits != self.edits
            && let Some((settings, restores)) = shared.whole_settings()
        {
            self.edits = edits;
            shared.tracked.yield_to(&self.settings, &settings);
            if tracking::differs(&self.settings, &settings) {
                mailbox.wake();
            }
            let (tail_before, mut placed) = (self.player.tail_frames(), settings.clone());
            if is_live {
                shared.tracked.place(&mut placed);
            }
            self.player.set(&placed);
            if self.player.tail_frames() != tail_before {
                shared.status.set_tail_frames(self.player.tail_frames());
            }
            let restored = std::mem::replace(&mut self.restores, restores) != restores;
            // Automation over a silent track just glides: a reset for each point would be dear.
            if self.progress == Progress::Fresh || (restored && self.progress == Progress::Silence) {
                self.player.reset();
            }
            if settings.needs_rebuild(&self.requested) {
                self.requested = settings.clone();
                mailbox.request();
            }
            self.settings = settings;
        }
        let head = if is_live { shared.tracked.head(&self.settings) } else { Orientation::default() };
        if std::mem::replace(&mut self.head, head) != head {
            self.player.turn_head(head);
            if self.progress == Progress::Fresh {
                self.player.reset();
            }
        }
        if !is_live {
            mailbox.wait();
            mailbox.wait_for_disposal();
        }
        self.collect(shared);
        self.hand_over(shared);
    }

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
                self.edits = None;
            }
            if std::mem::replace(&mut self.unused_channels, delivery.unused_channels) != delivery.unused_channels {
                shared.status.stray_channels.store(0, SeqCst);
            }
        }
    }

    fn hand_over(&mut self, shared: &Shared) {
        let at_once = self.queued.is_some() && self.progress != Progress::Signal;
        if at_once {
            // Ends earlier fades, which could make the player refuse.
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
        // Not after every block: the player counts an old tail down, and hosts would hear of it.
        if changed {
            shared.status.set_tail_frames(self.player.tail_frames());
        }
    }

    fn render(&mut self, channels: &mut [&mut [f32]], written: usize) {
        let count = self.setup.bus.channels().min(MAX_CHANNELS);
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
            channels
                .iter_mut()
                .zip(&outputs[..written])
                .for_each(|(channel, output)| channel[piece.clone()].copy_from_slice(output));
        }
    }

    fn publish(&mut self, shared: &Shared, channels: &[&mut [f32]]) {
        let status = &shared.status;
        status.set_readings(self.player.readings());
        let mut loud_channels = 0;
        for (index, peak) in self.player.take_input_peaks().into_iter().enumerate() {
            if peak > 0.0 {
                status.input_peaks[index].raise(peak);
                status.repaint.request_repaint_with(peak > VISIBLE_LEVEL);
                loud_channels |= u32::from(peak > STRAY_LEVEL) << index;
            }
        }
        // Loudspeakers come in pairs, more or less, and share the two meters.
        for (meter, ear) in status.output_peaks.iter().cycle().zip(channels) {
            // Integer maxima vectorise, and magnitudes sort as their bits do.
            let peak = ear.iter().map(|x| x.abs().to_bits()).max();
            meter.raise(f32::from_bits(peak.unwrap_or(0)));
        }
        let strays = loud_channels & self.unused_channels;
        if strays != 0 && strays & !status.stray_channels.fetch_or(strays, SeqCst) != 0 {
            shared.mailbox.wake();
        }
    }
}
