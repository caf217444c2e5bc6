//! A modelled room's strongest reflections, as taps that feed the virtual speaker nearest to where each comes from.

use crate::placement::AROUND;
use crate::placement::moving::DirectSounds;
use crate::signal::buses::Buses;
use crate::signal::control::{Span, period};
use crate::signal::one_pole::OnePole;
use crate::signal::simd::with_simd;
use crate::signal::{add_scaled, copy_feed, phase};
use crate::{Direction, Ears};

/// Between a reflection's two gains.
const CROSSOVER_HZ: f32 = 1500.0;

#[derive(Clone, Copy)]
pub(crate) struct Echo {
    /// Samples after the direct sound.
    pub delay: usize,
    /// Of the bass and of the treble.
    pub gains: [f32; 2],
    pub direction: Direction,
}

/// One speaker's.
pub(super) struct Echoes {
    /// The delay, the gains of the input and of its low-passed copy, and the virtual speaker.
    taps: Vec<(usize, [f32; 2], usize)>,
    /// Both signals, each in a ring that is stored twice so that a read never wraps.
    rings: [Vec<f32>; 2],
    low_pass: OnePole,
    awake_for: usize,
}

impl Echoes {
    /// Allocates, as does [`Echoes::response`].
    pub fn new(echoes: &[Echo], rate: u32) -> Self {
        let tap = |&Echo { delay, gains: [bass, treble], direction }: &Echo| {
            let nearest = (0..AROUND.len())
                .min_by(|&a, &b| AROUND[a].angle_to(direction).total_cmp(&AROUND[b].angle_to(direction)));
            (delay, [treble, bass - treble], nearest.unwrap_or(0))
        };
        let size = (echoes.iter().map(|echo| echo.delay).max().unwrap_or(0) + period(rate)).next_power_of_two();
        Self {
            taps: echoes.iter().map(tap).collect(),
            rings: [0, 1].map(|_| vec![0.0; 2 * size]),
            low_pass: OnePole::new(CROSSOVER_HZ, rate),
            awake_for: 0,
        }
    }

    /// What the ears hear of them while the head looks ahead.
    pub fn response(&self, direct: &DirectSounds, length: usize) -> Ears {
        let mut sum = [0, 1].map(|_| vec![0.0; length]);
        for &(delay, [whole, lows], speaker) in &self.taps {
            for (sum, mut ear) in sum.iter_mut().zip(direct.response(AROUND[speaker])) {
                let sum = sum.get_mut(delay..).unwrap_or_default();
                add_scaled(sum, &ear, whole);
                ear.resize(2 * ear.len(), 0.0);
                self.low_pass.clone().process(&mut ear);
                add_scaled(sum, &ear, lows);
            }
        }
        sum
    }

    pub fn length(&self) -> usize {
        self.rings[0].len() / 2
    }

    pub fn clear(&mut self) {
        self.rings.iter_mut().for_each(|ring| ring.fill(0.0));
        (self.low_pass.output, self.awake_for) = (0.0, 0);
    }

    /// `clock` is that of the span's first frame, and the buses are as long as the span.
    pub fn add(&mut self, feed: Option<&[f32]>, span: &Span, clock: u64, speakers: &mut Buses) {
        let (frames, size) = (span.ramp.len(), self.length());
        if feed.is_some() {
            self.awake_for = 3 * size;
        } else if self.awake_for == 0 {
            return;
        }
        self.awake_for = self.awake_for.saturating_sub(frames);
        let at = phase(clock, size);
        self.rings.iter_mut().for_each(|ring| copy_feed(feed, &mut ring[at..][..frames]));
        self.low_pass.process(&mut self.rings[1][at..][..frames]);
        self.rings.iter_mut().for_each(|ring| ring.copy_within(at..at + frames, at + size));
        with_simd!(|_isa| for &(delay, [whole_gain, low_gain], speaker) in &self.taps {
            let start = (at + size - delay) & (size - 1);
            let (whole, lows) = (&self.rings[0][start..][..frames], &self.rings[1][start..][..frames]);
            for ((sum, whole), low) in speakers.open(speaker).iter_mut().zip(whole).zip(lows) {
                *sum += whole_gain * whole + low_gain * low;
            }
        })
    }
}
