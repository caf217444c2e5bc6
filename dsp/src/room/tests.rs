//! `speaker_responses` on generated sets whose right answers are known.

use std::sync::{Arc, Mutex};

use super::measure::{Band, band_energies, t60};
use super::*;
use crate::params::{Param, Settings};
use crate::signal::BinauralIr;
use crate::signal::spectrum::{energy, excerpt, scale};
use crate::testing::{RATE, add_noise, click, decaying_noise, response_at};

const FIVE: [f32; 5] = [30.0, -30.0, 0.0, 110.0, -110.0];

fn level(azimuth: f32) -> Direction {
    Direction::new(azimuth, 0.0)
}

/// Two bare microphones 17 cm apart.
fn spaced_pair(direction: Direction, lead: usize, length: usize) -> BinauralIr {
    let half = (12.0 * direction.vector()[1]).round() as isize;
    [-half, half].map(|shift| click(lead.saturating_add_signed(shift), 1.0, length))
}

fn pair_as_head() -> ResponseSet {
    let grid = (-8..=8).flat_map(|up| (0..36).map(move |round| Direction::new(round as f32 * 10.0, up as f32 * 10.0)));
    ResponseSet::new(RATE, grid.map(|direction| (direction, spaced_pair(direction, 40, 128))).collect()).unwrap()
}

/// A room with a T60 of 0.4 s, whose tail starts 10 ms after the direct sound and has about half its energy.
fn generated(azimuths: &[f32]) -> Vec<(Direction, BinauralIr)> {
    let response = |(&azimuth, seed): (&f32, u64)| {
        let mut ears = spaced_pair(level(azimuth), 12, 480);
        for (ear, seed) in ears.iter_mut().zip(2 * seed..) {
            ear.extend(decaying_noise(0.4, 0.9, seed).iter().map(|sample| 0.02 * sample));
        }
        (level(azimuth), ears)
    };
    azimuths.iter().zip(0..).map(response).collect()
}

fn room_of(responses: Vec<(Direction, BinauralIr)>) -> Room {
    Room::measured(ResponseSet::new(RATE, responses).unwrap())
}

fn changed(azimuths: &[f32], mut change: impl FnMut(&mut Vec<f32>)) -> Room {
    let mut responses = generated(azimuths);
    responses.iter_mut().flat_map(|response| &mut response.1).for_each(&mut change);
    room_of(responses)
}

fn with(switches: &[(Param, bool)]) -> Settings {
    let mut settings = Settings::default();
    switches.iter().for_each(|&(param, on)| settings.set(param, f32::from(on)));
    settings
}

fn raw() -> Settings {
    with(&[(Param::TRIM, false), (Param::NORMALIZE, false)])
}

fn play_at(room: &Room, azimuths: &[f32], settings: &Settings, rate: u32) -> SpeakerResponses {
    let speaker = |&at: &f32| WantedSpeaker { label: format!("M{at:+04}"), ..WantedSpeaker::at(level(at)) };
    let speakers: Vec<_> = azimuths.iter().map(speaker).collect();
    speaker_responses(room, &speakers, settings, rate).unwrap()
}

fn play(room: &Room, azimuths: &[f32], settings: &Settings) -> SpeakerResponses {
    play_at(room, azimuths, settings, RATE)
}

fn db(power: f64) -> f64 {
    10.0 * power.log10()
}

#[test]
fn untouched_responses_are_the_set_s_own() {
    let found = play(&room_of(generated(&FIVE)), &[32.0, -30.0, 0.0, 110.0, -107.0], &raw());
    assert!(found.ears.iter().eq(generated(&FIVE).iter().map(|response| &response.1)));
    assert_eq!((found.onset, found.direct, found.normalize_db), (1, 12, 0.0));
    assert!(found.warnings.is_empty() && !found.panned.contains(&true));
}

#[test]
fn only_the_directions_in_use_are_read_and_each_once() {
    let directions: Vec<_> = (0..360).map(|azimuth| level(azimuth as f32)).collect();
    let reads = Arc::new(Mutex::new(Vec::new()));
    let log = reads.clone();
    let set = ResponseSet::lazy(RATE, directions, move |index| {
        log.lock().unwrap().push(index);
        Ok(spaced_pair(level(index as f32), 40, 128))
    });
    play(&Room::measured(set.unwrap()), &[30.0, 90.0], &Settings::default());
    assert_eq!(*reads.lock().unwrap(), [30, 90, 330]);
}

#[test]
fn a_wait_before_the_sound_changes_nothing() {
    for rate in [RATE, 44_100] {
        let plain = play_at(&room_of(generated(&FIVE)), &FIVE, &Settings::default(), rate);
        for noise in [0.0, 1e-3] {
            let room = changed(&FIVE, |ear| {
                *ear = excerpt(ear, -960, ear.len() + 960);
                add_noise(&mut ear[..960], noise, 7);
            });
            let found = play_at(&room, &FIVE, &Settings::default(), rate);
            assert_eq!((found.onset, found.auto_idd), (plain.onset, plain.auto_idd));
            let pairs = found.ears.iter().flatten().flatten().zip(plain.ears.iter().flatten().flatten());
            assert!(pairs.into_iter().all(|(found, plain)| (found - plain).abs() <= 3.0 * noise));
        }
    }
}

#[test]
fn the_end_is_trimmed_at_the_noise_floor() {
    // The tail starts 45 dB above the noise, and so meets it after 0.3 s.
    let mut seeds = 100..;
    let noisy = changed(&FIVE, |ear| add_noise(ear, 0.02 * 10f32.powf(-2.25), seeds.next().unwrap()));
    let seconds = |room: &Room| play(room, &FIVE, &Settings::default()).ears[0][0].len() as f32 / RATE as f32;
    assert!((0.33..0.43).contains(&seconds(&noisy)), "{}", seconds(&noisy));
    assert!(seconds(&room_of(generated(&FIVE))) > 0.55);
}

#[test]
fn a_lone_echo_survives_trimming() {
    let mut ear = click(0, 1.0, 24_000);
    ear[23_999] = 0.25;
    let found = play(&room_of(vec![(level(0.0), [ear.clone(), ear])]), &[0.0], &with(&[(Param::NORMALIZE, false)]));
    assert_eq!(found.ears[0][0][found.onset + 23_999], 0.25);
}

#[test]
fn the_gain_belongs_to_the_set_and_not_to_the_layout() {
    let (loud, quiet) = (room_of(generated(&FIVE)), changed(&FIVE, |ear| scale(ear, 0.1)));
    let gain = |room, azimuths: &[f32]| play(room, azimuths, &Settings::default()).normalize_db;
    assert_eq!(gain(&loud, &FIVE), gain(&loud, &[110.0]));
    assert!((gain(&quiet, &FIVE) - gain(&loud, &FIVE) - 20.0).abs() < 0.01);
    // Each speaker reaches two ears, with a white spectrum.
    let expected = -db(2.0 * energy(&generated(&FIVE)[0].1[0]));
    assert!((f64::from(gain(&loud, &FIVE)) - expected).abs() < 0.3);
    assert!((20.0 * play(&loud, &FIVE, &raw()).loudness_gain.log10() + gain(&loud, &FIVE)).abs() < 0.01);
}

#[test]
fn swapped_sides_are_named_and_either_switch_cures_them() {
    let swapped = room_of(generated(&FIVE).into_iter().map(|(at, [left, right])| (at, [right, left])).collect());
    let warnings = play(&swapped, &FIVE, &Settings::default()).warnings;
    assert!(warnings[0].contains("M+030, M-030, M+110, M-110") && warnings[0].contains("swap_ears"), "{warnings:?}");
    for switch in [Param::SWAP_EARS, Param::MIRROR] {
        assert!(play(&swapped, &FIVE, &with(&[(switch, true)])).warnings.is_empty());
    }
}

#[test]
fn a_panned_speaker_has_no_comb_and_its_neighbours_level() {
    let mut responses = generated(&[30.0, -30.0, 90.0, -90.0]);
    // Real speakers are not equally far away.
    for (index, (_, ears)) in responses.iter_mut().enumerate() {
        ears.iter_mut().for_each(|ear| *ear = excerpt(ear, if index == 2 { -130 } else { -30 }, ear.len()));
    }
    let found = play(&room_of(responses), &[60.0, 30.0], &raw());
    assert_eq!(found.panned, [true, false]);
    assert!(found.warnings.len() == 1 && found.warnings[0].contains("M+060:"));
    for (ear, arrival) in found.ears[0].iter().zip([83, 101]) {
        assert!(ear[arrival] > 0.99);
        for hz in (100..20_000).step_by(137) {
            assert!((response_at(&ear[..200], f64::from(hz), RATE).norm() - 1.0).abs() < 0.01);
        }
    }
    let tail = |ears: &BinauralIr| energy(&ears[0][330..]) + energy(&ears[1][330..]);
    // The panner raises the treble by 0.3 dB, which makes up for its shelf in the loudness of pink noise.
    assert!((db(tail(&found.ears[0]) / tail(&found.ears[1])) - 0.3).abs() < 0.3);
}

#[test]
fn silent_and_one_sided_sets_still_sound_on_every_speaker() {
    let mut responses = generated(&[0.0, 30.0, 110.0, 180.0]);
    responses[0].1 = BinauralIr::default();
    let found = play(&room_of(responses), &FIVE, &raw());
    assert_eq!(found.panned, [false, true, true, false, true]);
    assert!(found.ears[1].iter().eq(found.ears[0].iter().rev()));
    assert!(found.ears.iter().flatten().all(|ear| energy(ear) > 1.0));

    let silent = ResponseSet::lazy(RATE, FIVE.map(level).to_vec(), |_| Ok(BinauralIr::default())).unwrap();
    assert!(speaker_responses(&Room::measured(silent), &[], &raw(), RATE).is_err());
}

#[test]
fn the_split_waits_for_dense_echoes() {
    for (gap_ms, expected) in [(0, 20..=20), (40, 50..=58), (150, 80..=80)] {
        let room = changed(&FIVE, |ear| drop(ear.splice(400..400, vec![0.0; 48 * gap_ms])));
        let ms = play(&room, &FIVE, &Settings::default()).auto_idd / 48;
        assert!(expected.contains(&ms), "{ms} ms after a gap of {gap_ms}");
    }
}

#[test]
fn odd_sets_give_finite_responses_of_one_length() {
    let mut random = fastrand::Rng::with_seed(3);
    for case in 0..150 {
        let direction = |random: &mut fastrand::Rng| Direction::new(random.f32() * 360.0, random.f32() * 180.0 - 90.0);
        let longest = [2, 40, 6000][case % 3];
        let responses = (0..random.usize(1..7)).map(|_| {
            let ears = [1, 0].map(|least| (0..random.usize(least..longest)).map(|_| random.f32() - 0.5).collect());
            (direction(&mut random), ears)
        });
        let set = ResponseSet::new([8_000, 44_100, 96_000][case / 3 % 3], responses.collect()).unwrap();
        let room = if case % 25 == 0 { Room::built_in("studio", set).unwrap() } else { Room::measured(set) };
        let speakers: Vec<_> = (0..random.usize(0..4)).map(|_| WantedSpeaker::at(direction(&mut random))).collect();
        let found = speaker_responses(&room, &speakers, &with(&[(Param::TRIM, random.bool())]), RATE).unwrap();
        for ear in found.ears.iter().flatten() {
            assert!(ear.len() == found.ears[0][0].len() && ear.iter().all(|sample| sample.is_finite()), "case {case}");
        }
    }
}

#[test]
fn a_head_s_delay_is_interpolated_between_its_measurements() {
    let sparse = [0.0, 90.0, 180.0, -90.0].map(|azimuth| (level(azimuth), spaced_pair(level(azimuth), 40, 128)));
    let room = Room::built_in("anechoic", ResponseSet::new(RATE, sparse.to_vec()).unwrap()).unwrap();
    let [left, right] = &play(&room, &[30.0], &raw()).ears[0];
    let ratio = response_at(left, 500.0, RATE) / response_at(right, 500.0, RATE);
    let delay = ratio.arg() / std::f64::consts::TAU / 500.0 * f64::from(RATE);
    // A fifth of a sample is 4 µs. A full-band click rings for longer than the head's window, which costs half of it.
    assert!((delay - 24.0 / (1.0 + 3f64.sqrt())).abs() < 0.2, "{delay}");
    assert!((response_at(left, 12_000.0, RATE).norm() - 1.0).abs() < 0.02);
}

#[test]
fn the_studio_decays_evenly_into_a_diffuse_field() {
    let azimuths: Vec<f32> = (0..16).map(|step| step as f32 * 22.5).collect();
    let room = Room::built_in("studio", pair_as_head()).unwrap();
    let found = play(&room, &azimuths, &Settings::default());
    assert_eq!(found.ears[4], play(&room, &[90.0], &Settings::default()).ears[0]);

    let octaves = Band::series(125.0, 8000.0, 1, RATE);
    let times = t60(&found.ears, &octaves, RATE);
    assert!(times.iter().all(|time| (0.2..0.38).contains(&time.unwrap())), "{times:?}");

    // Two points in a diffuse field have the coherence sin(kd)/kd.
    for (late, band) in band_energies(&found.ears, 2400..usize::MAX, &octaves, RATE).iter().zip(&octaves) {
        let kd =
            (0..50).map(|step| (band.low + (band.high - band.low) * step as f32 / 50.0) * 0.001 * std::f32::consts::PI);
        let expected = kd.map(|kd| kd.sin() / kd).sum::<f32>() / 50.0;
        assert!((late.coherence().unwrap() - expected).abs() < 0.1, "{band:?}");
    }

    // Across the handover from reflections to tail, every 10 ms lose about the same 2 dB.
    let slice = |ms: usize| db(found.ears.iter().flatten().map(|ear| energy(&ear[48 * ms..48 * (ms + 10)])).sum());
    for ms in (10..80).step_by(10) {
        assert!((slice(ms) - slice(ms + 10) - 2.3).abs() < 1.3, "{ms} ms: {}", slice(ms) - slice(ms + 10));
    }

    let across = [[found.ears[0][0].clone(), found.ears[1][0].clone()]];
    let whole = [Band { low: 0.0, high: 24_000.0 }];
    assert!(band_energies(&across, 2400..usize::MAX, &whole, RATE)[0].coherence().unwrap().abs() < 0.1);
}

#[test]
fn equalising_removes_what_all_directions_share() {
    let clean = pair_as_head();
    let coloured = clean.directions().iter().map(|&direction| {
        // Inverted, with a resonance at 3 kHz and no bass.
        let ears = spaced_pair(direction, 40, 600).map(|ear| {
            let (mut ringing, mut low) = ([0.0f32; 2], 0.0);
            let filter = |sample: &f32| {
                ringing = [sample + 1.48 * ringing[0] - 0.64 * ringing[1], ringing[0]];
                low += 0.012 * (ringing[0] - low);
                0.1 * (low - ringing[0])
            };
            ear.iter().map(filter).collect()
        });
        (direction, ears)
    });
    let head = equalise_head(&ResponseSet::new(RATE, coloured.collect()).unwrap(), 44_100).unwrap();
    for ear in (0..head.directions().len()).step_by(37).flat_map(|index| head.read(index).unwrap()) {
        for hz in [20.0, 100.0, 250.0, 500.0, 1000.0, 3000.0, 10_000.0, 16_000.0] {
            let error = db(response_at(&ear, hz, 44_100).norm_sqr());
            assert!(error.abs() < 0.5, "{error} dB at {hz} Hz");
        }
    }
}
