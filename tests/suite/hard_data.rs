//! Data that break other tools.

use crate::support::*;
use rand::Rng;

#[test]
fn three_time_points_with_three_three_and_two_replicates() {
    let folder = Folder::with(&[(
        "d.csv",
        "gene,t0_r1,t0_r2,t0_r3,t1_r1,t1_r2,t1_r3,t3_r1,t3_r2\na,1,2,3,2,4,6,4,10\nb,9,8,7,5,6,4,1,2\n",
    )]);
    let metrics = folder.metrics("infer d.csv");
    assert!(metrics["sizes"]["pairs"] == 5 && metrics["warnings"].to_string().contains("too few"));
    let slopes_of_a = || {
        folder
            .rows("o/field.csv")
            .into_iter()
            .map(|row| row[2].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(slopes_of_a(), ["1", "1", "2", "3", "3"]);
    folder.metrics("infer d.csv --set data.replicates=average");
    assert_eq!(slopes_of_a(), ["2", "1.5"]);
}

#[test]
fn counts_with_many_zeros_and_genes_silent_in_a_replicate() {
    let mut random = random(1);
    let mut text = "replicate,time,a,b,rare,off,flat\n".to_owned();
    for replicate in 0..4 {
        let mut a = 0;
        for time in 0..40 {
            let b = 3 * a + u32::from(random.gen_bool(0.2));
            a = if replicate > 0 && random.gen_bool(0.4) {
                random.gen_range(1..30)
            } else {
                0
            };
            text += &format!(
                "{replicate},{time},{a},{b},{},0,7\n",
                u32::from(random.gen_bool(0.1))
            );
        }
    }
    let folder = Folder::with(&[("d.csv", &text)]);
    for settings in ["", "--preset genes --set data.transform=log1p"] {
        let metrics = folder.metrics(&format!("infer d.csv {settings}"));
        folder.assert_links(&["a>b"]);
        assert!(
            metrics["warnings"]
                .to_string()
                .contains("2 nodes are constant")
        );
        assert_eq!(folder.read("o/nodes.txt"), "a\nb\nrare\noff\nflat\n");
    }
}

#[test]
fn two_point_trajectories_and_mixed_lengths() {
    for (lengths, pairs) in [(vec![2; 100], 100), ([1, 2, 7, 3, 12].repeat(6), 120)] {
        let folder = Folder::with(&[("d.csv", &chain(&lengths))]);
        assert_eq!(folder.metrics("infer d.csv")["sizes"]["pairs"], pairs);
        folder.assert_links(&CHAIN);
    }
}

#[test]
fn missing_cells_uneven_steps_and_one_bad_gene() {
    let text = edited(&chain(&[6; 40]), |row, cells| {
        cells.push(if row == 0 { "bad" } else { "NA" }.into());
        match row % 37 {
            5 => cells[2 + row % 4] = ["", "NaN", "inf", "#N/A"][row % 4].into(),
            20 => cells[2..].fill(String::new()),
            _ => {}
        }
    });
    let folder = Folder::with(&[("d.csv", &text)]);
    let metrics = folder.metrics("infer d.csv");
    assert!(
        metrics["sizes"]["pairs"] == 194
            && metrics["warnings"]
                .to_string()
                .contains("271 values are missing"),
        "{metrics}"
    );
    folder.assert_links(&CHAIN);
    folder.refuses(
        "infer d.csv --set data.missing=error",
        &["\"bad\" at time 0"],
    );
    assert_eq!(
        folder.metrics("infer d.csv --set data.missing=drop --set data.ignore=bad")["sizes"]["pairs"],
        187
    );
    folder.refuses("infer d.csv --set field.ridge=0", &["even time steps"]);
}

#[test]
fn scales_that_differ_by_a_million() {
    let folder = Folder::with(&[(
        "d.csv",
        &edited(&chain(&[4; 40]), |_, cells| scale(&mut cells[3], 1e6)),
    )]);
    folder.metrics("infer d.csv");
    let own = [
        ("a", "a", -0.5),
        ("b", "b", -1.0),
        ("c", "c", -0.3),
        ("d", "d", -0.7),
    ];
    folder.assert_equations(
        &[
            &own[..],
            &[("b", "a", 1e6), ("c", "b", -0.8e-6), ("d", "c", 1.0)],
        ]
        .concat(),
        0.02,
    );
}

#[test]
fn series_that_have_settled() {
    let rates = |x: &[f64], _, _| vec![1.0 - x[0], 2.0 * x[0] - 1.5 * x[1], 1.0 - 2.0 * x[2]];
    let folder = Folder::with(&[(
        "d.csv",
        &simulate(
            "a,b,c",
            &[120; 6],
            0.3,
            uniform(3, -2.0, 3.0),
            rates,
            noisy(0.001),
        ),
    )]);
    folder.metrics("infer d.csv");
    folder.assert_links(&["a>b"]);
    let outcome = folder.run("infer d.csv --out o --set field.ridge=0 --set library.degree=1");
    assert!(outcome.err.contains("singular") && !folder.read("o/field.csv").contains(",,"));
}

#[test]
fn fifty_thousand_genes() {
    let mut random = random(2);
    let driver: Vec<f64> = (0..31).map(|_| random.gen_range(0.0..9.0)).collect();
    let mut text = format!(
        "gene{}\n",
        (0..30).map(|time| format!(",t{time}")).collect::<String>()
    );
    for gene in 0..50_000 {
        let level = |time: usize| match gene {
            49_998 => driver[time + 1],
            49_999 => driver[time],
            _ => random.gen_range(0.0..9.0),
        };
        text += &format!(
            "g{gene}{}\n",
            (0..30)
                .map(level)
                .map(|value| format!(",{value:.2}"))
                .collect::<String>()
        );
    }
    let folder = Folder::with(&[
        ("d.csv", &text),
        ("targets", "g49999\ng7\n"),
        ("truth", "g49998,g49999\ng1,g2\n"),
    ]);
    let metrics = folder.metrics("infer d.csv --truth truth --set library.degree=1 --set data.targets=targets --set network.max_edges=20");
    folder.assert_links(&["g49998>g49999"]);
    assert!(
        (metrics["auroc"].as_f64().unwrap() - 0.75).abs() < 1e-8
            && folder
                .read("o/adjacency.mtx")
                .contains("50000 50000 1\n49999 50000 1")
    );
    let score: serde_json::Value =
        serde_json::from_str(&folder.run("score o/edges.tsv --truth truth").out).unwrap();
    assert_eq!(score["node_pairs"], 2_499_950_000u64);
    folder.refuses(
        "infer d.csv --preset polynomial",
        &["too many to search", "library.max_variables = 2"],
    );
}

#[test]
fn awkward_names_stay_text_and_come_back() {
    let header = "\"=SUM(1,2)\",\"say \"\"hi\"\";\",#3 <b>&,'@x";
    let folder = Folder::with(&[("d.csv", &chain(&[4; 40]).replacen("a,b,c,d", header, 1))]);
    folder.metrics("infer d.csv");
    let expected = [
        "'=SUM(1,2)>say \"hi\";",
        "say \"hi\";>#3 <b>&",
        "#3 <b>&>'@x",
    ];
    folder.assert_links(&expected);
    assert!(
        folder
            .rows("o/coefficients.csv")
            .iter()
            .all(|row| !row[0].starts_with(['=', '@']) && !row[1].starts_with(['=', '@']))
    );
    assert!(
        !folder.read("o/report.html").contains("<b>")
            && !folder.read("o/network.graphml").contains("<b>")
    );
    let score = folder.run("score o/edges.tsv --truth o/adjacency.mtx");
    assert!(
        score.out.contains("\"auroc\": 1.0")
            && score.out.contains("\"nodes\": 4")
            && score.err.is_empty(),
        "{score:?}"
    );
    assert!(
        folder
            .run("check o/field.csv")
            .out
            .contains(r##"4: "=SUM(1,2)", "say \"hi\";", "#3 <b>&", "@x""##)
    );
}

#[cfg(target_os = "linux")]
#[test]
fn input_past_the_limits_is_refused_under_a_memory_cap() {
    use std::io::Write;
    let folder = Folder::generating("nodes = 10");
    let mut member = flate2::write::GzEncoder::new(vec![], flate2::Compression::default());
    member.write_all(&vec![b'0'; 16 << 20]).unwrap();
    folder.write("bomb.gz", member.finish().unwrap().repeat(130));
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (4000000000, 1000), }\n";
    folder.write(
        "huge.npy",
        [
            b"\x93NUMPY\x01\x00",
            &[header.len() as u8, 0][..],
            header.as_bytes(),
        ]
        .concat(),
    );
    folder.write("wide.csv", format!("{0}\n{0}\n", "1.5,".repeat(300_000)));
    let axis = format!("{:?}", (1..=1000).collect::<Vec<_>>());
    folder.write(
        "grid.toml",
        format!("[bench.grid]\ngenerate.nodes = {axis}\ngenerate.pairs = {axis}\n"),
    );
    for arguments in [
        "check bomb.gz",
        "check huge.npy",
        "check wide.csv",
        "bench grid.toml",
        "run c.toml --set generate.nodes=10000000",
        "run c.toml --set generate.pairs=10000000000",
        "run c.toml --set library.degree=1000",
        &format!(
            "run c.toml --set 'library.expressions=[\"{}x{}\"]'",
            "(".repeat(100),
            ")".repeat(100)
        ),
    ] {
        let outcome = folder.shell(&format!(
            "ulimit -d 300000; koopnet --threads 1 {arguments}"
        ));
        assert!(
            outcome.status == Some(2) && outcome.err.contains("limit"),
            "{arguments}: {outcome:?}"
        );
    }
}
