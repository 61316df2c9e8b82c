//! Telling a file's kind by its first bytes, and reading it as a grid.

use super::delimited::delimited;
use super::grid::Grid;
use super::{DataSettings, binary, text};
use crate::error::Result;
use crate::limits;
use std::path::Path;

pub fn read_grid(path: &Path, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Grid> {
    let bytes = text::read_bytes(path, limits::FILE_BYTES)?;
    parse_grid(bytes, settings, notes).map_err(|error| error.at(path.display()))
}

pub fn parse_grid(
    bytes: Vec<u8>,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Grid> {
    let mut grid = match &bytes[..] {
        [b'P', b'A', b'R', b'1', .., b'P', b'A', b'R', b'1'] => binary::parquet(bytes)?,
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => binary::npy(&bytes)?,
        [b'P', b'K', 3, 4, ..] => binary::xlsx(&bytes, settings.sheet.as_deref())?,
        _ => {
            let text = text::decode(&bytes, settings.encoding.as_deref(), notes)?;
            drop(bytes);
            delimited(&text, settings.delimiter, settings.skip_rows)?
        }
    };
    grid.rows.retain(|row| row.line > settings.skip_rows);
    Ok(grid)
}
