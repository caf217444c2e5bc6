//! Triangulates a set of speakers, and closes its gaps with imaginary ones.

use super::hull::Hull;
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
/// The sphere is deformed by this much, to decide how four speakers in one plane are split into triangles.
const TILT: f64 = 1e-6;

/// The triangulation while it grows.
struct Builder {
    hulls: Vec<Hull>,
    /// The unit vector and the index of each real speaker that is used.
    real: Vec<(Vector, u16)>,
    vertex_speakers: Vec<Vec<u16>>,
}

impl Vbap {
    /// Takes from one to some thousand directions. A set with few is panned symmetrically if it is symmetric.
    pub fn new(directions: &[Direction]) -> Self {
        let tilts: &[f64] = if directions.len() <= MAX_GAINS { &[TILT, -TILT] } else { &[TILT] };
        let hulls = tilts.iter().map(|&tilt| Hull::new(tilt)).collect();
        let mut builder = Builder { hulls, real: Vec::new(), vertex_speakers: Vec::new() };
        for (&direction, index) in directions.iter().zip(0..) {
            builder.add_real(vector(direction), index);
        }
        builder.close_gaps();
        Self { hulls: builder.hulls.iter().map(Hull::faces).collect(), vertex_speakers: builder.vertex_speakers }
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
        let near: Vec<u16> = near.map(|&(_, index)| index).collect();
        self.add_vertex(unit, near.iter().copied().step_by(near.len().div_ceil(MAX_STAND_INS)).collect());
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

fn degrees_between(a: Vector, b: Vector) -> f64 {
    dot(a, b).clamp(-1.0, 1.0).acos().to_degrees()
}
