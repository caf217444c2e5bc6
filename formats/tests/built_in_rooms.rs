//! The built-in rooms with the embedded head, measured through the engine. `--nocapture` prints the figures.

use std::f64::consts::TAU;

use auricle_dsp::{Bus, Ears, OFFLINE_BLOCK, Player, Settings, analyse, prepare};
use auricle_formats::built_in_room;

const RATE: u32 = 48_000;

/// What a click on one channel of 7.1 gives, with the default settings.
fn response(room: &str, channel: usize) -> Ears {
    let room = built_in_room(room).unwrap();
    let (engine, _) = prepare(&room, &Bus::counted(8), &Settings::default(), RATE, OFFLINE_BLOCK).unwrap();
    let mut inputs = vec![vec![0.0; 20_000]; 8];
    inputs[channel][0] = 1.0;
    let [mut left, mut right] = [vec![0.0; 20_000], vec![0.0; 20_000]];
    Player::new(engine).process(&inputs.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut left, &mut right);
    [left, right]
}

/// The mean power gain in a third of an octave, by Goertzel's recurrence.
fn third_octave_power(ear: &[f32], centre: f64) -> f64 {
    let power = |step: i32| {
        let hz = centre * ((f64::from(step) - 49.5) / 300.0).exp2();
        let twice_cosine = 2.0 * (TAU * hz / f64::from(RATE)).cos();
        let (a, b) = ear.iter().fold((0.0, 0.0), |(a, b), &sample| (f64::from(sample) + twice_cosine * a - b, a));
        a * a + b * b - twice_cosine * a * b
    };
    (0..100).map(power).sum::<f64>() / 100.0
}

fn energy(ear: &[f32]) -> f32 {
    ear.iter().map(|sample| sample * sample).sum()
}

#[test]
fn the_studio_s_front_pair_is_neutral() {
    let pair = [response("studio", 0), response("studio", 1)];
    let level = |third: i32| {
        let hz = 1000.0 * (f64::from(third) / 3.0).exp2();
        10.0 * (pair.iter().flatten().map(|ear| third_octave_power(ear, hz)).sum::<f64>() / 2.0).log10()
    };
    let levels: Vec<f64> = (-16..=12).map(level).collect();
    println!("front pair, thirds from 25 Hz to 16 kHz, dB: {levels:.1?}");
    assert!(levels.iter().all(|level| level.abs() < 2.5));
}

#[test]
fn both_rooms_are_balanced_and_keep_sides() {
    for room in ["studio", "anechoic"] {
        let [left, right, centre, side] = [0, 1, 2, 6].map(|channel| {
            let [left, right] = response(room, channel);
            10.0 * (energy(&left) / energy(&right)).log10()
        });
        println!("{room}, left ear over right, dB: L {left:.2}, R {right:.2}, C {centre:.2}, side {side:.2}");
        assert!(centre.abs() < 0.5 && (left + right).abs() < 0.5 && left > 3.0 && side > left);
    }
}

#[test]
fn the_studio_is_the_same_room_at_every_rate() {
    let octaves = |rate| analyse(&built_in_room("studio").unwrap(), &Bus::counted(12), &Settings::default(), rate);
    let reference = octaves(RATE).unwrap();
    println!("split at {} ms: {:.2?}", reference.report.idd_ms, reference.octaves);
    for rate in [44_100, 192_000] {
        for (octave, reference) in octaves(rate).unwrap().octaves.iter().zip(&reference.octaves) {
            assert!((0.22..0.33).contains(&octave.t60.unwrap()), "{octave:?}");
            assert!((octave.t60.unwrap() / reference.t60.unwrap() - 1.0).abs() < 0.03, "{octave:?}");
        }
    }
}
