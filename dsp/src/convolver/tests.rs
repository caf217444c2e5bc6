use proptest::prelude::*;

use super::*;
use crate::signal::noise;
use crate::signal::simd::with_each_isa;
use crate::testing::{add_convolution, residual_db};

fn run(convolver: &mut Convolver, inputs: &[Vec<f32>], outputs: usize, calls: &[usize]) -> Vec<Vec<f32>> {
    let (mut results, mut buffers) = (vec![Vec::new(); outputs], vec![vec![0.0; 5000]; outputs]);
    let (mut start, mut calls) = (0, calls.iter().cycle());
    while start < inputs[0].len() {
        let end = inputs[0].len().min(start + calls.next().unwrap());
        let feeds: Vec<_> =
            inputs.iter().map(|input| Some(&input[start..end]).filter(|part| part.iter().any(|&x| x != 0.0))).collect();
        convolver.process(&feeds, &mut buffers, end - start);
        results.iter_mut().zip(&buffers).for_each(|(result, buffer)| result.extend(&buffer[..end - start]));
        start = end;
    }
    results
}

/// Bursts of noise with silences of all lengths between them.
fn bursts(length: usize, seed: u64) -> Vec<f32> {
    let (mut signal, mut random) = (vec![0.0; length], fastrand::Rng::with_seed(seed));
    for burst in 0..4 {
        let start = if burst == 0 { random.usize(..50) } else { random.usize(..length) };
        signal.iter_mut().skip(start).zip(noise(random.usize(1..300), seed + burst)).for_each(|(slot, x)| *slot = x);
    }
    signal
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn equals_direct_convolution(
        shapes in prop::collection::vec((0..3usize, 0..3usize, prop_oneof![Just(0), 0..3000usize], prop_oneof![1..300usize, 1..20_000usize]), 1..6),
        planned_call in prop::sample::select(vec![1, 7, 32, 64, 128, 735, 1024, 4097]),
        calls in prop::collection::vec(prop_oneof![1..70usize, Just(128), 1..5000usize], 1..5),
        clock in prop_oneof![Just(0), 0..1u64 << 40],
    ) {
        let taps: Vec<_> = shapes.iter().enumerate().map(|(seed, shape)| noise(shape.3, seed as u64)).collect();
        let filters: Vec<_> = shapes.iter().zip(&taps).map(|(&(input, output, delay, _), taps)| Filter { input, output, delay, taps }).collect();
        let inputs: Vec<_> = (0..3).map(|seed| bursts(40_000, clock + 10 * seed)).collect();
        let mut expected = vec![vec![0.0; 40_000]; 3];
        filters.iter().for_each(|f| add_convolution(&mut expected[f.output], &inputs[f.input], f.taps, f.delay));

        with_each_isa(|| {
            let mut convolver = Convolver::new(&filters, planned_call);
            run(&mut convolver, &vec![noise(3000, 9); 3], 3, &calls);
            convolver.restart(clock);
            let residual = residual_db(&run(&mut convolver, &inputs, 3, &calls).concat(), &expected.concat());
            assert!(residual < -120.0, "{residual} dB");
        });
    }
}

#[test]
fn ends_in_exact_silence() {
    let taps = noise(10_000, 1);
    let mut convolver = Convolver::new(&[Filter { input: 0, output: 0, delay: 0, taps: &taps }], 64);
    let output = run(&mut convolver, &[[noise(100, 2), vec![0.0; 40_000]].concat()], 1, &[64]).remove(0);
    assert!(output[10_000] != 0.0 && output[30_000..].iter().all(|&sample| sample == 0.0));
}

#[test]
fn long_filters_get_long_partitions_with_time_to_spread_their_work() {
    let taps = vec![1.0; 48_000];
    let filters: Vec<_> =
        (0..44).map(|index| Filter { input: index / 2, output: index % 2, delay: 0, taps: &taps }).collect();
    let segments = plan::plan(&filters, 128);
    let last = segments[segments.len() - 1];
    assert!(segments[0].size <= 128 && last.size >= 4096 && last.start > last.size, "{segments:?}");
}

#[test]
fn blocks_that_are_no_power_of_two_get_partitions_of_their_own_length() {
    for (block, length) in [(96, 700), (441, 2500), (441, 30_000), (480, 2500), (960, 9000)] {
        let taps = [noise(length, 1), noise(length / 2, 2)];
        let filters = [0, 1].map(|at| Filter { input: at, output: at, delay: 500 * at, taps: &taps[at] });
        let head = plan::plan(&filters, block)[0];
        assert!(head.hop < head.size && block % head.hop == 0, "{block}: {head:?}");
        let inputs = [bursts(40_000, 3), noise(40_000, 4)];
        let mut expected = vec![vec![0.0; 40_000]; 2];
        filters.iter().for_each(|f| add_convolution(&mut expected[f.output], &inputs[f.input], f.taps, f.delay));
        let mut convolver = Convolver::new(&filters, block);
        for (clock, calls) in [(0, vec![block]), (1000, vec![block]), (7, vec![1, 300, 4000, 64])] {
            convolver.restart(clock);
            let residual = residual_db(&run(&mut convolver, &inputs, 2, &calls).concat(), &expected.concat());
            assert!(residual < -120.0, "{block}, {length}, {calls:?}: {residual} dB");
        }
    }
}
