//! Fitting filters to curves whose answer is known.

use auricle_dsp::{Curve, EqFilter, EqShape, Equaliser, Fit, FitOptions, fit};

use crate::equaliser::{assert_gains, cookbook_db};

fn peak(hz: f32, gain_db: f32, q: f32) -> EqFilter {
    EqFilter { shape: EqShape::Peak, hz, gain_db, q }
}

/// A measurement at some level, coloured by these filters.
fn coloured(filters: &[EqFilter]) -> Curve {
    let level = |hz: f32| 83.0 + filters.iter().map(|filter| cookbook_db(filter, hz.into())).sum::<f64>() as f32;
    Curve::new((0..1000).map(|step| 20.0 * (step as f32 / 100.0).exp2()).map(|hz| [hz, level(hz)]).collect()).unwrap()
}

fn fitted(filters: &[EqFilter], change: impl FnOnce(&mut FitOptions)) -> Fit {
    let mut options = FitOptions::default();
    change(&mut options);
    fit(&[(coloured(filters), 1.0)], &Curve::flat(), &options).unwrap()
}

fn gain_at(fit: &Fit, hz: f32) -> f32 {
    fit.correction.response_db(&[hz])[0] - fit.correction.preamp_db
}

#[test]
fn a_cascade_of_three_is_recovered_with_three() {
    let shelf = |shape, hz, gain_db| EqFilter { shape, hz, gain_db, q: 0.7 };
    for cascade in [
        [peak(100.0, 6.0, 1.0), peak(1000.0, -4.0, 2.0), peak(5000.0, 5.0, 3.0)],
        [shelf(EqShape::LowShelf, 105.0, -6.0), peak(900.0, 8.0, 4.0), peak(3000.0, -5.0, 1.4)],
        [peak(60.0, 12.0, 8.0), peak(400.0, -3.0, 0.6), shelf(EqShape::HighShelf, 4000.0, 4.0)],
    ] {
        for allowed in [3, 10] {
            let found = fitted(&cascade, |options| (options.filters, options.smoothing) = (allowed, 0.0));
            assert_eq!(found.correction.filters.len(), 3, "{:?}", found.correction);
            for (found, known) in found.correction.filters.iter().zip(cascade) {
                assert_eq!(found.shape, known.shape, "{allowed}: {found:?}");
                let errors = [found.hz / known.hz, -found.gain_db / known.gain_db, found.q / known.q];
                assert!(errors.iter().all(|ratio| (ratio - 1.0).abs() < 0.02), "{found:?} for {known:?}");
            }
        }
    }
}

#[test]
fn a_peak_is_treated_before_a_larger_dip() {
    let found = fitted(&[peak(200.0, -6.0, 2.0), peak(3000.0, 5.0, 2.0)], |options| options.filters = 1);
    assert!(gain_at(&found, 3000.0) < -4.0 && gain_at(&found, 200.0).abs() < 0.5);
}

#[test]
fn a_deep_narrow_null_is_not_boosted() {
    let found = fitted(&[peak(120.0, -25.0, 10.0), peak(2000.0, -6.0, 1.0)], |_| {});
    assert!(gain_at(&found, 120.0) - gain_at(&found, 30.0) < 2.5, "{:?}", found.correction);
    assert!(gain_at(&found, 2000.0) - gain_at(&found, 30.0) > 5.5);
}

#[test]
fn a_dip_between_two_peaks_is_filled_but_for_its_core() {
    let colour = [peak(4370.0, 6.0, 6.0), peak(5900.0, -11.0, 6.0), peak(7100.0, 5.0, 6.0)];
    let found = fitted(&colour, |options| options.smoothing = 0.0);
    let boost = gain_at(&found, 5900.0) - gain_at(&found, 500.0);
    assert!((3.0..9.0).contains(&boost), "{:?}", found.correction);
    assert!(found.error_after_db < 0.5 * found.error_before_db);
}

#[test]
fn weights_decide_the_mean_whatever_the_levels() {
    let measurements = [(coloured(&[peak(1000.0, 6.0, 2.0)]), 3.0), (coloured(&[]).shifted(-40.0), 1.0)];
    let found = fit(&measurements, &Curve::flat(), &FitOptions::default()).unwrap();
    let wanted = 10.0 * (0.75 * 10f32.powf(0.6) + 0.25).log10();
    assert!((found.mean.at(1000.0) - wanted).abs() < 0.15);
}

#[test]
fn random_curves_get_better_within_every_limit() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..40 {
        let mut filter =
            |_| peak(25.0 * (9.0 * random.f32()).exp2(), 24.0 * random.f32() - 12.0, 0.4 + 3.0 * random.f32());
        let colour: Vec<EqFilter> = (0..12).map(&mut filter).collect();
        let (count, gain, high) = (random.usize(1..14), random.u8(..10) as f32, [500.0, 16_000.0][random.usize(..2)]);
        let found = fitted(&colour, |options| {
            (options.filters, options.max_gain_db, options.max_cut_db) = (count, gain, 9.0);
            (options.range, options.q) = ([30.0, high], [0.5, 4.0]);
        });
        let correction = &found.correction;
        assert!(correction.filters.len() <= count && found.error_after_db <= found.error_before_db, "{correction:?}");
        assert!(
            correction.peak_db() < 0.01 && correction.peak_db() - correction.preamp_db < gain + 0.01,
            "{correction:?}"
        );
        for filter in &correction.filters {
            assert!((30.0..=high).contains(&filter.hz) && (0.5..=4.0).contains(&filter.q) && filter.gain_db >= -9.0);
        }
    }
}

#[test]
fn noise_through_the_engine_measures_as_fitted() {
    let found = fitted(&[peak(45.0, 9.0, 5.0), peak(300.0, -5.0, 0.5), peak(7000.0, 7.0, 3.0)], |_| {});
    let wanted = |_, hz: f64| f64::from(found.correction.response_db(&[hz as f32])[0]);
    assert_gains(&Equaliser::both(found.correction.clone()), "", 44_100, wanted);
}
