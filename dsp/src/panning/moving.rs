//! Plays a moving sound on a set of speakers.

use std::f32::consts::FRAC_1_SQRT_2;

use super::vbap::{SpeakerGains, TriangleHint, Vbap};
use crate::signal::buses::Buses;
use crate::signal::control::{Ramped, Span};
use crate::signal::one_pole::OnePole;
use crate::signal::{add_scaled, copy_feed};

/// Two speakers add in amplitude in the bass and in power above, so midway a shelf takes 3 dB off below here.
pub(crate) const SHELF_HZ: f32 = 200.0;
/// The share of the loudness of pink noise that lies under the shelf, and is made up for.
const SHELF_SHARE: f32 = 0.14;
/// Below this, the shelf's filter has rung out.
const AT_REST: f32 = 1e-10;

/// Gains at the start and at the end of the present control period.
#[derive(Clone, Default)]
pub(crate) struct RampedGains([SpeakerGains; 2]);

#[derive(Clone)]
pub(crate) struct MovingPanner {
    hint: TriangleHint,
    target: [f32; 3],
    ramps: RampedGains,
    /// The low shelf's gain less 1, which is how much of the low-passed input is added.
    shelf: Ramped,
    bass: OnePole,
}

/// The gain of the low shelf that goes with these panning gains, and the gains made up for its loss of loudness.
pub(crate) fn shelved(mut gains: SpeakerGains) -> (SpeakerGains, f32) {
    let bass = gains.sum().recip().clamp(FRAC_1_SQRT_2, 1.0);
    let make_up = (1.0 - SHELF_SHARE * (1.0 - bass * bass)).sqrt().recip();
    gains.map(|gain| gain * make_up);
    (gains, bass)
}

impl RampedGains {
    /// Begins a control period that ends at these gains. With `None` they stay as they are.
    pub fn move_to(&mut self, gains: Option<SpeakerGains>) {
        self.0 = [self.0[1], gains.unwrap_or(self.0[1])];
    }

    /// Adds the samples to each speaker's bus. Speaker 0 is the bus `first`.
    pub fn add(&self, samples: &[f32], span: &Span, buses: &mut Buses, first: usize) {
        let [from, to] = &self.0;
        let leaving = from.iter().filter(|&(speaker, _)| to.of(speaker) == 0.0).map(|(speaker, _)| (speaker, 0.0));
        for (speaker, gain) in to.iter().filter(|entry| entry.1 != 0.0).chain(leaving) {
            let bus = &mut buses.open(first + speaker)[span.range.clone()];
            Ramped { from: from.of(speaker), to: gain }.add(bus, samples, span.ramp);
        }
    }
}

impl MovingPanner {
    pub fn new(rate: u32) -> Self {
        Self {
            hint: TriangleHint::default(),
            target: [0.0; 3],
            ramps: RampedGains::default(),
            shelf: Ramped::default(),
            bass: OnePole::new(SHELF_HZ, rate),
        }
    }

    /// Begins a period, at whose end the sound is at `target`.
    pub fn move_to(&mut self, vbap: &Vbap, target: [f32; 3]) {
        if std::mem::replace(&mut self.target, target) == target {
            self.ramps.move_to(None);
            self.shelf.move_to(self.shelf.to);
        } else {
            let (gains, bass) = shelved(vbap.gains(target, &mut self.hint));
            self.ramps.move_to(Some(gains));
            self.shelf.move_to(bass - 1.0);
        }
        if self.shelf.is(0.0) {
            self.clear();
        }
    }

    /// Ends the ramp, so that the sound is at its target from the start of the period.
    pub fn snap(&mut self) {
        self.ramps.move_to(None);
        self.shelf.move_to(self.shelf.to);
        if self.shelf.is(0.0) {
            self.clear();
        }
    }

    /// Forgets the sound in the shelf's filter.
    pub fn clear(&mut self) {
        self.bass.output = 0.0;
    }

    /// `scratch` holds a period. Speaker 0 is the bus `first`.
    pub fn add(&mut self, feed: Option<&[f32]>, span: &Span, scratch: &mut [f32], buses: &mut Buses, first: usize) {
        if self.shelf.is(0.0) || (feed.is_none() && self.bass.output.abs() < AT_REST) {
            if let Some(samples) = feed {
                self.ramps.add(samples, span, buses, first);
            }
            return;
        }
        let samples = &mut scratch[..span.ramp.len()];
        copy_feed(feed, samples);
        self.bass.process(samples);
        self.shelf.scale(samples, span.ramp);
        add_scaled(samples, feed.unwrap_or_default(), 1.0);
        self.ramps.add(samples, span, buses, first);
    }
}
