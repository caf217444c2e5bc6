//! One parametric filter, by the formulas of Robert Bristow-Johnson's cookbook, which presets assume.

use std::f64::consts::PI;

/// A filter has the shape that the cookbook gives it at this rate, whatever rate it is played at.
pub(super) const NOMINAL_RATE: f32 = 48_000.0;

/// The kind of a parametric filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EqShape {
    /// A bell around the frequency.
    Peak,
    /// Applies the gain below the frequency.
    LowShelf,
    /// Applies the gain above the frequency.
    HighShelf,
    /// Removes the frequency. It ignores the gain.
    Notch,
    /// Falls by 12 dB per octave above the frequency. It ignores the gain.
    LowPass,
    /// Falls by 12 dB per octave below the frequency. It ignores the gain.
    HighPass,
}

/// One second-order filter of a parametric equaliser.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EqFilter {
    /// The kind of filter.
    pub shape: EqShape,
    /// The centre or the corner; for a shelf, the frequency at which half its gain is reached.
    pub hz: f32,
    /// The gain at a peak's centre, or on a shelf's plateau.
    pub gain_db: f32,
    /// The quality factor. A higher one is narrower, or more resonant.
    pub q: f32,
}

impl EqFilter {
    /// The filter's gain at this frequency.
    pub fn response_db(&self, hz: f32) -> f32 {
        (10.0 * self.power()(tangent(hz) / tangent(self.hz)).max(1e-12).log10()) as f32
    }

    /// Returns the cause if the filter cannot be played.
    pub fn check(&self) -> Result<(), String> {
        let Self { hz, gain_db, q, .. } = self;
        if !(0.01..=1000.0).contains(q) {
            Err(format!("a Q of {q} is outside 0.01 to 1000"))
        } else if !(1.0..NOMINAL_RATE / 2.0).contains(hz) {
            Err(format!("{hz} Hz is not from 1 Hz up to below {} Hz", NOMINAL_RATE / 2.0))
        } else if !(-120.0..=super::MAX_GAIN_DB).contains(gain_db) {
            Err(format!("a gain of {gain_db} dB is outside -120 to {} dB", super::MAX_GAIN_DB))
        } else {
            Ok(())
        }
    }

    /// The power gain as a function of the ratio of the [`tangent`] of a frequency to the filter's own.
    pub(super) fn power(&self) -> impl Fn(f64) -> f64 + use<> {
        let shape = self.shape;
        let a = 10f64.powf(f64::from(self.gain_db) / 40.0);
        let damping = f64::from(self.q).powi(-2);
        move |ratio| {
            let square = ratio * ratio;
            let band = square * damping;
            let resonance = (1.0 - square).powi(2);
            match shape {
                EqShape::Peak => (resonance + band * a * a) / (resonance + band / (a * a)),
                EqShape::LowShelf => {
                    a * a * ((a - square).powi(2) + a * band) / ((1.0 - a * square).powi(2) + a * band)
                }
                EqShape::HighShelf => {
                    a * a * ((1.0 - a * square).powi(2) + a * band) / ((a - square).powi(2) + a * band)
                }
                EqShape::Notch => resonance / (resonance + band),
                EqShape::LowPass => 1.0 / (resonance + band),
                EqShape::HighPass => square * square / (resonance + band),
            }
        }
    }

    /// How long it rings, as the time constant of its slowest pole, in seconds.
    pub(super) fn time_constant(&self) -> f32 {
        let root = 10f32.powf(self.gain_db.abs() / 80.0);
        let q = self.q.max(0.5 / self.q);
        q * root * root / (std::f32::consts::PI * self.hz)
    }
}

/// A frequency as the bilinear transform sees it. Above the nominal band the response stays level.
pub(super) fn tangent(hz: f32) -> f64 {
    (PI * f64::from(hz / NOMINAL_RATE).min(0.4999)).tan()
}
