use std::io;
use std::path::{Path, PathBuf};

/// A file that could not be used. Displays as one line: the file, the cause and the remedy.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{}: {}. {}.", path.display(), fault.cause, fault.remedy)]
pub struct Error {
    path: PathBuf,
    fault: Fault,
}

impl Error {
    /// The file or folder at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn cause_and_remedy(&self) -> (&str, &str) {
        (&self.fault.cause, &self.fault.remedy)
    }
}

/// A cause and its remedy, from code that does not know which file it is reading.
#[derive(Debug, Clone)]
pub(crate) struct Fault {
    pub cause: String,
    remedy: String,
}

impl Fault {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into() }
    }

    pub fn damaged(cause: impl Into<String>) -> Self {
        Self::new(cause, "Export or download the file again")
    }

    pub fn reading(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::new("no such file or folder", "Check the path"),
            io::ErrorKind::UnexpectedEof => Self::damaged("the file ends too early"),
            _ => Self::new(format!("cannot be read: {error}"), "Check the path and its permissions"),
        }
    }

    pub fn writing(error: io::Error) -> Self {
        let remedy = match error.kind() {
            io::ErrorKind::NotFound => {
                return Self::new("its folder does not exist", "Create the folder first");
            }
            io::ErrorKind::BrokenPipe => "Check the program that reads it",
            io::ErrorKind::StorageFull | io::ErrorKind::FileTooLarge | io::ErrorKind::QuotaExceeded => {
                "Free some space or write to another disk"
            }
            _ => "Choose a place that you can write to",
        };
        Self::new(format!("cannot be written: {}", error.kind()), remedy)
    }

    pub fn on_line(self, number: usize) -> Self {
        Self { cause: format!("line {number}: {}", self.cause), ..self }
    }

    pub fn at(self, path: &Path) -> Error {
        Error { path: path.to_owned(), fault: self }
    }
}

/// Runs a third-party decoder, whose panic on a damaged file must not take a host down.
pub(crate) fn contain_panic<T>(decode: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Fault::damaged("the decoder failed on damaged data")))
}
