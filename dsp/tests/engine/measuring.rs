//! Sweeps played through known responses.

use auricle_dsp::{BinauralIr, Curve, deconvolve, sweep};

use crate::measure::*;
use crate::support::*;

/// The room, and a recording of it that starts a while before the sweep.
fn recorded() -> (BinauralIr, BinauralIr) {
    let room = Generated::new(2, 0.2, RATE).speakers.swap_remove(0).2;
    let played = [vec![0.0; 7001], sweep(2.0, RATE), vec![0.0; 40_000]].concat();
    (room.clone(), convolve(&played, &room))
}

fn warnings(recording: &[Vec<f32>]) -> String {
    deconvolve(recording, RATE, &sweep(2.0, RATE), RATE, &[]).unwrap().warnings.concat()
}

#[test]
fn the_response_comes_back_whatever_the_sweeps_rate_and_the_microphone() {
    let (room, recording) = recorded();
    let microphone = Curve::new(vec![[10.0, 6.0], [20_480.0, -5.0]]).unwrap();
    for (rate, microphones) in [(RATE, vec![]), (96_000, vec![]), (RATE, vec![microphone])] {
        let found = deconvolve(&recording, RATE, &sweep(2.0, rate), rate, &microphones).unwrap();
        assert_eq!(found.warnings, [""; 0]);
        let found: BinauralIr = found.responses.try_into().unwrap();
        let mut wanted = levels(std::slice::from_ref(&room), RATE);
        wanted.iter_mut().zip(OCTAVES).for_each(|(db, hz)| {
            *db -= microphones.first().map_or(0.0, |curve| curve.at(hz as f32).into());
        });
        assert_within("level", levels(std::slice::from_ref(&found), RATE), wanted, (0.2, 0.0, 0.2));
        if rate == RATE && microphones.is_empty() {
            // The room's own sound starts at its sample 10.
            let aligned = found.map(|ear| ear[230..][..room[0].len()].to_vec());
            assert!(residual_db(&aligned, &room) < -25.0, "{}", residual_db(&aligned, &room));
        }
    }
}

#[test]
fn faults_of_a_recording_are_named() {
    let (_, recording) = recorded();
    let top = recording[0].iter().fold(0.0f32, |top, sample| top.max(sample.abs()));
    let clipped: Vec<f32> = recording[0].iter().map(|sample| 0.1 * sample.clamp(-0.5 * top, 0.5 * top)).collect();
    assert!(warnings(&[clipped]).contains("clipped"));
    let hiss = noise(recording[0].len(), 3);
    let noisy = recording[0].iter().zip(&hiss).map(|(sample, hiss)| sample + 0.05 * top * hiss).collect();
    assert!(warnings(&[noisy]).contains("noisy"));
    assert!(warnings(&[[sweep(3.0, RATE), vec![0.0; 96_000]].concat()]).contains("the sweep that was played"));
    assert_eq!(warnings(&[[sweep(2.0, RATE), vec![0.0; 48_000]].concat()]), "", "a cable is not clipped");
    for useless in [hiss, vec![0.0; 200_000], vec![f32::NAN; 200_000], vec![1.0; 100]] {
        assert!(deconvolve(&[useless], RATE, &sweep(2.0, RATE), RATE, &[]).is_err());
    }
}
