//! The diffuse-field target: what sound from all around puts on an eardrum, from a model of the outer ear.
//!
//! The built-in head is flat in a diffuse field, so a headphone has to supply this response itself.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::{Curve, EqFilter, EqShape};

const SPEED_OF_SOUND: f32 = 343.0;
/// With its end correction, which puts the quarter-wave resonance at 2.8 kHz.
const CANAL_METRES: f32 = 0.0305;
/// The loss in nepers along the canal at that resonance. It grows with the root of the frequency.
const CANAL_LOSS: f32 = 0.32;
/// Above this the head is a baffle, which doubles the power on its surface.
const BAFFLE_HZ: f32 = 700.0;
const CONCHA: EqFilter = EqFilter { shape: EqShape::Peak, hz: 4800.0, gain_db: 9.0, q: 1.1 };
/// Ears and couplers differ too much above this for the canal's further resonances to mean anything.
const TOP_HZ: f32 = 10_500.0;

const BASS_SHELF: EqFilter = EqFilter { shape: EqShape::LowShelf, hz: 105.0, gain_db: 0.0, q: 0.7 };
const TILT_PIVOT_HZ: f32 = 1000.0;

/// The eardrum's level over that of the undisturbed field.
pub fn diffuse_field() -> Curve {
    curve_of(|hz| {
        let hz = hz.min(TOP_HZ);
        let baffle = 2.0 - 1.0 / (1.0 + (hz / BAFFLE_HZ).powi(2));
        // A tube that is closed at its far end has the pressure gain 1 / cosh(loss + jkL).
        let phase = TAU * hz * CANAL_METRES / SPEED_OF_SOUND;
        let canal = Complex32::new(CANAL_LOSS * (4.0 * phase / TAU).sqrt(), phase).cosh().norm_sqr();
        10.0 * (baffle / canal).log10() + CONCHA.response_db(hz)
    })
}

/// What a listener's taste adds to a target: a bass shelf, and a tilt in dB an octave.
pub(super) fn voicing(bass_db: f32, tilt_db: f32) -> Curve {
    let shelf = EqFilter { gain_db: bass_db, ..BASS_SHELF };
    curve_of(|hz| shelf.response_db(hz) + tilt_db * (hz / TILT_PIVOT_HZ).log2())
}

fn curve_of(db_at: impl Fn(f32) -> f32) -> Curve {
    let frequencies = (0..=240).map(|step| 20.0 * (step as f32 / 24.0).exp2());
    Curve::from_sorted(frequencies.map(|hz| [hz, db_at(hz)]).collect())
}
