//! How points within a block are taken, from one to one on every sample.

use auricle_dsp::{Kind, Param};
use auricle_tests::RATE;
use auricle_tests::signal::{SAME_DB, append, noise, residual_db};
use auricle_tests::state::decode;
use clack_extensions::render::RenderMode::Offline;

use crate::cpu;
use crate::hosts::{BLOCK, CONTROL_PERIOD, FORMATS, Format, Lane, Session};
use crate::stage::{Room, Stage};

const FRAMES: usize = 8 * BLOCK;

fn anechoic(format: Format) -> Session {
    Session::open(format, 2, br#"{"version": 1, "params": {"room": "anechoic"}}"#, Offline)
}

#[test]
fn a_point_on_every_sample_plays_as_one_in_each_control_period() {
    let _alone = cpu::alone();
    let input = noise(2, FRAMES, 1);
    for format in FORMATS {
        let [dense, thinned, coarse] = [1, CONTROL_PERIOD, 2 * CONTROL_PERIOD].map(|step| {
            let lane = Lane::through(Param::OUTPUT_GAIN, &[(0, 0.0), (FRAMES, -40.0)], (0..FRAMES).step_by(step));
            anechoic(format).play(&input, &[lane])
        });
        assert!(dense == thinned && dense != coarse, "{format:?}");
    }
}

#[test]
fn a_lone_point_starts_at_its_sample() {
    let _alone = cpu::alone();
    let input = noise(2, FRAMES, 2);
    for format in FORMATS {
        for frame in [BLOCK + 1, BLOCK + 301, 2 * BLOCK - 1] {
            let point_at = |frame| [Lane { param: Param::OUTPUT_GAIN, points: vec![(frame, 1.0)] }];
            let mut session = anechoic(format);
            let mut between_calls = session.play_until(frame, &input, &[]);
            append(&mut between_calls, &session.play(&input, &point_at(frame)));
            let [on_time, early] =
                [frame, frame - 1].map(|at| residual_db(&anechoic(format).play(&input, &point_at(at)), &between_calls));
            assert!(on_time < SAME_DB && early > SAME_DB, "{format:?}, frame {frame}: {on_time} and {early} dB");
        }
    }
}

/// The allocation trap judges this as well.
#[test]
fn the_last_values_count_when_every_number_has_a_point_on_every_sample() {
    let _alone = cpu::alone();
    let mut random = fastrand::Rng::with_seed(3);
    let numbers = Param::all().filter(|param| matches!(param.kind(), Kind::Number { .. }));
    let lane = |param| Lane { param, points: (0..BLOCK).map(|frame| (frame, random.f32())).collect() };
    let lanes: Vec<Lane> = numbers.map(lane).collect();
    for format in FORMATS {
        let mut session = anechoic(format);
        session.play(&noise(2, BLOCK, 3), &lanes);
        let state = decode(&session.host.save());
        for Lane { param, points } in &lanes {
            let last = param.format(param.from_normalized(points[BLOCK - 1].1));
            assert_eq!(state["params"][param.id()], last, "{format:?}: {}", param.id());
        }
    }
}

#[test]
fn the_timeline_runs_on_through_a_block_that_is_cut() {
    let _alone = cpu::alone();
    let room = Room::hall();
    let frames = 8 * FRAMES;
    let stage = Stage::new(&room, noise(2, frames, 4), &[("mode", "downmix"), ("room", "anechoic")]);
    let unheard = Lane::through(Param::LFE_GAIN, &[(0, 0.0), (frames, 10.0)], (0..frames).step_by(97));
    for format in FORMATS {
        let [cut, whole] =
            [vec![unheard.clone()], vec![]].map(|lanes| stage.open(format, Offline, &[]).play(&stage.input, &lanes));
        assert!(residual_db(&cut, &whole) < SAME_DB, "{format:?}");
    }
}

/// Prints the CPU time of 2.7 ms in 7.1.4, with this test's own share in it.
#[test]
fn dense_points_move_the_head() {
    let _alone = cpu::alone();
    let frames = RATE as usize;
    let input = noise(12, frames, 5);
    for format in FORMATS {
        let [still, turned] = [0, frames].map(|points| {
            let lane = Lane::through(Param::YAW, &[(0, 0.0), (frames, 90.0)], 0..points);
            let mut session = Session::open(format, 12, br#"{"version": 1, "params": {}}"#, Offline);
            let before = cpu::process_seconds();
            let ears = session.play(&input, &[lane]);
            let milliseconds = 1e3 * (cpu::process_seconds() - before) / (frames / CONTROL_PERIOD) as f64;
            println!("{format:?}, {points} points a second: {milliseconds:.2} ms");
            ears
        });
        assert!(residual_db(&turned, &still) > -10.0, "{format:?}");
    }
}
