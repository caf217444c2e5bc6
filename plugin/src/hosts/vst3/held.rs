//! Values that the host has given the controller while audio runs.
//!
//! They must read back at once, but must not be played: the host also sends them with the audio, and during
//! automation the controller's copies arrive late.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ParamID;

const NONE: u32 = f32::NAN.to_bits();

/// The bits of a position for each parameter. Only making it allocates.
pub(super) struct Held(HashMap<ParamID, AtomicU32>);

impl Held {
    pub fn new(ids: &[ParamID]) -> Self {
        Self(ids.iter().map(|&id| (id, AtomicU32::new(NONE))).collect())
    }

    pub fn get(&self, id: ParamID) -> Option<f32> {
        position(self.0.get(&id)?.load(SeqCst))
    }

    pub fn set(&self, id: ParamID, position: Option<f32>) {
        if let Some(bits) = self.0.get(&id) {
            bits.store(position.map_or(NONE, f32::to_bits), SeqCst);
        }
    }

    /// Forgets every value, after giving it to `visit`.
    pub fn drain(&self, mut visit: impl FnMut(ParamID, f32)) {
        for (&id, bits) in &self.0 {
            if let Some(position) = position(bits.swap(NONE, SeqCst)) {
                visit(id, position);
            }
        }
    }
}

fn position(bits: u32) -> Option<f32> {
    (bits != NONE).then(|| f32::from_bits(bits))
}
