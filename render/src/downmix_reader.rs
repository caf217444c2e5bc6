//! Reads a downmix in step with its side information, and checks it against that.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use auricle_dsp::Motion;
use auricle_dsp::downmix::SideInfo;
use auricle_dsp::internal::counted;
use auricle_formats::scene::Scene;
use auricle_formats::{AudioReader, side_file};

use crate::Error;

/// The mix's delay is found from this much of its start.
const ALIGNMENT_SECONDS: usize = 30;
/// AAC and MP3 at the usual rates stay above this, and a mix with one object 6 dB off falls below.
const MIN_AGREEMENT: f64 = 0.96;

pub(crate) struct DownmixReader {
    pub info: Arc<SideInfo>,
    /// The mix comes this many frames later than its side information.
    delay: isize,
    reader: AudioReader,
    /// These samples were read to find the delay, and are yet to be played.
    ahead: Vec<std::vec::IntoIter<f32>>,
    position: usize,
    /// The sums of [`SideInfo::agreement`] over all that has been played.
    agreement: [f64; 2],
    mix: PathBuf,
    side_file: PathBuf,
}

impl DownmixReader {
    pub fn open(mix: &Path, side_file: &Path) -> Result<Self, Error> {
        let mut downmix = Self {
            info: Arc::new(side_file::read(side_file)?),
            delay: 0,
            reader: AudioReader::open(mix)?,
            ahead: Vec::new(),
            position: 0,
            agreement: [0.0; 2],
            mix: mix.to_owned(),
            side_file: side_file.to_owned(),
        };
        downmix.align()?;
        Ok(downmix)
    }

    fn align(&mut self) -> Result<(), Error> {
        let SideInfo { rate, channels, .. } = *self.info;
        if (self.reader.rate(), self.reader.channels()) != (rate, channels) {
            return Err(self.foreign(&format!("has {} at {rate} Hz", counted(channels, "channel"))));
        }
        let mut start = vec![vec![0.0; ALIGNMENT_SECONDS * rate as usize]; channels];
        let frames = self.reader.read(&mut start)?;
        if frames == 0 {
            return Err(Error::no_audio(&self.mix));
        }
        for channel in &mut start {
            channel.truncate(frames);
        }
        self.delay = self.info.find_delay(&start);
        let padding = vec![0.0; self.delay.min(0).unsigned_abs()];
        for channel in &mut start {
            *channel = [&padding, channel.get(self.delay.max(0) as usize..).unwrap_or_default()].concat();
        }
        self.check(self.info.agreement(&start.iter().map(Vec::as_slice).collect::<Vec<_>>(), 0))?;
        self.ahead = start.into_iter().map(Vec::into_iter).collect();
        Ok(())
    }

    pub fn alignment_note(&self) -> Option<String> {
        let way = if self.delay > 0 { "late" } else { "early" };
        (self.delay != 0).then(|| format!("it comes {} frames {way}, and is realigned", self.delay.abs()))
    }

    /// Reads as [`AudioReader::read`] does, but fails at the end if the whole was not the side file's mix.
    pub fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize, Error> {
        let wanted = channels[0].len();
        let mut frames = wanted.min(self.ahead[0].len());
        if frames == 0 {
            frames = self.reader.read(channels)?;
        } else {
            let mut rest = vec![vec![0.0; wanted - frames]; channels.len()];
            frames += self.reader.read(&mut rest)?;
            for ((channel, ahead), rest) in channels.iter_mut().zip(&mut self.ahead).zip(rest) {
                for (to, from) in channel.iter_mut().zip(ahead.chain(rest)) {
                    *to = from;
                }
            }
        }
        let piece: Vec<&[f32]> = channels.iter().map(|channel| &channel[..frames]).collect();
        let [agreed, all] = self.info.agreement(&piece, self.position);
        self.agreement = [self.agreement[0] + agreed, self.agreement[1] + all];
        self.position += frames;
        if self.position as u64 > self.info.frames + u64::from(self.info.rate) {
            let seconds = self.info.frames as f64 / f64::from(self.info.rate);
            return Err(self.foreign(&format!("is {seconds:.1} s long")));
        }
        if frames < wanted {
            self.check(self.agreement)?;
        }
        Ok(frames)
    }

    /// The packed motions, with those of a scene's objects in their places: by name, or in order if they have none.
    pub fn motions(&self, scene: Option<&Scene>) -> Result<Vec<Motion>, Error> {
        let packed = &self.info.objects;
        let mut motions: Vec<Motion> = packed.iter().map(|object| object.motion.clone()).collect();
        let Some(scene) = scene else { return Ok(motions) };
        let mut is_taken = vec![false; packed.len()];
        for (order, object) in scene.objects.iter().enumerate() {
            let is_meant =
                |index: usize| if object.name.is_empty() { index == order } else { packed[index].name == object.name };
            let Some(index) = (0..packed.len()).find(|&index| !is_taken[index] && is_meant(index)) else {
                let names: Vec<&str> = packed.iter().map(|object| object.name.as_str()).collect();
                let reason = format!(
                    "the object at line {}: `name` is none that is left in {}. It has: {}.",
                    object.line,
                    self.side_file.display(),
                    names.join(", ")
                );
                return Err(Error::unsuitable(&scene.path, reason));
            };
            is_taken[index] = true;
            motions[index] = object.motion.clone();
        }
        Ok(motions)
    }

    fn check(&self, [agreed, all]: [f64; 2]) -> Result<(), Error> {
        if agreed >= MIN_AGREEMENT * all { Ok(()) } else { Err(self.foreign("sounds different")) }
    }

    fn foreign(&self, difference: &str) -> Error {
        let reason = format!(
            "belongs to another mix than {}: its own {difference}. Use the two files that were packed together.",
            self.mix.display()
        );
        Error::unsuitable(&self.side_file, reason)
    }
}
