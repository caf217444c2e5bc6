//! A fit as a picture.

use auricle_dsp::{Curve, Fit};
use auricle_formats::plot::{Axis, Panel, Plot, Series};

pub fn plot(fits: &[(&str, Fit)]) -> Plot {
    Plot::new("Equaliser", fits.iter().flat_map(|(ear, fit)| panels(ear, fit)).collect())
}

fn panels(ear: &str, fit: &Fit) -> Vec<Panel> {
    let audible = |curve: &Curve| {
        curve.points().iter().copied().filter(|point| (20.0..=20_000.0).contains(&point[0])).collect::<Vec<_>>()
    };
    let line = |name: &str, curve: &Curve| Series::line(name, audible(curve));
    let panel = |title: String, curves: &[&Curve]| {
        // What lies far off outside the range must not squeeze the rest.
        let inside = curves
            .iter()
            .flat_map(|curve| curve.points())
            .filter(|point| (fit.range[0]..=fit.range[1]).contains(&point[0]));
        let [low, high] = inside.fold([-3.0f32, 3.0], |[low, high], point| [low.min(point[1]), high.max(point[1])]);
        let levels = Axis::linear("dB").range(5.0 * (low / 5.0 - 0.2).floor(), 5.0 * (high / 5.0 + 0.2).ceil());
        Panel::new(title, Axis::log("Hz").range(20.0, 20_000.0), levels)
    };
    let gains = fit.result.minus(&fit.mean);
    let title = format!("{ear}: {:.2} dB RMS before, {:.2} dB after", fit.error_before_db, fit.error_after_db);
    let outcome = panel(title, &[&fit.mean, &fit.target, &fit.result]);
    let mut panels = vec![
        outcome.with(line("mean", &fit.mean)).with(line("target", &fit.target)).with(line("result", &fit.result)),
        panel(format!("{} filters", fit.correction.filters.len()), &[&gains, &fit.target.minus(&fit.mean)])
            .with(line("wanted", &fit.target.minus(&fit.mean)))
            .with(line("fitted", &gains)),
    ];
    if fit.measurements.len() > 1 {
        let all = panel("Measurements".into(), &fit.measurements.iter().collect::<Vec<_>>());
        panels.push(
            fit.measurements
                .iter()
                .zip(1..)
                .fold(all, |all, (curve, number)| all.with(line(&format!("{number}"), curve))),
        );
    }
    panels
}
