//! The one error type of the crate.

use std::path::{Path, PathBuf};

/// Why a job could not be done. Messages name the place, the cause and a remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data, the config or the command line must change.
    #[error("{0}")]
    Input(String),
    /// A result could not be written.
    #[error("cannot write {}: {source}; check the free space and the permissions, then run again", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        source: std::io::Error,
    },
    /// A computation or an outside program failed.
    #[error("{0}")]
    Failed(String),
    /// The caller asked for the work to stop.
    #[error("the work was cancelled")]
    Cancelled,
}

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    #[doc(hidden)]
    pub fn write(path: &Path) -> impl FnOnce(std::io::Error) -> Self + '_ {
        move |source| Self::Write {
            path: path.to_owned(),
            source,
        }
    }

    #[doc(hidden)]
    pub fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::Input(format!(
            "cannot read {}: {cause}; check the path and the kind of file",
            path.display()
        ))
    }

    #[doc(hidden)]
    pub fn failed(cause: impl std::fmt::Display) -> Self {
        Self::Failed(cause.to_string())
    }

    /// Puts the place in front of a complaint about input.
    #[doc(hidden)]
    pub fn at(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            other => other,
        }
    }
}

/// Returns [`Error::Input`] with a formatted message.
#[macro_export]
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::error::Error::Input(format!($($message)*))) };
}

/// Returns [`Error::Input`] unless the condition holds.
#[macro_export]
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        match $condition {
            true => {}
            false => $crate::error::refuse!($($message)*),
        }
    };
}

pub use {refuse, require};

/// The first few of some names, for a message.
pub fn some_of<S: AsRef<str>>(names: &[S]) -> String {
    const SHOWN: usize = 5;
    let shown: Vec<String> = names
        .iter()
        .take(SHOWN)
        .map(|name| quoted(name.as_ref()))
        .collect();
    match names.len().saturating_sub(SHOWN) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A user's text in quotes, shortened, with control characters made visible.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let shown: String = text.chars().take(SHOWN).collect();
    format!(
        "{shown:?}{}",
        if shown.len() < text.len() { "..." } else { "" }
    )
}

/// The closest of `known` to a misspelt word, if any is close.
pub fn closest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const HALF_THE_LETTERS: f64 = 0.5;
    let word = word.to_lowercase();
    known
        .into_iter()
        .map(|other| {
            (
                strsim::normalized_damerau_levenshtein(&word, &other.to_lowercase()),
                other,
            )
        })
        .filter(|(likeness, _)| *likeness >= HALF_THE_LETTERS)
        .max_by(|(a, _), (b, _)| a.total_cmp(b))
        .map(|(_, other)| other)
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
