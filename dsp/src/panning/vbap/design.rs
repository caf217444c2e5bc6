//! Triangulates a set of speakers, and closes its gaps with imaginary ones.

use super::hull::{Face, Hull, Tilt};
use super::{MAX_GAINS, Vbap};
use crate::geometry::Direction;
use crate::geometry::vector::{Vector, dot, vector};

/// An axis with no speaker within this many degrees gets an imaginary one.
const OPEN_AXIS: f64 = 48.0;
/// So does the middle of any triangle that is more than this many degrees from its corners.
const WIDEST_GAP: f64 = 72.0;
/// An imaginary speaker's stand-ins are at most this many degrees farther from it than the nearest.
const NEARLY_AS_NEAR: f64 = 10.0;
const MAX_STAND_INS: usize = 24;
/// Of two directions within this many degrees, only the first is used.
const SAME_PLACE: f64 = 0.5;
/// Four speakers in one plane can be split into triangles in two ways. The two triangulations take one each.
const ODD_TILT: f64 = 1e-6;
/// In a dense set this tilt makes them agree off the median plane, so that mostly three directions are mixed.
const EVEN_TILT: f64 = 1e-4;
/// A set with no direction farther back than this share of its radius has only a front.
const BEHIND: f32 = -0.02;
/// A set with no direction higher or lower than this share of its radius is a ring.
const RING_HEIGHT: f32 = 0.2;

/// The triangulation while it grows.
struct Builder {
    hulls: Vec<Hull>,
    /// The unit vector and the index of each real speaker that is used.
    real: Vec<(Vector, u16)>,
    vertex_speakers: Vec<Vec<u16>>,
}

impl Vbap {
    /// Takes from one to some thousand directions. A symmetric set is panned symmetrically.
    pub fn new(directions: &[Direction]) -> Self {
        let even = if directions.len() <= MAX_GAINS { 0.0 } else { EVEN_TILT };
        let hulls = [ODD_TILT, -ODD_TILT].map(|odd| Hull::new(Tilt { even, odd })).into();
        let mut builder = Builder { hulls, real: Vec::new(), vertex_speakers: Vec::new() };
        for (&direction, index) in directions.iter().zip(0..) {
            builder.add_real(vector(direction), index);
        }
        builder.close_gaps();
        let hulls = builder.hulls.iter().map(Hull::faces).collect();
        Self { hulls, vertex_speakers: builder.vertex_speakers, folds_to_front: false, keeps_to_ring: false }
    }

    /// The same for directions at which a head or a room was measured. Where all are in front, a sound from behind
    /// is played from its mirror image there, which has the same ITD and ILD.
    /// Where all are at ear height, a raised sound keeps to its side, because the ring's mean has no ILD.
    pub fn of_measurements(directions: &[Direction]) -> Self {
        let folds_to_front = directions.iter().all(|direction| direction.vector()[0] > BEHIND);
        let keeps_to_ring = directions.iter().all(|direction| direction.vector()[2].abs() < RING_HEIGHT);
        Self { folds_to_front, keeps_to_ring, ..Self::new(directions) }
    }

    /// The pairs of speakers that are corners of one triangle, in either triangulation, and those that stand in for an
    /// imaginary speaker together, if they are no more than a square. A pair may come several times.
    pub fn neighbours(&self) -> Vec<[usize; 2]> {
        let corners = |face: &Face| {
            let speakers = face.corners.iter().map(|&corner| &self.vertex_speakers[usize::from(corner)]);
            speakers.filter(|speakers| speakers.len() == 1).map(|speakers| speakers[0]).collect()
        };
        let stand_ins = self.vertex_speakers.iter().filter(|speakers| speakers.len() <= 4).cloned();
        let mut pairs = Vec::new();
        for speakers in self.hulls.iter().flatten().map(corners).chain(stand_ins) {
            for (at, &speaker) in speakers.iter().enumerate() {
                pairs.extend(speakers[..at].iter().map(|&other| [other, speaker].map(usize::from)));
            }
        }
        pairs
    }
}

impl Builder {
    fn add_real(&mut self, unit: Vector, index: u16) {
        let same_place = SAME_PLACE.to_radians().cos();
        if self.real.iter().all(|&(known, _)| dot(known, unit) < same_place) {
            self.real.push((unit, index));
            self.add_vertex(unit, vec![index]);
        }
    }

    fn close_gaps(&mut self) {
        for axis in 0..3 {
            for sign in [1.0, -1.0] {
                let unit = std::array::from_fn(|part| f64::from(part == axis) * sign);
                if self.degrees_to_nearest(unit) > OPEN_AXIS {
                    self.add_imaginary(unit);
                }
            }
        }
        // A face's distance from the listener is the cosine of the angle from its middle to its corners.
        let least_distance = WIDEST_GAP.to_radians().cos();
        while let (middle, distance) = self.hulls[0].widest_gap()
            && distance < least_distance
        {
            self.add_imaginary(middle);
        }
    }

    fn add_imaginary(&mut self, unit: Vector) {
        let reach = self.degrees_to_nearest(unit) + NEARLY_AS_NEAR;
        let near = self.real.iter().filter(|&&(known, _)| degrees_between(known, unit) <= reach);
        self.add_vertex(unit, thinned(near.copied().collect()));
    }

    fn add_vertex(&mut self, unit: Vector, speakers: Vec<u16>) {
        for hull in &mut self.hulls {
            hull.add(unit);
        }
        self.vertex_speakers.push(speakers);
    }

    fn degrees_to_nearest(&self, unit: Vector) -> f64 {
        self.real.iter().map(|&(known, _)| degrees_between(known, unit)).fold(180.0, f64::min)
    }
}

/// At most [`MAX_STAND_INS`] of the speakers. Mirror images are kept or dropped together.
fn thinned(mut speakers: Vec<(Vector, u16)>) -> Vec<u16> {
    if speakers.len() <= MAX_STAND_INS {
        return speakers.iter().map(|&(_, index)| index).collect();
    }
    let place =
        |&([front, left, up], _): &(Vector, u16)| [up, front, left.abs()].map(|part| (1e3 * part).round() as i32);
    speakers.sort_by_key(place);
    let pairs: Vec<_> = speakers.chunk_by(|a, b| place(a) == place(b)).collect();
    let step = (2 * pairs.len()).div_ceil(MAX_STAND_INS);
    pairs.into_iter().skip(step / 2).step_by(step).flatten().map(|&(_, index)| index).collect()
}

fn degrees_between(a: Vector, b: Vector) -> f64 {
    dot(a, b).clamp(-1.0, 1.0).acos().to_degrees()
}
