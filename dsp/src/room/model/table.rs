//! The built-in rooms, and the acoustics that follow from their measures.

use crate::geometry::Direction;
use crate::signal::spectrum::Complex32;

/// Wall absorption and directivity are given at these frequencies, and are interpolated between them.
pub(super) const BAND_HZ: [f32; BANDS] = [125.0, 500.0, 2000.0, 8000.0];
pub(super) const BANDS: usize = 4;
pub(super) type ByBand = [f32; BANDS];

/// The energy that air absorbs per metre, at 20 °C and 50 % humidity.
pub(super) const AIR: ByBand = [0.0001, 0.0006, 0.0023, 0.024];
/// A monitor's pattern, from 0 (all around) to 0.5 (a cardioid).
const BEAMING: ByBand = [0.1, 0.3, 0.42, 0.5];
/// The least gap, in metres, between a speaker and a surface.
const CLEARANCE: f32 = 0.35;
/// Seats, balconies and ornament scatter sound, so a large room is diffuse sooner than its bare box would be.
const LATEST_HANDOVER: [f32; 2] = [0.012, 0.07];

#[derive(Debug)]
pub(crate) struct Design {
    pub name: &'static str,
    /// None for free field.
    pub(super) shoebox: Option<Shoebox>,
}

/// Lengths are in metres, along the axes front, left, up.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shoebox {
    pub size: [f32; 3],
    /// The middle of the head, from the corner at the back, right and bottom.
    pub listener: [f32; 3],
    pub speaker_distance: f32,
    /// The share of energy absorbed by the two surfaces that end each axis: back and front, right and left, floor
    /// and ceiling.
    pub absorption: [[ByBand; 2]; 3],
}

const PANELS: ByBand = [0.31, 0.31, 0.31, 0.28];
const TRAPS: ByBand = [0.46, 0.46, 0.45, 0.42];
const CARPET: ByBand = [0.25, 0.31, 0.36, 0.40];
const FOAM: ByBand = [0.35, 0.45, 0.49, 0.50];
const PLASTER: ByBand = [0.17, 0.12, 0.11, 0.11];
const FURNITURE: ByBand = [0.20, 0.27, 0.30, 0.32];
const FABRIC: ByBand = [0.32, 0.42, 0.44, 0.44];
const SEATS: ByBand = [0.42, 0.56, 0.62, 0.62];
const WOOD: ByBand = [0.225, 0.19, 0.17, 0.17];

/// The first is the default.
pub(crate) static DESIGNS: [Design; 6] = [
    Design {
        name: "studio",
        shoebox: Some(Shoebox {
            size: [6.9, 5.3, 3.3],
            // Off the centre line, or the side walls would send both ears the same signal.
            listener: [3.85, 2.48, 1.25],
            speaker_distance: 1.6,
            absorption: [[PANELS, TRAPS], [PANELS, PANELS], [CARPET, TRAPS]],
        }),
    },
    Design { name: "anechoic", shoebox: None },
    Design {
        name: "booth",
        shoebox: Some(Shoebox {
            size: [3.1, 2.5, 2.3],
            listener: [1.42, 1.17, 1.2],
            speaker_distance: 1.0,
            absorption: [[FOAM, FOAM], [FOAM, FOAM], [CARPET, FOAM]],
        }),
    },
    Design {
        name: "living_room",
        shoebox: Some(Shoebox {
            size: [6.2, 4.6, 2.6],
            listener: [2.7, 2.13, 1.1],
            speaker_distance: 2.0,
            absorption: [[FURNITURE, PLASTER], [FURNITURE, FURNITURE], [FURNITURE, PLASTER]],
        }),
    },
    Design {
        name: "cinema",
        shoebox: Some(Shoebox {
            size: [20.0, 14.0, 8.0],
            // On raked seating, as in the hall.
            listener: [8.3, 6.5, 2.9],
            speaker_distance: 7.5,
            absorption: [[FABRIC, PANELS], [FABRIC, FABRIC], [SEATS, FABRIC]],
        }),
    },
    Design {
        name: "hall",
        shoebox: Some(Shoebox {
            size: [36.0, 22.0, 15.0],
            listener: [16.0, 10.2, 3.2],
            speaker_distance: 8.0,
            absorption: [[WOOD, WOOD], [WOOD, WOOD], [SEATS, WOOD]],
        }),
    },
];

impl Shoebox {
    /// The room as a scale model: the listener and the speakers move with the walls.
    pub fn scaled(self, factor: f32) -> Self {
        let [size, listener] = [self.size, self.listener].map(|lengths| lengths.map(|length| length * factor));
        Self { size, listener, speaker_distance: self.speaker_distance * factor, ..self }
    }

    /// The speakers at `metres`, or as far away as the front three fit.
    pub fn with_speakers_at(self, metres: f32) -> Self {
        let front = [-30.0, 0.0, 30.0].map(|azimuth| self.space_towards(Direction::new(azimuth, 0.0)));
        Self { speaker_distance: front.into_iter().fold(metres, f32::min), ..self }
    }

    /// A speaker's distance, shortened where the room is too small for it.
    pub fn distance_of(&self, speaker: Direction) -> f32 {
        self.speaker_distance.min(self.space_towards(speaker))
    }

    fn space_towards(&self, direction: Direction) -> f32 {
        let towards = direction.vector();
        let fits = |axis: usize| {
            let space = if towards[axis] > 0.0 { self.size[axis] - self.listener[axis] } else { self.listener[axis] };
            (space - CLEARANCE) / towards[axis].abs()
        };
        (0..3).map(fits).fold(f32::INFINITY, f32::min)
    }

    pub fn volume(&self) -> f32 {
        self.size.iter().product()
    }

    /// Eyring's reverberation time, in seconds.
    pub fn t60(&self) -> ByBand {
        std::array::from_fn(|band| {
            let areas = self.size.map(|length| self.volume() / length);
            let surface = 2.0 * areas.iter().sum::<f32>();
            let absorbed: f32 =
                areas.iter().zip(&self.absorption).map(|(area, [near, far])| area * (near[band] + far[band])).sum();
            0.161 * self.volume() / (4.0 * AIR[band] * self.volume() - surface * (1.0 - absorbed / surface).ln())
        })
    }

    /// The high-pass on all but the direct sound. Below Schroeder's frequency a room has a few modes and no diffuse
    /// field, and they would only cancel single bass notes.
    pub fn bass_trap(&self, hz: f32) -> Complex32 {
        let schroeder_hz = 2000.0 * (self.t60()[0] / self.volume()).sqrt();
        let s = Complex32::new(0.0, hz / (1.3 * schroeder_hz));
        s * s / (s * s + std::f32::consts::SQRT_2 * s + 1.0)
    }

    /// Seconds after the direct sound between which single reflections give way to the diffuse tail.
    pub fn handover(&self) -> [f32; 2] {
        let [from, to] = [0.0008, 0.0032].map(|factor| factor * self.volume().sqrt());
        [from.min(LATEST_HANDOVER[0]), to.min(LATEST_HANDOVER[1])]
    }
}

/// A speaker's amplitude at an angle off its axis.
pub(super) fn radiated(cosine: f32) -> ByBand {
    BEAMING.map(|beaming| 1.0 - beaming + beaming * cosine)
}

/// The mean of [`radiated`] squared, over all directions.
pub(super) fn radiated_power() -> ByBand {
    BEAMING.map(|beaming| (1.0 - beaming).powi(2) + beaming * beaming / 3.0)
}

/// How much each band counts at `hz`. The shares add up to one.
pub(super) fn band_shares(hz: f32) -> ByBand {
    let along = (hz / BAND_HZ[0]).max(1.0).log(BAND_HZ[1] / BAND_HZ[0]).min((BANDS - 1) as f32);
    std::array::from_fn(|band| (1.0 - (along - band as f32).abs()).max(0.0))
}

pub(super) fn interpolate(values: ByBand, hz: f32) -> f32 {
    values.iter().zip(band_shares(hz)).map(|(value, share)| value * share).sum()
}
