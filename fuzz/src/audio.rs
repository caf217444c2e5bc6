//! The input is an audio file, read as a programme and as a room.

use std::fs;
use std::path::Path;

use auricle_formats::AudioReader;

const MAX_FRAMES: usize = 1 << 14;

pub fn run(input: &[u8], folder: &Path) {
    let path = folder.join("M+030.wav");
    fs::write(&path, input).unwrap();
    let Ok(mut reader) = AudioReader::open(&path) else { return };
    let _ = reader.bus();
    let Ok(whole) = reader.read_to_end(MAX_FRAMES) else { return };
    assert!(whole.iter().all(|channel| channel.len() == whole[0].len()));

    let mut again = AudioReader::open(&path).unwrap();
    let mut piece = vec![vec![0.0; 37]; again.channels()];
    let mut at = 0;
    while let frames @ 1.. = again.read(&mut piece).unwrap() {
        for (piece, whole) in piece.iter().zip(&whole) {
            let same = |(a, b): (&f32, &f32)| a.to_bits() == b.to_bits();
            assert!(piece.iter().zip(&whole[at..at + frames]).all(same), "the size of the pieces changes the audio");
        }
        at += frames;
    }
    assert_eq!(at, whole[0].len());

    crate::load_room(if whole.len() == 2 { folder } else { &path });
}
