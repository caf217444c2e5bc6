//! Interleaved little-endian samples to one float buffer per channel.

use auricle_dsp::internal::deinterleave;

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
const I16_SCALE: f32 = 1.0 / 32_768.0;
/// Samples are converted and then parted, in tiles that fit the L1 cache.
const TILE_SAMPLES: usize = 2048;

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

    /// Decodes the whole frames of `bytes` into `channels`, from index `at`. `tile` is room to work in.
    pub fn deinterleave(self, bytes: &[u8], channels: &mut [Vec<f32>], at: usize, tile: &mut Vec<f32>) {
        let tile_frames = (TILE_SAMPLES / channels.len()).next_multiple_of(8).max(8);
        tile.resize(tile_frames * channels.len(), 0.0);
        for (index, bytes) in bytes.chunks(tile.len() * self.bytes()).enumerate() {
            let samples = &mut tile[..bytes.len() / self.bytes()];
            match self {
                Self::U8 => convert(bytes, samples, |[x]| (f32::from(x) - 128.0) / 128.0),
                Self::I8 => convert(bytes, samples, |[x]| from_i16([0, x])),
                Self::I16 => convert(bytes, samples, from_i16),
                Self::I24 => convert(bytes, samples, |[a, b, c]| from_i32([0, a, b, c])),
                Self::I32 => convert(bytes, samples, from_i32),
                Self::F32 => convert(bytes, samples, f32::from_le_bytes),
                Self::F64 => convert(bytes, samples, |x| f64::from_le_bytes(x) as f32),
            }
            deinterleave(samples, channels, at + index * tile_frames);
        }
    }
}

fn from_i16(bytes: [u8; 2]) -> f32 {
    f32::from(i16::from_le_bytes(bytes)) * I16_SCALE
}

fn from_i32(bytes: [u8; 4]) -> f32 {
    i32::from_le_bytes(bytes) as f32 * I32_SCALE
}

fn convert<const BYTES: usize>(bytes: &[u8], samples: &mut [f32], decode: impl Fn([u8; BYTES]) -> f32) {
    for (sample, bytes) in samples.iter_mut().zip(bytes.as_chunks().0) {
        *sample = decode(*bytes);
    }
}
