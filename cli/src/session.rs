//! Renders into a file with a progress bar and a summary, as `render` and `demo` both do.

use std::path::{Path, PathBuf};

use anyhow::Result;
use auricle::Report;
use auricle::internal::{ChannelSet, OfflineRenderer};
use auricle_dsp::internal::LoudnessMeter;
use auricle_formats::{SampleFormat, WavWriter};

use crate::console;
use crate::interruption::Interruption;
use crate::progress::Progress;

pub struct Session {
    renderer: OfflineRenderer,
    writer: WavWriter,
    output: PathBuf,
    interruption: Interruption,
}

impl Session {
    /// Does all that can still fail before the first sample.
    pub fn start(renderer: OfflineRenderer, output: &Path, format: SampleFormat) -> Result<Self> {
        let interruption = Interruption::watch()?;
        let writer = renderer.create_wav(output, format)?;
        Ok(Self { renderer, writer, output: output.to_owned(), interruption })
    }

    pub fn report(&self) -> &Report {
        &self.renderer.report
    }

    /// Does what [`OfflineRenderer::run`] does, and finishes the file.
    pub fn run(
        self,
        expected_frames: Option<u64>,
        read: impl FnMut(&mut [Vec<f32>]) -> Result<usize> + Send,
    ) -> Result<ChannelSet> {
        let Self { renderer, mut writer, output, interruption } = self;
        let rate = renderer.rate();
        let mut meter = LoudnessMeter::new(rate);
        let mut progress = Progress::new(expected_frames.map(|frames| frames + renderer.tail_frames() as u64));
        let mut written = 0;
        let strays = renderer.run(read, |outputs| {
            interruption.check(&output)?;
            meter.add(outputs);
            written += outputs[0].len() as u64;
            progress.reach(written);
            Ok(writer.write(outputs)?)
        })?;

        drop(progress);
        let clipped = writer.clipped();
        writer.finish()?;
        print_summary(&output, written as f64 / f64::from(rate), &meter, clipped);
        Ok(strays)
    }
}

fn print_summary(output: &Path, seconds: f64, meter: &LoudnessMeter, clipped: u64) {
    let peak = 20.0 * meter.peak().log10();
    if peak > 0.0 {
        let effect = if clipped > 0 {
            format!("{clipped} samples were clipped")
        } else {
            "the float file holds it, but a player will clip".into()
        };
        console::warn(format_args!(
            "the peak is above full scale: {effect}. Lower output_gain by {:.0} dB.",
            (peak + 0.5).ceil()
        ));
    }
    let levels = match meter.loudness() {
        _ if meter.peak() == 0.0 => "silent".into(),
        Some(loudness) => format!("peak {peak:.1} dBFS, loudness {loudness:.1} LUFS"),
        None => format!("peak {peak:.1} dBFS"),
    };
    console::status(format_args!("Wrote {}: {seconds:.1} s, {levels}", output.display()));
}
