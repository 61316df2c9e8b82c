//! The numbers and texts of HDF5 datasets, which MATLAB 7.3 and AnnData files are made of.

use super::arrays::check_shape;
use super::damage::damaged;
use crate::error::{Error, Result};
use crate::input::grid::Cells;
use hdf5_reader::{Attribute, Dataset, Datatype};

pub const KIND: &str = "HDF5";

pub fn shape(dataset: &Dataset) -> Vec<usize> {
    dataset
        .shape()
        .iter()
        .map(|&length| length as usize)
        .collect()
}

pub fn text_of(attribute: hdf5_reader::error::Result<Attribute>) -> Option<String> {
    attribute.ok()?.read_string().ok()
}

fn unreadable(dataset: &Dataset) -> impl Fn(hdf5_reader::error::Error) -> Error {
    move |cause| {
        Error::Input(format!(
            "{} cannot be read ({cause}); write the file again, uncompressed or with gzip",
            dataset.name()
        ))
    }
}

/// With the last index changing fastest; `None` for a type that is no real number.
pub fn numbers(dataset: &Dataset) -> Result<Option<Vec<f64>>> {
    check_shape(&shape(dataset))?;
    macro_rules! read_as {
        ($kind:ty) => {
            dataset
                .read_array::<$kind>()
                .map_err(unreadable(dataset))?
                .iter()
                .map(|&value| value as f64)
                .collect()
        };
    }
    Ok(Some(match *dataset.dtype() {
        Datatype::FloatingPoint { size: 8, .. } => read_as!(f64),
        Datatype::FloatingPoint { size: 4, .. } => read_as!(f32),
        Datatype::FixedPoint { size, signed, .. } => match (size, signed) {
            (1, true) => read_as!(i8),
            (2, true) => read_as!(i16),
            (4, true) => read_as!(i32),
            (8, true) => read_as!(i64),
            (1, false) => read_as!(u8),
            (2, false) => read_as!(u16),
            (4, false) => read_as!(u32),
            (8, false) => read_as!(u64),
            _ => return Ok(None),
        },
        // h5py's booleans.
        Datatype::Enum { .. } if dataset.raw_element_size().is_ok_and(|size| size == 1) => dataset
            .read_raw_bytes()
            .map_err(unreadable(dataset))?
            .into_iter()
            .map(f64::from)
            .collect(),
        _ => return Ok(None),
    }))
}

pub fn cells(dataset: &Dataset) -> Result<Cells> {
    match numbers(dataset)? {
        Some(numbers) => Ok(Cells::Numbers(numbers)),
        None => Ok(Cells::Texts(dataset.read_strings().map_err(damaged(KIND))?)),
    }
}
