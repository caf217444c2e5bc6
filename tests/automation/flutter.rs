//! Held tones from a speaker that moves by 10 degrees in 2 s.

use std::f64::consts::TAU;

use auricle_dsp::{ChannelParam, Param};
use auricle_tests::RATE;
use clack_extensions::render::RenderMode::Offline;

use crate::cpu;
use crate::hosts::{FORMATS, Lane};
use crate::stage::{Room, Stage, WIDTHS};

/// Each has whole cycles in a window, so they can be played together and told apart.
const TONES_HZ: [f64; 6] = [200.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];
const WINDOW: usize = RATE as usize / 100;
/// The trend is the mean level over this many windows.
const TREND: usize = 51;
const MARGIN: usize = TREND / 2 * WINDOW;
const START: usize = 200 * WINDOW;
const END: usize = 400 * WINDOW;

fn phase(hz: f64, frame: usize) -> f64 {
    TAU * hz * (frame % WINDOW) as f64 / f64::from(RATE)
}

/// The rms of a tone's level about its trend.
fn flutter_db(ear: &[f32], hz: f64) -> f64 {
    let waves = [f64::sin, f64::cos].map(|wave| (0..WINDOW).map(|frame| wave(phase(hz, frame))).collect::<Vec<_>>());
    let power = |window: &[f32]| -> f64 {
        let part =
            |wave: &Vec<f64>| window.iter().zip(wave).map(|(&sample, wave)| f64::from(sample) * wave).sum::<f64>();
        waves.iter().map(|wave| part(wave).powi(2)).sum()
    };
    let level = |start: usize| 10.0 * power(&ear[start..][..WINDOW]).log10();
    let levels: Vec<f64> = (START - MARGIN..END + MARGIN).step_by(WINDOW).map(level).collect();
    let deviations = levels.windows(TREND).map(|near| near[TREND / 2] - near.iter().sum::<f64>() / TREND as f64);
    let count = deviations.len() as f64;
    (deviations.map(|deviation| deviation * deviation).sum::<f64>() / count).sqrt()
}

fn move_a_speaker(rooms: &[Room]) {
    let _alone = cpu::alone();
    let frames = END + MARGIN;
    let lane = Lane::through(Param::channel(0, ChannelParam::Azimuth), &[(START, 30.0), (END, 40.0)], 0..frames);
    let chord = (0..WINDOW).map(|frame| TONES_HZ.iter().map(|&hz| 0.03 * phase(hz, frame).sin() as f32).sum());
    let chord = chord.collect::<Vec<f32>>().repeat(frames / WINDOW);
    let mut worst = 0f64;
    for room in rooms {
        for width in WIDTHS {
            let mut input = vec![vec![0.0; frames]; width];
            input[0].clone_from(&chord);
            let stage = Stage::new(room, input, &[("ch1_azimuth", "30")]);
            for format in FORMATS {
                let ears = stage.open(format, Offline, &[]).play(&stage.input, std::slice::from_ref(&lane));
                let [left, right] = [0, 1].map(|ear| TONES_HZ.map(|hz| flutter_db(&ears[ear], hz)));
                println!("flutter in {}, {width} channels, {format:?}: {left:.2?} and {right:.2?} dB", room.name);
                assert!(left.iter().any(|&flutter| flutter > 1e-4), "the speaker has not moved");
                worst = left.into_iter().chain(right).fold(worst, f64::max);
            }
        }
    }
    assert!(worst <= 0.5, "a tone flutters by {worst:.2} dB");
}

#[test]
fn a_moving_speaker_does_not_flutter() {
    move_a_speaker(&[Room::hall(), Room::generated()]);
}

#[test]
#[ignore = "needs AURICLE_TEST_DATA"]
fn a_moving_speaker_does_not_flutter_in_a_measured_room() {
    move_a_speaker(&[Room::bbc()]);
}
