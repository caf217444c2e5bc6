//! Levels are checked on tones, whose peak and loudness are known.

mod common;

use std::f64::consts::TAU;

use common::{Desk, RATE};

/// A tone that fades in and out over 50 ms.
fn tone(hz: f64, phase: f64, frames: u32) -> Vec<f32> {
    let fade = |n: u32| (f64::from(n.min(frames - n)) / 2400.0).min(1.0);
    (0..frames).map(|n| (0.1 * fade(n) * (TAU * (hz * f64::from(n) / f64::from(RATE) + phase)).sin()) as f32).collect()
}

/// Plays `in.wav` as one object on the loudspeakers of 5.1, and returns the messages and the sample peak in dBFS.
fn play(desk: &Desk, azimuth: i32, options: &str) -> (String, f32) {
    let words = format!("render in.wav out.wav --set mode=objects --set obj1_azimuth={azimuth} --to 5.1 {options}");
    let (said, warned) = desk.run(&words);
    (said + &warned, 20.0 * desk.read("out.wav").concat().into_iter().map(f32::abs).fold(0.0, f32::max).log10())
}

#[test]
fn the_peak_between_samples_is_set() {
    let desk = Desk::new();
    // The samples of this tone miss its crests, which its power gives.
    desk.write("in.wav", &[tone(12_000.0, 0.125, RATE)]);
    let (said, peak) = play(&desk, 0, "--peak -1");
    let power = desk.read("out.wav")[2][20_000..24_000].iter().map(|sample| sample * sample).sum::<f32>() / 4000.0;
    let crest = 10.0 * (2.0 * power).log10();
    assert!((crest + 1.0).abs() < 0.2 && peak < -1.5, "{crest} {peak}");
    assert!(said.contains("true peak -1.0 dBTP"), "{said}");
}

#[test]
fn loudness_is_set_with_the_weight_of_each_loudspeaker() {
    let desk = Desk::new();
    desk.write("in.wav", &[tone(997.0, 0.0, 5 * RATE)]);
    // A full-scale tone reads -3.01 LUFS in front, and 1.5 dB more at the side.
    for (azimuth, expected) in [(0, -19.99), (110, -21.49)] {
        let (said, peak) = play(&desk, azimuth, "--loudness -23");
        assert!((peak - expected).abs() < 0.1 && said.contains("-23.0 LUFS"), "{peak} {said}");
    }
    let (said, peak) = play(&desk, 0, "--loudness -5 --peak -6");
    assert!((peak + 6.0).abs() < 0.05 && said.contains("--peak holds"), "{peak} {said}");
}

#[test]
fn silence_has_no_level_to_set() {
    let desk = Desk::new();
    desk.write("in.wav", &[vec![0.0; 100]]);
    let outcome = desk.command("render in.wav out.wav --room anechoic --peak -1", &[]).output().unwrap();
    assert!(String::from_utf8(outcome.stderr).unwrap().contains("silent"));
    assert_eq!(desk.names(), [desk.path("in.wav")]);
}
