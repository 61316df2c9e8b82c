//! Parquet, NumPy and Excel files as grids.

use super::grid::{Grid, Row, check_size};
use super::text;
use crate::data::numbered_names;
use crate::error::{Error, Result, refuse, require, some_of};
use crate::limits;
use calamine::{DataRef, Reader, Xlsx};
use polars::prelude::{Column, DataType, ParquetReader, PolarsResult, SerReader, TimeUnit};
use std::io::Cursor;

fn damaged<E: std::fmt::Display>(kind: &'static str) -> impl Fn(E) -> Error {
    move |cause| {
        Error::Input(format!(
            "it is not a readable {kind} file ({cause}); write it again, or as CSV"
        ))
    }
}

/// The readers of binary formats may panic on damaged files.
fn guarded(
    kind: &'static str,
    read: impl FnOnce() -> Result<Grid> + std::panic::UnwindSafe,
) -> Result<Grid> {
    std::panic::catch_unwind(read).unwrap_or_else(|_| Err(damaged(kind)("damaged")))
}

pub fn parquet(bytes: Vec<u8>) -> Result<Grid> {
    guarded("Parquet", || {
        let mut reader = ParquetReader::new(Cursor::new(bytes));
        let width = reader.schema().map_err(damaged("Parquet"))?.len();
        check_size(reader.num_rows().map_err(damaged("Parquet"))?, width)?;
        let frame = reader.finish().map_err(damaged("Parquet"))?;
        let is_index = |column: &Column| column.name().starts_with("__index_level_");
        let mut columns: Vec<&Column> = frame.get_columns().iter().collect();
        columns.sort_by_key(|column| !is_index(column));
        let header = columns.iter().map(|column| {
            if is_index(column) {
                ""
            } else {
                column.name().as_str()
            }
        });
        let mut rows = vec![Row::new(1, header)];
        rows.extend((0..frame.height()).map(|row| Row::new(row + 2, [""; 0])));
        for column in columns {
            append_column(column, &mut rows[1..]).map_err(damaged("Parquet"))?;
        }
        Ok(Grid {
            has_header: Some(true),
            ..Grid::of(rows)
        })
    })
}

fn append_column(column: &Column, rows: &mut [Row]) -> PolarsResult<()> {
    let per_second = |unit: &TimeUnit| match unit {
        TimeUnit::Nanoseconds => 1e9,
        TimeUnit::Microseconds => 1e6,
        TimeUnit::Milliseconds => 1e3,
    };
    let (numbers, divisor, factor) = match column.dtype() {
        DataType::Datetime(unit, _) | DataType::Duration(unit) => {
            (column.to_physical_repr(), per_second(unit), 1.0)
        }
        DataType::Date => (column.to_physical_repr(), 1.0, 86_400.0),
        kind if kind.is_primitive_numeric() || kind.is_bool() => (column.clone(), 1.0, 1.0),
        _ => {
            let texts = column.cast(&DataType::String)?;
            for (row, text) in rows.iter_mut().zip(texts.str()?) {
                row.cells.push_field(text.unwrap_or(""));
            }
            return Ok(());
        }
    };
    for (row, value) in rows
        .iter_mut()
        .zip(numbers.cast(&DataType::Float64)?.f64()?)
    {
        row.cells.push_field(&value.map_or(String::new(), |value| {
            (value / divisor * factor).to_string()
        }));
    }
    Ok(())
}

pub fn npy(bytes: &[u8]) -> Result<Grid> {
    guarded("NumPy", || {
        let file = npyz::NpyFile::new(bytes).map_err(damaged("NumPy"))?;
        let shape: Vec<usize> = file.shape().iter().map(|&length| length as usize).collect();
        let strides: Vec<usize> = file
            .strides()
            .iter()
            .map(|&stride| stride as usize)
            .collect();
        let is_stack = shape.len() == 3;
        // A plain table is a stack of one.
        let (stack_shape, stack_strides) = if is_stack {
            (shape.clone(), strides)
        } else {
            ([&[1], &shape[..]].concat(), [&[0], &strides[..]].concat())
        };
        let [count, length, nodes] = stack_shape[..] else {
            refuse!(
                "the array has shape {shape:?}; give time x nodes, or trajectories x time x nodes"
            )
        };
        require!(
            !shape.contains(&0),
            "the array of shape {shape:?} is empty; give one with data"
        );
        check_size(count.saturating_mul(length), nodes)?;
        require!(
            count * length * nodes <= bytes.len(),
            "the array is cut short; write it again"
        );
        let values = npy_values(bytes)?;
        let header = is_stack.then(|| {
            Row::new(
                1,
                ["trajectory".to_owned()]
                    .into_iter()
                    .chain(numbered_names(nodes)),
            )
        });
        let rows = (0..count * length).map(|row| {
            let start = row / length * stack_strides[0] + row % length * stack_strides[1];
            let label = is_stack.then(|| (row / length + 1).to_string());
            let cells = (0..nodes).map(|node| values[start + node * stack_strides[2]].to_string());
            Row::new(
                row + 1 + usize::from(is_stack),
                label.into_iter().chain(cells),
            )
        });
        Ok(Grid {
            has_header: Some(is_stack),
            ..Grid::of(header.into_iter().chain(rows))
        })
    })
}

fn npy_values(bytes: &[u8]) -> Result<Vec<f64>> {
    let open = || npyz::NpyFile::new(bytes).map_err(damaged("NumPy"));
    macro_rules! read_as {
        ($($kind:ty),*) => {$(
            if let Ok(values) = open()?.data::<$kind>() {
                return values.map(|value| value.map(|v| v as f64).map_err(damaged("NumPy"))).collect();
            }
        )*};
    }
    read_as!(f64, f32, i64, i32, i16, i8, u64, u32, u16, u8);
    refuse!(
        "the array holds {}; save it with array.astype(float)",
        open()?.dtype().descr()
    )
}

pub fn xlsx(bytes: &[u8], sheet: Option<&str>) -> Result<Grid> {
    guarded("xlsx", || {
        check_archive_size(bytes)?;
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged("xlsx"))?;
        let names = book.sheet_names();
        if let Some(sheet) = sheet {
            require!(
                names.iter().any(|name| name == sheet),
                "it has no sheet {sheet:?}; set data.sheet to one of {}",
                some_of(&names)
            );
            return worksheet(&mut book, sheet);
        }
        let mut tables = Vec::new();
        for name in names {
            let grid = worksheet(&mut book, &name)?;
            // A sheet of notes is no rival to the data.
            if grid
                .rows
                .iter()
                .filter(|row| row.filled().count() > 1)
                .count()
                > 1
            {
                tables.push((name, grid));
            }
        }
        let names: Vec<&String> = tables.iter().map(|(name, _)| name).collect();
        require!(
            tables.len() <= 1,
            "it has tables on the sheets {}; choose one with data.sheet",
            some_of(&names)
        );
        match (tables.pop(), book.sheet_names().first()) {
            (Some((_, grid)), _) => Ok(grid),
            (None, Some(first)) => worksheet(&mut book, first),
            (None, None) => Ok(Grid::default()),
        }
    })
}

fn check_archive_size(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged("xlsx"))?;
    let mut size = 0;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged("xlsx"))?;
        size += text::unpacked_size(entry, limits::FILE_BYTES).map_err(damaged("xlsx"))?;
        require!(
            size <= limits::FILE_BYTES,
            "it unpacks to more than the limit of {} MiB; use a part",
            limits::FILE_BYTES >> 20
        );
    }
    Ok(())
}

fn worksheet(book: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Grid> {
    let mut reader = book.worksheet_cells_reader(name).map_err(damaged("xlsx"))?;
    let mut rows = Vec::<Row>::new();
    let mut width = 0;
    while let Some(cell) = reader.next_cell().map_err(damaged("xlsx"))? {
        let text = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::Int(value) => value.to_string(),
            DataRef::Float(value) => value.to_string(),
            DataRef::Bool(value) => u8::from(*value).to_string(),
            DataRef::SharedString(text) => (*text).to_owned(),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                text.clone()
            }
            DataRef::DateTime(span) if span.is_duration() => {
                format!("{:.3} s", span.as_f64() * 86_400.0)
            }
            DataRef::DateTime(moment) => moment
                .as_datetime()
                .map_or("#NUM!".into(), |moment| moment.to_string()),
            DataRef::Error(error) => error.to_string(),
        };
        let (row, column) = cell.get_position();
        let line = row as usize + 1;
        let column = column as usize;
        let previous = rows.last().map_or(0, |row| row.line);
        if previous != line {
            rows.push(Row {
                after_blank: line > previous + 1,
                ..Row::new(line, [""; 0])
            });
        }
        width = width.max(column + 1);
        check_size(rows.len(), width)?;
        if let Some(row) = rows.last_mut() {
            pad(row, column);
            row.cells.push_field(&text);
        }
    }
    for row in &mut rows {
        pad(row, width);
    }
    Ok(Grid::of(rows))
}

fn pad(row: &mut Row, width: usize) {
    for _ in row.cells.len()..width {
        row.cells.push_field("");
    }
}
