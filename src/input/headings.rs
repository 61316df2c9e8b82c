//! The words that headings are recognised by.

pub const TIME: &[&str] = &[
    "time",
    "times",
    "timepoint",
    "timepoints",
    "timestamp",
    "datetime",
    "zeit",
    "temps",
    "tiempo",
];
/// These may also be the names of nodes, so their values must behave like a clock.
pub const MAYBE_TIME: &[&str] = &[
    "t", "date", "day", "days", "hour", "hours", "minute", "minutes", "seconds", "week", "year",
    "step", "timestep", "weeks", "month", "months", "quarter", "years",
];
pub const TRAJECTORY: &[&str] = &[
    "trajectory",
    "traj",
    "replicate",
    "experiment",
    "condition",
    "series",
    "trial",
    "subject",
];
pub const MAYBE_TRAJECTORY: &[&str] = &[
    "rep",
    "run",
    "exp",
    "group",
    "batch",
    "treatment",
    "id",
    "sample",
];
pub const CONDITION: &[&str] = &["condition", "group", "treatment", "genotype", "strain"];
/// Above individuals, such as the rows of a wide panel.
pub const PERSON: &[&str] = &[
    "subject",
    "subj",
    "participant",
    "person",
    "patient",
    "individual",
    "p",
];
/// Counts within a day.
pub const OCCASION: &[&str] = &["beep", "beepno", "prompt", "ping", "signal", "occasion"];
/// Parts of the headings of counts that hold occasions.
pub const DAYS: &[&str] = &["day", "night", "week"];
/// Words in the headings of a logger's own count of its rows.
pub const COUNTER: &[&str] = &[
    "index", "record", "row", "sample", "counter", "frame", "packet",
];
pub const INDEX: &[&str] = &[
    "",
    "unnamed0",
    "index",
    "row",
    "id",
    "sample",
    "samplename",
    "cyclenr",
];
/// Above the identifiers of nodes in rows, which may be numbers. A closing "id" counts too.
const IDENTIFIER: &[&str] = &[
    "gene",
    "genes",
    "otu",
    "asv",
    "entrez",
    "entrezgene",
    "probe",
    "probeset",
    "idref",
    "feature",
    "taxon",
    "tax",
];
/// Numbers that describe a gene, beside its samples.
pub const GENE_FACTS: &[&str] = &[
    "chr",
    "chrom",
    "chromosome",
    "start",
    "end",
    "strand",
    "length",
    "genelength",
    "effectivelength",
];
pub const NODE: &[&str] = &[
    "node",
    "nodes",
    "gene",
    "genes",
    "genename",
    "variable",
    "name",
    "species",
    "feature",
    "symbol",
    "genesymbol",
    "protein",
    "probe",
    "regulator",
    "regulators",
    "tf",
    "tfs",
    "target",
    "targets",
];
pub const REMARKS: &[&str] = &[
    "remark",
    "remarks",
    "note",
    "notes",
    "comment",
    "comments",
    "description",
];
pub const VALUE: &[&str] = &[
    "value",
    "expression",
    "level",
    "count",
    "counts",
    "measurement",
    "concentration",
    "abundance",
];

/// A heading in lower case, without its unit, punctuation or a closing "id".
pub fn keyword(heading: &str) -> String {
    let bare = heading.split(['(', '[', '/']).next().unwrap_or("");
    let word: String = bare
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect();
    match word.strip_suffix("id") {
        Some(stem) if !stem.is_empty() => stem.to_owned(),
        _ if word.is_empty() => heading.to_owned(),
        _ => word,
    }
}

pub fn is_one_of(heading: &str, words: &[&str]) -> bool {
    words.contains(&keyword(heading).as_str())
}

pub fn has_word(heading: &str, words: &[&str]) -> bool {
    heading
        .to_lowercase()
        .split([' ', '_', '.', ','])
        .any(|word| words.contains(&word))
}

pub fn is_time_heading(heading: &str) -> bool {
    is_one_of(heading, TIME) || has_word(heading, &["time"])
}

pub fn is_node_heading(heading: &str) -> bool {
    is_one_of(heading, NODE)
}

pub fn is_identifier_heading(heading: &str) -> bool {
    is_one_of(heading.trim_start_matches('#'), IDENTIFIER)
        || (is_node_heading(heading) && heading.to_lowercase().ends_with("id"))
}

pub fn is_keyword(heading: &str) -> bool {
    is_time_heading(heading)
        || [MAYBE_TIME, TRAJECTORY, MAYBE_TRAJECTORY, INDEX]
            .iter()
            .any(|w| is_one_of(heading, w))
}

/// With several files, their names are a column of this heading.
pub const FILE: &str = "file";
