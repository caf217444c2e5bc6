//! The built-in rooms, and the acoustics that follow from their measures.

use crate::room::spectrum::Complex32;

/// Wall absorption and directivity are given at these frequencies, and are interpolated between them.
pub(super) const BAND_HZ: [f32; BANDS] = [125.0, 500.0, 2000.0, 8000.0];
pub(super) const BANDS: usize = 4;
pub(super) type ByBand = [f32; BANDS];

pub(super) const SPEED_OF_SOUND: f32 = 343.0;
/// The energy that air absorbs per metre, at 20 °C and 50 % humidity.
pub(super) const AIR: ByBand = [0.0001, 0.0006, 0.0023, 0.024];
/// A monitor's pattern, from 0 (all around) to 0.5 (a cardioid).
const BEAMING: ByBand = [0.1, 0.3, 0.42, 0.5];

#[derive(Debug)]
pub(in crate::room) struct Design {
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

/// The first is the default.
pub(in crate::room) static DESIGNS: [Design; 2] = [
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
];

impl Shoebox {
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
        [0.0008, 0.0032].map(|factor| factor * self.volume().sqrt())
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
