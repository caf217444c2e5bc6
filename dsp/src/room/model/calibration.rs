//! Equalises each speaker in its room, as the monitors of a real studio are.

use crate::error::Error;
use crate::geometry::Direction;
use crate::room::hrtf::Hrtf;
use crate::signal::BinauralIr;
use crate::signal::spectrum::{Complex32, Transform, fast_size, samples_in, smooth};

const FILTER_MS: f32 = 85.0;
/// Wide enough to leave the fine structure, which is the room, and the pinna's notches, which are the direction.
const SMOOTHING_OCTAVES: f32 = 0.5;
const VOICING_OCTAVES: f32 = 0.7;
/// The diffuse field's part in the target, next to the direct sound's: about what it is in the midrange.
const DIFFUSE_SHARE: f32 = 0.7;
const LARGEST_GAIN: f32 = 3.0;

pub(super) struct Calibration {
    short: Transform,
    long: Transform,
    /// The diffuse part of the target, both ears.
    fill: Vec<f32>,
    /// The power gain that gives the ±30° pair the broad spectrum of the head's diffuse field. All speakers share it,
    /// so their differences stay.
    voicing: Vec<f32>,
}

impl Calibration {
    /// Prepares to calibrate responses of `length` samples.
    pub fn new(head: &mut Hrtf, length: usize) -> Result<Self, Error> {
        let short = Transform::new(2 * fast_size(samples_in(FILTER_MS / 2.0, head.rate())));
        let long = Transform::new(short.size() * fast_size((length + short.size() / 2).div_ceil(short.size())));
        let diffuse = head.diffuse_field(&short, 100)?.power;
        let fill: Vec<f32> =
            smooth(&diffuse, SMOOTHING_OCTAVES).iter().map(|power| 2.0 * DIFFUSE_SHARE * power).collect();
        let pair = [head.at(Direction::new(30.0, 0.0))?, head.at(Direction::new(-30.0, 0.0))?];
        let direct = broad_power(pair.iter().flatten().map(|ear| short.forward(ear)), short.bins(), 1);
        let power: Vec<f32> = direct.iter().zip(&fill).map(|(direct, fill)| direct + 2.0 * fill).collect();
        let power = smooth(&power, VOICING_OCTAVES);
        let top = short.frequencies(head.rate()).take_while(|&hz| hz < 14_000.0).count() - 1;
        // A head keeps its own colour and level: removing them is up to `head_eq`.
        let colour = if head.is_finished() {
            vec![1.0; power.len()]
        } else {
            smooth(&smooth(&diffuse, SMOOTHING_OCTAVES), VOICING_OCTAVES)
        };
        let voicing = (0..power.len()).map(|bin| 2.0 * colour[bin.min(top)] / power[bin.min(top)]).collect();
        Ok(Self { short, long, fill, voicing })
    }

    /// Gives `ears` the broad spectrum of their `direct` sound in a colourless room. One filter serves both ears,
    /// and its amplitudes from 0 Hz to half the rate are returned.
    pub fn apply(&self, ears: &mut BinauralIr, direct: &BinauralIr) -> Vec<f32> {
        let spectra = ears.each_ref().map(|ear| self.long.forward(ear));
        let heard = broad_power(spectra.iter().cloned(), self.short.bins(), self.long.size() / self.short.size());
        let direct = broad_power(direct.iter().map(|ear| self.short.forward(ear)), self.short.bins(), 1);
        let wanted = direct.iter().zip(&self.fill).map(|(direct, fill)| direct + fill);
        let gains = heard.iter().zip(wanted).zip(&self.voicing).map(|((heard, wanted), voicing)| {
            (wanted * voicing / heard).sqrt().clamp(LARGEST_GAIN.powi(-2), LARGEST_GAIN)
        });
        let gains: Vec<f32> = gains.collect();
        self.filter_spectra(ears, spectra, &gains);
        gains
    }

    fn filter_spectra(&self, ears: &mut BinauralIr, spectra: [Vec<Complex32>; 2], gains: &[f32]) {
        let filter = self.short.inverse(self.short.minimum_phase(gains.iter().copied()));
        let filter = self.long.forward(&filter[..filter.len() / 2]);
        for (ear, spectrum) in ears.iter_mut().zip(spectra) {
            let filtered = self.long.inverse(spectrum.iter().zip(&filter).map(|(bin, gain)| bin * gain).collect());
            ear.iter_mut().zip(filtered).for_each(|(to, from)| *to = from);
        }
    }

    /// The filter whose decibels are the mean of those that [`Calibration::apply`] returned.
    pub fn mean_filter(&self, all: &[&[f32]]) -> Vec<f32> {
        let mean = |bin: usize| (all.iter().map(|gains| gains[bin].ln()).sum::<f32>() / all.len() as f32).exp();
        self.short.inverse(self.short.minimum_phase((0..self.short.bins()).map(mean)))
    }
}

/// The summed, smoothed power of spectra that have `finer` bins to each of the result's.
fn broad_power(spectra: impl Iterator<Item = Vec<Complex32>>, bins: usize, finer: usize) -> Vec<f32> {
    let mut power = vec![1e-20; bins];
    for spectrum in spectra {
        let (edge, rest) = spectrum.split_at(finer.div_ceil(2));
        for (sum, group) in power.iter_mut().zip(std::iter::once(edge).chain(rest.chunks(finer))) {
            *sum += group.iter().map(|bin| bin.norm_sqr()).sum::<f32>() / group.len() as f32;
        }
    }
    // Twice, since the corners of a single running mean would ring.
    smooth(&smooth(&power, SMOOTHING_OCTAVES), SMOOTHING_OCTAVES / 2.0)
}
