//! Recognises a downmix, also after a codec has delayed and roughened it.
//!
//! A probe is the sign of a short sum of samples. Weighted by the sums' sizes, the signs agree
//! almost wholly with the same mix at the right delay, and not at all with another.

use super::side_info::{PROBE_BYTES, SideInfo};
use crate::signal::add_scaled;

const PROBES: usize = 8 * PROBE_BYTES;
/// Codecs keep the waveform best in the bass, which is what a sum of a third of a millisecond leaves.
const SUMS_PER_SECOND: u32 = 3000;
const LONGEST_DELAY_SECONDS: f32 = 0.25;

fn sum_frames(rate: u32) -> usize {
    (rate / SUMS_PER_SECOND) as usize
}

/// A probe's channel, and its frame within the chunk.
fn place(probe: usize, channels: usize, chunk_frames: usize) -> (usize, usize) {
    (probe % channels, probe * chunk_frames / PROBES)
}

/// `downmix` begins with the chunk, and goes on a little after it.
pub(super) fn probes(downmix: &[Vec<f32>], chunk_frames: usize, rate: u32) -> [u8; PROBE_BYTES] {
    let mut bits = [0; PROBE_BYTES];
    for probe in 0..PROBES {
        let (channel, frame) = place(probe, downmix.len(), chunk_frames);
        bits[probe / 8] |=
            u8::from(downmix[channel][frame..][..sum_frames(rate)].iter().sum::<f32>() < 0.0) << (probe % 8);
    }
    bits
}

impl SideInfo {
    /// The channel, frame and sign of those in and around these frames.
    fn probes_near(&self, frames: std::ops::Range<usize>) -> impl Iterator<Item = (usize, usize, f32)> {
        let length = self.chunk_frames();
        let chunks = self.chunks.iter().enumerate().take(frames.end.div_ceil(length)).skip(frames.start / length);
        chunks.flat_map(move |(index, chunk)| {
            (0..PROBES).map(move |probe| {
                let (channel, frame) = place(probe, self.channels, length);
                (
                    channel,
                    index * length + frame,
                    if chunk.probes[probe / 8] >> (probe % 8) & 1 == 1 { -1.0 } else { 1.0 },
                )
            })
        })
    }

    /// How many frames late the downmix comes, up to a quarter of a second either way, judged by its `start`.
    pub fn find_delay(&self, start: &[Vec<f32>]) -> isize {
        let (reach, frames) = ((LONGEST_DELAY_SECONDS * self.rate as f32) as usize, start.first().map_or(0, Vec::len));
        let summed = |samples: &Vec<f32>| {
            let mut sums = vec![0.0; frames + 2 * reach + 1];
            let sound: Vec<f32> = samples.iter().map(|&sample| if sample.is_finite() { sample } else { 0.0 }).collect();
            (0..sum_frames(self.rate)).for_each(|ahead| add_scaled(&mut sums[reach - ahead..], &sound, 1.0));
            sums
        };
        let (sums, mut scores) = (start.iter().map(summed).collect::<Vec<_>>(), vec![0.0; 2 * reach + 1]);
        for (channel, frame, sign) in
            self.probes_near(0..frames).filter(|probe| probe.0 < sums.len() && probe.1 < frames)
        {
            add_scaled(&mut scores, &sums[channel][frame..], sign);
        }
        // A steady tone fits at many delays, and then none is the likeliest.
        let best = (0..scores.len())
            .max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
            .filter(|&best| scores[best] > 1.001 * scores[reach]);
        best.map_or(0, |best| best as isize - reach as isize)
    }

    /// For a piece of the aligned downmix that begins at frame `first`: the weight of its probes, with each one's
    /// sign of agreement, and without.
    pub fn agreement(&self, piece: &[&[f32]], first: usize) -> [f64; 2] {
        let frames = piece.first().map_or(0, |samples| samples.len());
        let weigh = |(channel, frame, sign): (usize, usize, f32)| {
            let sum: f32 =
                piece.get(channel)?.get(frame.checked_sub(first)?..)?.get(..sum_frames(self.rate))?.iter().sum();
            sum.is_finite().then(|| f64::from(sign * sum))
        };
        self.probes_near(first..first + frames)
            .filter_map(weigh)
            .fold([0.0; 2], |[agreed, all], weight| [agreed + weight, all + weight.abs()])
    }
}
