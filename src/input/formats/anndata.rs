//! AnnData's `.h5ad` files: a sample for each observation, described by `obs`, and a node for each variable.

use super::damage::{damaged, guarded};
use super::foreign::FROM_NETCDF;
use super::hdf5::{self, KIND, Source};
use super::matrices::{Matrix, WRITE_AGAIN};
use crate::input::DataSettings;
use crate::input::grid::Grid;
use crate::input::room::check_kept_samples;
use crate::input::spreads::Spreads;
use crate::input::typed_table::{Cells, Column};
use hdf5_reader::group::Group;
use koopnet_numerics::error::{Error, Result, quoted, refuse, require, some_of};
use ndarray::Array2;

pub fn read(source: Source, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Grid> {
    guarded(KIND, || {
        let file = hdf5::open(source)?;
        let root = file.root_group().map_err(damaged(KIND))?;
        let (Ok(observations), Ok(variables)) = (root.group("obs"), root.group("var")) else {
            return Err(not_anndata(&root));
        };
        let columns = described(&observations, settings, notes)?;
        let samples = columns[0].cells.len();
        let names = index(&variables)?;
        let names: Vec<String> = (0..names.len())
            .map(|node| names.text(node).into_owned())
            .collect();
        let matrix = matrix(
            &root,
            settings.array.as_deref(),
            [samples, names.len()],
            notes,
        )?;
        let variances = || {
            let mut spreads = Spreads::new(names.len(), settings);
            matrix.for_each(|[_, node], value| spreads.add(node, value))?;
            Ok(spreads.variances(samples))
        };
        let kept = settings
            .keeping
            .choose(&names, matrix.is_sparse(), variances, notes)?;
        check_kept_samples(samples, kept.len())?;
        let mut places = vec![None; names.len()];
        kept.iter()
            .enumerate()
            .for_each(|(place, &node)| places[node] = Some(place));
        let mut values = Array2::zeros((samples, kept.len()));
        matrix.for_each(|[sample, node], value| {
            if let Some(place) = places[node] {
                values[[sample, place]] += value;
            }
        })?;
        let names: Vec<String> = kept.into_iter().map(|node| names[node].clone()).collect();
        Ok(Grid {
            annotations: Some(columns.len()),
            ..Grid::of_matrix(columns, &names, values)?
        })
    })
}

/// The observations' names, and then the columns of `obs` that can be read.
fn described(
    observations: &Group,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let mut columns = vec![Column {
        heading: String::new(),
        cells: index(observations)?,
    }];
    for heading in members(observations)? {
        if heading == "_index" || heading == "__categories" || settings.ignore.contains(&heading) {
            continue;
        }
        match series(observations, &heading) {
            Ok(cells) => columns.push(Column { heading, cells }),
            Err(cause) => notes.push(format!(
                "column {} of obs was left out: {cause}",
                quoted(&heading)
            )),
        }
    }
    Ok(columns)
}

fn members(group: &Group) -> Result<Vec<String>> {
    let (groups, datasets) = group.member_names().map_err(damaged(KIND))?;
    let mut names = [groups, datasets].concat();
    names.sort();
    Ok(names)
}

fn not_anndata(root: &Group) -> Error {
    let names = match members(root) {
        Ok(names) => names,
        Err(error) => return error,
    };
    let has = |name: &str| names.iter().any(|member| member == name);
    Error::Input(if root.attribute("_NCProperties").is_ok() {
        format!("it is a NetCDF file; {FROM_NETCDF}")
    } else if root.attribute("PYTABLES_FORMAT_VERSION").is_ok() {
        "it is a pandas HDF5 store; convert it with pandas.read_hdf(FILE).to_parquet(OUT)".into()
    } else if has("row_attrs") {
        "it is a loom file; convert it with anndata.io.read_loom(FILE).write_h5ad(OUT)".into()
    } else if has("obs") {
        format!("it is an AnnData file of an old version; {WRITE_AGAIN}")
    } else {
        format!(
            "it is an HDF5 file of {}, and neither AnnData nor MATLAB's; save the array with numpy.save(OUT, h5py.File(FILE)[NAME][:])",
            some_of(&names)
        )
    })
}

fn index_name(frame: &Group) -> String {
    hdf5::text_of(frame.attribute("_index")).unwrap_or("_index".into())
}

fn index(frame: &Group) -> Result<Cells> {
    series(frame, &index_name(frame))
}

fn dataset_cells(group: &Group, name: &str) -> Result<Cells> {
    hdf5::cells(&group.dataset(name).map_err(damaged("AnnData"))?)
}

fn dataset_numbers(group: &Group, name: &str) -> Result<Vec<f64>> {
    match dataset_cells(group, name)? {
        Cells::Numbers(numbers) => Ok(numbers),
        _ => refuse!("its {name} holds text where numbers belong; {WRITE_AGAIN}"),
    }
}

/// One column of a data frame: plain, categorical, or with a mask of missing values.
fn series(frame: &Group, name: &str) -> Result<Cells> {
    let by_code = |codes: Vec<f64>, categories: Cells| {
        let text = |code: f64| {
            if (0.0..categories.len() as f64).contains(&code) {
                categories.text(code as usize).into_owned()
            } else {
                String::new()
            }
        };
        Cells::Texts(codes.into_iter().map(text).collect())
    };
    let Ok(parts) = frame.group(name) else {
        return match frame
            .group("__categories")
            .ok()
            .filter(|all| all.dataset(name).is_ok())
        {
            Some(all) => Ok(by_code(
                dataset_numbers(frame, name)?,
                dataset_cells(&all, name)?,
            )),
            None => dataset_cells(frame, name),
        };
    };
    if parts.dataset("codes").is_ok() {
        let is_plain = parts.dataset("categories").is_ok();
        let categories = if is_plain {
            dataset_cells(&parts, "categories")?
        } else {
            masked(&parts.group("categories").map_err(damaged("AnnData"))?)?
        };
        return Ok(by_code(dataset_numbers(&parts, "codes")?, categories));
    }
    masked(&parts)
}

fn masked(parts: &Group) -> Result<Cells> {
    let values = dataset_cells(parts, "values")?;
    let mask = dataset_numbers(parts, "mask")?;
    let text = |(row, &is_missing): (usize, &f64)| {
        if is_missing == 0.0 {
            values.text(row).into_owned()
        } else {
            String::new()
        }
    };
    Ok(Cells::Texts(
        mask.iter()
            .enumerate()
            .take(values.len())
            .map(text)
            .collect(),
    ))
}

/// `X`, or the layer that `key` names; observation by variable.
fn matrix(
    root: &Group,
    key: Option<&str>,
    shape: [usize; 2],
    notes: &mut Vec<String>,
) -> Result<Matrix> {
    let layers = root.group("layers").ok();
    let layer_names = layers
        .as_ref()
        .map(members)
        .transpose()?
        .unwrap_or_default();
    let name = key.map_or("X", |key| key.trim_start_matches("layers/"));
    let owner = layers.as_ref().filter(|_| name != "X").unwrap_or(root);
    let mut choices = layer_names.clone();
    choices.extend(members(root)?.into_iter().filter(|member| member == "X"));
    require!(
        choices.iter().any(|choice| choice == name),
        "it has no matrix {}; set data.array to one of {}",
        quoted(name),
        some_of(&choices)
    );
    if key.is_none() && !layer_names.is_empty() {
        notes.push(format!(
            "X was read; data.array can name one of the layers {} instead",
            some_of(&layer_names)
        ));
    }
    Matrix::open(owner, name, shape)
}
