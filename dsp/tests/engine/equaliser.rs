//! The equaliser stage against the cookbook's difference equations.

use std::f64::consts::TAU;

use auricle_dsp::{BinauralIr, Correction, Curve, Engine, EqFilter, EqShape, Equaliser, Player};
use realfft::num_complex::Complex64;

use crate::measure::*;
use crate::support::*;

const FILTERS: [EqFilter; 6] = [
    EqFilter { shape: EqShape::Peak, hz: 32.0, gain_db: 8.0, q: 4.0 },
    EqFilter { shape: EqShape::LowShelf, hz: 105.0, gain_db: 7.5, q: 0.7 },
    EqFilter { shape: EqShape::Peak, hz: 700.0, gain_db: -12.0, q: 0.3 },
    EqFilter { shape: EqShape::Peak, hz: 9000.0, gain_db: 6.0, q: 6.0 },
    EqFilter { shape: EqShape::HighShelf, hz: 10_000.0, gain_db: -6.4, q: 0.66 },
    EqFilter { shape: EqShape::HighPass, hz: 15.0, gain_db: 0.0, q: 0.7 },
];

/// The response of the cookbook's coefficients at 48 kHz.
pub fn cookbook_db(filter: &EqFilter, hz: f64) -> f64 {
    let (a, (sine, c)) =
        (10f64.powf(f64::from(filter.gain_db) / 40.0), (TAU * f64::from(filter.hz) / 48_000.0).sin_cos());
    let alpha = sine / (2.0 * f64::from(filter.q));
    let shelf = |a: f64, c: f64, sign: f64| {
        let (edge, slope) = (a + 1.0 - (a - 1.0) * c, 2.0 * a.sqrt() * alpha);
        [edge + slope, sign * 2.0 * (a - 1.0 - (a + 1.0) * c), edge - slope]
    };
    let (top, bottom) = match filter.shape {
        EqShape::Peak => ([1.0 + alpha * a, -2.0 * c, 1.0 - alpha * a], [1.0 + alpha / a, -2.0 * c, 1.0 - alpha / a]),
        EqShape::LowShelf => (shelf(a, c, 1.0).map(|b| a * b), shelf(a, -c, -1.0)),
        EqShape::HighShelf => (shelf(a, -c, -1.0).map(|b| a * b), shelf(a, c, 1.0)),
        _ => ([0.5, -1.0, 0.5].map(|b| b * (1.0 + c)), [1.0 + alpha, -2.0 * c, 1.0 - alpha]),
    };
    let z = Complex64::cis(-TAU * hz / 48_000.0);
    let at = |[b0, b1, b2]: [f64; 3]| (b0 + z * (b1 + z * b2)).norm_sqr();
    db(at(top) / at(bottom))
}

fn engine(generated: &Generated, words: &str, equaliser: &Equaliser) -> Box<Engine> {
    let mut engine = generated.engine(&settings(&format!("bypass=on {words}")), 128);
    engine.equalise(equaliser).unwrap();
    engine
}

/// Checks each ear's gain for noise, in sixths of an octave from 20 Hz to 20 kHz.
pub fn assert_gains(equaliser: &Equaliser, words: &str, rate: u32, wanted: impl Fn(usize, f64) -> f64) {
    let (generated, input) = (Generated::new(2, 0.05, rate), noise(4000, 1));
    let mut player = Player::new(engine(&generated, words, equaliser));
    let length = 4000 + player.tail_frames();
    let size = length.max(rate as usize).next_power_of_two();
    let (ears, input) = (play(&mut player, &[input.clone(), input.clone()], length, &[128]), spectrum(&input, size));
    for (ear, output) in ears.iter().map(|ear| spectrum(ear, size)).enumerate() {
        for step in 0..60 {
            let bin = (20.0 * (f64::from(step) / 6.0).exp2() * size as f64 / f64::from(rate)) as usize;
            let hz = bin as f64 * f64::from(rate) / size as f64;
            let error = db((output[bin] / input[bin]).norm_sqr()) - wanted(ear, hz);
            assert!(error.abs() < 0.1, "{words} at {rate} Hz: ear {ear} is {error:.2} dB off at {hz:.0} Hz");
        }
    }
}

#[test]
fn filters_keep_their_shape_at_every_rate_ear_and_amount() {
    let equaliser = Equaliser {
        left: Correction::parametric(-6.0, FILTERS.into()),
        right: Correction::parametric(0.0, FILTERS[2..4].into()),
    };
    let wanted = |ear: usize, hz: f64| {
        let correction = [&equaliser.left, &equaliser.right][ear];
        f64::from(correction.preamp_db) + correction.filters.iter().map(|filter| cookbook_db(filter, hz)).sum::<f64>()
    };
    [44_100, 48_000, 96_000, 192_000].into_iter().for_each(|rate| assert_gains(&equaliser, "", rate, wanted));
    assert_gains(&equaliser, "eq_amount=40", RATE, |ear, hz| 0.4 * wanted(ear, hz));
    assert_gains(&equaliser, "eq=off", RATE, |_, _| 0.0);
}

#[test]
fn curves_and_impulse_responses_are_followed() {
    let mut graphic = Correction::default();
    graphic.curve = Some(Curve::new(vec![[10.0, 6.0], [40_960.0, -6.0]]).unwrap());
    assert_gains(&Equaliser::both(graphic), "", 44_100, |_, hz| 6.0 - (hz / 10.0).log2());

    let mut fir = Correction::default();
    fir.fir = Some((48_000, [vec![0.0; 100], vec![1.0, 0.5], vec![0.0; 100]].concat()));
    let wanted = |_, hz: f64| db((1.0 + 0.5 * Complex64::cis(TAU * hz / 48_000.0)).norm_sqr());
    assert_gains(&Equaliser::both(fir.clone()), "", 96_000, wanted);
    assert_gains(&Equaliser::both(fir), "eq_amount=50", RATE, |ear, hz| 0.5 * wanted(ear, hz));
}

#[test]
fn a_new_correction_takes_over_without_a_click() {
    let generated = Generated::new(2, 0.05, RATE);
    let mut next = Some(engine(&generated, "", &Equaliser::both(Correction::parametric(0.0, FILTERS.into()))));
    let mut player = Player::new(engine(&generated, "", &Equaliser::default()));
    let heard: BinauralIr = play_with(&mut player, &[tone(440.0, 48_000, RATE)], 48_000, &[128], |player, frame| {
        next.take_if(|_| frame > 24_000).into_iter().for_each(|engine| player.swap(engine).unwrap());
    });
    assert!(clicks_db(&heard[0], RATE) < -80.0);
    assert!((db(energy(&heard[0][..4800]) / energy(&heard[0][43_200..])) - 11.0).abs() < 1.0);
}

#[test]
fn what_cannot_be_played_is_refused_by_name() {
    let refusal = |filter: EqFilter| {
        Correction::parametric(0.0, vec![FILTERS[0], filter, filter]).check().unwrap_err().to_string()
    };
    assert!(refusal(EqFilter { q: 0.0, ..FILTERS[0] }).contains("filter 2: a Q of 0"));
    assert!(refusal(EqFilter { hz: 30_000.0, ..FILTERS[0] }).contains("30000 Hz"));
    assert!(refusal(EqFilter { gain_db: 50.0, ..FILTERS[0] }).contains("more than 60 dB"));
}
