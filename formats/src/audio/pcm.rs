//! Interleaved little-endian samples to one float buffer per channel.

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    U8,
    I8,
    I16,
    I24,
    I32,
    F32,
    F64,
}

const I32_SCALE: f32 = 1.0 / 2_147_483_648.0;
/// Each channel takes a pass over the bytes, so they are taken in tiles that fit the L1 cache.
const TILE_BYTES: usize = 16 << 10;

impl Encoding {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::I16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// Decodes the whole frames of `bytes` into `channels`, from index `at`.
    pub fn deinterleave(self, bytes: &[u8], channels: &mut [Vec<f32>], at: usize) {
        let stride = self.bytes() * channels.len();
        let tile_frames = (TILE_BYTES / stride).next_power_of_two().max(8) / 2;
        for (index, tile) in bytes.chunks(tile_frames * stride).enumerate() {
            let at = at + index * tile_frames;
            match self {
                Self::U8 => spread(tile, channels, at, |[x]| (f32::from(x) - 128.0) / 128.0),
                Self::I8 => spread(tile, channels, at, |[x]| from_i16([0, x])),
                Self::I16 if channels.len().is_multiple_of(2) => {
                    spread_i16_pairs(tile, channels, at);
                }
                Self::I16 => spread(tile, channels, at, from_i16),
                Self::I24 => spread(tile, channels, at, |[a, b, c]| from_i32([0, a, b, c])),
                Self::I32 => spread(tile, channels, at, from_i32),
                Self::F32 => spread(tile, channels, at, f32::from_le_bytes),
                Self::F64 => spread(tile, channels, at, |x| f64::from_le_bytes(x) as f32),
            }
        }
    }
}

fn from_i16([low, high]: [u8; 2]) -> f32 {
    from_i32([0, 0, low, high])
}

fn from_i32(bytes: [u8; 4]) -> f32 {
    i32::from_le_bytes(bytes) as f32 * I32_SCALE
}

fn spread<const BYTES: usize>(tile: &[u8], channels: &mut [Vec<f32>], at: usize, convert: impl Fn([u8; BYTES]) -> f32) {
    let samples = tile.as_chunks::<BYTES>().0;
    let width = channels.len();
    for (index, channel) in channels.iter_mut().enumerate() {
        for (out, frame) in channel[at..].iter_mut().zip(samples.chunks_exact(width)) {
            *out = convert(frame[index]);
        }
    }
}

/// Moves two channels with each load and four frames with each conversion, a shape that the
/// compiler turns into vector code.
fn spread_i16_pairs(tile: &[u8], channels: &mut [Vec<f32>], at: usize) {
    let width = channels.len() / 2;
    let groups = tile.as_chunks::<4>().0.chunks_exact(4 * width);
    let done = 4 * groups.len();
    for (index, [even, odd]) in channels.as_chunks_mut().0.iter_mut().enumerate() {
        let even = even[at..].as_chunks_mut::<4>().0.iter_mut();
        let odd = odd[at..].as_chunks_mut::<4>().0.iter_mut();
        for ((even, odd), group) in even.zip(odd).zip(groups.clone()) {
            let pairs = [0, 1, 2, 3].map(|frame| i32::from_le_bytes(group[frame * width + index]));
            *even = pairs.map(|pair| (pair << 16) as f32 * I32_SCALE);
            *odd = pairs.map(|pair| (pair & !0xFFFF) as f32 * I32_SCALE);
        }
    }
    spread(&tile[4 * width * done..], channels, at + done, from_i16);
}
