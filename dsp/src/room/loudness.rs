//! How loud a pair of speakers is, next to plain stereo on headphones.

use crate::signal::BinauralIr;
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

/// The power gain of ITU-R BS.1770's two filters, from their analogue prototypes.
fn k_weighting(hz: f64) -> f64 {
    let section = |corner: f64, q: f64, [high, band, low]: [f64; 3]| {
        let w = hz / corner;
        ((low - high * w * w).powi(2) + (band * w / q).powi(2)) / ((1.0 - w * w).powi(2) + (w / q).powi(2))
    };
    section(1681.97, 0.7072, [1.5849, 1.2587, 1.0]) * section(38.135, 0.5003, [1.0, 0.0, 0.0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_stereo_has_a_gain_of_one() {
        let stereo = [[vec![1.0], vec![0.0]], [vec![0.0], vec![1.0]]];
        assert!((pair_gain(&stereo, 48_000, 48_000) - 1.0).abs() < 1e-4);
    }

    #[test]
    fn the_weighting_is_the_standard_s() {
        for (hz, db) in [(100.0, -1.15), (997.0, 0.69), (10_000.0, 4.04)] {
            assert!((10.0 * k_weighting(hz).log10() - db).abs() < 0.06, "{hz} Hz");
        }
    }
}
