//! A direction seen from the listener.

/// A direction seen from the listener, whose default is straight ahead.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Direction {
    /// Degrees to the left of the front.
    pub azimuth: f32,
    /// Degrees above the horizon.
    pub elevation: f32,
}

impl Direction {
    /// Wraps any angles to an azimuth in (-180, 180] and an elevation in [-90, 90].
    pub fn new(azimuth: f32, elevation: f32) -> Self {
        let elevation = wrap(elevation);
        if elevation.abs() > 90.0 {
            Self { azimuth: wrap(azimuth + 180.0), elevation: 180f32.copysign(elevation) - elevation }
        } else {
            Self { azimuth: wrap(azimuth), elevation }
        }
    }

    /// The direction of a vector given as front, left, up.
    pub fn from_vector([front, left, up]: [f32; 3]) -> Self {
        Self::new(left.atan2(front).to_degrees(), up.atan2(front.hypot(left)).to_degrees())
    }

    /// The unit vector: front, left, up.
    pub fn vector(self) -> [f32; 3] {
        let (azimuth, elevation) = (self.azimuth.to_radians(), self.elevation.to_radians());
        [azimuth.cos() * elevation.cos(), azimuth.sin() * elevation.cos(), elevation.sin()]
    }

    /// The angle to another direction, in degrees.
    pub fn angle_to(self, other: Self) -> f32 {
        let (a, b) = (self.vector(), other.vector());
        let chord = (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f32>().sqrt();
        2.0 * (chord / 2.0).min(1.0).asin().to_degrees()
    }
}

fn wrap(degrees: f32) -> f32 {
    if degrees > -180.0 && degrees <= 180.0 { degrees } else { 180.0 - (180.0 - degrees).rem_euclid(360.0) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_keeps_the_direction() {
        assert_eq!(Direction::new(330.0, 270.0), Direction { azimuth: -30.0, elevation: -90.0 });
        assert_eq!(Direction::new(0.0, 120.0), Direction { azimuth: 180.0, elevation: 60.0 });
        assert!((Direction::new(30.0, 0.0).angle_to(Direction::new(-110.0, 0.0)) - 140.0).abs() < 1e-3);
    }
}
