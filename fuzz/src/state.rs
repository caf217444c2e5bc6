//! The input is a saved state, or else the words of an embedded room. Those are packed here, as the compression's
//! checksum would stop nearly every changed one.

use std::path::Path;

use auricle_formats::state::{ChosenFile, Packed, State, pack, unpack};
use miniz_oxide::deflate::compress_to_vec_zlib;

pub fn run(input: &[u8], _folder: &Path) {
    if input.starts_with(b"{") {
        return load(input);
    }
    let words = input.as_chunks::<4>().0;
    let planes: Vec<u8> = (0..4).flat_map(|plane| words.iter().map(move |word| word[plane])).collect();
    let data = Some(Packed(compress_to_vec_zlib(&planes, 0).into()));
    let mut state = State::default();
    state.files.room = Some(ChosenFile { sha256: Some("0".repeat(64)), data, ..ChosenFile::at("room") });
    load(&state.to_bytes().unwrap());
}

fn load(bytes: &[u8]) {
    let Ok(state) = State::from_bytes(bytes) else { return };
    let again = State::from_bytes(&state.to_bytes().unwrap()).unwrap();
    assert!(again.settings == state.settings && again.files == state.files);
    for packed in [state.files.room, state.files.head].into_iter().filter_map(|file| file?.data) {
        let set = unpack(&packed.0).unwrap();
        crate::check_set(&set);
        if let Some(repacked) = pack(&set) {
            assert_eq!(unpack(&repacked).unwrap().read(0).unwrap(), set.read(0).unwrap());
        }
    }
}
