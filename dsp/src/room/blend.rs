//! Makes the response of a direction from those of its neighbours, without the comb that adding them would give.

use super::onset::ear_arrivals;
use crate::signal::BinauralIr;
use crate::signal::arrival::arrival;
use crate::signal::spectrum::{Complex32, Transform, energy, excerpt, fast_size, ramp, samples_in, scale};

/// The direct sound is taken from this long before its arrival, and hands over to the room between the other two.
const LEAD_MS: f32 = 1.5;
const HANDOVER_MS: [f32; 2] = [3.0, 5.0];
/// Neighbours' reflections add in phase below about here, and by power above.
const COHERENT_HZ: f32 = 300.0;

struct Neighbour<'a> {
    ears: &'a BinauralIr,
    weight: f32,
    arrival: usize,
    ear_arrivals: [usize; 2],
}

/// Blends responses of one length by their panning gains. Arrival times are interpolated, for each ear, apart from
/// the spectra; the power of the result is the weighted mean of theirs.
pub(super) fn blend(parts: &[(&BinauralIr, f32)], rate: u32) -> BinauralIr {
    if let [(only, _)] = parts {
        return (*only).clone();
    }
    let total: f32 = parts.iter().map(|part| part.1).sum();
    let neighbours: Vec<_> = parts
        .iter()
        .map(|&(ears, gain)| Neighbour {
            ears,
            weight: gain / total,
            arrival: arrival(ears).unwrap_or(0),
            ear_arrivals: ear_arrivals(ears, rate),
        })
        .collect();
    let arrival = neighbours.iter().map(|part| part.weight * part.arrival as f32).sum::<f32>().round() as isize;
    let start = arrival - samples_in(LEAD_MS, rate) as isize;
    let transform = Transform::new(2 * fast_size(samples_in(LEAD_MS + HANDOVER_MS[1], rate)));
    [0, 1].map(|ear| {
        let mut samples = reflections(&neighbours, ear, arrival, rate);
        let direct = direct_sound(&neighbours, ear, start, &transform, rate);
        let skipped = start.min(0).unsigned_abs();
        samples.iter_mut().skip(start.max(0) as usize).zip(&direct[skipped..]).for_each(|(to, from)| *to += from);
        samples
    })
}

/// The share of a sample, `after` the arrival, that counts as the room and not as direct sound.
fn room_share(after: isize, rate: u32) -> f32 {
    ramp(after as f32 * 1000.0 / rate as f32, HANDOVER_MS[0], HANDOVER_MS[1])
}

/// One ear's direct sound, from sample `start` on.
fn direct_sound(neighbours: &[Neighbour], ear: usize, start: isize, transform: &Transform, rate: u32) -> Vec<f32> {
    let lead = samples_in(LEAD_MS, rate) as isize;
    let aligned: Vec<Vec<f32>> = neighbours
        .iter()
        .map(|part| {
            let from = part.ear_arrivals[ear] as isize - lead;
            let mut samples = excerpt(&part.ears[ear], from, transform.size());
            for (at, sample) in (from..).zip(&mut samples) {
                *sample *= 1.0 - room_share(at - part.arrival as isize, rate);
            }
            samples
        })
        .collect();
    let strongest = (0..aligned.len()).max_by(|&a, &b| neighbours[a].weight.total_cmp(&neighbours[b].weight));
    let reference = &aligned[strongest.unwrap_or(0)];

    let mut sum = vec![Complex32::ZERO; transform.bins()];
    let mut power = vec![0.0; transform.bins()];
    let mut delay = 0.0;
    for (part, samples) in neighbours.iter().zip(&aligned) {
        let lag = best_lag(samples, reference, samples_in(0.1, rate) as isize);
        delay += part.weight * ((part.ear_arrivals[ear] as isize - lead - start) as f32 + lag);
        for (bin, value) in transform.forward(samples).into_iter().enumerate() {
            sum[bin] += part.weight * value * transform.delay(bin, -lag);
            power[bin] += part.weight * value.norm_sqr();
        }
    }
    for (bin, (value, power)) in sum.iter_mut().zip(power).enumerate() {
        // The limit keeps a bin that cancelled, whose phase means nothing, from ringing.
        let restored = (power / value.norm_sqr().max(f32::MIN_POSITIVE)).sqrt().min(4.0);
        *value *= restored * transform.delay(bin, delay);
    }
    transform.inverse(sum)
}

/// How many samples, within `reach`, `samples` comes after `reference`.
fn best_lag(samples: &[f32], reference: &[f32], reach: isize) -> f32 {
    let likeness =
        |lag: isize| excerpt(samples, lag, reference.len()).iter().zip(reference).map(|(a, b)| a * b).sum::<f32>();
    let best = (-reach..=reach).map(|lag| (lag, likeness(lag))).max_by(|a, b| a.1.total_cmp(&b.1));
    let Some((lag, top)) = best.filter(|best| best.1 > 0.0) else { return 0.0 };
    let (before, after) = (likeness(lag - 1), likeness(lag + 1));
    let bend = before - 2.0 * top + after;
    lag as f32 + if bend < 0.0 { (0.5 * (before - after) / bend).clamp(-0.5, 0.5) } else { 0.0 }
}

/// All that follows one ear's direct sound. Both ears move together here, which keeps their coherence.
fn reflections(neighbours: &[Neighbour], ear: usize, arrival: isize, rate: u32) -> Vec<f32> {
    let length = neighbours[0].ears[ear].len();
    let pole = (-std::f32::consts::TAU * COHERENT_HZ / rate as f32).exp();
    let mut bands = [vec![0.0; length], vec![0.0; length]];
    let mut wanted = [0.0; 2];
    for part in neighbours {
        let mut samples = excerpt(&part.ears[ear], part.arrival as isize - arrival, length);
        for (at, sample) in (0..=arrival + samples_in(HANDOVER_MS[1], rate) as isize).zip(&mut samples) {
            *sample *= room_share(at - arrival, rate);
        }
        let mut low = 0.0f32;
        for (at, sample) in samples.into_iter().enumerate() {
            // Silence would otherwise leave the filter stuck among slow subnormal numbers.
            low = if low.abs() < 1e-30 { 0.0 } else { pole * low } + (1.0 - pole) * sample;
            for (band, value) in [low, sample - low].into_iter().enumerate() {
                bands[band][at] += part.weight * value;
                wanted[band] += f64::from(part.weight) * f64::from(value).powi(2);
            }
        }
    }
    for (band, wanted) in bands.iter_mut().zip(wanted) {
        let gain = (wanted / energy(band).max(f64::MIN_POSITIVE)).sqrt().min(4.0);
        scale(band, gain as f32);
    }
    bands[0].iter().zip(&bands[1]).map(|(low, high)| low + high).collect()
}
