//! Objects, panned to real loudspeakers.

use std::f64::consts::FRAC_1_SQRT_2;

use super::{BlockContext, Route, Timing};
use crate::engine::inputs::Faded;
use crate::error::Error;
use crate::geometry::Direction;
use crate::layout::ARRAY;
use crate::layout::{ChannelMap, Role};
use crate::objects::Motion;
use crate::objects::{Objects, Ring};
use crate::panning::moving::MovingPanner;
use crate::params::{Param, Settings};
use crate::signal::biquad::Biquad;
use crate::signal::buses::Buses;
use crate::signal::control::{ControlClock, period};
use crate::signal::smoother::Smoother;
use crate::signal::{add_scaled, copy_feed};

const SUBWOOFER_HZ: f64 = 80.0;
/// By then the crossover has fallen more than 100 dB.
const SUBWOOFER_SECONDS: f32 = 0.06;

pub(in crate::engine) struct ObjectsToLoudspeakers {
    objects: Objects,
    pans: Vec<MovingPanner>,
    speakers: Buses,
    /// The output of each speaker.
    channels: Vec<usize>,
    subwoofers: Option<Subwoofers>,
    bypass: Smoother,
    scratch: Vec<f32>,
    control_clock: ControlClock,
    timing: Timing,
}

/// Takes the bass from the speakers by a Linkwitz-Riley crossover, to the left and right subwoofer by their side.
struct Subwoofers {
    channels: Vec<usize>,
    /// Per speaker, the left one's share.
    shares: Vec<f32>,
    /// Per output.
    filters: Vec<[Biquad; 2]>,
}

impl ObjectsToLoudspeakers {
    pub fn design(map: &ChannelMap, motions: &[Motion], settings: &Settings, timing: Timing) -> Result<Self, Error> {
        let Timing { rate, block_size, max_block } = timing;
        let (channels, directions): (Vec<usize>, Vec<Direction>) =
            map.speakers().map(|(channel, _, direction)| (channel, direction)).unzip();
        if channels.is_empty() {
            return Err(Error::Stream("the output has no loudspeaker to pan to; choose a layout".into()));
        }
        Ok(Self {
            objects: Objects::new(motions, &directions, Ring::new(&directions), settings, rate, block_size),
            pans: vec![MovingPanner::new(rate); motions.len()],
            speakers: Buses::new(channels.len(), max_block),
            channels,
            subwoofers: (map.layout == ARRAY && map.missing == 0).then(|| Subwoofers::new(map, rate)),
            bypass: Smoother::new(0.0, rate),
            scratch: vec![0.0; period(rate)],
            control_clock: ControlClock::new(rate),
            timing,
        })
    }
}

fn follow(objects: &Objects, pans: &mut [MovingPanner]) {
    pans.iter_mut().zip(objects.directions()).for_each(|(pan, target)| pan.move_to(&objects.mesh, target));
}

impl Route for ObjectsToLoudspeakers {
    fn set(&mut self, settings: &Settings) {
        self.objects.set(settings);
        self.bypass.set_target(settings.get(Param::BYPASS));
    }

    fn restart(&mut self, context: BlockContext) {
        self.objects.restart(context.clock, self.timing.seconds(context, 0));
        (0..2).for_each(|_| follow(&self.objects, &mut self.pans));
        self.pans.iter_mut().for_each(MovingPanner::clear);
        self.subwoofers.iter_mut().flat_map(|subwoofers| &mut subwoofers.filters).flatten().for_each(Biquad::reset);
        self.bypass.snap();
    }

    fn process(&mut self, inputs: &Faded, context: BlockContext, outputs: &mut [Vec<f32>]) {
        let frames = inputs.frames();
        self.speakers.begin(frames);
        for span in self.control_clock.spans(context.clock, frames) {
            self.objects.begin(&span, self.timing.seconds(context, span.range.start));
            if span.begins_period() {
                follow(&self.objects, &mut self.pans);
            }
            for (index, pan) in self.pans.iter_mut().enumerate() {
                let heard = self.objects.process(index, span.of(inputs.feed(index)), &span);
                pan.add(heard.middle, &span, &mut self.scratch, &mut self.speakers, 0);
            }
            self.objects.finish(&span);
            for speaker in 0..self.channels.len() {
                if let Some(samples) = self.objects.fixed(speaker, &span) {
                    add_scaled(&mut self.speakers.open(speaker)[span.range.clone()], samples, 1.0);
                }
            }
        }
        outputs.iter_mut().for_each(|output| output[..frames].fill(0.0));
        for (speaker, &channel) in self.channels.iter().enumerate() {
            copy_feed(self.speakers.feed(speaker), &mut outputs[channel][..frames]);
        }
        if let Some(subwoofers) = &mut self.subwoofers {
            subwoofers.process(&self.speakers, outputs, frames);
        }
        self.bypass.fade_to(|channel| inputs.feed(channel), outputs, frames);
    }

    fn length(&self) -> usize {
        self.objects.length()
            + self.subwoofers.as_ref().map_or(0, |_| (SUBWOOFER_SECONDS * self.timing.rate as f32) as usize)
    }
}

impl Subwoofers {
    fn new(map: &ChannelMap, rate: u32) -> Self {
        let used = || map.channels.iter().enumerate().filter(|(_, channel)| channel.role != Role::Unused);
        let filter = |role| if role == Role::Lfe { Biquad::low_pass } else { Biquad::high_pass };
        Self {
            channels: used().filter(|(_, channel)| channel.role == Role::Lfe).map(|(index, _)| index).collect(),
            shares: map.speakers().map(|(.., direction)| 0.5 + 0.5 * direction.vector()[1]).collect(),
            filters: used().map(|(_, channel)| [filter(channel.role)(SUBWOOFER_HZ, FRAC_1_SQRT_2, rate); 2]).collect(),
        }
    }

    fn process(&mut self, speakers: &Buses, outputs: &mut [Vec<f32>], frames: usize) {
        for (speaker, &left) in self.shares.iter().enumerate() {
            for (&channel, share) in self.channels.iter().zip([left, 1.0 - left]) {
                add_scaled(&mut outputs[channel], speakers.feed(speaker).unwrap_or_default(), share);
            }
        }
        for (output, filters) in outputs.iter_mut().zip(&mut self.filters) {
            let [mut first, mut second] = *filters;
            output[..frames].iter_mut().for_each(|sample| *sample = second.step(first.step((*sample).into())) as f32);
            *filters = [first, second];
            if filters.iter().all(Biquad::is_at_rest) {
                filters.iter_mut().for_each(Biquad::reset);
            }
        }
    }
}
