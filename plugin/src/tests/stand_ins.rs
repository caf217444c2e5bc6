//! Whatever plays after a failed load is saved, and reopens with the same sound.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use auricle_dsp::{Bus, Correction, Equaliser};
use auricle_formats::state::{ChosenFile, NamedEqualiser, State};

use super::{Audio, BLOCK, Instance, RATE, assert_same, direct, noise, write_room};
use crate::sources::Part;

impl Instance {
    fn choose_room(&self, path: &Path) {
        self.shared.change_files(|kept| kept.files.room = Some(ChosenFile::at(path.to_str().unwrap())));
    }

    fn settled_sound(&mut self) -> Audio {
        self.shared.mailbox.request();
        self.shared.mailbox.wait();
        self.reset();
        self.play(vec![vec![0.0; BLOCK]; 2]);
        self.reset();
        self.play(noise(2))
    }
}

/// Opens the project in a new instance, and in one that plays another room.
#[track_caller]
fn assert_reopens(saved: &[u8], sound: &Audio, faulty: Option<Part>) {
    let mut new = Instance::new();
    assert!(new.shared.restore(saved) && new.shared.save().unwrap() == saved);
    new.activate(Bus::counted(2), RATE);
    let mut used = Instance::new();
    used.automate(&[("room", "anechoic")]);
    used.activate(Bus::counted(2), RATE);
    assert!(used.shared.restore(saved));
    for mut instance in [new, used] {
        assert_same(&instance.play(noise(2)), sound);
        assert!(instance.shared.status.load.lock().faulty == faulty && instance.error().is_some() == faulty.is_some());
        assert!(instance.shared.save().unwrap() == saved);
    }
}

#[test]
fn a_room_or_head_outlasts_a_broken_one_and_its_own_file() {
    let folder = tempfile::tempdir().unwrap();
    let broken = folder.path().join("broken.sofa");
    fs::write(&broken, "no room").unwrap();
    for (taps, is_head) in [(4100, false), (210, true)] {
        let good = write_room(folder.path(), taps);
        let mut instance = Instance::stereo();
        let load = |path| if is_head { instance.restore_head("booth", path) } else { instance.restore_file(path) };
        load(&good);
        load(&broken);
        let sound = instance.play(noise(2));
        let saved = instance.shared.save().unwrap();
        drop(instance);
        fs::remove_file(&good).unwrap();
        assert_reopens(&saved, &sound, Some(Part::Room));
    }
}

#[test]
fn a_built_in_room_stands_in_with_the_controls_that_moved_since() {
    let mut instance = Instance::stereo();
    instance.automate(&[("room", "booth")]);
    instance.settled_sound();
    instance.automate(&[("room", "file"), ("idd", "30")]);
    instance.choose_room("/gone/room.sofa".as_ref());
    let saved = instance.shared.save().unwrap();
    assert_reopens(&saved, &direct("booth", &[("idd", "30")], RATE), Some(Part::Room));
}

#[test]
fn saving_during_a_load_waits_for_it_and_an_overtaken_room_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    for (taps, is_overtaken) in [(4200, false), (4300, true)] {
        let path = write_room(folder.path(), taps);
        let sound = direct(&path, &[], RATE);
        let instance = Instance::stereo();
        // A host hands the parameter back after the file has been named.
        instance.choose_room(&path);
        instance.shared.mailbox.wait();
        instance.automate(&[("room", "file")]);
        instance.shared.mailbox.request();
        if is_overtaken {
            // The engine is delivered before the room is packed into the state.
            while instance.shared.mailbox.ready.is_empty() {
                std::thread::yield_now();
            }
            instance.choose_room(&folder.path().join("gone.sofa"));
        }
        let saved = instance.shared.save().unwrap();
        assert_eq!(State::from_bytes(&saved).unwrap().stand_in.is_some(), is_overtaken);
        drop(instance);
        fs::remove_file(&path).unwrap();
        assert_reopens(&saved, &sound, is_overtaken.then_some(Part::Room));
    }
}

#[test]
fn a_file_chosen_while_the_plugin_is_off_does_not_displace_the_room() {
    let folder = tempfile::tempdir().unwrap();
    let path = write_room(folder.path(), 4400);
    let mut instance = Instance::stereo();
    instance.restore_file(&path);
    let sound = instance.play(noise(2));
    instance.renderer.deactivate();
    fs::remove_file(&path).unwrap();
    instance.choose_room(&folder.path().join("gone.sofa"));
    let saved = instance.shared.save().unwrap();
    drop(instance);
    let mut reopened = Instance::stereo();
    assert!(reopened.shared.restore(&saved));
    assert_same(&reopened.play(noise(2)), &sound);
}

#[test]
fn a_side_file_stands_in_for_a_missing_one_and_a_room_loaded_meanwhile_is_whole() {
    let folder = tempfile::tempdir().unwrap();
    let room = write_room(folder.path(), 4500);
    let mut instance = Instance::stereo();
    instance.automate(&[("mode", "downmix")]);
    for path in [concat!(env!("CARGO_MANIFEST_DIR"), "/../formats/tests/fixtures/mix-v1.objects"), "/gone/mix.objects"]
    {
        instance.shared.change_files(|kept| kept.objects_file = Some(path.into()));
        instance.shared.mailbox.wait();
    }
    let in_studio = instance.settled_sound();
    instance.automate(&[("mode", "downmix"), ("room", "file")]);
    instance.choose_room(&room);
    let sound = instance.settled_sound();
    assert!(sound != in_studio);
    let saved = instance.shared.save().unwrap();
    drop(instance);
    fs::remove_file(&room).unwrap();
    assert_reopens(&saved, &sound, Some(Part::SideFile));
}

#[test]
fn an_equaliser_stands_in_for_one_that_cannot_be_built() {
    let mut instance = Instance::stereo();
    let mut sounds = Vec::new();
    for preamp_db in [-6.0, 1e9] {
        let equaliser = Equaliser::both(Correction::parametric(preamp_db, Vec::new()));
        instance.shared.with_kept(|kept| kept.equaliser = Some(Arc::new(NamedEqualiser { name: None, equaliser })));
        sounds.push(instance.settled_sound());
    }
    assert_same(&sounds[1], &sounds[0]);
    let stand_in = instance.shared.with_kept(|kept| kept.stand_in.clone()).unwrap();
    assert_eq!(stand_in.equaliser.as_ref().unwrap().equaliser.left.preamp_db, -6.0);
}

#[test]
fn settings_that_cannot_be_played_leave_the_whole_earlier_sound() {
    let mut instance = Instance::stereo();
    instance.automate(&[("room", "booth"), ("idd", "30")]);
    let sound = instance.settled_sound();
    instance.automate(&[("mode", "downmix")]);
    assert_same(&instance.settled_sound(), &sound);
    assert_reopens(&instance.shared.save().unwrap(), &sound, Some(Part::Settings));
}
