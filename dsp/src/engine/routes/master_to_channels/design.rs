//! Builds the routes from a master to loudspeakers and to AmbiX.

use std::ops::Range;
use std::sync::Arc;

use super::{MasterToChannels, Target};
use crate::ambisonics::{Matrix, channels_of, check_order, decoder, encoder};
use crate::engine::routes::Timing;
use crate::engine::routes::outputs::Outputs;
use crate::error::Error;
use crate::layout::{ChannelMap, Role};
use crate::master::{Imager, Master, Mixer, Panner, VIRTUAL_SPEAKERS};
use crate::objects::decorrelating_convolver;
use crate::params::{Param, Settings};

impl MasterToChannels {
    pub fn loudspeakers(
        master: Arc<Master>,
        parts: Range<usize>,
        map: &ChannelMap,
        timing: Timing,
    ) -> Result<Self, Error> {
        let (outputs, directions) = Outputs::of_loudspeakers(map, timing.rate)?;
        let decoders = master.orders().into_iter().map(|order| (order, decoder(&directions, order))).collect();
        let target = Target::Loudspeakers(Panner::new(&directions), decoders);
        let identity = Matrix::from_fn(directions.len(), directions.len(), |output, input| f32::from(output == input));
        Ok(Self {
            lfe_channels: (0..map.channels.len()).filter(|&channel| map.channels[channel].role == Role::Lfe).collect(),
            ..Self::new(master, parts, target, outputs, identity, timing)
        })
    }

    /// The LFE channels play in W.
    pub fn ambisonics(
        master: Arc<Master>,
        parts: Range<usize>,
        order: usize,
        settings: &Settings,
        timing: Timing,
    ) -> Result<Self, Error> {
        check_order(order)?;
        let target = Target::Ambisonics(Imager::new(), order);
        let route = Self::new(
            master,
            parts,
            target,
            Outputs::in_order(channels_of(order)),
            encoder(&VIRTUAL_SPEAKERS, order),
            timing,
        );
        Ok(Self { lfe_channels: vec![0], lfe_gain: settings.amplitude(Param::LFE_GAIN), ..route })
    }

    fn new(
        master: Arc<Master>,
        parts: Range<usize>,
        target: Target,
        outputs: Outputs,
        from_diffuse: Matrix,
        timing: Timing,
    ) -> Self {
        let Timing { rate, block_size, max_block } = timing;
        let speakers = from_diffuse.rows()[0].len();
        Self {
            mixer: Mixer::new(parts, from_diffuse.rows().len() + 2 + speakers, rate, max_block),
            master,
            target,
            decorrelators: decorrelating_convolver(speakers, false, rate, block_size),
            diffuse: vec![vec![0.0; max_block]; speakers],
            from_diffuse,
            outputs,
            lfe_channels: Vec::new(),
            lfe_gain: 1.0,
        }
    }
}
