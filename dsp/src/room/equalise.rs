//! Turns a raw anechoic measurement into a head that is fit for headphones.

use std::f32::consts::TAU;

use super::ResponseSet;
use super::hrtf::Hrtf;
use super::onset::ear_arrivals;
use crate::error::Error;
use crate::geometry::Direction;
use crate::signal::BinauralIr;
use crate::signal::arrival::arrival;
use crate::signal::resample::resample;
use crate::signal::spectrum::{Complex32, Transform, fade_out, ramp, samples_in, smooth};

const RAW_MS: f32 = 12.0;
const LENGTH_MS: f32 = 4.0;
/// Between these frequencies the measurement takes over from a plain delay, which is all that a head is to bass.
const BASS_HZ: [f32; 2] = [150.0, 400.0];
/// Above this the equaliser's gain is held, since measurements end in their anti-aliasing filter.
const TOP_HZ: f32 = 18_000.0;

/// Removes from an anechoic `head` what all its directions have in common (the loudspeaker, the microphones and the
/// ear canal), so that its diffuse-field response is flat at 0 dB, and replaces the bass that the loudspeaker lacked.
/// The result is 4 ms long, and each direction is worked out when it is read.
pub(super) fn equalised(head: &ResponseSet) -> Result<ResponseSet, Error> {
    let flatten = flattener(head)?;
    let rate = head.rate();
    head.mapped(head.directions().to_vec(), move |ears| {
        // A silent measurement stands for a missing one, and must not gain any bass.
        if arrival(&ears).is_none() {
            return ears;
        }
        let mut ears = flatten(&ears);
        ears.iter_mut().for_each(|ear| shorten(ear, rate));
        ears
    })
}

/// What `head_eq` does, to a whole head and with a change of rate. It makes the embedded head, and is not part of
/// the promised interface.
#[doc(hidden)]
pub fn equalise_head(head: &ResponseSet, rate: u32) -> Result<ResponseSet, Error> {
    // The set's own constructor judges the rate before anything is sized by it.
    ResponseSet::lazy(rate, head.directions().to_vec(), |_| Ok(BinauralIr::default()))?;
    let flatten = flattener(head)?;
    let responses = (0..head.directions().len()).map(|index| Ok(flatten(&head.read(index)?)));
    let mut responses = responses.collect::<Result<Vec<_>, Error>>()?;
    resample(&mut responses, head.rate(), rate);
    responses.iter_mut().flatten().for_each(|ear| shorten(ear, rate));
    ResponseSet::new(rate, head.directions().iter().copied().zip(responses).collect())
}

/// Designs the equaliser, and returns what applies it and the new bass to one of the head's measurements.
fn flattener(head: &ResponseSet) -> Result<impl Fn(&BinauralIr) -> BinauralIr + use<>, Error> {
    let mut raw = Hrtf::with_length(head, RAW_MS)?;
    let rate = head.rate();
    let window = raw.window();
    let length = raw.length();
    let transform = Transform::new((8 * length).next_power_of_two());
    let mut equaliser = inverse_filter(&raw.diffuse_field(&transform, 4000)?.power, &transform, rate);

    // The new bass is positive, so a measurement of the other polarity would cancel it where they meet.
    if is_inverted(&filtered(raw.nearest(Direction::default())?, &equaliser, &transform), &transform, rate) {
        equaliser.iter_mut().for_each(|gain| *gain = -*gain);
    }
    Ok(move |ears: &BinauralIr| {
        let ears = filtered(&window.cut(ears), &equaliser, &transform);
        let arrivals = ear_arrivals(&ears, rate);
        [0, 1].map(|ear| with_bass(&ears[ear], arrivals[ear] as f32, &transform, rate)[..length].to_vec())
    })
}

fn filtered(ears: &BinauralIr, gains: &[Complex32], transform: &Transform) -> BinauralIr {
    ears.each_ref()
        .map(|ear| transform.inverse(transform.forward(ear).iter().zip(gains).map(|(bin, gain)| bin * gain).collect()))
}

fn shorten(ear: &mut Vec<f32>, rate: u32) {
    ear.truncate(samples_in(LENGTH_MS, rate));
    fade_out(ear, samples_in(LENGTH_MS / 4.0, rate));
    restore_unit_bass(ear);
}

fn inverse_filter(power: &[f32], transform: &Transform, rate: u32) -> Vec<Complex32> {
    let power = smooth(power, 1.0 / 6.0);
    let bin_of = |hz: f32| (hz / rate as f32 * transform.size() as f32) as usize;
    let top = bin_of(TOP_HZ.min(0.42 * rate as f32));
    let floor = 1e-5 * power.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    transform.minimum_phase((0..power.len()).map(|bin| power[bin.min(top)].max(floor).powf(-0.5)))
}

/// Judged just above the bass, where a head does little but delay. The sign of the peak depends on the pinna.
fn is_inverted(ears: &BinauralIr, transform: &Transform, rate: u32) -> bool {
    let bin = (BASS_HZ[1] / rate as f32 * transform.size() as f32) as usize;
    let in_phase =
        |(ear, arrival): (&Vec<f32>, usize)| (transform.forward(ear)[bin] / transform.delay(bin, arrival as f32)).re;
    ears.iter().zip(ear_arrivals(ears, rate)).map(in_phase).sum::<f32>() < 0.0
}

/// Continues a response downwards at 0 dB with the phase delay that it has where the bass ends.
fn with_bass(ear: &[f32], arrival: f32, transform: &Transform, rate: u32) -> Vec<f32> {
    let mut spectrum = transform.forward(ear);
    let edge = (BASS_HZ[1] / rate as f32 * transform.size() as f32) as usize;
    let phase = (spectrum[edge] * transform.delay(edge, -arrival)).arg();
    let delay = arrival - phase / TAU * transform.size() as f32 / edge as f32;
    for (bin, hz) in transform.frequencies(rate).enumerate().take(edge) {
        let measured = ramp(hz, BASS_HZ[0], BASS_HZ[1]);
        spectrum[bin] = measured * spectrum[bin] + (1.0 - measured) * transform.delay(bin, delay);
    }
    transform.inverse(spectrum)
}

/// Cutting a response short moves its gain at 0 Hz; a smooth bump brings it back without touching the treble.
fn restore_unit_bass(ear: &mut [f32]) {
    let length = ear.len() as f32;
    let lacking = 1.0 - ear.iter().sum::<f32>();
    for (at, sample) in ear.iter_mut().enumerate() {
        *sample += lacking * (1.0 - (TAU * at as f32 / length).cos()) / length;
    }
}
