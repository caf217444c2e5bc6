//! Builds an engine from a room, a bus and settings. This is the slow part, for a worker thread.

use super::Engine;
use super::faders::Faders;
use super::fold_down::{FoldDown, Loudness};
use super::lfe::Lfe;
use crate::convolver::{Convolver, Filter};
use crate::eq::EqStage;
use crate::late::{EARLIEST_BANK_SPLIT_MS, Parts, Tail, split_point};
use crate::placement::Seat;
use crate::room::loudness::pair_gain;
use crate::room::{SpeakerResponses, speaker_responses};
use crate::signal::flush::FlushGuard;
use crate::signal::glide::Glide;
use crate::signal::spectrum::{SharedPlans, samples_in};
use crate::{Bus, ChannelMap, ChannelParam, Ears, Equaliser, Error, Param, Role, Room, Settings};

/// The size of call that renders fastest where nobody waits for the sound.
pub const OFFLINE_BLOCK: usize = 4096;

/// What preparing found out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    pub map: ChannelMap,
    /// Per channel: whether the room has no measurement for its speaker.
    pub panned: Vec<bool>,
    pub warnings: Vec<String>,
    /// The time of the first sound in the responses as played.
    pub onset_ms: f32,
    /// The split in use, after the onset and after rounding.
    pub idd_ms: f32,
    /// The split that `auto` gives.
    pub auto_idd_ms: f32,
    pub normalize_db: f32,
}

/// `block` is the usual number of frames per call. It affects the cost, never the sound.
pub fn prepare(
    room: &Room,
    bus: &Bus,
    settings: &Settings,
    rate: u32,
    block: usize,
) -> Result<(Box<Engine>, Report), Error> {
    let (_flush, _plans) = (FlushGuard::new(), SharedPlans::new());
    let (responses, mut report) = survey(room, bus, settings, rate)?;
    let seats = seats(&report.map, settings, responses.metres);
    let call = block.clamp(1, 8192);
    let chunk = call.next_power_of_two().max(512);
    let split = responses.onset + samples_in(report.idd_ms, rate);
    let mut parts = Parts::new(responses.ears, responses.onset, split, rate);
    let loudness = scale_decay(&mut parts, responses.loudness_gain, settings);

    let (sends, tail) = Tail::design(&mut parts, &seats, settings, call, chunk);
    if settings.choice(Param::TAIL) == "fdn" && !matches!(tail, Tail::Fdn(_)) {
        report
            .warnings
            .push("the room has no tail for the FDN to imitate; set `fdn_source` to `manual` to give it one".into());
    }
    let filters: Vec<Filter> =
        pair_filters(&parts.early, 0, 0).chain(pair_filters(&sends.filters, 2, sends.delay)).collect();

    let roles = || report.map.channels.iter().map(|channel| channel.role);
    let lfe_channels = roles().enumerate().filter(|(_, role)| *role == Role::Lfe).map(|(index, _)| index).collect();
    let mut engine = Box::new(Engine {
        settings: settings.clone(),
        rate,
        call,
        faders: Faders::new(roles().map(|role| role != Role::Unused), rate, chunk),
        speakers: report.map.speakers().map(|(channel, ..)| channel).collect(),
        convolver: Convolver::new(&filters, call),
        buses: [0, 1].map(|_| [vec![0.0; chunk], vec![0.0; chunk]]),
        tail,
        late_gain: Glide::new(1.0, rate),
        fold_down: FoldDown::new(&seats, loudness, rate, chunk),
        lfe: Lfe::new(lfe_channels, responses.direct, responses.loudness_gain, rate, chunk),
        equaliser: None,
        output_gain: Glide::new(1.0, rate),
        level: Glide::new(1.0, rate),
    });
    engine.set(settings);
    engine.restart(0);
    Ok((engine, report))
}

impl Engine {
    /// Adds an equaliser after the room, as far as `eq` and `eq_amount` asked for one when the engine
    /// was prepared. Like [`prepare`], this is for a worker thread. On an error nothing changes.
    pub fn equalise(&mut self, equaliser: &Equaliser) -> Result<(), Error> {
        let (_flush, _plans) = (FlushGuard::new(), SharedPlans::new());
        equaliser.left.check()?;
        equaliser.right.check()?;
        let amount = self.settings.get(Param::EQ) * self.settings.get(Param::EQ_AMOUNT) / 100.0;
        self.equaliser = (amount > 0.0).then(|| {
            let left = equaliser.left.impulse_response(amount, self.rate);
            let right = if equaliser.right == equaliser.left {
                left.clone()
            } else {
                equaliser.right.impulse_response(amount, self.rate)
            };
            EqStage::new(&[left, right], self.call, self.chunk())
        });
        Ok(())
    }
}

/// The responses of the bus's speakers, and where they are to be split.
pub(crate) fn survey(
    room: &Room,
    bus: &Bus,
    settings: &Settings,
    rate: u32,
) -> Result<(SpeakerResponses, Report), Error> {
    let map = ChannelMap::resolve(bus, settings)?;
    let speakers: Vec<_> = map.speakers().map(|(_, label, direction)| (label, direction)).collect();
    let mut responses = speaker_responses(room, &speakers, settings, rate)?;
    let mut panned = vec![false; map.channels.len()];
    map.speakers().zip(&responses.panned).for_each(|((channel, ..), &is_panned)| panned[channel] = is_panned);

    let ms = |samples: usize| (1000.0 * samples as f64 / f64::from(rate)) as f32;
    let rounded_ms = |idd: usize| ms(split_point(responses.onset, idd, rate) - responses.onset);
    let uses_bank = settings.choice(Param::TAIL) == "fdn" && settings.choice(Param::FDN_KIND) != "time";
    let manual_ms = settings.manual(Param::IDD).map(|ms| if uses_bank { ms.max(EARLIEST_BANK_SPLIT_MS) } else { ms });
    let report = Report {
        map,
        panned,
        onset_ms: ms(responses.onset),
        idd_ms: rounded_ms(manual_ms.map_or(responses.auto_idd, |idd| samples_in(idd, rate))),
        auto_idd_ms: rounded_ms(responses.auto_idd),
        normalize_db: responses.normalize_db,
        warnings: std::mem::take(&mut responses.warnings),
    };
    Ok((responses, report))
}

fn seats(map: &ChannelMap, settings: &Settings, usual_metres: f32) -> Vec<Seat> {
    let seat = |(channel, _, direction)| {
        let metres = settings.manual(Param::channel(channel, ChannelParam::Distance)).unwrap_or(usual_metres);
        Seat::new(direction, metres, usual_metres, settings.get(Param::DISTANCE_ROLLOFF))
    };
    map.speakers().map(seat).collect()
}

/// Applies `decay_scale`, and returns how loud the parts are that will be heard.
fn scale_decay(parts: &mut Parts, room_gain: f32, settings: &Settings) -> Loudness {
    let power = |part: &[Ears]| pair_gain(&part[..part.len().min(2)], parts.rate, parts.rate).powi(2);
    let (early, late) = (power(&parts.early), power(&parts.late));
    let scale = room_gain * room_gain / (early + late).max(f32::MIN_POSITIVE);
    let factor = settings.get(Param::DECAY_SCALE);
    if settings.choice(Param::TAIL) == "off" {
        return Loudness { early: early * scale, late: 0.0 };
    }
    parts.scale_decay(factor);
    Loudness { early: early * scale, late: late * scale * factor }
}

fn pair_filters(speakers: &[Ears], first_output: usize, delay: usize) -> impl Iterator<Item = Filter<'_>> {
    let taps = speakers.iter().flatten().enumerate();
    taps.map(move |(index, taps)| Filter { input: index / 2, output: first_output + index % 2, delay, taps })
}
