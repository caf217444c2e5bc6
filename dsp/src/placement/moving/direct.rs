//! A head's or a room's direct sound in every direction that was measured, with each ear's delay
//! kept apart from its spectrum. Mixing neighbours then makes no comb.

use crate::placement::mesh::{Cursor, Mesh};
use crate::signal::add_scaled;
use crate::signal::simd::dot;
use crate::signal::sinc::Sinc;
use crate::{Direction, Ears};

/// The interpolator's, which lengthen a filter by as much.
pub(crate) const SHIFT_TAPS: usize = 16;
/// A filter's length is a multiple of this.
pub(crate) const TAP_GROUP: usize = 32;

/// One ear's direct sound from one direction.
pub(crate) struct Aligned {
    /// The time of the first tap, in samples.
    pub delay: f32,
    pub taps: Vec<f32>,
}

#[derive(Clone)]
pub(crate) struct DirectSounds {
    mesh: Mesh,
    /// By direction and ear: the delay, the energy, and the taps from last to first.
    delays: Vec<f32>,
    energies: Vec<f32>,
    reversed: Vec<f32>,
    sinc: Sinc,
    /// Of a filter.
    length: usize,
    reach: usize,
}

/// One ear's filter.
#[derive(Clone)]
pub(crate) struct Fir {
    /// From last to first.
    pub reversed: Vec<f32>,
    /// The delay of the last tap. Any that would come before the present are zero.
    pub oldest: usize,
}

impl DirectSounds {
    /// All taps are of one length, which [`SHIFT_TAPS`] makes up to a multiple of [`TAP_GROUP`].
    pub fn new(sounds: &[(Direction, [Aligned; 2])]) -> Self {
        let ears = || sounds.iter().flat_map(|(_, ears)| ears);
        let length = ears().map(|ear| ear.taps.len()).max().unwrap_or(0) + SHIFT_TAPS;
        Self {
            mesh: Mesh::new(&sounds.iter().map(|sound| sound.0).collect::<Vec<_>>()),
            delays: ears().map(|ear| ear.delay).collect(),
            energies: ears().map(|ear| dot(&ear.taps, &ear.taps)).collect(),
            reversed: ears().flat_map(|ear| ear.taps.iter().rev().copied()).collect(),
            sinc: Sinc::new(SHIFT_TAPS, 1.0),
            length,
            reach: ears().map(|ear| ear.delay).fold(0.0, f32::max).ceil() as usize + length,
        }
    }

    /// No filter has taps from this delay on.
    pub fn reach(&self) -> usize {
        self.reach
    }

    pub fn silent_filter(&self) -> Fir {
        Fir { reversed: vec![0.0; self.length], oldest: 0 }
    }

    /// Does not allocate. `scratch` is at least as long as a filter.
    pub fn design(&self, target: [f32; 3], cursor: &mut Cursor, filters: &mut [Fir; 2], scratch: &mut [f32]) {
        let (gains, kept) = (self.mesh.gains(target, cursor), self.length - SHIFT_TAPS);
        let (total, mixed) = (gains.sum(), &mut scratch[..kept]);
        for (ear, filter) in filters.iter_mut().enumerate() {
            let (mut delay, mut energy) = (0.0, 0.0);
            mixed.fill(0.0);
            for (index, weight) in gains.iter().map(|(direction, gain)| (2 * direction + ear, gain / total)) {
                (delay, energy) = (delay + weight * self.delays[index], energy + weight * self.energies[index]);
                add_scaled(mixed, &self.reversed[index * kept..][..kept], weight);
            }
            // What the neighbours' differences cancel is given back.
            let gain = (energy / dot(mixed, mixed).max(f32::MIN_POSITIVE)).sqrt().min(2.0);
            let (first, weights) = self.sinc.at(delay);
            filter.reversed.fill(0.0);
            for (at, weight) in weights.iter().enumerate() {
                add_scaled(&mut filter.reversed[SHIFT_TAPS - at..], mixed, gain * weight);
            }
            filter.oldest = (first + self.length as isize - 1).clamp(0, self.reach as isize) as usize;
            filter.reversed.iter_mut().skip(filter.oldest + 1).for_each(|tap| *tap = 0.0);
        }
    }

    /// What a sound at rest in this direction is played through. Allocates.
    pub fn response(&self, direction: Direction) -> Ears {
        let mut filters = [0, 1].map(|_| self.silent_filter());
        self.design(direction.vector(), &mut Cursor::default(), &mut filters, &mut vec![0.0; self.length]);
        filters.map(|filter| {
            (0..=filter.oldest).map(|delay| *filter.reversed.get(filter.oldest - delay).unwrap_or(&0.0)).collect()
        })
    }

    /// Takes the [`DirectSounds::response`] out of a room's, so that the two add up to what that was.
    pub fn subtract(&self, direction: Direction, gain: f32, ears: &mut Ears) {
        for (ear, direct) in ears.iter_mut().zip(self.response(direction)) {
            ear.resize(ear.len().max(direct.len()), 0.0);
            add_scaled(ear, &direct, -gain);
        }
    }
}
