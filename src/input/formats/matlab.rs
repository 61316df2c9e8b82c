//! MATLAB's `.mat` files: versions 5 to 7, and 7.3, which is HDF5. A structure's fields are named `structure.field`.

use super::arrays::{Content, Fastest, Named};
use super::damage::{damaged, guarded};
use super::hdf5;
use crate::error::{Result, require};
use crate::input::text;
use crate::limits;
use flate2::read::ZlibDecoder;
use hdf5_reader::group::Group;
use hdf5_reader::reference::read_object_references;
use hdf5_reader::{Dataset, Hdf5File};
use matrw::{MatVariable, MatlabType};
use std::collections::HashMap;

const KIND: &str = "MATLAB";
/// Structures are opened this deep.
const DEEPEST: usize = 4;

fn unusable(what: &str) -> Content {
    Content::Unusable(format!(
        "{what}; save a full matrix of real numbers, with full, real or table2array"
    ))
}

pub fn read(bytes: Vec<u8>) -> Result<Vec<Named>> {
    guarded(KIND, || {
        let mut arrays = Vec::new();
        if bytes.starts_with(b"MATLAB 7.3") {
            let file = Hdf5File::from_vec(bytes).map_err(damaged(KIND))?;
            let root = file.root_group().map_err(damaged(KIND))?;
            let cells = root
                .group("#refs#")
                .and_then(|group| group.datasets())
                .unwrap_or_default();
            let reader = Version73 {
                cells: cells
                    .into_iter()
                    .map(|cell| (cell.address(), cell))
                    .collect(),
                offset_size: root.offset_size(),
            };
            reader.add_group(&root, &[], &mut arrays)?;
        } else {
            read_version_5(&bytes, &mut arrays)?;
        }
        Ok(arrays)
    })
}

/// Takes the variables one by one, so that an object spoils only itself. Each has a type and a length before its bytes.
fn read_version_5(bytes: &[u8], arrays: &mut Vec<Named>) -> Result<()> {
    const HEADER: usize = 128;
    const COMPRESSED: u32 = 15;
    /// The crate insists on MATLAB's own first words, which SciPy does not write.
    const GREETING: &[u8] = b"MATLAB 5.0 MAT-file, ";
    let (header, mut rest) = bytes
        .split_at_checked(HEADER)
        .ok_or_else(|| damaged(KIND)("it is cut short"))?;
    let word = if header.ends_with(b"IM") {
        u32::from_le_bytes
    } else {
        u32::from_be_bytes
    };
    let mut size = 0;
    while let Some((kind, after)) = rest.split_first_chunk()
        && let Some((length, after)) = after.split_first_chunk()
    {
        let (body, after) = after
            .split_at_checked(word(*length) as usize)
            .ok_or_else(|| damaged(KIND)("it is cut short"))?;
        if word(*kind) == COMPRESSED {
            size += text::unpacked_size(ZlibDecoder::new(body), limits::FILE_BYTES)
                .map_err(damaged(KIND))?;
        }
        require!(
            size <= limits::FILE_BYTES,
            "it unpacks to more than the limit of {} MiB; use a part",
            limits::FILE_BYTES >> 20
        );
        let alone = [GREETING, &header[GREETING.len()..], kind, length, body].concat();
        match matrw::load_matfile_from_u8(&alone) {
            Ok(file) => {
                for (name, variable) in file.iter().filter(|(name, _)| !name.is_empty()) {
                    add_variable(name.clone(), variable, arrays)?;
                }
            }
            Err(_) => arrays.push(Named {
                name: "?".into(),
                content: unusable("an object, or damaged data"),
            }),
        }
        rest = after;
    }
    Ok(())
}

fn add_variable(name: String, variable: &MatVariable, arrays: &mut Vec<Named>) -> Result<()> {
    if let MatVariable::Structure(structure) = variable {
        for (field, inner) in &structure.value {
            add_variable(format!("{name}.{field}"), inner, arrays)?;
        }
    } else {
        arrays.push(Named {
            name,
            content: content(variable)?,
        });
    }
    Ok(())
}

fn content(variable: &MatVariable) -> Result<Content> {
    let array = match variable {
        MatVariable::NumericArray(array) if array.value_cmp.is_none() => array,
        MatVariable::CellArray(cells) => {
            return Ok(Content::of_cells(
                cells.value.iter().map(content).collect::<Result<_>>()?,
            ));
        }
        _ => return Ok(unusable("an object, or a sparse or complex matrix")),
    };
    macro_rules! widened {
        ($($kind:ident),*) => {
            match &array.value {
                $(MatlabType::$kind(values) => values.iter().map(|&value| value as f64).collect(),)*
                MatlabType::BOOL(flags) => flags.iter().map(|&flag| f64::from(flag)).collect(),
                MatlabType::UTF8(letters) | MatlabType::UTF16(letters) => return Ok(rows_of_text(letters, &array.dim)),
            }
        };
    }
    Content::numbers(
        &array.dim,
        Fastest::First,
        widened!(U8, I8, U16, I16, U32, I32, U64, I64, F32, F64),
    )
}

/// A matrix of letters holds a name in each row, padded with spaces.
fn rows_of_text(letters: &[char], shape: &[usize]) -> Content {
    let rows = shape
        .first()
        .copied()
        .unwrap_or(1)
        .clamp(1, letters.len().max(1));
    let row = |row: usize| {
        letters
            .iter()
            .skip(row)
            .step_by(rows)
            .collect::<String>()
            .trim_end()
            .to_owned()
    };
    Content::Texts((0..rows).map(row).collect())
}

struct Version73 {
    /// The entries of cell arrays, by their address.
    cells: HashMap<u64, Dataset>,
    offset_size: u8,
}

impl Version73 {
    fn add_group(&self, group: &Group, path: &[&str], arrays: &mut Vec<Named>) -> Result<()> {
        let (groups, datasets) = group.members().map_err(damaged(KIND))?;
        let name_of = |name: &str| [path, &[name]].concat().join(".");
        for dataset in datasets {
            arrays.push(Named {
                name: name_of(dataset.name()),
                content: self.content(&dataset, 0)?,
            });
        }
        for inner in groups.iter().filter(|inner| !inner.name().starts_with('#')) {
            let is_structure = hdf5::text_of(inner.attribute("MATLAB_class"))
                .is_none_or(|class| class == "struct");
            if is_structure && path.len() < DEEPEST {
                self.add_group(inner, &[path, &[inner.name()]].concat(), arrays)?;
            } else {
                arrays.push(Named {
                    name: name_of(inner.name()),
                    content: unusable("an object or a sparse matrix"),
                });
            }
        }
        Ok(())
    }

    fn content(&self, dataset: &Dataset, depth: usize) -> Result<Content> {
        // MATLAB stores its first index fastest, so HDF5 sees the axes reversed.
        let shape: Vec<usize> = hdf5::shape(dataset).into_iter().rev().collect();
        let class = hdf5::text_of(dataset.attribute("MATLAB_class")).unwrap_or_default();
        if dataset.attribute("MATLAB_empty").is_ok()
            || dataset.attribute("MATLAB_object_decode").is_ok()
        {
            return Ok(unusable("an object, or nothing"));
        }
        if class == "cell" && depth == 0 {
            let references = dataset.read_raw_bytes().map_err(damaged(KIND))?;
            let addresses =
                read_object_references(&references, self.offset_size).map_err(damaged(KIND))?;
            let cell = |address: &u64| {
                self.cells
                    .get(address)
                    .map_or(Ok(unusable("a structure")), |cell| {
                        self.content(cell, depth + 1)
                    })
            };
            return Ok(Content::of_cells(
                addresses.iter().map(cell).collect::<Result<_>>()?,
            ));
        }
        match hdf5::numbers(dataset)? {
            Some(codes) if class == "char" => {
                let letters: Vec<char> = codes
                    .into_iter()
                    .map(|code| char::from_u32(code as u32).unwrap_or('\u{fffd}'))
                    .collect();
                Ok(rows_of_text(&letters, &shape))
            }
            Some(values) => Content::numbers(&shape, Fastest::First, values),
            None => Ok(unusable("complex numbers or references")),
        }
    }
}
