//! Auricle as a contender, called as a host would call it.

use super::{Case, Setup, TRIAL_SECONDS};
use anyhow::{Result, ensure};
use auricle_dsp::{Bus, MAX_CHANNELS, Player, ResponseSet, Room, Settings, prepare};
use cpu_time::ProcessTime;
use fastrand::Rng;

/// The input repeats after this many blocks, as it does in tools/zita_cost.cc.
const INPUT_BLOCKS: usize = 16;

pub(super) fn convolved(case: &Case, tail: &str) -> Result<Vec<Setup>> {
    setups(case, format!("Auricle, {tail} tail"), &[("tail", tail)])
}

pub(super) fn fdn(case: &Case, kind: &str, t60: &str) -> Result<Vec<Setup>> {
    let values = [("tail", "fdn"), ("fdn_source", "manual"), ("fdn_kind", kind), ("t60_low", t60), ("t60_high", t60)];
    setups(case, format!("Auricle, FDN {kind}, T60 {t60} s"), &values)
}

fn setups(case: &Case, name: String, tail: &[(&str, &str)]) -> Result<Vec<Setup>> {
    let mut random = Rng::with_seed(1);
    let mut settings = Settings::default();
    // Noise has no mixing time to find, and trimming would give Auricle a shorter response.
    let common = [("layout", case.layout.as_str()), ("idd", "43"), ("normalize", "off"), ("trim", "off")];
    for (id, text) in common.iter().chain(tail) {
        settings.set_text(id, text)?;
    }
    let room = decaying_noise(case, &mut random)?;
    let bus = Bus::counted(case.channels);
    let (engine, _) = prepare(&room, &bus, &settings, case.rate, case.block)?;
    let mut player = Player::new(engine);

    let input: Vec<Vec<f32>> = (0..case.channels).map(|_| noise(INPUT_BLOCKS * case.block, &mut random)).collect();
    let (block, rate) = (case.block, case.rate);
    // Time only the steady state, in which sound has reached the end of the response.
    let filling = case.taps().max(player.tail_frames()).div_ceil(block);
    play(&mut player, &input, block, filling)?;
    let blocks = (TRIAL_SECONDS * rate) as usize / block;
    let trial = Box::new(move || {
        let start = ProcessTime::try_now()?;
        play(&mut player, &input, block, blocks)?;
        Ok(start.try_elapsed()?.as_secs_f64() * f64::from(rate) / (blocks * block) as f64)
    });
    Ok(vec![Setup { name, trial }])
}

fn play(player: &mut Player, input: &[Vec<f32>], block: usize, blocks: usize) -> Result<()> {
    let (mut left, mut right) = (vec![0.0; block], vec![0.0; block]);
    let mut channels: [&[f32]; MAX_CHANNELS] = [&[]; MAX_CHANNELS];
    let mut energy = 0.0;
    for index in 0..blocks {
        for (channel, samples) in channels.iter_mut().zip(input) {
            *channel = &samples[index % INPUT_BLOCKS * block..][..block];
        }
        player.process(&channels[..input.len()], &mut left, &mut right);
        energy += left[0].powi(2) + right[0].powi(2);
    }
    ensure!(energy.is_normal(), "Auricle made no sound");
    Ok(())
}

/// A response for each speaker that falls by 60 dB over its length.
fn decaying_noise(case: &Case, random: &mut Rng) -> Result<Room> {
    let taps = case.taps();
    let mut ear = || -> Vec<f32> {
        let samples = noise(taps, random).into_iter().enumerate();
        samples.map(|(tap, sample)| 0.1 * sample * (-6.9 * tap as f32 / taps as f32).exp()).collect()
    };
    let responses = case.speakers.iter().map(|&at| (at, [ear(), ear()]));
    let set = ResponseSet::new(case.rate, responses.collect())?;
    Ok(Room::measured(set))
}

fn noise(length: usize, random: &mut Rng) -> Vec<f32> {
    (0..length).map(|_| 0.35 * (random.f32() - 0.5)).collect()
}
