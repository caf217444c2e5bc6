//! Turns the measurements that were picked for some speakers into those speakers' BRIRs.

use super::alignment::{Aligner, Alignment};
use super::blend::{Neighbour, blend, blended_alignment};
use super::conversion::Conversion;
use super::recipe::{Recipe, Share};
use crate::error::Error;
use crate::geometry::Direction;
use crate::signal::BinauralIr;
use crate::signal::resample::resample;

pub(crate) struct Picked {
    pub(super) rate: u32,
    pub(super) speakers: Vec<Direction>,
    /// The measurements' directions, and their responses: trimmed, and of one length.
    pub(super) sources: Vec<Direction>,
    pub(super) responses: Vec<BinauralIr>,
    /// For each speaker, its shares of the sources.
    pub(super) recipes: Vec<Recipe>,
    /// For each speaker, whether the room had no measurement for it.
    pub(super) panned: Vec<bool>,
    /// The sample that trimming made the first, if it did.
    pub(super) start: Option<isize>,
    /// The length of the responses, if they are HRIRs.
    pub(super) hrir_ms: Option<f32>,
}

/// How the speakers' BRIRs came from a measured set. With it, a turned head hears just the same from the front.
#[derive(Clone)]
pub(crate) struct Provenance {
    /// For each speaker: the direction that stands for it in the set, and its own time and level.
    pub speakers: Vec<(Direction, Alignment)>,
    /// The directions of the measurements that were used.
    pub sources: Vec<Direction>,
    pub aligner: Aligner,
}

pub(crate) struct Brirs {
    pub ears: Vec<BinauralIr>,
    /// The samples that resampling put in front.
    pub lead: usize,
    pub provenance: Provenance,
}

impl Picked {
    /// The samples in all the speakers' BRIRs.
    pub(super) fn samples(&self) -> usize {
        2 * self.speakers.len() * self.responses.first().map_or(0, |ears| ears[0].len())
    }

    /// Resamples before it blends, so that all delays are whole samples at `rate`.
    pub fn into_brirs(self, rate: u32) -> Result<Brirs, Error> {
        let mut resampled = self.responses.clone();
        let lead = resample(&mut resampled, self.rate, rate);
        let conversion = Conversion { rates: [self.rate, rate], start: None, lead, gain: 1.0 };
        let aligner = match self.hrir_ms {
            Some(_) => Aligner::NONE,
            None => Aligner::to_earliest(&self.responses, conversion),
        };
        let alignments: Vec<Alignment> = self.responses.iter().map(|ears| aligner.of(ears, conversion)).collect();
        let neighbour = |&share: &Share| Neighbour {
            share,
            direction: self.sources[share.index],
            measured: &self.responses[share.index],
            ears: &resampled[share.index],
            alignment: alignments[share.index],
        };
        let mut ears = Vec::new();
        let mut speakers = Vec::new();
        for (recipe, &wanted) in self.recipes.iter().zip(&self.speakers) {
            let neighbours: Vec<Neighbour> = recipe.iter().map(neighbour).collect();
            let direction = if let [only] = &neighbours[..] { only.direction } else { wanted };
            ears.push(blend(&neighbours, self.hrir_ms, conversion)?);
            speakers.push((direction, blended_alignment(&neighbours)));
        }
        Ok(Brirs { ears, lead, provenance: Provenance { speakers, sources: self.sources, aligner } })
    }
}
