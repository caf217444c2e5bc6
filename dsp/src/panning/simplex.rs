//! Finds the measurements that make up a speaker, by amplitude panning over any set of directions: sparse or dense, a ring, a frontal arc or a sphere.
//!
//! The gains that add up to the target's vector with the smallest sum belong to the face of the set's convex hull
//! that the target points at. A simplex search finds that face without building the hull, so flat sets need no
//! special case. Imaginary speakers on the axes close the hull, and their share is dropped.

use crate::geometry::Direction;
use crate::geometry::vector::{Vector, dot, inverse, vector};

/// Imaginary speakers stand at the inverse of this radius, so that real ones bridge gaps of up to 150°.
const IMAGINARY_COST: f64 = 4.0;
/// The sine of the elevation beyond which a real speaker covers a pole.
const COVERS_POLE: f64 = 0.77;
/// With less of the target's vector than this, the real speakers do not cover it.
const LEAST_COVERAGE: f64 = 0.25;
const NEGLIGIBLE: f64 = 1e-3;

/// Pans among a fixed set of directions. Allocates, so it is not for the audio thread.
pub(crate) struct SimplexPanner {
    /// The real speakers, then the six imaginary ones: +x, -x, +y, -y, +z, -z.
    points: Vec<Vector>,
    costs: Vec<f64>,
    real: usize,
}

impl SimplexPanner {
    /// `directions` must not be empty.
    pub fn new(directions: &[Direction]) -> Self {
        let mut points: Vec<Vector> = directions.iter().map(|&direction| vector(direction)).collect();
        let real = points.len();
        let mut costs = vec![1.0; real];
        for axis in 0..3 {
            for sign in [1.0, -1.0] {
                // An open pole gets a full imaginary speaker, lest sound be panned across the head to reach it.
                let open_pole = axis == 2 && points[..real].iter().all(|point| point[2] * sign < COVERS_POLE);
                points.push(std::array::from_fn(|index| if index == axis { sign } else { 0.0 }));
                costs.push(if open_pole { 1.0 } else { IMAGINARY_COST });
            }
        }
        Self { points, costs, real }
    }

    /// The index of the direction nearest to `target`.
    pub fn nearest(&self, target: Direction) -> usize {
        let target = vector(target);
        let closeness = self.points[..self.real].iter().map(|&point| dot(point, target));
        closeness.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
    }

    /// Indices and gains, never none. The gains are positive and their squares add up to one.
    pub fn gains(&self, target: Direction) -> Vec<(usize, f32)> {
        let target = vector(target);
        let [_, left, up] = target;
        // Stand-ins keep the target's angle to the ears' axis, and with it the interaural differences.
        let radius = (1.0 - left * left).max(0.0).sqrt();
        let on_cone = |front: f64, up: f64| [radius * front, left, radius * up];
        let slant = 0.5f64.sqrt();
        let over_pole = [on_cone(slant, slant.copysign(up)), on_cone(-slant, slant.copysign(up))];

        let mut gains = self.covering(&[target]);
        if gains.is_empty() && up.abs() > COVERS_POLE {
            gains = self.covering(&over_pole);
        }
        if gains.is_empty() {
            gains = self.covering(&[on_cone(1.0, 0.0)]);
        }
        if gains.is_empty() {
            gains = vec![(self.nearest(Direction::from_vector(target.map(|part| part as f32))), 1.0)];
        }
        let norm = gains.iter().map(|(_, gain)| gain * gain).sum::<f64>().sqrt();
        gains.into_iter().map(|(index, gain)| (index, (gain / norm) as f32)).collect()
    }

    /// The summed gains of those `targets` that the real speakers cover.
    fn covering(&self, targets: &[Vector]) -> Vec<(usize, f64)> {
        let mut gains: Vec<(usize, f64)> = Vec::new();
        // Four speakers in a plane split into triangles in two ways. Taking both keeps symmetric sets symmetric.
        for (&target, tilt) in targets.iter().flat_map(|target| [(target, 1e-5), (target, -1e-5)]) {
            let mut face = self.face(target, tilt).to_vec();
            face.retain(|&(index, gain)| index < self.real && gain > NEGLIGIBLE);
            let reached: Vector =
                std::array::from_fn(|axis| face.iter().map(|&(index, gain)| gain * self.points[index][axis]).sum());
            if dot(reached, reached).sqrt() < LEAST_COVERAGE {
                continue;
            }
            for (index, gain) in face {
                match gains.iter_mut().find(|known| known.0 == index) {
                    Some(known) => known.1 += gain,
                    None => gains.push((index, gain)),
                }
            }
        }
        gains
    }

    /// The three speakers, real or not, that make `target` at the least cost. `tilt` breaks ties.
    fn face(&self, target: Vector, tilt: f64) -> [(usize, f64); 3] {
        let cost = |index: usize| {
            let [front, left, up] = self.points[index];
            self.costs[index] + tilt * left * (up + 0.37 * front)
        };
        let mut face: [(usize, f64); 3] =
            std::array::from_fn(|axis| (self.real + 2 * axis + usize::from(target[axis] < 0.0), target[axis].abs()));
        // Every step gives valid gains, so the bound only guards against cycling among equals.
        for _ in 0..64 {
            let inverse = inverse(face.map(|(index, _)| self.points[index]));
            let plane: Vector =
                std::array::from_fn(|axis| (0..3).map(|row| cost(face[row].0) * inverse[row][axis]).sum());
            let beyond = self.points.iter().enumerate().map(|(index, &point)| (index, dot(plane, point) - cost(index)));
            let Some((entering, _)) = beyond.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 > 1e-10) else {
                break;
            };
            let shares = inverse.map(|row| dot(row, self.points[entering]));
            let steps = (0..3).filter(|&row| shares[row] > 1e-6).map(|row| (row, face[row].1 / shares[row]));
            let Some((leaving, step)) = steps.min_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            for (corner, share) in face.iter_mut().zip(shares) {
                corner.1 = (corner.1 - step * share).max(0.0);
            }
            face[leaving] = (entering, step);
        }
        face
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(azimuths: &[f32], elevation: f32) -> Vec<Direction> {
        azimuths.iter().map(|&azimuth| Direction::new(azimuth, elevation)).collect()
    }

    fn pan(set: &[Direction], azimuth: f32, elevation: f32) -> Vec<f32> {
        let mut dense = vec![0.0; set.len()];
        for (index, gain) in SimplexPanner::new(set).gains(Direction::new(azimuth, elevation)) {
            dense[index] = gain;
        }
        dense
    }

    fn image(set: &[Direction], gains: &[f32]) -> [f32; 3] {
        std::array::from_fn(|axis| set.iter().zip(gains).map(|(at, gain)| gain * at.vector()[axis]).sum())
    }

    fn random_direction(random: &mut fastrand::Rng) -> Direction {
        Direction::new(360.0 * random.f32(), (2.0 * random.f32() - 1.0).asin().to_degrees())
    }

    #[test]
    fn a_pair_follows_the_tangent_law() {
        let gains = pan(&ring(&[30.0, -30.0], 0.0), 10.0, 0.0);
        let law = 10f32.to_radians().tan() / 30f32.to_radians().tan();
        assert!(((gains[0] - gains[1]) / (gains[0] + gains[1]) - law).abs() < 1e-4);
    }

    #[test]
    fn a_dense_sphere_points_at_the_target_with_near_neighbours() {
        let mut random = fastrand::Rng::with_seed(1);
        let set: Vec<_> = (0..600).map(|_| random_direction(&mut random)).collect();
        for _ in 0..200 {
            let target = random_direction(&mut random);
            let gains = pan(&set, target.azimuth, target.elevation);
            assert!(Direction::from_vector(image(&set, &gains)).angle_to(target) < 0.1);
            assert!(set.iter().zip(&gains).all(|(at, &gain)| gain == 0.0 || at.angle_to(target) < 30.0));
        }
    }

    #[test]
    fn every_set_keeps_power_and_side() {
        let five = ring(&[0.0, 30.0, -30.0, 110.0, -110.0], 0.0);
        let sets = [
            ring(&[30.0, -30.0], 0.0),
            ring(&[0.0, 90.0, 180.0, -90.0], 0.0),
            ring(&(-18..=18).map(|step| step as f32 * 5.0).collect::<Vec<_>>(), 0.0),
            ring(&(0..72).map(|step| step as f32 * 5.0).collect::<Vec<_>>(), -3.0),
            [five.clone(), ring(&[45.0, -45.0, 135.0, -135.0], 30.0)].concat(),
            five,
        ];
        let mut random = fastrand::Rng::with_seed(2);
        for set in &sets {
            for _ in 0..500 {
                let target = random_direction(&mut random);
                let gains = pan(set, target.azimuth, target.elevation);
                assert!((gains.iter().map(|gain| gain * gain).sum::<f32>() - 1.0).abs() < 1e-5);
                let side = target.vector()[1];
                assert!(side.abs() < 0.05 || image(set, &gains)[1] * side > 0.0, "{target:?} in {set:?}");
            }
            for elevation in [-90.0, -30.0, 0.0, 15.0, 60.0, 90.0] {
                for azimuth in [0.0, 180.0] {
                    let off_centre = image(set, &pan(set, azimuth, elevation))[1];
                    assert!(off_centre.abs() < 1e-3, "{azimuth}/{elevation} in {set:?}");
                }
            }
        }
    }

    #[test]
    fn heights_fall_to_the_ring_below_them() {
        let gains = pan(&ring(&[0.0, 45.0, 135.0, -135.0, -45.0], 0.0), 135.0, 45.0);
        assert_eq!(gains, [0.0, 0.0, 1.0, 0.0, 0.0]);
        assert_eq!(pan(&ring(&[70.0], 0.0), -100.0, 20.0), [1.0]);
    }
}
