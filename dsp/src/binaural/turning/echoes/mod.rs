//! A modelled room's strongest reflections, as taps that feed the moving sounds of their carriers.

mod design;

use crate::signal::buses::Buses;
use crate::signal::control::Span;
use crate::signal::one_pole::OnePole;
use crate::signal::simd::with_simd;
use crate::signal::{copy_feed, phase};

/// One reflection, as a tap on the delay line.
struct Tap {
    delay: usize,
    /// The gains of the input and of its low-passed copy.
    gains: [f32; 2],
    /// The moving sound that plays it.
    carrier: usize,
}

/// One speaker's reflections.
pub(super) struct Echoes {
    /// The taps are sorted by carrier.
    taps: Vec<Tap>,
    /// The input and its low-passed copy. Each ring repeats its first control period at its end, so no read wraps.
    rings: [Vec<f32>; 2],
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

    /// `clock` is that of the span's first frame, and the buses are as long as the span.
    pub fn add(&mut self, feed: Option<&[f32]>, span: &Span, clock: u64, carriers: &mut Buses) {
        let frames = span.ramp.len();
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
        let read = |&Tap { delay, gains, .. }: &Tap| {
            let start = (at + size - delay) & (size - 1);
            (self.rings[0][start..][..frames].iter().zip(&self.rings[1][start..][..frames]), gains)
        };
        // Two taps into one carrier share a pass over it.
        with_simd!(|_isa| for taps in self.taps.chunk_by(|a, b| a.carrier == b.carrier).flat_map(|taps| taps.chunks(2))
        {
            let sums = carriers.open(taps[0].carrier).iter_mut();
            let (first, [a, b]) = read(&taps[0]);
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
