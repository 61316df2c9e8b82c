//! Files appear whole or not at all: they are written aside, then renamed into place.

use crate::error::{Error, Result};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock, RwLockWriteGuard};
use tempfile::TempPath;

static COMMITS: RwLock<()> = RwLock::new(());

/// Waits for renames under way and holds back further ones, so that the process may end.
pub fn finish_writes() -> RwLockWriteGuard<'static, ()> {
    COMMITS.write().unwrap_or_else(PoisonError::into_inner)
}

/// Files that are to appear together. Dropping it leaves everything as it was.
pub struct Staging {
    scratch: PathBuf,
    files: Vec<(TempPath, PathBuf)>,
    removals: Vec<PathBuf>,
}

impl Staging {
    /// `scratch` must be on the same file system as the files.
    pub fn new(scratch: PathBuf) -> Self {
        Self {
            scratch,
            files: vec![],
            removals: vec![],
        }
    }

    pub fn add(
        &mut self,
        path: PathBuf,
        write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<()> {
        let staged = || {
            std::fs::create_dir_all(&self.scratch)?;
            path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
            if path.is_dir() {
                return Err(io::Error::other("a folder has that name"));
            }
            // Opened as an ordinary file, so that it gets the user's usual permissions.
            let open = |path: &Path| std::fs::File::create_new(path);
            let (file, temporary) = tempfile::Builder::new()
                .prefix(".koopnet-part")
                .make_in(&self.scratch, open)?
                .into_parts();
            let mut writer = BufWriter::with_capacity(1 << 16, file);
            write(&mut writer)?;
            writer.into_inner()?.sync_all()?;
            Ok(temporary)
        };
        let temporary = staged().map_err(Error::write(&path))?;
        self.files.push((temporary, path));
        Ok(())
    }

    /// Takes over the other's files, to appear after those added so far.
    pub fn append(&mut self, other: Self) {
        self.files.extend(other.files);
        self.removals.extend(other.removals);
    }

    pub fn add_text(&mut self, path: PathBuf, text: &str) -> Result<()> {
        self.add(path, |out| out.write_all(text.as_bytes()))
    }

    /// Deletes this file, if it exists, before any of the new ones appears.
    pub fn remove(&mut self, path: PathBuf) {
        self.removals.push(path);
    }

    pub fn holds(&self, path: &Path) -> bool {
        self.files
            .iter()
            .any(|(_, destination)| destination == path)
    }

    /// Renames the files into place, in the order they were added.
    pub fn commit(self) -> Result<()> {
        let _under_way = COMMITS.read().unwrap_or_else(PoisonError::into_inner);
        for path in &self.removals {
            match std::fs::remove_file(path) {
                Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                    return Err(Error::write(path)(cause));
                }
                _ => {}
            }
        }
        for (temporary, path) in self.files {
            temporary
                .persist(&path)
                .map_err(|e| Error::write(&path)(e.error))?;
        }
        Ok(())
    }
}
