//! One engine taking over from another while sound plays.

use auricle_dsp::{BinauralIr, Engine, Player};

use crate::measure::*;
use crate::support::*;

/// Offers the engines, last first, one every `period` frames. Returns the sound and how many retired.
#[expect(clippy::vec_box, reason = "the player takes boxes, and making one would allocate")]
fn play_swapping(
    player: &mut Player,
    mut engines: Vec<Box<Engine>>,
    period: usize,
    inputs: &[Vec<f32>],
) -> (BinauralIr, usize) {
    let (count, mut retired) = (engines.len(), Vec::with_capacity(engines.len()));
    let ears = play_with(player, inputs, inputs[0].len(), &[100], |player, frame| {
        retired.extend(player.retire());
        if frame >= (count - engines.len() + 1) * period {
            engines.pop().map(|engine| player.swap(engine).map_err(|engine| engines.push(engine)));
        }
    });
    (ears, retired.len())
}

#[test]
fn an_identical_engine_changes_nothing() {
    let generated = Generated::new(6, 0.3, RATE);
    let inputs: Vec<_> = (0..6).map(|seed| noise(48_000, seed)).collect();
    for words in ["tail=shared", "tail=exact", "bypass=on ch1_gain=-3"] {
        let steady = play(&mut generated.player(&settings(words)), &inputs, 48_000, &[100]);
        let twin = vec![generated.engine(&settings(words), 128)];
        let (swapped, retired) = play_swapping(&mut generated.player(&settings(words)), twin, 10_100, &inputs);
        assert!(residual_db(&swapped, &steady) < -110.0, "{words}: {}", residual_db(&swapped, &steady));
        assert_eq!(retired, 1);
    }
}

#[test]
fn rapid_swaps_do_not_click_and_end_as_a_fresh_engine() {
    let rooms = [Generated::new(6, 0.2, RATE), Generated::new(6, 0.5, RATE)];
    let inputs = vec![tone(440.0, 120_000, RATE); 6];
    let variants = ["", "tail=exact", "idd=10", "layout=stereo", "ch1_azimuth=90", "tail=off"];
    let engines =
        variants.iter().zip(rooms.iter().cycle()).map(|(words, room)| room.engine(&settings(words), 128)).collect();
    let mut player = rooms[1].player(&settings(""));
    let (heard, retired) = play_swapping(&mut player, engines, 8000, &inputs);
    assert_eq!(retired, variants.len());
    assert!(clicks_db(&heard[0][8000..], RATE) < -80.0, "{}", clicks_db(&heard[0][8000..], RATE));

    let fresh = play(&mut rooms[0].player(&settings("")), &inputs, 120_000, &[100]);
    let end = |ears: &BinauralIr| ears.each_ref().map(|ear| ear[100_000..].to_vec());
    assert!(residual_db(&end(&heard), &end(&fresh)) < -100.0);
}
