//! Early reflections in a shoebox, by image sources.

use super::table::{AIR, BANDS, ByBand, Shoebox, band_shares, radiated};
use crate::error::Error;
use crate::geometry::{Direction, SPEED_OF_SOUND};
use crate::room::echo::{CARRIERS, Echo};
use crate::room::hrtf::Hrtf;
use crate::signal::BinauralIr;
use crate::signal::spectrum::{Complex32, Transform, fast_size, ramp};

pub(super) struct Image {
    pub direction: Direction,
    /// Seconds after the direct sound.
    pub delay: f32,
    /// Amplitude relative to the direct sound.
    pub gains: ByBand,
    pub order: u32,
    /// Names the copy of the room that it lies in, whatever the room's size and the speaker's place.
    pub cell: u64,
    /// The carrier that it comes from, if it is part of a phantom source.
    pub carrier: Option<usize>,
}

impl Image {
    /// Part of a phantom source as a tap, with the gains of the lower midrange and of the treble.
    pub fn echo(&self, rate: u32) -> Option<Echo> {
        let gain = |hz: f32| band_shares(hz).iter().zip(self.gains).map(|(share, gain)| share * gain).sum();
        Some(Echo {
            delay: (self.delay * rate as f32).round() as usize,
            gains: [400.0, 6000.0].map(gain),
            carrier: self.carrier?,
        })
    }
}

/// The images of a speaker that faces the listener, as far as they arrive within `seconds` of its direct sound.
pub(super) fn images(room: &Shoebox, speaker: Direction, seconds: f32) -> Vec<Image> {
    let towards = speaker.vector();
    let distance = room.distance_of(speaker);
    let reach = distance + seconds * SPEED_OF_SOUND;
    // Along each axis: the image's offset from the listener, the way it faces, its bounces and what they leave.
    let [along, across, above] = [0, 1, 2].map(|axis| {
        let size = room.size[axis];
        let at = room.listener[axis] + distance * towards[axis];
        let cells = (reach / size) as i32 + 1;
        let mirrored = |cell: i32| {
            let (inside, facing) = if cell % 2 == 0 { (at, -towards[axis]) } else { (size - at, towards[axis]) };
            let far_bounces = (cell.abs() + i32::from(cell > 0)) / 2;
            let [near, far] = room.absorption[axis];
            let kept: ByBand = std::array::from_fn(|band| {
                (1.0 - near[band]).powi(cell.abs() - far_bounces) * (1.0 - far[band]).powi(far_bounces)
            });
            (cell as f32 * size + inside - room.listener[axis], facing, cell, kept)
        };
        (-cells..=cells).map(mirrored).collect::<Vec<_>>()
    });

    let mut images = Vec::new();
    for (x, y, z) in along
        .iter()
        .flat_map(|x| across.iter().map(move |y| (x, y)))
        .flat_map(|(x, y)| above.iter().map(move |z| (x, y, z)))
    {
        let path = (x.0 * x.0 + y.0 * y.0 + z.0 * z.0).sqrt();
        let order = x.2.unsigned_abs() + y.2.unsigned_abs() + z.2.unsigned_abs();
        let cell = u64::from_le_bytes([0, 0, 0, 0, 0, x.2 as u8, y.2 as u8, z.2 as u8]);
        if order == 0 || path > reach {
            continue;
        }
        let pattern = radiated(-(x.0 * x.1 + y.0 * y.1 + z.0 * z.1) / path);
        let gains = std::array::from_fn(|band| {
            let kept = x.3[band] * y.3[band] * z.3[band] * (-AIR[band] * (path - distance)).exp();
            pattern[band] * kept.sqrt() * distance / path
        });
        let direction = Direction::from_vector([x.0, y.0, z.0]);
        images.push(Image { direction, delay: (path - distance) / SPEED_OF_SOUND, gains, order, cell, carrier: None });
    }
    images
}

/// Renders the images that precede the diffuse tail.
pub(super) struct Reflections {
    room: Shoebox,
    transform: Transform,
    /// For each bin, the response of each band's filter.
    shares: Vec<[Complex32; BANDS]>,
    /// The HRIRs of the carriers.
    carriers: Vec<BinauralIr>,
}

impl Reflections {
    pub fn new(room: Shoebox, head: &mut Hrtf) -> Result<Self, Error> {
        // The second half takes the ringing of the band filters.
        let transform =
            Transform::new(2 * fast_size((room.handover()[1] * head.rate() as f32) as usize + head.length()));
        let filters = |hz: f32| band_shares(hz).map(|share| share * room.bass_trap(hz));
        let shares = transform.frequencies(head.rate()).map(filters).collect();
        let carriers = CARRIERS.iter().map(|&direction| head.at(direction)).collect::<Result<_, _>>()?;
        Ok(Self { room, transform, shares, carriers })
    }

    /// A speaker's image sources, with the gains that they are heard at.
    pub fn images(&self, speaker: Direction, seed: u64) -> Vec<Image> {
        let [from, to] = self.room.handover();
        let mut images = images(&self.room, speaker, to);
        for image in &mut images {
            // Real walls scramble the phase. Were all images in phase, the lowest bass would pile up.
            let polarity =
                if image.order > 1 && fastrand::Rng::with_seed(seed ^ image.cell).bool() { -1.0 } else { 1.0 };
            let share = polarity * ramp(image.delay, to, from).sqrt();
            image.gains = image.gains.map(|gain| share * gain);
        }
        images
    }

    pub fn render(&self, images: &[Image], head: &mut Hrtf) -> Result<BinauralIr, Error> {
        let length = self.transform.size() / 2;
        let rate = head.rate() as f32;
        let mut bands: [[Vec<f32>; BANDS]; 2] = std::array::from_fn(|_| std::array::from_fn(|_| vec![0.0; length]));
        let mut first = length;
        for image in images {
            let start = (image.delay * rate).round() as usize;
            first = first.min(start);
            let hrirs = match image.carrier {
                Some(carrier) => &self.carriers[carrier],
                None => head.nearest(image.direction)?,
            };
            for (bands, ear) in bands.iter_mut().zip(hrirs) {
                for (band, gain) in bands.iter_mut().zip(image.gains) {
                    band.iter_mut().skip(start).zip(ear).for_each(|(to, from)| *to += gain * from);
                }
            }
        }
        Ok(bands.map(|bands| {
            let mut sum = vec![Complex32::ZERO; self.transform.bins()];
            for (band, samples) in bands.iter().enumerate() {
                for ((sum, value), shares) in sum.iter_mut().zip(self.transform.forward(samples)).zip(&self.shares) {
                    *sum += value * shares[band];
                }
            }
            let mut ear = self.transform.inverse(sum);
            ear.truncate(length);
            // The band filters ring ahead as well, and nothing may come before the direct sound.
            ear.iter_mut()
                .take(first)
                .enumerate()
                .for_each(|(at, sample)| *sample *= ramp(at as f32, 0.0, first as f32));
            ear
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_floor_reflects_as_geometry_says() {
        let mut absorption = [[[1.0; BANDS]; 2]; 3];
        absorption[2][0] = [0.36; BANDS];
        let room = Shoebox { size: [10.0, 8.0, 5.0], listener: [4.0, 3.0, 2.0], speaker_distance: 3.0, absorption };
        let mut heard = images(&room, Direction::new(90.0, 0.0), 0.1);
        heard.retain(|image| image.gains[0] > 0.0);
        // Speaker, listener and image form a triangle with sides of 3, 4 and 5 m.
        let [floor] = &heard[..] else { panic!("{} images", heard.len()) };
        assert!((floor.delay - 2.0 / SPEED_OF_SOUND).abs() < 1e-6);
        assert!(floor.direction.angle_to(Direction::from_vector([0.0, 3.0, -4.0])) < 0.01);
        assert!((floor.gains[0] - 0.8 * 0.6 * radiated(0.6)[0]).abs() < 1e-3);
    }
}
