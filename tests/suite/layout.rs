//! The direction of imports, as docs/architecture.md gives it.

use crate::support::{files_below, project};
use regex::Regex;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// The source of each crate, whose modules import only from earlier rows.
const CRATES: [(&str, &[&[&str]]); 2] = [
    (
        "numerics/src",
        &[
            &[
                "auto", "choice", "error", "limits", "machine", "progress", "random",
            ],
            &["linalg"],
            &["stats"],
            &["likelihood"],
            &["data"],
            &["terms"],
            &["equations"],
            &["koopman", "systems"],
            &["library"],
            &["autoregression", "regression", "state_space"],
            &["kinetics", "network"],
            &["evidence", "study"],
            &["config"],
            &["selection"],
            &["pipeline"],
            &["analysis", "workloads"],
        ],
    ),
    (
        "src",
        &[
            &["input"],
            &["config"],
            &["output"],
            &["run"],
            &["bench", "cluster", "inference"],
            &["cli"],
            &["python"],
        ],
    ),
];

/// A file's code, without its unit tests.
fn product_code(file: &Path) -> String {
    let text = std::fs::read_to_string(file).unwrap();
    text.split("#[cfg(test)]\nmod tests")
        .next()
        .unwrap()
        .to_owned()
}

fn product_files(source: &str) -> Vec<PathBuf> {
    let mut files = files_below(project(source));
    files.retain(|file| {
        let name = file.file_name().unwrap().to_str().unwrap();
        name.ends_with(".rs") && !["lib.rs", "main.rs", "fixtures.rs", "tests.rs"].contains(&name)
    });
    files
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap().to_str().unwrap().to_owned()
}

/// The first name of each path that follows `prefix::`, with groups in braces opened.
fn imported(code: &str, prefix: &str) -> BTreeSet<String> {
    let path = Regex::new(&format!(r"\b{prefix}::(\{{[^;]*\}}|\w+)")).unwrap();
    let first_name = Regex::new(r"(\w+)(::(\{[^}]*\}|\w+))*").unwrap();
    let mut names = BTreeSet::new();
    for found in path.captures_iter(code) {
        names.extend(
            first_name
                .captures_iter(&found[1])
                .map(|name| name[1].to_owned()),
        );
    }
    names
}

#[test]
fn modules_import_only_from_lower_layers() {
    for (source, layers) in CRATES {
        let layer = |module: &str| layers.iter().position(|row| row.contains(&module));
        for file in product_files(source) {
            let top = file.strip_prefix(project(source)).unwrap().iter().next();
            let module = stem(top.unwrap().as_ref());
            let own = layer(&module).unwrap_or_else(|| panic!("{module} has no layer"));
            let imports = imported(&product_code(&file), "crate");
            for other in imports.iter().filter(|other| **other != module) {
                let is_lower = layer(other).is_none_or(|theirs| theirs < own.max(1));
                assert!(is_lower, "{} imports {other}", file.display());
            }
        }
    }
}

#[test]
fn numerics_touch_no_files() {
    for file in product_files("numerics/src") {
        // `machine` reads the kernel's limits.
        let is_clean = stem(&file) == "machine" || !product_code(&file).contains("std::fs");
        assert!(is_clean, "{} touches files", file.display());
    }
}

/// The files beside this one that it uses, directly or through what their `mod.rs` exports.
fn siblings_used(file: &Path) -> BTreeSet<PathBuf> {
    let parent = file.with_file_name("mod.rs");
    if !parent.exists() || parent == file {
        return BTreeSet::new();
    }
    let exports = product_code(&parent);
    let names = imported(&product_code(file), "super");
    let mut siblings = files_below(file.parent().unwrap().to_owned());
    siblings.retain(|sibling| {
        let name = stem(sibling);
        let is_exported = || {
            exports.contains(&format!("use {name}::"))
                && !imported(&exports, &format!("use {name}")).is_disjoint(&names)
        };
        sibling.parent() == file.parent()
            && sibling != file
            && (names.contains(&name) || is_exported())
    });
    siblings.into_iter().collect()
}

#[test]
fn no_files_import_each_other_however_indirectly() {
    let mut uses: BTreeMap<PathBuf, BTreeSet<PathBuf>> = CRATES
        .iter()
        .flat_map(|(source, _)| product_files(source))
        .map(|file| (file.clone(), siblings_used(&file)))
        .collect();
    assert!(uses[&project("src/input/assemble.rs")].contains(&project("src/input/settings.rs")));
    // Whatever remains when files that use no other are taken away lies on a cycle, or leads to one.
    while let Some(leaf) = uses
        .iter()
        .find(|(_, used)| used.is_empty())
        .map(|(file, _)| file.clone())
    {
        uses.remove(&leaf);
        for used in uses.values_mut() {
            used.remove(&leaf);
        }
    }
    assert!(uses.is_empty(), "{uses:#?}");
}
