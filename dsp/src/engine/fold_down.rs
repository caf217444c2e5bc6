//! Bypass: the speakers panned to plain stereo, as loud as the room.

use crate::params::{Param, Settings};
use crate::reverb::Tail;
use crate::room::SpeakerPosition;
use crate::signal::smoother::Smoother;
use crate::signal::{Feeds, add_scaled};

/// The power of the room's front pair relative to plain stereo, before and after the split.
#[derive(Clone, Copy)]
pub(super) struct Loudness {
    pub early: f32,
    pub late: f32,
}

pub(super) struct FoldDown {
    /// Per speaker, the gain at each ear.
    pans: Vec<[f32; 2]>,
    loudness: Loudness,
    room_gain: Smoother,
    fold_gain: Smoother,
    ears: [Vec<f32>; 2],
}

impl FoldDown {
    pub fn new(positions: &[SpeakerPosition], loudness: Loudness, rate: u32, max_block: usize) -> Self {
        let (room_gain, fold_gain) = (Smoother::new(1.0, rate), Smoother::new(0.0, rate));
        Self {
            pans: positions.iter().map(|position| position.pan().map(|pan| pan * position.early_gain)).collect(),
            loudness,
            room_gain,
            fold_gain,
            ears: [0, 1].map(|_| vec![0.0; max_block]),
        }
    }

    pub fn set(&mut self, settings: &Settings, tail: &Tail) {
        let late = tail.manual_share(settings).map_or(self.loudness.late, |share| share * self.loudness.early);
        let bypass = settings.get(Param::BYPASS);
        self.room_gain.set_target(1.0 - bypass);
        self.fold_gain.set_target(bypass * (self.loudness.early + late * tail.gain(settings).powi(2)).sqrt());
    }

    pub fn snap(&mut self) {
        self.room_gain.snap();
        self.fold_gain.snap();
    }

    /// Cross-fades the room's sound in `ears` with the fold-down.
    pub fn process(&mut self, speakers: &Feeds, mut ears: [&mut [f32]; 2]) {
        let frames = ears[0].len();
        self.room_gain.scale(ears.each_mut().map(|ear| &mut **ear));
        if self.fold_gain.steady() == Some(0.0) {
            return;
        }
        for (side, folded) in self.ears.iter_mut().enumerate() {
            folded[..frames].fill(0.0);
            for (feed, pan) in speakers.iter().zip(&self.pans) {
                add_scaled(folded, feed.unwrap_or_default(), pan[side]);
            }
        }
        self.fold_gain.scale(self.ears.each_mut().map(|folded| &mut folded[..frames]));
        ears.into_iter().zip(&self.ears).for_each(|(ear, folded)| add_scaled(ear, folded, 1.0));
    }
}
