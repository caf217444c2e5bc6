//! The K-weighting of ITU-R BS.1770, from the analogue prototypes of its two filters.

use super::biquad::Biquad;

/// The section `(high s² + band s/q + low) / (s² + s/q + 1)`, in which `s` is `j` at the corner.
struct Prototype {
    corner_hz: f64,
    q: f64,
    /// The gains `high`, `band` and `low`.
    gains: [f64; 3],
}

/// A shelf of 4 dB stands for the head, and a high-pass follows it.
const PROTOTYPES: [Prototype; 2] = [
    Prototype { corner_hz: 1681.97, q: 0.7072, gains: [1.5849, 1.2587, 1.0] },
    Prototype { corner_hz: 38.135, q: 0.5003, gains: [1.0, 0.0, 0.0] },
];

/// The standard's high-pass has this amplitude gain in its pass band, where the prototype here has unity.
pub(crate) const PASS_BAND_GAIN: f64 = 1.004_995;

/// The weighting's power gain at `hz`.
pub(crate) fn k_weighting(hz: f64) -> f64 {
    let [shelf, high_pass] = PROTOTYPES.map(|Prototype { corner_hz, q, gains: [high, band, low] }| {
        let w = hz / corner_hz;
        ((low - high * w * w).powi(2) + (band * w / q).powi(2)) / ((1.0 - w * w).powi(2) + (w / q).powi(2))
    });
    shelf * high_pass
}

/// The weighting as two filters in series.
pub(crate) fn k_filters(rate: u32) -> [Biquad; 2] {
    PROTOTYPES.map(|Prototype { corner_hz, q, gains: [high, band, low] }| {
        Biquad::analogue([high, band / q, low], [1.0, 1.0 / q, 1.0], corner_hz, rate)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weighting_is_the_standard_s() {
        for (hz, db) in [(100.0, -1.15), (997.0, 0.69), (10_000.0, 4.04)] {
            assert!((10.0 * k_weighting(hz).log10() - db).abs() < 0.06, "{hz} Hz");
        }
    }
}
