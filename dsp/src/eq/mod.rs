//! The equaliser after the room: what it is to do, and the filters that do it.

mod curve;
mod design;
mod diffuse_field;
mod filter;
mod fit;
mod stage;
mod target;

pub use curve::Curve;
pub use diffuse_field::diffuse_field;
pub use filter::{EqFilter, EqShape};
pub use fit::{Fit, FitOptions, fit, mean_of};
pub(crate) use stage::EqStage;
pub use target::{balance_ears, shaped_target, voiced_target};

use crate::error::Error;
use crate::signal::RATES;

/// No correction needs more, and a typing slip should not reach anybody's ears.
const MAX_GAIN_DB: f32 = 60.0;
const MAX_FILTERS: usize = 1000;
const LONGEST_FIR_SECONDS: usize = 10;

/// A correction for each ear.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Equaliser {
    /// The left ear's correction.
    pub left: Correction,
    /// The right ear's correction.
    pub right: Correction,
}

/// One ear's correction. All its parts apply, one after the other.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Correction {
    /// A gain at all frequencies, which usually makes room for the boosts.
    pub preamp_db: f32,
    /// Parametric filters in series.
    pub filters: Vec<EqFilter>,
    /// Gains to be met by a filter of minimum phase, as in a graphic equaliser.
    pub curve: Option<Curve>,
    /// A sample rate and an impulse response at that rate.
    pub fir: Option<(u32, Vec<f32>)>,
}

impl Equaliser {
    /// The same correction for both ears.
    pub fn both(correction: Correction) -> Self {
        Self { left: correction.clone(), right: correction }
    }
}

impl Correction {
    /// A correction that has only a preamp and parametric filters.
    pub fn parametric(preamp_db: f32, filters: Vec<EqFilter>) -> Self {
        Self { preamp_db, filters, ..Self::default() }
    }

    /// The highest gain at any frequency, the preamp included.
    pub fn peak_db(&self) -> f32 {
        let everywhere = (0..=720).map(|step| (step as f32 / 48.0).exp2());
        let frequencies: Vec<f32> = everywhere.chain(self.filters.iter().map(|filter| filter.hz)).collect();
        self.response_db(&frequencies).into_iter().fold(f32::MIN, f32::max)
    }

    /// Refuses what cannot be played, naming the filter.
    pub fn check(&self) -> Result<(), Error> {
        let refuse = |cause: String| Err(Error::Param(cause));
        if self.filters.len() > MAX_FILTERS {
            return refuse(format!("it has {} filters; the limit is {MAX_FILTERS}", self.filters.len()));
        }
        for (index, filter) in self.filters.iter().enumerate() {
            filter.check().or_else(|cause| refuse(format!("filter {}: {cause}", index + 1)))?;
        }
        if let Some((rate, taps)) = &self.fir {
            if !RATES.contains(rate) || taps.len() > LONGEST_FIR_SECONDS * *rate as usize {
                return refuse(format!(
                    "its {} taps at {rate} Hz are no filter of up to {LONGEST_FIR_SECONDS} s",
                    taps.len()
                ));
            }
            if !taps.iter().all(|tap| tap.is_finite()) || taps.iter().all(|&tap| tap == 0.0) {
                return refuse("its impulse response is silent, or holds NaN or infinity".into());
            }
        }
        if !(self.preamp_db.is_finite() && self.peak_db() <= MAX_GAIN_DB) {
            return refuse(format!("it raises the level by more than {MAX_GAIN_DB} dB"));
        }
        Ok(())
    }
}
