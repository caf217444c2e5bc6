//! Objects that travel as a downmix and side information, and are rendered binaurally from those.

mod alignment;
mod decoder;
mod listening;
mod matrix;
mod mixing;
mod packer;
mod side_info;
mod tiles;

pub(crate) use decoder::{Decoder, When};
pub(crate) use listening::Listening;
pub use packer::Packer;
pub use side_info::{BANDS, CHUNK_TILES, Chunk, MAX_PACKED_OBJECTS, PROBE_BYTES, PackedObject, SideInfo};
