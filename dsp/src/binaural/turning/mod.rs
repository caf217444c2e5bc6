//! Keeps the speakers where they are while the head turns.
//!
//! Once the head leaves the front, the speakers' early sound is handed from their fixed responses
//! to sounds that move. It goes back when the head has rested there, and then this costs nothing.

mod design;
mod echoes;
mod room;

use self::echoes::Echoes;
pub(crate) use self::room::head_tracked_room;
use super::head_motion::{HeadMotion, OrientationSmoother};
use super::moving::MovingSounds;
use crate::convolver::Convolver;
use crate::signal::buses::Buses;
use crate::signal::control::{ControlClock, Ramped, Span};
use crate::signal::smoother::Smoother;
use crate::signal::{Feeds, add_scaled};

pub(crate) struct HeadTrackedRenderer {
    /// The speakers; then, in a modelled room, virtual ones for the reflections that come from none.
    sounds: MovingSounds,
    lookups: Vec<Lookup>,
    gains: Vec<f32>,
    modelled: Option<Modelled>,
    orientation: OrientationSmoother,
    /// Periods for which the head has looked ahead, and for how many it must.
    rested: usize,
    rest: usize,
    /// Of the input that goes to the moving sounds.
    fade: Smoother,
    share: Ramped,
    /// Frames until they have rung out.
    awake_for: usize,
    /// For each frame of the call, the gain of the fixed responses' output.
    fixed_share: Vec<f32>,
    scaled: Vec<f32>,
    ears: [Vec<f32>; 2],
    control_clock: ControlClock,
    rate: u32,
}

/// What a sound's responses are looked up by.
#[derive(Clone, Copy)]
enum Lookup {
    /// This direction in the room, as the head has it.
    Direction([f32; 3]),
    /// Where the head looks; only around, if it was measured only level.
    Nose { is_level: bool },
}

struct Modelled {
    echoes: Vec<Echoes>,
    /// What each sound plays.
    carriers: Buses,
    /// The faint and diffuse rest of each speaker's early sound, which has no direction to keep.
    inputs: Buses,
    remainders: Convolver,
    ears: [Vec<f32>; 2],
}

impl HeadTrackedRenderer {
    /// How long it sounds after its input, while it is in use.
    pub fn sounding_length(&self) -> usize {
        if self.share.is(0.0) { 0 } else { self.sounds.length() }
    }

    /// How long its memory is.
    fn length(&self) -> usize {
        let longest = |modelled: &Modelled| {
            modelled.echoes.iter().map(Echoes::length).fold(modelled.remainders.length(), usize::max)
        };
        self.sounds.length() + self.modelled.as_ref().map_or(0, longest)
    }

    /// Forgets all sound, and jumps to where the head is.
    pub fn restart(&mut self, clock: u64, seconds: f64, head: &HeadMotion) {
        if std::mem::take(&mut self.awake_for) > 0 {
            self.modelled.iter_mut().flat_map(|modelled| &mut modelled.echoes).for_each(Echoes::clear);
        }
        self.rested = self.rest;
        (0..2).for_each(|_| self.step(head, seconds, true));
        self.wake(clock);
    }

    /// Whether nothing of the fixed responses will be heard for a while, so that they need not run.
    pub fn has_taken_over(&self) -> bool {
        self.share.is(1.0) && self.rested == 0 && self.fixed_share[0] == 0.0
    }

    /// Plays a call, unless there is nothing to do. Then [`HeadTrackedRenderer::mix_into`] must follow.
    pub fn process(&mut self, feeds: &Feeds, frames: usize, clock: u64, position: i64, head: &HeadMotion) -> bool {
        if self.awake_for == 0 {
            if head.stays_ahead() && self.share.is(0.0) {
                return false;
            }
            self.wake(clock);
        }
        self.ears.iter_mut().for_each(|ear| ear[..frames].fill(0.0));
        self.sounds.begin_block(frames);
        self.modelled.iter_mut().for_each(|modelled| modelled.inputs.begin(frames));
        let control_clock = std::mem::take(&mut self.control_clock);
        let ringing = 3 * (self.length() + control_clock.period());
        for span in control_clock.spans(clock, frames) {
            if span.begins_period() {
                self.step(head, (position as f64 + span.range.start as f64) / f64::from(self.rate), false);
            }
            self.play(feeds, &span, clock + span.range.start as u64);
            self.awake_for = if self.share.is(0.0) { self.awake_for.saturating_sub(span.ramp.len()) } else { ringing };
        }
        self.control_clock = control_clock;
        self.sounds.end_block(&mut self.ears, frames);
        if let Some(Modelled { inputs, remainders, ears, .. }) = &mut self.modelled {
            remainders.process_with(|speaker| inputs.feed(speaker), ears, frames);
            self.ears.iter_mut().zip(ears).for_each(|(sum, ear)| add_scaled(&mut sum[..frames], ear, 1.0));
        }
        true
    }

    /// Takes the fixed responses' output, and leaves the early sound.
    pub fn mix_into(&self, early: &mut [Vec<f32>; 2], frames: usize) {
        for (early, turned) in early.iter_mut().zip(&self.ears) {
            early[..frames]
                .iter_mut()
                .zip(turned)
                .zip(&self.fixed_share)
                .for_each(|((early, turned), share)| *early = share * *early + turned);
        }
    }

    /// The convolvers' clocks stood still while it slept.
    fn wake(&mut self, clock: u64) {
        self.sounds.restart(clock);
        self.modelled.iter_mut().for_each(|modelled| modelled.remainders.restart(clock));
    }

    fn step(&mut self, head: &HeadMotion, seconds: f64, jumps: bool) {
        let target = head.at(seconds);
        let orientation = self.orientation.step(target, jumps);
        self.rested = if target.is_ahead() { self.rested.saturating_add(1) } else { 0 };
        self.fade.set_target(f32::from(self.rested < self.rest));
        if jumps {
            self.fade.snap();
        }
        self.share.move_to(self.fade.step());
        for (index, lookup) in self.lookups.iter().enumerate() {
            let target = match (*lookup, orientation.axes()[0]) {
                (Lookup::Direction(direction), _) => orientation.sees(direction),
                (Lookup::Nose { is_level: true }, [front, left, _]) => [front + 1e-3, left, 0.0],
                (Lookup::Nose { .. }, nose) => nose,
            };
            self.sounds.move_to(index, target);
        }
    }

    fn play(&mut self, feeds: &Feeds, span: &Span, clock: u64) {
        let frames = span.ramp.len();
        self.fixed_share[span.range.clone()]
            .iter_mut()
            .zip(span.ramp)
            .for_each(|(share, &along)| *share = 1.0 - self.share.at(along));
        self.modelled.iter_mut().for_each(|modelled| modelled.carriers.begin(frames));
        for (speaker, (&feed, &gain)) in feeds.iter().zip(&self.gains).enumerate() {
            let mut feed = span.of(feed).filter(|_| !self.share.is(0.0));
            if let (Some(samples), Some(modelled)) = (feed, &mut self.modelled) {
                self.share.add(&mut modelled.inputs.open(speaker)[span.range.clone()], samples, span.ramp);
            }
            let gain = Ramped { from: gain * self.share.from, to: gain * self.share.to };
            if let Some(samples) = feed.filter(|_| !gain.is(1.0)) {
                self.scaled[..frames].copy_from_slice(samples);
                gain.scale(&mut self.scaled, span.ramp);
                feed = Some(&self.scaled[..frames]);
            }
            if let Some(Modelled { echoes, carriers, .. }) = &mut self.modelled {
                feed.iter().for_each(|samples| add_scaled(carriers.open(speaker), samples, 1.0));
                echoes[speaker].add(feed, span, clock, carriers);
            } else {
                self.sounds.add(speaker, feed, span);
            }
        }
        if let Some(Modelled { carriers, .. }) = &self.modelled {
            (0..self.lookups.len()).for_each(|sound| self.sounds.add(sound, carriers.feed(sound), span));
        }
        self.sounds.end_span(span, &mut self.ears);
    }
}
