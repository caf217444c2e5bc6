//! Which way the listener's head is turned.

/// A rotation from looking straight ahead, as a unit quaternion about the axes front, left and up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orientation(pub(crate) [f32; 4]);

impl Default for Orientation {
    fn default() -> Self {
        Self([1.0, 0.0, 0.0, 0.0])
    }
}

impl Orientation {
    /// Degrees: the head turns left by the yaw, then looks up by the pitch, then tilts to the right by the roll.
    pub fn from_angles([yaw, pitch, roll]: [f32; 3]) -> Self {
        let about = |axis: usize, degrees: f32| {
            let (sine, cosine) = (0.5 * (degrees % 720.0).to_radians()).sin_cos();
            Self::from_quaternion(std::array::from_fn(
                |part| if part == 0 { cosine } else { f32::from(part == axis) * sine },
            ))
            .unwrap_or_default()
        };
        about(3, yaw).then(about(2, -pitch)).then(about(1, roll))
    }

    /// Takes w, x, y and z, of any length. Gives `None` for a quaternion that has no length, or is not finite.
    pub fn from_quaternion(parts: [f32; 4]) -> Option<Self> {
        let length = parts.iter().map(|part| part * part).sum::<f32>().sqrt();
        (1e-6..1e6).contains(&length).then(|| Self(parts.map(|part| part / length)))
    }

    /// Yaw, pitch and roll in degrees, as [`Orientation::from_angles`] takes them.
    pub fn angles(self) -> [f32; 3] {
        let [look, left, up] = self.axes();
        let level = look[0].hypot(look[1]);
        // Looking straight up or down, yaw and roll are the same turn.
        let [yaw, roll] = if level > 1e-4 {
            [look[1].atan2(look[0]), left[2].atan2(up[2])]
        } else {
            [(-left[0]).atan2(left[1]), 0.0]
        };
        [yaw, look[2].atan2(level), roll].map(f32::to_degrees)
    }

    /// This turn, and then another from there.
    #[must_use]
    pub fn then(self, other: Self) -> Self {
        let ([a, b, c, d], [w, x, y, z]) = (self.0, other.0);
        Self([
            a * w - b * x - c * y - d * z,
            a * x + b * w + c * z - d * y,
            a * y - b * z + c * w + d * x,
            a * z + b * y - c * x + d * w,
        ])
    }

    /// The rotation that undoes this one.
    #[must_use]
    pub fn inverse(self) -> Self {
        let [w, x, y, z] = self.0;
        Self([w, -x, -y, -z])
    }

    /// The head's look direction, left ear and crown, each as front, left and up.
    pub(crate) fn axes(self) -> [[f32; 3]; 3] {
        let [w, x, y, z] = self.0;
        [
            [1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y + w * z), 2.0 * (x * z - w * y)],
            [2.0 * (x * y - w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z + w * x)],
            [2.0 * (x * z + w * y), 2.0 * (y * z - w * x), 1.0 - 2.0 * (x * x + y * y)],
        ]
    }

    /// Rotates a direction in the room into the head's own axes.
    pub(crate) fn sees(self, [front, left, up]: [f32; 3]) -> [f32; 3] {
        self.axes().map(|axis| axis[0] * front + axis[1] * left + axis[2] * up)
    }

    pub(crate) fn is_ahead(self) -> bool {
        self.0[1..].iter().all(|part| part.abs() < 1e-6)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Direction;

    #[test]
    fn each_angle_turns_the_way_it_says() {
        let seen = |angles, azimuth, elevation| {
            Direction::from_vector(Orientation::from_angles(angles).sees(Direction::new(azimuth, elevation).vector()))
        };
        assert!(seen([30.0, 0.0, 0.0], 30.0, 0.0).angle_to(Direction::default()) < 0.01);
        assert!(seen([90.0, 20.0, 50.0], 90.0, 20.0).angle_to(Direction::default()) < 0.01);
        assert!(
            seen([0.0, 0.0, 90.0], 0.0, 90.0).angle_to(Direction::new(90.0, 0.0)) < 0.01,
            "tilted right, the left ear is on top"
        );
    }

    #[test]
    fn angles_come_back_as_the_same_orientation() {
        let mut random = fastrand::Rng::with_seed(10);
        for round in 0..1000 {
            let mut angles = [0; 3].map(|_| 720.0 * random.f32() - 360.0);
            angles[1] = if round % 10 == 0 { 90.0 } else { angles[1] };
            let turned = Orientation::from_angles(angles);
            assert!(
                turned.inverse().then(Orientation::from_angles(turned.angles())).0[0].abs() > 0.999_99,
                "{angles:?}"
            );
        }
    }
}
