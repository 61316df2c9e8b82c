//! The forms of a network file.

use crate::support::*;
use serde_json::Value;

fn scored(truth: &str, settings: &str) -> Value {
    let folder = Folder::with(&[
        ("e.tsv", "a\tb\t0.9\nc\ta\t0.8\nb\tc\t0.7\nd\ta\t0.1\n"),
        ("t", truth),
        ("names", "a\nb\nc\nd\n"),
    ]);
    serde_json::from_str(&folder.run(&format!("score e.tsv --truth t {settings}")).out).unwrap()
}

#[test]
fn every_form_gives_the_same_score() {
    for truth in [
        "a\tb\nb\tc\n",
        "Source,Target\nA,B\nB,C\nB,B\n",
        "from,to,note\n\u{ff41},b,seen\nb,c,guess\n",
        "a b 1\nb c 1\nc a 0\n",
        "a\tb\t+\nb\tc\t-\n",
        "My network\n\ntarget;regulator;weight\nb;a;0,5\nc;b;-2\n",
        ",from,to\n0,a,b\n1,b,c\n",
        ",a,b,c,d\nb,0,0,1,0\na,0,1,0,0\nc,0,0,0,0\nd,0,0,0,0\n",
        "0 1 0 0\n0 0 1 0\n0 0 0 0\n0 0 0 0\n",
        "%%MatrixMarket matrix coordinate pattern general\n% note\n4 4 2\n1 2\n2 3\n",
        "%%MatrixMarket matrix array real general\n4 4\n0\n0\n0\n0\n1\n0\n0\n0\n0\n1\n0\n0\n0\n0\n0\n0\n",
    ] {
        let result = scored(truth, "--nodes names");
        // Of 2 x 10 comparisons, only b -> c against c -> a is lost.
        assert_eq!(
            (&result["auroc"], &result["true_links"]),
            (&0.95.into(), &2.into()),
            "{truth}"
        );
        assert!((result["aupr"].as_f64().unwrap() - 5.0 / 6.0).abs() < 1e-12);
    }
}

#[test]
fn unknown_names_are_reported_and_degenerate_truths_give_no_nan() {
    assert!(
        scored("a,b\nb,zed\n", "--nodes names")["warnings"]
            .to_string()
            .contains("zed")
    );
    let none = scored("a,b,0\n", "");
    let all = scored(",a,b,c,d\na,0,1,1,1\nb,1,0,1,1\nc,1,1,0,1\nd,1,1,1,0\n", "");
    assert!(
        none["auroc"].is_null()
            && none["aupr"].is_null()
            && none["warnings"].to_string().contains("no links")
    );
    assert!(all["auroc"].is_null() && all["aupr"] == 1.0);
}

#[test]
fn faults_are_refused() {
    for (truth, word) in [
        ("p,q\n", "none of its names"),
        ("a,b,1\na,b,0\n", "lines 1 and 2"),
        ("a,b,1\nb,c,maybe\n", "line 2"),
        (
            "%%MatrixMarket matrix coordinate pattern general\n4 4 2\n1 2\n",
            "1 entries",
        ),
    ] {
        Folder::with(&[("e.tsv", "a\tb\t1\n"), ("t", truth)])
            .refuses("score e.tsv --truth t", &[word]);
    }
}
