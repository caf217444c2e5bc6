//! Turns the downmix into two ears and a feed for the room's tail, frame by frame of an STFT.

mod design;
mod tile_cache;

use self::tile_cache::TileCache;
use crate::binaural::BlockContext;
use crate::convolver::Convolver;
use crate::downmix::tiles::MixingMatrix;
use crate::geometry::Orientation;
use crate::params::Settings;
use crate::signal::delay::Delay;
use crate::signal::simd::{Floats, Isa, with_simd};
use crate::signal::spectrum::Complex32;
use crate::signal::stft::RealtimeStft;
use crate::signal::{copy_feed, peak, phase, pieces};

pub(crate) struct Decoder {
    tiles: TileCache,
    decorrelator: Convolver,
    decorrelated: [Vec<f32>; 1],
    /// The last frame of both channels and of their decorrelated sum.
    frames: [Vec<f32>; 3],
    spectra: [Vec<Complex32>; 3],
    mixed: [Vec<Complex32>; 3],
    /// The hop that is being played, then the part of the next that is known.
    playing: [Vec<f32>; 3],
    /// These give the ears the delay that [`BinauralModel`] took off.
    delays: [Delay; 2],
    stft: RealtimeStft,
    channels: usize,
    rate: u32,
}

impl Decoder {
    pub fn latency(&self) -> usize {
        self.stft.size()
    }

    /// How long it sounds after its input, the latency included.
    pub fn length(&self) -> usize {
        2 * self.latency() + self.decorrelator.length() + self.delays[0].frames()
    }

    pub fn set(&mut self, settings: &Settings) {
        self.tiles.set(settings);
    }

    pub fn restart(&mut self, clock: u64) {
        self.tiles.clear();
        for samples in self.frames.iter_mut().chain(&mut self.playing) {
            samples.fill(0.0);
        }
        self.delays.iter_mut().for_each(Delay::reset);
        self.decorrelator.restart(clock);
    }

    /// Writes the left ear, the right ear and the tail's feed. The downmix begins at `start_seconds` on the timeline.
    pub fn process(
        &mut self,
        feeds: [Option<&[f32]>; 2],
        context: BlockContext,
        start_seconds: f64,
        outputs: &mut [Vec<f32>; 3],
        frames: usize,
    ) {
        let hop = self.stft.hop();
        let feeds = [feeds[0], feeds[1].filter(|_| self.channels == 2)];
        for piece in pieces(context.clock, frames, hop) {
            let filled = phase(context.clock + piece.start as u64, hop);
            let [left, right] = feeds.map(|feed| feed.map(|samples| &samples[piece.clone()]));
            self.decorrelator.process(&[left, right], &mut self.decorrelated, piece.len());
            for (frame, feed) in self.frames.iter_mut().zip([left, right, Some(&self.decorrelated[0][..piece.len()])]) {
                copy_feed(feed, &mut frame[hop + filled..][..piece.len()]);
            }
            for (output, playing) in outputs.iter_mut().zip(&self.playing) {
                output[piece.clone()].copy_from_slice(&playing[filled..][..piece.len()]);
            }
            self.tiles.work(piece.len(), &mut self.stft);
            if filled + piece.len() == hop {
                let middle = context.seconds(0) + (piece.end as f64 - hop as f64) / f64::from(self.rate);
                self.run_frame(middle - start_seconds, |later| context.head.at(middle + later));
            }
        }
        for (ear, delay) in outputs.iter_mut().zip(&mut self.delays) {
            delay.process(&mut ear[..frames]);
        }
    }

    /// `seconds` is the time of the frame's middle in the downmix, and `head_at` takes the seconds from then on.
    fn run_frame(&mut self, seconds: f64, head_at: impl Fn(f64) -> Orientation) {
        let hop = self.stft.hop();
        for playing in &mut self.playing {
            playing.copy_within(hop.., 0);
            playing[hop..].fill(0.0);
        }
        if self.frames.iter().all(|frame| peak(frame) == 0.0) {
            return;
        }
        for (frame, spectrum) in self.frames.iter_mut().zip(&mut self.spectra) {
            self.stft.analyse(frame, spectrum);
            frame.copy_within(hop.., 0);
        }
        let (matrices, along) = self.tiles.move_to(seconds, head_at, &mut self.stft);
        with_simd!(|isa| mix(isa, matrices, along, &self.spectra, &mut self.mixed));
        for (mixed, playing) in self.mixed.iter_mut().zip(&mut self.playing) {
            self.stft.overlap_add(mixed, playing);
        }
    }
}

/// Multiplies each bin of the spectra by a matrix that lies the share `along` of the way between two.
#[inline(always)]
fn mix<I: Isa>(
    isa: I,
    [from, to]: [&[MixingMatrix]; 2],
    along: f32,
    [a, b, c]: &[Vec<Complex32>; 3],
    [left, right, tail]: &mut [Vec<Complex32>; 3],
) {
    let inputs = a.iter().zip(b).zip(c);
    let outputs = left.iter_mut().zip(right).zip(tail);
    for (((from, to), ((a, b), c)), ((left, right), tail)) in from.iter().zip(to).zip(inputs).zip(outputs) {
        let [mut by_re, mut by_im] = [isa.splat(0.0); 2];
        for ((from, to), input) in from.iter().zip(to).zip([a, b, c]) {
            let column = isa.load(from).add_product(isa.splat(along), isa.load(to) - isa.load(from));
            by_re = by_re.add_product(column, isa.splat(input.re));
            by_im = by_im.add_product(column, isa.splat(input.im));
        }
        let (by_re, by_im) = (by_re.lanes(), by_im.lanes());
        for (row, output) in [left, right, tail].into_iter().enumerate() {
            *output = Complex32::new(by_re[2 * row] - by_im[2 * row + 1], by_re[2 * row + 1] + by_im[2 * row]);
        }
    }
}
