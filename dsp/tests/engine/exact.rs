//! `tail=exact` is plain convolution, and no mode cares about the size of a call.

use auricle_dsp::{BinauralIr, Player};

use crate::measure::*;
use crate::support::*;

const FDN_FORMS: [&str; 3] =
    ["tail=fdn", "tail=fdn fdn_kind=time fdn_downmix=left_right", "tail=fdn fdn_kind=captured"];

fn speaker_noise(generated: &Generated, length: usize) -> Vec<Vec<f32>> {
    let mut inputs = vec![Vec::new(); generated.bus.channels()];
    generated.speakers.iter().for_each(|&(channel, ..)| inputs[channel] = noise(length, channel as u64));
    inputs
}

#[test]
fn exact_is_convolution_at_every_rate_and_call_size() {
    for rate in [44_100, 48_000, 96_000, 192_000] {
        let generated = Generated::new(6, 0.25, rate);
        let inputs = speaker_noise(&generated, 5000);
        let add = |sum: BinauralIr, (channel, _, ears): &(usize, _, BinauralIr)| {
            mixed(&sum, &convolve(&inputs[*channel], ears), 1.0)
        };
        let expected = generated.speakers.iter().fold(BinauralIr::default(), add);
        for (block, calls) in [(1, &[1, 0, 2][..]), (128, &[128]), (735, &[735]), (512, &[511, 3, 9000, 64])] {
            let mut player = Player::new(generated.engine(&as_measured("tail=exact"), block));
            let length = 5000 + player.tail_frames();
            let residual = residual_db(&play(&mut player, &inputs, length, calls), &expected);
            assert!(residual < -120.0, "{rate} Hz, {calls:?}: {residual} dB");
        }
    }
}

#[test]
fn the_size_of_calls_changes_nothing() {
    let generated = Generated::new(8, 0.3, RATE);
    let inputs: Vec<_> =
        (0..8).map(|channel| [vec![0.0; 700 * channel], noise(3000, channel as u64 / 2)].concat()).collect();
    for words in ["gain_mode=decorrelate", "gain_mode=adaptive", "gain_mode=constant", "idd=20", "idd=5", "tail=off"]
        .into_iter()
        .chain(FDN_FORMS)
    {
        let render = |block, calls: &[usize]| {
            play(&mut Player::new(generated.engine(&settings(words), block)), &inputs, 30_000, calls)
        };
        let expected = render(128, &[128]);
        for (block, calls) in [(7, &[7][..]), (735, &[735]), (4096, &[4096]), (256, &[1, 200, 33, 5000])] {
            let residual = residual_db(&render(block, calls), &expected);
            assert!(residual < -110.0, "{words}, {calls:?}: {residual} dB");
        }
    }
}

#[test]
fn a_reset_player_equals_a_fresh_one_and_sound_ends_within_the_tail() {
    let generated = Generated::new(6, 0.3, RATE);
    let inputs: Vec<_> = (0..6).map(|seed| noise(3000, seed)).collect();
    for words in ["tail=exact", "tail=shared", "gain_mode=adaptive"].into_iter().chain(FDN_FORMS) {
        let mut player = generated.player(&settings(words));
        let end = 3000 + player.tail_frames();
        let fresh = play(&mut player, &inputs, end + 60_000, &[128]);
        assert!(db(energy(&fresh[0][end..]) / energy(&fresh[0])) < -100.0, "{words}");
        assert!(fresh[0][end + 50_000..].iter().all(|&sample| sample == 0.0), "{words}");

        play(&mut player, &inputs, 2999, &[100]);
        assert_no_alloc::assert_no_alloc(|| player.reset());
        assert!(play(&mut player, &inputs, end + 60_000, &[128]) == fresh, "{words}");
    }
}

#[test]
fn samples_that_are_not_sound_count_as_silence() {
    let generated = Generated::new(6, 0.2, RATE);
    let mut inputs: Vec<_> = (0..6).map(|seed| noise(3000, seed)).collect();
    let mut faulty = inputs.clone();
    for (channel, fault) in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::NAN, f32::MAX].into_iter().enumerate() {
        (inputs[channel][500], faulty[channel][500]) = (0.0, fault);
    }
    let render = |inputs: &[Vec<f32>]| play(&mut generated.player(&settings("")), inputs, 20_000, &[128]);
    assert!(render(&faulty) == render(&inputs));
}
