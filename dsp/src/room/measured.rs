//! Gives each speaker its response from a measured set.

use std::collections::BTreeMap;

use super::ResponseSet;
use super::blend::blend;
use super::onset::side_heard;
use super::trim::trim;
use crate::error::Error;
use crate::geometry::Direction;
use crate::panning::simplex::SimplexPanner;
use crate::params::{Param, Settings};
use crate::signal::BinauralIr;
use crate::signal::arrival::arrival;

/// A measurement within this many degrees of a speaker is used as it is.
const NEAR_ENOUGH: f32 = 4.0;
/// The sine of the angle off the median plane from which a direction clearly has a side.
const LATERAL: f32 = 0.3;

/// One usable measurement of a set.
#[derive(Clone, Copy)]
struct Entry {
    index: usize,
    direction: Direction,
    swap_ears: bool,
    /// Stands for the mirror image of what was measured.
    borrowed: bool,
}

impl Entry {
    fn orient(self, [left, right]: BinauralIr) -> BinauralIr {
        if self.swap_ears { [right, left] } else { [left, right] }
    }
}

/// A set as the settings ask to read it.
pub(crate) struct Measurements<'a> {
    set: &'a ResponseSet,
    entries: Vec<Entry>,
    /// What has been read so far, by index in the set.
    read: BTreeMap<usize, BinauralIr>,
    trim: bool,
    /// Where trimming began the responses that were given last.
    pub start: Option<isize>,
}

/// The entries that make up one speaker, with their gains.
type Recipe = Vec<(usize, f32)>;

impl<'a> Measurements<'a> {
    pub fn new(set: &'a ResponseSet, settings: &Settings) -> Self {
        let mirrored = |direction: Direction| Direction::new(-direction.azimuth, direction.elevation);
        let entry = |(index, &direction): (usize, &Direction)| Entry {
            index,
            direction: if settings.is_on(Param::MIRROR) { mirrored(direction) } else { direction },
            swap_ears: settings.is_on(Param::SWAP_EARS),
            borrowed: false,
        };
        let mut entries: Vec<_> = set.directions().iter().enumerate().map(entry).collect();
        // A set measured on one side only lends its mirror image to the other.
        let has_side = |entry: &&Entry| entry.direction.vector()[1].abs() > 0.01;
        let lateral: Vec<Entry> = entries.iter().filter(has_side).copied().collect();
        if lateral.windows(2).all(|pair| pair[0].direction.azimuth * pair[1].direction.azimuth > 0.0) {
            entries.extend(lateral.into_iter().map(|entry| Entry {
                direction: mirrored(entry.direction),
                swap_ears: !entry.swap_ears,
                borrowed: true,
                ..entry
            }));
        }
        Self { set, entries, read: BTreeMap::new(), trim: settings.is_on(Param::TRIM), start: None }
    }

    /// Responses of one length at the set's rate, and for each whether it had to be made from others.
    pub fn responses(&mut self, directions: &[Direction]) -> Result<(Vec<BinauralIr>, Vec<bool>), Error> {
        let recipes = self.audible_recipes(directions)?;
        let mut used: Vec<usize> = recipes.iter().flatten().map(|part| part.0).collect();
        used.sort_unstable();
        used.dedup();
        let mut sources: Vec<BinauralIr> = used.iter().map(|&entry| self.ears(self.entries[entry])).collect();
        let length = sources.iter().flatten().map(Vec::len).max().unwrap_or(0);
        sources.iter_mut().flatten().for_each(|ear| ear.resize(length, 0.0));
        self.start = self.trim.then(|| trim(&mut sources, self.set.rate()));

        let source = |&(entry, gain): &(usize, f32)| (&sources[used.partition_point(|&other| other < entry)], gain);
        let ears = recipes.iter().map(|recipe| blend(&recipe.iter().map(source).collect::<Vec<_>>(), self.set.rate()));
        let panned = recipes.iter().zip(directions).map(|(recipe, &direction)| {
            let first = self.entries[recipe[0].0];
            recipe.len() > 1 || first.borrowed || first.direction.angle_to(direction) > NEAR_ENOUGH
        });
        Ok((ears.collect(), panned.collect()))
    }

    pub fn directions(&self) -> Vec<Direction> {
        self.entries.iter().map(|entry| entry.direction).collect()
    }

    /// Those of these [`Measurements::directions`] that can be read, as they are in the set. They are not kept.
    pub fn fetch(&self, entries: Vec<usize>) -> impl Iterator<Item = (Direction, BinauralIr)> {
        self.set.announced(entries.iter().map(|&entry| self.entries[entry].index).collect());
        let read = |entry: Entry| Some((entry.direction, entry.orient(self.set.read(entry.index).ok()?)));
        entries.into_iter().map(|entry| self.entries[entry]).filter_map(read)
    }

    fn ears(&self, entry: Entry) -> BinauralIr {
        entry.orient(self.read[&entry.index].clone())
    }

    /// Reads what the directions need. A silent measurement counts as one that was never made.
    fn audible_recipes(&mut self, directions: &[Direction]) -> Result<Vec<Recipe>, Error> {
        while !self.entries.is_empty() {
            let recipes = self.recipes(directions);
            let mut silent = Vec::new();
            let indices = recipes.iter().flatten().map(|part| self.entries[part.0].index);
            for index in self.set.announced(indices.collect()) {
                if self.read.contains_key(&index) || silent.contains(&index) {
                    continue;
                }
                let ears = self.set.read(index)?;
                if arrival(&ears).is_some() {
                    self.read.insert(index, ears);
                } else {
                    silent.push(index);
                }
            }
            if silent.is_empty() {
                return Ok(recipes);
            }
            self.entries.retain(|entry| !silent.contains(&entry.index));
        }
        Err(Error::Room("every response is silent".into()))
    }

    fn recipes(&self, directions: &[Direction]) -> Vec<Recipe> {
        let panner = SimplexPanner::new(&self.directions());
        let recipe = |&direction: &Direction| match panner.nearest(direction) {
            nearest if self.entries[nearest].direction.angle_to(direction) <= NEAR_ENOUGH => vec![(nearest, 1.0)],
            _ => panner.gains(direction),
        };
        directions.iter().map(recipe).collect()
    }
}

/// What the user should know about the responses that `speakers` got.
pub(crate) fn warnings(
    speakers: &[(&str, Direction)],
    responses: &[BinauralIr],
    panned: &[bool],
    rate: u32,
) -> Vec<String> {
    let named = |chosen: &dyn Fn(usize) -> bool| {
        let labels: Vec<_> =
            (0..speakers.len()).filter(|&index| chosen(index)).map(|index| speakers[index].0).collect();
        (!labels.is_empty()).then(|| labels.join(", "))
    };
    let contradicts =
        |index: usize| speakers[index].1.vector()[1] * (side_heard(&responses[index], rate) as f32) < -LATERAL;
    let substituted = named(&|index| panned[index])
        .map(|labels| format!("the room has no measurement for {labels}: panned among the nearest directions"));
    let flipped = named(&contradicts).map(|labels| {
        format!(
            "the far ear leads for {labels}, so left and right seem swapped: switch `mirror` if the file's angles \
             count clockwise, or `swap_ears` if it holds the right ear first"
        )
    });
    substituted.into_iter().chain(flipped).collect()
}
