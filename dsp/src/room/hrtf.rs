//! An HRTF: its HRIR pair in any direction, and its response to a diffuse field.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::ResponseSet;
use super::alignment::Alignment;
use super::blend::{Neighbour, blend};
use super::conversion::Conversion;
use super::recipe::{Recipes, Share};
use crate::error::Error;
use crate::geometry::Direction;
use crate::signal::BinauralIr;
use crate::signal::arrival::{arrival, first_arrival};
use crate::signal::spectrum::{Transform, excerpt, fade_out, samples_in};

/// What is kept before sound from the front arrives: enough for the nearer ear of any other direction.
pub(crate) const LEAD_MS: f32 = 0.75;
const LENGTH_MS: f32 = 4.0;
/// What the interpolator keeps of an HRIR. It begins a little before the onset.
pub(crate) const INTERPOLATED_MS: f32 = LENGTH_MS - LEAD_MS + 0.2;
/// A measurement within this many degrees is the direction itself.
const SAME_PLACE: f32 = 0.02;

/// Reads a set's directions as they are needed, and cuts them to one short window.
pub(crate) struct Hrtf<'a> {
    set: &'a ResponseSet,
    recipes: Recipes,
    window: HrirWindow,
    read: BTreeMap<usize, BinauralIr>,
}

/// The stretch of every response that is kept as the HRIR.
#[derive(Clone, Copy)]
pub(crate) struct HrirWindow {
    start: isize,
    length: usize,
}

impl HrirWindow {
    pub fn cut(self, ears: &BinauralIr) -> BinauralIr {
        ears.each_ref().map(|ear| {
            let mut part = excerpt(ear, self.start, self.length);
            if ear.len() as isize > self.start + self.length as isize {
                fade_out(&mut part, self.length / 8);
            }
            part
        })
    }
}

/// A head's response to sound from all around, bin by bin.
pub(crate) struct DiffuseField {
    /// The mean over both ears.
    pub power: Vec<f32>,
    /// The real part of the interaural coherence.
    pub coherence: Vec<f32>,
}

impl<'a> Hrtf<'a> {
    pub fn new(set: &'a ResponseSet) -> Result<Self, Error> {
        Self::with_length(set, LENGTH_MS)
    }

    pub fn with_length(set: &'a ResponseSet, ms: f32) -> Result<Self, Error> {
        let recipes = Recipes::new(set.directions().to_vec());
        let front = set.read(recipes.nearest(Direction::default()))?;
        if arrival(&front).is_none() {
            return Err(Error::Room("the head's response to the front is silent".into()));
        }
        let start = first_arrival(&[front]) as isize - samples_in(LEAD_MS, set.rate()) as isize;
        Ok(Self {
            set,
            recipes,
            window: HrirWindow { start, length: samples_in(ms, set.rate()) },
            read: BTreeMap::new(),
        })
    }

    pub fn rate(&self) -> u32 {
        self.set.rate()
    }

    pub fn length(&self) -> usize {
        self.window.length
    }

    pub fn window(&self) -> HrirWindow {
        self.window
    }

    pub fn is_finished(&self) -> bool {
        self.set.is_finished_head()
    }

    /// The response for one of the set's directions.
    pub fn measured(&mut self, index: usize) -> Result<&BinauralIr, Error> {
        Ok(match self.read.entry(index) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(self.window.cut(&self.set.read(index)?)),
        })
    }

    /// The measurement nearest to `direction`: cheap, and close enough for a reflection.
    pub fn nearest(&mut self, direction: Direction) -> Result<&BinauralIr, Error> {
        self.measured(self.recipes.nearest(direction))
    }

    /// The response at exactly `direction`.
    pub fn at(&mut self, direction: Direction) -> Result<BinauralIr, Error> {
        let mut recipe = self.recipes.of(direction, SAME_PLACE);
        for share in &recipe {
            self.measured(share.index)?;
        }
        // A silent measurement counts as one that was never made.
        recipe.retain(|share| arrival(&self.read[&share.index]).is_some());
        if recipe.is_empty() {
            return self.nearest(direction).cloned();
        }
        let neighbour = |&share: &Share| Neighbour {
            share,
            direction: self.set.directions()[share.index],
            measured: &self.read[&share.index],
            ears: &self.read[&share.index],
            alignment: Alignment::NONE,
        };
        let unchanged = Conversion { rates: [self.rate(); 2], start: None, lead: 0, gain: 1.0 };
        blend(&recipe.iter().map(neighbour).collect::<Vec<_>>(), Some(INTERPOLATED_MS), unchanged)
    }

    /// Averages over `points` directions spread evenly on the sphere, however the set's own are spread.
    pub fn diffuse_field(&mut self, transform: &Transform, points: usize) -> Result<DiffuseField, Error> {
        let mut shares = BTreeMap::new();
        for point in 0..points {
            let up = (2 * point + 1) as f32 / points as f32 - 1.0;
            let golden_angle = 137.507_77;
            let direction = Direction::new(point as f32 * golden_angle, up.asin().to_degrees());
            *shares.entry(self.recipes.nearest(direction)).or_insert(0.0) += 1.0 / points as f32;
        }
        let mut power = vec![0.0; transform.bins()];
        let mut cross = vec![0.0; transform.bins()];
        for (index, share) in shares {
            let [left, right] = self.measured(index)?.each_ref().map(|ear| transform.forward(ear));
            for (bin, (left, right)) in left.iter().zip(&right).enumerate() {
                power[bin] += share * 0.5 * (left.norm_sqr() + right.norm_sqr());
                cross[bin] += share * (left * right.conj()).re;
            }
        }
        let coherence = cross.iter().zip(&power).map(|(cross, power)| cross / power.max(f32::MIN_POSITIVE)).collect();
        Ok(DiffuseField { power, coherence })
    }
}
