//! One parametric filter, by the formulas of Robert Bristow-Johnson's cookbook, which presets assume.

use std::f64::consts::PI;

/// A filter has the shape that the cookbook gives it at this rate, whatever rate it is played at.
pub(super) const NOMINAL_RATE: f32 = 48_000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EqShape {
    Peak,
    LowShelf,
    HighShelf,
    /// These three ignore the gain.
    Notch,
    LowPass,
    HighPass,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EqFilter {
    pub shape: EqShape,
    /// The centre; for a shelf, where half its gain is reached.
    pub hz: f32,
    pub gain_db: f32,
    pub q: f32,
}

impl EqFilter {
    pub fn response_db(&self, hz: f32) -> f32 {
        (10.0 * self.power()(tangent(hz) / tangent(self.hz)).max(1e-12).log10()) as f32
    }

    /// The cause, if it cannot be played.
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
        let (shape, a, damping) = (self.shape, 10f64.powf(f64::from(self.gain_db) / 40.0), f64::from(self.q).powi(-2));
        move |ratio| {
            let square = ratio * ratio;
            let (band, resonance) = (square * damping, (1.0 - square).powi(2));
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
        let (root, q) = (10f32.powf(self.gain_db.abs() / 80.0), self.q.max(0.5 / self.q));
        q * root * root / (std::f32::consts::PI * self.hz)
    }
}

/// A frequency as the bilinear transform sees it. Above the nominal band the response stays level.
pub(super) fn tangent(hz: f32) -> f64 {
    (PI * f64::from(hz / NOMINAL_RATE).min(0.4999)).tan()
}
