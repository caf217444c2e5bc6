//! Amplitude panning for sounds that move: continuous in every direction, on any set of directions.
//!
//! Imaginary speakers close the gaps in the set, and hand their share to the nearest real ones.

mod hull;

use self::hull::{Face, Hull};
use crate::geometry::Direction;
use crate::geometry::vector::{Vector, dot, vector};

/// An axis with no speaker within this many degrees gets an imaginary one, and so does any gap of twice the other.
const OPEN_AXIS: f64 = 48.0;
const WIDEST_GAP: f64 = 72.0;
/// An imaginary speaker's stand-ins are at most this many degrees farther from it than the nearest.
const NEARLY_AS_NEAR: f64 = 10.0;
const MAX_STAND_INS: usize = 24;
/// Of two directions this close, only the first is used.
const SAME_PLACE: f64 = 0.5;
/// Taken off every gain, so that rounding leaves a speaker's neighbours silent.
const ROUNDING: f32 = 2e-5;

pub(crate) const MAX_GAINS: usize = 32;

#[derive(Clone)]
pub(crate) struct Vbap {
    /// One triangulation, or that and its mirror image.
    hulls: Vec<Vec<Face>>,
    /// For each corner, the speakers that play it.
    players: Vec<Vec<u16>>,
}

/// Where the last search ended, which is where the next one starts.
#[derive(Clone, Copy, Default)]
pub(crate) struct TriangleHint([u16; 2]);

/// Some speakers and a number for each.
#[derive(Clone, Copy)]
pub(crate) struct SpeakerGains {
    entries: [(u16, f32); MAX_GAINS],
    count: usize,
}

impl Vbap {
    /// For up to some thousand directions, and at least one. A set with few is panned symmetrically if it is symmetric.
    pub fn new(directions: &[Direction]) -> Self {
        let tilts: &[f64] = if directions.len() <= MAX_GAINS { &[1e-6, -1e-6] } else { &[1e-6] };
        let mut hulls: Vec<Hull> = tilts.iter().map(|&tilt| Hull::new(tilt)).collect();
        let (mut real, mut players): (Vec<(Vector, u16)>, _) = (Vec::new(), Vec::new());
        let cosine = |degrees: f64| degrees.to_radians().cos();
        let same_place = cosine(SAME_PLACE);
        for (unit, index) in directions.iter().map(|&direction| vector(direction)).zip(0..) {
            if real.iter().all(|known| dot(known.0, unit) < same_place) {
                hulls.iter_mut().for_each(|hull| hull.add(unit));
                real.push((unit, index));
                players.push(vec![index]);
            }
        }
        let angle = |a: Vector, b: Vector| dot(a, b).clamp(-1.0, 1.0).acos().to_degrees();
        let nearest = |unit: Vector| real.iter().map(|known| angle(known.0, unit)).fold(180.0, f64::min);
        let mut imagine = |hulls: &mut [Hull], unit: Vector| {
            hulls.iter_mut().for_each(|hull| hull.add(unit));
            let reach = nearest(unit) + NEARLY_AS_NEAR;
            let near: Vec<u16> =
                real.iter().filter(|known| angle(known.0, unit) <= reach).map(|known| known.1).collect();
            players.push(near.iter().copied().step_by(near.len().div_ceil(MAX_STAND_INS)).collect());
        };
        let axes = (0..6).map(|axis| std::array::from_fn(|part| f64::from(part == axis / 2) * [1.0, -1.0][axis % 2]));
        axes.filter(|&axis| nearest(axis) > OPEN_AXIS).for_each(|axis| imagine(&mut hulls, axis));
        while let Some((gap, _)) = Some(hulls[0].widest_gap()).filter(|gap| gap.1 < cosine(WIDEST_GAP)) {
            imagine(&mut hulls, gap);
        }
        Self { hulls: hulls.iter().map(Hull::faces).collect(), players }
    }

    pub fn players(&self) -> &[Vec<u16>] {
        &self.players
    }

    /// The shares of the corners around `target`, real or imaginary, on no particular scale.
    pub fn corners(&self, target: [f32; 3], cursor: &mut TriangleHint) -> SpeakerGains {
        let mut gains = SpeakerGains::default();
        for (faces, at) in self.hulls.iter().zip(&mut cursor.0) {
            let mut shares = [0.0; 3];
            // Each step crosses the edge that the target lies farthest beyond.
            for _ in 0..faces.len() {
                let face = &faces[usize::from(*at)];
                shares = face.inverse.map(|row| row[0] * target[0] + row[1] * target[1] + row[2] * target[2]);
                let least = (0..3).fold(0, |least, corner| if shares[corner] < shares[least] { corner } else { least });
                if shares[least] > -ROUNDING {
                    break;
                }
                *at = face.neighbours[least];
            }
            let corners = faces[usize::from(*at)].corners.into_iter().zip(shares);
            corners
                .filter(|corner| corner.1 > ROUNDING)
                .for_each(|(corner, share)| gains.add(corner, share - ROUNDING));
        }
        gains
    }

    /// The gains are positive, and their squares add up to one.
    pub fn gains(&self, target: [f32; 3], cursor: &mut TriangleHint) -> SpeakerGains {
        let mut gains = SpeakerGains::default();
        for (corner, share) in self.corners(target, cursor).iter() {
            let gain = share / (self.players[corner].len() as f32).sqrt();
            self.players[corner].iter().for_each(|&speaker| gains.add(speaker, gain));
        }
        let norm = gains.iter().map(|(_, gain)| gain * gain).sum::<f32>().sqrt();
        gains.map(|gain| gain / norm);
        gains
    }
}

impl Default for SpeakerGains {
    fn default() -> Self {
        Self { entries: [(0, 0.0); MAX_GAINS], count: 0 }
    }
}

impl SpeakerGains {
    pub fn iter(&self) -> impl Iterator<Item = (usize, f32)> {
        self.entries[..self.count].iter().map(|&(speaker, gain)| (speaker.into(), gain))
    }

    pub fn of(&self, speaker: usize) -> f32 {
        self.iter().find(|entry| entry.0 == speaker).map_or(0.0, |entry| entry.1)
    }

    pub fn sum(&self) -> f32 {
        self.iter().map(|(_, gain)| gain).sum()
    }

    pub fn add(&mut self, speaker: u16, gain: f32) {
        match self.entries[..self.count].iter_mut().find(|entry| entry.0 == speaker) {
            Some(entry) => entry.1 += gain,
            None if self.count < MAX_GAINS => {
                (self.entries[self.count], self.count) = ((speaker, gain), self.count + 1)
            }
            None => {}
        }
    }

    pub fn map(&mut self, change: impl Fn(f32) -> f32) {
        self.entries[..self.count].iter_mut().for_each(|entry| entry.1 = change(entry.1));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_direction(random: &mut fastrand::Rng) -> Direction {
        Direction::new(360.0 * random.f32(), (2.0 * random.f32() - 1.0).asin().to_degrees())
    }

    #[test]
    fn a_pair_follows_the_tangent_law_and_a_square_shares_its_middle() {
        let pair = Vbap::new(&[Direction::new(30.0, 0.0), Direction::new(-30.0, 0.0)]);
        let gains = pair.gains(Direction::new(10.0, 0.0).vector(), &mut TriangleHint::default());
        let law = 10f32.to_radians().tan() / 30f32.to_radians().tan();
        assert!(((gains.of(0) - gains.of(1)) / gains.sum() - law).abs() < 1e-4);
        let square = Vbap::new(&[45.0, 135.0, -135.0, -45.0].map(|azimuth| Direction::new(azimuth, 60.0)));
        assert!(
            square
                .gains([0.0, 0.0, 1.0], &mut TriangleHint::default())
                .iter()
                .all(|(_, gain)| (gain - 0.5).abs() < 1e-4)
        );
    }

    #[test]
    fn any_set_is_covered_without_a_jump_and_a_speaker_plays_its_own_direction_alone() {
        let mut random = fastrand::Rng::with_seed(3);
        for round in 0..200 {
            let mut set: Vec<Direction> = (0..1 + round % 20).map(|_| random_direction(&mut random)).collect();
            // Whole steps give the rings, squares and repeats of real layouts.
            let steps = [[45.0, 45.0], [15.0, 1000.0], [10.0, 10.0]][round % 3];
            let snap = |angle: f32, step: f32| (angle / step).round() * step;
            set.iter_mut()
                .for_each(|at| *at = Direction::new(snap(at.azimuth, steps[0]), snap(at.elevation, steps[1])));
            let (mesh, mut cursor) = (Vbap::new(&set), TriangleHint::default());
            for &speaker in &set {
                let playing: Vec<_> = mesh.gains(speaker.vector(), &mut cursor).iter().collect();
                assert!(playing.len() == 1 && set[playing[0].0].angle_to(speaker) < 0.1, "{speaker:?} in {set:?}");
            }
            let start = random_direction(&mut random);
            let path = (0..4000)
                .map(|step| Direction::new(start.azimuth + 0.05 * step as f32, start.elevation + 0.045 * step as f32));
            let all: Vec<SpeakerGains> = path.map(|target| mesh.gains(target.vector(), &mut cursor)).collect();
            for pair in all.windows(2) {
                assert!(
                    pair[0].iter().map(|(speaker, gain)| gain * pair[1].of(speaker)).sum::<f32>() > 0.99,
                    "{set:?}"
                );
            }
        }
    }
}
