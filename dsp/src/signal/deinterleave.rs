//! Parts frames of many channels into one buffer for each.

use super::simd::{Floats, Isa, LANES, with_simd};

/// Writes whole frames into `channels` from the index `at` on, which they must have room for.
pub fn deinterleave(samples: &[f32], channels: &mut [Vec<f32>], at: usize) {
    let width = channels.len();
    let transposed = if width < LANES { 0 } else { samples.len() / width / LANES * LANES };
    let (squares, rest) = samples.split_at(transposed * width);
    if transposed > 0 {
        with_simd!(|isa| for first in (0..width).step_by(LANES) {
            // The last eight channels may overlap those before.
            let first = first.min(width - LANES);
            transpose(isa, &squares[first..], width, &mut channels[first..][..LANES], at..at + transposed);
        });
    }
    for (index, channel) in channels.iter_mut().enumerate() {
        for (slot, frame) in channel[at + transposed..].iter_mut().zip(rest.chunks_exact(width)) {
            *slot = frame[index];
        }
    }
}

/// Takes the first eight samples of frames that lie `width` apart, eight frames at a time.
#[inline(always)]
fn transpose<I: Isa>(isa: I, samples: &[f32], width: usize, channels: &mut [Vec<f32>], range: std::ops::Range<usize>) {
    let mut outputs: [&mut [[f32; LANES]]; LANES] = Default::default();
    for (output, channel) in outputs.iter_mut().zip(channels) {
        *output = channel[range.clone()].as_chunks_mut().0;
    }
    for square in 0..range.len() / LANES {
        let mut rows = [isa.splat(0.0); LANES];
        for (frame, row) in rows.iter_mut().enumerate() {
            *row = isa.load(&samples[(square * LANES + frame) * width..][..LANES].as_chunks().0[0]);
        }
        for (output, column) in outputs.iter_mut().zip(Floats::transpose(rows)) {
            output[square] = column.lanes();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sample_reaches_its_place_for_any_shape() {
        for (width, frames) in (1..=26).flat_map(|width| [0, 1, 8, 21].map(|frames| (width, frames))) {
            let samples: Vec<f32> = (0..width * frames).map(|index| index as f32).collect();
            let mut channels = vec![vec![-1.0; frames + 5]; width];
            deinterleave(&samples, &mut channels, 3);
            for (index, channel) in channels.iter().enumerate() {
                let own = (0..frames).map(|frame| (frame * width + index) as f32);
                assert!(channel.iter().copied().eq([-1.0; 3].into_iter().chain(own).chain([-1.0; 2])));
            }
        }
    }
}
