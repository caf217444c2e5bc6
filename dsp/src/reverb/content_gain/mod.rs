//! Undoes the build-up of correlated inputs in a mix, band by band.
//!
//! Each band's gain is the root of the inputs' summed energies over the energy of their sum. It is
//! measured on the inputs and applied to a mix that lags them, so it is in place in time.

mod design;
mod phases;

use self::phases::Phases;
use crate::signal::fft::Fft;
use crate::signal::simd::{Bins, Floats, Isa, LANES, Lanes, with_simd};
use crate::signal::{Feeds, phase, pieces, sounding};

/// Inputs that cancel are not raised by more than 6 dB.
const LARGEST_GAIN: f32 = 2.0;

/// Below this a band's energy says nothing, and its gain is held.
const SILENT: f32 = 1e-20;

#[derive(Clone)]
pub(super) struct ContentGain {
    fft: Fft,
    window: Vec<f32>,
    /// The band of each bin.
    bands: Vec<usize>,
    /// The share of the energies that outlasts a hop.
    memory: f32,
    /// Per input: the windowed samples of the present hop, and how many are filled, once there is sound.
    samples: Vec<Vec<f32>>,
    frames: Vec<Option<usize>>,
    spectrum: Vec<Bins>,
    sums: Vec<InputSum>,
    /// Only where the one mix gives its inputs phases.
    phases: Option<Phases>,
    crossovers: Crossovers,
    /// While sound goes on, every other hop is enough to measure. The first after silence always is.
    is_resting: bool,
    clock: u64,
}

/// One state-variable low-pass per lane, by its three coefficients.
#[derive(Clone)]
struct Crossovers([Lanes; 3]);

/// One weighted sum of the inputs, with its measurements and its band gains.
#[derive(Clone)]
struct InputSum {
    weights: Vec<f32>,
    /// Per bin, for the present hop: the sum of the inputs, and of their energies.
    spectrum: Vec<Bins>,
    summed_energies: Vec<Lanes>,
    /// Per band, averaged: the summed energies, and the energy of the sum.
    apart: Lanes,
    together: Lanes,
    /// The gains at the start and at the end of the present hop.
    gains: [Lanes; 2],
    filters: [Lanes; 2],
}

impl ContentGain {
    /// Measures the feeds and scales the first `frames` samples of each mix.
    pub fn process(&mut self, feeds: &Feeds, mixes: &mut [Vec<f32>], frames: usize) {
        let hop = self.window.len();
        for piece in pieces(self.clock, frames, hop) {
            let filled = phase(self.clock, hop);
            for (sum, mix) in self.sums.iter_mut().zip(&mut *mixes) {
                with_simd!(|isa| sum.apply(isa, &self.crossovers, &mut mix[piece.clone()], filled, hop));
            }
            for ((samples, frames), feed) in self.samples.iter_mut().zip(&mut self.frames).zip(feeds) {
                let Some(feed) = feed.filter(|_| !self.is_resting) else { continue };
                samples[frames.unwrap_or(0)..filled].fill(0.0);
                let weighted = samples[filled..].iter_mut().zip(&self.window[filled..]).zip(&feed[piece.clone()]);
                with_simd!(|_isa| for ((slot, weight), sample) in weighted {
                    *slot = weight * sample;
                });
                *frames = Some(filled + piece.len());
            }
            self.clock += piece.len() as u64;
            if filled + piece.len() == hop {
                self.measure();
            }
        }
    }

    pub fn restart(&mut self, clock: u64) {
        self.clock = clock;
        self.frames.fill(None);
        self.is_resting = false;
        self.phases.iter_mut().for_each(Phases::restart);
        for sum in &mut self.sums {
            sum.apart = [0.0; LANES];
            sum.together = [0.0; LANES];
            sum.gains = [[1.0; LANES]; 2];
            sum.filters = [[0.0; LANES]; 2];
        }
    }

    /// The samples between two measurements.
    pub fn hop(&self) -> usize {
        self.window.len()
    }

    /// Whether the caller is to invert this input, in the mix and in the feeds. It changes at the end of a hop.
    pub fn is_inverted(&self, input: usize) -> bool {
        self.phases.as_ref().is_some_and(|phases| phases.is_inverted(input))
    }

    /// What the band gains and the phases do to the energy of the present sound.
    pub fn overall_db(&self) -> f32 {
        let mut before = SILENT;
        let mut after = SILENT;
        for (energy, gain) in self.sums.iter().flat_map(|sum| sum.together.iter().zip(sum.gains[1])) {
            before += energy;
            after += energy * gain * gain;
        }
        10.0 * (after / before * self.phases.as_ref().map_or(1.0, Phases::power_gain)).log10()
    }

    fn measure(&mut self) {
        let mut has_sound = false;
        for (input, (samples, frames)) in self.samples.iter_mut().zip(&mut self.frames).enumerate() {
            let Some(frames) = frames.take() else { continue };
            samples[frames..].fill(0.0);
            has_sound = has_sound || sounding(samples).is_some();
            let (older, newer) = samples.split_at(samples.len() / 2);
            self.fft.forward(older, newer, &mut self.spectrum);
            if let Some(phases) = &mut self.phases {
                phases.turn(input, &mut self.spectrum);
            }
            for sum in self.sums.iter_mut().filter(|sum| sum.weights[input] != 0.0) {
                with_simd!(|isa| sum.add(isa, input, &self.spectrum));
            }
        }
        self.is_resting = has_sound;
        let mut memory = self.memory;
        if let Some(phases) = &mut self.phases {
            phases.fade(memory);
            if has_sound && phases.update(&self.sums[0].spectrum) {
                memory = 0.0;
            }
        }
        for sum in &mut self.sums {
            sum.gains[0] = sum.gains[1];
            sum.apart = sum.apart.map(|energy| energy * memory);
            sum.together = sum.together.map(|energy| energy * memory);
            if has_sound {
                sum.update(&self.bands);
            }
        }
    }
}

impl InputSum {
    #[inline(always)]
    fn add<I: Isa>(&mut self, isa: I, input: usize, spectrum: &[Bins]) {
        let weight = isa.splat(self.weights[input]);
        for ((sum, energies), bins) in self.spectrum.iter_mut().zip(&mut self.summed_energies).zip(spectrum) {
            let (re, im) = (weight * isa.load(&bins.re), weight * isa.load(&bins.im));
            *sum = Bins { re: (isa.load(&sum.re) + re).lanes(), im: (isa.load(&sum.im) + im).lanes() };
            *energies = isa.load(energies).add_product(re, re).add_product(im, im).lanes();
        }
    }

    fn update(&mut self, bands: &[usize]) {
        for ((sum, energies), bands) in
            self.spectrum.iter_mut().zip(&mut self.summed_energies).zip(bands.as_chunks::<LANES>().0)
        {
            let (sum, energies) = (std::mem::take(sum), std::mem::take(energies));
            for (lane, &band) in bands.iter().enumerate() {
                self.apart[band % LANES] += energies[lane];
                self.together[band % LANES] += sum.re[lane] * sum.re[lane] + sum.im[lane] * sum.im[lane];
            }
        }
        for band in (0..LANES).filter(|&band| self.apart[band] > SILENT) {
            self.gains[1][band] = (self.apart[band] / self.together[band]).sqrt().min(LARGEST_GAIN);
        }
    }

    /// The top band's gain applies to all, and each low-pass adds the step to the band above it.
    #[inline(always)]
    fn apply<I: Isa>(&mut self, isa: I, crossovers: &Crossovers, samples: &mut [f32], filled: usize, hop: usize) {
        let mut steps = [[0.0; LANES]; 2];
        for (steps, gains) in steps.iter_mut().zip(&self.gains) {
            for band in 0..LANES - 1 {
                steps[band] = 0.5 * (gains[band] - gains[band + 1]);
            }
        }
        let from = isa.load(&steps[0]);
        let change = isa.load(&steps[1]) - from;
        let top_from = self.gains[0][LANES - 1];
        let top_change = self.gains[1][LANES - 1] - top_from;
        let [keep, first, second] = &crossovers.0;
        let (keep, first, second) = (isa.load(keep), isa.load(first), isa.load(second));
        let (mut band_state, mut low_state) = (isa.load(&self.filters[0]), isa.load(&self.filters[1]));
        let per_sample = 1.0 / hop as f32;
        for (at, sample) in samples.iter_mut().enumerate() {
            let driven = isa.splat(*sample) - low_state;
            let next_low = low_state.add_product(first, band_state).add_product(second, driven);
            // The low-pass is the mean of its state before and after. The steps hold the half.
            let low = low_state + next_low;
            (band_state, low_state) = ((keep * band_state).add_product(first, driven), next_low);
            let along = (filled + at) as i32 as f32 * per_sample;
            *sample =
                *sample * (top_from + along * top_change) + (low * from.add_product(isa.splat(along), change)).sum();
        }
        self.filters = [band_state.lanes(), low_state.lanes()];
        if filled + samples.len() == hop && self.filters.as_flattened().iter().all(|state| state.abs() < SILENT) {
            self.filters = [[0.0; LANES]; 2];
        }
    }
}
