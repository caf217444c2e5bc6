//! Streamed audio files.

mod other_formats;
mod pcm;
mod sample_format;
mod wav_header;
mod wav_reader;
mod wav_writer;

use std::fs::File;
use std::io::{Read, Seek};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use auricle_dsp::{Bus, Speaker};

use crate::error::{Error, Fault};
pub use sample_format::SampleFormat;
pub use wav_writer::WavWriter;

/// The path that stands for standard input or output.
const PIPE: &str = "-";

const MAX_FILE_CHANNELS: usize = 256;
const RATES: RangeInclusive<u32> = 8_000..=384_000;

/// What a file's header says about its audio.
struct Description {
    rate: u32,
    channels: usize,
    /// WAV speaker bits; 0 where the file gives no positions.
    mask: u32,
    frames: Option<u64>,
    warnings: Vec<String>,
}

trait Decoder: Send {
    /// Writes up to `frames` frames from index `at` of each channel; 0 means the end.
    fn decode(&mut self, channels: &mut [Vec<f32>], at: usize, frames: usize) -> Result<usize, Fault>;
}

/// Reads a WAV (RIFF, RF64, BW64), FLAC, AIFF, CAF or Ogg Vorbis file block by block, whatever its name ends in.
pub struct AudioReader {
    path: PathBuf,
    description: Description,
    decoder: Box<dyn Decoder>,
    frames_read: u64,
}

impl AudioReader {
    /// Reads the header only. The path `-` is standard input; a pipe must carry WAV.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let (mut description, decoder) = open_decoder(path).map_err(|fault| fault.at(path))?;
        let positions = Speaker::from_wav_mask(description.mask).len();
        if (1..description.channels).contains(&positions) {
            description.warnings.push(format!(
                "its speaker mask names {positions} of {} channels and is ignored",
                description.channels
            ));
        }
        for warning in &mut description.warnings {
            *warning = format!("{}: {warning}", path.display());
        }
        Ok(Self { path: path.to_owned(), description, decoder, frames_read: 0 })
    }

    /// Frames per second.
    pub fn rate(&self) -> u32 {
        self.description.rate
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.description.channels
    }

    /// The length, where the file states one.
    pub fn frames(&self) -> Option<u64> {
        self.description.frames
    }

    /// The channels, with their speaker positions where the file declares them all.
    pub fn bus(&self) -> Bus {
        let mut speakers = Speaker::from_wav_mask(self.description.mask);
        if speakers.len() < self.channels() {
            return Bus::counted(self.channels());
        }
        speakers.truncate(self.channels());
        Bus::declared(speakers)
    }

    /// Oddities of the header that do not stop the file from being read.
    pub fn warnings(&self) -> &[String] {
        &self.description.warnings
    }

    /// Fills one buffer per channel and returns the number of frames written, which is less
    /// than the buffers' length only at the end of the file. Full scale is 1.
    ///
    /// # Panics
    /// If there is not exactly one buffer for each channel.
    pub fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize, Error> {
        assert_eq!(channels.len(), self.channels(), "one buffer per channel");
        let wanted = channels.iter().map(Vec::len).min().unwrap_or(0);
        let mut filled = 0;
        while filled < wanted {
            match self.decoder.decode(channels, filled, wanted - filled) {
                Ok(0) => break,
                Ok(frames) => filled += frames,
                Err(fault) => return Err(fault.at(&self.path)),
            }
        }
        self.frames_read += filled as u64;
        match self.frames() {
            Some(stated) if filled < wanted && self.frames_read < stated => {
                let cause =
                    format!("the file is damaged or cut short: it holds {} of {stated} frames", self.frames_read);
                Err(Fault::damaged(cause).at(&self.path))
            }
            _ => Ok(filled),
        }
    }

    /// The rest of the file, one vector per channel. Refuses more than `max_frames`.
    pub fn read_to_end(&mut self, max_frames: usize) -> Result<Vec<Vec<f32>>, Error> {
        let seconds = max_frames as f64 / f64::from(self.rate());
        let too_long = Fault::new(
            format!("is longer than the limit of {seconds:.1} s"),
            "Shorten it, or check that this is the right file",
        )
        .at(&self.path);
        let stated = self.frames().unwrap_or(0).saturating_sub(self.frames_read);
        if stated > max_frames as u64 {
            return Err(too_long);
        }
        let mut all = vec![Vec::new(); self.channels()];
        let mut block = vec![vec![0.0; 4096]; self.channels()];
        loop {
            let frames = self.read(&mut block)?;
            if frames == 0 {
                all.iter_mut().for_each(Vec::shrink_to_fit);
                return Ok(all);
            }
            if all[0].len() + frames > max_frames {
                return Err(too_long);
            }
            for (channel, block) in all.iter_mut().zip(&block) {
                channel.extend_from_slice(&block[..frames]);
            }
        }
    }
}

fn open_decoder(path: &Path) -> Result<(Description, Box<dyn Decoder>), Fault> {
    if path == Path::new(PIPE) {
        return wav_reader::open(std::io::stdin(), None);
    }
    if path.is_dir() {
        return Err(Fault::new("is a folder", "Name an audio file"));
    }
    let mut file = File::open(path).map_err(Fault::reading)?;
    let metadata = file.metadata().map_err(Fault::reading)?;
    if !metadata.is_file() {
        return wav_reader::open(file, None);
    }
    let mut magic = Vec::new();
    (file.by_ref().take(4).read_to_end(&mut magic)).and_then(|_| file.rewind()).map_err(Fault::reading)?;
    match container(&magic) {
        Some(Container::Wav) => wav_reader::open(file, Some(metadata.len())),
        Some(other) => other_formats::open(file, other == Container::Xiph),
        None if magic.is_empty() => Err(Fault::damaged("the file is empty")),
        None => Err(unknown_format()),
    }
}

#[derive(PartialEq)]
enum Container {
    Wav,
    Xiph,
    Apple,
}

fn container(magic: &[u8]) -> Option<Container> {
    match magic {
        b"RIFF" | b"RF64" | b"BW64" => Some(Container::Wav),
        b"fLaC" | b"OggS" | [b'I', b'D', b'3', _] => Some(Container::Xiph),
        b"FORM" | b"caff" => Some(Container::Apple),
        _ => None,
    }
}

/// Whether it is a file that begins as audio does.
pub(crate) fn is_audio(path: &Path) -> bool {
    let mut magic = [0; 4];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && container(&magic).is_some()
}

fn unknown_format() -> Fault {
    Fault::new(
        "is not a WAV, FLAC, AIFF, CAF or Ogg Vorbis file",
        "Convert it, for example with `ffmpeg -i FILE -c:a pcm_f32le out.wav`",
    )
}

fn check_format(rate: u32, channels: usize) -> Result<(), Fault> {
    if !(1..=MAX_FILE_CHANNELS).contains(&channels) {
        return Err(Fault::damaged(format!("the header states {channels} channels, outside 1 to {MAX_FILE_CHANNELS}")));
    }
    check_rate(rate)
}

pub(crate) fn check_rate(rate: u32) -> Result<(), Fault> {
    if RATES.contains(&rate) {
        return Ok(());
    }
    let (lowest, highest) = RATES.into_inner();
    Err(Fault::new(
        format!("the sample rate of {rate} Hz is outside {lowest} to {highest} Hz"),
        "Resample it to 48000 Hz",
    ))
}
