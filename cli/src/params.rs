//! `auricle params`

use anyhow::Result;
use auricle_dsp::internal::Response;
use auricle_dsp::internal::layout_names;
use auricle_dsp::{Kind, MAX_CHANNELS, Param};

use crate::console;

const TEXT_WIDTH: usize = 76;
const RESPONSES: &str = "A control follows a change in one of three ways:\n\n\
    - live: at once, smoothed over some tens of milliseconds.\n\
    - glides: at once and closely, and exactly after it has rested for 2 s.\n\
    - rebuilt: in cross-faded steps, as fast as new engines can be built.\n\n\
    Speakers glide only with head_turning on, and are otherwise rebuilt.";

#[derive(clap::Args)]
pub struct Arguments {
    /// Print the manual's reference page
    #[arg(long)]
    markdown: bool,
}

struct Row {
    group: String,
    id: String,
    name: String,
    param: Param,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let rows = rows();
    let groups = rows.chunk_by(|a, b| a.group == b.group);
    let sections: Vec<String> = groups.map(if arguments.markdown { markdown_section } else { text_section }).collect();
    let introduction = if arguments.markdown {
        "# Parameters\n\n\
         The command takes these as `--set ID=VALUE`, and the plugin shows them to its host by name.\n\
         Ids and the names of choices are permanent.\n\n\
         `auricle params --markdown > docs/reference/parameters.md` writes this page."
    } else {
        "Set these with --set ID=VALUE. The defaults are shown."
    };
    console::answer(format_args!("{introduction}\n\n{RESPONSES}\n\n{}", sections.join("\n\n")))
}

/// The table, with the first channel's and object's rows standing for those of all.
fn rows() -> Vec<Row> {
    let row = |param: Param| match param.group().split_once(' ').filter(|(_, number)| number.parse::<usize>().is_ok()) {
        None => Some(Row { group: param.group().into(), id: param.id().into(), name: param.name().into(), param }),
        Some((kind, "1")) => Some(Row {
            group: format!("{kind} N, from 1 to {MAX_CHANNELS}"),
            id: param.id().replacen('1', "N", 1),
            name: param.name().replacen('1', "N", 1),
            param,
        }),
        Some(_) => None,
    };
    let mut rows: Vec<Row> = Param::all().filter_map(row).collect();
    rows.sort_by_cached_key(|row| Param::all().position(|param| param.group() == row.param.group()));
    rows
}

pub fn values(param: Param) -> String {
    match param.kind() {
        Kind::Switch => "on, off".into(),
        Kind::Choice(_) if param == Param::LAYOUT => layout_names().join(", "),
        Kind::Choice(names) => names.join(", "),
        Kind::Number { min, max, auto, .. } => {
            let space = if matches!(param.unit(), "" | "°") { "" } else { " " };
            format!("{}{min} to {max}{space}{}", if auto { "auto, " } else { "" }, param.unit())
        }
    }
}

fn response(param: Param) -> &'static str {
    match param.response() {
        Response::Live => "live",
        Response::Glides => "glides",
        Response::Rebuilt => "rebuilt",
        Response::LiveUnlessCaptured => "live; rebuilt if captured",
    }
}

fn text_section(rows: &[Row]) -> String {
    let mut text = rows[0].group.clone();
    for Row { id, param, .. } in rows {
        text += &format!("\n  {id}={}", param.format(param.default_value()));
        text += &indented(&format!("{} Values: {}. Follows: {}.", param.help(), values(*param), response(*param)));
    }
    text
}

fn indented(paragraph: &str) -> String {
    let (mut text, mut column) = (String::new(), TEXT_WIDTH);
    for word in paragraph.split(' ') {
        let width = 1 + word.chars().count();
        if column + width > TEXT_WIDTH {
            text += "\n     ";
            column = 5;
        }
        text += &format!(" {word}");
        column += width;
    }
    text
}

fn markdown_section(rows: &[Row]) -> String {
    let mut text = format!(
        "## {}\n\n| Id | Name | Values | Default | Follows | Effect |\n|---|---|---|---|---|---|",
        rows[0].group
    );
    for Row { id, name, param, .. } in rows {
        let default = param.format(param.default_value());
        text += &format!(
            "\n| `{id}` | {name} | {} | {default} | {} | {} |",
            values(*param),
            response(*param),
            param.help()
        );
    }
    text
}
