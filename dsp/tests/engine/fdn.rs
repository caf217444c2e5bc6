//! The FDN tail against the formulas of its curves, and under automation.

use auricle_dsp::{BinauralIr, Param, Player, Settings, analyse, prepare};

use crate::measure::*;
use crate::support::*;

/// T60 low, at, high, at; DLR, slope, floor, cut at, cut slope; coherence most, least, at.
type Curves = [f64; 12];

const IDS: &str =
    "t60_low t60_low_hz t60_high t60_high_hz dlr dlr_slope dlr_min hpf_hz hpf_slope coh_max coh_min coh_hz";
const HALL: Curves = [1.6, 100.0, 0.9, 4000.0, 9.0, 6.0, 6.0, 200.0, 6.0, 0.95, 0.05, 700.0];
const CHURCH: Curves = [5.0, 125.0, 2.0, 8000.0, 0.0, 3.0, -6.0, 100.0, 12.0, 0.8, 0.2, 1500.0];
const BRIGHT: Curves = [0.5, 200.0, 0.8, 6000.0, 15.0, -4.0, 0.0, 400.0, 10.0, 0.5, -0.3, 500.0];
const SMALL: Curves = [0.32, 10.0, 0.15, 2400.0, 18.0, 6.0, 18.0, 200.0, 6.0, 0.95, 0.05, 700.0];

fn manual(curves: Curves, words: &str) -> Settings {
    let values: Vec<_> = IDS.split(' ').zip(curves).map(|(id, value)| format!("{id}={value}")).collect();
    as_measured(&format!("tail=fdn fdn_source=manual {} {words}", values.join(" ")))
}

/// Each speaker's early and late response.
fn parts(generated: &Generated, settings: &Settings) -> (Vec<BinauralIr>, Vec<BinauralIr>) {
    let mut without = settings.clone();
    without.set_text("tail", "off").unwrap();
    let (mut with, mut without) = (generated.player(settings), generated.player(&without));
    let split = |&(channel, ..): &(usize, _, _)| {
        let early = generated.response(&mut without, &[channel]);
        let late = mixed(&generated.response(&mut with, &[channel]), &early, -1.0);
        (early, late)
    };
    generated.speakers.iter().map(split).unzip()
}

fn follows(curves: Curves, words: &str, rate: u32) {
    let [low, low_hz, high, high_hz, dlr, slope, floor, cut_hz, cut_slope, most, least, coh_hz] = curves;
    let (early, late) = parts(&Generated::new(2, 0.3, rate), &manual(curves, words));
    let case = format!("{words}, {rate} Hz, T60 {low}");

    let t60 = |hz: f64| 1.0 / (1.0 / low + (1.0 / high - 1.0 / low) * (hz / low_hz).ln() / (high_hz / low_hz).ln());
    let times = decay_times(&late, 30.0, rate);
    let ratios = std::array::from_fn(|octave| times[octave] / t60(OCTAVES[octave]));
    assert_within(&format!("T30, {case}"), ratios, [1.0; 7], (0.1, 1000.0, 0.05));

    let ratio =
        |hz: f64| (dlr + slope * (hz / 1000.0).log10()).max(floor) + (cut_slope * (cut_hz / hz).log10()).max(0.0);
    let wanted = std::array::from_fn(|octave| levels(&early, rate)[octave] - ratio(OCTAVES[octave]));
    assert_within(&format!("DLR, {case}"), levels(&late, rate), wanted, (2.0, 500.0, 1.0));

    let sinc = |hz: f64| {
        (std::f64::consts::PI * (hz / coh_hz).min(1.0)).sin() / (std::f64::consts::PI * (hz / coh_hz).min(1.0))
    };
    let mean_sinc =
        |hz: f64| (0..64).map(|step| sinc(hz * 0.5f64.sqrt() * (1.0 + f64::from(step) / 63.0))).sum::<f64>() / 64.0;
    let (found, wanted) = (coherences(&late, rate), OCTAVES.map(|hz| least + (most - least) * mean_sinc(hz)));
    assert_within(&format!("coherence, {case}"), found, wanted, (0.2, 0.0, 0.2));
    assert!(
        found.iter().zip(wanted).map(|(found, wanted)| (found - wanted).abs()).sum::<f64>() / 7.0 <= 0.075,
        "{case}"
    );

    let balance = |tails: &[BinauralIr]| {
        db(tails.iter().map(|ears| energy(&ears[0])).sum::<f64>()
            / tails.iter().map(|ears| energy(&ears[1])).sum::<f64>())
    };
    if words.contains("left_right") {
        assert!(balance(&late[..1]) > 1.0 && balance(&late[1..]) < -1.0, "each tail leans to its speaker, {case}");
    } else {
        assert!(balance(&late).abs() <= 0.5, "balance, {case}: {}", balance(&late));
    }
}

fn follows_all_curves(kind: &str) {
    for rate in [44_100, 48_000, 96_000] {
        [HALL, BRIGHT, SMALL].into_iter().for_each(|curves| follows(curves, &format!("fdn_kind={kind}"), rate));
    }
    follows(CHURCH, &format!("fdn_kind={kind}"), 44_100);
    follows(HALL, &format!("fdn_kind={kind} fdn_downmix=left_right"), 48_000);
}

#[test]
fn bank_follows_its_curves() {
    follows_all_curves("bank");
}

#[test]
fn time_follows_its_curves() {
    follows_all_curves("time");
}

#[test]
fn captured_follows_its_curves() {
    follows_all_curves("captured");
}

#[test]
fn a_room_is_imitated_and_joined_evenly() {
    let generated = Generated::new(12, 0.8, RATE);
    let (early, own) = parts(&generated, &as_measured("tail=exact"));
    for kind in ["bank", "time", "captured"] {
        let (_, late) = parts(&generated, &as_measured(&format!("tail=fdn fdn_kind={kind}")));
        let [found, wanted] = [&late, &own].map(|tails| decay_times(tails, 20.0, RATE).map(f64::ln));
        assert_within(&format!("{kind} T20"), found, wanted, (0.1, 0.0, 0.1));
        assert_within(&format!("{kind} level"), levels(&late, RATE), levels(&own, RATE), (1.5, 0.0, 1.5));
        assert_within(&format!("{kind} coherence"), coherences(&late, RATE), coherences(&own, RATE), (0.15, 0.0, 0.15));

        // Ten milliseconds of this room's strong bass scatter by decibels in any one tail.
        let whitened = |samples: &[f32]| samples.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<f32>>();
        let envelope = |tails: &[BinauralIr], step: usize| {
            let whole = early.iter().zip(tails).map(|(early, late)| mixed(early, late, 1.0));
            db(whole.flatten().map(|ear| energy(&whitened(&ear[480 * step..][..481]))).sum())
        };
        let steps: Vec<f64> = (2..12).map(|step| envelope(&late, step) - envelope(&own, step)).collect();
        assert!(steps.iter().all(|step| step.abs() < 2.0), "{kind}, per 10 ms: {steps:.1?}");
    }
}

#[test]
fn the_nearest_manual_values_recover_the_curves_of_a_tail() {
    let mut generated = Generated::new(2, 0.3, RATE);
    let mut player = generated.player(&manual(HALL, "fdn_downmix=left_right"));
    (0..2).for_each(|channel| generated.speakers[channel].2 = generated.response(&mut player, &[channel]));
    let mut adopted = manual(SMALL, "");
    let analysis = analyse(&generated.room(), &generated.bus, &adopted, RATE).unwrap();
    analysis.nearest_manual.iter().for_each(|&(param, value)| adopted.set(param, value));
    for hz in [250.0, 1000.0, 4000.0] {
        let [found, wanted] =
            [&adopted, &manual(HALL, "")].map(|settings| auricle_dsp::CurvePoint::manual(settings, hz));
        let is_near = (found.t60 / wanted.t60 - 1.0).abs() < 0.1 && (found.dlr_db - wanted.dlr_db).abs() < 1.0;
        assert!(is_near && (found.coherence - wanted.coherence).abs() < 0.15, "{hz} Hz: {found:?} for {wanted:?}");
    }
}

#[test]
fn a_room_without_a_tail_says_so_and_takes_a_manual_one() {
    let mut generated = Generated::new(2, 0.3, RATE);
    generated.speakers.iter_mut().flat_map(|speaker| &mut speaker.2).for_each(|ear| ear.truncate(1500));
    let (_, report) = prepare(&generated.room(), &generated.bus, &as_measured("tail=fdn"), RATE, 128).unwrap();
    assert!(report.warnings.iter().any(|warning| warning.contains("fdn_source")), "{report:?}");
    let (early, late) = parts(&generated, &manual(HALL, ""));
    assert!((levels(&early, RATE)[3] - levels(&late, RATE)[3] - 9.0).abs() < 1.0);
}

#[test]
fn the_content_gain_undoes_the_build_up_of_equal_signals() {
    let generated = Generated::new(12, 0.3, RATE);
    let late_db = |words: &str, seed_of: fn(u64) -> u64| {
        let inputs: Vec<_> = (0..12).map(|channel| noise(24_000, seed_of(channel))).collect();
        let render = |more: &str| {
            play(&mut generated.player(&manual(HALL, &format!("{words} {more}"))), &inputs, 48_000, &[128])
        };
        levels(&[mixed(&render(""), &render("tail=off"), -1.0)], RATE)
    };
    for downmix in ["fdn_downmix=mono", "fdn_downmix=left_right"] {
        assert_within(downmix, late_db(downmix, |_| 0), late_db(downmix, |channel| channel), (2.5, 500.0, 1.5));
    }
    assert!(late_db("fdn_content_gain=off", |_| 0)[4] > late_db("", |_| 0)[4] + 9.0);
}

#[test]
fn a_cancelling_speaker_is_inverted_without_a_click_and_by_time_alone() {
    let generated = Generated::new(6, 0.3, RATE);
    // The left speakers are in antiphase for a second, and then in phase.
    let mut inputs = vec![Vec::new(); 6];
    inputs[0] = tone(440.0, 96_000, RATE);
    inputs[4] = inputs[0].iter().enumerate().map(|(at, x)| x * ((at as f32 - 48_000.0) / 480.0).tanh()).collect();
    let render = |words: &str, call: usize| play(&mut generated.player(&settings(words)), &inputs, 96_000, &[call]);
    let heard = render("tail=fdn", 64);
    assert!(residual_db(&render("tail=fdn", 735), &heard) < -100.0);
    assert!(clicks_db(&heard[0][24_000..], RATE) < -70.0);

    let late = mixed(&heard, &render("tail=off", 64), -1.0);
    let [antiphase, in_phase] = [36_000, 84_000].map(|at| db(energy(&late[0][at..][..9600])));
    assert!((antiphase - in_phase).abs() < 1.0, "{antiphase} and {in_phase} dB");
}

#[test]
fn a_far_speaker_has_more_tail_and_a_near_one_s_comes_later() {
    let generated = Generated::new(2, 0.3, RATE);
    let of = |words: &str| parts(&generated, &manual(BRIGHT, &format!("fdn_kind=time fdn_content_gain=off {words}")));
    let times = |ears: &BinauralIr, gain: f32, delay: usize| {
        ears.each_ref().map(|ear| [vec![0.0; delay], ear.iter().map(|x| gain * x).collect()].concat())
    };
    let ((early, late), (moved_early, moved_late)) = (of(""), of("ch1_distance=8 distance_rolloff=0.25"));
    assert!(residual_db(&moved_early[0], &times(&early[0], 4f32.powf(-0.25), 0)) < -100.0);
    assert!(residual_db(&moved_late[0], &times(&late[0], 4f32.powf(0.75), 0)) < -80.0);
    assert!(residual_db(&moved_late[1], &times(&late[1], 1.0, (6.0f32 / 343.0 * 48_000.0).round() as usize)) < -80.0);
}

#[test]
fn curves_jump_without_a_click_or_a_rebuild_and_by_time_alone() {
    let generated = Generated::new(2, 0.3, RATE);
    let inputs = [tone(440.0, 96_000, RATE), Vec::new()];
    for kind in ["fdn_kind=bank", "fdn_kind=time"] {
        for id in IDS.split(' ') {
            let (base, param) = (manual(HALL, kind), Param::from_id(id).unwrap());
            let extremes = [0.0, 1.0].map(|position| {
                let mut moved = base.clone();
                moved.set(param, param.from_normalized(position));
                moved
            });
            assert!(!extremes[0].needs_rebuild(&extremes[1]));
            let mut player = generated.player(&base);
            let mut render = |call: usize| {
                player.set(&base);
                player.reset();
                play_with(&mut player, &inputs, 96_000, &[call], |player, frame| {
                    player.set(&extremes[frame / 9600 % 2])
                })
            };
            let heard = render(64);
            assert!(
                clicks_db(&heard[0][24_000..], RATE) < -70.0,
                "{kind} {id}: {} dB",
                clicks_db(&heard[0][24_000..], RATE)
            );
            assert!(residual_db(&render(960), &heard) < -100.0, "{kind} {id}");
        }
    }
    assert!(manual(HALL, "fdn_kind=captured").needs_rebuild(&manual(SMALL, "fdn_kind=captured")));
}

#[test]
fn automated_curves_end_up_as_prepared_ones() {
    let generated = Generated::new(2, 0.3, RATE);
    for kind in ["fdn_kind=bank", "fdn_kind=time"] {
        let inputs = [[vec![0.0; 24_000], noise(4800, 1)].concat(), Vec::new()];
        let mut player = generated.player(&manual(CHURCH, kind));
        player.set(&manual(BRIGHT, kind));
        let fresh = play(&mut generated.player(&manual(BRIGHT, kind)), &inputs, 48_000, &[128]);
        assert!(residual_db(&play(&mut player, &inputs, 48_000, &[128]), &fresh) < -100.0, "{kind}");
    }
}

/// Every curve is thrown about its whole range, from every few milliseconds to every few seconds.
fn survives_ten_minutes_of_random_automation(kind: &str) {
    let mut settings = manual(HALL, kind);
    let mut player: Player = Generated::new(2, 0.3, RATE).player(&settings);
    let (mut random, params): (_, Vec<_>) =
        (fastrand::Rng::with_seed(5), IDS.split(' ').map(|id| Param::from_id(id).unwrap()).collect());
    let (inputs, mut loudest) = ([noise(RATE as usize, 1), noise(RATE as usize, 2)], 0f32);
    for _ in 0..600 {
        let odds = 1 << random.u32(..10);
        let ears = play_with(&mut player, &inputs, RATE as usize, &[480], |player, _| {
            for &param in &params {
                if random.u32(..odds) == 0 {
                    settings.set(param, param.from_normalized(1.4 * random.f32() - 0.2));
                }
            }
            player.set(&settings);
        });
        assert!(ears.iter().flatten().all(|sample| sample.is_finite()));
        loudest = ears.iter().flatten().fold(loudest, |loudest, sample| loudest.max(sample.abs()));
    }
    // The early part peaks near 1, and the lowest DLR puts the tail 24 dB above it.
    assert!(loudest < 32.0, "{loudest}");
    let after = play(&mut player, &[], 60 * RATE as usize, &[480]);
    assert!(after.iter().all(|ear| ear[55 * RATE as usize..].iter().all(|&sample| sample == 0.0)));
}

#[test]
fn bank_survives_random_automation() {
    survives_ten_minutes_of_random_automation("fdn_kind=bank");
}

#[test]
fn time_survives_random_automation() {
    survives_ten_minutes_of_random_automation("fdn_kind=time");
}
