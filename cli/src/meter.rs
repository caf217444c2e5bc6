//! Sample peak and gated loudness (ITU-R BS.1770) of a stereo signal.

use std::f64::consts::PI;

const ABSOLUTE_GATE_LUFS: f64 = -70.0;
const RELATIVE_GATE_LU: f64 = -10.0;
/// Keeps a decaying filter's state out of the subnormal range, where arithmetic is slow.
const FLOOR: f64 = 1e-30;

pub struct Meter {
    weighting: [Biquad; 2],
    peak: f32,
    /// Gating blocks last four steps of 100 ms.
    step_frames: usize,
    frames_in_step: usize,
    energy_in_step: f64,
    step_powers: Vec<f64>,
}

impl Meter {
    pub fn new(rate: u32) -> Self {
        // The analogue prototypes that give the standard's coefficients at 48 kHz.
        let high_gain = 10f64.powf(3.999_843_853_973_347 / 20.0);
        let shelf_zeros = [high_gain, high_gain.powf(0.499_666_774_154_541_6), 1.0];
        let shelf = Biquad::new(rate, 1_681.974_450_955_533, 0.707_175_236_955_419_6, shelf_zeros);
        let high_pass = Biquad::new(rate, 38.135_470_876_024_44, 0.500_327_037_323_877_3, [1.004_995, 0.0, 0.0]);
        Self {
            weighting: [shelf, high_pass],
            peak: 0.0,
            step_frames: (rate as usize + 5) / 10,
            frames_in_step: 0,
            energy_in_step: 0.0,
            step_powers: Vec::new(),
        }
    }

    fn add(&mut self, mut left: &[f32], mut right: &[f32]) {
        self.peak = self.peak.max(peak(left)).max(peak(right));
        while !left.is_empty() {
            let frames = left.len().min(self.step_frames - self.frames_in_step);
            let [mut shelf, mut high_pass] = self.weighting;
            let mut energy = [0.0; 2];
            for (&left, &right) in left[..frames].iter().zip(right) {
                let weighted = high_pass.step(shelf.step([left.into(), right.into()]));
                energy = [0, 1].map(|ear| energy[ear] + weighted[ear] * weighted[ear]);
            }
            self.weighting = [shelf, high_pass];
            self.energy_in_step += energy[0] + energy[1];
            self.frames_in_step += frames;
            if self.frames_in_step == self.step_frames {
                self.step_powers.push(self.energy_in_step / self.step_frames as f64);
                (self.frames_in_step, self.energy_in_step) = (0, 0.0);
            }
            (left, right) = (&left[frames..], &right[frames..]);
        }
    }

    /// Only two channels have a loudness.
    pub fn add_all(&mut self, channels: &[&[f32]]) {
        match *channels {
            [left, right] => self.add(left, right),
            _ => self.peak = channels.iter().map(|samples| peak(samples)).fold(self.peak, f32::max),
        }
    }

    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// In LUFS; `None` where no 400 ms block passes the gate.
    pub fn loudness(&self) -> Option<f64> {
        let lufs = |power: f64| -0.691 + 10.0 * power.log10();
        let above = |gate: f64| {
            let blocks = self.step_powers.windows(4).map(|steps| steps.iter().sum::<f64>() / 4.0);
            let loud: Vec<f64> = blocks.filter(|&power| lufs(power) > gate).collect();
            (!loud.is_empty()).then(|| lufs(loud.iter().sum::<f64>() / loud.len() as f64))
        };
        above((above(ABSOLUTE_GATE_LUFS)? + RELATIVE_GATE_LU).max(ABSOLUTE_GATE_LUFS))
    }
}

/// Magnitudes order as their bits do, and a maximum of integers vectorises.
pub fn peak(samples: &[f32]) -> f32 {
    f32::from_bits(samples.iter().map(|sample| sample.abs().to_bits() as i32).fold(0, i32::max) as u32)
}

/// One filter for both ears.
#[derive(Clone, Copy)]
struct Biquad {
    forward: [f64; 3],
    back: [f64; 2],
    state: [[f64; 2]; 2],
}

impl Biquad {
    /// The bilinear transform of `(high s² + band s/q + low) / (s² + s/q + 1)`.
    fn new(rate: u32, hz: f64, q: f64, [high, band, low]: [f64; 3]) -> Self {
        let k = (PI * hz / f64::from(rate)).tan();
        let transform = |a: f64, b: f64, c: f64| {
            let (b, c) = (b * k / q, c * k * k);
            [a + b + c, 2.0 * (c - a), a - b + c]
        };
        let [a0, a1, a2] = transform(1.0, 1.0, 1.0);
        Self { forward: transform(high, band, low).map(|b| b / a0), back: [a1 / a0, a2 / a0], state: [[0.0; 2]; 2] }
    }

    #[inline(always)]
    fn step(&mut self, x: [f64; 2]) -> [f64; 2] {
        let ([b0, b1, b2], [a1, a2], [first, second]) = (self.forward, self.back, self.state);
        let y = [0, 1].map(|ear| b0 * x[ear] + first[ear]);
        self.state = [
            [0, 1].map(|ear| b1 * x[ear] + second[ear] - a1 * y[ear]),
            [0, 1].map(|ear| b2 * x[ear] + FLOOR - a2 * y[ear]),
        ];
        y
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Stereo 1 kHz tones of (dBFS, seconds), as in EBU Tech 3341.
    fn measure(rate: u32, parts: &[(f64, u32)]) -> Meter {
        let mut meter = Meter::new(rate);
        for &(level, seconds) in parts {
            let sample = |n| 10f64.powf(level / 20.0) * (2.0 * PI * 1000.0 * f64::from(n) / f64::from(rate)).sin();
            let tone: Vec<f32> = (0..seconds * rate).map(|n| sample(n) as f32).collect();
            tone.chunks(735).for_each(|chunk| meter.add(chunk, chunk));
        }
        meter
    }

    #[test]
    fn a_tone_reads_its_level_at_any_rate() {
        for rate in [44_100, 48_000, 192_000] {
            let meter = measure(rate, &[(-23.0, 2)]);
            assert!((meter.loudness().unwrap() + 23.0).abs() < 0.05, "{rate}");
            assert!((20.0 * meter.peak().log10() + 23.0).abs() < 0.01, "{rate}");
        }
    }

    #[test]
    fn quiet_passages_are_gated_out() {
        let parts = [(-72.0, 10), (-36.0, 10), (-23.0, 60), (-36.0, 10), (-72.0, 10)];
        assert!((measure(48_000, &parts).loudness().unwrap() + 23.0).abs() < 0.1);
        assert_eq!(measure(48_000, &[(-80.0, 1)]).loudness(), None);
    }
}
