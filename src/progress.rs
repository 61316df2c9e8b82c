//! How long stages tell the caller that they are moving, without printing anything themselves.

pub trait Progress: Sync {
    /// A stage of `steps` steps begins; the one before it has ended.
    fn start(&self, _stage: &str, _steps: usize) {}
    fn advance(&self, _steps: usize) {}
    fn note(&self, _message: &str) {}
}

pub struct Silent;

impl Progress for Silent {}
