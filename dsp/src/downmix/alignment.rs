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

/// Probes take turns at these mixes of the left and the right channel. Mono has only the first.
const VIEWS: [[f32; 2]; 4] = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]];

/// A probe's view, and its frame within the chunk.
fn place(probe: usize, channels: usize, chunk_frames: usize) -> (usize, usize) {
    (if channels == 1 { 0 } else { probe % VIEWS.len() }, probe * chunk_frames / PROBES)
}

/// The short sum that begins at `frame`, or none where the downmix ends first.
fn sum_at(downmix: &[impl AsRef<[f32]>], view: usize, frame: usize, rate: u32) -> Option<f32> {
    let part = |(samples, weight): (&[f32], f32)| {
        Some(weight * samples.get(frame..frame + sum_frames(rate))?.iter().sum::<f32>())
    };
    downmix.iter().map(AsRef::as_ref).zip(VIEWS[view]).map(part).sum()
}

/// The probes of one chunk, a bit each. `downmix` begins with the chunk, and goes on a little after it.
pub(super) fn probes(downmix: &[Vec<f32>], chunk_frames: usize, rate: u32) -> [u8; PROBE_BYTES] {
    let mut bits = [0; PROBE_BYTES];
    for probe in 0..PROBES {
        let (view, frame) = place(probe, downmix.len(), chunk_frames);
        bits[probe / 8] |= u8::from(sum_at(downmix, view, frame, rate).is_some_and(|sum| sum < 0.0)) << (probe % 8);
    }
    bits
}

impl SideInfo {
    /// The view, frame and sign of each probe in the chunks that these frames touch.
    fn probes_near(&self, frames: std::ops::Range<usize>) -> impl Iterator<Item = (usize, usize, f32)> {
        let length = self.chunk_frames();
        let chunks = self.chunks.iter().enumerate().take(frames.end.div_ceil(length)).skip(frames.start / length);
        chunks.flat_map(move |(index, chunk)| {
            (0..PROBES).map(move |probe| {
                let (view, frame) = place(probe, self.channels, length);
                (view, index * length + frame, if chunk.probes[probe / 8] >> (probe % 8) & 1 == 1 { -1.0 } else { 1.0 })
            })
        })
    }

    /// How many frames late the downmix comes, up to a quarter of a second either way, judged by its `start`.
    pub fn find_delay(&self, start: &[Vec<f32>]) -> isize {
        let reach = (LONGEST_DELAY_SECONDS * self.rate as f32) as usize;
        let frames = start.first().map_or(0, Vec::len);
        let summed = |weights: [f32; 2]| {
            let mut sound = vec![0.0; frames];
            for (samples, weight) in start.iter().zip(weights) {
                add_scaled(&mut sound, samples, weight);
            }
            for sample in sound.iter_mut().filter(|sample| !sample.is_finite()) {
                *sample = 0.0;
            }
            let mut sums = vec![0.0; frames + 2 * reach + 1];
            for ahead in 0..sum_frames(self.rate) {
                add_scaled(&mut sums[reach - ahead..], &sound, 1.0);
            }
            sums
        };
        let sums = VIEWS.map(summed);
        let probes = || self.probes_near(0..frames).filter(|probe| probe.1 < frames);
        // The score at each delay is the cross-correlation of the probes' signs with the sums.
        let mut scores = vec![0.0; 2 * reach + 1];
        for (view, frame, sign) in probes() {
            add_scaled(&mut scores, &sums[view][frame..], sign);
        }
        // A steady tone fits at many delays, and then none is the likeliest.
        let near = (0..scores.len())
            .max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
            .filter(|&best| scores[best] > 1.001 * scores[reach])
            .unwrap_or(reach);
        // The score's peak is as broad as the bass. The weight of the wrong signs has a sharp dip.
        let wrong =
            |at: usize| probes().map(|(view, frame, sign)| (-sign * sums[view][frame + at]).max(0.0)).sum::<f32>();
        let around = near.saturating_sub(sum_frames(self.rate))..scores.len().min(near + sum_frames(self.rate) + 1);
        let best = [near].into_iter().chain(around).map(|at| (wrong(at), at)).min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(0, |(_, at)| at as isize - reach as isize)
    }

    /// Compares a piece of the aligned downmix, which begins at frame `first`, with the probes. Returns the weight of
    /// those that agree less that of those that do not, and the weight of all.
    pub fn agreement(&self, piece: &[&[f32]], first: usize) -> [f64; 2] {
        let frames = piece.first().map_or(0, |samples| samples.len());
        let weigh = |(view, frame, sign): (usize, usize, f32)| {
            let sum = sum_at(piece, view, frame.checked_sub(first)?, self.rate)?;
            sum.is_finite().then(|| f64::from(sign * sum))
        };
        self.probes_near(first..first + frames)
            .filter_map(weigh)
            .fold([0.0; 2], |[agreed, all], weight| [agreed + weight, all + weight.abs()])
    }
}
