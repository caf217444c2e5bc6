//! Sets the level of four signals per octave: a bell in each, and a shelf at either end.

mod design;

use std::f32::consts::SQRT_2;

use super::cascade::{Cascade, Section, Shape};
use super::curves::{ByOctave, OCTAVES};
use super::ramp::{Ramp, Tile, load_by_sample, store_by_signal};
use crate::signal::simd::{Floats, Isa, LANES, Lanes, with_simd};

/// The Gauss-Newton steps of one fit.
const ROUNDS: usize = 6;

/// The filters cannot fall faster than about 15 dB per octave, as a logarithm of power.
const STEEPEST: f32 = 3.5;

/// The signals go in by the first four rows of a tile, and come out in the last four.
pub(super) const SIGNALS: usize = LANES / 2;

/// Each signal passes these filters twice, in the lower and then in the upper lanes.
const FILTERS: usize = OCTAVES.div_ceil(2);

/// Every filter takes what the one before gave for the last sample, so none waits for another.
pub(super) const LATENCY: usize = 2 * FILTERS - 1;

/// A state-variable filter has three coefficients for its loop, then the shares of its input and its two states.
const COEFFICIENTS: usize = 6;

#[derive(Clone)]
pub(super) struct Tone {
    cascade: Cascade<{ OCTAVES + 1 }, 4>,
    filters: [Ramp<COEFFICIENTS>; FILTERS],
    /// Per filter: its two states and its last output.
    states: [[Lanes; 3]; FILTERS],
}

impl Tone {
    /// Moves some signals to these logarithms of power gain.
    pub fn set_target(&mut self, signals: &[usize], wanted: &ByOctave, samples: usize) {
        let reachable = std::array::from_fn(|octave| {
            let floors =
                wanted.iter().enumerate().map(|(other, level)| level - STEEPEST * other.abs_diff(octave) as f32);
            floors.fold(f32::MIN, f32::max)
        });
        let gains = self.cascade.fit(&reachable, &[1.0; OCTAVES], ROUNDS);
        for (term, (&section, gain)) in self.cascade.sections.iter().zip(gains).enumerate() {
            let filter = &mut self.filters[term % FILTERS];
            let first_lane = term / FILTERS * SIGNALS;
            for signal in signals {
                filter.set_target(first_lane + signal, coefficients(section, gain), samples);
            }
        }
    }

    pub fn snap(&mut self) {
        self.filters.iter_mut().for_each(Ramp::snap);
    }

    pub fn clear(&mut self) {
        self.states = [[[0.0; LANES]; 3]; FILTERS];
    }

    pub fn process(&mut self, tiles: &mut [Tile]) {
        with_simd!(|isa| if self.filters[0].is_moving() {
            self.run::<_, true>(isa, tiles)
        } else {
            self.run::<_, false>(isa, tiles)
        })
    }

    #[inline(always)]
    fn run<I: Isa, const MOVING: bool>(&mut self, isa: I, tiles: &mut [Tile]) {
        // A local copy stays in the registers, where there are enough.
        let mut states = [[isa.splat(0.0); 3]; FILTERS];
        for (state, lanes) in states.as_flattened_mut().iter_mut().zip(self.states.as_flattened()) {
            *state = isa.load(lanes);
        }
        for tile in tiles {
            let mut samples = load_by_sample(isa, tile);
            for sample in &mut samples {
                let mut input = sample.lower_halves(states[FILTERS - 1][2]);
                for (state, filter) in states.iter_mut().zip(&mut self.filters) {
                    let [keep, first, second, of_input, of_band, of_low] = filter.next::<I, MOVING>(isa);
                    let [band, low, last] = *state;
                    let driven = input - low;
                    *sample = (input * of_input).add_product(of_band, band).add_product(of_low, low);
                    let next_band = (keep * band).add_product(first, driven);
                    *state = [next_band, low.add_product(first, band).add_product(second, driven), *sample];
                    input = last;
                }
            }
            store_by_signal(samples, tile);
        }
        for (lanes, state) in self.states.as_flattened_mut().iter_mut().zip(states.as_flattened()) {
            *lanes = state.lanes();
        }
    }
}

fn coefficients(section: Section, gain: f32) -> [f32; COEFFICIENTS] {
    let root = gain.sqrt();
    let (tangent, damping, [input, band, low]) = match section.shape {
        Shape::Flat => return [0.0, 0.0, 0.0, gain, 0.0, 0.0],
        Shape::Bell { q } => (section.tangent, 1.0 / (q * root), [1.0, (gain - 1.0) / (q * root), 0.0]),
        Shape::HighShelf { .. } => (section.tangent * root.sqrt(), SQRT_2, [gain, SQRT_2 * (root - gain), 1.0 - gain]),
    };
    let scale = 1.0 / (1.0 + tangent * (tangent + damping));
    let first = scale * tangent;
    let second = scale * tangent * tangent;
    let direct = band * first + low * second;
    [2.0 * scale - 1.0, 2.0 * first, 2.0 * second, input + direct, band * scale + low * first, low - direct]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::room::measure::band_energies;

    #[test]
    fn every_octave_gets_its_level() {
        let (rate, bands) = (48_000, super::super::curves::bands(48_000));
        let click = [vec![1.0], Vec::new()];
        let flat = band_energies(&[click], 0..usize::MAX, &bands, rate);
        for wanted_db in [
            [0.0; 9],
            [-13.0, -10.0, -6.0, -2.0, 0.0, 0.0, 0.0, 0.0, 0.0],
            [9.0, 12.0, 8.0, 9.0, 3.0, 5.0, 0.0, -4.0, -12.0],
        ] {
            let (mut tone, mut tiles) = (Tone::new(rate), vec![[[0.0; LANES]; LANES]; 1500]);
            tone.set_target(&[2], &wanted_db.map(|db| 0.1 * std::f32::consts::LN_10 * db), 1);
            tone.snap();
            tiles[0][2][0] = 1.0;
            tone.process(&mut tiles);
            let response = [tiles.iter().flat_map(|tile| tile[SIGNALS + 2]).collect(), Vec::new()];
            let found = band_energies(&[response], 0..usize::MAX, &bands, rate);
            let found_db: Vec<f32> = found
                .iter()
                .zip(&flat)
                .map(|(found, flat)| 10.0 * (found.total() / flat.total()).log10() as f32)
                .collect();
            assert!(
                found_db.iter().zip(wanted_db).all(|(found, wanted)| (found - wanted).abs() < 0.5),
                "{found_db:.1?}"
            );
        }
    }
}
