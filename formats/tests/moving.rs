//! Objects on headphones, in the built-in rooms and in measured ones, against speakers that stand still.

mod common;
#[allow(dead_code, reason = "the engine's tests use the rest")]
#[path = "../../dsp/tests/engine/measure.rs"]
mod measure;

use std::path::Path;

use auricle_dsp::{Bus, Direction, Ears, Motion, Placement, Player, Room, Settings, prepare, prepare_scene};
use auricle_formats::{default_head, load_room};
use measure::*;

const RATE: u32 = 48_000;

fn settings(words: &str) -> Settings {
    let mut settings = Settings::default();
    words
        .split_whitespace()
        .map(|word| word.split_once('=').unwrap())
        .for_each(|(id, value)| settings.set_text(id, value).unwrap());
    settings
}

fn room(name: impl AsRef<Path>) -> Room {
    load_room(name.as_ref()).unwrap().room
}

fn object(room: &Room, motion: Motion, words: &str) -> Player {
    Player::new(prepare_scene(room, &[motion], &Bus::counted(2), &settings(words), RATE, 128).unwrap().0)
}

fn play(player: &mut Player, input: &[f32], calls: &[usize]) -> Ears {
    let ([mut left, mut right], mut start, mut calls) =
        ([0, 1].map(|_| vec![0.0; input.len()]), 0, calls.iter().cycle());
    player.reset();
    while start < input.len() {
        let end = input.len().min(start + calls.next().unwrap());
        player.process(&[&input[start..end]], &mut left[start..end], &mut right[start..end]);
        start = end;
    }
    [left, right]
}

fn respond(player: &mut Player, words: &str) -> Ears {
    player.set(&settings(words));
    let mut click = vec![0.0; player.tail_frames().max(4800)];
    click[0] = 1.0;
    play(player, &click, &[512])
}

fn tone() -> Vec<f32> {
    (0..2 * RATE)
        .map(|at| 0.2 * (std::f64::consts::TAU * 440.0 * f64::from(at) / f64::from(RATE)).sin() as f32)
        .collect()
}

/// How much later the right ear hears the band below 1.5 kHz, in microseconds, and how much quieter all up to 16 kHz.
fn cues(ears: &Ears) -> (f64, f64) {
    let [left, right] = ears.each_ref().map(|ear| spectrum(&ear[..ear.len().min(4800)], 4800));
    let likeness = |lag: i32| -> f64 {
        let turn = |bin: usize| {
            realfft::num_complex::Complex64::cis(-std::f64::consts::TAU * 10.0 * bin as f64 * 1e-6 * f64::from(lag))
        };
        (20..150).map(|bin| (left[bin] * right[bin].conj() * turn(bin)).re).sum()
    };
    let lag = (-900..=900).max_by(|&a, &b| likeness(a).total_cmp(&likeness(b))).unwrap();
    let [left, right] = [left, right].map(|ear| ear[..1600].iter().map(|bin| bin.norm_sqr()).sum::<f64>());
    (lag.into(), db(left / right))
}

fn one_ear(ears: &Ears, ear: usize) -> [f64; 7] {
    levels(&[[ears[ear].clone(), ears[ear].clone()]], RATE)
}

#[test]
fn an_object_has_the_heads_own_response_in_any_of_its_directions() {
    let (anechoic, mut random) = (room("anechoic"), fastrand::Rng::with_seed(1));
    let mut player = object(&anechoic, Motion::default(), "");
    for _ in 0..12 {
        let Direction { azimuth, elevation } = default_head().directions()[random.usize(..710)];
        let speaker = settings(&format!("ch1_azimuth={azimuth} ch1_elevation={elevation}"));
        let wanted =
            respond(&mut Player::new(prepare(&anechoic, &Bus::counted(1), &speaker, RATE, 128).unwrap().0), "");
        let found = respond(&mut player, &format!("obj1_azimuth={azimuth} obj1_elevation={elevation}"));
        (0..2).for_each(|ear| {
            assert_within(
                &format!("{azimuth}/{elevation}"),
                one_ear(&found, ear),
                one_ear(&wanted, ear),
                (0.7, 250.0, 0.4),
            )
        });
        assert!((cues(&found).0 - cues(&wanted).0).abs() <= 10.0, "{azimuth}/{elevation}");
    }
}

#[test]
fn an_object_at_a_speaker_of_the_bed_is_that_speaker_and_between_them_as_loud() {
    let studio = room("studio");
    let speakers = prepare(&studio, &Bus::counted(24), &settings("tail=exact"), RATE, 128).unwrap().0;
    let (wanted, mut player) =
        (respond(&mut Player::new(speakers), ""), object(&studio, Motion::default(), "tail=exact"));
    let found = respond(&mut player, "obj1_azimuth=60");
    (0..2)
        .for_each(|ear| assert_within("at 60 degrees", one_ear(&found, ear), one_ear(&wanted, ear), (0.05, 0.0, 0.05)));
    let [near, between, far] =
        [0, 15, 30].map(|azimuth| levels(&[respond(&mut player, &format!("obj1_azimuth={azimuth}"))], RATE));
    assert_within(
        "at 15 degrees",
        between,
        std::array::from_fn(|octave| (near[octave] + far[octave]) / 2.0),
        (2.0, 500.0, 1.0),
    );
}

#[test]
fn a_far_object_keeps_its_tail_and_loses_its_direct_sound() {
    let mut player = object(&room("studio"), Motion::default(), "");
    let [near, far] = ["", "obj1_depth=1"].map(|words| respond(&mut player, words));
    let change = |range: std::ops::Range<usize>| {
        let [near, far] =
            [&near, &far].map(|ears| levels(&[ears.each_ref().map(|ear| ear[range.clone()].to_vec())], RATE)[3]);
        far - near
    };
    assert!(
        (change(0..1200) + 12.0).abs() < 0.5 && change(6000..12_000).abs() < 0.5,
        "{} {}",
        change(0..1200),
        change(6000..12_000)
    );
}

#[test]
fn a_circling_tone_stays_pure_and_moves_alike_in_any_blocks() {
    let mut rooms = vec![room("anechoic"), room("studio")];
    rooms.extend(common::data().map(|data| room(data.join("rooms/bbc"))));
    for (index, room) in rooms.iter().enumerate() {
        let mut motion = Motion::default();
        motion.push(1.0, Placement::from_values([360.0, 0.0, 0.0, 0.2, 0.0, 0.0]));
        motion.push(2.0, Placement::from_values([720.0, -70.0, 0.6, 0.5, 0.0, 0.3]));
        let mut player = object(room, motion, "");
        let ears = play(&mut player, &tone(), &[128]);
        assert!(ears.iter().all(|ear| clicks_db(ear, RATE) < -70.0), "room {index}: {}", clicks_db(&ears[0], RATE));
        assert!(residual_db(&play(&mut player, &tone(), &[735, 1, 4097, 31]), &ears) < -100.0, "room {index}");
    }
}
