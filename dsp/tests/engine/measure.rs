//! Measures that share no code with the engine.

use auricle_dsp::BinauralIr;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

pub const OCTAVES: [f64; 7] = [125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];

pub fn db(power: f64) -> f64 {
    10.0 * power.log10()
}

pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// `a + gain * b`, as long as the longer.
pub fn mixed(a: &BinauralIr, b: &BinauralIr, gain: f32) -> BinauralIr {
    [0, 1].map(|ear| {
        let at = |samples: &[f32], index: usize| samples.get(index).copied().unwrap_or(0.0);
        (0..a[ear].len().max(b[ear].len())).map(|index| at(&a[ear], index) + gain * at(&b[ear], index)).collect()
    })
}

pub fn residual_db(ears: &BinauralIr, reference: &BinauralIr) -> f64 {
    db(energy(&mixed(ears, reference, -1.0).concat()) / energy(&reference.concat()))
}

pub fn spectrum(samples: &[f32], size: usize) -> Vec<Complex64> {
    let fft = RealFftPlanner::<f64>::new().plan_fft_forward(size);
    let (mut input, mut output) = (fft.make_input_vec(), fft.make_output_vec());
    input.iter_mut().zip(samples).for_each(|(to, &from)| *to = from.into());
    fft.process(&mut input, &mut output).unwrap();
    output
}

fn signal(mut spectrum: Vec<Complex64>, length: usize) -> Vec<f32> {
    let size = 2 * (spectrum.len() - 1);
    let mut output = vec![0.0; size];
    RealFftPlanner::<f64>::new().plan_fft_inverse(size).process(&mut spectrum, &mut output).unwrap();
    output[..length].iter().map(|sample| (sample / size as f64) as f32).collect()
}

/// By one transform in double precision.
pub fn convolve(input: &[f32], ears: &BinauralIr) -> BinauralIr {
    let length = input.len() + ears[0].len() - 1;
    let size = length.next_power_of_two();
    let input = spectrum(input, size);
    ears.each_ref().map(|taps| signal(spectrum(taps, size).iter().zip(&input).map(|(a, b)| a * b).collect(), length))
}

/// Per octave, pooled over responses: the energy of each ear, and their real cross term.
fn covariances(responses: &[BinauralIr], rate: u32) -> [[f64; 3]; 7] {
    let mut sums = [[0.0; 3]; 7];
    for ears in responses {
        let size = 2 * ears[0].len().next_power_of_two();
        let [left, right] = ears.each_ref().map(|ear| spectrum(ear, size));
        for (sum, centre) in sums.iter_mut().zip(OCTAVES) {
            let bin = |factor: f64| (centre * factor * size as f64 / f64::from(rate)) as usize;
            for (left, right) in left.iter().zip(&right).take(bin(2f64.sqrt())).skip(bin(0.5f64.sqrt())) {
                let terms = [left.norm_sqr(), right.norm_sqr(), (left * right.conj()).re];
                sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term / size as f64);
            }
        }
    }
    sums
}

pub fn levels(responses: &[BinauralIr], rate: u32) -> [f64; 7] {
    covariances(responses, rate).map(|[left, right, _]| db(left + right))
}

pub fn coherences(responses: &[BinauralIr], rate: u32) -> [f64; 7] {
    covariances(responses, rate).map(|[left, right, cross]| cross / (left * right).sqrt())
}

/// Per octave, from Schroeder's curve between -5 dB and `span_db` below that.
pub fn decay_times(responses: &[BinauralIr], span_db: f64, rate: u32) -> [f64; 7] {
    let length = responses[0][0].len();
    let size = 2 * length.next_power_of_two();
    let spectra: Vec<_> = responses.iter().flatten().map(|ear| spectrum(ear, size)).collect();
    OCTAVES.map(|centre| {
        let butterworth = |bin: usize| {
            let ratio = (bin as f64 * f64::from(rate) / size as f64 / centre).max(1e-9);
            (1.0 + (2f64.sqrt() * (ratio - 1.0 / ratio)).powi(8)).powf(-0.5)
        };
        let gains: Vec<f64> = (0..=size / 2).map(butterworth).collect();
        let mut curve = vec![0.0; length];
        for spectrum in &spectra {
            let band = signal(spectrum.iter().zip(&gains).map(|(bin, gain)| bin * gain).collect(), length);
            curve.iter_mut().zip(band).for_each(|(sum, sample)| *sum += f64::from(sample).powi(2));
        }
        (1..length).rev().for_each(|at| curve[at - 1] += curve[at]);
        let used: Vec<f64> =
            curve.iter().map(|left| db(left / curve[0])).filter(|&db| db < -5.0 && db > -5.0 - span_db).collect();
        let offsets = (0..used.len()).map(|at| at as f64 - (used.len() - 1) as f64 / 2.0);
        let slope = offsets.clone().zip(&used).map(|(x, db)| x * db).sum::<f64>() / offsets.map(|x| x * x).sum::<f64>();
        -60.0 / slope / f64::from(rate)
    })
}

/// The share of the energy above 2 kHz, where a low tone has only its clicks.
pub fn clicks_db(samples: &[f32], rate: u32) -> f64 {
    let hann = |at: usize| (std::f32::consts::PI * at as f32 / samples.len() as f32).sin().powi(2);
    let windowed: Vec<f32> = samples.iter().enumerate().map(|(at, sample)| sample * hann(at)).collect();
    let size = samples.len().next_power_of_two();
    let powers: Vec<f64> = spectrum(&windowed, size).iter().map(Complex64::norm_sqr).collect();
    db(powers[2000 * size / rate as usize..].iter().sum::<f64>() / powers.iter().sum::<f64>())
}

/// Asserts per octave, with one limit below `edge_hz` and another from there up.
#[track_caller]
pub fn assert_within(what: &str, found: [f64; 7], wanted: [f64; 7], (low, edge_hz, high): (f64, f64, f64)) {
    let errors: Vec<f64> = found.iter().zip(wanted).map(|(found, wanted)| found - wanted).collect();
    let holds = errors.iter().zip(OCTAVES).all(|(error, hz)| error.abs() <= if hz < edge_hz { low } else { high });
    assert!(holds, "{what}: errors per octave {errors:.2?}");
}
