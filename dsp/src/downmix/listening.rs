//! How an object in some place is to be heard, as gains at the ears for each bin.

use std::ops::Range;

use super::decoder::ShortTime;
use super::matrix::{Complex64, Covariance};
use super::side_info::{BANDS, band_bins, hop};
use crate::binaural::moving::{DirectionalResponses, Fir, HrirInterpolator};
use crate::geometry::Direction;
use crate::objects::{decorrelated_share, depth_filters, depth_gain};
use crate::panning::vbap::{TriangleHint, Vbap};
use crate::signal::BinauralIr;
use crate::signal::spectrum::{Complex32, Transform, fast_size};

/// The head's parameters, and the room's.
pub(crate) struct Listening {
    direct: HrirInterpolator,
    /// For each direction of the bed and each band, what the early reflections add to the direct sound's covariance.
    reflections: Option<(Vbap, Vec<[Covariance; BANDS]>)>,
    /// Samples that are taken off every delay, so that what is left is short next to a frame.
    advance: usize,
    filters: [Fir; 2],
    taps: Vec<f32>,
    spectrum: Vec<Complex32>,
    /// One sample's delay, at each bin.
    turns: Vec<Complex64>,
    bands: [Range<usize>; BANDS],
    rate: u32,
}

/// One object at unit gain.
#[derive(Clone)]
pub(super) struct Hearing {
    /// The direction, width and depth that the rest holds for.
    place: Option<([f32; 3], f32, f32)>,
    cursors: [TriangleHint; 2],
    /// By bin.
    pub ears: Vec<[Complex32; 2]>,
    /// By band: the sound that comes from no one direction, and the mean power of all of it.
    pub diffuse: [Covariance; BANDS],
    pub powers: [f64; BANDS],
}

impl Listening {
    /// Allocates, as does [`Listening::hearing`].
    pub fn new(DirectionalResponses { direct, bed }: DirectionalResponses, advance: usize, rate: u32) -> Self {
        let size = 2 * hop(rate);
        let longest = bed.iter().map(|(_, ears)| ears[0].len()).fold(direct.reach(), usize::max);
        let fine = Transform::new(size * fast_size(longest.div_ceil(size).max(4)));
        let reflections = |(direction, early): &(Direction, BinauralIr)| {
            let [whole, own] = [early, &direct.response(*direction)].map(|ears| band_covariances(ears, &fine, rate));
            std::array::from_fn(|band| whole[band] - own[band])
        };
        let mesh = || Vbap::new(&bed.iter().map(|entry| entry.0).collect::<Vec<_>>());
        let filter = direct.silent_filter();
        Self {
            reflections: (!bed.is_empty()).then(|| (mesh(), bed.iter().map(reflections).collect())),
            advance,
            taps: vec![0.0; direct.size()],
            filters: [filter.clone(), filter],
            direct,
            spectrum: vec![Complex32::ZERO; size / 2 + 1],
            turns: (0..=size / 2)
                .map(|bin| Complex64::cis(-std::f64::consts::TAU * bin as f64 / size as f64))
                .collect(),
            bands: band_bins(size, rate),
            rate,
        }
    }

    pub(super) fn advance(&self) -> usize {
        self.advance
    }

    pub(super) fn hearing(&self) -> Hearing {
        let ears = vec![[Complex32::ZERO; 2]; self.spectrum.len()];
        Hearing { place: None, cursors: Default::default(), ears, diffuse: Default::default(), powers: [0.0; BANDS] }
    }

    /// `direction` is seen from the head.
    pub(super) fn place(
        &mut self,
        hearing: &mut Hearing,
        direction: [f32; 3],
        width: f32,
        depth: f32,
        transform: &mut ShortTime,
    ) {
        if hearing.place.replace((direction, width, depth)) == Some((direction, width, depth)) {
            return;
        }
        self.direct.interpolate(direction, &mut hearing.cursors[0], &mut self.filters);
        for (ear, filter) in self.filters.iter_mut().enumerate() {
            let size = transform.samples.len();
            transform.samples.fill(0.0);
            self.direct.taps(filter, &mut self.taps);
            for (delay, tap) in (filter.delay..).zip(&self.taps) {
                transform.samples[delay.wrapping_sub(self.advance) % size] += tap;
            }
            transform.forward(&mut self.spectrum);
            hearing.ears.iter_mut().zip(&self.spectrum).for_each(|(ears, bin)| ears[ear] = *bin);
        }
        let reflections =
            self.reflections.as_ref().map(|(mesh, all)| (mesh.gains(direction, &mut hearing.cursors[1]), all));
        let (filters, gain) = (depth_filters(depth, self.rate), f64::from(depth_gain(depth)));
        for (band, bins) in self.bands.iter().enumerate().filter(|(_, bins)| !bins.is_empty()) {
            let (mut shaded, mut power) = (0.0, [0.0; 2]);
            let wide = f64::from(decorrelated_share(
                width,
                (bins.start + bins.end - 1) as f32 * self.rate as f32 / (4 * hop(self.rate)) as f32,
            ));
            for (ears, &turn) in hearing.ears[bins.clone()].iter_mut().zip(&self.turns[bins.clone()]) {
                let shade = filters.iter().map(|filter| filter.power_at(turn)).product::<f64>() * gain * gain;
                shaded += shade / bins.len() as f64;
                power = [0, 1].map(|ear| power[ear] + shade * f64::from(ears[ear].norm_sqr()) / bins.len() as f64);
                *ears = ears.map(|ear| ear * (shade * (1.0 - wide)).sqrt() as f32);
            }
            // A wide object reaches both ears more alike, and unrelated.
            let evened = power.map(|own| wide * (own + f64::from(width) * 0.25 * (power[0] + power[1] - 2.0 * own)));
            let mut diffuse = Covariance { powers: evened, cross: Complex64::ZERO };
            if let Some((gains, all)) = &reflections {
                diffuse = gains
                    .iter()
                    .fold(diffuse, |sum, (speaker, gain)| sum + all[speaker][band] * (shaded * f64::from(gain * gain)));
            }
            (hearing.diffuse[band], hearing.powers[band]) =
                (diffuse, (1.0 - wide) * (power[0] + power[1]) + diffuse.trace());
        }
    }
}

fn band_covariances(ears: &BinauralIr, transform: &Transform, rate: u32) -> [Covariance; BANDS] {
    let spectra = ears.each_ref().map(|ear| transform.forward(ear));
    let at = |bin: usize| Covariance::of([0, 1].map(|ear| widen(spectra[ear][bin])));
    band_bins(transform.size(), rate).map(|bins| {
        bins.clone().map(at).fold(Covariance::default(), |sum, next| sum + next * (bins.len() as f64).recip())
    })
}

pub(super) fn widen(value: Complex32) -> Complex64 {
    Complex64::new(value.re.into(), value.im.into())
}
