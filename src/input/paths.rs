//! Paths and glob patterns.

use crate::error::{Error, Result, require};
use std::path::{Path, PathBuf};

/// The files that paths and glob patterns stand for.
pub fn expand(patterns: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for pattern in patterns {
        if pattern.exists() || !pattern.to_string_lossy().contains(['*', '?', '[']) {
            paths.push(pattern.clone());
            continue;
        }
        // Folders that exist are literal, even if their names hold brackets.
        let base = pattern
            .ancestors()
            .find(|folder| folder.is_dir())
            .unwrap_or(Path::new(""));
        let rest = pattern.strip_prefix(base).unwrap_or(pattern);
        let escaped = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(rest);
        let before = paths.len();
        for found in glob::glob(&escaped.to_string_lossy())
            .map_err(|cause| Error::unreadable(pattern, cause))?
        {
            paths.push(found.map_err(|cause| Error::unreadable(pattern, cause))?);
        }
        require!(
            paths.len() > before,
            "no file matches {}; check the pattern",
            pattern.display()
        );
    }
    let mut seen = std::collections::HashSet::new();
    if let Some(twice) = paths.iter().find(|path| !seen.insert(*path)) {
        crate::error::refuse!(
            "{} is given twice, which would count its samples twice; give it once",
            twice.display()
        );
    }
    Ok(paths)
}
