//! Renders a whole programme: aligned with the input, and with all of the tail.

use std::path::Path;

use auricle_dsp::internal::counted;
use auricle_dsp::{OFFLINE_BLOCK, Orientation, Param, Player, Report};
use auricle_formats::{AudioWriter, SampleFormat};

use crate::automated::{Automator, needs_head_turning};
use crate::output_file::{protect, require_wav_or_flac};
use crate::source::{bus_of, files_of};
use crate::strays::ChannelSet;
use crate::{Error, Input, Output, Setup, Source, pipeline};

/// With a chosen block size, audio moves in batches of whole blocks about this long: 24 channels of it stay in cache.
const BATCH_FRAMES: usize = 512;
/// Otherwise reading, rendering and writing overlap, in longer batches that wake their threads less often.
const OVERLAPPED_BATCH_FRAMES: usize = 2 * OFFLINE_BLOCK;
const OVERLAPPED_BATCHES: usize = 4;

impl Setup {
    /// Renders one buffer for each input channel, and returns one for each output channel.
    ///
    /// The result is aligned with the input and goes on until the tail has ended. Shorter inputs are padded with
    /// silence. Unlike [`Setup::build`], this refuses an equaliser for loudspeakers.
    pub fn render(&self, inputs: &[impl AsRef<[f32]>], rate: u32) -> Result<Vec<Vec<f32>>, Error> {
        self.check_channels(inputs.len())?;
        let renderer = OfflineRenderer::new(self, rate, None)?;
        let mut unread: Vec<&[f32]> = inputs.iter().map(AsRef::as_ref).collect();
        let read = |channels: &mut [Vec<f32>]| {
            let mut longest = 0;
            for (channel, unread) in channels.iter_mut().zip(&mut unread) {
                let (piece, rest) = unread.split_at(channel.len().min(unread.len()));
                channel[..piece.len()].copy_from_slice(piece);
                channel[piece.len()..].fill(0.0);
                longest = longest.max(piece.len());
                *unread = rest;
            }
            Ok(longest)
        };
        let mut outputs = vec![Vec::new(); renderer.player.outputs()];
        renderer.run::<Error>(read, |pieces| {
            for (output, piece) in outputs.iter_mut().zip(pieces) {
                output.extend_from_slice(piece);
            }
            Ok(())
        })?;
        Ok(outputs)
    }

    /// Renders `source` as [`Setup::render`] does, into a 32-bit float WAV file at the source's rate, or into
    /// 24-bit FLAC if the name ends in `.flac`.
    ///
    /// The audio is streamed. The file appears whole or not at all, and never replaces the source or a file of the
    /// set-up. The report's warnings include the source's.
    pub fn render_file(&self, mut source: Source, output: &Path) -> Result<Report, Error> {
        let played = match self.input {
            Input::Ambisonics(format) if bus_of(&source).is_some() => source.channels().min(format.channels()),
            _ => source.channels(),
        };
        self.check_channels(played).map_err(|error| Error::unsuitable(&source.path, error))?;
        require_wav_or_flac(output)?;
        protect(self.origin.files.iter().chain(files_of(&source)), output)?;
        let renderer = OfflineRenderer::new(self, source.rate(), None)?;
        let mut report = renderer.report.clone();
        let mut writer = renderer.create_file(output, SampleFormat::Float)?;
        let strays = renderer.run(|channels| source.read(channels), |pieces| Ok(writer.write(pieces)?))?;
        writer.finish()?;
        report.warnings.extend(source.warnings().iter().cloned().chain(strays.stray_warning(&report.map.layout)));
        Ok(report)
    }

    fn check_channels(&self, given: usize) -> Result<(), auricle_dsp::Error> {
        let wanted = self.input.channels();
        if given == wanted {
            return Ok(());
        }
        Err(auricle_dsp::Error::Stream(format!(
            "the audio has {}, but the set-up takes {wanted}",
            counted(given, "channel")
        )))
    }
}

/// Switches head turning off if the head faces the front and the speakers stand throughout, which spares the engine
/// preparing for it. That suits only offline work, in which all that will move is known.
pub fn hold_head_still(setup: &mut Setup) {
    let may_move = setup.head_track.is_some() || setup.automation.as_ref().is_some_and(needs_head_turning);
    if !may_move && setup.settings.head() == Orientation::default() {
        setup.settings.set(Param::HEAD_TURNING, 0.0);
    }
}

/// An engine that is ready to play one programme from its start.
pub struct OfflineRenderer {
    /// What building the engine found out.
    pub report: Report,
    player: Player,
    automator: Option<Automator>,
    inputs: usize,
    unused_channels: ChannelSet,
    writes_ambix: bool,
    rate: u32,
    block: Option<usize>,
}

impl OfflineRenderer {
    /// Builds the engine. `block` is the block size, as a host's would be; with `None`, speed alone counts.
    /// Automation has a block size of its own.
    pub fn new(setup: &Setup, rate: u32, block: Option<usize>) -> Result<Self, Error> {
        setup.playable_equaliser()?;
        let mut setup = setup.clone();
        hold_head_still(&mut setup);
        let (automator, (mut engine, report)) = match setup.automation.take() {
            Some(automation) => {
                let (automator, engine, report) = Automator::new(setup.clone(), automation, rate)?;
                (Some(automator), (engine, report))
            }
            None => (None, setup.build(rate, block.unwrap_or(OFFLINE_BLOCK))?),
        };
        engine.use_threads(std::thread::available_parallelism().map_or(1, usize::from));
        let mut player = Player::new(engine);
        player.follow(setup.head_track.unwrap_or_default());
        player.reset();
        let unused_channels = ChannelSet::unused(&setup.input, &report.map);
        let writes_ambix = matches!(setup.output, Output::Ambisonics(_));
        Ok(Self {
            report,
            player,
            automator,
            inputs: setup.input.channels(),
            unused_channels,
            writes_ambix,
            rate,
            block,
        })
    }

    /// The sample rate in hertz.
    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// The number of output channels.
    pub fn outputs(&self) -> usize {
        self.player.outputs()
    }

    /// How long the sound goes on after the input has ended, unless automation changes that.
    pub fn tail_frames(&self) -> usize {
        self.player.tail_frames()
    }

    /// Starts a WAV or FLAC file that suits the output, and names its loudspeakers or marks it as AmbiX.
    pub fn create_file(&self, path: &Path, format: SampleFormat) -> Result<AudioWriter, Error> {
        if self.writes_ambix {
            return Ok(AudioWriter::create_ambix(path, self.rate, self.player.outputs(), format)?);
        }
        Ok(AudioWriter::create(path, self.rate, self.player.outputs(), format, self.report.map.wav_mask)?)
    }

    /// Renders what `read` gives and then the whole tail, and passes all but the latency to `write`.
    /// Returns the channels whose signal the layout left out.
    ///
    /// `read` works as [`Source::read`] does. The first error of either ends the run.
    pub fn run<E: Send + From<Error>>(
        mut self,
        read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E> + Send,
        mut write: impl FnMut(&[&[f32]]) -> Result<(), E> + Send,
    ) -> Result<ChannelSet, E> {
        let mut latency = self.player.latency();
        let drain = |batch: &Batch| {
            let skipped = latency.min(batch.kept);
            latency -= skipped;
            write(&batch.outputs.iter().map(|output| &output[skipped..batch.kept]).collect::<Vec<_>>())
        };
        match self.automator.take() {
            Some(automator) => self.run_automated(automator, read, drain)?,
            None => self.run_steady(read, drain)?,
        }
        Ok(self.unused_channels.with_signal(&self.player.take_input_peaks()))
    }

    fn batch(&self, frames: usize) -> Batch {
        Batch {
            inputs: vec![vec![0.0; frames]; self.inputs],
            outputs: vec![vec![0.0; frames]; self.player.outputs()],
            kept: 0,
        }
    }

    /// The tail's length is known only as it is played, so nothing is read ahead.
    fn run_automated<E: From<Error>>(
        &mut self,
        mut automator: Automator,
        mut read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
        mut drain: impl FnMut(&Batch) -> Result<(), E>,
    ) -> Result<(), E> {
        let frames = automator.period();
        let mut batch = self.batch(frames);
        let mut has_ended = false;
        let mut tail = 0;
        let mut tail_written = 0;
        while !has_ended || tail_written < tail {
            let filled = if has_ended { 0 } else { read(&mut batch.inputs)? };
            batch.silence_from(filled);
            automator.play(&mut self.player, &batch.inputs, &mut batch.outputs, has_ended)?;
            has_ended = filled < frames;
            if has_ended {
                // A decay time may still rise while the tail rings.
                tail = tail.max(self.player.tail_frames());
            }
            batch.kept = frames.min(filled + tail - tail_written);
            tail_written += batch.kept - filled;
            drain(&batch)?;
        }
        Ok(())
    }

    fn run_steady<E: Send>(
        &mut self,
        mut read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E> + Send,
        drain: impl FnMut(&Batch) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let (block, frames, batches) = match self.block {
            Some(block) => (block, BATCH_FRAMES.next_multiple_of(block), 1),
            None => (OFFLINE_BLOCK, OVERLAPPED_BATCH_FRAMES, OVERLAPPED_BATCHES),
        };
        let tail = self.player.tail_frames();
        // Once the input has ended, this counts down the frames that are still to be rendered.
        let mut remaining = None;
        let fill = |batch: &mut Batch| {
            let filled = if remaining.is_none() { read(&mut batch.inputs)? } else { 0 };
            batch.kept = frames;
            if filled < frames {
                batch.silence_from(filled);
                let remaining = remaining.get_or_insert(filled + tail);
                batch.kept = frames.min(*remaining);
                *remaining -= batch.kept;
            }
            Ok(remaining != Some(0))
        };
        pipeline::run(vec![self.batch(frames); batches], fill, |batch| batch.render(&mut self.player, block), drain)
    }
}

/// A whole number of blocks on their way from the reader to the writer.
#[derive(Clone)]
struct Batch {
    inputs: Vec<Vec<f32>>,
    outputs: Vec<Vec<f32>>,
    /// This many frames of the outputs are written: all of them, except at the end of the tail.
    kept: usize,
}

impl Batch {
    fn silence_from(&mut self, frame: usize) {
        for channel in &mut self.inputs {
            channel[frame..].fill(0.0);
        }
    }

    fn render(&mut self, player: &mut Player, block: usize) {
        let mut inputs: Vec<&[f32]> = Vec::with_capacity(self.inputs.len());
        let mut rest: Vec<&mut [f32]> = self.outputs.iter_mut().map(Vec::as_mut_slice).collect();
        let mut outputs = Vec::with_capacity(rest.len());
        for start in (0..rest[0].len()).step_by(block) {
            inputs.splice(.., self.inputs.iter().map(|channel| &channel[start..][..block]));
            outputs.splice(.., rest.iter_mut().filter_map(|rest| rest.split_off_mut(..block)));
            player.process_to(&inputs, &mut outputs);
        }
    }
}
