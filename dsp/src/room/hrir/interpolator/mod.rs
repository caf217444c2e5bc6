//! Interpolates the direct sound among all the directions at which an HRTF or a room was measured.
//!
//! Each HRIR is stored time-aligned, with its delay apart from its spectrum. Both are mixed with VBAP weights, so the
//! ITD moves smoothly and neighbours make no comb filter.

mod design;

pub(crate) use self::design::AlignedHrir;
use crate::panning::vbap::{SpeakerGains, TriangleHint, Vbap};
use crate::signal::fft::Fft;
use crate::signal::simd::{Bins, Complex, Isa, LANES, Lanes, with_simd};

/// The length of the windowed-sinc fractional delay. It lengthens an HRIR by as much.
pub(crate) const SHIFT_TAPS: usize = 16;
/// The fractional delay's own latency in samples, which no HRIR's delay can be less than.
pub(crate) const LEAST_DELAY: f32 = (SHIFT_TAPS / 2 - 1) as f32;
/// Delays are rounded to this many steps in a sample.
const SHIFTS: usize = 128;
/// Energy that is lost in mixing is made up for by a treble shelf that adds at most this gain, or 8 dB.
const MAX_MAKE_UP: f32 = 1.5;

/// What the HRIRs hold before their onsets. It is mixed without alignment, which needs a transform that is long
/// enough for every direction's delay.
#[derive(Clone)]
struct PreRinging {
    /// The delay that all filters share, in samples.
    start: usize,
    /// One spectrum for each vertex and ear.
    spectra: Vec<Bins>,
    /// The spectrum of each whole sample of delay beyond `start`.
    delays: Vec<Bins>,
}

#[derive(Clone)]
pub(crate) struct HrirInterpolator {
    vbap: Vbap,
    pub fft: Fft,
    /// This and the next two have an entry for each vertex of the triangulation and each ear, at `2 * vertex + ear`.
    delays: Vec<f32>,
    energies: Vec<f32>,
    spectra: Vec<Bins>,
    /// The spectrum of each step of fractional delay.
    shifts: Vec<Bins>,
    /// The make-up shelf's shape in each bin, from 0 in the bass to 1 in the treble.
    shelf: Vec<Lanes>,
    pre_ringing: Option<PreRinging>,
    size: usize,
    reach: usize,
}

/// One ear's filter: whole samples of delay, and the spectrum of the taps that follow.
#[derive(Clone)]
pub(crate) struct Fir {
    pub delay: usize,
    pub bins: Vec<Bins>,
}

impl HrirInterpolator {
    /// The most taps that a filter has, which is also the size of its transform.
    pub fn size(&self) -> usize {
        self.size
    }

    /// No filter has taps from this delay on.
    pub fn reach(&self) -> usize {
        self.reach
    }

    /// Writes each ear's filter for a sound in the direction of the vector `target`.
    pub fn interpolate(&self, target: [f32; 3], hint: &mut TriangleHint, filters: &mut [Fir; 2]) {
        self.mix_vertices(&self.vbap.vertex_gains(target, hint), filters);
    }

    #[inline(always)]
    fn mix_vertices(&self, gains: &SpeakerGains, filters: &mut [Fir; 2]) {
        let total = gains.sum();
        let count = self.size / LANES;
        with_simd!(|isa| for (ear, filter) in filters.iter_mut().enumerate() {
            let weights = || gains.iter().map(|(vertex, gain)| (2 * vertex + ear, gain / total));
            let mean = |values: &[f32]| weights().map(|(index, weight)| weight * values[index]).sum::<f32>();
            let delay = mean(&self.delays);
            let wanted_energy = mean(&self.energies);
            let bins = &mut filter.bins[..count];
            mix(isa, weights(), &self.spectra, bins, false);
            let make_up = isa.gain(make_up(isa, bins, &self.shelf, wanted_energy));
            let steps = ((delay - LEAST_DELAY) * SHIFTS as f32 + 0.5) as usize;
            let shifts = &self.shifts[steps % SHIFTS * count..][..count];
            for ((mixed, shift), shelf) in bins.iter_mut().zip(shifts).zip(&self.shelf) {
                let shifted = mixed.load(isa).times(shift.factor(isa));
                *mixed = shifted.add_scaled(shifted.scaled(isa.gains(shelf)), make_up).bins();
            }
            filter.delay = (steps / SHIFTS).min(self.reach - self.size);
            if let Some(pre_ringing) = &self.pre_ringing {
                // The pre-ringing has one delay for all directions, so the rest of this filter's goes into its spectrum.
                let within = filter.delay.saturating_sub(pre_ringing.start);
                filter.delay = pre_ringing.start;
                for (mixed, delay) in bins.iter_mut().zip(&pre_ringing.delays[within * count..][..count]) {
                    *mixed = mixed.load(isa).times(delay.factor(isa)).bins();
                }
                mix(isa, weights(), &pre_ringing.spectra, bins, true);
            }
        })
    }

    /// Writes a filter's taps, and spoils its spectrum.
    pub fn taps(&self, filter: &mut Fir, taps: &mut [f32]) {
        // The inverse gives only the newer block; a quarter turn puts the taps there.
        filter.bins.iter_mut().for_each(|bins| *bins = bins.turned());
        self.fft.inverse(&mut filter.bins, taps);
    }
}

/// How much of the `shelf` to add to a gain of one, so that `mixed` has the `wanted_energy`.
///
/// Neighbours partly cancel where their phases differ, which is in the treble. A flat gain would lift the rest.
#[inline(always)]
fn make_up<I: Isa>(isa: I, mixed: &[Bins], shelf: &[Lanes], wanted_energy: f32) -> f32 {
    let [mut constant, mut linear, mut square] = [Bins::default().load(isa); 3];
    for (mixed, shelf) in mixed.iter().zip(shelf) {
        let mixed = mixed.load(isa);
        let treble = mixed.scaled(isa.gains(shelf));
        constant = constant.add_products_of_parts(mixed, mixed);
        linear = linear.add_products_of_parts(mixed, treble);
        square = square.add_products_of_parts(treble, treble);
    }
    // With `x` of the shelf, the energy is `constant + 2 * linear * x + square * x * x`.
    let missing = (wanted_energy - constant.sum_of_parts()).max(0.0);
    let (linear, square) = (linear.sum_of_parts(), square.sum_of_parts());
    (missing / (linear + (linear * linear + square * missing).sqrt()).max(f32::MIN_POSITIVE)).min(MAX_MAKE_UP)
}

/// Writes a weighted sum of some of the `spectra` to `sum`, or adds it if `adds`. Each pass takes four of them, as
/// the two triangulations usually cut one square in two ways.
#[inline(always)]
fn mix<I: Isa>(
    isa: I,
    weights: impl Iterator<Item = (usize, f32)>,
    spectra: &[Bins],
    sum: &mut [Bins],
    mut adds: bool,
) {
    let mut weights = weights.fuse();
    while let Some(first) = weights.next() {
        let mut next = || weights.next().unwrap_or((first.0, 0.0));
        let [a, b, c, d] = [first, next(), next(), next()];
        let part = |index: usize| &spectra[index * sum.len()..][..sum.len()];
        let parts = part(a.0).iter().zip(part(b.0)).zip(part(c.0).iter().zip(part(d.0)));
        let [a, b, c, d] = [isa.gain(a.1), isa.gain(b.1), isa.gain(c.1), isa.gain(d.1)];
        for (sum, ((w, x), (y, z))) in sum.iter_mut().zip(parts) {
            let mixed =
                w.load(isa).scaled(a).add_scaled(x.load(isa), b) + y.load(isa).scaled(c).add_scaled(z.load(isa), d);
            *sum = if adds { sum.load(isa) + mixed } else { mixed }.bins();
        }
        adds = true;
    }
}
