//! Head tracks as trackers and phones log them.

mod common;

use auricle_dsp::HeadTrack;
use auricle_formats::HeadRecording;

fn read(table: &str) -> HeadRecording {
    common::read_saved(table, HeadRecording::read).expect(table)
}

/// A track shows its rows in no other way than this.
fn numbers(track: &HeadTrack) -> Vec<f64> {
    format!("{track:?}").split(['(', ')', '[', ']', ',', ' ']).filter_map(|word| word.parse().ok()).collect()
}

#[track_caller]
fn assert_rows(table: &str, inverts: [bool; 3], wanted: &[[f64; 4]]) {
    let found = numbers(&read(table).track(inverts));
    assert_eq!(found.len(), 4 * wanted.len(), "{table}");
    assert!(found.iter().zip(wanted.as_flattened()).all(|(a, b)| (a - b).abs() < 0.005), "{table}\n{found:?}");
}

#[test]
fn every_log_of_one_turn_gives_that_turn() {
    type Row = fn(u64, f64) -> String;
    let logs: [(&str, Row); 19] = [
        ("timestamp,heading", |ms, yaw| format!("{},{yaw}", ms as f64 / 1e3)),
        ("Yaw test,time 3\ntimeMs,yawRate,headYaw", |ms, yaw| format!("{ms},7,{yaw}")),
        ("Time [µs];Azimuth [°]", |ms, yaw| format!("{};{yaw}", ms * 1000)),
        ("t_ns\theadingrad", |ms, yaw| format!("{}\t{}", ms * 1_000_000, yaw.to_radians())),
        ("Time (ms),Yaw (rad)", |ms, yaw| format!("{ms},{}", yaw.to_radians())),
        ("millis yaw", |ms, yaw| format!("{} {yaw}", ms + 5_000_000)),
        ("# time_ms,roll,yaw", |ms, yaw| format!("{ms},0,{yaw}")),
        ("time,yaw", |ms, yaw| format!("{ms},{yaw}")),
        ("time,yaw", |ms, yaw| format!("{},{yaw}", ms + 1_700_000_000_000)),
        ("time,yaw", |ms, yaw| format!("{},{yaw}", ms * 1000 + 4_321_000_000)),
        ("time,yaw", |ms, yaw| format!("{},{yaw}", ms * 1_000_000 + 987_000_000_000_000)),
        ("time,yaw", |ms, yaw| format!("{},{yaw}", ms as f64 / 1e3 + 5231.25)),
        ("time,yaw", |ms, yaw| format!("10:00:00.{ms:03},{yaw}")),
        ("time;yaw", |ms, yaw| format!("5/3/2024 1:02:03,{ms:03} PM;{yaw}")),
        ("time,yaw", |ms, yaw| format!("2024-05-03T10:00:00.{ms:03}+02:00,{yaw}")),
        ("time,seconds_elapsed,yaw", |ms, yaw| format!("17{ms:011}000000,{},{:.6}", ms as f64 / 1e3, yaw.to_radians())),
        ("dt,rawYaw,mappedYaw,mappedPitch,mappedRoll", |_, yaw| format!("0.05,1,{},0,0", -yaw)),
        ("ms,az,qx,qy,qz,qw", |ms, yaw| {
            let (z, w) = (yaw / 2.0).to_radians().sin_cos();
            format!("{ms},9.8,0,0,{z},{w}")
        }),
        ("ms,w,x,y,z", |ms, yaw| {
            let (z, w) = (yaw / 2.0).to_radians().sin_cos();
            format!("{ms},{},0,0,{}", -w, -z)
        }),
    ];
    let wanted: Vec<[f64; 4]> = (0..13).map(|row| [0.05 * f64::from(row), 20.0 * f64::from(row), 0.0, 0.0]).collect();
    for (headings, row) in logs {
        let rows: Vec<String> = (0..13).map(|index| row(50 * index, 20.0 * index as f64)).collect();
        assert_rows(&format!("{headings}\n{}", rows.join("\n")), [false; 3], &wanted);
    }
}

#[test]
fn signs_follow_the_source_and_the_switches() {
    assert_rows("0,10,20,30", [true, false, true], &[[0.0, -10.0, 20.0, -30.0]]);
    assert_rows("dt,mappedYaw,mappedPitch,mappedRoll\n0.1,10,20,30", [false; 3], &[[0.0, -10.0, 20.0, -30.0]]);
    // A right-handed turn about the leftward axis lowers the nose, and one about the forward axis raises the left ear.
    let turns = "time,q0,q1,q2,q3\n0,0.965926,0,0.258819,0\n1,0.965926,0.258819,0,0";
    assert_rows(turns, [false; 3], &[[0.0, 0.0, -30.0, 0.0], [1.0, 0.0, 0.0, 30.0]]);
}

#[test]
fn keyframes_keep_their_seconds_and_degrees_and_clocks_pass_midnight() {
    for (table, [first, second]) in [
        ("700,0\n820,5", [[700.0, 0.0], [820.0, 5.0]]),
        ("time,yaw (deg)\n0,0.125\n1,2.345", [[0.0, 0.125], [1.0, 2.345]]),
        ("0:05,0\n1:10.5,90", [[5.0, 0.0], [70.5, 90.0]]),
        ("23:59:59,0\n00:00:01,90", [[0.0, 0.0], [2.0, 90.0]]),
    ] {
        assert_rows(table, [false; 3], &[first, second].map(|[time, yaw]| [time, yaw, 0.0, 0.0]));
    }
}

#[test]
fn the_user_is_told_what_was_read_guessed_and_left_out() {
    let recording = read("time,yaw,battery\n30,0.3927,9\n31,1.5708,9");
    assert!(recording.summary.ends_with("30.00 to 31.00 s; time from `time` in seconds; yaw from `yaw` in radians"));
    assert!(recording.warnings[0].contains("read as radians") && recording.warnings[1].ends_with("not used: battery"));
    assert!(recording.overlap_warning(10.0).unwrap().contains("30.00 to 31.00 s, outside the audio"));
    assert_eq!(recording.overlap_warning(30.5), None);
    assert!(read("time,yaw,pitch,roll\n0,0,0,0\n1,90,0,0").warnings.is_empty());
    let message = common::read_saved("time,ax,ay,az\n0,0,0,9.8", HeadRecording::read).unwrap_err();
    assert!(message.contains("no headings for time and yaw"), "{message}");
}
