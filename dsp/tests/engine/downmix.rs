//! Work that a downmix does ahead changes the cost of a block, and never the sound.

use std::sync::Arc;

use auricle_dsp::downmix::{PackedObject, Packer};
use auricle_dsp::internal::{Routing, build};
use auricle_dsp::{HeadTrack, Motion, Placement, Player, Room};

use crate::measure::*;
use crate::support::*;
use crate::turning::head;

const LENGTH: usize = 30_720;

fn packed() -> (Player, Vec<Vec<f32>>) {
    let motions =
        [40.0, -20.0, 110.0].map(|azimuth| Motion::new(Placement::from_values([azimuth, 0.0, 0.0, 0.2, 0.0, 0.0])));
    let stems = [1, 2, 3].map(|seed| noise(LENGTH, seed));
    let gains = motions.each_ref().map(Packer::stereo_gains);
    let object = |(motion, gains): (Motion, _)| PackedObject::new(String::new(), motion, gains).unwrap();
    let mut packer = Packer::new(motions.into_iter().zip(gains).map(object).collect(), 2, RATE).unwrap();
    packer.add(&stems.each_ref().map(Vec::as_slice));
    let side =
        |side: usize| (0..LENGTH).map(|at| (0..3).map(|stem| gains[stem][side] * stems[stem][at]).sum()).collect();
    let room = Room::built_in("anechoic", head()).unwrap();
    let routing = Routing::DownmixToHeadphones { room: &room, info: Arc::new(packer.finish()), motions: &[] };
    (Player::new(build(routing, &settings(""), RATE, 128).unwrap().0), vec![side(0), side(1)])
}

#[test]
fn the_size_of_calls_changes_nothing_while_the_head_and_a_control_move() {
    let (mut player, mix) = packed();
    let mut track = HeadTrack::default();
    [(0.1, 0.0), (0.3, 70.0), (0.4, 70.0), (0.5, 20.0)]
        .into_iter()
        .for_each(|(at, yaw)| track.push(at, [yaw, 0.0, 0.0]));
    player.follow(track);
    let steps: Vec<_> = (0..LENGTH / 3072).map(|step| settings(&format!("obj1_gain=-{step}"))).collect();
    let mut render = |call: usize| {
        player.set(&steps[0]);
        player.reset();
        play_with(&mut player, &mix, LENGTH, &[call], |player, frame| player.set(&steps[frame / 3072]))
    };
    let expected = render(3072);
    for call in [1, 96, 512] {
        let residual = residual_db(&render(call), &expected);
        assert!(residual < -100.0, "{call}: {residual} dB");
    }
}

#[test]
fn a_control_and_the_head_have_taken_over_after_a_tenth_of_a_second() {
    let (mut player, mix) = packed();
    for words in ["yaw=50", "obj2_azimuth=90"] {
        let wanted = settings(words);
        player.set(&wanted);
        player.reset();
        let from_the_start = play(&mut player, &mix, LENGTH, &[128]);
        player.set(&settings(""));
        player.reset();
        let changed = play_with(&mut player, &mix, LENGTH, &[128], |player, frame| {
            if frame == 10_240 {
                player.set(&wanted);
            }
        });
        let residual = |range: std::ops::Range<usize>| {
            let [changed, reference] =
                [&changed, &from_the_start].map(|ears| ears.each_ref().map(|ear| ear[range.clone()].to_vec()));
            residual_db(&changed, &reference)
        };
        assert!(residual(0..10_240) > -20.0 && residual(10_240 + 4800..LENGTH) < -60.0, "{words}");
    }
}
