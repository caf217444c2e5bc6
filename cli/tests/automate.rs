mod common;

use std::fs;

use common::{Desk, RATE, left_minus_right, noise};

/// A desk with `in.wav`, whose left channel has noise, and with `moves.csv`.
fn desk(seconds: f32, table: &str) -> Desk {
    let desk = Desk::new();
    let frames = (seconds * RATE as f32) as usize;
    desk.write("in.wav", &[noise(frames, 1), vec![0.0; frames]]);
    fs::write(desk.path("moves.csv"), table).unwrap();
    desk
}

fn render(desk: &Desk, options: &str) -> Vec<Vec<f32>> {
    desk.run(&format!("render in.wav out.wav {options}"));
    desk.read("out.wav")
}

fn frame(seconds: f32) -> usize {
    (seconds * RATE as f32) as usize
}

fn level(ear: &[f32], from: f32, to: f32) -> f32 {
    10.0 * ear[frame(from)..frame(to)].iter().map(|x| x * x).sum::<f32>().log10()
}

#[track_caller]
fn assert_close(actual: &[f32], expected: &[f32]) {
    assert_eq!(actual.len(), expected.len());
    assert!(expected.iter().any(|x| x.abs() > 1e-3));
    assert!(actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5));
}

#[test]
fn the_first_row_plays_as_set_does() {
    let desk = desk(0.1, "time,room,idd,late_gain\n0.05,booth,20,-3");
    let expected = render(&desk, "--room booth --set idd=20 --set late_gain=-3");
    assert_close(&render(&desk, "--automate moves.csv --set late_gain=6")[0], &expected[0]);
}

#[test]
fn a_gain_ramps_linearly_in_decibels() {
    let desk = desk(2.0, "time,output_gain\n0,0\n2,-20");
    let steady = render(&desk, "--room anechoic");
    let faded = render(&desk, "--room anechoic --automate moves.csv");
    for seconds in [0.5, 1.0, 1.5] {
        let [steady, faded] = [&steady, &faded].map(|ears| level(&ears[0], seconds - 0.01, seconds + 0.01));
        assert!((faded - steady + 10.0 * seconds).abs() < 0.5, "{} dB at {seconds} s", faded - steady);
    }
}

#[test]
fn the_head_and_a_speaker_move() {
    for table in ["time,yaw\n0,0\n0.2,0\n0.3,90", "time,ch1_azimuth\n0,30\n0.2,30\n0.3,-60"] {
        let ears = render(&desk(0.5, table), "--room anechoic --automate moves.csv");
        assert!(left_minus_right(&ears, RATE, 0.1, 0.2) > 5.0, "{table}");
        assert!(left_minus_right(&ears, RATE, 0.36, 0.4) < -5.0, "{table}");
    }
}

#[test]
fn another_room_takes_over_with_its_whole_tail_whatever_the_block_size() {
    let desk = desk(0.6, "time,room\n0,anechoic\n0.1,booth");
    let ears = render(&desk, "--automate moves.csv");
    assert_close(&ears[0][..frame(0.1)], &render(&desk, "--room anechoic")[0][..frame(0.1)]);
    assert_close(&ears[0][frame(0.6)..], &render(&desk, "--room booth")[0][frame(0.6)..]);
    assert!(render(&desk, "--automate moves.csv --block 77") == ears);
}

#[test]
fn a_decay_time_that_rises_after_the_input_is_written_to_its_end() {
    let desk = desk(0.1, "time,t60_low,t60_high\n0,0.2,0.2\n0.11,0.2,0.2\n0.12,1.5,1.5");
    let ears = render(&desk, "--room booth --set tail=fdn --set fdn_source=manual --automate moves.csv");
    let end = ears[0].len() as f32 / RATE as f32;
    assert!(level(&ears[0], 0.5, 0.6) > level(&ears[0], 0.15, 0.25) - 25.0);
    assert!(level(&ears[0], end - 0.11, end - 0.01) < level(&ears[0], 0.15, 0.25) - 55.0);
}

#[test]
fn a_fault_names_the_file_and_the_line_and_writes_nothing() {
    for (table, output, message) in [
        ("time,idd\n0,20\n1,long", "out.wav", "moves.csv: line 3: `long` is no value for idd"),
        ("time,room\n0,hall\n1,file", "out.wav", "moves.csv: line 3: `room` is `file`"),
        ("time,mode\n0,objects", "out.wav", "moves.csv: line 1: `mode`"),
        ("time,idd\n0,20", "moves.csv", "is also an input"),
    ] {
        let desk = desk(0.01, table);
        let before = desk.names();
        let result = desk.command(&format!("render in.wav {output} --automate moves.csv"), &[]).output().unwrap();
        let said = String::from_utf8(result.stderr).unwrap();
        assert!(!result.status.success() && said.contains(message), "{said}");
        assert_eq!(desk.names(), before);
    }
}
