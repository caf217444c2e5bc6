//! The controller's values, units and states.

use std::collections::HashSet;

use auricle_dsp::Param;
use auricle_tests::RATE;
use auricle_tests::signal::{assert_same, noise};
use auricle_tests::state::decode;
use auricle_tests::vst3::{STEREO, Vst3Track};
use clack_extensions::render::RenderMode::Offline;
use vst3::Steinberg::Vst::{kNoParentUnitId, kRootUnitId};

use crate::{ANECHOIC, playing};

#[test]
fn bypass_reads_back_at_once_and_survives_a_round_trip() {
    let mut track = playing(STEREO, &[ANECHOIC]);
    track.set(&[("bypass", "on")]);
    assert_eq!(track.position(Param::BYPASS), 1.0);
    track.flush();
    let state = track.save();
    assert_eq!(decode(&state)["params"]["bypass"], "on");

    track.set(&[("bypass", "off")]);
    assert_eq!(track.position(Param::BYPASS), 0.0);
    track.restore(&state);
    assert_eq!(track.position(Param::BYPASS), 1.0);
}

#[test]
fn a_value_that_only_the_controller_has_waits_for_the_audio_to_stop() {
    let input = noise(2, 2048, 1);
    let mut track = playing(STEREO, &[ANECHOIC]);
    track.show(Param::OUTPUT_GAIN, 0.0);
    assert_same(&track.play(&input, &[256]), &playing(STEREO, &[ANECHOIC]).play(&input, &[256]), "a shown value");
    assert_eq!(track.position(Param::OUTPUT_GAIN), 0.0);

    track.automate(Param::OUTPUT_GAIN, &[(0, 0.25)]);
    track.flush();
    assert_eq!(track.position(Param::OUTPUT_GAIN), 0.25);

    track.show(Param::BYPASS, 1.0);
    track.set_processing(false);
    assert_eq!(decode(&track.save())["params"]["bypass"], "on");
}

#[test]
fn units_form_a_tree_in_the_order_of_the_manual() {
    let track = Vst3Track::new(STEREO);
    let units = track.units();
    assert_eq!(units.iter().map(|unit| unit.0).collect::<HashSet<_>>().len(), units.len());
    assert_eq!((units[0].0, units[0].1), (kRootUnitId, kNoParentUnitId));
    let children = |parent| units.iter().filter(move |unit| unit.1 == parent);
    let top: Vec<&str> = children(kRootUnitId).map(|unit| unit.2.as_str()).collect();
    let settings = ["Mode", "Speakers", "Room", "Tail", "FDN", "Head tracking", "Equaliser", "Output"];
    assert_eq!(top, [&settings[..], &["Channels", "Objects"]].concat());
    for (parent, kind) in children(kRootUnitId).skip(settings.len()).zip(["Channel", "Object"]) {
        let names: Vec<String> = children(parent.0).map(|unit| unit.2.clone()).collect();
        assert_eq!(names, (1..=24).map(|number| format!("{kind} {number}")).collect::<Vec<_>>());
    }
    for param in Param::all() {
        let home = track.info(param).unitId;
        assert_eq!(units.iter().find(|unit| unit.0 == home).unwrap().2, param.group(), "{}", param.id());
    }
}

#[test]
fn random_values_play_and_survive_a_round_trip() {
    let mut random = fastrand::Rng::with_seed(16);
    let mut track = Vst3Track::new(STEREO);
    for round in 0..6 {
        track.start(RATE.into(), Offline);
        // A tracker would open a port.
        for param in Param::all().filter(|&param| param != Param::TRACKER) {
            track.automate(param, &[(random.usize(..2) * 100, random.f32()), (200, random.f32())]);
        }
        track.play(&noise(2, 1024, round), &[256]);
        track.idle();
        track.stop();

        let state = track.save();
        let mut restored = Vst3Track::new(STEREO);
        restored.restore(&state);
        assert_eq!(decode(&restored.save()), decode(&state));
        for param in Param::all() {
            let [before, after] = [&track, &restored].map(|track| param.from_normalized(track.position(param) as f32));
            assert_eq!(param.format(after), param.format(before), "{}", param.id());
        }
    }
}

#[test]
fn random_and_cut_states_are_refused_and_change_nothing() {
    let mut random = fastrand::Rng::with_seed(17);
    let mut track = playing(STEREO, &[ANECHOIC, ("output_gain", "-7")]);
    let state = track.save();
    for _ in 0..10 {
        let mut bytes = vec![0; random.usize(..20_000)];
        random.fill(&mut bytes);
        assert!(!track.accepts(&bytes));
        assert!(!track.accepts(&state[..random.usize(..state.len() - 1)]));
    }
    assert!(track.save() == state);
}
