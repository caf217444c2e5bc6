//! Lays out the tone filters over the octaves.

use std::f32::consts::SQRT_2;

use super::{FILTERS, Tone};
use crate::reverb::fdn::cascade::{Cascade, Shape};
use crate::reverb::fdn::curves::{OCTAVES, centre};
use crate::reverb::fdn::ramp::Ramp;
use crate::signal::simd::LANES;

const BELL: Shape = Shape::Bell { q: 1.2 };
const SHELF: Shape = Shape::HighShelf { order: 2 };

impl Tone {
    pub fn new(rate: u32) -> Self {
        let section = |octave: usize| match octave {
            0 => (SHELF, SQRT_2 * centre(octave)),
            top if top == OCTAVES - 1 => (SHELF, centre(octave) / SQRT_2),
            _ => (BELL, centre(octave)),
        };
        Self {
            cascade: Cascade::new(section, rate),
            filters: std::array::from_fn(|_| Ramp::new()),
            states: [[[0.0; LANES]; 3]; FILTERS],
        }
    }
}
