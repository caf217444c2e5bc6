//! A downmix on the host's timeline.

use crate::assert_same;
use auricle_tests::RATE;
use auricle_tests::command::{read_wav, run_in, write_wav};
use auricle_tests::host::Track;
use auricle_tests::signal::{Audio, excerpt, noise};
use clack_extensions::render::RenderMode::Realtime;
use serde_json::json;

/// Whole frames of the decoder, so that the command's are the same ones.
const STRETCH: usize = 40 * 1024;
const SETTLED: usize = 4096;

#[test]
fn seeks_and_loops_play_what_the_command_renders_there() {
    let folder = tempfile::tempdir().unwrap();
    for (name, quiet) in [("a.wav", 0), ("b.wav", 1)] {
        let mut stem = noise(1, 3 * STRETCH, quiet as u64);
        stem[0].chunks_mut(7000).skip(quiet).step_by(2).flatten().for_each(|sample| *sample *= 0.1);
        write_wav(&folder.path().join(name), &stem, RATE);
    }
    let scene =
        "[[object]]\nfile='a.wav'\n[[object.keyframe]]\ntime=3\nazimuth=300\n[[object]]\nfile='b.wav'\nazimuth=-20";
    std::fs::write(folder.path().join("scene.toml"), scene).unwrap();
    run_in(folder.path(), "pack scene.toml mix.wav");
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

    track.stop();
    track.set(&[("mode", "objects")]);
    track.start(RATE, Realtime);
    assert_eq!(track.latency(), 0);
}
