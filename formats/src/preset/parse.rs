//! From a preset's text to its values.

use std::path::{Path, PathBuf};

use auricle_dsp::{Param, Settings};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::{Preset, VERSION, belongs_to_setup};
use crate::error::Fault;

/// A key with its value, and the line that it stands on.
struct Entry<'a> {
    key: &'a str,
    value: &'a DeValue<'a>,
    line: usize,
}

pub(super) fn preset(text: &str, default_name: &str, folder: &Path) -> Result<Preset, Fault> {
    let document = DeTable::parse(text).map_err(|error| syntax_fault(text, &error))?;
    let top = entries(text, document.get_ref());
    check_version(top.iter().find(|entry| entry.key == "version"))?;

    let mut preset = Preset::new(default_name, Settings::default());
    let mut params = Vec::new();
    for entry in &top {
        match (entry.key, entry.value) {
            ("version", _) => {}
            ("name", _) => preset.name = entry.text()?,
            ("room_file", _) => preset.room_file = Some(entry.path(folder)?),
            ("head_file", _) => preset.head_file = Some(entry.path(folder)?),
            ("params", DeValue::Table(table)) => params = entries(text, table),
            (key, _) if Param::from_id(key).is_some() => {
                return Err(entry.fault("is a parameter", "Move it below the line [params]"));
            }
            _ => return Err(entry.fault("is not known", "Use version, name, room_file, head_file and [params]")),
        }
    }
    let named = set_params(&mut preset, &params)?;

    let mut settings = preset.settings.clone();
    for (key, chooser, file) in preset.files() {
        match (file, named.iter().position(|&param| param == chooser)) {
            (Some(_), None) => settings.set(chooser, chooser.parse("file").expect("a choice of room and head")),
            (None, Some(index)) if settings.choice(chooser) == "file" => {
                return Err(params[index].fault("names no file", &format!("Add {key} = 'PATH' above [params]")));
            }
            _ => {}
        }
    }
    Ok(Preset { settings, ..preset })
}

/// Returns the parameter of each entry.
fn set_params(preset: &mut Preset, entries: &[Entry]) -> Result<Vec<Param>, Fault> {
    let mut named = Vec::new();
    for entry in entries {
        let param = Param::from_id(entry.key).ok_or_else(|| match entry.key {
            "name" | "room_file" | "head_file" => entry.fault("is no parameter", "Move it above the line [params]"),
            _ => entry.fault("is no parameter", "`auricle params` lists the ids"),
        })?;
        if named.contains(&param) {
            return Err(entry.fault("is set twice", "Remove one of the lines"));
        }
        let value = param
            .parse(&entry.text()?)
            .map_err(|error| Fault::new(format!("line {}: {error}", entry.line), "Correct the value"))?;
        preset.settings.set(param, value);
        named.push(param);
    }
    let is_implied = |param: &Param| *param == Param::HEAD && preset.head_file.is_some();
    let is_reset = |param: &Param| {
        named.contains(param) && !is_implied(param) && preset.settings.get(*param) == param.default_value()
    };
    preset.setup_resets = Param::all().filter(|&param| belongs_to_setup(param)).filter(is_reset).collect();
    Ok(named)
}

fn check_version(entry: Option<&Entry>) -> Result<(), Fault> {
    let remedy = format!("Begin the file with version = {VERSION}");
    let entry = entry.ok_or_else(|| Fault::new("has no `version`, so it is not an Auricle preset", &remedy))?;
    match entry.text()?.parse::<u64>() {
        Ok(version) if version == u64::from(VERSION) => Ok(()),
        Ok(version @ 1..) => Err(Fault::new(
            format!("is a preset of version {version}, and this release reads version {VERSION}"),
            "Update Auricle",
        )),
        _ => Err(entry.fault("is not a whole number above 0", &remedy)),
    }
}

/// In the order of the file, so that the first mistake is the one reported.
fn entries<'a>(text: &str, table: &'a DeTable<'a>) -> Vec<Entry<'a>> {
    let line_starts: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset + 1).collect();
    let entry = |(key, value): (&'a Spanned<DeString>, &'a Spanned<DeValue>)| Entry {
        key: key.get_ref(),
        value: value.get_ref(),
        line: 1 + line_starts.partition_point(|&start| start <= key.span().start),
    };
    let mut entries: Vec<_> = table.iter().map(entry).collect();
    entries.sort_by_key(|entry| entry.line);
    entries
}

fn syntax_fault(text: &str, error: &toml::de::Error) -> Fault {
    let offset = error.span().map_or(0, |span| span.start);
    let index = text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
    let line = text.lines().nth(index).unwrap_or_default().trim();
    let excerpt = crate::text::excerpt(line);
    let remedy = match error.message() {
        message if message.contains("duplicate") => "Remove one of the lines",
        _ if !line.is_ascii() && line.contains('\\') => "Save the file as UTF-8, with any path in single quotes",
        _ if line.contains('\\') => PATH_REMEDY,
        _ if line.contains('\u{a0}') => "Replace the line's no-break spaces with plain ones",
        _ => "Write one key = value on a line, with straight quotes around anything but a plain number",
    };
    Fault::new(format!("line {}: `{excerpt}` is not valid TOML: {}", index + 1, error.message()), remedy)
}

const PATH_REMEDY: &str = "Put a path with backslashes in single quotes";

impl Entry<'_> {
    fn fault(&self, cause: &str, remedy: &str) -> Fault {
        Fault::new(format!("line {}: `{}` {cause}", self.line, self.key.escape_debug()), remedy)
    }

    fn text(&self) -> Result<String, Fault> {
        match self.value {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(number) => Ok(number.to_string()),
            DeValue::Float(number) => Ok(number.to_string()),
            DeValue::Boolean(on) => Ok(on.to_string()),
            _ => Err(self.fault("is a list, a table or a date", "Give it one number, or text in quotes")),
        }
    }

    fn path(&self, folder: &Path) -> Result<PathBuf, Fault> {
        match self.value.as_str() {
            None | Some("") => Err(self.fault("is no path", "Give a path in quotes, or remove the line")),
            // In double quotes, "rooms\new" holds a line break.
            Some(path) if path.contains(char::is_control) => Err(self.fault("holds a control character", PATH_REMEDY)),
            // A relative path from Windows should work everywhere.
            Some(path) if Path::new(path).is_relative() => Ok(folder.join(path.replace('\\', "/"))),
            Some(path) => Ok(path.into()),
        }
    }
}
