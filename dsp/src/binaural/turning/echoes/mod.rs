//! A modelled room's strongest reflections, as taps that feed the moving sounds of their carriers.

mod design;

use crate::signal::aligned::Aligned;
use crate::signal::buses::Buses;
use crate::signal::one_pole::OnePole;
use crate::signal::simd::{Complex, Isa, RUN, with_simd};
use crate::signal::{copy_feed, phase};

/// Taps are read so many samples at a time, which then stay in the registers.
pub(super) const BATCH: usize = RUNS * RUN;
const RUNS: usize = 4;

/// One reflection, as a tap on the delay line.
struct Tap {
    delay: usize,
    /// The gains of the input and of its low-passed copy.
    gains: [f32; 2],
    /// The moving sounds that play it, each with its gain.
    carriers: Vec<(usize, f32)>,
}

/// One speaker's reflections.
pub(super) struct Echoes {
    taps: Vec<Tap>,
    /// The carriers of all taps, each once.
    carriers: Vec<usize>,
    /// The input and its low-passed copy. Each ring repeats its first control period at its end, so no read wraps.
    rings: [Aligned; 2],
    size: usize,
    low_pass: OnePole,
    awake_for: usize,
}

impl Echoes {
    pub fn length(&self) -> usize {
        self.size
    }

    pub fn clear(&mut self) {
        self.rings.iter_mut().for_each(|ring| ring.fill(0.0));
        self.low_pass.output = 0.0;
        self.awake_for = 0;
    }

    /// Takes so many frames within a control period, from `clock` on. The buses are whole batches long, and what
    /// they get beyond those frames means nothing.
    pub fn add(&mut self, feed: Option<&[f32]>, frames: usize, clock: u64, carriers: &mut Buses) {
        let size = self.length();
        if feed.is_some() {
            self.awake_for = 3 * size;
        } else if self.awake_for == 0 {
            return;
        }
        self.awake_for = self.awake_for.saturating_sub(frames);
        let at = phase(clock, size);
        for ring in &mut self.rings {
            copy_feed(feed, &mut ring[at..][..frames]);
        }
        self.low_pass.process(&mut self.rings[1][at..][..frames]);
        for ring in self.rings.iter_mut().filter(|ring| at + size < ring.len()) {
            ring.copy_within(at..at + frames, at + size);
        }
        for &carrier in &self.carriers {
            carriers.open(carrier);
        }
        let [whole, lows] = [&*self.rings[0], &*self.rings[1]];
        let (sums, stride) = carriers.rows();
        with_simd!(|isa| for offset in (0..frames).step_by(BATCH) {
            for tap in &self.taps {
                let start = ((at + size - tap.delay) & (size - 1)) + offset;
                tap.add(isa, [&whole[start..][..BATCH], &lows[start..][..BATCH]], &mut sums[offset..], stride);
            }
        })
    }
}

impl Tap {
    /// The carriers' `sums` begin `stride` samples apart.
    #[inline(always)]
    fn add<I: Isa>(&self, isa: I, [whole, lows]: [&[f32]; 2], sums: &mut [f32], stride: usize) {
        let (whole, lows) = (whole.as_chunks().0, lows.as_chunks().0);
        let mut runs = [isa.load_run(&whole[0]); RUNS];
        for at in 0..RUNS {
            let treble = isa.load_run(&whole[at]).scaled(isa.gain(self.gains[0]));
            runs[at] = treble.add_scaled(isa.load_run(&lows[at]), isa.gain(self.gains[1]));
        }
        for &(carrier, gain) in &self.carriers {
            for (sum, run) in sums[carrier * stride..][..BATCH].as_chunks_mut().0.iter_mut().zip(runs) {
                *sum = isa.load_run(sum).add_scaled(run, isa.gain(gain)).run();
            }
        }
    }
}
