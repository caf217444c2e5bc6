//! Compares the CPU cost of Auricle and other convolvers: a table of cases by contenders.

mod afir;
mod auricle;
mod case;
mod contender;
mod equaliser;
mod fft_convolver;
mod iem;
mod in_process;
mod machine;
mod openal;
mod panners;
mod program;
mod report;
mod running;
mod scene;
mod zita;

use anyhow::{Context, Result, ensure};
use case::Case;
use contender::{Contender, DEFAULT_NAMES};
use pico_args::Arguments;
use report::{Entry, Row};
use std::path::PathBuf;
use std::str::FromStr;

/// Plays one stretch of audio and returns the CPU seconds, of all threads, per second of it.
type Trial = Box<dyn FnMut() -> Result<f64>>;

/// One way to configure a contender. Each contender is judged by its cheapest.
struct Setup {
    name: String,
    trial: Trial,
    /// Known for those that run in this process.
    details: Option<in_process::Details>,
}

/// Every trial plays at least this many frames, two cycles of the longest usual partition.
const TRIAL_FRAMES: usize = 65_536;

/// After the first round, a peer's setup that costs this many times the best peer plays no more.
const HOPELESS: f64 = 2.0;

type Other = fn() -> Result<()>;

const OTHERS: [(&str, Other); 2] = [("--machine", machine::run), ("--eq", equaliser::run)];

pub(crate) struct Plan {
    cases: Vec<Case>,
    contenders: Vec<Contender>,
    repeats: usize,
    /// Takes the place of the table.
    other: Option<Other>,
    /// Where the table and its plot are saved.
    folder: Option<PathBuf>,
}

impl Plan {
    pub(crate) fn from_arguments(arguments: &mut Arguments) -> Result<Self> {
        let [layouts, lengths, blocks, rates] = if arguments.contains("--all") {
            ["stereo,7.1.4,22.2", "0.3,1,3,10", "32,64,128,512,735,1024", "48000,96000"]
        } else {
            ["22.2", "1", "128", "48000"]
        };
        let cases = Case::every_combination(
            &list(arguments, "--layout", layouts)?,
            &list(arguments, "--seconds", lengths)?,
            &list(arguments, "--block", blocks)?,
            &list(arguments, "--rate", rates)?,
        )?;
        let (t60s, counts) = (list(arguments, "--t60", "1")?, list(arguments, "--objects", "16")?);
        let mut contenders = Vec::new();
        for name in list::<String>(arguments, "--contender", DEFAULT_NAMES)? {
            contenders.extend(Contender::named(&name, &t60s, &counts)?);
        }
        let repeats = arguments.opt_value_from_str("--repeats")?.unwrap_or(9);
        ensure!(repeats > 0, "--repeats must be at least 1");
        let other = OTHERS.into_iter().find(|(flag, _)| arguments.contains(*flag)).map(|(_, run)| run);
        Ok(Self { cases, contenders, repeats, other, folder: arguments.opt_value_from_str("--save")? })
    }

    pub(crate) fn run(&self) -> Result<()> {
        if let Some(other) = self.other {
            return other();
        }
        report::print_heading(self.repeats);
        let mut rows = Vec::new();
        for case in &self.cases {
            let row = Row::new(case, self.measure(case)?);
            row.print();
            rows.push(row);
        }
        report::print_summary(&rows);
        self.folder.as_ref().map_or(Ok(()), |folder| report::save(&rows, folder))
    }

    /// Contenders take turns, so that a busy spell on the machine falls on all of them alike.
    fn measure(&self, case: &Case) -> Result<Vec<Entry>> {
        let mut playing = Vec::new();
        for contender in &self.contenders {
            for Setup { name, trial, details } in contender.setups(case, case)? {
                let entry = Entry {
                    contender: contender.name(),
                    is_peer: contender.is_peer(),
                    setup: name,
                    details,
                    loads: Vec::new(),
                };
                playing.push((entry, Some(trial)));
            }
        }
        for _ in 0..self.repeats {
            for (entry, trial) in &mut playing {
                entry.loads.extend(trial.as_mut().map(|trial| trial()).transpose()?);
            }
            let best = playing
                .iter()
                .filter(|(entry, _)| entry.is_peer)
                .map(|(entry, _)| entry.load())
                .fold(f64::MAX, f64::min);
            for (entry, trial) in &mut playing {
                trial.take_if(|_| entry.is_peer && entry.load() > HOPELESS * best);
            }
        }
        Ok(playing.into_iter().map(|(entry, _)| entry).collect())
    }
}

fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0
}

/// The comma-separated values of a flag.
fn list<T: FromStr>(arguments: &mut Arguments, flag: &'static str, default: &str) -> Result<Vec<T>> {
    let given: Option<String> = arguments.opt_value_from_str(flag)?;
    let words = given.as_deref().unwrap_or(default).split(',');
    words
        .map(|word| {
            let value = word.trim().parse().ok();
            value.with_context(|| format!("{flag} takes values such as {default}, not `{word}`"))
        })
        .collect()
}
