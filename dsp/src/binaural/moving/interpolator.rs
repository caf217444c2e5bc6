//! A head's or a room's direct sound in every direction that was measured, with each ear's delay
//! kept apart from its spectrum. Mixing neighbours then makes no comb.

use crate::geometry::Direction;
use crate::panning::vbap::{TriangleHint, Vbap};
use crate::signal::BinauralIr;
use crate::signal::add_scaled;
use crate::signal::fft::{Bins, Fft};
use crate::signal::simd::{Floats, Isa, LANES, dot, with_simd};
use crate::signal::sinc::Sinc;

/// The interpolator's, which lengthen a filter by as much and reach ahead of its delay by half.
pub(crate) const SHIFT_TAPS: usize = 16;
pub(crate) const LEAST_DELAY: f32 = (SHIFT_TAPS / 2 - 1) as f32;
/// Steps of delay in a sample.
const SHIFTS: usize = 128;

/// One ear's direct sound from one direction.
pub(crate) struct AlignedHrir {
    /// The time of the first tap, in samples from [`LEAST_DELAY`] up.
    pub delay: f32,
    pub taps: Vec<f32>,
    /// What comes before them, such as a head's bass of linear phase, and the time of its first sample.
    pub foot: (usize, Vec<f32>),
}

/// The sounds' feet, which are mixed where they stand. They need a transform with room for every delay.
struct PreRinging {
    /// The delay that all filters share.
    start: usize,
    spectra: Vec<Bins>,
    /// The spectrum of each whole sample of delay beyond it.
    delays: Vec<Bins>,
}

pub(crate) struct HrirInterpolator {
    mesh: Vbap,
    pub fft: Fft,
    /// By corner of the mesh and ear.
    delays: Vec<f32>,
    energies: Vec<f32>,
    spectra: Vec<Bins>,
    /// The spectrum of each step of delay.
    shifts: Vec<Bins>,
    feet: Option<PreRinging>,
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
    /// `size` is a transform's, and no less than the taps and [`SHIFT_TAPS`] together.
    pub fn new(sounds: &[(Direction, [AlignedHrir; 2])], size: usize) -> Self {
        let (ears, fft, sinc) =
            (|| sounds.iter().flat_map(|(_, ears)| ears), Fft::new(size), Sinc::new(SHIFT_TAPS, 1.0));
        let spectrum = |taps: &[f32], scale: f32| {
            let (mut block, mut bins) = (vec![0.0; size], vec![Bins::default(); size / LANES]);
            add_scaled(&mut block, taps, scale);
            fft.forward(&block, &vec![0.0; size], &mut bins);
            bins
        };
        let mesh = Vbap::new(&sounds.iter().map(|sound| sound.0).collect::<Vec<_>>());
        // An imaginary corner is the mean of its many players, which are mixed here once.
        let by_corner = |values: &dyn Fn(&AlignedHrir) -> Vec<f32>| -> Vec<Vec<f32>> {
            let mean = |players: &[u16], ear: usize| {
                let mut mean = Vec::new();
                for values in players.iter().map(|&player| values(&sounds[usize::from(player)].1[ear])) {
                    mean.resize(mean.len().max(values.len()), 0.0);
                    add_scaled(&mut mean, &values, 1.0 / players.len() as f32);
                }
                mean
            };
            mesh.players().iter().flat_map(|players| [0, 1].map(|ear| mean(players, ear))).collect()
        };
        let spectra = |taps: Vec<Vec<f32>>, scale| taps.iter().flat_map(|taps| spectrum(taps, scale)).collect();
        // The inverse transform leaves its scaling to the filters.
        let shift = |step: usize| spectrum(sinc.at(step as f32 / SHIFTS as f32).1, 1.0 / size as f32);
        let wholes = || ears().map(|ear| (ear.delay - LEAST_DELAY) as usize);
        let spare = size - SHIFT_TAPS - ears().map(|ear| ear.taps.len()).max().unwrap_or(0);
        let start = (wholes().max().unwrap_or(0) + 1).saturating_sub(spare);
        let placed = |first: usize, taps: &[f32]| {
            [&vec![0.0; first.saturating_sub(start)], taps.get(start.saturating_sub(first)..).unwrap_or_default()]
                .concat()
        };
        let feet = wholes().all(|whole| whole > start || start == 0).then(|| PreRinging {
            start,
            spectra: spectra(by_corner(&|ear| placed(ear.foot.0, &ear.foot.1)), 1.0 / size as f32),
            delays: (start..=start + spare).flat_map(|delay| spectrum(&placed(delay, &[1.0]), 1.0)).collect(),
        });
        Self {
            feet,
            delays: by_corner(&|ear| vec![ear.delay]).concat(),
            energies: by_corner(&|ear| vec![size as f32 * dot(&ear.taps, &ear.taps)]).concat(),
            spectra: spectra(by_corner(&|ear| ear.taps.clone()), 1.0),
            mesh,
            shifts: (0..SHIFTS).flat_map(shift).collect(),
            fft,
            size,
            reach: ears().map(|ear| ear.delay).fold(0.0, f32::max).ceil() as usize + size,
        }
    }

    /// The most taps of a filter.
    pub fn size(&self) -> usize {
        self.size
    }

    /// No filter has taps from this delay on.
    pub fn reach(&self) -> usize {
        self.reach
    }

    pub fn silent_filter(&self) -> Fir {
        Fir { delay: 0, bins: vec![Bins::default(); self.size / LANES] }
    }

    /// Does not allocate.
    pub fn interpolate(&self, target: [f32; 3], cursor: &mut TriangleHint, filters: &mut [Fir; 2]) {
        let (gains, count) = (self.mesh.corners(target, cursor), self.size / LANES);
        let total = gains.sum();
        with_simd!(|isa| for (ear, filter) in filters.iter_mut().enumerate() {
            let weights = || gains.iter().map(|(corner, gain)| (2 * corner + ear, gain / total));
            let mean = |values: &[f32]| weights().map(|(index, weight)| weight * values[index]).sum::<f32>();
            let (delay, wanted, bins) = (mean(&self.delays), mean(&self.energies), &mut filter.bins[..count]);
            mix(isa, weights(), &self.spectra, bins, false);
            let mut energies = [isa.splat(0.0); 2];
            for mixed in &*bins {
                let mixed = mixed.load(isa);
                energies = [energies[0].add_product(mixed.re, mixed.re), energies[1].add_product(mixed.im, mixed.im)];
            }
            // What the neighbours' differences cancel is given back.
            let gain = isa.splat((wanted / (energies[0] + energies[1]).sum().max(f32::MIN_POSITIVE)).sqrt().min(2.0));
            let steps = ((delay - LEAST_DELAY) * SHIFTS as f32 + 0.5) as usize;
            for (mixed, shift) in bins.iter_mut().zip(&self.shifts[steps % SHIFTS * count..][..count]) {
                *mixed = mixed.load(isa).times(shift.load(isa)).scaled(gain).bins();
            }
            filter.delay = (steps / SHIFTS).min(self.reach - self.size);
            if let Some(feet) = &self.feet {
                let within = std::mem::replace(&mut filter.delay, feet.start).saturating_sub(feet.start);
                for (mixed, delay) in bins.iter_mut().zip(&feet.delays[within * count..][..count]) {
                    *mixed = mixed.load(isa).times(delay.load(isa)).bins();
                }
                mix(isa, weights(), &feet.spectra, bins, true);
            }
        })
    }

    /// Writes a filter's taps, and spoils its spectrum.
    pub fn taps(&self, filter: &mut Fir, taps: &mut [f32]) {
        // The inverse gives only the newer block; a quarter turn puts the taps there.
        filter.bins.iter_mut().for_each(|bins| *bins = bins.turned());
        self.fft.inverse(&mut filter.bins, taps);
    }

    /// What a sound at rest in this direction is played through. Allocates.
    pub fn response(&self, direction: Direction) -> BinauralIr {
        let mut filters = [0, 1].map(|_| self.silent_filter());
        self.interpolate(direction.vector(), &mut TriangleHint::default(), &mut filters);
        filters.map(|mut filter| {
            let (delay, mut response) = (filter.delay, vec![0.0; filter.delay + self.size]);
            self.taps(&mut filter, &mut response[delay..]);
            response
        })
    }

    /// Takes the [`HrirInterpolator::response`] out of a room's, so that the two add up to what that was.
    pub fn subtract(&self, direction: Direction, gain: f32, ears: &mut BinauralIr) {
        for (ear, direct) in ears.iter_mut().zip(self.response(direction)) {
            ear.resize(ear.len().max(direct.len()), 0.0);
            add_scaled(ear, &direct, -gain);
        }
    }
}

/// Sums some of the `spectra`, a triangle's worth in each pass.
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
        let [a, b, c] = [first, weights.next().unwrap_or((first.0, 0.0)), weights.next().unwrap_or((first.0, 0.0))];
        let part = |index: usize| &spectra[index * sum.len()..][..sum.len()];
        let parts = part(a.0).iter().zip(part(b.0)).zip(part(c.0));
        let [a, b, c] = [isa.splat(a.1), isa.splat(b.1), isa.splat(c.1)];
        for (sum, ((x, y), z)) in sum.iter_mut().zip(parts) {
            let mixed = x.load(isa).scaled(a) + y.load(isa).scaled(b) + z.load(isa).scaled(c);
            *sum = if adds { sum.load(isa) + mixed } else { mixed }.bins();
        }
        adds = true;
    }
}
