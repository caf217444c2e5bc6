//! A room of 48 kHz under audio of a higher rate, against plain convolution at that rate.

use auricle_dsp::{BinauralIr, Player, prepare};

use crate::measure::*;
use crate::support::*;

fn player(generated: &Generated, words: &str, rate: u32, block: usize) -> Player {
    Player::new(prepare(&generated.room(), &generated.bus, &settings(words), rate, block).unwrap().0)
}

/// The energy of the difference up to 20 kHz, over the reference's.
fn audible_residual_db(ears: &BinauralIr, reference: &BinauralIr, rate: u32) -> f64 {
    let audible = |ears: &BinauralIr| -> f64 {
        ears.iter()
            .flat_map(|ear| spectrum(ear, rate as usize).into_iter().take(20_000))
            .map(|bin| bin.norm_sqr())
            .sum()
    };
    db(audible(&mixed(ears, reference, -1.0)) / audible(reference))
}

#[test]
fn own_tails_sound_as_at_the_full_rate_to_the_sample() {
    // Stereo keeps its own tails, so nothing but the rate differs from `tail=exact`.
    let generated = Generated::new(2, 0.3, RATE);
    for rate in [88_200, 96_000, 192_000] {
        let inputs = [noise(500, 1), noise(500, 2)];
        let [lowered, exact] = ["tail=shared", "tail=exact"].map(|words| {
            let mut player = player(&generated, words, rate, 256);
            let length = 500 + player.tail_frames();
            assert_eq!(player.latency(), 0);
            let heard = play(&mut player, &inputs, length + 2000, &[256]);
            assert!(db(energy(&heard[0][length..]) / energy(&heard[0])) < -100.0);
            heard
        });
        let residual = audible_residual_db(&lowered, &exact, rate);
        assert!((-120.0..-45.0).contains(&residual), "{rate} Hz: {residual} dB");
    }
}

#[test]
fn shared_and_synthetic_tails_keep_their_levels() {
    let generated = Generated::new(12, 0.4, RATE);
    let heard = |words: &str| {
        let mut player = player(&generated, words, 96_000, 256);
        let click = |&(channel, ..): &(usize, _, _)| generated.response(&mut player, &[channel]);
        levels(&generated.speakers.iter().map(click).collect::<Vec<_>>(), 96_000)
    };
    let exact = heard("tail=exact");
    for words in ["tail=shared", "tail=fdn"] {
        assert_within(words, heard(words), exact, (1.0, 500.0, 0.5));
    }
}

#[test]
fn neither_the_size_of_calls_nor_a_head_that_barely_turns_changes_anything() {
    let generated = Generated::new(12, 0.3, RATE);
    let inputs: Vec<_> = (0..12).map(|seed| noise(9000, seed)).collect();
    for rate in [96_000, 176_400] {
        let render =
            |words, block, calls: &[usize]| play(&mut player(&generated, words, rate, block), &inputs, 30_000, calls);
        let expected = render("yaw=0.001", 256, &[256]);
        for (block, calls) in [(7, &[7][..]), (882, &[882]), (256, &[1, 200, 33, 5000])] {
            let residual = residual_db(&render("yaw=0.001", block, calls), &expected);
            assert!(residual < -110.0, "{rate} Hz, {calls:?}: {residual} dB");
        }
        let residual = audible_residual_db(&expected, &render("", 256, &[256]), rate);
        assert!(residual < -35.0, "{rate} Hz: {residual} dB");
    }
}
