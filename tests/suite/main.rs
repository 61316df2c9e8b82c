//! Tests of the program and the public API, in one binary to keep linking quick.

mod accuracy;
mod bench;
mod cluster;
mod commands;
mod docs;
mod doubts;
mod equations;
mod formats;
mod hard_data;
mod instruments;
mod knockouts;
mod knowledge;
mod layout;
mod library;
mod memory;
mod models;
mod predictions;
mod properties;
mod proxies;
mod readers;
mod scale;
mod slurm;
mod support;
mod truths;
