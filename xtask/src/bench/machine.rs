//! What this processor can do at best, and our transform beside realfft's.

use pulp::{Arch, Simd, WithSimd};
use realfft::RealFftPlanner;
use std::hint::black_box;
use std::time::Instant;

/// Enough sums in flight to keep two multiply-add units busy.
const CHAINS: usize = 10;
const STEPS: usize = 100_000;

pub(super) fn run() -> anyhow::Result<()> {
    let (seconds, lanes) =
        (best_seconds(|| _ = Arch::new().dispatch(MultiplyAdds)), Arch::new().dispatch(MultiplyAdds));
    println!("Multiply-adds: {:.0} billion a second", (CHAINS * STEPS * lanes) as f64 / seconds / 1e9);
    for megabytes in [0.25, 4.0, 26.0] {
        let numbers = vec![1u32; (megabytes * 1e6) as usize / 4];
        let seconds = best_seconds(|| {
            _ = black_box(Arch::new().dispatch(
                #[inline(always)]
                || black_box(&numbers).iter().fold(0, |all, number| all ^ number),
            ))
        });
        println!("Reading {megabytes} MB again and again: {:.0} GB a second", megabytes / 1e3 / seconds);
    }

    println!("\n| Real samples | Our transform, ns | realfft, ns | Times faster |\n|---|---|---|---|");
    for samples in [128, 256, 1024, 4096, 16_384] {
        let repeats = 200_000 / samples;
        let mut transform = auricle_dsp::transform_for_benchmark(samples);
        let ours = best_seconds(|| (0..repeats).for_each(|_| transform()));
        let fft = RealFftPlanner::<f32>::new().plan_fft_forward(samples);
        let (mut input, mut output, mut scratch) =
            (fft.make_input_vec(), fft.make_output_vec(), fft.make_scratch_vec());
        let theirs = best_seconds(|| {
            (0..repeats).for_each(|_| _ = fft.process_with_scratch(&mut input, &mut output, &mut scratch))
        });
        let [ours_ns, theirs_ns] = [ours, theirs].map(|seconds| 1e9 * seconds / repeats as f64);
        println!("| {samples} | {ours_ns:.0} | {theirs_ns:.0} | {:.1} |", theirs / ours);
    }
    Ok(())
}

/// The least of many runs, as a floor is what is wanted.
fn best_seconds(mut work: impl FnMut()) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..300).map(timed).fold(f64::MAX, f64::min)
}

struct MultiplyAdds;

impl WithSimd for MultiplyAdds {
    /// The lanes of a register.
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        let (factor, mut sums) = (simd.splat_f32s(black_box(0.5)), black_box([simd.splat_f32s(1.0); CHAINS]));
        for _ in 0..STEPS {
            for sum in &mut sums {
                *sum = simd.mul_add_e_f32s(*sum, factor, factor);
            }
        }
        black_box(sums);
        S::F32_LANES
    }
}
