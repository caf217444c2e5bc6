//! Large scenes and masters, shared out among threads.

use std::sync::Arc;

use auricle_dsp::internal::{Routing, build};
use auricle_dsp::master::{Block, Master, Part, PartKind, Position, Shape};
use auricle_dsp::{BinauralIr, Bus, Direction, Motion, OFFLINE_BLOCK, Placement, Player};

use crate::measure::residual_db;
use crate::support::*;

const OBJECTS: usize = 53;

/// Any number of threads gives the same samples, and those are what a host's blocks give.
fn check<'a>(words: &str, routing: impl Fn() -> Routing<'a>) {
    let inputs: Vec<_> = (0..OBJECTS).map(|seed| noise(3 * OFFLINE_BLOCK + 77, seed as u64)).collect();
    let inputs: Vec<&[f32]> = inputs.iter().map(Vec::as_slice).collect();
    let render = |block: usize, threads: usize| -> (BinauralIr, usize) {
        let (mut engine, _) = build(routing(), &settings(words), RATE, block).unwrap();
        engine.use_threads(threads);
        let (mut player, [mut left, mut right]) = (Player::new(engine), [0, 1].map(|_| vec![0.0; inputs[0].len()]));
        player.process(&inputs, &mut left, &mut right);
        ([left, right], player.tail_frames())
    };
    let (alone, in_a_host) = (render(OFFLINE_BLOCK, 1), render(128, 1));
    assert!(alone == render(OFFLINE_BLOCK, 2) && alone == render(OFFLINE_BLOCK, 7));
    assert!(residual_db(&alone.0, &in_a_host.0) < -100.0 && alone.1 == in_a_host.1);
}

#[test]
fn a_scene_is_the_same_on_any_number_of_threads() {
    let room = Generated::new(12, 0.2, RATE).room();
    let motion = |index: usize| {
        let [width, reverb] = [5, 7].map(|every| 0.5 * f32::from(index.is_multiple_of(every)));
        let at = |azimuth| Placement::from_values([azimuth, (index % 40) as f32, width, 0.2, 0.0, reverb]);
        let mut motion = Motion::new(at(37.0 * index as f32));
        motion.push(3.0, at(0.0));
        motion
    };
    let motions: Vec<Motion> = (0..OBJECTS).map(motion).collect();
    check("obj2_gain=-6", || Routing::ObjectsToHeadphones { room: &room, motions: &motions });
    let bus = Bus::counted(12);
    check("obj2_gain=-6", || Routing::ObjectsToLoudspeakers { motions: &motions, bus: &bus });
    check("", || Routing::ObjectsToAmbisonics { motions: &motions, order: 2 });
}

#[test]
fn a_master_is_the_same_on_any_number_of_threads() {
    let room = Generated::new(12, 0.2, RATE).room();
    let part = |track: usize| {
        let block = Block {
            position: Position::Polar(Direction::new(37.0 * track as f32, (track % 40) as f32), 1.0),
            shape: Shape { diffuse: 0.5 * f32::from(track.is_multiple_of(5)), ..Shape::default() },
            ..Block::default()
        };
        Part { track, kind: PartKind::Object, blocks: vec![block] }
    };
    let master = Arc::new(Master { tracks: OBJECTS, parts: (0..OBJECTS).map(part).collect() });
    check("yaw=20", || Routing::MasterToHeadphones { room: &room, master: Arc::clone(&master) });
    let bus = Bus::counted(12);
    check("", || Routing::MasterToLoudspeakers { master: Arc::clone(&master), bus: &bus });
    check("", || Routing::MasterToAmbisonics { master: Arc::clone(&master), order: 2 });
}
