//! An array as a table, with the times, names and trajectories that lie beside it.

use super::arrays::{Content, Named, take_values};
use super::companions::Companions;
use crate::input::grid::Grid;
use crate::input::typed_table::{Cells, Column};
use crate::input::{DataSettings, Layout, headings};
use koopnet_numerics::data::numbered_names;
use koopnet_numerics::error::{Result, quoted, refuse, require, some_of};
use ndarray::{Array2, ArrayD, Axis, Ix2, Ix3};

pub fn grid(
    mut arrays: Vec<Named>,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Grid> {
    let values = take_values(&mut arrays, settings.array.as_deref())?;
    array_grid(values, arrays, settings, notes)
}

/// The table of `values`, which some of the other `arrays` may describe.
pub fn array_grid(
    values: Named,
    mut arrays: Vec<Named>,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Grid> {
    let companions = Companions::take(&mut arrays, &values, settings)?;
    let Named { name, content } = values;
    if !arrays.is_empty() {
        let unused: Vec<&String> = arrays.iter().map(|array| &array.name).collect();
        notes.push(format!(
            "the series are those of {}, and {} were not used; data.time_column can name an array of times",
            quoted(&name),
            some_of(&unused)
        ));
    }
    let is_bare =
        companions.time.is_none() && companions.trajectory.is_none() && companions.names.is_none();
    let trajectories = match content {
        Content::Numbers(array) if array.is_empty() => refuse!(
            "the array of shape {:?} is empty; give one with data",
            array.shape()
        ),
        Content::Numbers(array) if array.ndim() == 3 => {
            layers(array, &companions, settings, !name.is_empty(), notes)?
        }
        Content::Numbers(array) => {
            let shape = array.shape().to_vec();
            let Ok(matrix) = array.into_dimensionality::<Ix2>() else {
                refuse!(
                    "the array has shape {shape:?}; give time x nodes, or trajectories x time x nodes"
                )
            };
            if is_bare {
                return bare_grid(matrix);
            }
            upright(vec![matrix], &companions, settings)
        }
        Content::Matrices(matrices) => upright(matrices, &companions, settings),
        Content::Columns(columns) => return Grid::of_columns(columns),
        Content::Texts(_) | Content::Times(_) => {
            refuse!("the array holds text or times; save it with array.astype(float)")
        }
        Content::Unusable(what) => refuse!("the array holds {what}"),
    };
    table(trajectories, companions)
}

/// With no header, so that it is read as the same numbers in a text file are.
fn bare_grid(matrix: Array2<f64>) -> Result<Grid> {
    let mut grid = Grid::of_matrix(vec![], &[], matrix)?;
    grid.rows.remove(0);
    for row in &mut grid.rows {
        row.line -= 1;
    }
    grid.has_header = Some(false);
    Ok(grid)
}

/// Time by node. The settings, the companions or the matrices' own lengths may show them to be the other way round.
fn upright(
    matrices: Vec<Array2<f64>>,
    companions: &Companions,
    settings: &DataSettings,
) -> Vec<Array2<f64>> {
    let is_possible = |[times, nodes]: [usize; 2]| {
        let lengths: Vec<usize> = matrices
            .iter()
            .map(|matrix| matrix.len_of(Axis(times)))
            .collect();
        let width = matrices
            .first()
            .map_or(0, |matrix| matrix.len_of(Axis(nodes)));
        matrices
            .iter()
            .all(|matrix| matrix.len_of(Axis(nodes)) == width)
            && companions.fit(&lengths, width)
    };
    let is_turned = settings.layout == Layout::Rows
        || (settings.layout == Layout::Auto && !is_possible([0, 1]) && is_possible([1, 0]));
    if is_turned {
        matrices.into_iter().map(Array2::reversed_axes).collect()
    } else {
        matrices
    }
}

/// The trajectories of a stack, in the first order of its axes that agrees with the companions.
fn layers(
    array: ArrayD<f64>,
    companions: &Companions,
    settings: &DataSettings,
    may_differ: bool,
    notes: &mut Vec<String>,
) -> Result<Vec<Array2<f64>>> {
    /// The axes of the trajectories, the times and the nodes.
    const ORDERS: [([usize; 3], &str); 4] = [
        ([0, 1, 2], "trajectories x time x nodes"),
        ([2, 0, 1], "time x nodes x trajectories"),
        ([0, 2, 1], "trajectories x nodes x time"),
        ([2, 1, 0], "nodes x time x trajectories"),
    ];
    let shape = array.shape().to_vec();
    let orders = &ORDERS[if settings.layout == Layout::Rows {
        2
    } else {
        0
    }..];
    let agreeing = orders
        .iter()
        .find(|([_, time, nodes], _)| companions.fit(&[shape[*time]], shape[*nodes]));
    let (axes, order) = agreeing.unwrap_or(&orders[0]);
    if may_differ {
        notes.push(format!("the array of shape {shape:?} was taken as {order}; if it is not, save its times and names beside it"));
    }
    let stack = array
        .into_dimensionality::<Ix3>()
        .map_err(crate::Error::failed)?
        .permuted_axes(*axes);
    Ok(stack.outer_iter().map(|layer| layer.to_owned()).collect())
}

fn table(mut trajectories: Vec<Array2<f64>>, companions: Companions) -> Result<Grid> {
    let nodes = trajectories.first().map_or(0, Array2::ncols);
    let lengths: Vec<usize> = trajectories.iter().map(Array2::nrows).collect();
    let fits = companions.fit(&lengths, nodes);
    for matrix in &trajectories {
        require!(
            matrix.ncols() == nodes && fits,
            "an array of shape {:?} does not agree with the others, or with the times and names beside it; save one time for \
             each row and one name for each column, or set data.time_column = \"\"",
            matrix.shape()
        );
    }
    let mut columns = Vec::new();
    if trajectories.len() > 1 {
        let numbers = (1..)
            .zip(&trajectories)
            .flat_map(|(number, matrix)| vec![f64::from(number); matrix.nrows()]);
        columns.push(Column {
            heading: "trajectory".into(),
            cells: Cells::Numbers(numbers.collect()),
        });
    } else {
        columns.extend(companions.trajectory);
    }
    if let Some(Column { heading, cells }) = companions.time {
        columns.push(Column {
            heading,
            cells: cells.cycled(lengths.iter().sum()),
        });
    }
    // Named columns may hold the time themselves.
    let annotations = (!columns.is_empty()).then_some(columns.len());
    let names = match companions.names {
        Some(Cells::Texts(names)) => names,
        _ => numbered_names(nodes),
    };
    let has_own_times = names
        .iter()
        .any(|name| headings::is_one_of(name, headings::TIME));
    let matrix = if trajectories.len() == 1 {
        trajectories.remove(0)
    } else {
        let views: Vec<_> = trajectories.iter().map(Array2::view).collect();
        ndarray::concatenate(Axis(0), &views).unwrap_or_default()
    };
    Ok(Grid {
        annotations: annotations.filter(|_| !has_own_times),
        ..Grid::of_matrix(columns, &names, matrix)?
    })
}
