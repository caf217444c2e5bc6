//! Surveys a room for a set of speakers: their responses, and where to split them.

use super::split::split_point;
use super::{SpeakerResponses, WantedSpeaker};
use crate::error::Error;
use crate::layout::{Bus, ChannelMap};
use crate::params::choice::{FdnKind, TailKind};
use crate::params::{Param, Settings};
use crate::signal::spectrum::samples_in;

/// An earlier split would leave a gap, as it could not hide the delay of the FDN's filter bank.
const EARLIEST_BANK_SPLIT_MS: f32 = 18.0;

/// What preparing found out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The speakers that the bus feeds, or that objects are panned to. Objects on headphones have no channels.
    pub map: ChannelMap,
    /// Per channel: whether the room has no measurement for its speaker.
    pub panned: Vec<bool>,
    /// What the user should know about the room or the layout, in words.
    pub warnings: Vec<String>,
    /// The time of the first sound in the responses as played.
    pub onset_ms: f32,
    /// The split in use, after the onset and after rounding.
    pub idd_ms: f32,
    /// The split that `auto` gives.
    pub auto_idd_ms: f32,
    /// The gain that `normalize` applied, or 0 if it is off.
    pub normalize_db: f32,
}

impl Report {
    pub(crate) fn without_room(map: ChannelMap) -> Self {
        let mut warnings = Vec::new();
        if map.missing > 0 {
            let ChannelMap { missing, layout, .. } = &map;
            warnings.push(format!("the bus lacks {missing} of the channels of {layout}; choose a smaller layout"));
        }
        let panned = vec![false; map.channels.len()];
        Self { map, panned, warnings, onset_ms: 0.0, idd_ms: 0.0, auto_idd_ms: 0.0, normalize_db: 0.0 }
    }
}

/// The bus's channels, and the speakers among them.
pub(crate) fn speakers_of(bus: &Bus, settings: &Settings) -> Result<(ChannelMap, Vec<WantedSpeaker>), Error> {
    let map = ChannelMap::resolve(bus, settings)?;
    let nominal = ChannelMap::nominal(bus, settings)?;
    let speaker = |((_, label, direction), (.., home)): ((_, &str, _), (_, _, _))| WantedSpeaker {
        label: label.into(),
        direction,
        home,
    };
    let speakers = map.speakers().zip(nominal.speakers()).map(speaker).collect();
    Ok((map, speakers))
}

/// Reports on the responses of the map's speakers, and where they are to be split.
pub(crate) fn survey(map: ChannelMap, responses: &SpeakerResponses, settings: &Settings) -> Report {
    let rate = responses.rate;
    let mut panned = vec![false; map.channels.len()];
    for ((channel, ..), &is_panned) in map.speakers().zip(&responses.panned) {
        panned[channel] = is_panned;
    }

    let ms = |samples: usize| (1000.0 * samples as f64 / f64::from(rate)) as f32;
    let rounded_ms = |idd: usize| ms(split_point(responses.onset, idd, rate) - responses.onset);
    let uses_bank =
        matches!((settings.chosen(), settings.chosen()), (TailKind::Fdn, FdnKind::Bank | FdnKind::Captured));
    let manual_ms = settings.manual(Param::IDD).map(|ms| if uses_bank { ms.max(EARLIEST_BANK_SPLIT_MS) } else { ms });
    Report {
        map,
        panned,
        onset_ms: ms(responses.onset),
        idd_ms: rounded_ms(manual_ms.map_or(responses.auto_idd, |idd| samples_in(idd, rate))),
        auto_idd_ms: rounded_ms(responses.auto_idd),
        normalize_db: responses.normalize_db,
        warnings: responses.warnings.clone(),
    }
}
