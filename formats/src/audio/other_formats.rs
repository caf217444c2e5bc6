//! FLAC, Ogg Vorbis, AIFF and CAF, through Symphonia.

use std::fs::File;
use std::io::ErrorKind;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as SymphoniaError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::RawValue;

use super::{Decoder, Description, check_format};
use crate::error::{Fault, contain_panic};

/// The speakers that FLAC and Vorbis assign to 1 to 8 channels, as WAV masks.
const DEFAULT_MASKS: [u32; 8] = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F];
const MASK_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

struct PacketDecoder {
    format: Box<dyn FormatReader>,
    codec: Box<dyn AudioDecoder>,
    packet: Vec<Vec<f32>>,
    used_frames: usize,
}

/// `has_usual_speakers` is for formats whose number of channels says which speakers they are.
pub(super) fn open(file: File, has_usual_speakers: bool) -> Result<(Description, Box<dyn Decoder>), Fault> {
    contain_panic(|| {
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
        let mut format = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(fault)?;
        let tagged_mask = tagged_mask(format.as_mut());
        let track = (format.default_track(TrackType::Audio)).ok_or_else(unsupported)?;
        let parameters =
            (track.codec_params.as_ref()).and_then(|parameters| parameters.audio()).ok_or_else(unsupported)?;
        let rate = parameters.sample_rate.unwrap_or(0);
        let channels = parameters.channels.as_ref().ok_or_else(unsupported)?.count();
        check_format(rate, channels)?;
        let default_mask = DEFAULT_MASKS.get(channels - 1).copied().filter(|_| has_usual_speakers);
        let description = Description {
            rate,
            channels,
            mask: tagged_mask.or(default_mask).unwrap_or(0),
            frames: track.num_frames,
            warnings: Vec::new(),
        };
        let codec =
            symphonia::default::get_codecs().make_audio_decoder(parameters, &Default::default()).map_err(fault)?;
        let decoder: Box<dyn Decoder> =
            Box::new(PacketDecoder { format, codec, packet: vec![Vec::new(); channels], used_frames: 0 });
        Ok((description, decoder))
    })
}

fn tagged_mask(format: &mut dyn FormatReader) -> Option<u32> {
    let mut metadata = format.metadata();
    let tags = &metadata.skip_to_latest()?.media.tags;
    let tag = (tags.iter()).find(|tag| tag.raw.key.eq_ignore_ascii_case(MASK_TAG))?;
    let RawValue::String(text) = &tag.raw.value else {
        return None;
    };
    u32::from_str_radix(text.to_lowercase().trim_start_matches("0x"), 16).ok()
}

fn unsupported() -> Fault {
    Fault::new(
        "its encoding is not PCM, FLAC, or Vorbis of up to 8 channels",
        "Convert it, for example with `ffmpeg -i FILE -c:a pcm_f32le out.wav`",
    )
}

fn fault(error: SymphoniaError) -> Fault {
    match error {
        SymphoniaError::IoError(error) => Fault::reading(error),
        SymphoniaError::Unsupported(_) => unsupported(),
        other => Fault::damaged(format!("the audio stream is damaged ({other})")),
    }
}

impl PacketDecoder {
    /// Decodes the next packet, and returns false at the end of the stream.
    fn next_packet(&mut self) -> Result<bool, Fault> {
        let packet = match self.format.next_packet() {
            Ok(Some(packet)) => packet,
            Ok(None) => return Ok(false),
            // `AudioReader` compares the length with the header's, which makes a better message than this error.
            Err(SymphoniaError::IoError(e)) if e.kind() == ErrorKind::UnexpectedEof => {
                return Ok(false);
            }
            Err(error) => return Err(fault(error)),
        };
        let audio = self.codec.decode(&packet).map_err(fault)?;
        if audio.spec().channels().count() != self.packet.len() {
            return Err(Fault::damaged("the number of channels changes midway"));
        }
        audio.copy_to_vecs_planar(&mut self.packet);
        self.used_frames = 0;
        Ok(true)
    }
}

impl Decoder for PacketDecoder {
    fn decode(&mut self, channels: &mut [Vec<f32>], at: usize, frames: usize) -> Result<usize, Fault> {
        while self.used_frames == self.packet[0].len() {
            if !contain_panic(|| self.next_packet())? {
                return Ok(0);
            }
        }
        let frames = frames.min(self.packet[0].len() - self.used_frames);
        for (channel, packet) in channels.iter_mut().zip(&self.packet) {
            channel[at..][..frames].copy_from_slice(&packet[self.used_frames..][..frames]);
        }
        self.used_frames += frames;
        Ok(frames)
    }
}
