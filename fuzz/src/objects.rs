//! The input is an `.objects` file. Its checksums are put right first, as they would stop nearly every changed one.

use std::path::Path;

use auricle_formats::side_file::{PendingSideFile, read};

pub fn run(input: &[u8], folder: &Path) {
    let (path, mut bytes) = (folder.join("mix.objects"), input.to_vec());
    let _ = repair(&mut bytes);
    std::fs::write(&path, bytes).unwrap();
    let Ok(info) = read(&path) else { return };
    assert!(info.objects.iter().flat_map(|object| object.gains()).all(f32::is_finite));
    assert!(info.objects.iter().flat_map(|object| object.motion.at(1.0).values()).all(f32::is_finite));
    info.agreement(&[&[0.5; 100]], 0);
    PendingSideFile::write(&info, &path).unwrap().finish().unwrap();
    let again = read(&path).unwrap();
    assert!(again.objects == info.objects && again.chunks.iter().zip(&info.chunks).all(|(a, b)| a.levels == b.levels));
}

fn repair(bytes: &mut [u8]) -> Option<()> {
    let word = |bytes: &[u8], at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let seal = |bytes: &mut [u8], from: usize, to: usize| {
        let sum = crc32fast::hash(bytes.get(from..to)?);
        bytes.get_mut(to..to + 4)?.copy_from_slice(&sum.to_le_bytes());
        Some(to + 4)
    };
    let header_end = 16 + word(bytes, 12)?;
    let (mut start, mut at) = (seal(bytes, 0, header_end)?, 34);
    for _ in 0..*bytes.get(33)? {
        at += 12 + word(bytes, at)?;
        at += 4 + 32 * word(bytes, at)?;
    }
    for at in (at..header_end).step_by(4) {
        start = seal(bytes, start, start + word(bytes, at)?)?;
    }
    Some(())
}
