//! How loud a pair of speakers is, next to plain stereo on headphones.

use crate::signal::BinauralIr;
use crate::signal::k_weighting::k_weighting;
use crate::signal::spectrum::{Transform, fast_size};

/// The K-weighted amplitude gain for unrelated pink noises, one in each speaker. The responses are at `rate`, and
/// the noises fill the audible band as far as `playback_rate` carries it.
pub(crate) fn pair_gain(pair: &[BinauralIr], rate: u32, playback_rate: u32) -> f32 {
    let length = pair.iter().flatten().map(Vec::len).max().unwrap_or(0);
    let transform = Transform::new(2 * fast_size(length.max(rate as usize / 4).div_ceil(2)));
    let step = f64::from(rate) / transform.size() as f64;
    let top = (f64::from(playback_rate) / 2.0).min(20_000.0);
    let first = (20.0 / step).ceil() as usize;
    let weights: Vec<f64> =
        (first..=(top / step) as usize).map(|bin| bin as f64 * step).map(|hz| k_weighting(hz) / hz).collect();
    let heard = pair.iter().flatten().map(|ear| {
        let powers = transform.forward(ear).into_iter().skip(first).map(|bin| f64::from(bin.norm()).powi(2));
        powers.zip(&weights).map(|(power, weight)| power * weight).sum::<f64>()
    });
    (heard.sum::<f64>() / (2.0 * weights.iter().sum::<f64>())).sqrt() as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_stereo_has_a_gain_of_one() {
        let stereo = [[vec![1.0], vec![0.0]], [vec![0.0], vec![1.0]]];
        assert!((pair_gain(&stereo, 48_000, 48_000) - 1.0).abs() < 1e-4);
    }
}
