//! Gains, mute and solo, LFE and bypass.

use auricle_dsp::{BinauralIr, Param};

use crate::measure::*;
use crate::support::*;

fn scaled(ears: &BinauralIr, db: f32) -> BinauralIr {
    mixed(&BinauralIr::default(), ears, 10f32.powf(db / 20.0))
}

#[test]
fn gains_mute_and_solo_apply_from_the_first_sample() {
    let generated = Generated::new(6, 0.2, RATE);
    let response =
        |words: &str, channels: &[usize]| generated.response(&mut generated.player(&settings(words)), channels);
    let (left, early) = (response("", &[0]), response("tail=off", &[0]));
    let quieter_tail = mixed(&early, &scaled(&mixed(&left, &early, -1.0), -6.0), 1.0);
    for (words, channels, expected) in [
        ("ch1_gain=-6 output_gain=2", &[0][..], scaled(&left, -4.0)),
        ("ch2_mute=on", &[0, 1], left.clone()),
        ("ch1_solo=on", &[0, 1, 2, 3, 4, 5], left.clone()),
        ("ch9_solo=on", &[0], left.clone()),
        ("late_gain=-6", &[0], quieter_tail),
    ] {
        assert!(residual_db(&response(words, channels), &expected) < -110.0, "{words}");
    }
}

#[test]
fn lfe_is_low_passed_equal_in_both_ears_and_10_db_above_a_speaker() {
    let generated = Generated::new(6, 0.2, RATE);
    let gain_db = |hz: f64| {
        let mut inputs = vec![Vec::new(); 6];
        inputs[3] = tone(hz, 24_000, RATE);
        let [left, right] = play(&mut generated.player(&settings("")), &inputs, 24_000, &[128]);
        assert_eq!(left, right);
        db(2.0 * energy(&left[12_000..]) / energy(&inputs[3][12_000..]))
    };
    for (hz, expected) in [(40.0, 10.0), (120.0, 7.0), (480.0, -38.2)] {
        assert!((gain_db(hz) - expected).abs() < 0.1, "{hz} Hz: {}", gain_db(hz));
    }
}

#[test]
fn bypass_is_a_plain_fold_down() {
    let generated = Generated::new(6, 0.2, RATE);
    let mut player = generated.player(&settings("bypass=on"));
    for (channel, gains) in [(0, [1.0, 0.0]), (1, [0.0, 1.0]), (2, [0.5f32.sqrt(); 2]), (4, [1.0, 0.0])] {
        assert!(
            residual_db(&generated.response(&mut player, &[channel]), &gains.map(|gain| vec![gain])) < -80.0,
            "{channel}"
        );
    }
}

#[test]
fn live_parameters_jump_without_a_click_and_by_time_alone() {
    let generated = Generated::new(6, 0.2, RATE);
    let inputs: Vec<_> = (0..6).map(|channel| tone(100.0 + 70.0 * f64::from(channel), 96_000, RATE)).collect();
    // Quiet enough that the limiter has no peaks to bend.
    let base = settings("gain_mode=constant output_gain=-12");
    for param in Param::all().filter(|param| !param.id().starts_with("ch") || param.id().starts_with("ch1_")) {
        let extremes = [0.0, 1.0].map(|position| {
            let mut moved = base.clone();
            moved.set(param, param.from_normalized(position));
            moved
        });
        if extremes.iter().any(|moved| base.needs_rebuild(moved)) {
            continue;
        }
        let render = |call: usize| {
            play_with(&mut generated.player(&base), &inputs, 96_000, &[call], |player, frame| {
                player.set(&extremes[frame / 9600 % 2])
            })
        };
        let heard = render(64);
        let clicks = clicks_db(&heard[0][24_000..], RATE);
        assert!(clicks < -80.0, "{}: {clicks} dB", param.id());
        assert!(residual_db(&render(960), &heard) < -100.0, "{}", param.id());
    }
}

#[test]
fn the_limiter_holds_its_ceiling_and_leaves_quiet_sound_alone() {
    let generated = Generated::new(2, 0.2, RATE);
    let inputs = [[noise(9600, 1), tone(440.0, 48_000, RATE)].concat(), Vec::new()];
    let render = |words: &str| {
        let mut player = generated.player(&settings(words));
        (play(&mut player, &inputs, 57_600, &[128]), player.readings().limiter_db)
    };
    assert!(render("limiter=on output_gain=-6") == render("output_gain=-6"));

    let ((limited, reduction_db), (free, _)) =
        (render("limiter=on bypass=on output_gain=23"), render("bypass=on output_gain=23"));
    assert!(limited.iter().flatten().all(|sample| sample.abs() <= 10f32.powf(-1.0 / 20.0)));
    let lowered_db = db(energy(&free[0][48_000..]) / energy(&limited[0][48_000..]));
    assert!(
        (lowered_db - 11.96).abs() < 0.2 && (lowered_db - f64::from(reduction_db)).abs() < 0.1,
        "{lowered_db} {reduction_db}"
    );
    assert!(clicks_db(&limited[0][48_000..], RATE) < -80.0);
}

#[test]
fn the_applied_g_is_reported() {
    let generated = Generated::new(2, 0.2, RATE);
    let reading = |words: &str| {
        let mut player = generated.player(&settings(words));
        play(&mut player, &[noise(9600, 1), noise(9600, 1)], 9600, &[128]);
        player.readings().tail_gain_db
    };
    assert_eq!((reading(""), reading("gain_mode=constant gain_g=-5")), (None, Some(-5.0)));
    for words in ["gain_mode=adaptive", "tail=fdn"] {
        assert!((reading(words).unwrap() + 3.0).abs() < 0.2, "{words}");
    }
}
