//! A value that follows its target without a click.

/// The time constant of each of the two poles. A step is 99 % done after 27 ms.
const SECONDS: f32 = 0.004;

/// Closer than this to the target, the value snaps to it.
const SETTLED: f32 = 1e-6;

/// Two one-pole smoothers in series, so that the slope has no corner either. They advance by the
/// sample, so the block size changes nothing.
#[derive(Clone, Copy)]
pub(crate) struct Smoother {
    target: f32,
    /// Each pole's distance from the target, which decays cleanly where the value itself would stall.
    lags: [f32; 2],
    pole: f32,
}

impl Smoother {
    pub fn new(value: f32, rate: u32) -> Self {
        Self { target: value, lags: [0.0; 2], pole: (-1.0 / (SECONDS * rate as f32)).exp() }
    }

    pub fn set_target(&mut self, target: f32) {
        self.lags = self.lags.map(|lag| lag + (self.target - target));
        self.target = target;
    }

    /// Aims at an angle in degrees, by the shorter way round.
    pub fn set_target_angle(&mut self, degrees: f32) {
        let wrap = |degrees: f32| degrees - 360.0 * (degrees / 360.0).round();
        let target = wrap(degrees);
        self.target = target + wrap(self.target - target);
        self.set_target(target);
    }

    pub fn snap(&mut self) {
        self.lags = [0.0; 2];
    }

    /// The value, once it has stopped moving.
    pub fn steady(&self) -> Option<f32> {
        (self.lags == [0.0; 2]).then_some(self.target)
    }

    pub fn step(&mut self) -> f32 {
        let [first, second] = self.lags;
        self.lags = [first * self.pole, first + (second - first) * self.pole];
        if first.abs().max(second.abs()) < SETTLED {
            self.snap();
        }
        self.target + self.lags[1]
    }

    pub fn skip(&mut self, frames: usize) {
        if self.steady().is_none() {
            for _ in 0..frames {
                self.step();
            }
        }
    }

    /// Multiplies the first `frames` of any number of channels by the value, advancing once for all of them.
    pub fn scale_each(&mut self, channels: &mut [impl AsMut<[f32]>], frames: usize) {
        let start = *self;
        for channel in channels {
            *self = start;
            self.scale([&mut channel.as_mut()[..frames]]);
        }
    }

    /// Multiplies every channel by the value, advancing once for all of them.
    pub fn scale<const CHANNELS: usize>(&mut self, mut channels: [&mut [f32]; CHANNELS]) {
        match self.steady() {
            Some(1.0) => {}
            Some(gain) => {
                for channel in channels {
                    for sample in channel {
                        *sample *= gain;
                    }
                }
            }
            None => {
                for frame in 0..channels[0].len() {
                    let gain = self.step();
                    for channel in &mut channels {
                        channel[frame] *= gain;
                    }
                }
            }
        }
    }
}
