//! A downmix as `render` reads it: in step with its side information, and checked against it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use auricle_dsp::Motion;
use auricle_dsp::downmix::SideInfo;
use auricle_formats::scene::Scene;
use auricle_formats::{AudioReader, side_file};

/// The start of the mix, by which its delay is found.
const JUDGED_SECONDS: usize = 30;
/// AAC and MP3 at the usual rates stay above this, and a mix with one object 6 dB off falls below.
const LEAST_AGREEMENT: f64 = 0.96;

pub struct Downmix {
    pub info: Arc<SideInfo>,
    /// Frames that the mix came late.
    pub delay: isize,
    reader: AudioReader,
    /// What was read ahead, and is yet to be played.
    ahead: Vec<std::vec::IntoIter<f32>>,
    position: usize,
    agreement: [f64; 2],
    paths: [PathBuf; 2],
}

impl Downmix {
    pub fn open(mix: &Path, side: &Path) -> Result<Self> {
        let (info, mut reader) = (side_file::read(side)?, AudioReader::open(mix)?);
        let paths = [mix.to_owned(), side.to_owned()];
        if (reader.rate(), reader.channels()) != (info.rate, info.channels) {
            return Err(foreign(&paths, &format!("has {} channel(s) at {} Hz", info.channels, info.rate)));
        }
        let mut start = vec![vec![0.0; JUDGED_SECONDS * info.rate as usize]; info.channels];
        let frames = reader.read(&mut start)?;
        ensure!(frames > 0, "{}: holds no audio. Export it again.", mix.display());
        start.iter_mut().for_each(|channel| channel.truncate(frames));
        let delay = info.find_delay(&start);
        let aligned = |channel: Vec<f32>| {
            [&vec![0.0; delay.min(0).unsigned_abs()], channel.get(delay.max(0) as usize..).unwrap_or_default()].concat()
        };
        let start: Vec<Vec<f32>> = start.into_iter().map(aligned).collect();
        check(info.agreement(&start.iter().map(Vec::as_slice).collect::<Vec<_>>(), 0), &paths)?;
        let ahead = start.into_iter().map(Vec::into_iter).collect();
        Ok(Self { info: Arc::new(info), delay, reader, ahead, position: 0, agreement: [0.0; 2], paths })
    }

    /// As [`AudioReader::read`]. Fails at the end if the whole was not the side file's mix.
    pub fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize> {
        let wanted = channels[0].len();
        let mut frames = wanted.min(self.ahead[0].len());
        if frames == 0 {
            frames = self.reader.read(channels)?;
        } else {
            let mut rest = vec![vec![0.0; wanted - frames]; channels.len()];
            frames += self.reader.read(&mut rest)?;
            for ((channel, ahead), rest) in channels.iter_mut().zip(&mut self.ahead).zip(rest) {
                channel.iter_mut().zip(ahead.chain(rest)).for_each(|(to, from)| *to = from);
            }
        }
        let more =
            self.info.agreement(&channels.iter().map(|channel| &channel[..frames]).collect::<Vec<_>>(), self.position);
        (self.position, self.agreement) = (self.position + frames, [0, 1].map(|at| self.agreement[at] + more[at]));
        if self.position as u64 > self.info.frames + u64::from(self.info.rate) {
            return Err(foreign(
                &self.paths,
                &format!("is {:.1} s long", self.info.frames as f64 / f64::from(self.info.rate)),
            ));
        }
        if frames < wanted {
            check(self.agreement, &self.paths)?;
        }
        Ok(frames)
    }

    /// The packed motions, with those of a scene's objects in their places: by name, or in order if none has one.
    pub fn motions(&self, scene: Option<&Scene>) -> Result<Vec<Motion>> {
        let packed = &self.info.objects;
        let mut motions: Vec<Option<&Motion>> = vec![None; packed.len()];
        for (scene, (order, object)) in
            scene.into_iter().flat_map(|scene| scene.objects.iter().enumerate().map(move |object| (scene, object)))
        {
            let is_meant = |&index: &usize| {
                motions[index].is_none()
                    && if object.name.is_empty() { index == order } else { packed[index].name == object.name }
            };
            let index = (0..packed.len()).find(is_meant).ok_or_else(|| {
                let names: Vec<&str> = packed.iter().map(|object| object.name.as_str()).collect();
                let (path, side) = (scene.path.display(), self.paths[1].display());
                anyhow!(
                    "{path}: the object at line {}: `name` is none that is left in {side}. It has: {}.",
                    object.line,
                    names.join(", ")
                )
            })?;
            motions[index] = Some(&object.motion);
        }
        Ok(motions.into_iter().zip(packed).map(|(motion, packed)| motion.unwrap_or(&packed.motion).clone()).collect())
    }
}

fn check([agreed, all]: [f64; 2], paths: &[PathBuf; 2]) -> Result<()> {
    if agreed >= LEAST_AGREEMENT * all { Ok(()) } else { Err(foreign(paths, "sounds different")) }
}

fn foreign([mix, side]: &[PathBuf; 2], how: &str) -> anyhow::Error {
    anyhow!(
        "{}: belongs to another mix than {}: its own {how}. Use the two files that were packed together.",
        side.display(),
        mix.display()
    )
}
