//! Compares the CPU cost of Auricle and other convolvers: a table of cases by contenders.

mod auricle;
mod case;
mod zita;

use anyhow::{Context, Result, bail, ensure};
use case::Case;
use pico_args::Arguments;
use std::str::FromStr;

/// Plays one stretch of audio and returns the CPU seconds, of all threads, per second of it.
type Trial = Box<dyn FnMut() -> Result<f64>>;

/// One way to configure a contender. Each contender is judged by its cheapest.
struct Setup {
    name: String,
    trial: Trial,
}

/// A row for each case.
enum Contender {
    Zita,
    Convolved { tail: String },
    Fdn { kind: String, t60: String },
}

const NAMES: &str = "zita,shared,exact,bank,time,captured";

/// Ratios are against this one.
const REFERENCE: &str = "zita";

impl Contender {
    /// An FDN form contends once for each T60.
    fn named(name: &str, t60s: &[String]) -> Result<Vec<Self>> {
        Ok(match name {
            REFERENCE => vec![Self::Zita],
            "shared" | "exact" => vec![Self::Convolved { tail: name.into() }],
            "bank" | "time" | "captured" => {
                t60s.iter().map(|t60| Self::Fdn { kind: name.into(), t60: t60.clone() }).collect()
            }
            _ => bail!("no contender `{name}`: choose from {NAMES}"),
        })
    }

    fn name(&self) -> String {
        match self {
            Self::Zita => REFERENCE.into(),
            Self::Convolved { tail } => tail.clone(),
            Self::Fdn { kind, t60 } => format!("{kind} at {t60} s"),
        }
    }

    /// Returns no setups for a case that the contender cannot play.
    fn setups(&self, case: &Case) -> Result<Vec<Setup>> {
        match self {
            Self::Zita => zita::setups(case),
            Self::Convolved { tail } => auricle::convolved(case, tail),
            Self::Fdn { kind, t60 } => auricle::fdn(case, kind, t60),
        }
    }
}

const TRIAL_SECONDS: u32 = 8;

pub(crate) struct Plan {
    cases: Vec<Case>,
    contenders: Vec<Contender>,
    repeats: usize,
}

/// The loads of one setup, one for each round.
struct Series {
    contender: String,
    setup: Setup,
    loads: Vec<f64>,
}

impl Plan {
    pub(crate) fn from_arguments(arguments: &mut Arguments) -> Result<Self> {
        let cases = Case::every_combination(
            &list(arguments, "--layout", "22.2")?,
            &list(arguments, "--seconds", "1")?,
            &list(arguments, "--block", "128")?,
            &list(arguments, "--rate", "48000")?,
        )?;
        let t60s = list(arguments, "--t60", "1")?;
        let mut contenders = Vec::new();
        for name in list::<String>(arguments, "--contender", NAMES)? {
            contenders.extend(Contender::named(&name, &t60s)?);
        }
        let repeats = arguments.opt_value_from_str("--repeats")?.unwrap_or(5);
        ensure!(repeats > 0, "--repeats must be at least 1");
        Ok(Self { cases, contenders, repeats })
    }

    pub(crate) fn run(&self) -> Result<()> {
        println!("Load is CPU time of all threads, in % of one core. Rounds: {}.\n", self.repeats);
        println!("| Case | Contender | Median load | Range | Times cheaper than {REFERENCE} |");
        println!("|---|---|---|---|---|");
        for case in &self.cases {
            let all = self.measure(case)?;
            for contender in &self.contenders {
                let row = match cheapest(&all, &contender.name()) {
                    Some(series) => series.row(cheapest(&all, REFERENCE)),
                    None => format!("{} | cannot play this case | |", contender.name()),
                };
                println!("| {case} | {row} |");
            }
        }
        Ok(())
    }

    /// Contenders take turns, so that a busy spell on the machine falls on all of them alike.
    fn measure(&self, case: &Case) -> Result<Vec<Series>> {
        let mut all = Vec::new();
        for contender in &self.contenders {
            all.extend(contender.setups(case)?.into_iter().map(|setup| Series {
                contender: contender.name(),
                setup,
                loads: Vec::new(),
            }));
        }
        for _ in 0..self.repeats {
            for series in &mut all {
                series.loads.push((series.setup.trial)()?);
            }
        }
        Ok(all)
    }
}

impl Series {
    fn row(&self, reference: Option<&Series>) -> String {
        let ratio = reference.map_or(String::new(), |reference| {
            let rounds = reference.loads.iter().zip(&self.loads);
            let ratios: Vec<f64> = rounds.map(|(theirs, ours)| theirs / ours).collect();
            format!("{:.1}", median(&ratios))
        });
        let percent = self.loads.iter().map(|load| 100.0 * load);
        format!(
            "{} | {:.2} | {:.2} to {:.2} | {ratio}",
            self.setup.name,
            100.0 * median(&self.loads),
            percent.clone().fold(f64::INFINITY, f64::min),
            percent.fold(0.0, f64::max),
        )
    }
}

fn cheapest<'a>(all: &'a [Series], contender: &str) -> Option<&'a Series> {
    all.iter()
        .filter(|series| series.contender == contender)
        .min_by(|a, b| median(&a.loads).total_cmp(&median(&b.loads)))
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

#[cfg(test)]
mod tests {
    use super::*;

    fn series(contender: &str, name: &str, loads: &[f64]) -> Series {
        let setup = Setup { name: name.to_owned(), trial: Box::new(|| unreachable!()) };
        Series { contender: contender.into(), setup, loads: loads.to_vec() }
    }

    #[test]
    fn ratios_use_the_best_setup_of_the_peer_and_ignore_a_disturbed_round() {
        let all = [
            series("zita", "worse", &[0.01, 0.12, 0.12]),
            series("zita", "better", &[0.08, 0.08, 0.5]),
            series("shared", "ours", &[0.02, 0.02, 0.01]),
        ];
        assert_eq!(all[2].row(cheapest(&all, "zita")), "ours | 2.00 | 1.00 to 2.00 | 4.0");
    }
}
