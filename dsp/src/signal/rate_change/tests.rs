use super::*;
use crate::signal::noise;
use crate::signal::resample::resample;
use crate::testing::{add_convolution, residual_db, response_at};

/// Down and up again, with `taps` at the low rate in between.
fn through(change: &RateChange, input: &[f32], taps: &[f32], start: u64, calls: &[usize]) -> Vec<f32> {
    let (mut decimator, mut interpolator) = (change.decimator(1, 512), change.interpolator(1, 512));
    let (mut blocks, mut lowered, mut done) = (Vec::new(), Vec::new(), 0);
    for call in calls.iter().cycle() {
        let piece = &input[done..input.len().min(done + call)];
        let frames = Frames::new(start + done as u64, piece.len(), change.factor);
        decimator.process(&[crate::signal::sounding(piece)], frames);
        lowered.extend(decimator.outputs.feed(0).map_or(vec![0.0; frames.low], <[f32]>::to_vec));
        blocks.push(frames);
        done += piece.len();
        if done == input.len() {
            break;
        }
    }
    let mut filtered = vec![0.0; lowered.len()];
    add_convolution(&mut filtered, &lowered, taps, 0);
    let (mut output, mut block) = (Vec::new(), [vec![0.0; 512]]);
    for frames in blocks {
        interpolator.process(&[filtered.drain(..frames.low).collect()], &mut block, frames);
        output.extend(&block[0][..frames.high]);
    }
    output
}

#[test]
fn only_rates_with_room_to_spare_are_lowered() {
    let factor = |rate, own| RateChange::new(rate, own).map_or(1, |change| change.factor);
    let rates = [48_000, 64_000, 88_200, 96_000, 96_001, 176_400, 192_000, 384_000];
    assert_eq!(rates.map(|rate| factor(rate, 48_000)), [1, 1, 2, 2, 1, 4, 4, 8]);
    assert_eq!(rates.map(|rate| factor(rate, 96_000)), [1, 1, 1, 1, 1, 2, 2, 4]);
}

#[test]
fn a_lowered_response_keeps_its_gain_and_phase_up_to_20_khz_wherever_the_click_falls() {
    for (rate, own_rate) in [(88_200, 44_100), (88_200, 48_000), (96_000, 48_000), (192_000, 44_100), (384_000, 48_000)]
    {
        let mut responses = [[vec![1.0, -0.4, 0.1], vec![0.0; 3]].map(|taps| [taps, vec![0.0; 200]].concat())];
        resample(&mut responses, own_rate, rate);
        let wanted = responses[0][0].clone();
        let change = RateChange::new(rate, own_rate).unwrap();
        change.lower(&mut responses);
        for start in 0..change.factor as u64 {
            let heard = through(&change, &crate::testing::click(0, 1.0, 4000), &responses[0][0], start, &[256]);
            for hz in [20.0, 1000.0, 8000.0, 16_000.0, 19_900.0] {
                let error = (response_at(&heard, hz, rate) / response_at(&wanted, hz, rate) - 1.0).norm();
                let limit = if hz > 16_000.0 { 0.03 } else { 0.015 };
                assert!(error < limit, "{rate} Hz, clock {start}: {error} at {hz} Hz");
            }
        }
    }
}

#[test]
fn ultrasound_leaves_nothing_below_20_khz() {
    for rate in [88_200, 96_000, 192_000] {
        let change = RateChange::new(rate, 44_100).unwrap();
        let low = f64::from(rate) / change.factor as f64;
        for alias in [100.0, 5000.0, 14_000.0, 20_000.0] {
            let window = |at: f64| (std::f64::consts::PI * at / 8000.0).sin().powi(4);
            let burst = |at: f64| window(at) * (std::f64::consts::TAU * (low - alias) * at / f64::from(rate)).sin();
            let input: Vec<f32> = (0..10_000).map(|at| burst(f64::from(at.min(8000))) as f32).collect();
            let heard = through(&change, &input, &[1.0], 0, &[512]);
            let db = 20.0 * (response_at(&heard, alias, rate) / response_at(&input, low - alias, rate)).norm().log10();
            assert!(db < -88.0, "{rate} Hz: {db} dB at {alias} Hz");
        }
    }
}

#[test]
fn the_size_of_calls_changes_nothing() {
    for rate in [96_000, 192_000, 384_000] {
        let change = RateChange::new(rate, 48_000).unwrap();
        let input = [noise(1500, 1), vec![0.0; 2500], noise(700, 2)].concat();
        let expected = through(&change, &input, &[1.0], 5, &[512]);
        for calls in [&[1][..], &[3, 511, 2, 64], &[441]] {
            assert!(residual_db(&through(&change, &input, &[1.0], 5, calls), &expected) < -140.0, "{rate}, {calls:?}");
        }
    }
}
