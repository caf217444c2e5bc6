//! Builds the interpolator's tables from time-aligned HRIRs, and gives its responses as impulse responses.

use std::sync::LazyLock;

use super::{Fir, HrirInterpolator, LEAST_DELAY, PreRinging, SHIFT_TAPS, SHIFTS};
use crate::geometry::Direction;
use crate::panning::vbap::{SpeakerGains, TriangleHint, Vbap};
use crate::signal::fft::Fft;
use crate::signal::simd::{Bins, LANES, Lanes, dot};
use crate::signal::sinc::Sinc;
use crate::signal::{BinauralIr, add_scaled};

/// Aligned HRIRs from neighbouring speakers agree in phase up to about this frequency, in hertz.
const MAKE_UP_CORNER: f32 = 8500.0;

/// One ear's direct sound from one direction, with its delay taken out.
pub(crate) struct AlignedHrir {
    /// The time of the first tap, in samples from [`LEAST_DELAY`] up.
    pub delay: f32,
    pub taps: Vec<f32>,
    /// What comes before the taps, such as the bass of an HRTF that was extended with linear phase.
    pub pre_ringing: Vec<f32>,
    /// The time of the pre-ringing's first sample.
    pub pre_ringing_start: usize,
}

/// The measurements that the tables are made from, with their triangulation.
struct Measured<'a> {
    hrirs: &'a [(Direction, [AlignedHrir; 2])],
    vbap: &'a Vbap,
    fft: &'a Fft,
    size: usize,
}

impl HrirInterpolator {
    /// `size` is that of the transform, and no less than an HRIR's taps and [`SHIFT_TAPS`] together.
    pub fn new(hrirs: &[(Direction, [AlignedHrir; 2])], size: usize, rate: u32) -> Self {
        let directions: Vec<Direction> = hrirs.iter().map(|(direction, _)| *direction).collect();
        let vbap = Vbap::of_measurements(&directions);
        let fft = Fft::new(size);
        let measured = Measured { hrirs, vbap: &vbap, fft: &fft, size };
        let longest_delay = measured.ears().map(|hrir| hrir.delay).fold(0.0, f32::max);
        Self {
            delays: measured.by_vertex(|hrir| vec![hrir.delay]).concat(),
            // By Parseval's theorem, a spectrum has `size` times the energy of its taps.
            energies: measured.by_vertex(|hrir| vec![size as f32 * dot(&hrir.taps, &hrir.taps)]).concat(),
            spectra: measured.spectra(measured.by_vertex(|hrir| hrir.taps.clone()), 1.0),
            shifts: measured.fractional_delays(),
            shelf: make_up_shelf(&fft, rate),
            pre_ringing: measured.pre_ringing(),
            reach: longest_delay.ceil() as usize + size,
            vbap,
            fft,
            size,
        }
    }

    pub fn silent_filter(&self) -> Fir {
        Fir { delay: 0, bins: vec![Bins::default(); self.size / LANES] }
    }

    /// The HRIR pair that a sound at rest in this direction is played through.
    pub fn response(&self, direction: Direction) -> BinauralIr {
        self.mixed_response(&self.vbap.vertex_gains(direction.vector(), &mut TriangleHint::default()))
    }

    /// The HRIR pair from these weights of the measurements, which must all lie in different directions.
    pub fn mixed_response(&self, weights: &SpeakerGains) -> BinauralIr {
        let mut filters = [0, 1].map(|_| self.silent_filter());
        self.mix_vertices(weights, &mut filters);
        filters.map(|mut filter| {
            let delay = filter.delay;
            let mut response = vec![0.0; delay + self.size];
            self.taps(&mut filter, &mut response[delay..]);
            response
        })
    }

    /// Takes the [`HrirInterpolator::response`] out of a BRIR, so that the two add up to the BRIR as it was.
    pub fn subtract(&self, direction: Direction, gain: f32, ears: &mut BinauralIr) {
        for (ear, direct) in ears.iter_mut().zip(self.response(direction)) {
            ear.resize(ear.len().max(direct.len()), 0.0);
            add_scaled(ear, &direct, -gain);
        }
    }
}

impl Measured<'_> {
    fn ears(&self) -> impl Iterator<Item = &AlignedHrir> {
        self.hrirs.iter().flat_map(|(_, ears)| ears)
    }

    /// Some values of the HRIR at each vertex, for each ear. An imaginary vertex gets the mean of the measurements
    /// that stand in for it, so that they need not be mixed while playing.
    fn by_vertex(&self, values_of: impl Fn(&AlignedHrir) -> Vec<f32>) -> Vec<Vec<f32>> {
        let mut means = Vec::new();
        for stand_ins in self.vbap.vertex_speakers() {
            for ear in 0..2 {
                let mut mean = Vec::new();
                for &index in stand_ins {
                    let (_, ears) = &self.hrirs[usize::from(index)];
                    let values = values_of(&ears[ear]);
                    mean.resize(mean.len().max(values.len()), 0.0);
                    add_scaled(&mut mean, &values, 1.0 / stand_ins.len() as f32);
                }
                means.push(mean);
            }
        }
        means
    }

    /// The filters' spectra times `gain`, one after the other.
    fn spectra(&self, filters: impl IntoIterator<Item = impl AsRef<[f32]>>, gain: f32) -> Vec<Bins> {
        let silence = vec![0.0; self.size];
        let mut spectra = Vec::new();
        for taps in filters {
            let mut block = silence.clone();
            add_scaled(&mut block, taps.as_ref(), gain);
            let mut bins = vec![Bins::default(); self.size / LANES];
            self.fft.forward(&block, &silence, &mut bins);
            spectra.append(&mut bins);
        }
        spectra
    }

    /// The inverse transform does not scale, so every filter carries this gain once.
    fn inverse_gain(&self) -> f32 {
        1.0 / self.size as f32
    }

    fn fractional_delays(&self) -> Vec<Bins> {
        static SINC: LazyLock<Sinc> = LazyLock::new(|| Sinc::new(SHIFT_TAPS, 1.0));
        self.spectra((0..SHIFTS).map(|step| SINC.at(step as f32 / SHIFTS as f32).1), self.inverse_gain())
    }

    /// Gives `None` where the delays differ by more than the transform has room for beside the taps.
    fn pre_ringing(&self) -> Option<PreRinging> {
        let whole_delays = || self.ears().map(|hrir| (hrir.delay - LEAST_DELAY) as usize);
        let longest_taps = self.ears().map(|hrir| hrir.taps.len()).max().unwrap_or(0);
        let spare = self.size - SHIFT_TAPS - longest_taps;
        let start = (whole_delays().max().unwrap_or(0) + 1).saturating_sub(spare);
        if start > 0 && whole_delays().any(|delay| delay <= start) {
            return None;
        }
        let ringing = self.by_vertex(|hrir| seen_from(start, hrir.pre_ringing_start, &hrir.pre_ringing));
        let impulses = (start..=start + spare).map(|delay| seen_from(start, delay, &[1.0]));
        Some(PreRinging {
            start,
            spectra: self.spectra(ringing, self.inverse_gain()),
            delays: self.spectra(impulses, 1.0),
        })
    }
}

/// The shelf has no phase, and is a Gaussian so that it spreads a tap over only a few samples.
fn make_up_shelf(fft: &Fft, rate: u32) -> Vec<Lanes> {
    let height = |share_of_rate: f32| 1.0 - (-(share_of_rate * rate as f32 / MAKE_UP_CORNER).powi(2)).exp();
    fft.frequencies().as_chunks().0.iter().map(|lanes: &Lanes| lanes.map(height)).collect()
}

/// Pads or cuts `samples`, which begin at the time `first`, so that they begin at the time `start`.
fn seen_from(start: usize, first: usize, samples: &[f32]) -> Vec<f32> {
    let mut moved = vec![0.0; first.saturating_sub(start)];
    moved.extend(samples.iter().skip(start.saturating_sub(first)));
    moved
}
