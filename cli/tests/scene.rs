//! Scenes through the command.

mod common;

use auricle_dsp::{ChannelMap, Settings};
use auricle_formats::AudioReader;
use common::{Desk, RATE, left_minus_right, noise};

fn desk(scene: &str) -> Desk {
    let desk = Desk::new();
    desk.write("noise.wav", &[noise(RATE as usize, 1)]);
    std::fs::write(desk.path("scene.toml"), scene).unwrap();
    desk
}

const CROSSING: &str = "[[object]]\nfile = 'noise.wav'\nazimuth = 90\n[[object.keyframe]]\ntime = 1\nazimuth = -90\n";

#[test]
fn an_object_crosses_from_left_to_right_on_every_kind_of_output() {
    let desk = desk(CROSSING);
    std::fs::write(desk.path("pair.csv"), "azimuth,elevation\n60,0\n-60,0\n").unwrap();
    for (to, channels) in [("binaural", [0, 1]), ("7.1.4", [6, 7]), ("13+5+2", [1, 11]), ("pair.csv", [0, 1])] {
        desk.run(&format!("render scene.toml {to}.wav --to {to}"));
        let all = desk.read(&format!("{to}.wav"));
        let sides = channels.map(|channel| all[channel].clone());
        assert!(
            left_minus_right(&sides, RATE, 0.0, 0.2) > 6.0 && left_minus_right(&sides, RATE, 0.8, 1.0) < -6.0,
            "{to}"
        );
    }
    let map =
        ChannelMap::resolve(&AudioReader::open(&desk.path("7.1.4.wav")).unwrap().bus(), &Settings::default()).unwrap();
    assert!(map.layout == "7.1.4" && map.notes.is_empty(), "the file names its speakers");
    for words in ["scene.toml noise.wav", "scene.toml out.wav --to 7.2", "noise.wav out.wav --to 5.1"] {
        assert!(!desk.command(&format!("render {words}"), &[]).output().unwrap().status.success(), "{words}");
    }
}

#[test]
fn a_crowd_of_objects_is_the_sum_of_its_members() {
    let desk = desk(CROSSING);
    desk.run("render scene.toml one.wav --room anechoic");
    std::fs::write(desk.path("scene.toml"), CROSSING.repeat(128)).unwrap();
    desk.run("render scene.toml all.wav --room anechoic");
    assert!(
        desk.read("all.wav")[0].iter().zip(&desk.read("one.wav")[0]).all(|(all, one)| (all / 128.0 - one).abs() < 1e-5)
    );
}

#[test]
fn one_loudspeakers_field_follows_the_inverse_square_law() {
    let desk = desk("[[object]]\nfile = 'noise.wav'");
    let report: serde_json::Value =
        serde_json::from_str(&desk.run("inspect scene.toml --to 5.1 --json --plot map.png").0).unwrap();
    for (key, power) in [("mean_db", 1.0 / 3.0), ("least_db", 1.0 / 9.0), ("most_db", 1.0f64)] {
        assert!((report["circles"][0][key].as_f64().unwrap() - 10.0 * power.log10()).abs() < 0.01, "{report}");
    }
}

#[test]
fn a_recorded_head_movement_turns_speakers_objects_and_a_downmix() {
    let desk = desk("[[object]]\nfile = 'noise.wav'");
    std::fs::write(desk.path("head.csv"), "time,yaw\n0,-90\n1,90\n").unwrap();
    desk.run("pack scene.toml mix.wav");
    for input in ["noise.wav", "scene.toml", "mix.wav --objects mix.objects"] {
        desk.run(&format!("render {input} out.wav --head-track head.csv"));
        let ears = desk.read("out.wav");
        assert!(
            left_minus_right(&ears, RATE, 0.0, 0.2) > 4.0 && left_minus_right(&ears, RATE, 0.8, 1.0) < -4.0,
            "{input}"
        );
    }
}
