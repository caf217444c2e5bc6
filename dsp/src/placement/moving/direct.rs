//! A head's or a room's direct sound in every direction that was measured, with each ear's delay
//! kept apart from its spectrum. Mixing neighbours then makes no comb.

use crate::placement::mesh::{Cursor, Mesh};
use crate::signal::add_scaled;
use crate::signal::fft::{Bins, Fft};
use crate::signal::simd::{Floats, Isa, LANES, with_simd};
use crate::signal::sinc::Sinc;
use crate::{Direction, Ears};

/// The interpolator's, which lengthen a filter by as much and reach ahead of its delay by half.
pub(crate) const SHIFT_TAPS: usize = 16;
pub(crate) const LEAST_DELAY: f32 = (SHIFT_TAPS / 2 - 1) as f32;
/// Steps of delay in a sample.
const SHIFTS: usize = 128;

/// One ear's direct sound from one direction.
pub(crate) struct Aligned {
    /// The time of the first tap, in samples from [`LEAST_DELAY`] up.
    pub delay: f32,
    pub taps: Vec<f32>,
    /// What comes before them, such as a head's bass of linear phase, and the time of its first sample.
    pub foot: (usize, Vec<f32>),
}

/// The sounds' feet, which are mixed where they stand. They need a transform with room for every delay.
struct Feet {
    /// The delay that all filters share.
    start: usize,
    spectra: Vec<Bins>,
    /// The spectrum of each whole sample of delay beyond it.
    delays: Vec<Bins>,
}

pub(crate) struct DirectSounds {
    mesh: Mesh,
    pub fft: Fft,
    /// By direction and ear.
    delays: Vec<f32>,
    energies: Vec<f32>,
    spectra: Vec<Bins>,
    /// The spectrum of each step of delay.
    shifts: Vec<Bins>,
    feet: Option<Feet>,
    size: usize,
    reach: usize,
}

/// One ear's filter: whole samples of delay, and the spectrum of the taps that follow.
#[derive(Clone)]
pub(crate) struct Fir {
    pub delay: usize,
    pub bins: Vec<Bins>,
}

impl DirectSounds {
    /// `size` is a transform's, and no less than the taps and [`SHIFT_TAPS`] together.
    pub fn new(sounds: &[(Direction, [Aligned; 2])], size: usize) -> Self {
        let (ears, fft, sinc) =
            (|| sounds.iter().flat_map(|(_, ears)| ears), Fft::new(size), Sinc::new(SHIFT_TAPS, 1.0));
        let spectrum = |taps: &[f32], scale: f32| {
            let (mut block, mut bins) = (vec![0.0; size], vec![Bins::default(); size / LANES]);
            add_scaled(&mut block, taps, scale);
            fft.forward(&block, &vec![0.0; size], &mut bins);
            bins
        };
        let spectra: Vec<Bins> = ears().flat_map(|ear| spectrum(&ear.taps, 1.0)).collect();
        // The inverse transform leaves its scaling to the filters.
        let shift = |step: usize| spectrum(sinc.at(step as f32 / SHIFTS as f32).1, 1.0 / size as f32);
        let wholes = || ears().map(|ear| (ear.delay - LEAST_DELAY) as usize);
        let spare = size - SHIFT_TAPS - ears().map(|ear| ear.taps.len()).max().unwrap_or(0);
        let start = (wholes().max().unwrap_or(0) + 1).saturating_sub(spare);
        let placed = |first: usize, taps: &[f32]| {
            [&vec![0.0; first.saturating_sub(start)], taps.get(start.saturating_sub(first)..).unwrap_or_default()]
                .concat()
        };
        let feet = wholes().all(|whole| whole > start || start == 0).then(|| Feet {
            start,
            spectra: ears().flat_map(|ear| spectrum(&placed(ear.foot.0, &ear.foot.1), 1.0 / size as f32)).collect(),
            delays: (start..=start + spare).flat_map(|delay| spectrum(&placed(delay, &[1.0]), 1.0)).collect(),
        });
        Self {
            feet,
            mesh: Mesh::new(&sounds.iter().map(|sound| sound.0).collect::<Vec<_>>()),
            delays: ears().map(|ear| ear.delay).collect(),
            energies: spectra
                .chunks(size / LANES)
                .map(|bins| bins.iter().flat_map(|bins| bins.re.iter().chain(&bins.im)).map(|part| part * part).sum())
                .collect(),
            spectra,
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
    pub fn design(&self, target: [f32; 3], cursor: &mut Cursor, filters: &mut [Fir; 2]) {
        let (gains, count) = (self.mesh.gains(target, cursor), self.size / LANES);
        let total = gains.sum();
        with_simd!(|isa| for (ear, filter) in filters.iter_mut().enumerate() {
            let (mut delay, mut wanted, bins) = (0.0, 0.0, &mut filter.bins[..count]);
            bins.fill(Bins::default());
            for (direction, gain) in gains.iter() {
                let (index, weight) = (2 * direction + ear, gain / total);
                (delay, wanted) = (delay + weight * self.delays[index], wanted + weight * self.energies[index]);
                for (sum, part) in bins.iter_mut().zip(&self.spectra[index * count..][..count]) {
                    *sum = (sum.load(isa) + part.load(isa).scaled(isa.splat(weight))).bins();
                }
            }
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
                for (direction, gain) in gains.iter() {
                    for (sum, foot) in bins.iter_mut().zip(&feet.spectra[(2 * direction + ear) * count..][..count]) {
                        *sum = (sum.load(isa) + foot.load(isa).scaled(isa.splat(gain / total))).bins();
                    }
                }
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
    pub fn response(&self, direction: Direction) -> Ears {
        let mut filters = [0, 1].map(|_| self.silent_filter());
        self.design(direction.vector(), &mut Cursor::default(), &mut filters);
        filters.map(|mut filter| {
            let (delay, mut response) = (filter.delay, vec![0.0; filter.delay + self.size]);
            self.taps(&mut filter, &mut response[delay..]);
            response
        })
    }

    /// Takes the [`DirectSounds::response`] out of a room's, so that the two add up to what that was.
    pub fn subtract(&self, direction: Direction, gain: f32, ears: &mut Ears) {
        for (ear, direct) in ears.iter_mut().zip(self.response(direction)) {
            ear.resize(ear.len().max(direct.len()), 0.0);
            add_scaled(ear, &direct, -gain);
        }
    }
}
