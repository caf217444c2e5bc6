//! From bytes to side information.

use auricle_dsp::downmix::{BANDS, CHUNK_TILES, Chunk, PROBE_BYTES, PackedObject, SideInfo};
use auricle_dsp::{Motion, Placement};
use miniz_oxide::inflate::decompress_to_vec_with_limit;

use super::{LEVELS, MAGIC, MAX_BYTES, VERSION};
use crate::error::Fault;

const VALUES: usize = CHUNK_TILES * BANDS;
const MAX_PAIRS_PER_OBJECT: usize = 4;

/// What is left to read.
struct Bytes<'a>(&'a [u8]);

fn damaged(cause: &str) -> Fault {
    Fault::new(format!("is damaged: {cause}"), "Copy it again, or pack the scene again")
}

pub(super) fn side_info(all: &[u8]) -> Result<SideInfo, Fault> {
    if !MAGIC.starts_with(&all[..all.len().min(MAGIC.len())]) {
        return Err(Fault::new(
            "is not an Auricle .objects file",
            "Name the file that `auricle pack` wrote beside the mix",
        ));
    }
    let mut rest = Bytes(all);
    rest.take(MAGIC.len())?;
    let version = rest.u32()?;
    if version != VERSION {
        return Err(Fault::new(
            format!("has version {version}, and this release reads version {VERSION}"),
            "Update Auricle",
        ));
    }
    let mut header = Bytes(rest.counted()?);
    rest.check(&all[..all.len() - rest.0.len()], "its header")?;

    let (rate, frames, tile_frames, [channels, count]) =
        (header.u32()?, u64::from_le_bytes(header.array()?), header.u32()?, header.array()?);
    let objects: Vec<PackedObject> = (0..count).map(|_| object(&mut header)).collect::<Result<_, _>>()?;
    let (mut chunks, mut held) = (Vec::new(), 0);
    while !header.0.is_empty() {
        let packed = rest.take(header.u32()? as usize)?;
        rest.check(packed, &format!("chunk {}", chunks.len() + 1))?;
        let chunk = chunk(packed, objects.len())?;
        held += chunk.levels.len() + chunk.correlations.len() + size_of::<Chunk>();
        if held > MAX_BYTES {
            return Err(Fault::new(
                format!("holds more than the limit of {} MB of tiles", MAX_BYTES >> 20),
                "Pack the scene in parts",
            ));
        }
        chunks.push(chunk);
    }
    let info = SideInfo { rate, frames, channels: channels.into(), tile_frames, objects, chunks };
    info.check().map_err(|error| damaged(&error.to_string()))?;
    Ok(info)
}

fn object(header: &mut Bytes) -> Result<PackedObject, Fault> {
    let name = String::from_utf8_lossy(header.counted()?).replace(char::is_control, " ");
    let (gain_db, balance_db, mut motion) = (header.f32()?, header.f32()?, None::<Motion>);
    for _ in 0..header.u32()? {
        let (seconds, mut values) = (f64::from_le_bytes(header.array()?), [0.0; 6]);
        for value in &mut values {
            *value = header.f32()?;
        }
        match &mut motion {
            Some(motion) => motion.push(seconds, Placement::from_values(values)),
            None => motion = Some(Motion::new(Placement::from_values(values))),
        }
    }
    Ok(PackedObject { name, gain_db, balance_db, motion: motion.ok_or_else(|| damaged("an object has no place"))? })
}

fn chunk(packed: &[u8], objects: usize) -> Result<Chunk, Fault> {
    let max_bytes = PROBE_BYTES + objects * (VALUES + MAX_PAIRS_PER_OBJECT * (2 + VALUES));
    let unpacked =
        decompress_to_vec_with_limit(packed, max_bytes + 1).map_err(|_| damaged("a chunk does not decompress"))?;
    let mut rest = Bytes(&unpacked);
    let (probes, mut levels) = (rest.array()?, rest.take(objects * VALUES)?.to_vec());
    for at in (0..levels.len()).filter(|at| at % VALUES >= BANDS) {
        levels[at] = levels[at].wrapping_add(levels[at - BANDS]) % LEVELS;
    }
    let pairs = rest.take(2 * (rest.0.len() / (2 + VALUES)))?.as_chunks().0.to_vec();
    Ok(Chunk { probes, levels, pairs, correlations: rest.0.to_vec() })
}

impl<'a> Bytes<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], Fault> {
        self.0.split_off(..count).ok_or_else(|| damaged("it is cut short"))
    }

    fn array<const COUNT: usize>(&mut self) -> Result<[u8; COUNT], Fault> {
        Ok(self.take(COUNT)?.as_chunks().0[0])
    }

    fn u32(&mut self) -> Result<u32, Fault> {
        self.array().map(u32::from_le_bytes)
    }

    fn f32(&mut self) -> Result<f32, Fault> {
        self.array().map(f32::from_le_bytes)
    }

    fn counted(&mut self) -> Result<&'a [u8], Fault> {
        let count = self.u32()?;
        self.take(count as usize)
    }

    /// Reads the checksum of `covered`.
    fn check(&mut self, covered: &[u8], what: &str) -> Result<(), Fault> {
        if self.u32()? == crc32fast::hash(covered) {
            Ok(())
        } else {
            Err(damaged(&format!("the checksum of {what} is wrong")))
        }
    }
}
