//! The one error type of this crate, and wording for messages.

/// Why a value, a layout or a set of responses cannot be used. The caller adds the file's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An unknown parameter, or a value that it does not take.
    #[error("{0}")]
    Param(String),
    /// Channels or a sample rate that cannot be played.
    #[error("{0}")]
    Stream(String),
    /// Responses that cannot be read or are no room.
    #[error("{0}")]
    Room(String),
}

/// A number with its noun, such as `1 object` or `2 objects`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
