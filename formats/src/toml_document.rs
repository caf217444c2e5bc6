//! TOML whose keys know their lines, so that a mistake can be pointed at.

use std::ops::RangeInclusive;
use std::path::{self, Path, PathBuf};

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use crate::error::Fault;

pub(crate) struct Document<'a> {
    table: DeTable<'a>,
    line_starts: Vec<usize>,
}

/// A key with its value, and the line that it stands on.
pub(crate) struct Entry<'a> {
    pub key: &'a str,
    pub value: &'a DeValue<'a>,
    pub line: usize,
}

/// One of a list of tables.
pub(crate) struct Table<'a> {
    pub entries: Vec<Entry<'a>>,
    pub line: usize,
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Fault> {
        let table = DeTable::parse(text).map_err(|error| syntax_fault(text, &error))?.into_inner();
        Ok(Self { table, line_starts: text.match_indices('\n').map(|(offset, _)| offset + 1).collect() })
    }

    pub fn top(&self) -> Vec<Entry<'_>> {
        self.entries(&self.table)
    }

    /// Entries come in the order of the file, so that the first mistake is the one reported.
    pub fn entries<'b>(&self, table: &'b DeTable<'b>) -> Vec<Entry<'b>> {
        let entry = |(key, value): (&'b Spanned<DeString>, &'b Spanned<DeValue>)| Entry {
            key: key.get_ref(),
            value: value.get_ref(),
            line: self.line_at(key.span().start),
        };
        let mut entries: Vec<_> = table.iter().map(entry).collect();
        entries.sort_by_key(|entry| entry.line);
        entries
    }

    /// The tables of an array of tables. `heading` is the line that begins each, such as `[[object]]`.
    pub fn tables<'b>(&self, entry: &Entry<'b>, heading: &str) -> Result<Vec<Table<'b>>, Fault> {
        let table = |item: &'b Spanned<DeValue>| {
            Some(Table { entries: self.entries(item.get_ref().as_table()?), line: self.line_at(item.span().start) })
        };
        let tables = entry.value.as_array().and_then(|items| items.iter().map(table).collect());
        tables
            .ok_or_else(|| entry.fault("is not a list of tables", &format!("Write it with two brackets, as {heading}")))
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.line_starts.partition_point(|&start| start <= offset)
    }
}

/// What the paths in a file are relative to.
pub(crate) fn folder_of(file: &Path) -> std::io::Result<PathBuf> {
    let mut path = path::absolute(file)?;
    path.pop();
    Ok(path)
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
    pub fn is(&self, key: &str) -> bool {
        self.key.eq_ignore_ascii_case(key)
    }

    /// `what` is the word for this kind of file.
    pub fn check_version(&self, what: &str, known: u32) -> Result<(), Fault> {
        match self.text()?.parse::<u64>() {
            Ok(version) if version == u64::from(known) => Ok(()),
            Ok(version @ 1..) => Err(Fault::new(
                format!("is a {what} of version {version}, and this release reads version {known}"),
                "Update Auricle",
            )),
            _ => Err(self.fault("is not a whole number above 0", &format!("Begin the file with version = {known}"))),
        }
    }

    pub fn number(&self, range: RangeInclusive<f64>) -> Result<f64, Fault> {
        let (text, remedy) = (self.text()?, format!("Give it a number from {} to {}", range.start(), range.end()));
        let number = text.trim().parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| self.fault(&format!("cannot be {}", crate::text::excerpt(&text)), &remedy))
    }

    pub fn fault(&self, cause: &str, remedy: &str) -> Fault {
        Fault::new(format!("line {}: `{}` {cause}", self.line, self.key.escape_debug()), remedy)
    }

    pub fn text(&self) -> Result<String, Fault> {
        match self.value {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(number) => Ok(number.to_string()),
            DeValue::Float(number) => Ok(number.to_string()),
            DeValue::Boolean(on) => Ok(on.to_string()),
            _ => Err(self.fault("is a list, a table or a date", "Give it one number, or text in quotes")),
        }
    }

    pub fn path(&self, folder: &Path) -> Result<PathBuf, Fault> {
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
