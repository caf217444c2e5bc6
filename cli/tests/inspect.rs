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
fn a_room_without_a_tail_can_be_drawn() {
    let desk = Desk::new();
    let (said, _) = desk.run("inspect anechoic --plot room.png");
    assert!(said.contains("7.1.4") && !said.contains("NaN"), "{said}");
    assert!(fs::read(desk.path("room.png")).unwrap().starts_with(b"\x89PNG"));
}
