//! Where an object is, and when.

use crate::geometry::{Direction, MAX_CHANNELS};
use crate::params::{ObjectParam, Param, Settings};

/// Start from the default: a point in front, as it was recorded.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Placement {
    /// Degrees, which are not wrapped: from 0 to 720 is two turns to the left.
    pub azimuth: f32,
    /// Degrees above ear height.
    pub elevation: f32,
    /// From a point at 0 to the widest at 1.
    pub width: f32,
    /// From nearest at 0 to farthest at 1. It is neutral at 0.2.
    pub depth: f32,
    /// The level. At -120 dB the object is silent.
    pub gain_db: f32,
    /// The send to the objects' reverb, from 0 to 1.
    pub reverb: f32,
}

/// An object's placements over time. Between two of them every value moves in a straight line.
#[derive(Clone, Debug, PartialEq)]
pub struct Motion(Vec<(f64, Placement)>);

/// The depth at which the depth stage is neutral.
pub(crate) const NEUTRAL_DEPTH: f32 = 0.2;
/// At and below this gain an object is silent.
const SILENT_DB: f32 = -120.0;
const LOUDEST_DB: f32 = 60.0;

impl Default for Placement {
    fn default() -> Self {
        Self::from_values([0.0, 0.0, 0.0, NEUTRAL_DEPTH, 0.0, 0.0])
    }
}

impl Placement {
    /// In the order of the fields. What is out of range is brought into it, and what is no number counts as 0.
    pub fn from_values(values: [f32; 6]) -> Self {
        let [azimuth, elevation, width, depth, gain_db, reverb] =
            values.map(|value| if value.is_nan() { 0.0 } else { value });
        let [azimuth, elevation] = [azimuth, elevation].map(|degrees| degrees.clamp(-1e7, 1e7));
        let [width, depth, reverb] = [width, depth, reverb].map(|share| share.clamp(0.0, 1.0));
        Self { azimuth, elevation, width, depth, gain_db: gain_db.clamp(SILENT_DB, LOUDEST_DB), reverb }
    }

    /// The fields, in their order.
    pub fn values(self) -> [f32; 6] {
        [self.azimuth, self.elevation, self.width, self.depth, self.gain_db, self.reverb]
    }

    /// The angles, wrapped.
    pub fn direction(self) -> Direction {
        Direction::new(self.azimuth, self.elevation)
    }

    /// This placement, moved by as much as the controls of the object with this index stand from their defaults.
    /// A linked pair follows the controls of its first object.
    #[must_use]
    pub fn moved_by(self, settings: &Settings, index: usize) -> Self {
        use ObjectParam::{Azimuth, Depth, Elevation, Gain, Mute, Reverb, Spread, Width};
        if index >= MAX_CHANNELS {
            return self;
        }
        let leader = settings.leader_of(index);
        let control = |control| Param::object(leader.unwrap_or(index), control);
        let offsets = [Azimuth, Elevation, Width, Depth, Gain, Reverb]
            .map(control)
            .map(|param| settings.get(param) - param.default_value());
        let mut moved = Self::from_values(std::array::from_fn(|at| self.values()[at] + offsets[at]));
        if let Some(leader) = leader {
            moved.azimuth += settings.get(control(Spread)) * if leader == index { 0.5 } else { -0.5 };
        }
        if settings.is_on(control(Mute)) || self.gain_db <= SILENT_DB {
            moved.gain_db = SILENT_DB;
        }
        moved
    }

    /// The gain as a factor.
    pub fn amplitude(self) -> f32 {
        if self.gain_db <= SILENT_DB { 0.0 } else { 10f32.powf(self.gain_db / 20.0) }
    }
}

impl Default for Motion {
    fn default() -> Self {
        Self::new(Placement::default())
    }
}

impl Motion {
    /// A motion that stays at `start` until placements are added.
    pub fn new(start: Placement) -> Self {
        Self(vec![(0.0, Placement::from_values(start.values()))])
    }

    /// Adds a placement. A time that is not after the last one makes a jump there.
    pub fn push(&mut self, seconds: f64, placement: Placement) {
        self.0.push((seconds.max(self.0[self.0.len() - 1].0), Placement::from_values(placement.values())));
    }

    /// Seconds and placements, beginning at 0.
    pub fn keyframes(&self) -> &[(f64, Placement)] {
        &self.0
    }

    /// The placement at this time. Before the first keyframe and after the last it stands still.
    pub fn at(&self, seconds: f64) -> Placement {
        let next = self.0.partition_point(|keyframe| keyframe.0 <= seconds).max(1);
        let (start, from) = self.0[next - 1];
        let Some(&(end, to)) = self.0.get(next).filter(|_| seconds > start) else { return from };
        let (along, from, to) = (((seconds - start) / (end - start)) as f32, from.values(), to.values());
        Placement::from_values(std::array::from_fn(|at| from[at] + along * (to[at] - from[at])))
    }
}
