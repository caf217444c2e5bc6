//! Keeps the speakers where they are while the head turns.
//!
//! Once the head leaves the front, the speakers' early sound is handed from their fixed responses
//! to sounds that move. It goes back when the head has periods_ahead there, and then this costs nothing.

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

/// A head that looks straight up or down has no azimuth, and this nudge makes it the front.
const FRONT_BIAS: f32 = 1e-3;

pub(crate) struct HeadTrackedRenderer {
    /// The speakers; then, in a modelled room, virtual ones for the reflections that come from none.
    sounds: MovingSounds,
    lookups: Vec<Lookup>,
    gains: Vec<f32>,
    reflections: Option<TrackedReflections>,
    orientation: OrientationSmoother,
    /// The control periods for which the head has looked ahead.
    periods_ahead: usize,
    /// After so many, the fixed responses take over again.
    periods_to_rest: usize,
    /// Smooths `share`, which is the part of the input that goes to the moving sounds.
    fade: Smoother,
    share: Ramped,
    /// Frames until the moving sounds have rung out.
    awake_for: usize,
    /// For each frame of the block, the gain of the fixed responses' output.
    fixed_share: Vec<f32>,
    scaled: Vec<f32>,
    ears: [Vec<f32>; 2],
    control_clock: ControlClock,
    rate: u32,
}

/// What a sound's responses are looked up by.
#[derive(Clone, Copy)]
enum Lookup {
    /// This direction in the room, relative to the head.
    Direction([f32; 3]),
    /// The look direction, of which only the azimuth counts if the BRIRs were measured with a level head.
    LookDirection { is_level: bool },
}

/// A modelled room's early sound, apart from the direct sound.
struct TrackedReflections {
    echoes: Vec<Echoes>,
    /// The input of each moving sound: a speaker's feed, and the reflections from near its direction.
    carriers: Buses,
    /// The inputs of `remainders`.
    inputs: Buses,
    /// The faint and diffuse rest of each speaker's early sound, which has no direction to keep.
    remainders: Convolver,
    ears: [Vec<f32>; 2],
}

impl HeadTrackedRenderer {
    /// How long it sounds after its input, while it is in use.
    pub fn sounding_length(&self) -> usize {
        if self.share.is(0.0) { 0 } else { self.sounds.length() }
    }

    /// The frames for which an input stays in its delay lines and convolvers.
    fn length(&self) -> usize {
        let longest = |reflections: &TrackedReflections| {
            reflections.echoes.iter().map(Echoes::length).fold(reflections.remainders.length(), usize::max)
        };
        self.sounds.length() + self.reflections.as_ref().map_or(0, longest)
    }

    /// Forgets all sound, and jumps to where the head is.
    pub fn restart(&mut self, clock: u64, seconds: f64, head: &HeadMotion) {
        if std::mem::take(&mut self.awake_for) > 0 {
            self.reflections.iter_mut().flat_map(|reflections| &mut reflections.echoes).for_each(Echoes::clear);
        }
        self.periods_ahead = self.periods_to_rest;
        self.step(head, seconds, true);
        self.share.move_to(self.share.to);
        self.sounds.snap();
        self.wake(clock);
    }

    /// Whether nothing of the fixed responses will be heard for a while, so that they need not run.
    pub fn has_taken_over(&self) -> bool {
        self.share.is(1.0) && self.periods_ahead == 0 && self.fixed_share[0] == 0.0
    }

    /// Plays a block, or returns false if there is nothing to do. After true, [`HeadTrackedRenderer::mix_into`] must follow.
    pub fn process(&mut self, feeds: &Feeds, frames: usize, clock: u64, position: i64, head: &HeadMotion) -> bool {
        if self.awake_for == 0 {
            if head.stays_ahead() && self.share.is(0.0) {
                return false;
            }
            self.wake(clock);
        }
        self.ears.iter_mut().for_each(|ear| ear[..frames].fill(0.0));
        self.sounds.begin_block(frames);
        if let Some(reflections) = &mut self.reflections {
            reflections.inputs.begin(frames);
        }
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
        if let Some(TrackedReflections { inputs, remainders, ears, .. }) = &mut self.reflections {
            remainders.process_with(|speaker| inputs.feed(speaker), ears, frames);
            for (sum, ear) in self.ears.iter_mut().zip(ears) {
                add_scaled(&mut sum[..frames], ear, 1.0);
            }
        }
        true
    }

    /// Cross-fades `early`, which holds the fixed responses' output, with the moving sounds.
    pub fn mix_into(&self, early: &mut [Vec<f32>; 2], frames: usize) {
        for (early, moving) in early.iter_mut().zip(&self.ears) {
            for ((early, moving), share) in early[..frames].iter_mut().zip(moving).zip(&self.fixed_share) {
                *early = share * *early + moving;
            }
        }
    }

    /// Sets the convolvers' clocks, which stood still while the head was at rest.
    fn wake(&mut self, clock: u64) {
        self.sounds.restart(clock);
        if let Some(reflections) = &mut self.reflections {
            reflections.remainders.restart(clock);
        }
    }

    /// Begins a control period. With `jumps`, the orientation and the cross-fade are not smoothed.
    fn step(&mut self, head: &HeadMotion, seconds: f64, jumps: bool) {
        let target = head.at(seconds);
        let orientation = self.orientation.step(target, jumps);
        self.periods_ahead = if target.is_ahead() { self.periods_ahead.saturating_add(1) } else { 0 };
        self.fade.set_target(f32::from(self.periods_ahead < self.periods_to_rest));
        if jumps {
            self.fade.snap();
        }
        self.share.move_to(self.fade.step());
        for (index, lookup) in self.lookups.iter().enumerate() {
            let target = match (*lookup, orientation.axes()[0]) {
                (Lookup::Direction(direction), _) => orientation.sees(direction),
                (Lookup::LookDirection { is_level: true }, [front, left, _]) => [front + FRONT_BIAS, left, 0.0],
                (Lookup::LookDirection { .. }, look) => look,
            };
            self.sounds.move_to(index, target);
        }
    }

    fn play(&mut self, feeds: &Feeds, span: &Span, clock: u64) {
        let frames = span.ramp.len();
        for (share, &along) in self.fixed_share[span.range.clone()].iter_mut().zip(span.ramp) {
            *share = 1.0 - self.share.at(along);
        }
        if let Some(reflections) = &mut self.reflections {
            reflections.carriers.begin(frames);
        }
        for (speaker, (&feed, &gain)) in feeds.iter().zip(&self.gains).enumerate() {
            let mut feed = span.of(feed).filter(|_| !self.share.is(0.0));
            if let (Some(samples), Some(reflections)) = (feed, &mut self.reflections) {
                self.share.add(&mut reflections.inputs.open(speaker)[span.range.clone()], samples, span.ramp);
            }
            let gain = Ramped { from: gain * self.share.from, to: gain * self.share.to };
            if let Some(samples) = feed.filter(|_| !gain.is(1.0)) {
                self.scaled[..frames].copy_from_slice(samples);
                gain.scale(&mut self.scaled, span.ramp);
                feed = Some(&self.scaled[..frames]);
            }
            if let Some(TrackedReflections { echoes, carriers, .. }) = &mut self.reflections {
                if let Some(samples) = feed {
                    add_scaled(carriers.open(speaker), samples, 1.0);
                }
                echoes[speaker].add(feed, span, clock, carriers);
            } else {
                self.sounds.add(speaker, feed, span);
            }
        }
        if let Some(TrackedReflections { carriers, .. }) = &self.reflections {
            for sound in 0..self.lookups.len() {
                self.sounds.add(sound, carriers.feed(sound), span);
            }
        }
        self.sounds.end_span(span, &mut self.ears);
    }
}
