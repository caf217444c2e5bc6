//! The level around a set of loudspeakers that radiate alike in all directions, in free field.

use crate::geometry::{Direction, SPEED_OF_SOUND};
use crate::signal::spectrum::{Complex32, Transform};

/// A point is never taken to be nearer than this to a loudspeaker.
const NEAREST_METRES: f32 = 0.05;
/// Frames of the analysis, in multiples of the time that sound takes to cross the array.
const CROSSINGS: f32 = 16.0;

/// Gathers how the loudspeakers' signals relate, from which the level at any point follows.
pub struct SoundField {
    /// Each loudspeaker's place, in metres to the front, left and up.
    positions: Vec<[f32; 3]>,
    samples_per_metre: f32,
    transform: Transform,
    waiting: Vec<Vec<f32>>,
    /// The summed cross-spectrum of each pair of loudspeakers, in the order of [`pairs`].
    cross_spectra: Vec<Vec<Complex32>>,
}

impl SoundField {
    /// Stands the loudspeakers in these directions, `radius` metres from the centre.
    pub fn new(loudspeakers: &[Direction], radius: f32, rate: u32) -> Self {
        let samples_per_metre = rate as f32 / SPEED_OF_SOUND;
        let transform =
            Transform::new(2 * ((CROSSINGS * 2.0 * radius * samples_per_metre) as usize).max(1024).next_power_of_two());
        Self {
            positions: loudspeakers.iter().map(|direction| direction.vector().map(|part| part * radius)).collect(),
            samples_per_metre,
            waiting: vec![Vec::new(); loudspeakers.len()],
            cross_spectra: vec![vec![Complex32::ZERO; transform.bins()]; pairs(loudspeakers.len()).count()],
            transform,
        }
    }

    /// Takes the next samples of each loudspeaker, as many for all.
    pub fn add(&mut self, signals: &[&[f32]]) {
        for (waiting, samples) in self.waiting.iter_mut().zip(signals) {
            waiting.extend_from_slice(samples);
        }
        while self.waiting.first().is_some_and(|waiting| waiting.len() >= self.transform.size() / 2) {
            self.gather();
        }
    }

    /// The level in dB, relative to the centre, at so many metres to the front and to the left. NaN for silence.
    pub fn finish(mut self) -> impl Fn([f32; 2]) -> f32 {
        self.gather();
        let correlations: Vec<Vec<f32>> =
            self.cross_spectra.drain(..).map(|spectrum| self.transform.inverse(spectrum)).collect();
        let power = move |[front, left]: [f32; 2]| {
            let distance = |&[x, y, z]: &[f32; 3]| (x - front).hypot(y - left).hypot(z).max(NEAREST_METRES);
            let metres: Vec<f32> = self.positions.iter().map(distance).collect();
            let term = |((first, second), correlation): ((usize, usize), &Vec<f32>)| {
                let lag = ((metres[second] - metres[first]) * self.samples_per_metre).round() as isize;
                let count = if first == second { 1.0 } else { 2.0 };
                count * correlation[lag.rem_euclid(correlation.len() as isize) as usize]
                    / (metres[first] * metres[second])
            };
            pairs(metres.len()).zip(&correlations).map(term).sum::<f32>().max(0.0)
        };
        let centre = power([0.0; 2]);
        move |point| 10.0 * (power(point) / centre).log10()
    }

    fn gather(&mut self) {
        let frames = self.transform.size() / 2;
        let take =
            |waiting: &mut Vec<f32>| self.transform.forward(waiting.drain(..frames.min(waiting.len())).as_slice());
        let spectra: Vec<Vec<Complex32>> = self.waiting.iter_mut().map(take).collect();
        for ((first, second), sums) in pairs(spectra.len()).zip(&mut self.cross_spectra) {
            for ((sum, a), b) in sums.iter_mut().zip(&spectra[first]).zip(&spectra[second]) {
                *sum += a * b.conj();
            }
        }
    }
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|first| (0..=first).map(move |second| (first, second)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::noise;

    #[test]
    fn a_delayed_pair_adds_in_amplitude_only_where_the_delay_is_made_up() {
        // The right speaker is 140 samples late, which is a metre.
        let mut field = SoundField::new(&[Direction::new(90.0, 0.0), Direction::new(-90.0, 0.0)], 2.0, 48_020);
        let signal = noise(100_140, 1);
        field.add(&[&signal[140..], &signal[..100_000]]);
        let level = field.finish();
        let db = |power: f32| 10.0 * (power / 0.5).log10();
        assert!((level([0.0, -0.5]) - db((1.0 / 2.5f32 + 1.0 / 1.5).powi(2))).abs() < 0.1);
        assert!((level([0.0, 0.5]) - db(2.5f32.powi(-2) + 1.5f32.powi(-2))).abs() < 0.1);
    }
}
