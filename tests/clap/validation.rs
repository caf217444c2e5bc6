//! The kinds of trial that clap-validator makes. Its port configurations are in `buses`.

use crate::{DRY, assert_same, playing};
use auricle_dsp::Param;
use auricle_tests::RATE;
use auricle_tests::command::render;
use auricle_tests::host::{Calls, Track};
use auricle_tests::signal::{excerpt, noise, peak, residual_db};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::RenderMode::{Offline, Realtime};
use clack_host::prelude::ClapId;

#[test]
fn every_rate_activates_and_an_unsupported_one_is_silent() {
    let input = noise(2, 2000, 1);
    let mut track = Track::new(2);
    track.set(&DRY);
    for rate in [1000.0, 8000.0, 1234.5678, 12_345.678, 44_100.0, 768_000.0, 45_678.901, 123_456.78, 384_000.0] {
        track.start_with(rate, 512, Realtime);
        let heard = track.play(&input, &[512]);
        if (8000.0..=384_000.0).contains(&rate) {
            let reference = render(&input, rate.round() as u32, None, &DRY);
            assert_same(&heard, &excerpt(&reference, 0, 2000), &format!("{rate} Hz"));
        } else {
            assert_eq!(peak(&heard), 0.0, "{rate} Hz");
        }
        track.stop();
    }
    assert_eq!(track.take_calls(), Calls::default());
}

#[test]
fn the_largest_block_may_have_any_size() {
    let input = noise(2, 20_000, 2);
    let mut track = playing(2, &DRY);
    let reference = track.play(&input, &[256]);
    for block in [1, 17, 1536, 16_384] {
        track.stop();
        track.start_with(RATE.into(), block, Realtime);
        assert_same(&track.play(&input, &[block]), &reference, &format!("blocks of {block}"));
    }
}

#[test]
fn bypass_persists_through_a_state_and_a_reactivation() {
    let input = noise(2, 2000, 3);
    let bypassed = playing(2, &[DRY[0], ("bypass", "on")]).play(&input, &[256]);
    let mut first = playing(2, &DRY);
    assert!(residual_db(&first.play(&input, &[256]), &bypassed) > -20.0);
    first.set(&[("bypass", "on")]);
    first.play(&input, &[256]);
    let mut second = Track::new(2);
    second.restore(&first.save());
    first.stop();
    for mut track in [first, second] {
        track.start(RATE, Realtime);
        assert_eq!(track.shown(Param::BYPASS), "on");
        assert_same(&track.play(&input, &[256]), &bypassed, "bypass");
    }
}

/// Each parameter's numeric id and highest value, but for the tracker, which would open ports at random.
fn ranges(track: &mut Track) -> Vec<(ClapId, f64)> {
    let (params, plugin) = track.extension::<PluginParams>();
    let mut buffer = ParamInfoBuffer::new();
    let range = |index| {
        let info = params.get_info(&plugin, index, &mut buffer).unwrap();
        (info.name != Param::TRACKER.name().as_bytes()).then_some((info.id, info.max_value))
    };
    (0..params.count(&plugin)).filter_map(range).collect()
}

#[test]
fn random_values_play_normal_numbers_and_are_saved_alike_however_they_arrive() {
    let mut random = fastrand::Rng::with_seed(4);
    for (round, (inputs, outputs)) in [(2, 2), (1, 1), (5, 2), (3, 3)].into_iter().enumerate() {
        let mut played = Track::new(2);
        played.select_ports(inputs, outputs);
        played.heard = outputs;
        // Both start from the defaults, since an earlier room is saved where it stands in for one that is not there.
        played.start(RATE, Offline);
        let mut flushed = Track::new(2);
        for (id, max) in ranges(&mut played) {
            // Every other round keeps to the ends of the ranges.
            let value = max * if round % 2 == 0 { random.f64() } else { random.f64().round() };
            played.set_by_number(id, value);
            flushed.set_by_number(id, value);
        }
        let heard = played.play(&noise(inputs, 4000, 5), &[512, 1, 300]);
        assert!(!heard.iter().flatten().any(|sample| sample.is_subnormal()), "round {round}");

        let state = played.save();
        let mut restored = Track::new(2);
        restored.restore(&state);
        assert!(flushed.save() == state && restored.save() == state, "round {round}");
    }
}

#[test]
fn random_bytes_are_refused_as_a_state() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut track = playing(2, &DRY);
    let state = track.save();
    for length in [0, 1, 4096, 1 << 20] {
        assert!(!track.accepts(&Vec::from_iter((0..length).map(|_| random.u8(..)))));
    }
    assert!(track.save() == state);
}
