//! Generated rooms, and a way to play them that traps allocation.

use assert_no_alloc::{AllocDisabler, assert_no_alloc};
use auricle_dsp::{BinauralIr, Bus, ChannelMap, Direction, Player, ResponseSet, Role, Room, Settings, prepare};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

pub const RATE: u32 = 48_000;

pub fn noise(length: usize, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| 0.2 * (random.f32() + random.f32() + random.f32() - 1.5)).collect()
}

pub fn tone(hz: f64, length: usize, rate: u32) -> Vec<f32> {
    (0..length).map(|at| 0.25 * (std::f64::consts::TAU * hz * at as f64 / f64::from(rate)).sin() as f32).collect()
}

/// From words such as `tail=exact`.
pub fn settings(words: &str) -> Settings {
    let mut settings = Settings::default();
    for (id, value) in words.split_whitespace().map(|word| word.split_once('=').unwrap()) {
        settings.set_text(id, value).unwrap();
    }
    settings
}

/// The same, for a room that is played as it is.
pub fn as_measured(words: &str) -> Settings {
    settings(&format!("normalize=off trim=off idd=43 {words}"))
}

/// A room with a response for every speaker of a bus.
pub struct Generated {
    pub rate: u32,
    pub bus: Bus,
    /// Each speaker's channel, direction and responses.
    pub speakers: Vec<(usize, Direction, BinauralIr)>,
}

impl Generated {
    /// Direct sound and decaying noise. Speakers differ in level and colour, the bass rings longer
    /// than the treble, and the ears and the speakers have some of it in common.
    pub fn new(channels: usize, t60: f32, rate: u32) -> Self {
        let length = (1.2 * t60 * rate as f32) as usize;
        let decaying = |seed: u64, t60: f32, hz: f32| {
            let (pole, mut state) = ((-std::f32::consts::TAU * hz / rate as f32).exp(), 0.0);
            let shaped = noise(length, seed).into_iter().enumerate().map(|(at, sample)| {
                state = sample + pole * (state - sample);
                state * 1e-3f32.powf(at as f32 / rate as f32 / t60)
            });
            shaped.collect::<Vec<f32>>()
        };
        let bus = Bus::counted(channels);
        let map = ChannelMap::resolve(&bus, &Settings::default()).unwrap();
        let common = decaying(1, t60, 100.0);
        let speakers = map.channels.iter().enumerate().filter_map(|(channel, resolved)| {
            let Role::Speaker(direction) = resolved.role else { return None };
            let seed = 10 * (channel as u64 + 1);
            let (bass, level) = (decaying(seed, t60, 300.0), 0.2 + 0.03 * (channel % 5) as f32);
            let ears = [1, 2].map(|ear| {
                let treble = decaying(seed + ear, 0.7 * t60, 2000.0 * (1 + channel % 4) as f32);
                let mut taps: Vec<f32> =
                    (0..length).map(|at| level * (treble[at] + 2.0 * bass[at] + 2.0 * common[at])).collect();
                taps[..10].fill(0.0);
                taps[10] = 0.5;
                taps
            });
            Some((channel, direction, ears))
        });
        Self { rate, bus, speakers: speakers.collect() }
    }

    pub fn room(&self) -> Room {
        let responses = self.speakers.iter().map(|(_, direction, ears)| (*direction, ears.clone()));
        Room::measured(ResponseSet::new(self.rate, responses.collect()).unwrap())
    }

    pub fn engine(&self, settings: &Settings, block: usize) -> Box<auricle_dsp::Engine> {
        prepare(&self.room(), &self.bus, settings, self.rate, block).unwrap().0
    }

    pub fn player(&self, settings: &Settings) -> Player {
        Player::new(self.engine(settings, 128))
    }

    /// The response to one click on each of these channels at once.
    pub fn response(&self, player: &mut Player, channels: &[usize]) -> BinauralIr {
        let length = player.tail_frames().max(self.speakers[0].2[0].len()) + 1;
        let inputs: Vec<_> =
            (0..self.bus.channels()).map(|channel| vec![f32::from(channels.contains(&channel))]).collect();
        player.reset();
        play(player, &inputs, length, &[128])
    }
}

/// Plays the inputs, padded with silence, in calls of these sizes in turn.
pub fn play(player: &mut Player, inputs: &[Vec<f32>], length: usize, calls: &[usize]) -> BinauralIr {
    play_with(player, inputs, length, calls, |_, _| {})
}

/// The same, with an action before each call, which is told the frame. None of it may allocate.
pub fn play_with(
    player: &mut Player,
    inputs: &[Vec<f32>],
    length: usize,
    calls: &[usize],
    mut before: impl FnMut(&mut Player, usize),
) -> BinauralIr {
    let padded: Vec<Vec<f32>> =
        inputs.iter().map(|input| input.iter().copied().chain(std::iter::repeat(0.0)).take(length).collect()).collect();
    let (mut left, mut right) = (vec![0.0; length], vec![0.0; length]);
    let (mut start, mut calls) = (0, calls.iter().cycle());
    while start < length {
        let end = length.min(start + calls.next().unwrap());
        let slices: Vec<&[f32]> = padded.iter().map(|input| &input[start..end]).collect();
        assert_no_alloc(|| {
            before(player, start);
            player.process(&slices, &mut left[start..end], &mut right[start..end]);
        });
        start = end;
    }
    [left, right]
}
