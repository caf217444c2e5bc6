//! The head that ships inside the program. `assets/README.md` has its credit and its format.

use std::sync::LazyLock;

use auricle_dsp::{Direction, ResponseSet};

const ASSET: &[u8] = include_bytes!("../../assets/kemar.head");
const VERSION: u32 = 1;
const STEPS_PER_UNIT: f32 = 8192.0;

/// The head that the built-in rooms are heard through: MIT KEMAR (Bill Gardner and Keith Martin, MIT Media Lab,
/// 1994), diffuse-field equalised and extended in the bass.
pub fn default_head() -> ResponseSet {
    static HEAD: LazyLock<ResponseSet> = LazyLock::new(|| decode(ASSET).expect("the tests decode the same bytes"));
    HEAD.clone()
}

fn decode(bytes: &[u8]) -> Option<ResponseSet> {
    let (header, records) = bytes.strip_prefix(b"HEAD")?.split_at_checked(12)?;
    let [VERSION, rate, taps] = <[_; 3]>::try_from(header.as_chunks().0).ok()?.map(u32::from_le_bytes) else {
        return None;
    };
    let mut responses = Vec::new();
    for record in records.chunks_exact(8 + 4 * taps as usize) {
        let (angles, samples) = record.split_at(8);
        let [azimuth, elevation] = <[_; 2]>::try_from(angles.as_chunks().0).ok()?.map(f32::from_le_bytes);
        let (left, right) = samples.as_chunks().0.split_at(taps as usize);
        let [left, right]: [Vec<f32>; 2] = [left, right]
            .map(|ear| ear.iter().map(|&steps| f32::from(i16::from_le_bytes(steps)) / STEPS_PER_UNIT).collect());
        if azimuth > 0.0 && azimuth < 180.0 {
            responses.push((Direction::new(-azimuth, elevation), [right.clone(), left.clone()]));
        }
        responses.push((Direction::new(azimuth, elevation), [left, right]));
    }
    ResponseSet::new(rate, responses).ok().map(ResponseSet::into_finished_head)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The magnitude and phase at `hz`.
    fn response(ear: &[f32], hz: f32) -> (f32, f32) {
        let step = -std::f32::consts::TAU * hz / 48_000.0;
        let part = |wave: fn(f32) -> f32| ear.iter().zip(0u16..).map(|(x, at)| x * wave(step * f32::from(at))).sum();
        let (real, imaginary): (f32, f32) = (part(f32::cos), part(f32::sin));
        (real.hypot(imaginary), imaginary.atan2(real))
    }

    #[test]
    fn the_head_is_whole_and_flat_in_a_diffuse_field() {
        let head = default_head();
        assert_eq!((head.rate(), head.directions().len()), (48_000, 710));
        for hz in [20.0, 60.0, 150.0, 300.0, 1000.0, 2500.0, 5000.0, 10_000.0, 15_000.0] {
            let power: f32 = (0..710).map(|index| response(&head.read(index).unwrap()[0], hz).0.powi(2)).sum();
            let db = 10.0 * (power / 710.0).log10();
            assert!(db.abs() < 1.5, "{db} dB at {hz} Hz");
        }
    }

    #[test]
    fn sound_from_the_side_is_earlier_and_louder_in_the_near_ear() {
        let head = default_head();
        for (azimuth, near) in [(90.0, 0), (-90.0, 1)] {
            let index = head.directions().iter().position(|&at| at == Direction::new(azimuth, 0.0)).unwrap();
            let ears = head.read(index).unwrap();
            let phase = response(&ears[near], 200.0).1 - response(&ears[1 - near], 200.0).1;
            // A rigid sphere of 8.75 cm radius delays bass by 3a/c = 0.77 ms.
            let ms = 1000.0 * phase.rem_euclid(std::f32::consts::TAU) / std::f32::consts::TAU / 200.0;
            assert!((0.65..0.9).contains(&ms), "{ms} ms");
            assert!(response(&ears[near], 6000.0).0 > 3.0 * response(&ears[1 - near], 6000.0).0);
        }
    }
}
