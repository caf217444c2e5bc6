//! A scene's audio, streamed: one channel for each object, all at one rate.

use rubato::{FftFixedInOut, Resampler};

use super::{Scene, SceneObject};
use crate::AudioReader;
use crate::error::{Error, Fault};

const BLOCK_FRAMES: usize = 2048;

pub struct Stems {
    stems: Vec<Stem>,
    rate: u32,
    notes: Vec<String>,
}

struct Stem {
    reader: AudioReader,
    channel: Option<usize>,
    block: Vec<Vec<f32>>,
    resampler: Option<FftFixedInOut<f32>>,
    /// The part of the output that is made and not yet read.
    ready: std::vec::IntoIter<f32>,
    /// The frames read so far, at the file's rate.
    frames_in: u64,
    /// The frames made so far, at the scene's rate. The count starts below 0 by the resampler's delay.
    frames_out: i64,
    has_ended: bool,
}

impl Stems {
    /// Reads the headers only.
    pub fn open(scene: &Scene) -> Result<Self, Error> {
        let open = |object: &SceneObject| {
            let fault = |key: &str, cause: String, remedy: &str| {
                Fault::new(format!("the object at line {}: `{key}` {cause}", object.line), remedy).at(&scene.path)
            };
            let file = object.file.as_ref().ok_or_else(|| fault("file", "is missing".into(), "Add file = 'PATH'"))?;
            let reader = AudioReader::open(file).map_err(|error| {
                let (cause, remedy) = error.cause_and_remedy();
                fault("file", format!("{}: {cause}", file.display()), remedy)
            })?;
            if object.channel.is_some_and(|channel| channel >= reader.channels()) {
                return Err(fault(
                    "channel",
                    format!("is beyond the file's {}", reader.channels()),
                    "Count channels from 1",
                ));
            }
            Ok(reader)
        };
        let readers: Vec<AudioReader> = scene.objects.iter().map(open).collect::<Result<_, _>>()?;
        let rate = readers.iter().map(AudioReader::rate).max().unwrap_or(48_000);
        let mut notes = Vec::new();
        let mut stems = Vec::new();
        for (reader, object) in readers.into_iter().zip(&scene.objects) {
            notes.extend_from_slice(reader.warnings());
            if object.channel.is_none() && reader.channels() > 1 {
                notes.push(format!(
                    "{}: its {} channels are mixed to one; `channel` picks one",
                    object.name,
                    reader.channels()
                ));
            }
            stems.push(Stem::new(reader, object.channel, rate).map_err(|fault| fault.at(&scene.path))?);
        }
        notes.dedup();
        Ok(Self { stems, rate, notes })
    }

    /// The highest of the files' rates.
    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// The length of the longest stem, where all files state theirs.
    pub fn frames(&self) -> Option<u64> {
        self.stems.iter().try_fold(0, |longest, stem| Some(stem.at_rate(stem.reader.frames()?, self.rate).max(longest)))
    }

    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Fills one buffer per object, with silence after its end. Returns the number of frames, which is less than the
    /// buffers' length only when the longest has ended.
    pub fn read(&mut self, objects: &mut [Vec<f32>]) -> Result<usize, Error> {
        let mut longest = 0;
        for (stem, samples) in self.stems.iter_mut().zip(objects) {
            let mut filled = 0;
            while filled < samples.len() && stem.make_ready(self.rate)? {
                filled += samples[filled..].iter_mut().zip(&mut stem.ready).map(|(to, from)| *to = from).count();
            }
            samples[filled..].fill(0.0);
            longest = longest.max(filled);
        }
        Ok(longest)
    }
}

impl Stem {
    fn new(reader: AudioReader, channel: Option<usize>, rate: u32) -> Result<Self, Fault> {
        let resampler =
            (reader.rate() != rate).then(|| FftFixedInOut::new(reader.rate() as usize, rate as usize, BLOCK_FRAMES, 1));
        let resampler =
            resampler.transpose().map_err(|error| Fault::new(error.to_string(), "Give the files one sample rate"))?;
        let (frames, delay) = resampler
            .as_ref()
            .map_or((BLOCK_FRAMES, 0), |resampler| (resampler.input_frames_next(), resampler.output_delay()));
        let block = vec![vec![0.0; frames]; reader.channels()];
        Ok(Self {
            reader,
            channel,
            block,
            resampler,
            ready: Vec::new().into_iter(),
            frames_in: 0,
            frames_out: -(delay as i64),
            has_ended: false,
        })
    }

    fn at_rate(&self, frames: u64, rate: u32) -> u64 {
        (frames as f64 * f64::from(rate) / f64::from(self.reader.rate())).round() as u64
    }

    /// Refills `ready` if it is empty, and returns false at the end of the stem.
    fn make_ready(&mut self, rate: u32) -> Result<bool, Error> {
        while self.ready.len() == 0 {
            if self.has_ended && self.frames_out >= self.at_rate(self.frames_in, rate) as i64 {
                return Ok(false);
            }
            let frames = if self.has_ended { 0 } else { self.reader.read(&mut self.block)? };
            self.frames_in += frames as u64;
            self.has_ended = frames < self.block[0].len();
            let played = self.channel.map_or(&self.block[..], |channel| &self.block[channel..=channel]);
            let mut mono = vec![0.0; self.block[0].len()];
            for channel in played {
                let add = |(sum, sample): (&mut f32, &f32)| {
                    *sum += if sample.is_finite() { sample / played.len() as f32 } else { 0.0 }
                };
                mono.iter_mut().zip(&channel[..frames]).for_each(add);
            }
            if let Some(resampler) = &mut self.resampler {
                mono = resampler.process(&[mono], None).expect("the block has the length that it asks for").remove(0);
            }
            let start = self.frames_out;
            self.frames_out += mono.len() as i64;
            if self.has_ended {
                mono.truncate((self.at_rate(self.frames_in, rate) as i64 - start).max(0) as usize);
            }
            self.ready = mono.split_off((start.min(0).unsigned_abs() as usize).min(mono.len())).into_iter();
        }
        Ok(true)
    }
}
