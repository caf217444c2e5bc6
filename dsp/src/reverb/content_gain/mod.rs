//! Undoes the build-up of correlated inputs in a downmix, band by band.
//!
//! Each band's gain is the root of the inputs' summed energies over the energy of their sum. It is
//! measured on the inputs and applied to a downmix that lags them, so it is in place in time.

mod design;
mod phases;

use self::phases::Phases;
use crate::signal::fft::{Bins, Fft};
use crate::signal::simd::{Floats, Isa, LANES, Lanes, with_simd};
use crate::signal::{Feeds, phase, pieces, sounding};

/// Inputs that cancel are not raised by more than 6 dB.
const LARGEST_GAIN: f32 = 2.0;

/// Below this a band's energy says nothing, and its gain is held.
const SILENT: f32 = 1e-20;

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
    buses: Vec<Bus>,
    /// Only where the one downmix gives its inputs phases.
    phases: Option<Phases>,
    crossovers: Crossovers,
    /// While sound goes on, every other hop is enough to measure. The first after silence always is.
    is_resting: bool,
    clock: u64,
}

/// One state-variable low-pass per lane, by its three coefficients.
struct Crossovers([Lanes; 3]);

struct Bus {
    weights: Vec<f32>,
    /// Per bin, for the present hop: the sum of the inputs, and of their energies.
    sum: Vec<Bins>,
    summed_energies: Vec<Lanes>,
    /// Per band, averaged: the summed energies, and the energy of the sum.
    apart: Lanes,
    together: Lanes,
    /// The gains at the start and at the end of the present hop.
    gains: [Lanes; 2],
    filters: [Lanes; 2],
}

impl ContentGain {
    /// Measures the feeds and scales the first `frames` samples of each downmix.
    pub fn process(&mut self, feeds: &Feeds, downmixes: &mut [Vec<f32>], frames: usize) {
        let hop = self.window.len();
        for piece in pieces(self.clock, frames, hop) {
            let filled = phase(self.clock, hop);
            for (bus, downmix) in self.buses.iter_mut().zip(&mut *downmixes) {
                with_simd!(|isa| bus.apply(isa, &self.crossovers, &mut downmix[piece.clone()], filled, hop));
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
        for bus in &mut self.buses {
            (bus.apart, bus.together, bus.gains, bus.filters) =
                ([0.0; LANES], [0.0; LANES], [[1.0; LANES]; 2], [[0.0; LANES]; 2]);
        }
    }

    /// The samples between two measurements.
    pub fn hop(&self) -> usize {
        self.window.len()
    }

    /// Whether the caller is to invert this input, in the downmix and in the feeds. It changes at the end of a hop.
    pub fn is_inverted(&self, input: usize) -> bool {
        self.phases.as_ref().is_some_and(|phases| phases.is_inverted(input))
    }

    /// What the band gains and the phases do to the energy of the present sound.
    pub fn overall_db(&self) -> f32 {
        let (mut before, mut after) = (SILENT, SILENT);
        for (energy, gain) in self.buses.iter().flat_map(|bus| bus.together.iter().zip(bus.gains[1])) {
            (before, after) = (before + energy, after + energy * gain * gain);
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
            for bus in self.buses.iter_mut().filter(|bus| bus.weights[input] != 0.0) {
                with_simd!(|isa| bus.add(isa, input, &self.spectrum));
            }
        }
        self.is_resting = has_sound;
        let mut memory = self.memory;
        if let Some(phases) = &mut self.phases {
            phases.fade(memory);
            if has_sound && phases.update(&self.buses[0].sum) {
                memory = 0.0;
            }
        }
        for bus in &mut self.buses {
            bus.gains[0] = bus.gains[1];
            (bus.apart, bus.together) =
                (bus.apart.map(|energy| energy * memory), bus.together.map(|energy| energy * memory));
            if has_sound {
                bus.update(&self.bands);
            }
        }
    }
}

impl Bus {
    fn new(weights: Vec<f32>, silence: &[Bins]) -> Self {
        let zeros = [0.0; LANES];
        let (sum, summed_energies) = (silence.to_vec(), vec![zeros; silence.len()]);
        Self {
            weights,
            sum,
            summed_energies,
            apart: zeros,
            together: zeros,
            gains: [[1.0; LANES]; 2],
            filters: [zeros; 2],
        }
    }

    #[inline(always)]
    fn add<I: Isa>(&mut self, isa: I, input: usize, spectrum: &[Bins]) {
        let weight = isa.splat(self.weights[input]);
        for ((sum, energies), bins) in self.sum.iter_mut().zip(&mut self.summed_energies).zip(spectrum) {
            let (re, im) = (weight * isa.load(&bins.re), weight * isa.load(&bins.im));
            *sum = Bins { re: (isa.load(&sum.re) + re).lanes(), im: (isa.load(&sum.im) + im).lanes() };
            *energies = isa.load(energies).add_product(re, re).add_product(im, im).lanes();
        }
    }

    fn update(&mut self, bands: &[usize]) {
        for ((sum, energies), bands) in
            self.sum.iter_mut().zip(&mut self.summed_energies).zip(bands.as_chunks::<LANES>().0)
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
                steps[band] = gains[band] - gains[band + 1];
            }
        }
        let (from, change) = (isa.load(&steps[0]), isa.load(&steps[1]) - isa.load(&steps[0]));
        let (top_from, top_change) = (self.gains[0][LANES - 1], self.gains[1][LANES - 1] - self.gains[0][LANES - 1]);
        let (first, second, third) =
            (isa.load(&crossovers.0[0]), isa.load(&crossovers.0[1]), isa.load(&crossovers.0[2]));
        let (mut band_state, mut low_state) = (isa.load(&self.filters[0]), isa.load(&self.filters[1]));
        let per_sample = 1.0 / hop as f32;
        for (at, sample) in samples.iter_mut().enumerate() {
            let driven = isa.splat(*sample) - low_state;
            let band = (first * band_state).add_product(second, driven);
            let low = low_state.add_product(second, band_state).add_product(third, driven);
            (band_state, low_state) = (band + band - band_state, low + low - low_state);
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
