//! Keeps the matrices of the tiles that are heard, and works out those that come next a little in each block.
//!
//! The head and the settings are read a hop before the frame that they count for, so that its work can be spread.

use crate::downmix::side_info::hop;
use crate::downmix::tiles::{MixingMatrix, Step, TileKey, Tiles};
use crate::geometry::Orientation;
use crate::params::Settings;
use crate::signal::stft::RealtimeStft;

/// What a frame of the STFT costs for each bin, in the units of [`Tiles::cost`].
const FRAME_COST: f32 = 0.05;

/// The two tiles of a cross-fade, unless one has no weight.
type Keys = [Option<TileKey>; 2];

pub(super) struct TileCache {
    tiles: Tiles,
    steps: Vec<Step>,
    /// The one that was last needed comes first. The last one is overwritten by the work in hand.
    cached: [CachedTile; 3],
    /// The tiles of the present frame, and those that are being worked towards.
    heard: Keys,
    wanted: Keys,
    /// The tile in hand, and its next step.
    in_hand: Option<(TileKey, usize)>,
    /// The cost of the steps that are due but not taken, what each frame adds to it, and what may be added in this hop.
    owed: f32,
    cost_per_frame: f32,
    allowance: f32,
    /// The time that the next frame is expected at, and the head that was read for it.
    expected: Option<(f64, Orientation)>,
    settings: Settings,
    rate: u32,
}

struct CachedTile {
    /// It has none until it is complete.
    key: Option<TileKey>,
    /// One for each bin.
    matrices: Vec<MixingMatrix>,
}

impl TileCache {
    pub fn new(tiles: Tiles, rate: u32) -> Self {
        Self {
            steps: tiles.steps(),
            settings: tiles.settings.clone(),
            tiles,
            cached: [0; 3].map(|_| CachedTile { key: None, matrices: vec![MixingMatrix::default(); hop(rate) + 1] }),
            heard: [None; 2],
            wanted: [None; 2],
            in_hand: None,
            owed: 0.0,
            cost_per_frame: 0.0,
            allowance: 0.0,
            expected: None,
            rate,
        }
    }

    /// The settings take effect with the first tile that begins after the next frame.
    pub fn set(&mut self, settings: &Settings) {
        self.settings.clone_from(settings);
    }

    pub fn clear(&mut self) {
        self.cached.iter_mut().for_each(|tile| tile.key = None);
        self.heard = [None; 2];
        self.wanted = [None; 2];
        self.in_hand = None;
        self.expected = None;
    }

    /// Completes the tiles of the frame at `seconds`, and gives their matrices with the second's weight.
    /// `head_at` takes the seconds from that frame on.
    pub fn move_to(
        &mut self,
        seconds: f64,
        head_at: impl Fn(f64) -> Orientation,
        stft: &mut RealtimeStft,
    ) -> ([&[MixingMatrix]; 2], f32) {
        let hop_seconds = stft.hop() as f64 / f64::from(self.rate);
        let head = match self.expected {
            Some((expected, head)) if (expected - seconds).abs() < hop_seconds / 2.0 => head,
            _ => {
                self.take_settings();
                head_at(0.0)
            }
        };
        let (heard, along) = self.keys_at(seconds, head);
        self.heard = heard;
        self.want(heard);
        self.owed = f32::INFINITY;
        self.work(0, stft);
        self.plan(seconds + hop_seconds, head_at(hop_seconds), stft.hop());

        let matrices = |key: Option<TileKey>| {
            let tile = self.cached.iter().find(|tile| tile.key == key);
            &tile.unwrap_or(&self.cached[0]).matrices[..]
        };
        ([matrices(heard[0].or(heard[1])), matrices(heard[1].or(heard[0]))], along)
    }

    /// Does these frames' share of the work on the wanted tiles.
    pub fn work(&mut self, frames: usize, stft: &mut RealtimeStft) {
        let share = self.allowance.min(frames as f32 * self.cost_per_frame);
        self.allowance -= share;
        self.owed += share;
        loop {
            let Some(key) = self.missing().next() else { return };
            let step = self.steps_done(key);
            let cost = self.tiles.cost(&self.steps[step]);
            // Rounding up would put most work in the block after a frame, which the room's convolvers load too.
            if self.owed < cost / 2.0 {
                return;
            }
            let [.., last] = &mut self.cached;
            last.key = None;
            self.tiles.take(&self.steps[step], key, &mut last.matrices, stft);
            self.owed -= cost;
            self.in_hand = (step + 1 < self.steps.len()).then_some((key, step + 1));
            if self.in_hand.is_none() {
                last.key = Some(key);
                self.cached.rotate_right(1);
            }
        }
    }

    /// Chooses the work for the hop before the frame at `seconds`.
    fn plan(&mut self, seconds: f64, head: Orientation, hop: usize) {
        self.expected = Some((seconds, head));
        self.take_settings();
        let (keys, _) = self.keys_at(seconds, head);
        self.want(keys);
        let mut hops = 1.0;
        let next = keys.iter().flatten().map(|key| key.tile + 1).max().unwrap_or(0);
        if self.missing().next().is_none() && next <= self.tiles.last() {
            self.want([Some(TileKey { tile: next, head }), None]);
            hops +=
                ((self.tiles.first_heard(next) - seconds) * f64::from(self.rate) / hop as f64).max(0.0).ceil() as f32;
        }
        let left = self.missing().flat_map(|key| &self.steps[self.steps_done(key)..]);
        self.allowance = left.map(|step| self.tiles.cost(step)).sum::<f32>() / hops;
        // The work ends early, which leaves the end of the hop to the frame itself.
        self.cost_per_frame = self.allowance / hop as f32 + FRAME_COST;
        self.owed = 0.0;
    }

    /// Drops all that has not been heard yet, if the settings have changed.
    fn take_settings(&mut self) {
        if self.tiles.settings != self.settings {
            self.tiles.settings.clone_from(&self.settings);
            self.cached.iter_mut().filter(|tile| !self.heard.contains(&tile.key)).for_each(|tile| tile.key = None);
            self.in_hand = None;
        }
    }

    fn keys_at(&self, seconds: f64, head: Orientation) -> (Keys, f32) {
        let ([earlier, later], along) = self.tiles.around(seconds);
        let key = |tile: usize, weight: f32| (weight > 0.0).then_some(TileKey { tile, head });
        ([key(earlier, 1.0 - along), key(later, along)], along)
    }

    /// Also keeps those that are complete from being overwritten.
    fn want(&mut self, keys: Keys) {
        self.wanted = keys;
        for key in keys.into_iter().flatten() {
            if let Some(place) = self.cached.iter().position(|tile| tile.key == Some(key)) {
                self.cached[..=place].rotate_right(1);
            }
        }
    }

    fn missing(&self) -> impl Iterator<Item = TileKey> {
        self.wanted.into_iter().flatten().filter(|&key| self.cached.iter().all(|tile| tile.key != Some(key)))
    }

    fn steps_done(&self, key: TileKey) -> usize {
        self.in_hand.filter(|&(known, _)| known == key).map_or(0, |(_, steps)| steps)
    }
}
