//! Turns the downmix into two ears and a feed for the room's tail, frame by frame of a short-time spectrum.

use std::f32::consts::PI;
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::listening::Listening;
use super::side_info::{SideInfo, hop};
use super::tiles::{Gains, Tiles};
use crate::binaural::head_motion::HeadMotion;
use crate::convolver::{Convolver, Filter};
use crate::geometry::Orientation;
use crate::objects::Motion;
use crate::objects::decorrelators;
use crate::params::Settings;
use crate::signal::delay::Delay;
use crate::signal::spectrum::Complex32;
use crate::signal::{add_scaled, copy_feed, peak, phase, pieces};

type TileKey = (usize, Orientation);

pub(crate) struct Decoder {
    tiles: Tiles,
    /// The two tiles that are being cross-faded, by their numbers and the head's orientation.
    worked_out: [(Option<TileKey>, Vec<Gains>); 2],
    decorrelator: Convolver,
    decorrelated: [Vec<f32>; 1],
    /// The last frame of both channels and of their decorrelated sum.
    frames: [Vec<f32>; 3],
    spectra: [Vec<Complex32>; 3],
    mixed: [Vec<Complex32>; 3],
    /// The hop that is being played, then the part of the next that is known.
    playing: [Vec<f32>; 3],
    /// Give the ears the delay that [`Listening`] took off.
    delays: [Delay; 2],
    window: Vec<f32>,
    transform: ShortTime,
    channels: usize,
    rate: u32,
}

/// Where a call begins: on the engine's clock, and on the timeline, on which the downmix starts somewhere.
pub(crate) struct When<'a> {
    pub clock: u64,
    pub seconds: f64,
    pub start_seconds: f64,
    pub head: &'a HeadMotion,
}

/// A real transform with all its buffers.
pub(super) struct ShortTime {
    pub samples: Vec<f32>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    scratch: Vec<Complex32>,
}

impl ShortTime {
    fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let scratch = vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { samples: vec![0.0; size], forward, inverse, scratch }
    }

    /// Spoils the samples.
    pub fn forward(&mut self, spectrum: &mut [Complex32]) {
        // It fails only for buffers of other lengths.
        _ = self.forward.process_with_scratch(&mut self.samples, spectrum, &mut self.scratch);
    }

    /// Spoils the spectrum, and gives the samples times their number.
    fn inverse(&mut self, spectrum: &mut [Complex32]) {
        // It complains of an imaginary part in the outermost bins, but drops it and goes on.
        _ = self.inverse.process_with_scratch(spectrum, &mut self.samples, &mut self.scratch);
    }
}

impl Decoder {
    /// Objects beyond `motions` keep their own. Allocates, as no other method does.
    pub fn new(
        info: Arc<SideInfo>,
        motions: &[Motion],
        listening: Listening,
        settings: &Settings,
        rate: u32,
        block_size: usize,
    ) -> Self {
        let (hop, taps) = (hop(rate), decorrelators(1, false, rate).remove(0));
        let filters = [0, 1].map(|input| Filter { input, output: 0, delay: 0, taps: &taps });
        Self {
            channels: info.channels,
            delays: [0, 1].map(|_| Delay::new(listening.advance())),
            tiles: Tiles::new(info, motions, listening, settings, rate),
            worked_out: [0, 1].map(|_| (None, vec![Gains::default(); hop + 1])),
            decorrelator: Convolver::new(&filters, block_size.min(hop)),
            decorrelated: [vec![0.0; hop]],
            frames: [0; 3].map(|_| vec![0.0; 2 * hop]),
            spectra: [0; 3].map(|_| vec![Complex32::ZERO; hop + 1]),
            mixed: [0; 3].map(|_| vec![Complex32::ZERO; hop + 1]),
            playing: [0; 3].map(|_| vec![0.0; 2 * hop]),
            window: (0..2 * hop).map(|at| (PI * (at as f32 + 0.5) / (2 * hop) as f32).sin()).collect(),
            transform: ShortTime::new(2 * hop),
            rate,
        }
    }

    pub fn latency(&self) -> usize {
        self.window.len()
    }

    /// How long it sounds after its input, the latency included.
    pub fn length(&self) -> usize {
        2 * self.latency() + self.decorrelator.length() + self.delays[0].frames()
    }

    /// They take effect with the next tile.
    pub fn set(&mut self, settings: &Settings) {
        self.tiles.settings.clone_from(settings);
    }

    pub fn restart(&mut self, clock: u64) {
        self.worked_out.iter_mut().for_each(|tile| tile.0 = None);
        self.frames.iter_mut().chain(&mut self.playing).for_each(|samples| samples.fill(0.0));
        self.delays.iter_mut().for_each(Delay::reset);
        self.decorrelator.restart(clock);
    }

    /// Writes the left ear, the right ear and the tail's feed.
    pub fn process(&mut self, feeds: [Option<&[f32]>; 2], when: &When, outputs: &mut [Vec<f32>; 3], frames: usize) {
        let (hop, feeds) = (self.window.len() / 2, [feeds[0], feeds[1].filter(|_| self.channels == 2)]);
        for piece in pieces(when.clock, frames, hop) {
            let (filled, [left, right]) = (
                phase(when.clock + piece.start as u64, hop),
                feeds.map(|feed| feed.map(|samples| &samples[piece.clone()])),
            );
            self.decorrelator.process(&[left, right], &mut self.decorrelated, piece.len());
            for (frame, feed) in self.frames.iter_mut().zip([left, right, Some(&self.decorrelated[0][..piece.len()])]) {
                copy_feed(feed, &mut frame[hop + filled..][..piece.len()]);
            }
            outputs
                .iter_mut()
                .zip(&self.playing)
                .for_each(|(output, playing)| output[piece.clone()].copy_from_slice(&playing[filled..][..piece.len()]));
            if filled + piece.len() == hop {
                let middle = when.seconds + (piece.end as f64 - hop as f64) / f64::from(self.rate);
                self.run_frame(middle - when.start_seconds, when.head.at(middle));
            }
        }
        outputs.iter_mut().zip(&mut self.delays).for_each(|(ear, delay)| delay.process(&mut ear[..frames]));
    }

    /// `seconds` is the time of the frame's middle in the downmix.
    fn run_frame(&mut self, seconds: f64, head: Orientation) {
        let hop = self.window.len() / 2;
        for playing in &mut self.playing {
            playing.copy_within(hop.., 0);
            playing[hop..].fill(0.0);
        }
        if self.frames.iter().all(|frame| peak(frame) == 0.0) {
            return;
        }
        for (frame, spectrum) in self.frames.iter_mut().zip(&mut self.spectra) {
            self.transform
                .samples
                .iter_mut()
                .zip(&*frame)
                .zip(&self.window)
                .for_each(|((to, from), weight)| *to = from * weight);
            self.transform.forward(spectrum);
            frame.copy_within(hop.., 0);
        }

        let (tiles, along) = self.tiles.around(seconds);
        // Gains of unlike phase lose level while they are mixed, so only the half between two middles is.
        let along = (2.0 * along - 0.5).clamp(0.0, 1.0);
        if self.worked_out[1].0.is_some_and(|known| known.0 == tiles[0]) && tiles[0] != tiles[1] {
            self.worked_out.swap(0, 1);
        }
        for ((tile, (known, gains)), weight) in tiles.into_iter().zip(&mut self.worked_out).zip([1.0 - along, along]) {
            if weight > 0.0 && known.replace((tile, head)) != Some((tile, head)) {
                self.tiles.work_out(tile, head, gains, &mut self.transform);
            }
        }
        for (bin, (from, to)) in self.worked_out[0].1.iter().zip(&self.worked_out[1].1).enumerate() {
            let inputs = self.spectra.each_ref().map(|spectrum| spectrum[bin]);
            for (mixed, (from, to)) in self.mixed.iter_mut().zip(from.iter().zip(to)) {
                mixed[bin] =
                    (0..3).map(|input| (from[input] * (1.0 - along) + to[input] * along) * inputs[input]).sum();
            }
        }
        for (mixed, playing) in self.mixed.iter_mut().zip(&mut self.playing) {
            self.transform.inverse(mixed);
            self.transform.samples.iter_mut().zip(&self.window).for_each(|(sample, weight)| *sample *= weight);
            add_scaled(playing, &self.transform.samples, 0.5 / hop as f32);
        }
    }
}
