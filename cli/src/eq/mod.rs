//! `auricle eq fit`

mod picture;

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use auricle::internal::{origin, protect};
use auricle_dsp::internal::{balance_ears, diffuse_field, shaped_target, voiced_target};
use auricle_dsp::{Curve, Fit, FitOptions, analyse, fit};
use auricle_formats::eq::{parametric_text, read_curve, read_measurements, write_equaliser};

use crate::console;
use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Fit parametric filters that take measurements to a target
    Fit(Arguments),
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Impulse responses, one in each channel, or curves: AutoEq CSV, REW text, FRD
    #[arg(value_name = "MEASUREMENT", required_unless_present = "room")]
    measurements: Vec<PathBuf>,
    /// Take a room's mean response over 7.1.4 as the measurement
    #[arg(long, value_name = "NAME|PATH", conflicts_with_all = ["measurements", "per_ear"])]
    room: Option<PathBuf>,
    /// One weight for each file [default: equal]
    #[arg(long, value_name = "W,W,...", value_delimiter = ',')]
    weights: Vec<f32>,
    /// Fit each ear on its own. Files, or the channels in them, take turns: left, right
    #[arg(long)]
    per_ear: bool,
    /// The microphone's own response, which is taken out of the measurements
    #[arg(long, value_name = "FILE")]
    mic_calibration: Option<PathBuf>,
    /// The response to aim for: a file, or diffuse-field for headphones [default: flat]
    #[arg(long, value_name = "FILE|NAME")]
    target: Option<PathBuf>,
    /// A shelf below 105 Hz, added to the target
    #[arg(long, value_name = "DB", default_value_t = 0.0, allow_negative_numbers = true, value_parser = number)]
    bass: f32,
    /// A slope through 1 kHz, in dB an octave, added to the target
    #[arg(long, value_name = "DB", default_value_t = 0.0, allow_negative_numbers = true, value_parser = number)]
    tilt: f32,
    /// A smooth curve through these points, added to the target
    #[arg(long, value_name = "HZ:DB,...", value_delimiter = ',', value_parser = pair)]
    points: Vec<[f32; 2]>,
    /// The most filters [default: 10]
    #[arg(long, value_name = "N")]
    filters: Option<usize>,
    /// The frequencies to correct, in Hz [default: 20:10000]
    #[arg(long, value_name = "LO:HI", value_parser = pair)]
    range: Option<[f32; 2]>,
    /// Such as 1/6 or 0.5; 0 for none [default: 1/12]
    #[arg(long, value_name = "OCTAVES", value_parser = fraction)]
    smoothing: Option<f32>,
    /// The largest boost, of one filter and of all together [default: 12]
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    max_gain: Option<f32>,
    /// The deepest cut of one filter [default: 24]
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    max_cut: Option<f32>,
    /// The limits of Q; boosts stay below 6 [default: 0.18:12]
    #[arg(long, value_name = "LO:HI", value_parser = pair)]
    q: Option<[f32; 2]>,
    /// Equalizer APO text; .yml is for CamillaDSP and .wav a minimum-phase FIR. Repeat for more
    #[arg(short, long, value_name = "FILE", default_value = "ParametricEQ.txt")]
    output: Vec<PathBuf>,
    /// The sample rate of a FIR
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(8000..=384_000))]
    rate: u32,
    /// Draw the measurements, their mean, the target and the result, as SVG or PNG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

fn number(text: &str) -> Result<f32, String> {
    text.trim().parse().ok().filter(|value: &f32| value.is_finite()).ok_or_else(|| format!("`{text}` is not a number"))
}

fn pair(text: &str) -> Result<[f32; 2], String> {
    let (first, second) = text.split_once(':').ok_or("write two numbers with a colon between them")?;
    Ok([number(first)?, number(second)?])
}

fn fraction(text: &str) -> Result<f32, String> {
    text.split_once('/').map_or_else(|| number(text), |(above, below)| Ok(number(above)? / number(below)?))
}

pub fn run(Command::Fit(arguments): &Command) -> Result<()> {
    let options = arguments.options();
    options.check()?;
    let inputs = arguments.measurements.iter().chain(&arguments.target).chain(&arguments.mic_calibration);
    for output in arguments.output.iter().chain(&arguments.plot) {
        protect(inputs.clone(), output)?;
    }
    let measurements = arguments.read_measurements()?;
    let target = arguments.read_target()?;
    let names: Vec<String> =
        arguments.measurements.iter().chain(&arguments.room).map(|path| path.display().to_string()).collect();
    let ears: &[&str] = if arguments.per_ear { &["Left ear", "Right ear"] } else { &["Both ears"] };
    ensure!(measurements.len() % ears.len() == 0, "--per-ear needs measurements in pairs: left, then right.");
    let fit_ear = |(index, &ear)| {
        let own: Vec<(Curve, f32)> = measurements.iter().skip(index).step_by(ears.len()).cloned().collect();
        Ok((ear, fit(&own, &target, &options).map_err(|error| anyhow!("{}: {error}", names.join(", ")))?))
    };
    let fits: Vec<(&str, Fit)> = ears.iter().enumerate().map(fit_ear).collect::<Result<_>>()?;

    let equaliser = balance_ears(&fits[0].1, &fits[fits.len() - 1].1);
    // The picture goes first, as its name is the likeliest to be refused.
    if let Some(path) = &arguments.plot {
        picture::plot(&fits).save(path)?;
    }
    arguments.output.iter().try_for_each(|path| write_equaliser(&equaliser, path, arguments.rate))?;
    console::status(parametric_text(&equaliser));
    for (ear, Fit { range: [low, high], error_before_db: before, error_after_db: after, .. }) in &fits {
        console::status(format_args!(
            "{ear}, {low:.0} to {high:.0} Hz: RMS error {before:.2} dB before, {after:.2} dB after"
        ));
    }
    if arguments.target.is_none() && arguments.points.is_empty() && arguments.room.is_none() {
        console::status(
            "Note:  the target is flat. A headphone needs --target diffuse-field, or the ear's own gain near 3 kHz is cut out",
        );
    }
    arguments
        .output
        .iter()
        .chain(&arguments.plot)
        .for_each(|path| console::status(format_args!("Wrote {}", path.display())));
    Ok(())
}

impl Arguments {
    fn options(&self) -> FitOptions {
        let mut options = FitOptions::default();
        options.filters = self.filters.unwrap_or(options.filters);
        options.range = self.range.unwrap_or(options.range);
        options.smoothing = self.smoothing.unwrap_or(options.smoothing);
        options.max_gain_db = self.max_gain.unwrap_or(options.max_gain_db);
        options.max_cut_db = self.max_cut.map_or(options.max_cut_db, f32::abs);
        options.q = self.q.unwrap_or(options.q);
        options
    }

    fn read_measurements(&self) -> Result<Vec<(Curve, f32)>> {
        if let Some(room) = &self.room {
            let mut choices = Options::default().choose(Some(room))?;
            let (setup, bus) = choices.resolve_layout()?;
            self.output.iter().try_for_each(|output| choices.protect_from(&setup, output))?;
            let analysis = analyse(&setup.room, &bus, &setup.settings, setup.room.rate())
                .map_err(|error| origin(&setup).blame(error))?;
            return Ok(vec![(analysis.response.with_context(|| format!("{}: is silent.", room.display()))?, 1.0)]);
        }
        let (files, weights) = (self.measurements.len(), self.weights.len());
        ensure!(
            weights == 0 || weights == files,
            "--weights has {weights} values for {files} files. Give one for each."
        );
        let microphone = self.mic_calibration.as_deref().map_or(Ok(Curve::flat()), read_curve)?;
        let mut measurements = Vec::new();
        for (index, path) in self.measurements.iter().enumerate() {
            let curves = read_measurements(path)?;
            let weight = self.weights.get(index).unwrap_or(&1.0) / curves.len() as f32;
            measurements.extend(curves.iter().map(|curve| (curve.minus(&microphone), weight)));
        }
        Ok(measurements)
    }

    fn read_target(&self) -> Result<Curve> {
        ensure!(self.bass.abs() <= 24.0 && self.tilt.abs() <= 3.0, "--bass may be up to 24 dB, and --tilt up to 3.");
        let file = match &self.target {
            None => Curve::flat(),
            Some(name) if name.as_os_str() == "diffuse-field" && !name.exists() => diffuse_field(),
            Some(path) => read_curve(path)?,
        };
        let file = voiced_target(file, self.bass, self.tilt);
        if self.points.is_empty() {
            return Ok(file);
        }
        Ok(shaped_target(&file, &Curve::new(self.points.clone()).context("--points")?))
    }
}
