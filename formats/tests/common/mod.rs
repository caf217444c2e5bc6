#![allow(dead_code, reason = "each test file uses its own part")]

use std::path::{Path, PathBuf};

use auricle_dsp::{BinauralIr, Direction, ResponseSet};
use auricle_formats::{WavWriter, read_responses};

/// The folder of public test data. A test that calls this is marked `#[ignore = "needs AURICLE_TEST_DATA"]`.
pub fn data() -> PathBuf {
    std::env::var_os("AURICLE_TEST_DATA").expect("AURICLE_TEST_DATA is not set").into()
}

pub fn write_wav(path: &Path, rate: u32, channels: &[Vec<f32>]) {
    let mut writer = WavWriter::create(path, rate, channels.len()).unwrap();
    writer.write(&channels.iter().map(Vec::as_slice).collect::<Vec<_>>()).unwrap();
    writer.finish().unwrap();
}

pub fn load(path: &Path) -> ResponseSet {
    read_responses(path).unwrap_or_else(|error| panic!("{error}")).set
}

pub fn ears_at(set: &ResponseSet, azimuth: f32, elevation: f32) -> BinauralIr {
    let wanted = Direction::new(azimuth, elevation);
    let index = set.directions().iter().position(|direction| direction.angle_to(wanted) < 0.01);
    set.read(index.unwrap_or_else(|| panic!("{wanted:?} is not in {:?}", set.directions()))).unwrap()
}

#[track_caller]
pub fn assert_refused(path: &Path, words: &[&str]) {
    let message = read_responses(path).expect_err("it should be refused").to_string();
    assert!(message.contains(path.to_str().unwrap()), "{message}");
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

/// Saves the bytes as `file.txt` and reads that.
pub fn read_saved<T, E: ToString>(bytes: impl AsRef<[u8]>, reader: fn(&Path) -> Result<T, E>) -> Result<T, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("file.txt"), bytes).unwrap();
    reader(&folder.path().join("file.txt")).map_err(|error| error.to_string())
}
