//! One job that every contender is given.

use anyhow::{Result, ensure};
use auricle_dsp::{BinauralIr, Bus, ChannelMap, Direction, MAX_CHANNELS, Role, Settings};
use fastrand::Rng;
use std::fmt;

pub(super) struct Case {
    pub(super) layout: String,
    /// The layout's channels, LFE included.
    pub(super) channels: usize,
    pub(super) speakers: Vec<Direction>,
    /// Length of the responses.
    pub(super) seconds: f64,
    pub(super) block: usize,
    pub(super) rate: u32,
}

impl Case {
    pub(super) fn every_combination(
        layouts: &[String],
        lengths: &[f64],
        blocks: &[usize],
        rates: &[u32],
    ) -> Result<Vec<Self>> {
        let mut cases = Vec::new();
        for layout in layouts {
            for &seconds in lengths {
                for &block in blocks {
                    for &rate in rates {
                        cases.push(Self::new(layout, seconds, block, rate)?);
                    }
                }
            }
        }
        Ok(cases)
    }

    fn new(layout: &str, seconds: f64, block: usize, rate: u32) -> Result<Self> {
        ensure!((0.01..=60.0).contains(&seconds), "--seconds must be from 0.01 to 60");
        ensure!((1..=8192).contains(&block), "--block must be from 1 to 8192");
        let mut settings = Settings::default();
        settings.set_text("layout", layout)?;
        let map = ChannelMap::resolve(&Bus::counted(MAX_CHANNELS), &settings)?;
        let roles = map.channels.iter().map(|channel| &channel.role);
        let used = roles.filter(|role| !matches!(role, Role::Unused));
        Ok(Self {
            layout: layout.to_owned(),
            channels: used.clone().count(),
            speakers: used
                .filter_map(|role| match role {
                    Role::Speaker(direction) => Some(*direction),
                    _ => None,
                })
                .collect(),
            seconds,
            block,
            rate,
        })
    }

    pub(super) fn with(&self, block: usize, rate: u32) -> Result<Self> {
        Self::new(&self.layout, self.seconds, block, rate)
    }

    pub(super) fn taps(&self) -> usize {
        (self.seconds * f64::from(self.rate)).round() as usize
    }

    /// Noise for each speaker and ear that falls by 60 dB over its length.
    pub(super) fn responses(&self) -> Vec<BinauralIr> {
        let (taps, mut random) = (self.taps(), Rng::with_seed(1));
        let decay: Vec<f32> = (0..taps).map(|tap| 0.1 * (-6.9 * tap as f32 / taps as f32).exp()).collect();
        let mut ear = || noise(taps, &mut random).iter().zip(&decay).map(|(sample, gain)| sample * gain).collect();
        self.speakers.iter().map(|_| [ear(), ear()]).collect()
    }
}

pub(super) fn noise(length: usize, random: &mut Rng) -> Vec<f32> {
    (0..length).map(|_| 0.35 * (random.f32() - 0.5)).collect()
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {} s, block {}, {} Hz", self.layout, self.seconds, self.block, self.rate)
    }
}
