mod common;

use std::fs;

use common::Desk;
use serde_json::{Value, json};

#[test]
fn a_generated_room_reads_as_it_was_made() {
    let desk = Desk::new();
    desk.write_room(0.8);
    let (said, _) = desk.run("inspect room --json --layout 5.1 --set idd=40 --plot room.svg");
    let found: Value = serde_json::from_str(&said).unwrap();
    let number = |value: &Value| value.as_f64().unwrap();
    assert_eq!(found["version"], 1);
    assert_eq!(found["directions"], json!([{"azimuth": 30.0, "elevation": 0.0}, {"azimuth": -30.0, "elevation": 0.0}]));
    let panned: Vec<&Value> = found["speakers"].as_array().unwrap().iter().map(|speaker| &speaker["panned"]).collect();
    assert_eq!(panned, [false, false, true, true, true]);
    assert!((number(&found["onset_ms"]) - 5.0).abs() < 0.3, "{said}");
    assert!((number(&found["idd_ms"]) - 40.0).abs() <= 10.0, "{said}");
    let upper: Vec<_> = found["octaves"].as_array().unwrap().iter().filter(|o| number(&o["hz"]) >= 2000.0).collect();
    assert!(upper.len() >= 3);
    for octave in upper {
        assert!((number(&octave["t60_s"]) - 0.8).abs() < 0.08, "{octave}");
        assert!(number(&octave["coherence"]).abs() < 0.2, "{octave}");
    }
    assert!(fs::read_to_string(desk.path("room.svg")).unwrap().contains("T60"));

    let (text, _) = desk.run("inspect room --layout 5.1");
    assert!(text.contains("azimuth -30 30") && text.contains("panned: C "), "{text}");
}

#[test]
fn the_nearest_manual_tail_can_be_pasted_into_a_render() {
    let desk = Desk::new();
    desk.write_room(0.8);
    let (text, _) = desk.run("inspect room --layout stereo");
    let options = text.lines().find(|line| line.starts_with("--set")).unwrap();
    let found: Value = serde_json::from_str(&desk.run("inspect room --layout stereo --json").0).unwrap();
    let curves = found["nearest_manual"].as_object().unwrap();
    assert_eq!(curves.len(), 12);
    for (id, value) in curves {
        assert!(format!("{options} ").contains(&format!("--set {id}={} ", value.as_f64().unwrap())), "{id}: {options}");
    }

    desk.write("click.wav", &[vec![1.0], vec![0.0]]);
    let [own, manual] = ["--set tail=exact", options].map(|options| {
        desk.run(&format!("render click.wav out.wav --room room {options}"));
        let late = desk.read("out.wav").into_iter().flat_map(|ear| ear.into_iter().skip(9600));
        10.0 * late.map(|sample| sample * sample).sum::<f32>().log10()
    });
    assert!((own - manual).abs() < 2.0, "after 200 ms: {own} dB against {manual} dB");
}

#[test]
fn a_room_without_a_tail_can_be_drawn() {
    let desk = Desk::new();
    let (said, _) = desk.run("inspect anechoic --plot room.png");
    assert!(said.contains("7.1.4") && !said.contains("NaN") && !said.contains("--set"), "{said}");
    assert!(fs::read(desk.path("room.png")).unwrap().starts_with(b"\x89PNG"));
}
