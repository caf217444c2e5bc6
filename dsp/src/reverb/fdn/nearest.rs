//! Finds the manual curves that come nearest to a room's measured octaves.

use super::curves::CurvePoint;
use crate::params::{Param, Settings};
use crate::room::Octave;

type Miss = fn(&Octave, CurvePoint) -> Option<f32>;

/// Each curve's free parameters, and how far it misses an octave. T60's two frequencies add no freedom.
const CURVES: [(&[Param], Miss); 3] = [
    (&[Param::T60_LOW, Param::T60_HIGH], |octave, point| Some((point.t60 / octave.t60?).ln())),
    (&[Param::DLR, Param::DLR_SLOPE, Param::DLR_MIN, Param::HPF_HZ, Param::HPF_SLOPE], |octave, point| {
        Some(point.dlr_db - octave.dlr_db?)
    }),
    (&[Param::COH_MAX, Param::COH_MIN, Param::COH_HZ], |octave, point| Some(point.coherence - octave.coherence?)),
];

const TRIES: usize = 3000;

/// A value for every curve parameter, or nothing where the room has no reverberation.
pub(crate) fn nearest_manual(octaves: &[Octave]) -> Vec<(Param, f32)> {
    if !octaves.iter().any(|octave| octave.t60.is_some() && octave.dlr_db.is_some()) {
        return Vec::new();
    }
    let mut best = Settings::default();
    // The floor would otherwise hide the slope from the search.
    best.set(Param::DLR_MIN, f32::MIN);
    let mut random = fastrand::Rng::with_seed(0);
    for (params, miss) in CURVES {
        let error = |settings: &Settings| {
            let misses =
                octaves.iter().filter_map(|octave| miss(octave, CurvePoint::manual_octave(settings, octave.hz)));
            misses.map(|miss| miss * miss).sum::<f32>()
        };
        // The curves have corners, so a seeded random search with shrinking steps does better than gradients.
        let mut least = error(&best);
        for attempt in 0..TRIES {
            let reach = 0.002f32.powf(attempt as f32 / TRIES as f32);
            let mut tried = best.clone();
            for &param in params {
                let step = if random.bool() { reach * (2.0 * random.f32() - 1.0) } else { 0.0 };
                tried.set(param, param.from_normalized(param.to_normalized(best.get(param)) + step));
            }
            let tried_error = error(&tried);
            if tried_error < least {
                (best, least) = (tried, tried_error);
            }
        }
    }
    Param::all().filter(|param| param.is_curve()).map(|param| (param, best.get(param))).collect()
}
