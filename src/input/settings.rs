//! The `[data]` table.

use super::keeping::Keeping;
use super::memory::GivenTables;
use koopnet_numerics::choice;
use koopnet_numerics::config::ColumnSettings;
use koopnet_numerics::data::{Experiment, InputHold, Missing, Transform, WildValues};
use koopnet_numerics::error::{Result, require};
use serde::{Deserialize, Deserializer, Serialize};
use std::path::PathBuf;

/// Where the data are and how to read them. `docs/config.md` explains each key.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DataSettings {
    /// Files or glob patterns.
    #[serde(deserialize_with = "one_or_many")]
    pub path: Vec<PathBuf>,
    /// The later snapshots, row by row, when `path` holds the earlier ones.
    pub next_path: Option<PathBuf>,
    /// A table of steady states, each with unknown perturbations of its own.
    pub steady_states: Option<PathBuf>,
    /// A table of steady states in which named nodes were removed.
    pub knockouts: Option<PathBuf>,
    /// The same for nodes that were lowered.
    pub knockdowns: Option<PathBuf>,
    /// A table of steady states with nothing done.
    pub wild_type: Option<PathBuf>,
    /// The column that names the forced nodes, in those tables and in the series; empty for none.
    pub forced_column: Option<String>,
    /// The true network, used for scoring only.
    pub truth: Option<PathBuf>,
    /// Time between rows of a file with no time column.
    pub time_step: Option<f64>,
    /// Rows in each trajectory.
    pub trajectory_length: Option<usize>,
    /// Columns that drive nodes and are never targets.
    #[serde(deserialize_with = "one_or_many")]
    pub inputs: Vec<String>,
    /// What inputs do between samples.
    pub input_hold: InputHold,
    /// Columns that are continuous, whatever their values suggest; `*` stands for all others.
    #[serde(deserialize_with = "one_or_many")]
    pub continuous: Vec<String>,
    /// The same for counts.
    #[serde(deserialize_with = "one_or_many")]
    pub counts: Vec<String>,
    /// The same for columns of two values.
    #[serde(deserialize_with = "one_or_many")]
    pub two_valued: Vec<String>,
    /// The same for columns that rest at one value between pulses.
    #[serde(deserialize_with = "one_or_many")]
    pub pulses: Vec<String>,
    /// Columns that accumulate, and are modelled by their changes.
    pub differenced: Option<Vec<String>>,
    /// Each trajectory has its own unknown constant perturbation for this long.
    pub perturbed_until: Option<f64>,
    /// A file of the only names that may be sources.
    pub regulators: Option<PathBuf>,
    /// A file of the only names to fit.
    pub targets: Option<PathBuf>,
    /// An edge list of links known to exist.
    pub known_links: Option<PathBuf>,
    /// An edge list of links known not to exist.
    pub forbidden_links: Option<PathBuf>,
    /// A list or a matrix of graded beliefs in links.
    pub prior: Option<PathBuf>,
    /// A table that gathers columns into nodes.
    pub groups: Option<PathBuf>,
    /// The column that names each row's condition; empty for none.
    pub condition_column: Option<String>,
    /// Applied to every value.
    pub transform: Transform,
    /// Whether to undo wrapping in data that lie within one turn.
    pub unwrap_phases: Option<bool>,
    /// What to do about empty, NA and infinite cells.
    pub missing: Missing,
    /// Numbers that stand for a missing value, such as -999.
    pub missing_codes: Vec<f64>,
    /// What to do about wild values.
    pub wild_values: WildValues,
    /// What to do with several samples at one time.
    pub replicates: Replicates,
    /// How the table is arranged.
    pub layout: Layout,
    /// What a step back in time means.
    pub clock: Clock,
    /// The name of the time column; empty for none.
    pub time_column: Option<String>,
    /// A `strftime` pattern for dates.
    pub time_format: Option<String>,
    /// The columns that together name a trajectory.
    pub trajectory_columns: Option<Vec<String>>,
    /// Columns to leave out.
    #[serde(deserialize_with = "one_or_many")]
    pub ignore: Vec<String>,
    /// A table giving each sample's time and replicate, for nodes in rows.
    pub sample_sheet: Option<PathBuf>,
    /// Whether the first row holds names.
    pub header: Option<bool>,
    /// Lines to skip at the top of the file.
    pub skip_rows: usize,
    /// The character between cells.
    pub delimiter: Option<char>,
    /// The decimal mark.
    pub decimal: Decimal,
    /// The text encoding, such as `windows-1251`.
    pub encoding: Option<String>,
    /// The worksheet of an xlsx file.
    pub sheet: Option<String>,
    /// The array of an npz or MATLAB file, or the layer of an AnnData file.
    pub array: Option<String>,
    /// Keep only this many nodes, those of the largest variance.
    pub most_variable: Option<usize>,
    /// What to do about cells such as `<8.5`.
    pub censored: Censored,
    #[serde(skip)]
    pub(crate) given: GivenTables,
    /// Set while files are read.
    #[serde(skip)]
    pub(crate) keeping: Keeping,
}

choice! {
    /// The policy for replicates measured at the same times.
    Replicates {
        /// Each is its own trajectory.
        Separate,
        /// Their mean is one trajectory.
        Average,
    }
}

choice! {
    /// The arrangement of a data table.
    Layout {
        /// Recognised from the header.
        Auto,
        /// One column for each node.
        Columns,
        /// One row for each node.
        Rows,
        /// One row for each value.
        Long,
    }
}

choice! {
    /// The meaning of a step back in time.
    Clock {
        /// Recognised from the times.
        Auto,
        /// A new trajectory begins.
        Restarts,
        /// The rows are merely out of order.
        Shared,
    }
}

choice! {
    /// The policy for cells that only give a limit, such as `<8.5` or `>200`.
    Censored {
        /// Refuse the data.
        Error,
        /// Treat them as missing.
        Missing,
        /// Take the limit.
        Limit,
        /// Take half of a limit that the value lies below, and one that it lies above as it is.
        Half,
    }
}

choice! {
    /// The decimal mark.
    Decimal {
        /// Recognised from the numbers.
        Auto,
        /// `1,234.5`
        Point,
        /// `1.234,5`
        Comma,
    }
}

/// The keys that tell how a file of series is read, and that suit any file of the same nodes.
pub const OF_ANY_FILE: [&str; 4] = ["time_step", "inputs", "censored", "most_variable"];
/// And those that describe one file's layout.
const OF_A_LAYOUT: [&str; 18] = [
    "condition_column",
    "forced_column",
    "trajectory_length",
    "replicates",
    "layout",
    "clock",
    "time_column",
    "time_format",
    "trajectory_columns",
    "ignore",
    "sample_sheet",
    "header",
    "skip_rows",
    "delimiter",
    "decimal",
    "encoding",
    "sheet",
    "array",
];

fn one_or_many<'de, D: Deserializer<'de>, T: From<String>>(
    from: D,
) -> std::result::Result<Vec<T>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a text in quotes, or a list of them")]
    enum Given {
        One(String),
        Many(Vec<String>),
    }
    Ok(match Given::deserialize(from)? {
        Given::One(text) => vec![text.into()],
        Given::Many(texts) => texts.into_iter().map(T::from).collect(),
    })
}

impl DataSettings {
    pub(crate) fn check(&self) -> Result<()> {
        for (key, value) in [
            ("time_step", self.time_step),
            ("perturbed_until", self.perturbed_until),
        ] {
            require!(
                value.is_none_or(|v| v.is_finite() && v > 0.0),
                "data.{key} must be a number above 0"
            );
        }
        require!(
            self.trajectory_length.is_none_or(|rows| rows >= 2),
            "data.trajectory_length must be 2 or more"
        );
        require!(
            self.most_variable != Some(0),
            "data.most_variable must be 1 or more"
        );
        require!(
            self.missing_codes.iter().all(|code| code.is_finite()),
            "data.missing_codes must be finite numbers; nan and inf are always missing"
        );
        require!(
            self.delimiter.is_none_or(|c| c.is_ascii()),
            "data.delimiter must be one ASCII character"
        );
        Ok(())
    }

    /// The keys that do not have their default.
    pub(crate) fn changed_keys(&self) -> toml::Table {
        let [mut keys, defaults] =
            [self, &Self::default()].map(|one| toml::Table::try_from(one).unwrap_or_default());
        keys.retain(|key, value| defaults.get(key) != Some(value));
        keys
    }

    /// Those of them that tell how the series are read.
    pub(crate) fn reading_keys(&self) -> toml::Table {
        let mut keys = self.changed_keys();
        keys.retain(|key, _| OF_ANY_FILE.contains(&key) || OF_A_LAYOUT.contains(&key));
        keys
    }

    /// What applies to every table. The other keys describe the series' own file.
    pub(crate) fn for_side_tables(&self) -> Self {
        Self {
            encoding: self.encoding.clone(),
            censored: self.censored,
            given: self.given.clone(),
            ..Self::default()
        }
    }

    /// If nodes are dropped at all, these are the ones that stay.
    pub(crate) fn keeping_only(mut self, nodes: &[String]) -> Self {
        self.keeping.settled = Some(nodes.to_vec());
        self
    }

    pub(crate) fn steady_tables(&self) -> impl Iterator<Item = (Experiment, &PathBuf)> {
        Experiment::ALL.into_iter().filter_map(|experiment| {
            let mut tables = self.side_tables().into_iter();
            let (_, path) = tables.find(|(key, _)| *key == experiment.table())?;
            Some((experiment, path.as_ref()?))
        })
    }

    /// Every file but those of `path`.
    pub(crate) fn side_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.side_tables()
            .into_iter()
            .filter_map(|(_, path)| path.as_ref())
    }
}

/// Lists the keys that name one further file.
macro_rules! side_tables {
    ($($key:ident),*) => {
        impl DataSettings {
            pub(crate) fn side_tables(&self) -> Vec<(&'static str, &Option<PathBuf>)> {
                vec![$((stringify!($key), &self.$key)),*]
            }

            pub(crate) fn side_tables_mut(&mut self) -> Vec<(&'static str, &mut Option<PathBuf>)> {
                vec![$((stringify!($key), &mut self.$key)),*]
            }
        }
    };
}

// The files are hashed in this order, so a new one goes last.
side_tables!(
    next_path,
    truth,
    regulators,
    targets,
    known_links,
    forbidden_links,
    sample_sheet,
    knockouts,
    knockdowns,
    steady_states,
    wild_type,
    prior,
    groups
);

/// Lists the keys that say how columns are modelled, which the numerics get and may fill in.
macro_rules! column_keys {
    ($($key:ident),*) => {
        impl DataSettings {
            pub(crate) fn of_columns(&self) -> ColumnSettings {
                ColumnSettings { $($key: Clone::clone(&self.$key)),* }
            }

            pub(crate) fn take_columns(&mut self, columns: ColumnSettings) {
                $(self.$key = columns.$key;)*
            }
        }
    };
}

column_keys!(
    inputs,
    input_hold,
    continuous,
    counts,
    two_valued,
    pulses,
    differenced,
    perturbed_until,
    transform,
    unwrap_phases,
    missing,
    missing_codes,
    wild_values
);
