//! From side information to bytes.

use auricle_dsp::downmix::{BANDS, CHUNK_TILES, Chunk, SideInfo};
use miniz_oxide::deflate::compress_to_vec;

use super::{LEVELS, MAGIC, VERSION};

/// The bit rate allowed for each object's chunks. Levels alone never reach it, and it leaves the header room below
/// 4 kbit/s.
const BITS_PER_SECOND: f64 = 3600.0;

pub(super) fn side_info(info: &SideInfo) -> Vec<u8> {
    let budget = BITS_PER_SECOND / 8.0 * info.objects.len() as f64 * info.chunk_frames() as f64 / f64::from(info.rate);
    let chunks: Vec<Vec<u8>> = info.chunks.iter().map(|chunk| compress_within(chunk, budget as usize)).collect();

    let mut header =
        [&info.rate.to_le_bytes()[..], &info.frames.to_le_bytes(), &info.tile_frames.to_le_bytes()].concat();
    header.extend([info.channels as u8, info.objects.len() as u8]);
    for object in &info.objects {
        header.extend(length_prefixed(object.name.as_bytes()));
        header.extend([object.gain_db, object.balance_db].map(f32::to_le_bytes).as_flattened());
        header.extend((object.motion.keyframes().len() as u32).to_le_bytes());
        for (seconds, placement) in object.motion.keyframes() {
            header.extend(seconds.to_le_bytes());
            header.extend(placement.values().map(f32::to_le_bytes).as_flattened());
        }
    }
    header.extend(chunks.iter().flat_map(|chunk| (chunk.len() as u32).to_le_bytes()));

    let mut bytes = with_checksum([&MAGIC[..], &VERSION.to_le_bytes(), &length_prefixed(&header)].concat());
    chunks.into_iter().for_each(|chunk| bytes.extend(with_checksum(chunk)));
    bytes
}

fn length_prefixed(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u32).to_le_bytes(), bytes].concat()
}

fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// Compresses a chunk, leaving out the least important correlated pairs until it fits in `budget` bytes.
fn compress_within(chunk: &Chunk, budget: usize) -> Vec<u8> {
    let change = |(at, level): (usize, &u8)| {
        let before = if at % (CHUNK_TILES * BANDS) < BANDS { 0 } else { chunk.levels[at - BANDS] };
        level.wrapping_sub(before) % LEVELS
    };
    let (levels, mut pairs): (Vec<u8>, _) = (chunk.levels.iter().enumerate().map(change).collect(), chunk.pairs.len());
    loop {
        let parts = [
            &chunk.probes[..],
            &levels,
            chunk.pairs[..pairs].as_flattened(),
            &chunk.correlations[..pairs * CHUNK_TILES * BANDS],
        ];
        let packed = compress_to_vec(&parts.concat(), 9);
        if packed.len() <= budget || pairs == 0 {
            return packed;
        }
        pairs = pairs * 7 / 8;
    }
}
