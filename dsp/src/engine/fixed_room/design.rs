//! Splits the speakers' responses, and builds their early convolver and their tail.

use super::FixedRoom;
use super::fold_down::{FoldDown, Loudness};
use super::low_rate::LowRate;
use super::responses::{Detours, Responses};
use crate::convolver::{Convolver, Filter, OnDemand, filters_to, pair_filters};
use crate::engine::routes::Timing;
use crate::params::choice::TailKind;
use crate::params::{Param, Settings};
use crate::reverb::{Sends, Tail};
use crate::room::loudness::pair_gain;
use crate::room::split::Parts;
use crate::room::{Report, SpeakerPosition, SpeakerResponses};
use crate::signal::BinauralIr;
use crate::signal::buses::Buses;
use crate::signal::rate_change::RateChange;
use crate::signal::smoother::Smoother;
use crate::signal::spectrum::samples_in;

/// Shorter responses cost less at the audio's rate than the rate changers do.
const SHORTEST_LOWERED_MS: f32 = 20.0;

/// A room with its tail made, whose early parts may yet be played by it or by others.
pub(in crate::engine) struct RoomDesign {
    /// These three, and the block sizes, are at the rate at which the room is played.
    early: Vec<BinauralIr>,
    sends: Sends,
    tail: Tail,
    played: Timing,
    rate_change: Option<RateChange>,
    /// The longest block of the audio.
    max_block: usize,
    outputs: usize,
    fold_down: FoldDown,
}

impl RoomDesign {
    /// Takes the ears out of `responses`.
    pub fn new(
        responses: &mut SpeakerResponses,
        positions: &[SpeakerPosition],
        report: &mut Report,
        settings: &Settings,
        timing: Timing,
    ) -> Self {
        let mut ears = std::mem::take(&mut responses.ears);
        let mut onset = responses.onset;
        let mut split = onset + samples_in(report.idd_ms, timing.rate);
        let mut played = timing;
        let is_long = ears.first().is_some_and(|ears| ears[0].len() > samples_in(SHORTEST_LOWERED_MS, timing.rate));
        // `tail=exact` is plain convolution, at any rate.
        let may_lower = is_long && settings.chosen::<TailKind>() != TailKind::Exact;
        let rate_change = may_lower.then(|| RateChange::new(timing.rate, responses.conversion.rates[0])).flatten();
        if let Some(change) = &rate_change {
            change.lower(&mut ears);
            [onset, split] = [onset, split].map(|time| (time / change.factor).saturating_sub(RateChange::DELAY));
            played = Timing {
                rate: timing.rate / change.factor as u32,
                block_size: timing.block_size.div_ceil(change.factor),
                max_block: timing.max_block / change.factor,
            };
        }

        let mut parts = Parts::new(ears, onset, split, played.rate);
        let loudness = scale_decay(&mut parts, responses.loudness_gain, settings);
        let (sends, tail) = Tail::design(&mut parts, positions, settings, played.block_size, played.max_block);
        if settings.chosen::<TailKind>() == TailKind::Fdn && !matches!(tail, Tail::Fdn(_)) {
            let warning = "the room has no tail for the FDN to imitate; set `fdn_source` to `manual` to give it one";
            report.warnings.push(warning.into());
        }
        let pans = positions.iter().map(|position| position.pan().map(|pan| pan * position.early_gain)).collect();
        Self {
            outputs: parts.outputs(positions.len()),
            early: parts.early,
            sends,
            tail,
            played,
            rate_change,
            max_block: timing.max_block,
            fold_down: FoldDown { pans, loudness, gain: Smoother::new(1.0, timing.rate) },
        }
    }

    /// The early parts as they sound, at the audio's rate.
    pub fn early(&self) -> Vec<BinauralIr> {
        let mut early = self.early.clone();
        if let Some(change) = &self.rate_change {
            change.raise(&mut early);
        }
        early
    }

    /// A room that leaves the early parts to others.
    pub fn tail_only(mut self) -> FixedRoom {
        self.early.clear();
        if self.sends.filters(0).next().is_none() && matches!(self.tail, Tail::Exact) {
            self.rate_change = None;
            self.played.max_block = self.max_block;
        }
        self.finish(None)
    }

    /// A room that plays all. Where the head may turn, `remainders` are what the moving sounds leave of the early parts.
    pub fn finish(self, remainders: Option<Vec<BinauralIr>>) -> FixedRoom {
        let Timing { rate, block_size, max_block } = self.played;
        let outputs = self.outputs;
        let early = filters_to(self.early.as_flattened(), 0..outputs, 0);
        let convolver = Convolver::new(&early.chain(self.sends.filters(outputs)).collect::<Vec<_>>(), block_size);
        let detours = remainders.map(|remainders| self.detours(remainders));
        let speakers = self.fold_down.pans.len();
        let detoured = if detours.is_some() { speakers } else { 0 };
        let low_rate = self.rate_change.map(|change| LowRate {
            factor: change.factor,
            decimators: [speakers, detoured, detoured].map(|inputs| change.decimator(inputs, self.max_block)),
            interpolator: change.interpolator(outputs, self.max_block),
        });
        let responses = Responses {
            convolver,
            detours,
            buses: vec![vec![0.0; max_block]; outputs + self.sends.buses().max(outputs)],
            outputs,
            tail: self.tail,
            late_gain: Smoother::new(1.0, rate),
        };
        FixedRoom { responses, low_rate: low_rate.map(Box::new), fold_down: self.fold_down }
    }

    fn detours(&self, mut remainders: Vec<BinauralIr>) -> Detours {
        if let Some(change) = &self.rate_change {
            change.lower(&mut remainders);
        }
        let on_demand = |filters: Vec<Filter>| OnDemand::new(Convolver::new(&filters, self.played.block_size));
        let remainders_have_sends = matches!(self.tail, Tail::Shared(_));
        let sends = self.sends.filters(self.outputs).filter(|_| remainders_have_sends);
        Detours {
            remainders: on_demand(pair_filters(&remainders, 0, 0).chain(sends).collect()),
            remainders_have_sends,
            sends: on_demand(self.sends.filters(0).collect()),
            sums: Buses::new(self.fold_down.pans.len(), self.played.max_block),
        }
    }
}

/// Applies `decay_scale`, and returns how loud the parts are that will be heard.
fn scale_decay(parts: &mut Parts, room_gain: f32, settings: &Settings) -> Loudness {
    let power = |part: &[BinauralIr]| pair_gain(&part[..part.len().min(2)], parts.rate, parts.rate).powi(2);
    let early = power(&parts.early);
    let late = power(&parts.late);
    let scale = room_gain * room_gain / (early + late).max(f32::MIN_POSITIVE);
    let factor = settings.get(Param::DECAY_SCALE);
    if settings.chosen::<TailKind>() == TailKind::Off {
        return Loudness { early: early * scale, late: 0.0 };
    }
    parts.scale_decay(factor);
    Loudness { early: early * scale, late: late * scale * factor }
}
