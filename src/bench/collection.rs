//! Finding the data sets in a folder: each truth, with the file of series beside it.

use crate::input::parts_in;
use koopnet_numerics::error::{Result, refuse, require, some_of};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

const TRUTHS: [&str; 2] = ["truth", "goldstandard"];
const SERIES: [&str; 3] = ["", "data", "timeseries"];
/// Each key with the words that its files end in.
const TABLES: [(&str, &[&str]); 4] = [
    ("knockouts", &["knockouts"]),
    ("knockdowns", &["knockdowns"]),
    ("wild_type", &["wild_type", "wildtype"]),
    ("prior", &["prior"]),
];
const SEPARATORS: [char; 3] = ['_', '-', '.'];

pub struct Collection {
    pub sets: Vec<DataSet>,
    pub warnings: Vec<String>,
}

pub struct DataSet {
    /// Its folders below the collection's, and any name of its files, with `/` between.
    pub name: String,
    pub series: PathBuf,
    pub truth: PathBuf,
    /// Further tables, each after its key in `[data]`.
    pub tables: Vec<(&'static str, PathBuf)>,
    pub config: Option<PathBuf>,
}

/// The first folder in a set's name, or else that whole name.
pub fn family(name: &str) -> &str {
    name.split_once('/').map_or(name, |(first, _)| first)
}

/// What comes before one of these words in a file's name, if the name ends in it.
fn prefix(file: &Path, words: &[&str]) -> Vec<String> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let before = |word: &&str| {
        let rest = stem.strip_suffix(word)?;
        let is_whole_word = word.is_empty() || rest.is_empty() || rest.ends_with(SEPARATORS);
        is_whole_word.then(|| rest.trim_end_matches(SEPARATORS).to_owned())
    };
    words.iter().filter_map(before).collect()
}

impl Collection {
    pub fn find(folder: &Path) -> Result<Self> {
        const LAYOUT: &str = "a set is data.csv with truth.tsv in a folder of its own, or NAME.csv with NAME_truth.tsv, in any format";
        let files = parts_in(folder)?;
        let mut sets = Vec::new();
        for truth in &files {
            let Some(shared) = prefix(truth, &TRUTHS).pop() else {
                continue;
            };
            let is_its_series = |file: &&PathBuf| {
                file.parent() == truth.parent() && prefix(file, &SERIES).contains(&shared)
            };
            let beside = |words: &[&str], stem: &String| {
                files
                    .iter()
                    .find(|file| {
                        file.parent() == truth.parent() && prefix(file, words).contains(stem)
                    })
                    .cloned()
            };
            let tables = TABLES
                .into_iter()
                .filter_map(|(key, words)| Some((key, beside(words, &shared)?)))
                .collect();
            let config = beside(&["koopnet"], &shared)
                .or_else(|| beside(&["koopnet"], &String::new()))
                .filter(|file| file.extension().is_some_and(|ending| ending == "toml"));
            let series = match files.iter().filter(is_its_series).collect::<Vec<_>>()[..] {
                [series] => series.clone(),
                [] => refuse!("{} has no series beside it; {LAYOUT}", truth.display()),
                [first, second, ..] => {
                    refuse!(
                        "{} may be the truth of {} or of {}; move one away",
                        truth.display(),
                        first.display(),
                        second.display()
                    )
                }
            };
            let below = truth
                .parent()
                .and_then(|parent| parent.strip_prefix(folder).ok())
                .unwrap_or(Path::new(""));
            let mut parts: Vec<String> = below
                .iter()
                .map(|part| part.to_string_lossy().into_owned())
                .collect();
            parts.extend(Some(shared).filter(|shared| !shared.is_empty()));
            let name = if parts.is_empty() {
                "data".into()
            } else {
                parts.join("/")
            };
            if let Some(DataSet { truth: other, .. }) =
                sets.iter().find(|set: &&DataSet| set.name == name)
            {
                refuse!(
                    "{} and {} would both be the truth of {name}; move one away",
                    other.display(),
                    truth.display()
                );
            }
            sets.push(DataSet {
                name,
                series,
                truth: truth.clone(),
                tables,
                config,
            });
        }
        require!(
            !sets.is_empty(),
            "{} holds no data set with a truth; {LAYOUT}",
            folder.display()
        );

        let used: BTreeSet<&PathBuf> = sets
            .iter()
            .flat_map(|set| {
                [&set.series, &set.truth]
                    .into_iter()
                    .chain(&set.config)
                    .chain(set.tables.iter().map(|(_, path)| path))
            })
            .collect();
        let shown = |file: &PathBuf| {
            file.strip_prefix(folder)
                .unwrap_or(file)
                .display()
                .to_string()
        };
        let unused: Vec<String> = files
            .iter()
            .filter(|file| !used.contains(file))
            .map(shown)
            .collect();
        let warning = (!unused.is_empty()).then(|| {
            format!(
                "{} files belong to no data set: {}; {LAYOUT}",
                unused.len(),
                some_of(&unused)
            )
        });
        Ok(Self {
            warnings: warning.into_iter().collect(),
            sets,
        })
    }
}
