//! The built-in rooms with the embedded head, measured through the engine. `--nocapture` prints the figures.

mod common;

use std::f64::consts::TAU;

use auricle_dsp::{
    Analysis, BinauralIr, Bus, Direction, OFFLINE_BLOCK, Player, ResponseSet, Room, Settings, analyse, prepare,
};
use auricle_formats::built_in_room;

const RATE: u32 = 48_000;

const REVERBERANT: [&str; 5] = ["booth", "studio", "living_room", "cinema", "hall"];

type Values<'a> = &'a [(&'a str, &'a str)];

fn settings(values: Values) -> Settings {
    let mut settings = Settings::default();
    values.iter().for_each(|(id, text)| settings.set_text(id, text).unwrap());
    settings
}

/// The first second of what a click on one channel of 7.1 gives, and the warnings.
fn play(room: &Room, channel: usize, values: Values) -> (BinauralIr, Vec<String>) {
    let (engine, report) = prepare(room, &Bus::counted(8), &settings(values), RATE, OFFLINE_BLOCK).unwrap();
    let mut inputs = vec![vec![0.0; RATE as usize]; 8];
    let [mut left, mut right] = [inputs[0].clone(), inputs[0].clone()];
    inputs[channel][0] = 1.0;
    Player::new(engine).process(&inputs.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut left, &mut right);
    ([left, right], report.warnings)
}

fn response(room: &str, channel: usize) -> BinauralIr {
    play(&built_in_room(room).unwrap(), channel, &[]).0
}

fn analysed(room: &str, values: Values) -> Analysis {
    analyse(&built_in_room(room).unwrap(), &Bus::counted(12), &settings(values), RATE).unwrap()
}

/// Two bare microphones, up to 30 samples apart, whose click is followed by `echo` times itself `lag` samples later.
fn microphones(step: usize, lag: usize, echo: f32) -> ResponseSet {
    let grid = (-60..=90).step_by(step).flat_map(|up| (0..360).step_by(step).map(move |round| (round, up)));
    let response = |(round, up): (i32, i32)| {
        let direction = Direction::new(round as f32, up as f32);
        let half = (15.0 * direction.vector()[1]).round() as isize;
        let ears = [-half, half].map(|shift| {
            let (mut ear, at) = (vec![0.0; 200 + lag], 60usize.saturating_add_signed(shift));
            (ear[at], ear[at + lag]) = (1.0, echo);
            ear
        });
        (direction, ears)
    };
    ResponseSet::new(RATE, grid.map(response).collect()).unwrap()
}

/// How many samples sooner the left ear hears the direct sound.
fn left_lead(ears: &BinauralIr) -> isize {
    let [left, right] = ears.each_ref().map(|ear| {
        let peak = ear[..150].iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        ear.iter().position(|sample| sample.abs() > 0.4 * peak).unwrap() as isize
    });
    right - left
}

fn level_db(ears: &BinauralIr, hz: f64) -> f64 {
    10.0 * ears.iter().map(|ear| third_octave_power(ear, hz)).sum::<f64>().log10()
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
fn every_front_pair_is_neutral() {
    for room in REVERBERANT {
        let pair = [response(room, 0), response(room, 1)];
        let level = |third: i32| {
            let hz = 1000.0 * (f64::from(third) / 3.0).exp2();
            10.0 * (pair.iter().flatten().map(|ear| third_octave_power(ear, hz)).sum::<f64>() / 2.0).log10()
        };
        let (low, high) = (-16..=12).map(level).fold((f64::MAX, f64::MIN), |(a, b), db| (a.min(db), b.max(db)));
        println!("{room}, front pair, thirds from 25 Hz to 16 kHz: {low:.1} to {high:.1} dB");
        assert!(low > -2.5 && high < 2.5, "{room}");
    }
}

#[test]
fn the_studio_and_free_field_are_balanced_and_keep_sides() {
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

#[test]
fn decay_times_are_eyring_s() {
    // The mean absorption of each room's surfaces at 500 Hz.
    let boxes = [
        ([3.1, 2.5, 2.3], 0.424),
        ([6.9, 5.3, 3.3], 0.35),
        ([6.2, 4.6, 2.6], 0.216),
        ([20.0, 14.0, 8.0], 0.444),
        ([36.0, 22.0, 15.0f32], 0.278f32),
    ];
    for (room, (size, absorption)) in REVERBERANT.into_iter().zip(boxes) {
        for factor in [1.0, 2.0] {
            let [x, y, z] = size.map(|length| length * factor);
            let (volume, surface) = (x * y * z, 2.0 * (x * y + y * z + z * x));
            let eyring = 0.161 * volume / (0.0024 * volume - surface * (1.0 - absorption).ln());
            let Analysis { report, octaves, .. } = analysed(room, &[("room_size", &factor.to_string())]);
            let figures: Vec<_> =
                octaves.iter().map(|octave| [octave.t60, octave.dlr_db].map(Option::unwrap)).collect();
            println!(
                "{room} x {factor}: Eyring {eyring:.2} s, split {:.0} ms, T60 and DLR {figures:.2?}",
                report.idd_ms
            );
            assert!((octaves[2].t60.unwrap() / eyring - 1.0).abs() < 0.1, "{room}");
            assert!(report.warnings.is_empty());
        }
    }
}

#[test]
fn twice_the_distance_has_four_times_the_tail() {
    // So near, the first 10 ms hold the direct sound alone.
    let dlr = |metres| analysed("hall", &[("speaker_distance", metres), ("idd", "10")]).octaves[4].dlr_db.unwrap();
    let step = dlr("1") - dlr("2");
    assert!((step - 6.02).abs() < 0.5, "{step} dB");
}

#[test]
fn the_first_reflection_comes_when_the_size_says() {
    let room = Room::built_in("hall", microphones(15, 1, 0.0)).unwrap();
    for factor in [0.5, 1.0, 1.5f32] {
        let [ear, _] = play(&room, 2, &[("room_size", &factor.to_string()), ("tail", "exact")]).0;
        let peak =
            |range: std::ops::Range<usize>| range.max_by(|&a, &b| ear[a].abs().total_cmp(&ear[b].abs())).unwrap();
        let direct = peak(0..100);
        // Off the floor, 3.2 m below a speaker that is 8 m away.
        let expected = factor * (8f32.hypot(6.4) - 8.0) / 343.0 * RATE as f32;
        let found = peak(direct + 50..direct + 600) - direct;
        assert!((found as f32 - expected).abs() <= 1.0, "{found} samples for {expected}");
    }
}

#[test]
fn speakers_stay_inside_the_room() {
    let booth = built_in_room("booth").unwrap();
    let [(far, warnings), (farther, _)] = ["5", "25"].map(|metres| play(&booth, 2, &[("speaker_distance", metres)]));
    assert!(far == farther && warnings[0].contains("at 1.33 m"), "{warnings:?}");
    assert!(play(&booth, 2, &[("speaker_distance", "0.7")]).1.is_empty());
    for room in REVERBERANT {
        for metres in ["0.5", "25"] {
            let ears = play(&built_in_room(room).unwrap(), 0, &[("room_size", "0.5"), ("speaker_distance", metres)]).0;
            assert!(level_db(&ears, 2000.0).abs() < 3.0, "{room} at {metres} m");
        }
    }
}

#[test]
fn a_head_s_time_difference_is_heard_in_every_room_and_can_be_turned() {
    for name in Room::built_in_names() {
        let room = Room::built_in(name, microphones(15, 1, 0.0)).unwrap();
        let (ears, warnings) = play(&room, 6, &[]);
        assert_eq!((left_lead(&ears), warnings), (30, vec![]), "{name}");
    }
    let (own, embedded) = (Room::built_in("booth", microphones(15, 1, 0.0)).unwrap(), built_in_room("booth").unwrap());
    for switch in ["swap_ears", "mirror"] {
        let (ears, warnings) = play(&own, 6, &[(switch, "on")]);
        assert!(left_lead(&ears) == -30 && warnings[0].contains("swapped"), "{switch}");
        assert!(play(&embedded, 6, &[(switch, "on")]) == play(&embedded, 6, &[]));
    }
}

#[test]
fn a_head_keeps_its_colour_unless_it_is_equalised() {
    let dull = || microphones(15, 1, 0.7);
    let filter_db = |hz: f64| 10.0 * (1.49 + 1.4 * (TAU * hz / f64::from(RATE)).cos()).log10();
    for room in [Room::built_in("studio", dull()).unwrap(), Room::measured(dull())] {
        for (switch, expected) in [("off", filter_db(12_000.0) - filter_db(2000.0)), ("on", 0.0)] {
            let ears = play(&room, 0, &[("head_eq", switch)]).0;
            let tilt = level_db(&ears, 12_000.0) - level_db(&ears, 2000.0);
            assert!((tilt - expected).abs() < 0.7, "{switch}: {tilt} dB for {expected}");
        }
    }
}

#[test]
fn unfit_heads_are_named() {
    let warnings = |head| play(&Room::built_in("booth", head).unwrap(), 0, &[]).1.join("\n");
    assert!(warnings(microphones(30, 1500, 0.3)).contains("reverberant"));
    assert!(warnings(microphones(120, 1, 0.0)).contains("too few directions"));
    let room = Room::measured(microphones(30, 1500, 0.3));
    let (ears, warnings) = play(&room, 0, &[("head_eq", "on")]);
    assert!(ears == play(&room, 0, &[]).0 && warnings[0].contains("head_eq"));
}

#[test]
#[ignore = "needs AURICLE_TEST_DATA"]
fn public_heads_work_in_every_room() {
    let data = common::data();
    let paths = std::fs::read_dir(data.join("heads")).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "sofa")) {
        if path.ends_with("AmbiHOA3_magLS.sofa") {
            common::assert_refused(&path, &["Ambisonic decoder"]);
            continue;
        }
        let head = common::load(&path);
        for (name, switch) in Room::built_in_names().flat_map(|name| [(name, "off"), (name, "on")]) {
            let (ears, warnings) = play(&Room::built_in(name, head.clone()).unwrap(), 6, &[("head_eq", switch)]);
            let [left, right] = ears.each_ref().map(|ear| energy(&ear[..200]));
            assert!(
                left > 2.0 * right && (0.2..5.0).contains(&(energy(&ears[0]) + energy(&ears[1]))),
                "{path:?} {name}"
            );
            assert!(warnings.is_empty(), "{path:?} {name}: {warnings:?}");
        }
    }
}
