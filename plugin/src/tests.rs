//! The renderer, worker and state together, against an engine prepared directly. The allocation
//! trap is armed around every block and reset.

mod stand_ins;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use auricle_dsp::internal::{Choice, RoomChoice};
use auricle_dsp::{Bus, Kind, Param, Player, Room, Settings, prepare};
use auricle_formats::state::{ChosenFile, State};
use auricle_formats::{load_room, read_responses};
use serde_json::json;

use crate::buses::Buses;
use crate::product::Product;
use crate::renderer::Renderer;
use crate::rooms;
use crate::shared::{HostConfig, Shared, tuned_block};
use crate::trap::forbid_allocation;

pub(crate) const RATE: u32 = 48_000;
pub(crate) const BLOCK: usize = 256;
const FRAMES: usize = 40 * BLOCK;

pub(crate) type Audio = Vec<Vec<f32>>;

pub(crate) struct Instance {
    pub shared: Arc<Shared>,
    renderer: Renderer,
}

impl Instance {
    fn new() -> Self {
        Self::of(Product::Monitor)
    }

    pub fn of(product: Product) -> Self {
        Self::idle(Arc::new(Shared::new(product)))
    }

    /// An instance that is not activated, or that something else plays.
    pub fn idle(shared: Arc<Shared>) -> Self {
        Self { renderer: Renderer::new(shared.clone()), shared }
    }

    pub fn stereo() -> Self {
        let mut instance = Self::new();
        instance.activate(Bus::counted(2), RATE);
        instance
    }

    fn activate(&mut self, bus: Bus, rate: u32) {
        self.connect(Buses::new(bus.clone(), bus), rate);
    }

    pub fn connect(&mut self, buses: Buses, rate: u32) {
        self.renderer.deactivate();
        assert!(self.renderer.activate(HostConfig { buses, rate, block: BLOCK, programme: None }));
    }

    fn automate(&self, values: &[(&str, &str)]) {
        self.shared.params.overwrite(&settings(values));
    }

    fn restore(&self, state: serde_json::Value) -> bool {
        self.shared.restore(state.to_string().as_bytes())
    }

    fn restore_file(&self, path: &Path) {
        let state = json!({"version": 1, "params": {"room": "file"}, "room_file": {"path": path}});
        assert!(self.restore(state));
    }

    fn restore_head(&self, room: &str, path: &Path) {
        let params = json!({"room": room, "head": "file"});
        assert!(self.restore(json!({"version": 1, "params": params, "head_file": {"path": path}})));
    }

    pub fn error(&self) -> Option<String> {
        self.shared.status.load.lock().error.clone()
    }

    pub fn play(&mut self, mut audio: Audio) -> Audio {
        for start in (0..audio[0].len()).step_by(BLOCK) {
            let mut block: Vec<_> = audio.iter_mut().map(|c| &mut c[start..][..BLOCK]).collect();
            forbid_allocation(|| self.renderer.process(&mut block, None));
        }
        audio
    }

    pub fn reset(&mut self) {
        forbid_allocation(|| self.renderer.reset());
    }
}

fn settings(values: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::default();
    for (id, text) in values {
        settings.set_text(id, text).unwrap();
    }
    settings
}

pub(crate) fn noise(channels: usize) -> Audio {
    let mut random = fastrand::Rng::with_seed(1);
    let channel = |_| (0..FRAMES).map(|_| random.f32() * 0.2 - 0.1).collect();
    (0..channels).map(channel).collect()
}

/// What a freshly prepared engine makes of the stereo noise.
pub(crate) fn direct(room: impl AsRef<Path>, values: &[(&str, &str)], rate: u32) -> Audio {
    direct_in(&load_room(room.as_ref()).unwrap().room, values, rate)
}

fn direct_in(room: &Room, values: &[(&str, &str)], rate: u32) -> Audio {
    let (engine, _) = prepare(room, &Bus::counted(2), &settings(values), rate, BLOCK).unwrap();
    let input = noise(2);
    let (mut left, mut right) = (vec![0.0; FRAMES], vec![0.0; FRAMES]);
    Player::new(engine).process(&[&input[0], &input[1]], &mut left, &mut right);
    vec![left, right]
}

#[track_caller]
pub(crate) fn assert_same(actual: &Audio, expected: &Audio) {
    let pairs = actual.iter().flatten().zip(expected.iter().flatten());
    let worst = pairs.map(|(a, b)| (a - b).abs()).max_by(f32::total_cmp);
    assert!(expected[0].iter().any(|x| x.abs() > 1e-3));
    assert!(worst.unwrap() < 1e-5, "differs by {worst:?}");
}

/// Writes a true-stereo room of decaying noise as 16-bit WAV.
pub(crate) fn write_room(folder: &Path, frames: u32) -> PathBuf {
    let mut random = fastrand::Rng::with_seed(frames.into());
    let size = frames * 8;
    let mut bytes = b"RIFF".to_vec();
    bytes.extend((36 + size).to_le_bytes());
    bytes.extend(b"WAVEfmt \x10\0\0\0\x01\0\x04\0");
    bytes.extend([RATE, RATE * 8].into_iter().flat_map(u32::to_le_bytes));
    bytes.extend(b"\x08\0\x10\0data");
    bytes.extend(size.to_le_bytes());
    for index in 0..frames * 4 {
        let level = 20_000.0 * (-2.0 * index as f32 / frames as f32).exp();
        bytes.extend((((random.f32() - 0.5) * level) as i16).to_le_bytes());
    }
    let path = folder.join("room.wav");
    std::fs::write(&path, bytes).unwrap();
    path
}

#[test]
fn a_restored_state_plays_from_the_first_sample() {
    let values = [("room", "anechoic"), ("output_gain", "-7.5")];
    let state = json!({"version": 1, "params": {"room": "anechoic", "output_gain": -7.5}});
    let expected = direct("anechoic", &values, RATE);

    let mut before_activation = Instance::new();
    assert!(before_activation.restore(state.clone()));
    before_activation.activate(Bus::counted(2), RATE);
    assert_same(&before_activation.play(noise(2)), &expected);

    for offline in [false, true] {
        let mut used = Instance::stereo();
        used.shared.offline.store(offline, SeqCst);
        used.automate(&[("ch1_mute", "on")]);
        used.play(noise(2));
        assert!(used.restore(state.clone()));
        used.reset();
        assert_same(&used.play(noise(2)), &expected);
    }
}

#[test]
fn a_state_restored_during_silence_needs_no_reset() {
    for values in [[("output_gain", "-20")], [("room", "anechoic")]] {
        let mut instance = Instance::stereo();
        instance.play(vec![vec![0.0; BLOCK]; 2]);
        assert!(instance.restore(json!({"version": 1, "params": {values[0].0: values[0].1}})));
        let expected = direct(settings(&values).chosen::<RoomChoice>().name(), &values, RATE);
        assert_same(&instance.play(noise(2)), &expected);
    }
}

#[test]
fn offline_the_newest_of_many_changes_is_played() {
    let mut instance = Instance::stereo();
    instance.shared.offline.store(true, SeqCst);
    for idd in 20..32 {
        instance.automate(&[("idd", &idd.to_string())]);
        instance.play(vec![vec![0.1; BLOCK]; 2]);
    }
    instance.reset();
    let expected = direct("studio", &[("idd", "31")], RATE);
    assert_same(&instance.play(noise(2)), &expected);
}

#[test]
fn in_real_time_a_new_room_fades_in_over_the_old() {
    let mut instance = Instance::stereo();
    instance.play(noise(2));
    instance.automate(&[("room", "anechoic")]);
    instance.play(vec![vec![0.0; BLOCK]; 2]);
    instance.shared.mailbox.wait();
    instance.play(noise(2));
    let during = instance.play(noise(2));
    let expected = direct("anechoic", &[], RATE);
    assert!((during[0][0] - expected[0][0]).abs() > 1e-4, "the old tail was cut");
    for _ in 0..20 {
        instance.play(vec![vec![0.0; FRAMES]; 2]);
    }
    assert_same(&instance.play(noise(2)), &expected);
}

/// Plays noise from block `silent_blocks` on, while iDD rises with every block.
fn play_ramp(instance: &mut Instance, is_offline: bool, silent_blocks: usize) -> Audio {
    instance.automate(&[("room", "booth"), ("idd", "10")]);
    instance.shared.offline.store(true, SeqCst);
    instance.reset();
    let input = noise(2);
    let mut output = vec![Vec::new(); 2];
    for index in 0..3 * FRAMES / BLOCK {
        instance.automate(&[("room", "booth"), ("idd", &(10.0 + 0.2 * index as f32).to_string())]);
        let gain = if index < silent_blocks { 0.0 } else { 1.0 };
        let block = |channel: &Vec<f32>| channel[index * BLOCK % FRAMES..][..BLOCK].iter().map(|x| gain * x).collect();
        for (ear, played) in output.iter_mut().zip(instance.play(input.iter().map(block).collect())) {
            ear.extend(played);
        }
        // This stands for a worker that is always in time.
        instance.shared.mailbox.wait();
        instance.shared.offline.store(is_offline, SeqCst);
    }
    output
}

#[test]
fn a_ramp_bounces_the_same_each_time_and_as_it_plays() {
    for silent_blocks in [0, 40] {
        let mut instance = Instance::stereo();
        let bounce = play_ramp(&mut instance, true, silent_blocks);
        assert_same(&play_ramp(&mut instance, false, silent_blocks), &bounce);
        assert!(play_ramp(&mut instance, true, silent_blocks) == bounce);
    }
}

#[test]
fn the_reported_tail_stays_until_a_shorter_one_has_taken_over() {
    let mut instance = Instance::stereo();
    instance.shared.offline.store(true, SeqCst);
    instance.play(noise(2));
    let tail = instance.shared.status.tail_frames();
    instance.automate(&[("room", "anechoic")]);
    instance.play(vec![vec![0.1; BLOCK]; 2]);
    assert_eq!(instance.shared.status.tail_frames(), tail);
    instance.play(vec![vec![0.0; (RATE as usize + tail as usize).next_multiple_of(BLOCK)]; 2]);
    assert!(instance.shared.status.tail_frames() < tail / 4);
}

#[test]
fn a_new_rate_gets_a_new_engine_and_tail() {
    let mut instance = Instance::stereo();
    let tail = instance.shared.status.tail_frames();
    assert!(instance.restore(json!({"version": 1, "params": {"idd": "30"}})));
    instance.automate(&[]);
    instance.activate(Bus::counted(2), 2 * RATE);
    let ratio = instance.shared.status.tail_frames() as f32 / tail as f32;
    assert!((1.8..2.2).contains(&ratio), "{ratio}");
    assert_same(&instance.play(noise(2)), &direct("studio", &[], 2 * RATE));
}

#[test]
fn every_setting_survives_saving() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..50 {
        let mut settings = Settings::default();
        Param::all().for_each(|p| settings.set(p, p.from_normalized(random.f32())));
        let (saved, restored) = (Shared::default(), Shared::default());
        saved.params.overwrite(&settings);
        assert!(restored.restore(&saved.save().unwrap()));
        assert_eq!(restored.params.sounding(), settings);
    }
}

#[test]
fn a_refused_state_changes_nothing() {
    let instance = Instance::new();
    instance.automate(&[("late_gain", "-9")]);
    let before = instance.shared.save();
    let params = json!({"bypass": "on", "tail": "sideways"});
    assert!(!instance.restore(json!({"version": 1, "params": params, "room_file": {"path": "x"}})));
    assert_eq!(instance.shared.save(), before);
    assert!(instance.error().unwrap().contains("sideways"));
}

#[test]
fn a_missing_room_is_reported_and_remembered_while_the_old_one_plays() {
    let folder = tempfile::tempdir().unwrap();
    let (good, missing) = (write_room(folder.path(), 9000), folder.path().join("gone.sofa"));
    let mut instance = Instance::stereo();
    instance.restore_file(&good);
    assert_eq!(instance.error(), None);
    instance.restore_file(&missing);
    assert!(instance.error().unwrap().contains("gone.sofa"));
    assert_same(&instance.play(noise(2)), &direct(&good, &[], RATE));

    instance.activate(Bus::counted(2), 44_100);
    assert_same(&instance.play(noise(2)), &direct(&good, &[], 44_100));
    let saved = State::from_bytes(&instance.shared.save().unwrap()).unwrap();
    assert_eq!(saved.settings.chosen::<RoomChoice>(), RoomChoice::File);
    assert_eq!(Path::new(&saved.files.room.unwrap().path), missing);
}

#[test]
fn a_room_is_shared_until_it_changes_and_freed_with_its_last_user() {
    let folder = tempfile::tempdir().unwrap();
    let path = write_room(folder.path(), 5000);
    let load = || rooms::file(&ChosenFile::at(path.to_str().unwrap()), Ok(None), &Default::default()).unwrap();
    let instances = [Instance::stereo(), Instance::stereo()];
    instances.iter().for_each(|instance| instance.restore_file(&path));
    let room = load();
    // Each instance holds it for its engine, and as what plays.
    assert_eq!(Arc::strong_count(&room), 1 + 2 * instances.len());
    write_room(folder.path(), 6000);
    assert!(!Arc::ptr_eq(&room, &load()));
    drop(instances);
    assert_eq!(Arc::strong_count(&room), 1);
}

#[test]
fn dropping_an_instance_that_is_loading_ends_its_worker() {
    let mut instance = Instance::stereo();
    instance.automate(&[("decay_scale", "2")]);
    instance.play(vec![vec![0.1; BLOCK]; 2]);
    let shared = Arc::downgrade(&instance.shared);
    drop(instance);
    assert_eq!(shared.strong_count(), 0);
}

#[test]
fn signal_outside_the_layout_is_flagged_and_spare_outputs_are_silent() {
    let mut instance = Instance::new();
    instance.activate(crate::buses::describe(24, None), RATE);
    let mut audio = noise(24);
    audio[12..23].iter_mut().for_each(|channel| channel.fill(0.0));
    let output = instance.play(audio);
    assert!(output[2..].iter().flatten().all(|&x| x == 0.0));
    assert_eq!(instance.shared.status.stray_channels.load(SeqCst), 1 << 23);
}

#[test]
fn numbers_between_steps_are_restored_exactly() {
    let mut random = fastrand::Rng::with_seed(3);
    let shared = Shared::default();
    for _ in 0..50 {
        let mut state = State::default();
        for param in Param::all() {
            if let Kind::Number { min, max, .. } = param.kind() {
                state.settings.set(param, min + random.f32() * (max - min));
            }
        }
        let bytes = state.to_bytes().unwrap();
        assert!(shared.restore(&bytes));
        assert_eq!(shared.params.sounding(), state.settings);
        assert_eq!(shared.save().unwrap(), bytes);
    }
}

#[test]
fn the_reported_tail_follows_t60() {
    let mut instance = Instance::new();
    let set = |instance: &Instance, t60| {
        instance.automate(&[("tail", "fdn"), ("fdn_source", "manual"), ("t60_low", t60), ("t60_high", t60)]);
    };
    let seconds = |instance: &Instance| instance.shared.status.tail_frames() as f32 / RATE as f32;
    set(&instance, "0.3");
    instance.activate(Bus::counted(2), RATE);
    let short = seconds(&instance);
    assert!((0.3..1.5).contains(&short), "{short}");
    set(&instance, "8");
    instance.play(vec![vec![0.1; BLOCK]; 2]);
    assert!(seconds(&instance) >= 8.0);
    set(&instance, "0.3");
    instance.activate(Bus::counted(2), RATE);
    assert_eq!(seconds(&instance), short);
}

#[test]
fn a_head_is_heard_and_shared_between_rooms_and_a_missing_one_is_remembered() {
    let folder = tempfile::tempdir().unwrap();
    let (good, missing) = (write_room(folder.path(), 200), folder.path().join("gone.sofa"));
    let room = Room::built_in("anechoic", read_responses(&good).unwrap().set).unwrap();
    let expected = direct_in(&room, &[("head", "file")], RATE);
    let mut instance = Instance::stereo();
    instance.restore_head("anechoic", &good);
    assert_eq!(instance.error(), None);
    assert_same(&instance.play(noise(2)), &expected);
    let head =
        |room| rooms::built_in(room, Some(&ChosenFile::at(good.to_str().unwrap()))).unwrap().loaded.clone().unwrap();
    assert!(Arc::ptr_eq(&head(RoomChoice::Anechoic), &head(RoomChoice::Studio)));

    instance.restore_head("anechoic", &missing);
    assert!(instance.error().unwrap().contains("gone.sofa"));
    instance.reset();
    assert_same(&instance.play(noise(2)), &expected);
    let saved = State::from_bytes(&instance.shared.save().unwrap()).unwrap();
    assert_eq!(Path::new(&saved.files.head.unwrap().path), missing);
}

#[test]
fn a_head_that_is_not_chosen_leaves_the_default_playing() {
    let mut instance = Instance::new();
    instance.automate(&[("head", "file")]);
    instance.activate(Bus::counted(2), RATE);
    assert!(instance.error().unwrap().contains("head"));
    assert_same(&instance.play(noise(2)), &direct("studio", &[], RATE));
}

#[test]
fn a_room_and_a_head_travel_in_the_state() {
    let folder = tempfile::tempdir().unwrap();
    for (taps, is_head) in [(7001, false), (201, true)] {
        let path = write_room(folder.path(), taps);
        let (saved, expected) = {
            let mut first = Instance::stereo();
            if is_head {
                first.restore_head("anechoic", &path)
            } else {
                first.restore_file(&path)
            }
            (first.shared.save().unwrap(), first.play(noise(2)))
        };
        std::fs::remove_file(&path).unwrap();
        let mut second = Instance::stereo();
        assert!(second.shared.restore(&saved));
        assert_eq!(second.error(), None);
        assert!(second.play(noise(2)) == expected);
        assert!(second.shared.save().unwrap() == saved);
    }
}

#[test]
fn the_head_parameter_does_not_colour_a_room_that_stands_in() {
    let folder = tempfile::tempdir().unwrap();
    let room = write_room(folder.path(), 3000);
    let mut instance = Instance::stereo();
    instance.restore_file(&room);
    instance.restore_head("studio", &folder.path().join("gone.sofa"));
    assert!(instance.error().unwrap().contains("gone.sofa"));
    assert_same(&instance.play(noise(2)), &direct(&room, &[], RATE));
}

#[test]
fn a_downmix_without_its_side_file_is_reported_while_the_defaults_play() {
    let mut instance = Instance::new();
    instance.automate(&[("mode", "downmix"), ("room", "anechoic")]);
    instance.activate(Bus::counted(2), RATE);
    assert!(instance.error().unwrap().contains(".objects"));
    assert_same(&instance.play(noise(2)), &direct("studio", &[], RATE));
}

#[test]
fn engines_are_tuned_for_a_divisor_of_the_hosts_block() {
    let blocks = [0, 64, 441, 882, 960, 1031, 8192];
    assert_eq!(blocks.map(|block| tuned_block(block, 48_000)), [1, 64, 441, 441, 480, 512, 512]);
    assert_eq!(blocks.map(|block| tuned_block(block, 96_000)), [1, 64, 441, 882, 960, 1024, 1024]);
}
