//! A modelled room's strongest reflections, as taps that feed the moving sound nearest to where each comes from.

use crate::binaural::moving::HrirInterpolator;
use crate::geometry::Direction;
use crate::room::echo::Echo;
use crate::signal::BinauralIr;
use crate::signal::buses::Buses;
use crate::signal::control::{Span, period};
use crate::signal::one_pole::OnePole;
use crate::signal::simd::with_simd;
use crate::signal::{add_scaled, copy_feed, phase};

/// Between a reflection's two gains.
const CROSSOVER_HZ: f32 = 1500.0;

/// The delay, the gains of the input and of its low-passed copy, and the carrier.
type Tap = (usize, [f32; 2], usize);

/// One speaker's.
pub(super) struct Echoes {
    /// In the order of their carriers.
    taps: Vec<Tap>,
    /// Both signals, each in a ring whose first period is stored again at its end so that a read never wraps.
    rings: [Vec<f32>; 2],
    size: usize,
    low_pass: OnePole,
    awake_for: usize,
}

impl Echoes {
    /// Allocates, as does [`Echoes::response`].
    pub fn new(echoes: &[Echo], carriers: &[Direction], rate: u32) -> Self {
        let tap = |&Echo { delay, gains: [bass, treble], direction }: &Echo| {
            let nearest = (0..carriers.len())
                .min_by(|&a, &b| carriers[a].angle_to(direction).total_cmp(&carriers[b].angle_to(direction)));
            (delay, [treble, bass - treble], nearest.unwrap_or(0))
        };
        let size = (echoes.iter().map(|echo| echo.delay).max().unwrap_or(0) + period(rate)).next_power_of_two();
        let mut taps: Vec<Tap> = echoes.iter().map(tap).collect();
        taps.sort_by_key(|tap| tap.2);
        Self {
            taps,
            rings: [0, 1].map(|_| vec![0.0; size + period(rate)]),
            size,
            low_pass: OnePole::new(CROSSOVER_HZ, rate),
            awake_for: 0,
        }
    }

    /// What the ears hear of them while the head looks ahead.
    pub fn response(&self, direct: &HrirInterpolator, carriers: &[Direction], length: usize) -> BinauralIr {
        let mut sum = [0, 1].map(|_| vec![0.0; length]);
        for &(delay, [whole, lows], speaker) in &self.taps {
            for (sum, mut ear) in sum.iter_mut().zip(direct.response(carriers[speaker])) {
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
        self.size
    }

    pub fn clear(&mut self) {
        self.rings.iter_mut().for_each(|ring| ring.fill(0.0));
        (self.low_pass.output, self.awake_for) = (0.0, 0);
    }

    /// `clock` is that of the span's first frame, and the buses are as long as the span.
    pub fn add(&mut self, feed: Option<&[f32]>, span: &Span, clock: u64, carriers: &mut Buses) {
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
        self.rings
            .iter_mut()
            .filter(|ring| at + size < ring.len())
            .for_each(|ring| ring.copy_within(at..at + frames, at + size));
        let read = |&(delay, gains, _): &Tap| {
            let start = (at + size - delay) & (size - 1);
            (self.rings[0][start..][..frames].iter().zip(&self.rings[1][start..][..frames]), gains)
        };
        // Two taps into one carrier share a pass over it.
        with_simd!(|_isa| for taps in self.taps.chunk_by(|a, b| a.2 == b.2).flat_map(|taps| taps.chunks(2)) {
            let (sums, (first, [a, b])) = (carriers.open(taps[0].2).iter_mut(), read(&taps[0]));
            if let Some((second, [c, d])) = taps.get(1).map(read) {
                for (sum, ((w, x), (y, z))) in sums.zip(first.zip(second)) {
                    *sum += (a * w + b * x) + (c * y + d * z);
                }
            } else {
                for (sum, (w, x)) in sums.zip(first) {
                    *sum += a * w + b * x;
                }
            }
        })
    }
}
