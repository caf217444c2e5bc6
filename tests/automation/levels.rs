//! Levels over time, of both ears together.

use std::f64::consts::{PI, SQRT_2, TAU};
use std::ops::Range;

use auricle_tests::RATE;
use auricle_tests::signal::Audio;

pub const OCTAVES: [f64; 9] = [63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0, 16_000.0];

/// The energy before each frame.
pub struct Energy(Vec<f64>);

impl Energy {
    pub fn of(ears: &Audio) -> Self {
        Self::filtered(ears, || |sample| sample)
    }

    /// Through three like band-pass sections, which together are an octave wide.
    pub fn in_octave(ears: &Audio, centre: f64) -> Self {
        // The bilinear transform would narrow the highest octaves, so the edges are warped first.
        let [low, high] = [centre / SQRT_2, centre * SQRT_2].map(|hz| (PI * hz / f64::from(RATE)).tan());
        let width = (high - low) / (2f64.cbrt() - 1.0).sqrt();
        let square = low * high;
        let [gain, a1, a2] = [width, 2.0 * square - 2.0, 1.0 - width + square].map(|it| it / (1.0 + width + square));
        Self::filtered(ears, || {
            let mut sections = [[0.0; 2]; 3];
            move |mut sample| {
                for state in &mut sections {
                    let output = gain * sample + state[0];
                    *state = [state[1] - a1 * output, -gain * sample - a2 * output];
                    sample = output;
                }
                sample
            }
        })
    }

    fn filtered<F: FnMut(f64) -> f64>(ears: &Audio, new_filter: impl Fn() -> F) -> Self {
        let mut filters = [new_filter(), new_filter()];
        let mut sums = vec![0.0];
        let mut sum = 0.0;
        for (&left, &right) in ears[0].iter().zip(&ears[1]) {
            sum += filters[0](left.into()).powi(2) + filters[1](right.into()).powi(2);
            sums.push(sum);
        }
        Self(sums)
    }

    /// Anything below -120 dB reads as that.
    pub fn db(&self, frames: &Range<usize>) -> f64 {
        10.0 * ((self.0[frames.end] - self.0[frames.start]) / frames.len() as f64).max(1e-12).log10()
    }

    /// How far the level lies outside the range of the others' levels, in the worst of these windows.
    pub fn outside(&self, others: &[Self], windows: impl Iterator<Item = Range<usize>>) -> f64 {
        let distances = windows.map(|window| {
            let differences = || others.iter().map(|other| self.db(&window) - other.db(&window));
            let above = differences().fold(f64::INFINITY, f64::min);
            let below = -differences().fold(f64::NEG_INFINITY, f64::max);
            above.max(below).max(0.0)
        });
        distances.max_by(f64::total_cmp).expect("no window")
    }
}

/// Windows that overlap by half.
pub fn windows(frames: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    (frames.start..=frames.end - length).step_by(length / 2).map(move |start| start..start + length)
}

#[test]
fn a_dip_is_found_in_its_octave_alone() {
    let _alone = crate::cpu::alone();
    let tone = |hz: f64, frame: usize| (TAU * hz * frame as f64 / f64::from(RATE)).sin() as f32;
    let chord = |dip: f32| {
        let gain = |frame| if (12_000..36_000).contains(&frame) { dip } else { 1.0 };
        vec![(0..48_000).map(|frame| tone(250.0, frame) + gain(frame) * tone(4000.0, frame)).collect(); 2]
    };
    for (centre, expected) in [(250.0, 0.0), (4000.0, 6.02)] {
        let [dipped, steady] = [0.5, 1.0].map(|dip| Energy::in_octave(&chord(dip), centre));
        assert!((dipped.outside(&[steady], windows(0..48_000, 4800)) - expected).abs() < 0.05);
    }
}
