//! Controls that move while sound plays: gliding speakers and equalisers, and engines that follow each other.

use auricle_dsp::internal::{DesignCache, Routing, build, build_cached};
use auricle_dsp::{BinauralIr, Bus, Correction, Engine, EqFilter, EqShape, Equaliser, Param, Player, Room};

use crate::measure::*;
use crate::support::*;
use crate::turning::{head, uneven_room};

fn engine(room: &Room, words: &str) -> Box<Engine> {
    let routing = Routing::SpeakersToHeadphones { room, bus: &Bus::counted(6) };
    build(routing, &settings(words), RATE, 128).unwrap().0
}

fn response(player: &mut Player, length: usize) -> BinauralIr {
    player.reset();
    play(player, &[vec![1.0]], length, &[128])
}

fn studio() -> Room {
    Room::built_in("studio", head()).unwrap()
}

#[test]
fn no_number_of_swaps_touches_a_ringing_tail() {
    let room = Generated::new(6, 0.8, RATE).room();
    let inputs = [noise(2400, 1)];
    let alone = play(&mut Player::new(engine(&room, "")), &inputs, 48_000, &[128]);
    let mut waiting: Vec<_> = (0..14).map(|step| engine(&room, &format!("tail=off idd={}", 20 + step))).collect();
    let mut retired = Vec::with_capacity(waiting.len());
    let heard = play_with(&mut Player::new(engine(&room, "")), &inputs, 48_000, &[128], |player, frame| {
        retired.extend(player.retire());
        if let Some(next) = waiting.pop_if(|_| frame > 2400) {
            waiting.extend(player.swap(next).err());
        }
    });
    assert!(waiting.is_empty() && residual_db(&heard, &alone) < -120.0);
}

#[test]
fn a_moved_speaker_has_the_early_sound_of_one_that_was_built_there() {
    let anechoic = Room::built_in("anechoic", head()).unwrap();
    let mut moved = Player::new(engine(&anechoic, ""));
    moved.set(&settings("ch1_azimuth=-143 ch1_elevation=24"));
    let built = response(&mut Player::new(engine(&anechoic, "ch1_azimuth=-143 ch1_elevation=24")), 2000);
    assert!(residual_db(&response(&mut moved, 2000), &built) < -30.0);
}

#[test]
fn a_distance_glides_to_what_a_new_engine_plays() {
    for (room, turn) in [(studio(), ""), (studio(), "yaw=20"), (uneven_room(RATE), ""), (uneven_room(RATE), "yaw=20")] {
        let words = format!("tail=exact ch1_distance=5 distance_rolloff=0.6 {turn}");
        let mut moved = Player::new(engine(&room, "tail=exact ch1_distance=1"));
        moved.set(&settings(&words));
        let built = response(&mut Player::new(engine(&room, &words)), 12_000);
        assert!(residual_db(&response(&mut moved, 12_000), &built) < -100.0, "{words}");
    }
}

#[test]
fn a_held_tone_does_not_flutter_while_its_speaker_moves() {
    for room in [Room::built_in("hall", head()).unwrap(), uneven_room(RATE)] {
        let mut player = Player::new(engine(&room, ""));
        let mut controls = settings("");
        let azimuth = Param::from_id("ch1_azimuth").unwrap();
        let mut render = |block: usize| {
            player.set(&settings(""));
            player.reset();
            play_with(&mut player, &[tone(500.0, 192_000, RATE)], 192_000, &[block], |player, frame| {
                controls.set(azimuth, 30.0 + (frame / 960 * 960).saturating_sub(96_000) as f32 / 9600.0);
                player.set(&controls);
            })
        };
        let heard = render(64);
        assert!(residual_db(&render(960), &heard) < -100.0);
        let level = |at: usize| db(heard.iter().map(|ear| energy(&ear[at..at + 960])).sum());
        let levels: Vec<f64> = (86_400..191_040).step_by(960).map(level).collect();
        let departures = levels.windows(21).map(|near| (near[10] - near.iter().sum::<f64>() / 21.0).powi(2));
        let flutter = (departures.sum::<f64>() / (levels.len() - 20) as f64).sqrt();
        assert!(flutter < 0.1 && clicks_db(&heard[0][96_000..], RATE) < -70.0, "{flutter} dB");
    }
}

#[test]
fn the_equaliser_glides_to_any_amount_without_a_click() {
    let room = Generated::new(6, 0.05, RATE).room();
    let peak = EqFilter { shape: EqShape::Peak, hz: 500.0, gain_db: 18.0, q: 1.0 };
    let mut equalised = engine(&room, "bypass=on eq=off");
    equalised.equalise(&Equaliser::both(Correction::parametric(-4.0, vec![peak]))).unwrap();
    let amounts = [0.0, 100.0, 37.0, 6.0, 81.0];
    let steps = amounts.map(|amount| settings(&format!("bypass=on eq_amount={amount}")));
    let input = [tone(500.0, 48_000, RATE)];
    let [heard, _] = play_with(&mut Player::new(equalised), &input, 48_000, &[128], |player, frame| {
        player.set(&steps[frame / 9600]);
    });
    assert!(clicks_db(&heard, RATE) < -70.0);
    for (step, amount) in amounts.into_iter().enumerate() {
        let settled = 9600 * step + 4800..9600 * (step + 1);
        let gain = db(energy(&heard[settled.clone()]) / energy(&input[0][settled]));
        assert!((gain - 0.14 * amount).abs() < 0.1, "{amount} %: {gain} dB");
    }
}

#[test]
fn neighbouring_values_have_the_same_noise() {
    let room = studio();
    let tail = |words: &str| response(&mut Player::new(engine(&room, words)), 9600).map(|ear| ear[3500..].to_vec());
    for (from, to) in [
        ("", "ch1_azimuth=31"),
        ("", "room_size=1.01"),
        ("", "speaker_distance=1.62"),
        ("", "decay_scale=1.01"),
        ("decay_scale=2", "decay_scale=2.02"),
        ("idd=30", "idd=40"),
    ] {
        for kind in ["tail=exact", "tail=shared"] {
            let difference = residual_db(&tail(&format!("{kind} {to}")), &tail(&format!("{kind} {from}")));
            assert!(difference < -10.0, "{kind} {to}: {difference:.1} dB");
        }
    }
}

#[test]
fn a_cache_changes_no_sample() {
    let rooms = [studio(), uneven_room(RATE)];
    let changes = [
        "idd=30",
        "decay_scale=0.5",
        "room_size=1.2",
        "normalize=off",
        "trim=off",
        "mirror=on",
        "swap_ears=on",
        "ch1_azimuth=50",
        "speaker_distance=1",
        "tail=exact",
        "head_eq=on",
        "layout=stereo",
    ];
    let mut cache = DesignCache::default();
    for room in &rooms {
        let mut words = String::from("yaw=10");
        for change in changes {
            words = format!("{words} {change}");
            let routing = Routing::SpeakersToHeadphones { room, bus: &Bus::counted(6) };
            let cached = build_cached(routing, &settings(&words), RATE, 128, &mut cache).unwrap().0;
            let [cached, fresh] = [cached, engine(room, &words)].map(|engine| response(&mut Player::new(engine), 4800));
            assert!(cached == fresh, "{words}");
        }
    }
}

#[test]
fn a_reset_leaves_nothing_of_earlier_sound_however_often_it_comes() {
    let generated = Generated::new(6, 0.6, RATE);
    let inputs: Vec<_> =
        (0..6).map(|channel| [vec![0.0; 3000 * channel], noise(100, channel as u64)].concat()).collect();
    let fresh = play(&mut generated.player(&settings("tail=exact")), &inputs, 60_000, &[100]);
    let mut player = generated.player(&settings("tail=exact"));
    for frames in [70_000, 30, 9000] {
        play(&mut player, &vec![noise(frames, 9); 6], frames, &[735]);
        player.reset();
    }
    assert!(play(&mut player, &inputs, 60_000, &[100]) == fresh);
}
