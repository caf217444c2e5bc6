//! Curves and equaliser presets, as people and programs save them.

mod common;

use std::path::PathBuf;

use auricle_dsp::{Correction, EqFilter, EqShape, Equaliser};
use auricle_formats::eq::{LoadedEqualiser, read_curve, read_equaliser, read_measurements, write_equaliser};
use common::read_saved as read;

fn preset(text: &str) -> Result<LoadedEqualiser, String> {
    read(text, read_equaliser)
}

#[test]
fn every_way_to_write_a_table_gives_the_same_curve() {
    for table in [
        "frequency,raw\n20,-1.5\n1000.5,2\n",
        "\u{feff}Frequency;Raw\r\n20;-1,5\r\n;\r\n1000,5;2\r\n",
        "My headphones, 2024\n\n\"frequency\",\"raw\"\n\"20\",\"-1,5\"\n\"1000,5\",\"2\"",
        "* Start Frequency: 1.000 Hz\n* Freq(Hz), SPL(dB), Phase(degrees)\n20.0, -1.5, 30\n1000.5, 2, 40\n",
        "* Freq(Hz) SPL(dB) Phase(degrees)\n20,0 -1,5 30,1\n1000,5 2,0 40,1\n",
        "\"Sens Factor =-.86dB, SERNO: 7\"\n20\t-1.5\n1000.5\t2\n",
        "  2.0e1   \u{2212}1.5  0\r 1000.5 +2 0\r",
        "smoothed,frequency,error,raw\n9,1000.5,9,1\n9,0,9,9\n9,20,9,-1.5\n9,1000.5,9,3\n",
        "id,frequency,raw\nlow,20,-1.5\nhigh,1000.5,2\n",
        ",20,-1.5,\n,1000.5,2,\n",
    ] {
        assert_eq!(read(table, read_curve).expect(table).points(), [[20.0, -1.5], [1000.5, 2.0]], "{table}");
    }
    let utf16: Vec<u8> = "\u{feff}20\t-1,5\r\n1000,5\t2".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(utf16, read_curve).unwrap().points(), [[20.0, -1.5], [1000.5, 2.0]]);
}

#[test]
fn mistakes_are_reported_with_their_line() {
    for (table, line) in [
        ("", "line 1"),
        ("frequency,raw\n", "lines 1 to 1"),
        ("20,1\n30,x\n", "line 2"),
        ("20,1\n\n30,NaN\n", "line 3"),
        ("frequency,raw\n20,x\n30,1\n40,1\n", "line 2"),
        ("20,1\n-30,1\n", "line 2"),
        ("frequency,raw\n20,5,1,5\n30,5,2,5\n", "line 2"),
        ("20,1\n20,2\n", "line 1"),
    ] {
        let message = read(table, read_curve).expect_err(table);
        assert!(message.contains("file.txt") && message.contains(line), "{table}: {message}");
    }
    for (text, words) in [
        ("Preamp: -1 dB\nFiltre 1: ON PK Fc 100 Hz Gain 1 dB Q 1", "line 2"),
        ("", "line 1"),
        ("Preamp: -3 dB\nFilter 1: ON PK Fc 100 Hz Gain 3 dB Q 0", "line 2: a Q of 0"),
        ("Filter: ON PK Fc 100 Hz Q 1", "line 1: the Gain"),
        ("Filter: ON XY Fc 100 Hz", "line 1: the type XY"),
        ("\nInclude: other.txt", "line 2: the included file \"other.txt\" is missing"),
        ("GraphicEQ: 20 1; 30", "line 1: \"30\""),
    ] {
        assert!(preset(text).expect_err(text).contains(words), "{text}: {:?}", preset(text));
    }
}

#[test]
fn presets_name_ears_and_skip_what_cannot_be_heard() {
    let text = "Filter Settings file\nNotes: mine\nPREAMP: -3,5dB\nChannel: L\nFilter  1: ON  PK  Fc 1,250 Hz  Gain -2,5 dB  BW Oct 1\n\
        Filter 2: OFF PK Fc 1 Hz Gain 1 dB Q 0\nChannel: R # only\nFilter: ON HP Fc 20 Hz\nFilter: ON PK Fc 30000 Hz Gain 1 dB Q 1";
    let LoadedEqualiser { equaliser: Equaliser { left, right }, warnings, .. } = preset(text).unwrap();
    assert_eq!((left.preamp_db, right.preamp_db, left.filters.len(), right.filters.len()), (-3.5, -3.5, 1, 1));
    assert_eq!(
        (left.filters[0].hz, left.filters[0].gain_db, right.filters[0].shape),
        (1250.0, -2.5, EqShape::HighPass)
    );
    assert!((left.filters[0].q - 1.407_66).abs() < 1e-4);
    assert!(warnings[0].contains("line 9") && warnings[0].contains("30000 Hz"));
}

#[test]
fn what_is_written_reads_back() {
    let filter = |shape, hz, gain_db| EqFilter { shape, hz, gain_db, q: 0.707 };
    let equaliser = Equaliser {
        left: Correction::parametric(
            -4.2,
            vec![filter(EqShape::LowShelf, 105.5, 4.25), filter(EqShape::Peak, 3000.0, -3.0)],
        ),
        right: Correction::parametric(0.0, vec![filter(EqShape::HighShelf, 9000.0, -6.0)]),
    };
    let folder = tempfile::tempdir().unwrap();
    let [text, fir] = ["eq.txt", "eq.WAV"].map(|name| {
        write_equaliser(&equaliser, &folder.path().join(name), 44_100).unwrap();
        read_equaliser(&folder.path().join(name)).unwrap().equaliser
    });
    assert_eq!(text, equaliser);
    let frequencies = [30.0, 100.0, 3000.0, 15_000.0];
    for (found, wanted) in [(fir.left, equaliser.left), (fir.right, equaliser.right)] {
        assert!(
            found
                .response_db(&frequencies)
                .iter()
                .zip(wanted.response_db(&frequencies))
                .all(|(a, b)| (a - b).abs() < 0.05)
        );
    }
}

#[test]
#[ignore = "needs AURICLE_TEST_DATA"]
fn every_real_curve_and_preset_loads() {
    let data = common::data();
    let files = |folder: &str| -> Vec<PathBuf> {
        std::fs::read_dir(data.join("curves").join(folder)).unwrap().map(|entry| entry.unwrap().path()).collect()
    };
    for path in [files("measured"), files("targets"), vec![data.join("sweeps/room-mic-calibration.txt")]].concat() {
        let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        let rows = text.lines().filter(|line| line.starts_with(|c: char| c.is_ascii_digit())).count();
        let curve = read_measurements(&path).unwrap().remove(0);
        assert_eq!(curve.points().len(), rows, "{path:?}");
        let european = text.replace(',', ";").replace('.', ",").replace('\n', "\r\n");
        assert_eq!(read(european, read_curve).unwrap(), curve, "{path:?}");
    }
    for path in files("presets") {
        let gains = read_equaliser(&path).unwrap().equaliser.left.response_db(&[70.0, 4700.0]);
        assert!((gains[0] - gains[1]).abs() > 1.0, "{path:?}");
    }
}
