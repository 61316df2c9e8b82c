//! Errors for files that their own reader cannot make sense of.

use crate::error::{Error, Result};
use std::panic::AssertUnwindSafe;

pub fn damaged<E: std::fmt::Display>(kind: &'static str) -> impl Fn(E) -> Error {
    move |cause| {
        Error::Input(format!(
            "it is not a readable {kind} file ({cause}); write it again, or as CSV"
        ))
    }
}

/// The readers of binary formats may panic on damaged files.
pub fn guarded<T>(kind: &'static str, read: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(damaged(kind)("damaged")))
}
