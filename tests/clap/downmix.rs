//! A downmix on the host's timeline.

use crate::assert_same;
use auricle_tests::RATE;
use auricle_tests::command::{generated_downmix, read_wav, run_in};
use auricle_tests::host::{Calls, Track};
use auricle_tests::signal::{Audio, excerpt};
use clack_extensions::render::RenderMode::Realtime;
use serde_json::json;

/// Whole frames of the decoder, so that the command's are the same ones.
const STRETCH: usize = 40 * 1024;
const SETTLED: usize = 4096;

#[test]
fn seeks_and_loops_play_what_the_command_renders_there() {
    let folder = generated_downmix(3 * STRETCH);
    run_in(folder.path(), "render mix.wav out.wav --objects mix.objects --room anechoic --set obj2_azimuth=-70");
    let [mix, wanted]: [Audio; 2] = ["mix.wav", "out.wav"].map(|name| read_wav(&folder.path().join(name)));

    let mut track = Track::new(2);
    let params = json!({"mode": "downmix", "room": "anechoic", "obj2_azimuth": -70, "start_offset": 10});
    track.restore(
        json!({"version": 1, "params": params, "objects_file": folder.path().join("mix.objects")})
            .to_string()
            .as_bytes(),
    );
    track.start(RATE, Realtime);
    let latency = track.latency() as usize;
    assert_eq!(latency, 1024);
    assert_eq!(track.take_calls(), Calls { latency_changes: 1, ..Calls::default() });
    for start in [STRETCH, 0, 2 * STRETCH, 2 * STRETCH] {
        track.timeline = Some(10 * RATE as usize + start);
        let heard = track.play(&excerpt(&mix, start, STRETCH), &[735, 64]);
        let frames = STRETCH - SETTLED - latency;
        assert_same(
            &excerpt(&heard, SETTLED + latency, frames),
            &excerpt(&wanted, start + SETTLED, frames),
            "after a jump",
        );
    }

    // Restoring waits for the new engine, which has no latency.
    track.restore(json!({"version": 1, "params": {"room": "anechoic"}}).to_string().as_bytes());
    track.play(&excerpt(&mix, 0, STRETCH), &[512]);
    assert_eq!(track.latency(), 1024, "the latency changed while the plugin was active");
    assert_eq!(track.take_calls(), Calls { restarts: 1, ..Calls::default() });
    track.stop();
    track.start(RATE, Realtime);
    track.play(&excerpt(&mix, 0, SETTLED), &[512]);
    assert_eq!(track.latency(), 0);
    assert_eq!(track.take_calls(), Calls { latency_changes: 1, ..Calls::default() });
}
