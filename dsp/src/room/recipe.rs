//! Chooses the measurements that make up a still speaker, with the panner that moving sounds use.

use std::cell::OnceCell;

use super::hrir::MAX_DIRECTIONS;
use crate::geometry::Direction;
use crate::geometry::vector::{Vector, nearest, spread_out, vectors};
use crate::panning::vbap::{TriangleHint, Vbap};

/// Two measurements whose distances from a speaker differ by less than this many degrees are equally near.
const TIE: f32 = 0.05;

/// One measurement's part in a speaker.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub index: usize,
    /// The weights add up to one, and mix what is coherent: delays, levels and the aligned direct sound.
    pub weight: f32,
    /// The gains' squares add up to one, and they mix the reflections.
    pub gain: f32,
}

pub(super) type Recipe = Vec<Share>;

pub(super) struct Recipes {
    directions: Vec<Direction>,
    units: Vec<Vector>,
    /// The panner and the indices of its directions. Triangulating is slow, so it waits until it is needed.
    panner: OnceCell<(Vbap, Vec<usize>)>,
}

impl Recipes {
    /// `directions` must not be empty.
    pub fn new(directions: Vec<Direction>) -> Self {
        Self { units: vectors(&directions), directions, panner: OnceCell::new() }
    }

    pub fn nearest(&self, target: Direction) -> usize {
        nearest(&self.units, target)
    }

    /// A measurement within `near_enough` degrees is used alone, unless another is as near on the other side.
    pub fn of(&self, target: Direction, near_enough: f32) -> Recipe {
        let index = self.nearest(target);
        let best = self.directions[index];
        let distance = best.angle_to(target);
        let is_rival = |other: &Direction| other.angle_to(target) < distance + TIE && other.angle_to(best) > 1.0;
        if distance <= near_enough && !self.directions.iter().any(is_rival) {
            return vec![Share { index, weight: 1.0, gain: 1.0 }];
        }
        self.panned(target)
    }

    fn panned(&self, target: Direction) -> Recipe {
        let (vbap, indices) = self.panner.get_or_init(|| {
            let indices = spread_out(&self.directions, MAX_DIRECTIONS);
            let directions: Vec<Direction> = indices.iter().map(|&index| self.directions[index]).collect();
            (Vbap::of_measurements(&directions), indices)
        });
        let mut hint = TriangleHint::default();
        let vertices = vbap.vertex_gains(target.vector(), &mut hint);
        let weight_of = |speaker: usize| {
            let share = |(vertex, gain): (usize, f32)| {
                let stand_ins = &vbap.vertex_speakers()[vertex];
                if stand_ins.contains(&(speaker as u16)) { gain / stand_ins.len() as f32 } else { 0.0 }
            };
            vertices.iter().map(share).sum::<f32>() / vertices.sum()
        };
        let gains = vbap.gains(target.vector(), &mut hint);
        gains
            .iter()
            .map(|(speaker, gain)| Share { index: indices[speaker], weight: weight_of(speaker), gain })
            .collect()
    }
}
