//! The K-weighting of ITU-R BS.1770, from the analogue prototypes of its two filters.

use super::state_space::{Section, StateSpace};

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

/// The weighting as a filter.
pub(crate) fn k_filter(rate: u32) -> StateSpace<4> {
    let section = |Prototype { corner_hz, q, gains: [high, band, low] }| Section {
        above: [high, band / q, low],
        below: [1.0, 1.0 / q, 1.0],
        hz: corner_hz,
    };
    StateSpace::new(&PROTOTYPES.map(section), rate)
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
