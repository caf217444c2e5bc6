//! Room folders and rooms in one WAV file.

mod common;

use std::fs;

use auricle_formats::{load_room, read_responses};
use common::{assert_refused, ears_at, load, write_wav};
use tempfile::{TempDir, tempdir};

/// The left ear of each file is its position in `names`, from 1.
fn folder_of(names: &[&str]) -> TempDir {
    let folder = tempdir().unwrap();
    for (name, number) in names.iter().zip(1u8..) {
        write_wav(&folder.path().join(name), 48_000, &[vec![number.into()], vec![0.5]]);
    }
    folder
}

#[track_caller]
fn assert_places(folder: &TempDir, places: &[(f32, f32)]) {
    let set = load(folder.path());
    assert_eq!(set.directions().len(), places.len());
    for (&(azimuth, elevation), number) in places.iter().zip(1u8..) {
        assert_eq!(ears_at(&set, azimuth, elevation), [[number.into()], [0.5]]);
    }
}

#[test]
fn names_place_the_files() {
    assert_places(&folder_of(&["é M+030.WAV", "B-045.wav", "T+000.wav"]), &[(30.0, 0.0), (-45.0, -30.0), (0.0, 90.0)]);
    assert_places(&folder_of(&["BRIR_E0_A30.wav", "BRIR_E45_A-90.wav"]), &[(-30.0, 0.0), (90.0, 45.0)]);
    assert_places(&folder_of(&["C.wav", "Ls.wav", "Rs.wav", "LFE.wav"]), &[(0.0, 0.0), (110.0, 0.0), (-110.0, 0.0)]);
    assert_places(&folder_of(&["SL.wav", "BL.wav"]), &[(90.0, 0.0), (135.0, 0.0)]);
}

#[test]
fn hidden_files_are_ignored_and_unplaced_ones_reported() {
    let folder = folder_of(&["M+030.wav", "headphones.wav"]);
    fs::write(folder.path().join("._M+030.wav"), "resource fork").unwrap();
    let loaded = read_responses(folder.path()).unwrap();
    assert_eq!(loaded.set.directions().len(), 1);
    assert!(loaded.warnings[0].contains("headphones.wav"));
}

#[test]
fn a_table_means_the_same_however_it_was_saved() {
    let plain = "file,azimuth,elevation\né.wav,22.5,0\nb.wav,-30,45\n";
    let utf16 =
        |mark: &str, order: fn(u16) -> [u8; 2]| format!("{mark}{plain}").encode_utf16().flat_map(order).collect();
    let tables: [Vec<u8>; 10] = [
        plain.into(),
        plain.replace('é', "e\u{301}").into(),
        format!("\u{FEFF}{}", plain.replace('\n', "\r\n")).into(),
        utf16("\u{FEFF}", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
        plain.chars().map(|c| c as u8).collect(),
        "My room;;\n\nFile;Azimuth (deg);Elevation\né.wav;22,5;0\n;;\nB.WAV;330;45".into(),
        "\"el\",\"az\",\"file\"\r0,\"22,5\",\"é.wav\"\r45, \u{2212}30°, b.wav".into(),
        "# no header\né.wav\t22.5\nb.wav\t-30\t45".into(),
        "name,file,azimuth,elevation\nleft,é.wav,22.5,\nright,b.wav,-30,45".into(),
    ];
    let folder = folder_of(&["é.wav", "b.wav"]);
    for table in tables {
        fs::write(folder.path().join("Directions.CSV"), table).unwrap();
        assert_places(&folder, &[(22.5, 0.0), (-30.0, 45.0)]);
    }
}

#[test]
fn a_faulty_table_is_refused_with_the_place_of_the_fault() {
    let folder = folder_of(&["a.wav"]);
    for (rows, cause) in [
        ("a.wav,left,0", "line 2"),
        ("a.wav,nan,0", "azimuth"),
        ("a.wav,22,5,0", "decimals with a point"),
        ("b.wav,0,0", "b.wav"),
        ("", "no files"),
    ] {
        fs::write(folder.path().join("directions.csv"), format!("file,azimuth,elevation\n{rows}")).unwrap();
        assert_refused(folder.path(), &["directions.csv", cause]);
    }
}

#[test]
fn a_faulty_folder_is_refused_with_the_file_at_fault() {
    assert_refused(folder_of(&[]).path(), &["no WAV"]);
    assert_refused(folder_of(&["take1.wav"]).path(), &["take1.wav", "directions.csv"]);
    assert_refused(folder_of(&["FL.wav", "M+030.wav"]).path(), &["FL.wav", "M+030.wav", "same direction"]);
    for (rate, channels, cause) in [
        (44_100, vec![vec![1.0]; 2], "44100 Hz"),
        (48_000, vec![vec![1.0]], "1 channel"),
        (48_000, vec![vec![f32::NAN]; 2], "NaN"),
        (48_000, vec![vec![0.1; 31 * 48_000]; 2], "limit of 30"),
    ] {
        let folder = folder_of(&["FL.wav"]);
        write_wav(&folder.path().join("FR.wav"), rate, &channels);
        assert_refused(folder.path(), &["FR.wav", cause]);
    }
}

#[test]
fn impulcifer_leaves_out_speakers_that_are_silent() {
    let folder = folder_of(&["FC.wav"]);
    let mut channels: Vec<Vec<f32>> = (0..16u8).map(|number| vec![number.into()]).collect();
    channels[4..6].fill(vec![0.0]);
    write_wav(&folder.path().join("hrir.wav"), 48_000, &channels);
    let set = load(folder.path());
    assert_eq!(set.directions().len(), 6);
    for (azimuth, left) in [(30.0, 0.0), (-30.0, 2.0), (135.0, 8.0), (-135.0, 10.0), (90.0, 12.0), (-90.0, 14.0)] {
        assert_eq!(ears_at(&set, azimuth, 0.0), [[left], [left + 1.0]]);
    }
}

#[test]
fn wides_and_heights_follow_the_channels_of_hesuvi_and_impulcifer() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("room.wav");
    for (count, front_right) in [(30u8, [[8.0], [7.0]]), (32, [[2.0], [3.0]])] {
        write_wav(&path, 48_000, &(0..count).map(|number| vec![number.into()]).collect::<Vec<_>>());
        let set = load(&path);
        assert_eq!(ears_at(&set, -30.0, 0.0), front_right);
        let pairs = [(60.0, 0.0), (45.0, 30.0), (90.0, 45.0), (135.0, 30.0)];
        for ((azimuth, elevation), first) in pairs.into_iter().zip((count - 16..).step_by(4).map(f32::from)) {
            assert_eq!(ears_at(&set, azimuth, elevation), [[first], [first + 1.0]]);
            assert_eq!(ears_at(&set, -azimuth, elevation), [[first + 2.0], [first + 3.0]]);
        }
    }
}

#[test]
fn other_single_files_are_refused() {
    let folder = folder_of(&["a.wav"]);
    let path = folder.path().join("a.wav");
    assert_refused(&path, &["2 channel", "name the folder"]);
    write_wav(&path, 48_000, &vec![vec![0.0; 8]; 14]);
    assert_refused(&path, &["silent"]);
    assert!(load_room("stuido".as_ref()).unwrap_err().to_string().contains("studio"));
}

#[test]
#[ignore = "needs AURICLE_TEST_DATA"]
fn repacked_rooms_equal_the_folder_that_they_came_from() {
    let data = common::data();
    let original = load(&data.join("rooms/bbc"));
    for (name, count) in [
        ("hesuvi14.wav", 7),
        ("hesuvi7.wav", 7),
        ("truestereo.wav", 2),
        ("GeneralFIR-E.sofa", 11),
        ("MultiSpeakerBRIR.sofa", 11),
        ("SingleRoomSRIR.sofa", 11),
    ] {
        let set = load(&data.join(format!("rooms/repacked/bbc_{name}")));
        assert_eq!((set.rate(), set.directions().len()), (48_000, count), "{name}");
        for (index, direction) in set.directions().iter().enumerate() {
            // The SOFA files state the upper ring's true 40 degrees, where a label says 30.
            let elevation = if direction.elevation == 40.0 { 30.0 } else { direction.elevation };
            let expected = match (name, direction.azimuth) {
                ("hesuvi7.wav", azimuth @ ..=0.0) => {
                    let [left, right] = ears_at(&original, -azimuth, 0.0);
                    if azimuth == 0.0 { [left.clone(), left] } else { [right, left] }
                }
                (_, azimuth) => ears_at(&original, azimuth, elevation),
            };
            assert!(set.read(index).unwrap() == expected, "{name} at {direction:?}");
        }
    }
}

#[test]
#[ignore = "needs AURICLE_TEST_DATA"]
fn real_rooms_and_heads_load_or_give_their_reason() {
    let data = common::data();
    for (name, rate, count) in [
        ("rooms/bbc", 48_000, 32),
        ("rooms/mumuth", 44_100, 29),
        ("rooms/surrey-d", 16_000, 37),
        ("rooms/sofa/UniS_Room_A_BRIR_16k.sofa", 16_000, 37),
        ("rooms/sofa/3DTI_BRIR_small_44100Hz.sofa", 44_100, 4),
        ("rooms/sofa/3DTI_BRIR_Trapezoid_44100Hz_3D.sofa", 44_100, 6),
        ("heads/FHK_HRIR_L2354.sofa", 48_000, 2354),
        ("heads/LISTEN_1002_IRC_1002_C_HRIR.sofa", 48_000, 187),
        ("heads/3DTI_HRTF_IRC1008_128s_48000Hz.sofa", 48_000, 187),
    ] {
        let loaded = read_responses(&data.join(name)).unwrap();
        assert_eq!((loaded.set.rate(), loaded.set.directions().len()), (rate, count), "{name}");
        assert_eq!(loaded.warnings, [""; 0]);
    }
    assert_refused(&data.join("heads/AmbiHOA3_magLS.sofa"), &["same direction", "Ambisonic"]);

    // This head keeps its interaural delay, about 0.7 ms at the side, in Data.Delay.
    let head = load(&data.join("heads/3DTI_HRTF_IRC1008_128s_48000Hz.sofa"));
    let [left, right] = ears_at(&head, 90.0, 0.0).map(|ear| ear.iter().position(|&x| x != 0.0).unwrap());
    assert!((25..45).contains(&(right - left)), "{left} {right}");
}
