//! The room for speakers that stand still: their early responses, the tail, and bypass.

use super::routes::Timing;
use crate::convolver::{Convolver, Filter, pair_filters};
use crate::engine::fold_down::{FoldDown, Loudness};
use crate::params::choice::TailKind;
use crate::params::{Param, Settings};
use crate::reverb::Tail;
use crate::room::Report;
use crate::room::SpeakerPosition;
use crate::room::SpeakerResponses;
use crate::room::loudness::pair_gain;
use crate::room::split::Parts;
use crate::signal::BinauralIr;
use crate::signal::smoother::Smoother;
use crate::signal::spectrum::samples_in;
use crate::signal::{Feeds, add_scaled, first_frames};

pub(super) struct FixedRoom {
    /// Gives the early sound at both ears, then the tail's two sends.
    convolver: Convolver,
    buses: [[Vec<f32>; 2]; 2],
    tail: Tail,
    late_gain: Smoother,
    fold_down: FoldDown,
}

impl FixedRoom {
    /// Takes the ears out of `responses`, and gives back their early parts. With `plays_early` it plays those too.
    pub fn design(
        responses: &mut SpeakerResponses,
        positions: &[SpeakerPosition],
        plays_early: bool,
        report: &mut Report,
        settings: &Settings,
        Timing { rate, block_size, max_block }: Timing,
    ) -> (Self, Vec<BinauralIr>) {
        let split = responses.onset + samples_in(report.idd_ms, rate);
        let mut parts = Parts::new(std::mem::take(&mut responses.ears), responses.onset, split, rate);
        let loudness = scale_decay(&mut parts, responses.loudness_gain, settings);
        let (sends, tail) = Tail::design(&mut parts, positions, settings, block_size, max_block);
        if settings.chosen::<TailKind>() == TailKind::Fdn && !matches!(tail, Tail::Fdn(_)) {
            let warning = "the room has no tail for the FDN to imitate; set `fdn_source` to `manual` to give it one";
            report.warnings.push(warning.into());
        }
        let early = pair_filters(if plays_early { &parts.early } else { &[] }, 0, 0);
        let filters: Vec<Filter> = early.chain(pair_filters(&sends.filters, 2, sends.delay)).collect();
        let room = Self {
            convolver: Convolver::new(&filters, block_size),
            buses: [0, 1].map(|_| [vec![0.0; max_block], vec![0.0; max_block]]),
            tail,
            late_gain: Smoother::new(1.0, rate),
            fold_down: FoldDown::new(positions, loudness, rate, max_block),
        };
        (room, parts.early)
    }

    pub fn set(&mut self, settings: &Settings) {
        self.late_gain.set_target(self.tail.gain(settings));
        self.tail.set(settings);
        self.fold_down.set(settings, &self.tail);
    }

    pub fn restart(&mut self, clock: u64) {
        self.convolver.skip_first_pair(false);
        self.convolver.restart(clock);
        self.tail.restart(clock);
        self.late_gain.snap();
        self.fold_down.snap();
    }

    pub fn length(&self) -> usize {
        self.convolver.length().saturating_sub(1).max(self.tail.length())
    }

    pub fn tail_gain_db(&self, settings: &Settings) -> Option<f32> {
        self.tail.applied_g_db(settings)
    }

    /// The early sound is then wrong until a while after it is wanted again.
    pub fn skip_early(&mut self, skips: bool) {
        self.convolver.skip_first_pair(skips);
    }

    /// Begins a call, and gives the early sound to be added to.
    pub fn early(&mut self, feeds: &Feeds, frames: usize) -> &mut [Vec<f32>; 2] {
        self.convolver.process(feeds, self.buses.as_flattened_mut(), frames);
        &mut self.buses[0]
    }

    /// Ends the call with the same feeds: adds the tail, and hands both ears over to `outputs`.
    pub fn finish(&mut self, feeds: &Feeds, frames: usize, outputs: &mut [Vec<f32>]) {
        let [ears, late] = &mut self.buses;
        self.tail.process(feeds, late, frames);
        self.late_gain.scale(first_frames(late, frames));
        ears.iter_mut().zip(late).for_each(|(ear, late)| add_scaled(&mut ear[..frames], late, 1.0));
        self.fold_down.process(feeds, first_frames(ears, frames));
        ears.swap_with_slice(outputs);
    }
}

/// Applies `decay_scale`, and returns how loud the parts are that will be heard.
fn scale_decay(parts: &mut Parts, room_gain: f32, settings: &Settings) -> Loudness {
    let power = |part: &[BinauralIr]| pair_gain(&part[..part.len().min(2)], parts.rate, parts.rate).powi(2);
    let (early, late) = (power(&parts.early), power(&parts.late));
    let scale = room_gain * room_gain / (early + late).max(f32::MIN_POSITIVE);
    let factor = settings.get(Param::DECAY_SCALE);
    if settings.chosen::<TailKind>() == TailKind::Off {
        return Loudness { early: early * scale, late: 0.0 };
    }
    parts.scale_decay(factor);
    Loudness { early: early * scale, late: late * scale * factor }
}
