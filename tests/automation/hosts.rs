//! One timeline for both formats.

use std::ops::Range;

use auricle_dsp::Param;
use auricle_tests::RATE;
use auricle_tests::host::Track;
use auricle_tests::signal::{Audio, append, excerpt};
use auricle_tests::vst3::{self, Vst3Track};
use clack_extensions::render::RenderMode;

use crate::cpu::RealTime;

pub const BLOCK: usize = 512;

/// The frames from one update of the engine's controls to the next.
pub const CONTROL_PERIOD: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Clap,
    Vst3,
}

pub const FORMATS: [Format; 2] = [Format::Clap, Format::Vst3];

/// The automation of a parameter that is a number: frames in order, each with a position from 0 to 1.
#[derive(Clone)]
pub struct Lane {
    pub param: Param,
    pub points: Vec<(usize, f32)>,
}

impl Lane {
    /// A point on each of `frames`, on straight lines between corners of a frame and a value.
    pub fn through(param: Param, corners: &[(usize, f32)], frames: impl Iterator<Item = usize>) -> Self {
        let position = |frame: usize| {
            let next = corners.partition_point(|corner| corner.0 <= frame).clamp(1, corners.len() - 1);
            let [(start, from), (end, to)] = [corners[next - 1], corners[next]];
            let along = (frame.clamp(start, end) - start) as f32 / (end - start) as f32;
            param.to_normalized(from) * (1.0 - along) + param.to_normalized(to) * along
        };
        Self { param, points: frames.map(|frame| (frame, position(frame))).collect() }
    }

    /// The points of one call, counted from its start.
    fn within(&self, span: &Range<usize>) -> Self {
        let [first, end] = [span.start, span.end].map(|frame| self.points.partition_point(|point| point.0 < frame));
        let points = self.points[first..end].iter().map(|&(frame, position)| (frame - span.start, position));
        Self { param: self.param, points: points.collect() }
    }
}

pub trait Host {
    /// Makes one call on a running timeline, and returns the two ears.
    fn call(&mut self, input: &Audio, lanes: &[Lane]) -> Audio;

    /// What the plugin would save now.
    fn save(&mut self) -> Vec<u8>;
}

impl Host for Track {
    fn call(&mut self, input: &Audio, lanes: &[Lane]) -> Audio {
        for lane in lanes {
            for &(frame, position) in &lane.points {
                self.automate_to(lane.param, position.into(), frame);
            }
        }
        self.play(input, &[input[0].len()])
    }

    fn save(&mut self) -> Vec<u8> {
        Track::save(self)
    }
}

impl Host for Vst3Track {
    fn call(&mut self, input: &Audio, lanes: &[Lane]) -> Audio {
        for lane in lanes {
            self.automate(lane.param, &lane.points);
        }
        let mut ears = Vst3Track::call(self, input);
        ears.truncate(2);
        ears
    }

    fn save(&mut self) -> Vec<u8> {
        Vst3Track::save(self)
    }
}

/// An active instance at the start of the timeline.
pub struct Session {
    pub host: Box<dyn Host>,
    real_time: Option<RealTime>,
    frame: usize,
}

impl Session {
    pub fn open(format: Format, width: usize, state: &[u8], mode: RenderMode) -> Self {
        let host: Box<dyn Host> = match format {
            Format::Clap => {
                let mut track = Track::new(width);
                track.restore(state);
                track.start(RATE, mode);
                track.timeline = Some(0);
                Box::new(track)
            }
            Format::Vst3 => {
                let mut track = Vst3Track::new(if width == 2 { vst3::STEREO } else { vst3::SURROUND });
                track.restore(state);
                track.start(RATE.into(), mode);
                track.timeline = Some(0);
                Box::new(track)
            }
        };
        Self { host, real_time: (mode == RenderMode::Realtime).then(RealTime::start), frame: 0 }
    }

    /// Plays on, up to the frame `end` of the input and the lanes.
    pub fn play_until(&mut self, end: usize, input: &Audio, lanes: &[Lane]) -> Audio {
        let mut ears = vec![Vec::new(); 2];
        while self.frame < end {
            let span = self.frame..end.min(self.frame + BLOCK);
            let lanes: Vec<Lane> = lanes.iter().map(|lane| lane.within(&span)).collect();
            append(&mut ears, &self.host.call(&excerpt(input, span.start, span.len()), &lanes));
            if let Some(real_time) = &mut self.real_time {
                real_time.pass(span.len() as f64 / f64::from(RATE));
            }
            self.frame = span.end;
        }
        ears
    }

    pub fn play(&mut self, input: &Audio, lanes: &[Lane]) -> Audio {
        self.play_until(input[0].len(), input, lanes)
    }
}
