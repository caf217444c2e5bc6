//! The timeline, silence, rates and block sizes.

use auricle_tests::RATE;
use auricle_tests::command::{generated_downmix, read_wav, render, run_in};
use auricle_tests::host::MAX_BLOCK;
use auricle_tests::signal::{assert_same, excerpt, noise, peak};
use auricle_tests::state::with_downmix;
use auricle_tests::vst3::{STEREO, SURROUND, Vst3Track};
use clack_extensions::render::RenderMode::Realtime;

use crate::{ANECHOIC, playing};

#[test]
fn a_downmix_follows_the_timeline_of_a_host_that_sends_only_what_is_asked_for() {
    // The start is a whole number of the decoder's frames, so that the command's are the same ones.
    const START: usize = 40 * 1024;
    const SETTLED: usize = 4096;
    const FRAMES: usize = 8192;
    let folder = generated_downmix(2 * START);
    run_in(folder.path(), "render mix.wav out.wav --objects mix.objects --room anechoic");
    let [mix, wanted] = ["mix.wav", "out.wav"].map(|name| read_wav(&folder.path().join(name)));

    let mut track = playing(STEREO, &[ANECHOIC]);
    let state = with_downmix(&track.save(), &folder.path().join("mix.objects"));
    track.restore(&state);
    track.timeline = Some(START);
    let heard = track.play(&excerpt(&mix, START, START), &[735]);
    let heard = excerpt(&heard, SETTLED + track.latency() as usize, FRAMES);
    assert_same(&heard, &excerpt(&wanted, START + SETTLED, FRAMES), "after a jump");
}

#[test]
fn silent_outputs_are_flagged() {
    const ALL: u64 = (1 << 12) - 1;
    let mut track = playing(SURROUND, &[ANECHOIC]);
    let silence = |frames| vec![vec![0.0; frames]; 12];
    track.play(&silence(256), &[256]);
    assert_eq!(track.silence_flags, ALL);
    track.play(&noise(12, 256, 1), &[256]);
    assert_eq!(track.silence_flags, ALL & !0b11);
    track.play(&silence(16), &[16]);
    assert_eq!(track.silence_flags, ALL & !0b11, "the ears still ring");
    track.play(&silence(track.tail() + RATE as usize), &[MAX_BLOCK]);
    assert_eq!(track.silence_flags, ALL, "after the tail");
}

#[test]
fn output_equals_the_commands_at_any_block_size_and_after_each_pause() {
    let input = noise(2, 6000, 2);
    let reference = render(&input, RATE, None, &[]);
    let mut track = playing(STEREO, &[]);
    for blocks in [&[128][..], &[735], &[1, 0, MAX_BLOCK, 7, 300]] {
        assert_same(&track.play(&input, blocks), &reference, &format!("blocks of {blocks:?}"));
        track.set_processing(false);
        track.set_processing(true);
    }
}

#[test]
fn any_rate_is_accepted_and_plays_as_the_command_does_or_not_at_all() {
    let mut track = Vst3Track::new(STEREO);
    track.set(&[ANECHOIC]);
    let input = noise(2, 1500, 3);
    let whole = [8000.0, 22_050.0, 32_000.0, 44_100.0, 88_200.0, 96_000.0, 192_000.0, 384_000.0];
    let supported = whole.into_iter().chain([12_345.678, 123_456.78]);
    // Each unsupported rate comes between two that play.
    for (rate, unsupported) in supported.zip([1000.0, 1234.5678, 768_000.0, 1_234_567.8].into_iter().cycle()) {
        track.start(unsupported, Realtime);
        assert_eq!(peak(&track.play(&input, &[300])), 0.0, "{unsupported} Hz");
        track.stop();
        track.start(rate, Realtime);
        assert_same(
            &track.play(&input, &[300]),
            &render(&input, rate.round() as u32, None, &[ANECHOIC]),
            &format!("{rate} Hz"),
        );
        track.stop();
    }
}
