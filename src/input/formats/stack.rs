//! An array as a table, with the times, names and trajectories that lie beside it.

use super::arrays::{Content, Named, take_values};
use crate::data::numbered_names;
use crate::error::{Result, quoted, refuse, require, some_of};
use crate::input::grid::{Cells, Column, Grid};
use crate::input::{DataSettings, Layout, headings};
use ndarray::{Array2, ArrayD, Axis, Ix2, Ix3};

const NAMES: &[&str] = &[
    "names",
    "columns",
    "labels",
    "channels",
    "variables",
    "genenames",
    "nodenames",
    "varnames",
];

/// The vectors that describe the samples and the nodes.
#[derive(Default)]
struct Companions {
    time: Option<Column>,
    trajectory: Option<Column>,
    names: Option<Cells>,
}

impl Companions {
    fn take(arrays: &mut Vec<Named>, settings: &DataSettings) -> Self {
        let mut take = |usual: &str, given: Option<&String>, is_usual: &dyn Fn(&Named) -> bool| {
            let is_wanted =
                |array: &Named| given.map_or_else(|| is_usual(array), |given| *given == array.name);
            let is_vector = |array: &Named| {
                array
                    .content
                    .as_vector()
                    .is_some_and(|cells| cells.len() > 1)
            };
            let found = arrays.remove(
                arrays
                    .iter()
                    .position(|array| is_wanted(array) && is_vector(array))?,
            );
            Some(Column {
                heading: given.map_or(usual.to_owned(), String::clone),
                cells: found.content.as_vector()?,
            })
        };
        let is_time = |array: &Named| {
            let name = array.short_name();
            headings::is_time_heading(name)
                || headings::is_one_of(name, headings::MAYBE_TIME)
                || ["tspan", "ts", "dates"].contains(&name)
        };
        let is_trajectory =
            |array: &Named| headings::is_one_of(array.short_name(), headings::TRAJECTORY);
        let is_names = |array: &Named| {
            matches!(array.content, Content::Texts(_))
                && (headings::is_one_of(array.short_name(), NAMES)
                    || headings::is_node_heading(array.short_name()))
        };
        Self {
            time: take("time", settings.time_column.as_ref(), &is_time),
            trajectory: take(
                "trajectory",
                settings.trajectory_columns.iter().flatten().next(),
                &is_trajectory,
            ),
            names: take("", None, &is_names).map(|column| column.cells),
        }
    }

    fn times(&self) -> Option<usize> {
        self.time.as_ref().map(|column| column.cells.len())
    }

    /// Whether an array with so many times and nodes agrees with them.
    fn fit(&self, times: usize, nodes: usize) -> bool {
        self.times().is_none_or(|count| count == times)
            && self.names.as_ref().is_none_or(|names| names.len() == nodes)
    }
}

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
    let Named { name, content } = values;
    let companions = Companions::take(&mut arrays, settings);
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
        Content::Numbers(array) if array.ndim() == 2 && is_bare => return bare_grid(array),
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
            upright(vec![matrix], &companions, settings)
        }
        Content::Matrices(matrices) => upright(matrices, &companions, settings),
        Content::Texts(_) => refuse!("the array holds text; save it with array.astype(float)"),
        Content::Unusable(what) => refuse!("the array holds {what}"),
    };
    table(&trajectories, companions)
}

/// With no header, so that it is read as the same numbers in a text file are.
fn bare_grid(array: ArrayD<f64>) -> Result<Grid> {
    let column = |values: ndarray::ArrayViewD<f64>| Column {
        heading: String::new(),
        cells: Cells::Numbers(values.iter().copied().collect()),
    };
    let mut grid = Grid::of_columns(&array.axis_iter(Axis(1)).map(column).collect::<Vec<_>>())?;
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
    let is_possible = |matrices: &[Array2<f64>]| {
        matrices.iter().all(|matrix| {
            matrix.ncols() == matrices[0].ncols() && companions.fit(matrix.nrows(), matrix.ncols())
        })
    };
    let turned: Vec<Array2<f64>> = matrices
        .iter()
        .map(|matrix| matrix.t().to_owned())
        .collect();
    match settings.layout {
        Layout::Rows => turned,
        Layout::Auto if !is_possible(&matrices) && is_possible(&turned) => turned,
        _ => matrices,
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
        .find(|([_, time, nodes], _)| companions.fit(shape[*time], shape[*nodes]));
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

fn table(trajectories: &[Array2<f64>], companions: Companions) -> Result<Grid> {
    let nodes = trajectories.first().map_or(0, Array2::ncols);
    for matrix in trajectories {
        require!(
            matrix.ncols() == nodes && companions.fit(matrix.nrows(), nodes),
            "an array of shape {:?} does not agree with the others, or with the times and names beside it; save one time for \
             each row and one name for each column, or set data.time_column = \"\"",
            matrix.shape()
        );
    }
    let mut columns = Vec::new();
    if trajectories.len() > 1 {
        let numbers = (1..)
            .zip(trajectories)
            .flat_map(|(number, matrix)| vec![f64::from(number); matrix.nrows()]);
        columns.push(Column {
            heading: "trajectory".into(),
            cells: Cells::Numbers(numbers.collect()),
        });
    } else {
        columns.extend(companions.trajectory);
    }
    if let Some(Column { heading, cells }) = companions.time {
        let texts = trajectories
            .iter()
            .flat_map(|_| (0..cells.len()).map(|row| cells.text(row).into_owned()));
        columns.push(Column {
            heading,
            cells: Cells::Texts(texts.collect()),
        });
    }
    // Named columns may hold the time themselves.
    let annotations = (!columns.is_empty()).then_some(columns.len());
    let names = match companions.names {
        Some(Cells::Texts(names)) => names,
        _ => numbered_names(nodes),
    };
    for (node, heading) in names.into_iter().enumerate() {
        let values = trajectories
            .iter()
            .flat_map(|matrix| matrix.column(node).to_vec());
        columns.push(Column {
            heading,
            cells: Cells::Numbers(values.collect()),
        });
    }
    let has_own_times = columns[annotations.unwrap_or(0)..]
        .iter()
        .any(|column| headings::is_one_of(&column.heading, headings::TIME));
    Ok(Grid {
        annotations: annotations.filter(|_| !has_own_times),
        ..Grid::of_columns(&columns)?
    })
}
