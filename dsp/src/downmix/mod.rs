//! Objects that travel as a downmix and side information, and are rendered binaurally from those.
//!
//! The side information describes tiles, each about 43 ms of one band. A chunk is a run of tiles in time that is
//! stored as one. [`Packer`] measures them. The decoder turns each into mixing matrices, and applies those in an STFT.

mod alignment;
mod binaural_model;
mod decoder;
mod matrix;
mod mixing;
mod packer;
mod side_info;
mod tiles;

pub(crate) use binaural_model::BinauralModel;
pub(crate) use decoder::Decoder;
pub use packer::Packer;
pub use side_info::{BANDS, CHUNK_TILES, Chunk, MAX_PACKED_OBJECTS, PROBE_BYTES, PackedObject, SideInfo};
