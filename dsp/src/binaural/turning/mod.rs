//! Keeps the speakers where they are while the head turns, and moves them while their angles change.
//!
//! Once the head leaves the front, the speakers' input is cross-faded from their fixed responses to sounds that
//! move, which give the same response from the front. It goes back when the head has rested there, and then this
//! costs nothing.

mod design;
mod echoes;
mod room;

use self::echoes::{BATCH, Echoes};
pub(crate) use self::room::head_tracked_room;
use super::BlockContext;
use super::head_motion::{HeadMotion, OrientationSmoother};
use super::moving::{MovingSounds, SoundFeeds};
use crate::geometry::{Direction, MAX_CHANNELS, Orientation};
use crate::signal::buses::Buses;
use crate::signal::control::{ControlClock, Ramped, Span};
use crate::signal::delay::Delay;
use crate::signal::smoother::Smoother;
use crate::signal::{Feeds, add_scaled, copy_feed};

/// A head that looks straight up or down has no azimuth, and this nudge makes it the front.
const FRONT_BIAS: f32 = 1e-3;

pub(crate) struct HeadTrackedRenderer {
    /// The speakers; then, in a modelled room, those carriers of reflections that are no speakers.
    sounds: MovingSounds,
    lookups: Vec<Lookup>,
    speakers: Vec<Speaker>,
    reflections: Option<TrackedReflections>,
    orientation: OrientationSmoother,
    /// The control periods for which the head has looked ahead, with no speaker moved.
    periods_ahead: usize,
    /// After so many, the fixed responses take over again.
    periods_to_rest: usize,
    /// Smooths `share`, which is the part of the input that goes to the moving sounds.
    fade: Smoother,
    share: Ramped,
    /// Frames until the moving sounds have rung out.
    awake_for: usize,
    /// The block's input, divided by `share`.
    still_feeds: Buses,
    moving_feeds: Buses,
    scratch: [Vec<f32>; 2],
    ears: [Vec<f32>; 2],
    control_clock: ControlClock,
}

/// What a speaker keeps wherever the head looks: its own arrival time and levels.
struct Speaker {
    /// The direction that it is looked up by, and the degrees of azimuth and elevation that it has been moved by.
    direction: Direction,
    offsets: [Smoother; 2],
    delay: Delay,
    /// Frames until the delay has emptied.
    awake_for: usize,
    direct_gain: f32,
    room_gain: f32,
}

/// What a sound's responses are looked up by.
#[derive(Clone, Copy)]
enum Lookup {
    /// This direction in the room, relative to the head.
    Direction([f32; 3]),
    /// The look direction, of which only the azimuth counts if the BRIRs were measured with a level head.
    LookDirection { is_level: bool },
}

/// A modelled room's strongest reflections.
struct TrackedReflections {
    echoes: Vec<Echoes>,
    /// The input of each moving sound: a speaker's feed, and the reflections that it carries.
    carriers: Buses,
}

impl HeadTrackedRenderer {
    /// How long it sounds after its input, while it is in use.
    pub fn sounding_length(&self) -> usize {
        if self.share.is(0.0) { 0 } else { self.length() }
    }

    /// The frames for which an input stays in its delay lines and convolvers.
    fn length(&self) -> usize {
        let delays = self.speakers.iter().map(|speaker| speaker.delay.frames());
        let echoes = self.reflections.iter().flat_map(|reflections| &reflections.echoes).map(Echoes::length);
        self.sounds.length() + delays.chain(echoes).max().unwrap_or(0)
    }

    /// Glides a speaker to so many degrees from where its fixed response has it.
    pub fn move_speaker(&mut self, index: usize, azimuth: f32, elevation: f32) {
        let [around, up] = &mut self.speakers[index].offsets;
        around.set_target_angle(azimuth);
        up.set_target(elevation);
    }

    fn has_moved_speakers(&self) -> bool {
        self.speakers.iter().flat_map(|speaker| &speaker.offsets).any(|offset| offset.steady() != Some(0.0))
    }

    /// Forgets all sound, and jumps to where the head is.
    pub fn restart(&mut self, context: BlockContext) {
        if std::mem::take(&mut self.awake_for) > 0 {
            self.reflections.iter_mut().flat_map(|reflections| &mut reflections.echoes).for_each(Echoes::clear);
            self.speakers.iter_mut().for_each(|speaker| speaker.delay.reset());
        }
        self.speakers.iter_mut().flat_map(|speaker| &mut speaker.offsets).for_each(Smoother::snap);
        self.periods_ahead = self.periods_to_rest;
        self.step(context.head, context.seconds(0), true);
        self.share.move_to(self.share.to);
        self.sounds.snap();
        self.sounds.restart(context.clock);
    }

    /// Plays a block, or returns false if the fixed responses are to play all of it.
    pub fn process(&mut self, feeds: &Feeds, frames: usize, context: BlockContext) -> bool {
        if self.awake_for == 0 {
            if context.head.stays_ahead() && self.share.is(0.0) && !self.has_moved_speakers() {
                return false;
            }
            // The clock stood still while the head was at rest.
            self.sounds.restart(context.clock);
        }
        self.still_feeds.begin(frames);
        self.moving_feeds.begin(frames);
        self.sounds.begin_block(frames);
        for ear in &mut self.ears {
            ear[..frames].fill(0.0);
        }
        let control_clock = std::mem::take(&mut self.control_clock);
        let ringing = 3 * (self.length() + control_clock.period());
        for span in control_clock.spans(context.clock, frames) {
            if span.begins_period() {
                self.step(context.head, context.seconds(span.range.start), false);
            }
            self.divide(feeds, &span);
            self.play(&span, context.clock + span.range.start as u64);
            self.awake_for = if self.share.is(0.0) { self.awake_for.saturating_sub(span.ramp.len()) } else { ringing };
        }
        self.control_clock = control_clock;
        self.sounds.end_block(&mut self.ears, frames);
        true
    }

    /// The part of the last block's input that is left to the fixed responses.
    pub fn still_feeds(&self) -> [Option<&[f32]>; MAX_CHANNELS] {
        self.still_feeds.feeds()
    }

    /// The part that was played here, and which needs only its remainders and its tail.
    pub fn moving_feeds(&self) -> [Option<&[f32]>; MAX_CHANNELS] {
        self.moving_feeds.feeds()
    }

    /// The early sound of the last block.
    pub fn ears(&self) -> &[Vec<f32>; 2] {
        &self.ears
    }

    /// Begins a control period. With `jumps`, the orientation and the cross-fade are not smoothed.
    fn step(&mut self, head: &HeadMotion, seconds: f64, jumps: bool) {
        let target = head.at(seconds);
        let orientation = self.orientation.step(target, jumps);
        let is_at_rest = target.is_ahead() && !self.has_moved_speakers();
        self.periods_ahead = if is_at_rest { self.periods_ahead.saturating_add(1) } else { 0 };
        self.fade.set_target(f32::from(self.periods_ahead < self.periods_to_rest));
        if jumps {
            self.fade.snap();
        }
        self.share.move_to(self.fade.step());
        for (index, lookup) in self.lookups.iter().enumerate() {
            let moved = self.speakers.get_mut(index).and_then(Speaker::step);
            let target = match *lookup {
                Lookup::Direction(direction) => orientation.sees(moved.map_or(direction, |(to, _)| to.vector())),
                Lookup::LookDirection { is_level } => {
                    // Only the head was measured turning, and a speaker that moves left is a head that turns right.
                    let turn =
                        |(_, azimuth): (_, f32)| Orientation::from_angles([-azimuth, 0.0, 0.0]).then(orientation);
                    let [front, left, up] = moved.map_or(orientation, turn).axes()[0];
                    if is_level { [front + FRONT_BIAS, left, 0.0] } else { [front, left, up] }
                }
            };
            self.sounds.move_to(index, target);
        }
    }

    /// Divides a span of the input between the fixed responses and the moving sounds.
    fn divide(&mut self, feeds: &Feeds, span: &Span) {
        let rest = Ramped { from: 1.0 - self.share.from, to: 1.0 - self.share.to };
        for (speaker, &feed) in feeds.iter().enumerate().take(self.speakers.len()) {
            let Some(samples) = span.of(feed) else { continue };
            for (share, buses) in [(rest, &mut self.still_feeds), (self.share, &mut self.moving_feeds)] {
                if !share.is(0.0) {
                    share.add(&mut buses.open(speaker)[span.range.clone()], samples, span.ramp);
                }
            }
        }
    }

    fn play(&mut self, span: &Span, clock: u64) {
        let frames = span.ramp.len();
        let feed = |index: usize| span.of(self.moving_feeds.feed(index));
        if let Some(TrackedReflections { echoes, carriers }) = &mut self.reflections {
            // A modelled room's speakers all arrive at the same time.
            carriers.begin(frames.next_multiple_of(BATCH));
            for (index, (speaker, echoes)) in self.speakers.iter().zip(echoes).enumerate() {
                if let Some(samples) = feed(index) {
                    add_scaled(carriers.open(index), samples, speaker.direct_gain);
                }
                echoes.add(feed(index), frames, clock, carriers);
            }
            for sound in 0..self.lookups.len() {
                self.sounds.add(sound, carriers.feed(sound).map(|samples| &samples[..frames]), span);
            }
        } else {
            for (index, speaker) in self.speakers.iter_mut().enumerate() {
                let [direct, room] = self.scratch.each_mut().map(|samples| &mut samples[..frames]);
                let is_heard = speaker.process(feed(index), direct, room);
                let [direct, room] = [&*direct, &*room].map(|samples| is_heard.then_some(samples));
                self.sounds.add_feeds(index, SoundFeeds { room, ..SoundFeeds::same(direct) }, span);
            }
        }
        self.sounds.end_span(span, &mut self.ears);
    }
}

impl Speaker {
    /// Its direction at the end of the next control period, and its change of azimuth, if it has been moved.
    fn step(&mut self) -> Option<(Direction, f32)> {
        let [azimuth, elevation] = self.offsets.each_mut().map(Smoother::step);
        ([azimuth, elevation] != [0.0; 2])
            .then(|| (Direction::new(self.direction.azimuth + azimuth, self.direction.elevation + elevation), azimuth))
    }

    /// Writes the feeds of the direct sound and of the reflections, or returns false for silence.
    fn process(&mut self, feed: Option<&[f32]>, direct: &mut [f32], room: &mut [f32]) -> bool {
        if feed.is_some() {
            self.awake_for = self.delay.frames();
        } else if self.awake_for == 0 {
            return false;
        } else {
            self.awake_for = self.awake_for.saturating_sub(direct.len());
        }
        copy_feed(feed, direct);
        self.delay.process(direct);
        for (direct, room) in direct.iter_mut().zip(room) {
            *room = *direct * self.room_gain;
            *direct *= self.direct_gain;
        }
        true
    }
}
