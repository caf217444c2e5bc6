//! Turns the measurements into a table, a summary and a plot.

use super::in_process::Details;
use super::{Case, median};
use anyhow::Result;
use auricle_formats::plot::{Axis, Panel, Plot, Series};
use std::fmt::Write;
use std::path::Path;

/// One setup's loads, one for each round that it played.
pub(super) struct Entry {
    pub(super) contender: String,
    pub(super) is_peer: bool,
    pub(super) setup: String,
    pub(super) details: Option<Details>,
    pub(super) loads: Vec<f64>,
}

/// A case, with each contender's cheapest setup.
pub(super) struct Row<'a> {
    case: &'a Case,
    entries: Vec<Entry>,
}

impl Entry {
    pub(super) fn load(&self) -> f64 {
        median(&self.loads)
    }

    /// The median over the rounds that both played.
    fn times_cheaper_than(&self, other: &Self) -> f64 {
        median(&other.loads.iter().zip(&self.loads).map(|(theirs, ours)| theirs / ours).collect::<Vec<_>>())
    }
}

impl<'a> Row<'a> {
    pub(super) fn new(case: &'a Case, all: Vec<Entry>) -> Self {
        let mut entries: Vec<Entry> = Vec::new();
        for entry in all {
            match entries.last_mut().filter(|last| last.contender == entry.contender) {
                Some(last) if entry.load() < last.load() => *last = entry,
                Some(_) => {}
                None => entries.push(entry),
            }
        }
        Self { case, entries }
    }

    /// Where no peer plays, the first contender takes its place.
    fn against_best_peer(&self, entry: &Entry) -> f64 {
        let best = self.entries.iter().filter(|entry| entry.is_peer).min_by(|a, b| a.load().total_cmp(&b.load()));
        entry.times_cheaper_than(best.unwrap_or(&self.entries[0]))
    }

    /// Load, times cheaper, costliest block, preparation and memory.
    fn figures(&self, entry: &Entry) -> [String; 5] {
        let detail = |format: fn(Details) -> String| entry.details.map(format).unwrap_or_default();
        [
            format!("{:.2}", 100.0 * entry.load()),
            format!("{:.2}", self.against_best_peer(entry)),
            detail(|details| format!("{:.1}", details.costliest_block)),
            detail(|details| format!("{:.0}", 1e3 * details.preparation_seconds)),
            detail(|details| format!("{:.1}", details.bytes as f64 / 1e6)),
        ]
    }

    pub(super) fn print(&self) {
        for entry in &self.entries {
            let name = if entry.setup.is_empty() {
                entry.contender.clone()
            } else {
                format!("{}, {}", entry.contender, entry.setup)
            };
            println!("| {} | {name} | {} |", self.case, self.figures(entry).join(" | "));
        }
    }
}

pub(super) fn print_heading(repeats: usize) {
    println!("Load is the CPU time of all threads, as the median of {repeats} rounds.\n");
    println!(
        "| Case | Contender | Load, % of a core | Times cheaper than the best peer, or the first | Costliest block over the mean | Preparation, ms | Memory, MB |"
    );
    println!("|---|---|---|---|---|---|---|");
}

/// Each of our contenders' least and greatest lead over the best peer.
pub(super) fn print_summary(rows: &[Row]) {
    let Some(first) = rows.first().filter(|_| rows.len() > 1) else { return };
    for (index, entry) in first.entries.iter().enumerate().filter(|(_, entry)| !entry.is_peer) {
        let mut leads: Vec<_> = rows.iter().map(|row| (row.against_best_peer(&row.entries[index]), row.case)).collect();
        leads.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let (Some(least), Some(most)) = (leads.first(), leads.last()) {
            println!("\n{} leads by {:.2} ({}) to {:.2} ({}).", entry.contender, least.0, least.1, most.0, most.1);
        }
    }
}

/// Writes every figure, and plots the first rate's loads over the block size.
pub(super) fn save(rows: &[Row], folder: &Path) -> Result<()> {
    let mut table = String::from(
        "layout,seconds,block,rate,contender,load_percent,times_cheaper,costliest_call,preparation_ms,memory_mb\n",
    );
    for (row, entry) in rows.iter().flat_map(|row| row.entries.iter().map(move |entry| (row, entry))) {
        let Case { layout, seconds, block, rate, .. } = row.case;
        writeln!(table, "{layout},{seconds},{block},{rate},{},{}", entry.contender, row.figures(entry).join(","))?;
    }
    std::fs::create_dir_all(folder)?;
    std::fs::write(folder.join("benchmark.csv"), table)?;

    let plotted: Vec<&Row> =
        rows.iter().filter(|row| row.case.rate == rows[0].case.rate && row.case.seconds == 1.0).collect();
    let panel = |rows: &[&Row]| {
        let series = rows[0].entries.iter().enumerate().map(|(index, entry)| {
            let points = rows.iter().map(|row| [row.case.block as f32, 100.0 * row.entries[index].load() as f32]);
            Series::line(&entry.contender, points).with_markers()
        });
        series.fold(Panel::new(&rows[0].case.layout, Axis::log("Block, frames"), Axis::log("% of a core")), Panel::with)
    };
    let panels = plotted.chunk_by(|a, b| a.case.layout == b.case.layout).map(panel).collect();
    let title = format!("CPU load with responses of 1 s at {} Hz", rows[0].case.rate);
    Ok(Plot::new(title, panels).save(&folder.join("benchmark.svg"))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ratios_use_the_best_setup_of_the_best_peer_and_ignore_a_disturbed_round() {
        let entry = |contender: &str, loads: &[f64]| Entry {
            contender: contender.into(),
            is_peer: contender != "shared",
            setup: String::new(),
            details: None,
            loads: loads.to_vec(),
        };
        let cases = Case::every_combination(&["stereo".into()], &[1.0], &[128], &[48_000]).unwrap();
        let all = vec![
            entry("zita", &[0.01, 0.12, 0.12]),
            entry("zita", &[0.08, 0.08, 0.5]),
            entry("afir", &[0.4]),
            entry("shared", &[0.02, 0.02, 0.01]),
        ];
        let row = Row::new(&cases[0], all);
        assert_eq!(row.figures(&row.entries[2])[..2], ["2.00", "4.00"]);
    }
}
