//! Columns as a Parquet file.

use polars_arrow::array::Array;
use polars_arrow::datatypes::{ArrowSchema, Field};
use polars_arrow::record_batch::RecordBatchT;
use polars_parquet::write::{
    CompressionOptions, Encoding, FieldWriteOptions, FileWriter, StatisticsOptions, Version,
    WriteOptions, row_group_iter,
};
use std::io::{Error, Result, Write};
use std::sync::Arc;

/// In one row group.
pub fn write_parquet(
    out: &mut dyn Write,
    headings: &[&str],
    columns: Vec<Box<dyn Array>>,
) -> Result<()> {
    let fields = headings.iter().zip(&columns);
    let schema: ArrowSchema = fields
        .map(|(&heading, column)| Field::new(heading.into(), column.dtype().clone(), true))
        .collect();
    let options = WriteOptions {
        statistics: StatisticsOptions::default(),
        version: Version::V1,
        compression: CompressionOptions::Zstd(None),
        data_page_size: None,
    };
    let plain = FieldWriteOptions::default_with_encoding(Encoding::Plain)
        .into_default_column_write_options();
    let encodings = vec![plain; columns.len()];
    let mut writer =
        FileWriter::try_new(out, schema.clone(), options, &encodings).map_err(Error::other)?;
    let rows = columns.first().map_or(0, |column| column.len());
    if rows > 0 {
        let batch = RecordBatchT::try_new(rows, Arc::new(schema), columns).map_err(Error::other)?;
        let types = writer.parquet_schema().fields().to_vec();
        let group = row_group_iter(batch, encodings.clone(), types, options);
        writer.write(group).map_err(Error::other)?;
    }
    writer.end(None, &encodings).map(drop).map_err(Error::other)
}
