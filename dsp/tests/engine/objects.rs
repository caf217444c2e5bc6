//! Objects on loudspeakers, against formulas.

use std::f64::consts::TAU;

use assert_no_alloc::assert_no_alloc;
use auricle_dsp::{Bus, ChannelMap, Direction, Motion, Placement, Player, Role, Room, prepare_scene};
use realfft::num_complex::Complex64;

use crate::measure::*;
use crate::support::*;

const LAYOUTS: [(&str, usize); 11] = [
    ("mono", 1),
    ("stereo", 2),
    ("5.1", 6),
    ("5.1.2", 8),
    ("5.1.4", 10),
    ("7.1", 8),
    ("7.1.2", 10),
    ("7.1.4", 12),
    ("9.1.6", 16),
    ("22.2", 24),
    ("13+5+2", 20),
];

fn at(azimuth: f32, elevation: f32, width: f32) -> Placement {
    Placement::from_values([azimuth, elevation, width, 0.2, 0.0, 0.0])
}

/// Loudspeakers with one object, which its controls place.
struct Stage {
    player: Player,
    map: ChannelMap,
    words: String,
}

impl Stage {
    fn new(layout: &str, motion: Motion, words: &str, rate: u32) -> Self {
        let channels = LAYOUTS.iter().find(|known| known.0 == layout).unwrap().1;
        let (room, words): (Room, _) =
            (Generated::new(1, 0.01, rate).room(), format!("output=loudspeakers layout={layout} {words}"));
        let (engine, report) =
            prepare_scene(&room, &[motion], &Bus::counted(channels), &settings(&words), rate, 128).unwrap();
        Self { player: Player::new(engine), map: report.map, words }
    }

    fn play(&mut self, input: &[f32], calls: &[usize]) -> Vec<Vec<f32>> {
        let (mut outputs, mut start) = (vec![vec![0.0; input.len()]; self.map.channels.len()], 0);
        self.player.reset();
        for call in calls.iter().cycle() {
            let range = start..input.len().min(start + call);
            let mut slices: Vec<&mut [f32]> = outputs.iter_mut().map(|output| &mut output[range.clone()]).collect();
            assert_no_alloc(|| self.player.process_to(&[&input[range.clone()]], &mut slices));
            start = range.end;
            if start == input.len() {
                break;
            }
        }
        outputs
    }

    /// Each channel's response to a click.
    fn respond(&mut self, controls: &str) -> Vec<Vec<f32>> {
        self.player.set(&settings(&format!("{} {controls}", self.words)));
        let mut click = vec![0.0; self.player.tail_frames().next_power_of_two()];
        click[0] = 1.0;
        self.play(&click, &[512])
    }
}

fn stage(layout: &str, words: &str) -> Stage {
    Stage::new(layout, Motion::default(), words, RATE)
}

/// The inner product of two responses to pink noise in a band, with about the K weighting.
fn product(a: &[f32], b: &[f32], band: std::ops::Range<f64>) -> f64 {
    let bins = spectrum(a, a.len()).into_iter().zip(spectrum(b, a.len())).enumerate();
    let weight = |hz: f64| {
        (1.0 + 2.51 * (hz / 1680.0).powi(4)) / (1.0 + (hz / 1680.0).powi(4)) / (1.0 + (38.0 / hz).powi(2)).powi(2) / hz
    };
    let bins = bins.map(|(bin, pair)| (bin as f64 * f64::from(RATE) / a.len() as f64, pair));
    bins.filter(|(hz, _)| band.contains(hz)).map(|(hz, (a, b))| weight(hz) * (a * b.conj()).re).sum::<f64>()
        / a.len() as f64
}

fn loudness(responses: &[Vec<f32>]) -> f64 {
    let mut click = vec![0.0; responses[0].len()];
    click[0] = 1.0;
    let power =
        |response: &Vec<f32>| if energy(response) > 0.0 { product(response, response, 20.0..16_000.0) } else { 0.0 };
    db(responses.iter().map(power).sum::<f64>() / power(&click))
}

#[test]
fn a_point_in_a_speakers_direction_plays_from_it_alone_at_unit_gain() {
    for (layout, _) in LAYOUTS {
        let mut stage = stage(layout, "");
        for (index, channel) in stage.map.channels.clone().into_iter().enumerate() {
            let Role::Speaker(Direction { azimuth, elevation }) = channel.role else { continue };
            let responses = stage.respond(&format!("obj1_azimuth={azimuth} obj1_elevation={elevation}"));
            let others = responses
                .iter()
                .zip(&stage.map.channels)
                .enumerate()
                .filter(|(other, (_, channel))| *other != index && channel.role != Role::Lfe);
            assert!(
                others.map(|(_, (response, _))| energy(response)).sum::<f64>() == 0.0,
                "{layout}: {}",
                channel.label
            );
            let gain = spectrum(&responses[index], 4800)[100].norm();
            assert!((gain - 1.0).abs() < 1e-3, "{layout}: {} has {gain}", channel.label);
        }
    }
}

#[test]
fn loudness_holds_in_every_direction_and_at_every_width() {
    let mut random = fastrand::Rng::with_seed(8);
    for (layout, _) in LAYOUTS {
        let mut stage = stage(layout, "");
        for round in 0..40 {
            let (azimuth, elevation) = (random.i32(-180..180), if round % 3 == 0 { 0 } else { random.i32(-90..=90) });
            let controls = format!(
                "obj1_azimuth={azimuth} obj1_elevation={elevation} obj1_width={}",
                f32::from(round % 5u8) / 4.0
            );
            let level = loudness(&stage.respond(&controls));
            assert!(level.abs() < 0.5, "{layout}, {controls}: {level:.2} dB");
        }
    }
    let highs = |words| {
        stage("7.1.4", words).respond("obj1_width=1").iter().map(|highs| product(highs, highs, 2000.0..16_000.0)).sum()
    };
    let (kept, patent) = (db(highs("")), db(highs("width_law=amplitude")));
    assert!((6.0..7.0).contains(&(kept - patent)), "{}", kept - patent);
}

#[test]
fn the_bass_keeps_its_amplitude_midway_between_two_speakers() {
    let responses = stage("stereo", "").respond("");
    let gain = |bin: usize| db((spectrum(&responses[0], 4800)[bin] + spectrum(&responses[1], 4800)[bin]).norm_sqr());
    assert!(gain(2).abs() < 0.4 && (gain(500) - gain(2) - 3.0).abs() < 0.15, "{} {}", gain(2), gain(500));
}

#[test]
fn full_width_takes_five_unrelated_speakers_and_leaves_the_bass_in_the_middle() {
    let mut stage = stage("7.1.4", "");
    for (azimuth, elevation) in [(0, 0), (15, 0), (60, 0), (-110, 0), (180, 0), (45, 30), (0, 90), (100, -40)] {
        let responses = stage.respond(&format!("obj1_width=1 obj1_azimuth={azimuth} obj1_elevation={elevation}"));
        let highs = |a: &[f32], b: &[f32]| product(a, b, 1000.0..20_000.0);
        let total: f64 = responses.iter().map(|response| highs(response, response)).sum();
        let playing: Vec<&Vec<f32>> =
            responses.iter().filter(|response| highs(response, response) > 0.01 * total).collect();
        assert!(playing.len() >= 5, "{azimuth}/{elevation}: {}", playing.len());
        for (a, b) in playing.iter().enumerate().flat_map(|(index, a)| playing[..index].iter().map(move |b| (a, b))) {
            let correlation = highs(a, b) / (highs(a, a) * highs(b, b)).sqrt();
            assert!(correlation.abs() < 0.3, "{azimuth}/{elevation}: {correlation}");
        }
    }
    let bass: Vec<f64> =
        stage.respond("obj1_width=1").iter().map(|response| product(response, response, 20.0..150.0)).collect();
    assert!(bass[2] > 0.99 * bass.iter().sum::<f64>());
}

#[test]
fn the_depth_stage_follows_its_table() {
    for rate in [44_100, 48_000, 96_000] {
        let mut stage = Stage::new("mono", Motion::default(), "", rate);
        for depth in [0.0, 0.1, 0.2, 0.5, 0.8, 1.0f64] {
            let (near, far) = ((1.0 - 5.0 * depth).max(0.0).powi(2), (depth - 0.2).max(0.0) / 0.8);
            let response = spectrum(&stage.respond(&format!("obj1_depth={depth}"))[0], rate as usize);
            for hz in [20, 80, 300, 1000, 5000, 10_000, 16_000, 19_000] {
                let s = |corner: f64| {
                    Complex64::I * (TAU / 2.0 * hz as f64 / f64::from(rate)).tan()
                        / (TAU / 2.0 * corner / f64::from(rate)).tan()
                };
                // With a Q of 0.5, a shelf is two of first order.
                let low_shelf =
                    |s: Complex64, db: f64| ((s + 10f64.powf(db / 80.0)) / (s + 10f64.powf(-db / 80.0))).powi(2);
                let shelves =
                    low_shelf(s(80.0), 3.0 * near - 6.0 * far * far) * low_shelf(s(16_000.0).inv(), 6.0 * near);
                let wanted = db(shelves.norm_sqr() / (1.0 + s(20_000.0 - 15_000.0 * far).norm().powi(4))) + 3.0 * near
                    - 12.0 * far * far;
                assert!((db(response[hz].norm_sqr()) - wanted).abs() < 0.02, "depth {depth} at {hz} of {rate} Hz");
            }
        }
    }
}

#[test]
fn the_reverb_is_as_loud_and_long_as_asked_and_unrelated_between_speakers() {
    let mut stage = stage("7.1.4", "reverb_time=0.8");
    let mut responses = stage.respond("obj1_reverb=1");
    responses.remove(3);
    responses[2][..300].fill(0.0);
    let mids = |a: &[f32], b: &[f32]| product(a, b, 200.0..8000.0);
    let energies: Vec<f64> = responses.iter().map(|response| mids(response, response)).collect();
    assert!(
        loudness(&responses).abs() < 1.0 && energies.iter().all(|energy| db(energy / energies[0]).abs() < 0.7),
        "{energies:?}"
    );
    for (a, b) in (0..11).flat_map(|a| (0..a).map(move |b| (a, b))) {
        assert!(mids(&responses[a], &responses[b]).abs() < 0.2 * energies[a]);
    }
    let t60 = decay_times(&[[responses[0].clone(), responses[1].clone()]], 20.0, RATE)[3];
    assert!((t60 - 0.8).abs() < 0.08, "{t60}");
}

/// Two turns in two seconds, while everything else changes too if `is_busy`.
fn circling(is_busy: bool) -> Motion {
    let mut motion = Motion::default();
    if is_busy {
        motion.push(0.5, Placement::from_values([180.0, 50.0, 1.0, 0.0, -6.0, 0.5]));
        motion.push(1.2, Placement::from_values([430.0, -30.0, 0.0, 1.0, 0.0, 0.0]));
    }
    motion.push(2.0, at(720.0, 0.0, 0.0));
    motion
}

#[test]
fn a_circling_tone_stays_pure_and_moves_alike_in_any_blocks() {
    let input = tone(440.0, 96_000, RATE);
    for (layout, is_busy) in [("stereo", false), ("5.1", true), ("7.1.4", false), ("22.2", true), ("13+5+2", false)] {
        let mut stage = Stage::new(layout, circling(is_busy), "", RATE);
        let outputs = stage.play(&input, &[128]);
        let total: f64 = outputs.iter().map(|output| energy(output)).sum();
        for output in outputs.iter().filter(|output| energy(output) > 0.02 * total) {
            assert!(clicks_db(output, RATE) < -70.0, "{layout}: {}", clicks_db(output, RATE));
        }
        for (other, output) in stage.play(&input, &[735, 1, 4097, 31]).iter().zip(&outputs) {
            assert!(other.iter().zip(output).all(|(a, b)| (a - b).abs() < 1e-5), "{layout}");
        }
    }
}

#[test]
fn the_subwoofers_take_the_bass_by_side_and_the_sum_stays_flat() {
    let responses = stage("13+5+2", "").respond("obj1_azimuth=90");
    let [speaker, left] = [0, 18].map(|channel| spectrum(&responses[channel], 48_000));
    assert!(energy(&responses[19]) < 1e-12 && left[30].norm() > 0.95 && speaker[30].norm() < 0.03);
    assert!([30, 80, 200].into_iter().all(|hz| ((speaker[hz] + left[hz]).norm() - 1.0).abs() < 0.01));
}
