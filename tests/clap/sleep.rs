//! When the plugin lets a host stop calling it.

use crate::{DRY, assert_same, playing};
use auricle_tests::RATE;
use auricle_tests::host::{MAX_BLOCK, Track};
use auricle_tests::signal::{Audio, noise, peak};
use clack_extensions::render::RenderMode;
use std::net::UdpSocket;
use std::time::{Duration, Instant};

fn silence(frames: usize) -> Audio {
    vec![vec![0.0; frames]; 2]
}

/// Plays silence until the plugin sleeps, and returns how many frames that took.
fn lull(track: &mut Track) -> usize {
    let deadline = Instant::now() + Duration::from_secs(60);
    let mut frames = 0;
    loop {
        track.play(&silence(MAX_BLOCK), &[MAX_BLOCK]);
        frames += MAX_BLOCK;
        if track.is_asleep {
            return frames;
        }
        assert!(Instant::now() < deadline, "the plugin never sleeps");
    }
}

#[test]
fn it_sleeps_once_the_tail_has_ended_and_signal_wakes_it() {
    let mut track = playing(2, &[("room", "hall")]);
    let input = noise(2, 6000, 1);
    let first = track.play(&input, &[256]);
    assert!(!track.is_asleep);
    let frames = lull(&mut track);
    assert!((track.tail()..track.tail() + 2 * RATE as usize).contains(&frames), "asleep after {frames} frames");
    assert!(peak(&track.play(&silence(6000), &[256])) < 1e-9);

    // Hosts stop and start processing around a sleep, which resets the plugin.
    track.reset();
    assert_same(&track.play(&input, &[256]), &first, "after waking");
    assert!(!track.is_asleep);
}

#[test]
fn a_change_during_sleep_has_its_engine_before_the_next_sound() {
    let changed = [DRY[0], ("layout", "mono"), ("output_gain", "-9")];
    let input = noise(2, 6000, 2);
    let mut track = playing(2, &DRY);
    track.play(&input, &[256]);
    lull(&mut track);
    track.set(&changed);
    track.flush();
    assert_eq!(track.take_calls().wakes, 1);
    lull(&mut track);
    assert_same(&track.play(&input, &[256]), &playing(2, &changed).play(&input, &[256]), "after the change");

    lull(&mut track);
    let state = track.save();
    track.restore(&state);
    assert_eq!(track.take_calls().wakes, 1);
}

#[test]
fn a_tracked_head_and_a_bounce_keep_it_awake() {
    let port = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port().to_string();
    let tracked = playing(2, &[DRY[0], ("tracker_port", &port), ("tracker", "iem")]);
    let mut bouncing = Track::new(2);
    bouncing.set(&DRY);
    bouncing.start(RATE, RenderMode::Offline);
    let frames = 2 * lull(&mut playing(2, &DRY));
    for mut track in [tracked, bouncing] {
        track.play(&silence(frames), &[MAX_BLOCK]);
        assert!(!track.is_asleep);
    }
}
