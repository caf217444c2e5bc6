//! What the network is to do in each octave, and the three parametric curves that can say so.

mod design;

use std::f32::consts::PI;

pub(crate) use design::log_click_energy;
pub(super) use design::{bands, fill_gaps, log_mean};

use crate::params::{Param, Settings};

pub(crate) const OCTAVES: usize = 9;
const LOWEST_HZ: f32 = 62.5;

pub(crate) type ByOctave = [f32; OCTAVES];

/// The decay times that the networks can play.
pub(crate) const T60_RANGE: [f32; 2] = [0.05, 15.0];

/// Beyond its two points, T60 goes on to at most this many times the longer, or that share of the shorter.
const EXTRAPOLATION: f32 = 3.0;

pub(crate) fn centre(octave: usize) -> f32 {
    LOWEST_HZ * (1 << octave) as f32
}

/// The parametric curves at one frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The decay time in seconds.
    pub t60: f32,
    /// The energy before the split over the energy after it.
    pub dlr_db: f32,
    /// The interaural coherence of the tail, from -1 to 1.
    pub coherence: f32,
}

impl CurvePoint {
    /// What `fdn_source=manual` aims at with these settings, before `decay_scale`.
    pub fn manual(settings: &Settings, hz: f32) -> Self {
        let value = |param| settings.get(param);
        let low = value(Param::T60_LOW);
        let high = value(Param::T60_HIGH);
        let span = (value(Param::T60_HIGH_HZ) / value(Param::T60_LOW_HZ)).ln();
        let along = (hz / value(Param::T60_LOW_HZ)).ln() / span.abs().max(0.1).copysign(span);
        let per_second = (1.0 - along) / low + along / high;
        let t60 = 1.0 / per_second.clamp(1.0 / (EXTRAPOLATION * low.max(high)), EXTRAPOLATION / low.min(high));

        let sloped = value(Param::DLR) + value(Param::DLR_SLOPE) * (hz / 1000.0).log10();
        let bass_cut = value(Param::HPF_SLOPE) * (value(Param::HPF_HZ) / hz).log10();

        let angle = PI * (hz / value(Param::COH_HZ)).clamp(1e-3, 1.0);
        let most = value(Param::COH_MAX);
        let least = value(Param::COH_MIN);
        Self {
            t60: t60.clamp(T60_RANGE[0], T60_RANGE[1]),
            dlr_db: sloped.max(value(Param::DLR_MIN)) + bass_cut.max(0.0),
            coherence: least + (most - least) * angle.sin() / angle,
        }
    }

    /// The same for a whole octave. Only coherence bends enough to differ from its value at the centre.
    pub(super) fn manual_octave(settings: &Settings, hz: f32) -> Self {
        let thirds = [0.825, 1.061, 1.296].map(|ratio| Self::manual(settings, ratio * hz).coherence);
        Self { coherence: thirds.iter().sum::<f32>() / 3.0, ..Self::manual(settings, hz) }
    }
}

/// Times and energies are natural logarithms, in which they glide evenly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Curves {
    pub log_t60: ByOctave,
    /// The energy of the response to a unit click, in both ears.
    pub log_energy: ByOctave,
    pub coherence: ByOctave,
}

impl Curves {
    /// `log_early` is the early part's energy, to which DLR refers.
    pub fn manual(settings: &Settings, log_early: &ByOctave) -> Self {
        let points: [_; OCTAVES] = std::array::from_fn(|octave| CurvePoint::manual_octave(settings, centre(octave)));
        let scale = settings.get(Param::DECAY_SCALE);
        Self {
            log_t60: points.map(|point| (point.t60 * scale).clamp(T60_RANGE[0], T60_RANGE[1]).ln()),
            log_energy: std::array::from_fn(|octave| {
                log_early[octave] - 0.1 * std::f32::consts::LN_10 * points[octave].dlr_db
            }),
            coherence: points.map(|point| point.coherence),
        }
    }

    pub fn longest_t60(&self) -> f32 {
        self.log_t60.iter().copied().fold(f32::MIN, f32::max).exp()
    }

    /// Goes this share of the way, or all of it once that is inaudibly near.
    pub fn approach(&mut self, target: &Self, share: f32) {
        let pairs = [
            (&mut self.log_t60, target.log_t60),
            (&mut self.log_energy, target.log_energy),
            (&mut self.coherence, target.coherence),
        ];
        for (value, target) in pairs.into_iter().flat_map(|(values, targets)| values.iter_mut().zip(targets)) {
            *value = if (target - *value).abs() < 1e-3 { target } else { *value + share * (target - *value) };
        }
    }
}

/// The value between the octaves' centres, on a straight line over log frequency.
pub(super) fn between(values: &ByOctave, position: f32) -> f32 {
    let below = (position as usize).min(OCTAVES - 2);
    values[below] + (values[below + 1] - values[below]) * (position - below as f32)
}

/// Where a frequency lies for [`between`].
pub(super) fn position(hz: f32) -> f32 {
    (hz / LOWEST_HZ).log2().clamp(0.0, (OCTAVES - 1) as f32)
}
