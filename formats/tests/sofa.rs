//! Generated SOFA files whose samples count upwards, so that each says where it was stored.

mod common;

use std::collections::BTreeMap;
use std::fs;

use auricle_formats::{load_room, read_responses, read_room_responses};
use common::{assert_refused, ears_at, load};
use hdf5_pure::{AttrValue, FileBuilder};
use tempfile::{NamedTempFile, TempPath};

struct Sofa {
    convention: &'static str,
    data_type: &'static str,
    receivers: &'static str,
    variables: BTreeMap<&'static str, (Vec<u64>, Vec<f64>, &'static str)>,
}

impl Sofa {
    fn new(data_type: &'static str, shape: &[u64]) -> Self {
        let samples: Vec<f64> = (1..=shape.iter().product::<u64>()).map(|n| n as f64).collect();
        let empty = Self { convention: "GeneralFIR", data_type, receivers: "", variables: BTreeMap::new() };
        empty.with("Data.IR", shape, &samples).with("Data.SamplingRate", &[1], &[48_000.0])
    }

    /// Sources at 30 and -30 degrees.
    fn pair(frames: u64) -> Self {
        Self::new("FIR", &[2, 2, frames]).points("SourcePosition", "spherical", &[[30.0, 0.0, 2.0], [330.0, 0.0, 2.0]])
    }

    fn with(mut self, name: &'static str, shape: &[u64], values: &[f64]) -> Self {
        self.variables.insert(name, (shape.into(), values.into(), ""));
        self
    }

    fn points(mut self, name: &'static str, kind: &'static str, points: &[[f64; 3]]) -> Self {
        self.variables.insert(name, (vec![points.len() as u64, 3], points.concat(), kind));
        self
    }

    fn write(self) -> TempPath {
        let mut file = FileBuilder::new();
        file.set_attr("SOFAConventions", AttrValue::String(self.convention.into()));
        file.set_attr("DataType", AttrValue::String(self.data_type.into()));
        file.set_attr("ReceiverDescription", AttrValue::String(format!("The receivers: {}", self.receivers)));
        for (name, (shape, values, kind)) in self.variables {
            let dataset = file.create_dataset(name).with_f64_data(&values).with_shape(&shape);
            if !kind.is_empty() {
                dataset.set_attr("Type", AttrValue::AsciiString(kind.into()));
            }
        }
        let path = NamedTempFile::new().unwrap().into_temp_path();
        file.write(&path).unwrap();
        path
    }
}

const EMITTERS: [[f64; 3]; 2] = [[30.0, 0.0, 2.0], [-90.0, 45.0, 2.0]];

#[test]
fn both_orders_of_emitters_and_samples_are_read() {
    let second = |data_type, shape: &[u64]| {
        let file = Sofa::new(data_type, shape).points("EmitterPosition", "spherical", &EMITTERS).write();
        ears_at(&load(&file), -90.0, 45.0)
    };
    assert_eq!(second("FIRE", &[1, 2, 2, 2]), [[3.0, 4.0], [7.0, 8.0]]);
    assert_eq!(second("FIR-E", &[1, 2, 2, 2]), [[2.0, 4.0], [6.0, 8.0]]);
    assert_eq!(second("FIR-E", &[1, 2, 2, 3]), [[4.0, 5.0, 6.0], [10.0, 11.0, 12.0]], "a wrongly stated type");
}

#[test]
fn directions_are_seen_from_the_listener() {
    let file = Sofa::new("FIR", &[2, 2, 1])
        .points("ListenerPosition", "cartesian", &[[1.0, 1.0, 1.0]])
        .points("SourcePosition", "cartesian", &[[3.0, 1.0, 3.0]])
        .points("ListenerView", "spherical", &[[90.0, 0.0, 1.0], [-30.0, 0.0, 1.0]])
        .points("ListenerUp", "", &[[0.0, 0.0, 1.0]])
        .write();
    let set = load(&file);
    assert_eq!(ears_at(&set, -90.0, 45.0), [[1.0], [2.0]]);
    assert_eq!(ears_at(&set, 30.0, 45.0), [[3.0], [4.0]]);
}

#[test]
fn a_speaker_array_is_heard_with_the_head_facing_forward_and_keeps_its_other_orientations() {
    let file = Sofa::new("FIRE", &[3, 2, 2, 1])
        .points("EmitterPosition", "spherical", &EMITTERS)
        .points("ListenerView", "spherical", &[[-2.0, 0.0, 1.0], [0.0, 0.0, 1.0], [2.0, 0.0, 1.0]])
        .write();
    let loaded = read_responses(&file).unwrap();
    assert_eq!((loaded.set.directions().len(), loaded.warnings.len()), (2, 0));
    assert_eq!(ears_at(&loaded.set, 30.0, 0.0), [[5.0], [7.0]]);
    let turned: Vec<_> =
        loaded.set.turned_heads().iter().map(|(nose, set)| (nose.azimuth.round(), ears_at(set, 30.0, 0.0))).collect();
    assert_eq!(turned, [(-2.0, [vec![1.0], vec![3.0]]), (2.0, [vec![9.0], vec![11.0]])]);
}

#[test]
fn a_distance_of_zero_keeps_its_angles_or_is_refused() {
    let emitters =
        |kind, points: &[_]| Sofa::new("FIRE", &[1, 2, 2, 1]).points("EmitterPosition", kind, points).write();
    let set = load(&emitters("spherical", &[[30.0, 0.0, 0.0], [-30.0, 0.0, 0.0]]));
    assert_eq!(ears_at(&set, -30.0, 0.0), [[2.0], [4.0]]);
    assert_refused(&emitters("cartesian", &[[0.0; 3]; 2]), &["distance 0"]);
}

#[test]
fn of_several_distances_the_farthest_is_used() {
    let points = [[0.0, 0.0, 0.3], [0.0, 0.0, 1.5], [90.0, 0.0, 1.5]];
    let set = load(&Sofa::new("FIR", &[3, 2, 1]).points("SourcePosition", "spherical", &points).write());
    assert_eq!(ears_at(&set, 0.0, 0.0), [[3.0], [4.0]]);
}

#[test]
fn delays_are_applied_to_a_fraction_of_a_sample() {
    let ears = |delays: &[f64]| ears_at(&load(&Sofa::pair(1).with("Data.Delay", &[1, 2], delays).write()), 30.0, 0.0);
    assert_eq!(ears(&[1.0, 2.0]), [[0.0, 1.0, 0.0], [0.0, 0.0, 2.0]]);
    let [left, right] = ears(&[-0.5, 7.25]).map(|ear| {
        // The phase at a low frequency gives the delay.
        let sum = |wave: fn(f32) -> f32| ear.iter().zip(0u8..).map(|(x, n)| x * wave(0.05 * f32::from(n))).sum::<f32>();
        sum(f32::sin).atan2(sum(f32::cos)) / 0.05
    });
    assert!((right - left - 7.75).abs() < 0.01, "{left} {right}");
}

#[test]
fn a_large_file_is_read_one_direction_at_a_time() {
    let (count, frames) = (90, 100_000);
    let points: Vec<[f64; 3]> = (0..count).map(|m| [4.0 * m as f64, 0.0, 1.0]).collect();
    let mut sofa = Sofa::new("FIR", &[count, 2, frames]).points("SourcePosition", "spherical", &points);
    *sofa.variables.get_mut("Data.IR").unwrap().1.last_mut().unwrap() = f64::NAN;
    let file = sofa.write();
    // Loading could not succeed if it had read the last direction.
    let set = load(&file);
    assert_eq!(ears_at(&set, 8.0, 0.0).map(|ear| ear[0]), [400_001.0, 500_001.0]);
    assert!(set.read(89).unwrap_err().to_string().contains("NaN"));
}

#[test]
fn faulty_files_are_refused_by_name() {
    let samples = |value| Sofa::pair(1).with("Data.IR", &[2, 2, 1], &[value; 4]);
    let mut spectra = Sofa::new("TF", &[1]);
    spectra.variables.remove("Data.IR");
    for (sofa, cause) in [
        (samples(f64::NAN), "NaN"),
        (samples(0.0), "silent"),
        (samples(9.969e36), "never filled in"),
        (spectra, "type TF"),
        (Sofa { convention: "SimpleHeadphoneIR", ..Sofa::pair(1) }, "headphones"),
        (Sofa::new("FIR", &[0, 2, 8]), "no responses"),
        (Sofa::new("FIR", &[1, 4, 8]).points("SourcePosition", "spherical", &EMITTERS[..1]), "4 receiver"),
        (Sofa::new("FIR", &[1, 65, 8]), "65 receivers"),
        (Sofa::new("FIR", &[100_001, 2, 1]), "limit"),
        (Sofa::pair(1).with("Data.SamplingRate", &[1], &[0.0]), "0 Hz"),
        (Sofa::pair(1).with("Data.Delay", &[1, 2], &[0.0, 1e12]), "limit"),
        (Sofa::pair(1).points("SourcePosition", "spherical", &[[1.0; 3]; 3]), "SourcePosition has the shape"),
    ] {
        assert_refused(&sofa.write(), &[cause]);
    }
    let file = Sofa::pair(64).write();
    let bytes = fs::read(&file).unwrap();
    fs::write(&file, &bytes[..bytes.len() / 2]).unwrap();
    assert_refused(&file, &["cannot be read as SOFA"]);
}

fn ring(azimuths: impl IntoIterator<Item = i16>) -> Vec<[f64; 3]> {
    azimuths.into_iter().map(|azimuth| [azimuth.into(), 0.0, 2.0]).collect()
}

#[test]
fn an_array_is_heard_from_its_own_front_whichever_way_that_is() {
    let (surround, square) = ([30, -30, 0, 110, -110].as_slice(), [30, 120, -60, -150].as_slice());
    for (front, speakers, first, count) in [
        (90, surround, -30, 3),
        (90, surround, -90, 7),
        (180, surround, -180, 12),
        (-90, square, -30, 3),
        (0, surround, 0, 4),
        (0, square, 0, 4),
        (0, [30, 0].as_slice(), -60, 5),
    ] {
        let emitters = speakers.len() as i16;
        let file = Sofa::new("FIRE", &[count as u64, 2, emitters as u64, 1])
            .points("EmitterPosition", "spherical", &ring(speakers.iter().map(|azimuth| front + azimuth)))
            .points("ListenerView", "spherical", &ring((0..count).map(|step| front + first + 30 * step)))
            .write();
        let set = load(&file);
        let frontal = -first / 30;
        assert_eq!(ears_at(&set, 30.0, 0.0)[0], [f32::from(2 * emitters * frontal + 1)], "{front} {first}");
        assert_eq!(set.turned_heads().len(), count as usize - 1);
    }
}

#[test]
fn loudspeakers_listed_one_by_one_at_each_orientation_are_an_array() {
    let file = Sofa::new("FIR", &[9, 2, 1])
        .points("SourcePosition", "spherical", &ring([0, 0, 0, 30, 30, 30, -30, -30, -30]))
        .points("ListenerView", "spherical", &ring([-30, 0, 30].repeat(3)))
        .write();
    let set = load(&file);
    assert_eq!(set.directions().len(), 3);
    assert_eq!(ears_at(&set, 30.0, 0.0), [[9.0], [10.0]]);
    let (nose, turned) = &set.turned_heads()[0];
    assert_eq!((nose.azimuth.round(), ears_at(turned, 30.0, 0.0)), (-30.0, [vec![7.0], vec![8.0]]));
}

#[test]
fn a_turntable_under_an_arc_measures_every_direction() {
    let file = Sofa::new("FIR", &[4, 2, 1])
        .points("SourcePosition", "spherical", &[[0.0, 0.0, 2.0], [0.0, 45.0, 2.0]].repeat(2))
        .points("ListenerView", "spherical", &ring([0, 0, -90, -90]))
        .write();
    assert_eq!(ears_at(&load(&file), 90.0, 45.0), [[7.0], [8.0]]);
}

#[test]
fn a_large_sparse_file_loses_its_silent_directions_as_a_small_one_does() {
    let (count, frames) = (360, 24_000);
    let mut sofa = Sofa::new("FIR", &[count, 2, frames]).points("SourcePosition", "spherical", &ring(0..360));
    sofa.variables.get_mut("Data.IR").unwrap().1[40 * 2 * frames as usize..].fill(0.0);
    let file = sofa.write();
    let loaded = read_responses(&file).unwrap();
    assert!(loaded.warnings[0].contains("320 silent directions"), "{:?}", loaded.warnings);
    for index in 0..40u8 {
        assert_eq!(loaded.set.read(index.into()).unwrap()[1][0], f32::from(2 * index + 1) * 24_000.0 + 1.0);
    }
}

#[test]
fn a_room_has_any_number_of_receivers_each_with_its_delay() {
    let file = Sofa::new("FIR", &[2, 3, 2])
        .points("SourcePosition", "spherical", &EMITTERS)
        .with("Data.Delay", &[1, 3], &[0.0, 0.0, 1.0])
        .write();
    assert_eq!(load_room(&file).unwrap().room.receivers(), 3);
    let second = |file: &TempPath| read_room_responses(file, None).unwrap().set.read_receivers(1).unwrap();
    assert_eq!(second(&file), [[7.0, 8.0, 0.0], [9.0, 10.0, 0.0], [0.0, 11.0, 12.0]]);
    let file = Sofa::new("FIR-E", &[1, 3, 1, 2]).points("EmitterPosition", "spherical", &EMITTERS).write();
    assert_eq!(second(&file), [[2.0], [4.0], [6.0]]);
}

#[test]
fn receivers_are_ambisonics_by_their_type_or_their_description() {
    for (kind, receivers, wanted) in [
        ("spherical harmonics", "", "first-order N3D"),
        ("spherical harmonics", "ACN, SN3D", "first-order AmbiX"),
        ("cartesian", "ACN/N3D", "first-order N3D"),
        ("cartesian", "ACN order", "first-order AmbiX"),
        ("cartesian", "four capsules", ""),
    ] {
        let sofa = Sofa::new("FIR", &[2, 4, 2]).points("SourcePosition", "spherical", &EMITTERS);
        let file = Sofa { receivers, ..sofa }.points("ReceiverPosition", kind, &[[0.0; 3]; 4]).write();
        let format = read_room_responses(&file, None).unwrap().ambisonics;
        assert_eq!(format.map(|format| format.to_string()).unwrap_or_default(), wanted);
        assert_eq!(load_room(&file).unwrap().room.receivers(), if format.is_some() { 2 } else { 4 });
    }
}

#[test]
fn numbers_of_a_huge_size_are_refused_before_memory_is_taken_for_them() {
    assert_refused("tests/fixtures/huge-elements.sofa".as_ref(), &["bytes each"]);
}
