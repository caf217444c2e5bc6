//! Object mode.

use auricle_dsp::{ObjectParam, Param};
use egui::vec2;

use super::rig::Rig;
use crate::tests::{RATE, assert_same, direct, noise};

#[test]
fn a_linked_pair_is_dragged_as_one_and_heard_there() {
    let mut rig = Rig::stereo();
    rig.click("Speakers view");
    rig.click("Mode: Objects");
    rig.click("Obj 1 link");
    // The two stand a radius apart, so this takes the right one from 30 to 90 degrees.
    let radius = rig.centre("Object 2").x - rig.centre("Object 1").x;
    rig.drag("Object 2", radius * vec2(0.5, 0.75f32.sqrt()));
    assert_eq!(
        [ObjectParam::Azimuth, ObjectParam::Elevation].map(|control| rig.get(Param::object(0, control))),
        [-60.0, 0.0]
    );
    assert_same(
        &rig.sound(),
        &direct("studio", &[("mode", "objects"), ("obj1_azimuth", "-30"), ("obj2_azimuth", "-90")], RATE),
    );
}

#[test]
fn objects_can_be_played_on_loudspeakers() {
    let mut rig = Rig::stereo();
    for step in ["Speakers view", "Mode: Objects", "Objects to: Loudspeakers", "Obj 2 mute", "Obj 1 azimuth value"] {
        rig.click(step);
    }
    rig.enter("-30");
    let energy = |samples: &[f32]| samples.iter().map(|sample| sample * sample).sum::<f32>();
    let sound = rig.sound();
    assert!(energy(&sound[0]) == 0.0 && energy(&sound[1]) > 0.8 * energy(&noise(2)[0]));
}

#[test]
fn a_downmix_shows_its_objects_and_follows_their_controls() {
    let mut rig = Rig::stereo();
    rig.click("Speakers view");
    rig.click("Mode: Downmix");
    assert!(rig.shows("no .objects file is chosen"));
    rig.load(
        "Load objects…",
        concat!(env!("CARGO_MANIFEST_DIR"), "/../formats/tests/fixtures/mix-v1.objects").as_ref(),
    );
    assert!(rig.shows("Voice: 90° left") && rig.sound()[0].iter().any(|&sample| sample != 0.0));
    for mute in ["Obj 1 mute", "Obj 2 mute", "Obj 3 mute"] {
        rig.click(mute);
    }
    assert!(rig.sound()[0].iter().all(|&sample| sample == 0.0));
}
