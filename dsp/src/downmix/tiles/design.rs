//! Sets up the objects and the buffers from which tiles are computed.

use std::sync::Arc;

use super::{DecodedObject, Tiles};
use crate::downmix::binaural_model::BinauralModel;
use crate::downmix::mixing::BinCovariances;
use crate::downmix::side_info::{PackedObject, SideInfo, band_bins, hop, level_powers};
use crate::objects::Motion;
use crate::params::Settings;

impl Tiles {
    pub fn new(info: Arc<SideInfo>, motions: &[Motion], model: BinauralModel, settings: &Settings, rate: u32) -> Self {
        let object = |(index, packed): (usize, &PackedObject)| {
            let [left, right] = packed.gains().map(f64::from);
            DecodedObject {
                motion: motions.get(index).unwrap_or(&packed.motion).clone(),
                hrtf: model.unplaced_hrtf(),
                downmix_gains: [left, if info.channels == 1 { 0.0 } else { right }],
                gain: 0.0,
            }
        };
        Self {
            objects: info.objects.iter().enumerate().map(object).collect(),
            info,
            model,
            settings: settings.clone(),
            level_powers: level_powers(),
            bands: band_bins(2 * hop(rate), rate),
            covariances: vec![BinCovariances::default(); hop(rate) + 1],
        }
    }
}
