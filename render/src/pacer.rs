//! Decides when a change of the settings gets its new engine, and when that engine takes over.
//!
//! Only frames of audio count, so playback, a bounce and the command change engines at the same places.

use auricle_dsp::Settings;
use auricle_dsp::internal::Pace;

/// Values that the running engine glides to get their exact engine after resting for this long.
const REST_SECONDS: u64 = 2;

/// The caller is to build an engine from the current settings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    /// It takes over as soon as it exists.
    Urgent,
    /// It takes over once [`Pacer::is_holding`] has turned false.
    Paced,
}

/// How well the newest engine plays the current settings.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    Exact,
    Gliding,
    Stale,
}

/// A state machine that never allocates. Before each piece of audio call [`Pacer::request`], play no more than
/// [`Pacer::frames_to_event`], and then call [`Pacer::advance`].
pub struct Pacer {
    rest_frames: u64,
    wanted: Settings,
    /// The settings of the newest engine, which may still be on its way.
    built: Settings,
    fit: Fit,
    timeline: Timeline,
}

/// All that a reset forgets. Times are in frames since then.
#[derive(Default)]
struct Timeline {
    now: u64,
    has_signal: bool,
    /// The present frame's change is not paced.
    is_urgent: bool,
    /// The last change will have rested by then.
    rested_at: u64,
    /// No request is made before then.
    free_at: u64,
    swap_at: u64,
}

impl Pacer {
    /// Starts with an engine that was built from `settings`.
    pub fn new(settings: &Settings, rate: u32) -> Self {
        Self {
            rest_frames: REST_SECONDS * u64::from(rate),
            wanted: settings.clone(),
            built: settings.clone(),
            fit: Fit::Exact,
            timeline: Timeline::default(),
        }
    }

    /// Starts the time again. The first frame gets its exact engine at once, and whether that takes a rebuild
    /// leaves no trace, so what follows does not depend on what was played before.
    pub fn reset(&mut self) {
        self.timeline = Timeline::default();
    }

    /// Says that the input has signal, from the piece that is about to be played.
    pub fn hear_signal(&mut self) {
        self.timeline.has_signal = true;
    }

    /// Takes the settings that hold from the present frame on.
    pub fn set(&mut self, settings: &Settings) {
        if !self.wanted.needs_rebuild(settings) {
            return;
        }
        let time = &mut self.timeline;
        if time.now > 0 {
            // Before any signal a lone change need not wait, but the further points of a ramp must.
            time.is_urgent |= !time.has_signal && time.now >= time.rested_at.max(time.free_at);
            time.rested_at = time.now + self.rest_frames;
        }
        self.wanted.clone_from(settings);
        self.compare();
    }

    /// Exempts the present frame from pacing, as a restored state needs.
    pub fn hurry(&mut self) {
        self.timeline.is_urgent = true;
        self.timeline.swap_at = self.timeline.now;
    }

    /// Says what the newest engine was in fact built from. A worker may have read later values than were requested.
    pub fn adopt(&mut self, built: &Settings) {
        self.built.clone_from(built);
        self.compare();
    }

    /// Whether an engine is to be built now. `pace` is that of the playing one.
    pub fn request(&mut self, pace: Pace) -> Option<Request> {
        if self.request_at()? > self.timeline.now {
            return None;
        }
        self.built.clone_from(&self.wanted);
        self.fit = Fit::Exact;
        let request = if self.is_urgent() { Request::Urgent } else { Request::Paced };
        let time = &mut self.timeline;
        time.swap_at = time.now + if request == Request::Paced { pace.latency as u64 } else { 0 };
        if time.now > 0 {
            // An engine takes over before the next is requested, and so never gives way to it unheard.
            time.free_at = time.now + pace.interval.max(pace.latency + 1) as u64;
        }
        Some(request)
    }

    /// Whether the engine that was last requested must still wait.
    pub fn is_holding(&self) -> bool {
        self.timeline.now < self.timeline.swap_at
    }

    /// Whether it waits for nothing, so that frames which are left out change none of its decisions.
    pub fn is_idle(&self) -> bool {
        let time = &self.timeline;
        self.fit == Fit::Exact && time.now >= time.rested_at.max(time.free_at).max(time.swap_at)
    }

    /// How many frames pass before the next request or swap, if the settings stay. It is at least 1.
    pub fn frames_to_event(&self) -> usize {
        let Timeline { now, swap_at, .. } = self.timeline;
        let next = self.request_at().into_iter().chain([swap_at]).filter(|&frame| frame > now).min();
        next.and_then(|frame| usize::try_from(frame - now).ok()).unwrap_or(usize::MAX)
    }

    /// Counts frames that were played.
    pub fn advance(&mut self, frames: usize) {
        self.timeline.now += frames as u64;
        self.timeline.is_urgent = false;
    }

    fn is_urgent(&self) -> bool {
        self.timeline.is_urgent || self.timeline.now == 0
    }

    fn request_at(&self) -> Option<u64> {
        let time = &self.timeline;
        match self.fit {
            Fit::Exact => None,
            _ if self.is_urgent() => Some(time.now),
            Fit::Gliding => Some(time.free_at.max(time.rested_at)),
            Fit::Stale => Some(time.free_at),
        }
    }

    fn compare(&mut self) {
        self.fit = if !self.built.needs_rebuild(&self.wanted) {
            Fit::Exact
        } else if self.built.glides_to(&self.wanted) {
            Fit::Gliding
        } else {
            Fit::Stale
        };
    }
}

#[cfg(test)]
mod tests {
    use auricle_dsp::{ChannelParam, Param};

    use super::*;

    const RATE: u32 = 1000;
    const PACE: Pace = Pace { latency: 30, interval: 100 };
    const FRAMES: usize = 5000;

    type Change = (usize, Param, f32);

    /// The frame of each request and of its swap, in a host that splits its blocks at the changes.
    fn schedule(pacer: &mut Pacer, changes: &[Change], signal_from: usize, block: usize) -> Vec<[usize; 2]> {
        let mut settings = Settings::default();
        let mut events = Vec::new();
        let mut waiting = None;
        let mut now = 0;
        pacer.reset();
        while now < FRAMES {
            if now >= signal_from {
                pacer.hear_signal();
            }
            for &(_, param, value) in changes.iter().filter(|change| change.0 == now) {
                settings.set(param, value);
            }
            pacer.set(&settings);
            if pacer.request(PACE).is_some() {
                assert_eq!(waiting.replace(now), None);
            }
            events.extend(waiting.take_if(|_| !pacer.is_holding()).map(|requested| [requested, now]));
            let next_change = changes.iter().map(|change| change.0).find(|&frame| frame > now).unwrap_or(FRAMES);
            let frames = block.min(next_change - now).min(pacer.frames_to_event());
            pacer.advance(frames);
            now += frames;
        }
        events
    }

    fn fresh_schedule(changes: &[Change], signal_from: usize) -> Vec<[usize; 2]> {
        schedule(&mut Pacer::new(&Settings::default(), RATE), changes, signal_from, 64)
    }

    /// A point every 10 frames from 500 to 750.
    fn ramp(param: Param) -> Vec<Change> {
        (50..=75).map(|point| (10 * point, param, point as f32)).collect()
    }

    #[test]
    fn a_ramp_is_rebuilt_once_in_each_interval_and_once_after_its_end() {
        assert_eq!(fresh_schedule(&ramp(Param::IDD), 0), [[500, 530], [600, 630], [700, 730], [800, 830]]);
    }

    #[test]
    fn in_silence_only_the_first_change_is_spared_the_wait() {
        assert_eq!(fresh_schedule(&ramp(Param::IDD), 710), [[500, 500], [600, 630], [700, 730], [800, 830]]);
        assert_eq!(fresh_schedule(&[(500, Param::IDD, 50.0)], 500), [[500, 530]]);
    }

    #[test]
    fn a_glide_gets_its_engine_after_resting_or_with_another_rebuild() {
        let mut changes = ramp(Param::channel(0, ChannelParam::Azimuth));
        assert_eq!(fresh_schedule(&changes, 0), [[2750, 2780]]);
        changes.push((900, Param::IDD, 50.0));
        assert_eq!(fresh_schedule(&changes, 0), [[900, 930]]);
        assert!(fresh_schedule(&ramp(Param::YAW), 0).is_empty());
    }

    #[test]
    fn neither_the_block_size_nor_what_came_before_a_reset_moves_an_event() {
        let mut random = fastrand::Rng::with_seed(1);
        let params = [Param::IDD, Param::YAW, Param::channel(1, ChannelParam::Azimuth)];
        let mut used = Pacer::new(&Settings::default(), RATE);
        for _ in 0..20 {
            let change = |_| (random.usize(1..FRAMES), params[random.usize(..3)], random.u8(10..90).into());
            let mut changes: Vec<Change> = (0..40).map(change).collect();
            changes.sort_by_key(|change| change.0);
            let signal_from = random.usize(..FRAMES);
            let mut events = schedule(&mut used, &changes, signal_from, random.usize(20..500));
            events.retain(|event| *event != [0, 0]);
            assert_eq!(events, fresh_schedule(&changes, signal_from));
            assert!(events.windows(2).all(|pair| pair[1][0] - pair[0][0] >= PACE.interval));
        }
    }
}
