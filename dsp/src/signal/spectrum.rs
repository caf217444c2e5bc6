//! Transforms and spectral tools for designing responses. All of them allocate.

use std::cell::RefCell;
use std::f32::consts::PI;
use std::sync::{Arc, OnceLock};

pub(crate) use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// A real transform of one size, scaled so that a spectrum is the frequency response.
pub(crate) struct Transform {
    size: usize,
    /// Planning costs as much as many transforms, so each direction waits until it is needed.
    forward: OnceLock<Arc<dyn RealToComplex<f32>>>,
    inverse: OnceLock<Arc<dyn ComplexToReal<f32>>>,
}

thread_local! {
    static PLANNER: RefCell<Option<RealFftPlanner<f32>>> = const { RefCell::new(None) };
}

/// While it lives, this thread's transforms share their plans.
pub(crate) struct SharedPlans(());

impl SharedPlans {
    pub fn new() -> Self {
        PLANNER.set(Some(RealFftPlanner::new()));
        Self(())
    }
}

impl Drop for SharedPlans {
    fn drop(&mut self) {
        PLANNER.set(None);
    }
}

fn plan<T>(plan: impl FnOnce(&mut RealFftPlanner<f32>) -> T) -> T {
    PLANNER.with_borrow_mut(|shared| plan(shared.as_mut().unwrap_or(&mut RealFftPlanner::new())))
}

impl Transform {
    pub fn new(size: usize) -> Self {
        Self { size, forward: OnceLock::new(), inverse: OnceLock::new() }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn bins(&self) -> usize {
        self.size() / 2 + 1
    }

    /// The frequency of each bin.
    pub fn frequencies(&self, rate: u32) -> impl Iterator<Item = f32> + use<> {
        let step = rate as f32 / self.size() as f32;
        (0..self.bins()).map(move |bin| bin as f32 * step)
    }

    /// The spectrum of `samples`, padded or cut to the transform's size.
    pub fn forward(&self, samples: &[f32]) -> Vec<Complex32> {
        let forward = self.forward.get_or_init(|| plan(|planner| planner.plan_fft_forward(self.size)));
        let mut input = forward.make_input_vec();
        for (to, from) in input.iter_mut().zip(samples) {
            *to = *from;
        }
        let mut spectrum = forward.make_output_vec();
        forward.process(&mut input, &mut spectrum).expect("the plan made both buffers");
        spectrum
    }

    /// The samples of `spectrum`, padded or cut to the transform's bins.
    pub fn inverse(&self, mut spectrum: Vec<Complex32>) -> Vec<f32> {
        spectrum.resize(self.bins(), Complex32::ZERO);
        spectrum[0].im = 0.0;
        if self.size().is_multiple_of(2) {
            spectrum[self.bins() - 1].im = 0.0;
        }
        let inverse = self.inverse.get_or_init(|| plan(|planner| planner.plan_fft_inverse(self.size)));
        let mut samples = inverse.make_output_vec();
        inverse.process(&mut spectrum, &mut samples).expect("the spectrum was fitted to the plan");
        scale(&mut samples, 1.0 / self.size() as f32);
        samples
    }

    /// The minimum-phase spectrum with these positive magnitudes, by folding the cepstrum. The size must be even.
    pub fn minimum_phase(&self, magnitudes: impl Iterator<Item = f32>) -> Vec<Complex32> {
        let mut cepstrum = self.inverse(magnitudes.map(|magnitude| magnitude.ln().into()).collect());
        let half = self.size() / 2;
        scale(&mut cepstrum[1..half], 2.0);
        self.forward(&cepstrum[..=half]).into_iter().map(Complex32::exp).collect()
    }

    /// What a delay of `samples`, whole or not, multiplies `bin` by.
    pub fn delay(&self, bin: usize, samples: f32) -> Complex32 {
        Complex32::cis(-2.0 * PI * (bin as f32 * samples / self.size() as f32).fract())
    }
}

/// The smallest size from `least` up that has no prime factor but 2 and 3.
pub(crate) fn fast_size(least: usize) -> usize {
    [1, 3, 9, 27].map(|odd| odd * least.div_ceil(odd).next_power_of_two()).into_iter().fold(usize::MAX, usize::min)
}

/// A running mean over `octaves` around each bin.
pub(crate) fn smooth(values: &[f32], octaves: f32) -> Vec<f32> {
    let mut sums = vec![0.0; values.len() + 1];
    for (bin, &value) in values.iter().enumerate() {
        sums[bin + 1] = sums[bin] + f64::from(value);
    }
    let reach = (octaves / 2.0).exp2();
    (0..values.len())
        .map(|bin| {
            let low = (bin as f32 / reach).round() as usize;
            let high = ((bin as f32 * reach).round() as usize + 1).min(values.len());
            ((sums[high] - sums[low]) / (high - low) as f64) as f32
        })
        .collect()
}

/// A raised cosine from 0 at `from` to 1 at `to`, and flat outside.
pub(crate) fn ramp(at: f32, from: f32, to: f32) -> f32 {
    match (at - from) / (to - from) {
        along if along <= 0.0 => 0.0,
        along if along < 1.0 => 0.5 - 0.5 * (PI * along).cos(),
        _ => 1.0,
    }
}

/// Fades the last `length` samples out.
pub(crate) fn fade_out(samples: &mut [f32], length: usize) {
    for (from_end, sample) in samples.iter_mut().rev().take(length).enumerate() {
        *sample *= ramp(from_end as f32, -1.0, length as f32);
    }
}

pub(crate) fn scale(samples: &mut [f32], gain: f32) {
    for sample in samples {
        *sample *= gain;
    }
}

pub(crate) fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// The whole number of samples nearest to `ms`.
pub(crate) fn samples_in(ms: f32, rate: u32) -> usize {
    (ms * rate as f32 / 1000.0).round() as usize
}

/// `length` samples from `start` on, with silence where `samples` has none.
pub(crate) fn excerpt(samples: &[f32], start: isize, length: usize) -> Vec<f32> {
    let mut part = vec![0.0; length];
    let source = samples.get(start.max(0) as usize..).unwrap_or_default();
    for (to, from) in part.iter_mut().skip(start.min(0).unsigned_abs()).zip(source) {
        *to = *from;
    }
    part
}

/// The real part of the inner product of two stretches of spectrum.
pub(crate) fn real_dot(a: &[Complex32], b: &[Complex32]) -> f32 {
    super::simd::dot(bytemuck::cast_slice(a), bytemuck::cast_slice(b))
}

/// A Kaiser-windowed sinc: a low-pass whose cutoff is this share of half the rate. It peaks with 1 at half its length.
pub(crate) fn kaiser_sinc(length: usize, cutoff: f32, beta: f32) -> Vec<f32> {
    let bessel_i0 = |x: f32| (1..30).rev().fold(1.0, |sum, order| 1.0 + sum * (x / (2 * order) as f32).powi(2));
    let tap = |at: usize| {
        let from_centre = at as f32 - (length / 2) as f32;
        let sinc =
            if from_centre == 0.0 { 1.0 } else { (PI * cutoff * from_centre).sin() / (PI * cutoff * from_centre) };
        sinc * bessel_i0(beta * (1.0 - (2.0 * from_centre / length as f32).powi(2)).sqrt()) / bessel_i0(beta)
    };
    (0..length).map(tap).collect()
}
