//! Keeping a part of a large file, and refusing what cannot fit.

use crate::instruments::fixture;
use crate::readers::assert_reads;
use crate::support::*;

#[test]
fn the_most_variable_nodes_are_kept_from_every_kind_of_matrix() {
    for layer in ["X", "by_cell", "by_gene"] {
        assert_reads(
            fixture("cells.h5ad"),
            &format!("--set data.array={layer} --set data.most_variable=2"),
        );
    }
    let genes = "gene,p_0h,p_2h,p_4h,q_0h,q_2h,q_4h\nflat,90,91,90,90,90,90\na,1.5,2.5,3.25,0.5,0.75,-1\nb,10,20,15,30,25,35\n";
    assert_reads(genes, "--set data.most_variable=2");
}

#[test]
fn a_prediction_keeps_the_models_nodes() {
    let folder = assert_reads(fixture("cells.h5ad"), "--set data.most_variable=2");
    folder.write("start", "time,g1,b,a\n0,0,10,1.5\n2,900,20,2.5\n");
    let predicted = folder
        .run("predict o --from start --set data.most_variable=2")
        .out;
    assert!(
        predicted.starts_with("trajectory,time,a,b\n"),
        "{predicted}"
    );
}

#[test]
fn listed_nodes_come_first_and_two_lists_choose_a_sparse_files_columns() {
    let folder = Folder::with(&[("sources", "g3\n"), ("targets", "a\ng5\n")]);
    folder.write("d", fixture("cells.h5ad"));
    let shown = |settings: &str| {
        folder
            .run(&format!(
                "check d --set data.array=by_cell --set data.regulators=sources {settings}"
            ))
            .out
    };
    assert!(shown("--set data.most_variable=2").contains("2: \"g3\", \"b\""));
    assert!(shown("--set data.targets=targets").contains("3: \"g3\", \"g5\", \"a\""));
}

#[test]
fn a_table_of_pseudotimes_gives_a_trajectory_for_each_branch() {
    let sheet = ",PseudoTime1,PseudoTime2\nc5,NA,4\nc0,0,NA\nc1,2,NA\nc2,4,NA\nc4,NA,2\nc3,NA,0\nc6,NA,NA\n";
    let genes = ",c2,c6,c0,c1,c3,c5,c4\na,3.25,9,1.5,2.5,0.5,-1,0.75\nb,15,9,10,20,30,35,25\n";
    let folder = Folder::with(&[("genes", genes), ("sheet", sheet)]);
    folder.write("cells", fixture("cells.h5ad"));
    for data in ["genes", "cells --set data.most_variable=2"] {
        assert_eq!(
            crate::readers::slopes(&folder, &format!("{data} --set data.sample_sheet=sheet")),
            crate::readers::SLOPES
        );
    }
    folder.write("sheet", sheet.replace("c0,0,NA", "c0,0,-2"));
    assert!(
        folder
            .run("check genes --set data.sample_sheet=sheet")
            .out
            .contains("7, 3 to 4 in each")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn an_array_is_read_in_three_times_its_size_or_refused_with_its_shape() {
    let header = "{'descr': '|u1', 'fortran_order': False, 'shape': (20000, 500), }\n";
    let values = (0..10_000_000u64).map(|place| (place * place % 251) as u8);
    let start = [
        &b"\x93NUMPY\x01\0"[..],
        &(header.len() as u16).to_le_bytes(),
        header.as_bytes(),
    ]
    .concat();
    let folder = Folder::new();
    folder.write("d", start.into_iter().chain(values).collect::<Vec<u8>>());
    let within = |megabytes: u32| {
        folder.shell(&format!(
            "ulimit -d {megabytes}000; koopnet check d --threads 1 --set data.time_column=''"
        ))
    };
    let read = within(330);
    assert!(read.out.contains("19999"), "{read:?}");
    let refused = within(200);
    assert!(
        refused.status == Some(2)
            && refused.err.contains("20000 x 500")
            && refused.err.contains("0.3 GB"),
        "{refused:?}"
    );
}
