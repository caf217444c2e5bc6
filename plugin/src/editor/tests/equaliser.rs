//! The equaliser view.

use auricle_dsp::Param;
use egui::vec2;

use super::rig::Rig;
use crate::tests::{Instance, assert_same, noise};

fn gain(rig: &Rig, hz: f32) -> f32 {
    let gains = rig.instance.shared.wanted().0.equaliser.unwrap().equaliser.left.response_db(&[hz, 10_000.0]);
    gains[0] - gains[1]
}

#[test]
fn a_measurement_is_fitted_to_a_dragged_target_and_saved() {
    let mut rig = Rig::stereo();
    let (plain, file) = (rig.sound(), rig.folder.path().join("phones.csv"));
    std::fs::write(&file, "frequency,raw\n20,0\n300,0\n1000,6\n3000,0\n20000,0").unwrap();
    rig.click("EQ view");
    rig.load("Add a file…", &file);
    assert_same(&rig.sound(), &plain);
    rig.click("Fit and play");
    assert!((gain(&rig, 1000.0) + 6.0).abs() < 0.5 && gain(&rig, 105.0).abs() < 0.3);
    rig.drag("Target point 2", vec2(0.0, -30.0));
    assert!(gain(&rig, 105.0) > 3.0);

    let (sound, mut reopened) = (rig.sound(), Instance::stereo());
    assert!(sound != plain && reopened.shared.restore(&rig.instance.shared.save().unwrap()));
    assert_same(&reopened.play(noise(2)), &sound);
    assert_eq!(reopened.shared.wanted().0.tuning, rig.instance.shared.wanted().0.tuning);
    rig.click("Remove");
    assert_same(&rig.sound(), &plain);
}

#[test]
fn a_correction_plays_by_its_amount_and_a_broken_one_leaves_it_playing() {
    let mut rig = Rig::stereo();
    let (plain, [good, broken]) = (rig.sound(), ["good.txt", "broken.txt"].map(|name| rig.folder.path().join(name)));
    std::fs::write(&good, "Preamp: -40 dB").unwrap();
    std::fs::write(&broken, "Filter: ON PK Fc 100 Hz Gain 1 dB Q 0").unwrap();
    rig.click("EQ view");
    rig.load("Load correction…", &good);
    rig.click("Equaliser amount value");
    rig.enter("50");
    rig.load("Load correction…", &broken);
    assert!(rig.shows("line 1: a Q of 0") && rig.get(Param::EQ_AMOUNT) == 50.0);
    let quieter: Vec<Vec<f32>> = plain.iter().map(|ear| ear.iter().map(|sample| 0.1 * sample).collect()).collect();
    assert_same(&rig.sound(), &quieter);
}

#[test]
fn the_room_can_be_the_measurement() {
    let mut rig = Rig::stereo();
    rig.click("EQ view");
    rig.until(|editor| editor.live.analysis().is_some());
    rig.click("Use the room");
    let fit = rig.window.state().eq_fitter.fit.as_ref().unwrap();
    assert!(fit.error_after_db < fit.error_before_db && fit.error_before_db > 0.3 && fit.range[0] == 20.0);
}
