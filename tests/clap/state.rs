//! Saving, restoring, bouncing and removing.

use crate::{BUSES, assert_same, filling, playing};
use auricle_dsp::Param;
use auricle_tests::RATE;
use auricle_tests::command::{generated_room, render};
use auricle_tests::host::Track;
use auricle_tests::signal::noise;
use auricle_tests::state::{decode, with_room};
use clack_extensions::render::RenderMode::{Offline, Realtime};

#[test]
fn every_parameter_survives_a_round_trip() {
    for (width, layout) in BUSES {
        let mut random = fastrand::Rng::with_seed(width as u64);
        let (mut saved, mut restored) = (Track::new(width), Track::new(width));
        for param in Param::all() {
            saved.set(&[(param.id(), &param.format(param.from_normalized(random.f32())))]);
        }
        assert_ne!(decode(&saved.save()), decode(&restored.save()));
        restored.restore(&saved.save());
        for param in Param::all() {
            assert_eq!(restored.shown(param), saved.shown(param), "{layout}: {}", param.id());
        }
        assert_eq!(decode(&restored.save()), decode(&saved.save()), "{layout}");
    }
}

#[test]
fn a_bounce_straight_after_restoring_equals_playback() {
    let room = generated_room(0.3, 3);
    for (width, layout) in BUSES {
        let values = [filling(layout), vec![("idd", "30"), ("late_gain", "-4.5"), ("ch1_gain", "3")]].concat();
        let input = noise(width, 12_000, 6);
        let mut original = Track::new(width);
        original.set(&values);
        let state = with_room(&original.save(), room.path());
        original.restore(&state);
        original.start(RATE, Realtime);
        let playback = original.play(&input, &[128]);
        assert_same(&playback, &render(&input, RATE, Some(room.path()), &values), layout);

        // Hosts restore before or after they activate.
        let state = original.save();
        let mut track = Track::new(width);
        track.restore(&state);
        track.start(RATE, Offline);
        assert_same(&track.play(&input, &[1024]), &playback, &format!("{layout}, restored while inactive"));

        let mut track = Track::new(width);
        track.start(RATE, Offline);
        track.restore(&state);
        assert_same(&track.play(&input, &[1024]), &playback, &format!("{layout}, restored while active"));
    }
}

#[test]
fn a_bounce_with_a_room_change_is_repeatable() {
    let input = noise(8, 12_000, 7);
    let bounce = || {
        let mut track = Track::new(8);
        track.start(RATE, Offline);
        track.play(&input, &[512]);
        track.automate(Param::ROOM, "anechoic", 100);
        track.play(&input, &[512])
    };
    assert_same(&bounce(), &bounce(), "two bounces");
}

#[test]
fn instances_can_be_removed_while_they_load() {
    let room = generated_room(2.0, 4);
    let mut survivor = playing(2, &[]);
    for (width, _) in BUSES {
        let mut idle = Track::new(width);
        let state = with_room(&idle.save(), room.path());
        idle.restore(&state);
        drop(idle);

        let mut active = playing(width, &[]);
        active.restore(&state);
        active.play(&noise(width, 64, 8), &[64]);
        drop(active);
    }
    // The others must not have taken its worker with them.
    let input = noise(2, 6000, 9);
    survivor.stop();
    survivor.set(&[("room", "anechoic")]);
    survivor.start(RATE, Realtime);
    assert_same(&survivor.play(&input, &[128]), &render(&input, RATE, None, &[("room", "anechoic")]), "survivor");
}
