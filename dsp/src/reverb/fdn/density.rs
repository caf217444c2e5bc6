//! Echo density and spectral peakiness against decaying noise, from which the number of lines is chosen.

use super::bank::BankNetwork;
use super::calibration::click_response;
use super::lines::{LINES, Network};
use super::networks::{BANK_SEEDS, TIME_SEED};
use super::time::TimeNetwork;
use crate::signal::spectrum::{Transform, energy, smooth};
use crate::testing::{RATE, decaying_noise};

/// Abel and Huang's measure, in windows of 20 ms over the first 200: the share of samples beyond one
/// deviation, relative to Gaussian noise. Returns the least.
fn echo_density(tail: &[f32]) -> f32 {
    let of_window = |window: &[f32]| {
        let deviation = (energy(window) / window.len() as f64).sqrt() as f32;
        window.iter().filter(|sample| sample.abs() > deviation).count() as f32 / window.len() as f32 / 0.3173
    };
    tail.chunks(960).take(10).map(of_window).fold(f32::MAX, f32::min)
}

/// How far the highest thousandth of the spectrum from 200 Hz to 10 kHz stands above its surroundings, in dB.
fn peakiness(tail: &[f32]) -> f32 {
    let transform = Transform::new(2 * tail.len().next_power_of_two());
    let powers: Vec<f32> = transform.forward(tail).iter().map(|bin| bin.norm_sqr()).collect();
    let relative = powers.iter().zip(smooth(&powers, 1.0)).map(|(power, mean)| power / mean);
    let audible = relative.zip(transform.frequencies(RATE)).filter(|(_, hz)| (200.0..10_000.0).contains(hz));
    let mut peaks: Vec<f32> = audible.map(|(peak, _)| peak).collect();
    peaks.sort_by(f32::total_cmp);
    10.0 * peaks[peaks.len() * 999 / 1000].log10()
}

const T60S: [f32; 3] = [0.3, 2.0, 10.0];

/// The echo density, and per decay time the peakiness, each relative to noise.
fn against_noise(mut network: impl Network) -> (f32, [f32; 3]) {
    let mut tail = |t60: f32| {
        let start = network.latency() + 240;
        let [mid, side] = click_response(&mut network, t60, start + (t60 * RATE as f32) as usize, RATE);
        mid.iter().zip(side).skip(start).map(|(mid, side)| mid + side).collect::<Vec<f32>>()
    };
    let density = echo_density(&tail(2.0)) / echo_density(&decaying_noise(2.0, 2.0, 1));
    (density, T60S.map(|t60| peakiness(&tail(t60)) - peakiness(&decaying_noise(t60, t60, 1))))
}

/// Prints the manual's table under `--nocapture`.
#[test]
fn the_chosen_lines_are_the_fewest_as_dense_as_noise() {
    let rows = [
        ("time", 8, against_noise(TimeNetwork::<8>::new(TIME_SEED, RATE))),
        ("time", 16, against_noise(TimeNetwork::<16>::new(TIME_SEED, RATE))),
        ("time", 32, against_noise(TimeNetwork::<32>::new(TIME_SEED, RATE))),
        ("bank", 8, against_noise(BankNetwork::<8>::new(&BANK_SEEDS, 1, RATE))),
        ("bank", 16, against_noise(BankNetwork::<16>::new(&BANK_SEEDS, 1, RATE))),
        ("bank", 32, against_noise(BankNetwork::<32>::new(&BANK_SEEDS, 1, RATE))),
    ];
    rows.iter()
        .for_each(|(form, lines, (density, peaks))| println!("| `{form}` | {lines} | {density:.2} | {peaks:+.1?} |"));
    let will_do = |count: usize| {
        let mut forms = rows.iter().filter(|row| row.1 == count);
        forms.all(|(.., (density, peaks))| *density > 0.8 && peaks[0] < 1.5 && peaks[1] < 1.5)
    };
    assert!(will_do(LINES) && !will_do(LINES / 2));
}
