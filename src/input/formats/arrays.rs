//! The named arrays of a NumPy or MATLAB file.

use crate::input::typed_table::{Cells, Column};
use koopnet_numerics::error::{Result, quoted, refuse, require};
use ndarray::{Array2, ArrayD, IxDyn, ShapeBuilder};

pub struct Named {
    pub name: String,
    pub content: Content,
}

pub enum Content {
    Numbers(ArrayD<f64>),
    /// Names, or times as text.
    Texts(Vec<String>),
    Times(Cells),
    /// A MATLAB cell array, with a matrix for each trajectory.
    Matrices(Vec<Array2<f64>>),
    /// A NumPy structured array.
    Columns(Vec<Column>),
    /// What it is, and how to make it usable.
    Unusable(String),
}

/// Which index changes fastest in storage.
#[derive(Clone, Copy, PartialEq)]
pub enum Fastest {
    First,
    Last,
}

impl Content {
    pub fn numbers(shape: &[usize], fastest: Fastest, values: Vec<f64>) -> Result<Self> {
        match ArrayD::from_shape_vec(IxDyn(shape).set_f(fastest == Fastest::First), values) {
            Ok(array) => Ok(Self::Numbers(array)),
            Err(_) => refuse!("the array of shape {shape:?} is cut short; write it again"),
        }
    }

    /// A cell array of names, or of matrices.
    pub fn of_cells(cells: Vec<Self>) -> Self {
        let text = |cell: &Self| match cell {
            Self::Texts(texts) => Some(texts.concat()),
            _ => None,
        };
        if let Some(texts) = cells.iter().map(text).collect() {
            return Self::Texts(texts);
        }
        let matrix = |cell: Self| match cell {
            Self::Numbers(array) => array.into_dimensionality().ok(),
            _ => None,
        };
        let matrices: Option<Vec<_>> = cells.into_iter().map(matrix).collect();
        matrices.map_or_else(
            || Self::Unusable("a cell array of mixed content; save a matrix".into()),
            Self::Matrices,
        )
    }

    /// Its entries, if it has at most one axis longer than 1.
    pub fn as_vector(&self) -> Option<Cells> {
        match self {
            Self::Numbers(array)
                if array.shape().iter().filter(|&&length| length > 1).count() <= 1 =>
            {
                Some(Cells::Numbers(array.iter().copied().collect()))
            }
            Self::Texts(texts) => Some(Cells::Texts(texts.clone())),
            Self::Times(cells) => Some(cells.clone()),
            // One for each trajectory.
            Self::Matrices(vectors)
                if vectors
                    .iter()
                    .all(|vector| vector.nrows().min(vector.ncols()) == 1) =>
            {
                Some(Cells::Numbers(vectors.iter().flatten().copied().collect()))
            }
            _ => None,
        }
    }

    pub fn is_table(&self) -> bool {
        match self {
            Self::Numbers(array) => array.shape().iter().filter(|&&length| length > 1).count() > 1,
            Self::Columns(_) => true,
            Self::Matrices(matrices) => matrices
                .iter()
                .all(|matrix| matrix.nrows() > 1 && matrix.ncols() > 1),
            _ => false,
        }
    }
}

impl Named {
    /// Without the names of the structures that hold it.
    pub fn short_name(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or(&self.name)
    }

    /// The names of those structures, with their closing dot.
    pub fn scope(&self) -> &str {
        &self.name[..self.name.len() - self.short_name().len()]
    }

    fn description(&self) -> String {
        let content = match &self.content {
            Content::Numbers(array) => format!("{:?}", array.shape()),
            Content::Texts(texts) => format!("{} texts", texts.len()),
            Content::Times(cells) => format!("{} times", cells.len()),
            Content::Matrices(matrices) => format!("{} matrices", matrices.len()),
            Content::Columns(columns) => format!("{} fields", columns.len()),
            Content::Unusable(what) => what.clone(),
        };
        format!("{} ({content})", quoted(&self.name))
    }
}

/// Takes out the array that `key` names, or else the only one that can be a table.
pub fn take_values(arrays: &mut Vec<Named>, key: Option<&str>) -> Result<Named> {
    /// Enough to choose from.
    const LISTED: usize = 30;
    let listing = arrays
        .iter()
        .take(LISTED)
        .map(Named::description)
        .collect::<Vec<_>>()
        .join(", ");
    let is_wanted = |&index: &usize| match key {
        _ if arrays.len() == 1 && (key.is_none() || arrays[0].name.is_empty()) => true,
        Some(key) => arrays[index].name == key,
        None => arrays[index].content.is_table(),
    };
    let wanted: Vec<usize> = (0..arrays.len()).filter(is_wanted).collect();
    require!(!arrays.is_empty(), "it holds no array; write it again");
    match (&wanted[..], key) {
        (&[index], _) => Ok(arrays.remove(index)),
        (_, Some(key)) => refuse!(
            "it has no array {}; set data.array to one of {listing}",
            quoted(key)
        ),
        ([], None) => refuse!(
            "it has no matrix of numbers, only {listing}; save one, with a row for each time and a column for each node"
        ),
        _ => refuse!("it has several arrays; set data.array to the one with the series: {listing}"),
    }
}
