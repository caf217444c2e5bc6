//! Changes during playback: each must arrive at the command's sound, and without a click.

use crate::{BUSES, assert_same, filling, playing};
use auricle_dsp::Param;
use auricle_tests::command::{generated_room, render};
use auricle_tests::host::{MAX_BLOCK, Track};
use auricle_tests::signal::{Audio, CLICK, PERIOD, append, excerpt, noise, residual_db, roughness, tones};
use auricle_tests::state::with_room;
use auricle_tests::{RATE, Values};
use std::path::Path;
use std::time::{Duration, Instant};

/// Longer than any room here rings.
const SETTLING_PERIODS: usize = 15;
const SETTLED_DB: f64 = -80.0;
/// Only keeps a fault from hanging the run.
const PATIENCE: Duration = Duration::from_secs(60);

/// A track that plays tones without a break.
struct Playback<'a> {
    track: Track,
    values: Vec<(&'a str, &'a str)>,
    tones: Audio,
    last_period: Audio,
}

impl<'a> Playback<'a> {
    fn new(width: usize, layout: &'a str) -> Self {
        let (values, tones) = (filling(layout), tones(width, SETTLING_PERIODS + 1));
        let mut track = playing(width, &values);
        let last_period = excerpt(&track.play(&tones, &[128]), SETTLING_PERIODS * PERIOD, PERIOD);
        Self { track, values, tones, last_period }
    }

    fn set(&mut self, changes: &Values<'a>) {
        self.track.set(changes);
        self.values.retain(|(id, _)| changes.iter().all(|(changed, _)| changed != id));
        self.values.extend(changes);
        self.expect_smooth_arrival(None);
    }

    fn load(&mut self, room: &Path) {
        let state = with_room(&self.track.save(), room);
        self.track.restore(&state);
        self.values.retain(|(id, _)| *id != "room");
        self.expect_smooth_arrival(Some(room));
    }

    fn expect_smooth_arrival(&mut self, room: Option<&Path>) {
        let what = format!("{:?}, room file {room:?}", self.values);
        let settled = |audio: &Audio| excerpt(audio, SETTLING_PERIODS * PERIOD, PERIOD);
        let goal = settled(&render(&self.tones, RATE, room, &self.values));
        assert!(residual_db(&self.last_period, &goal) > SETTLED_DB + 10.0, "{what}: nothing to change");

        let (input, deadline) = (settled(&self.tones), Instant::now() + PATIENCE);
        let mut heard = self.last_period.clone();
        while residual_db(&self.last_period, &goal) > SETTLED_DB {
            assert!(Instant::now() < deadline, "{what}: still {:.1} dB off", residual_db(&self.last_period, &goal));
            // Leaves the processor to the worker.
            std::thread::sleep(Duration::from_millis(2));
            self.last_period = self.track.play(&input, &[128]);
            append(&mut heard, &self.last_period);
        }
        assert!(roughness(&heard) < CLICK, "{what}: a click of {}", roughness(&heard));
    }
}

#[test]
fn levels_glide() {
    for (width, layout) in BUSES {
        let mut playback = Playback::new(width, layout);
        playback.set(&[("output_gain", "-12")]);
        playback.set(&[("late_gain", "6"), ("lfe_gain", "-10")]);
        playback.set(&[("ch1_gain", "9")]);
        playback.set(&[("bypass", "on")]);
        playback.set(&[("bypass", "off")]);
        if width > 1 {
            playback.set(&[("ch1_mute", "on")]);
            playback.set(&[("ch1_mute", "off"), ("ch1_solo", "on")]);
        }
    }
}

#[test]
fn rooms_swap() {
    let rooms = [generated_room(0.3, 1), generated_room(0.6, 2)];
    for (width, layout) in BUSES {
        let mut playback = Playback::new(width, layout);
        playback.set(&[("room", "anechoic")]);
        playback.load(rooms[0].path());
        playback.load(rooms[1].path());
        playback.set(&[("room", "studio")]);
    }
}

#[test]
fn settings_that_need_a_new_engine_cross_fade() {
    let mut playback = Playback::new(8, "7.1");
    for change in [
        ("idd", "15"),
        ("decay_scale", "0.5"),
        ("gain_mode", "constant"),
        ("gain_g", "3"),
        ("tail", "exact"),
        ("ch1_azimuth", "-70"),
        ("normalize", "off"),
        ("order", "film"),
        ("layout", "5.1.2"),
    ] {
        playback.set(&[change]);
    }
}

/// Here the allocation trap is the main judge.
#[test]
fn a_storm_of_automation_leaves_no_trace() {
    for (width, layout) in BUSES {
        let mut random = fastrand::Rng::with_seed(width as u64);
        let mut track = playing(width, &filling(layout));
        let (state, input) = (track.save(), noise(width, 6000, 5));
        let before = track.play(&input, &[128]);

        // The tracker stays off, as it would open ports at random. Objects may be sent to loudspeakers.
        let mut params: Vec<Param> = Param::all().filter(|&param| param != Param::TRACKER).collect();
        track.heard = width.max(2);
        random.shuffle(&mut params);
        for (index, param) in params.into_iter().enumerate() {
            let frames = random.usize(1..=MAX_BLOCK);
            let value = param.from_normalized(random.f32());
            track.automate(param, &param.format(value), random.usize(..frames));
            track.play(&excerpt(&input, 0, frames), &[frames]);
            if index % 40 == 39 {
                track.reset();
            }
        }
        track.heard = 2;
        track.stop();
        track.restore(&state);
        track.start(RATE, clack_extensions::render::RenderMode::Realtime);
        assert_same(&track.play(&input, &[128]), &before, layout);
    }
}
