//! Reports to the host, reactivation and removal.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use auricle_dsp::Param;
use auricle_tests::RATE;
use auricle_tests::command::generated_downmix;
use auricle_tests::signal::{noise, peak};
use auricle_tests::state::with_downmix;
use auricle_tests::vst3::{Offer, STEREO, Vst3Track};
use clack_extensions::render::RenderMode::{Offline, Realtime};
use tempfile::TempDir;
use vst3::Steinberg::Vst::RestartFlags_::{kLatencyChanged, kPrefetchableSupportChanged};

use crate::{ANECHOIC, playing};

const DOWNMIX_LATENCY: u32 = 1024;
const NO_RESTART: [i32; 0] = [];

/// An inactive instance in downmix mode, the only one with latency, and the folder of its side file.
fn downmix(offer: Offer) -> (Vst3Track, TempDir) {
    let folder = generated_downmix(8192);
    let mut track = Vst3Track::with_run_loop(STEREO, offer);
    track.set(&[ANECHOIC]);
    let state = with_downmix(&track.save(), &folder.path().join("mix.objects"));
    track.restore(&state);
    (track, folder)
}

/// Automates the mode, and plays until a bounce has taken the new engine.
fn switch(track: &mut Vst3Track, mode: &str) {
    track.automate(Param::MODE, &[(0, Param::MODE.to_normalized(Param::MODE.parse(mode).unwrap()))]);
    track.play(&noise(2, RATE as usize / 2, 1), &[1024]);
}

/// Makes a freeze a failure.
fn in_time(test: impl FnOnce() + Send + 'static) {
    let (running, ended) = mpsc::channel::<()>();
    let thread = thread::spawn(move || {
        let _running = running;
        test();
    });
    assert_eq!(ended.recv_timeout(Duration::from_secs(60)), Err(RecvTimeoutError::Disconnected), "frozen");
    thread.join().unwrap();
}

#[test]
fn a_thousand_automated_instances_are_removed_and_the_survivor_still_reports() {
    let (mut survivor, _folder) = downmix(Offer::ToFactory);
    survivor.start(RATE.into(), Offline);
    assert_eq!(survivor.latency(), DOWNMIX_LATENCY);

    let input = noise(2, 64, 2);
    let points: Vec<_> = (0..64).map(|frame| (frame, frame as f32 / 64.0)).collect();
    for _ in 0..1000 {
        let mut track = playing(STEREO, &[ANECHOIC, ("head_turning", "off"), ("tail", "off")]);
        for param in [Param::OUTPUT_GAIN, Param::LATE_GAIN, Param::LFE_GAIN] {
            track.automate(param, &points);
        }
        track.play(&input, &[64]);
    }

    switch(&mut survivor, "objects");
    assert_eq!(survivor.idle(), [kLatencyChanged]);
    assert_eq!(survivor.latency(), 0);
}

#[test]
fn activation_asks_for_no_restart() {
    let (mut track, _folder) = downmix(Offer::ToFactory);
    for (mode, latency) in [("downmix", DOWNMIX_LATENCY), ("objects", 0), ("downmix", DOWNMIX_LATENCY)] {
        track.set(&[("mode", mode)]);
        track.start(RATE.into(), Realtime);
        assert_eq!(track.latency(), latency);
        track.play(&noise(2, 256, 3), &[256]);
        assert_eq!(track.idle(), NO_RESTART);
        track.stop();
    }
}

#[test]
fn a_host_that_asks_before_activating_is_told_and_can_reactivate_at_once() {
    in_time(|| {
        let (mut track, _folder) = downmix(Offer::Nowhere);
        assert_eq!(track.latency(), 0);
        track.start(RATE.into(), Realtime);
        assert_eq!(track.idle(), [kLatencyChanged]);
        assert_eq!(track.latency(), DOWNMIX_LATENCY);
        assert!(peak(&track.play(&noise(2, 4096, 4), &[512])) > 0.0);
    });
}

#[test]
fn each_change_of_latency_is_reported_once_on_the_main_thread() {
    for offer in [Offer::ToFactory, Offer::ToComponent, Offer::Nowhere] {
        in_time(move || {
            let (mut track, _folder) = downmix(offer);
            let state = track.save();
            track.start(RATE.into(), Offline);
            assert_eq!(track.latency(), DOWNMIX_LATENCY);

            switch(&mut track, "objects");
            if offer == Offer::Nowhere {
                // With no run loop, the report has to wait for a call on the main thread.
                track.show(Param::BYPASS, 0.0);
            }
            assert_eq!(track.idle(), [kLatencyChanged], "{offer:?}");
            assert_eq!(track.idle(), NO_RESTART, "{offer:?}");
            assert_eq!(track.latency(), 0);

            track.restore(&state);
            assert_eq!(track.idle(), [kLatencyChanged], "{offer:?}");
            assert_eq!(track.latency(), DOWNMIX_LATENCY);
        });
    }
}

#[test]
fn a_tracked_head_is_not_rendered_ahead() {
    // An instance that was never active opens no port.
    let mut track = Vst3Track::new(STEREO);
    assert!(track.is_prefetchable());
    for (tracker, is_prefetchable) in [("adm_osc", false), ("off", true)] {
        track.set(&[("tracker", tracker)]);
        assert_eq!(track.idle(), [kPrefetchableSupportChanged]);
        assert_eq!(track.is_prefetchable(), is_prefetchable);
    }
}
