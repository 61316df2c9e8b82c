//! Stages, shards, kills and job scripts.
#![cfg(unix)]

use crate::support::*;
use rand::Rng;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

fn results(folder: &Folder, run: &str) -> [String; 4] {
    [
        "edges.tsv",
        "coefficients.csv",
        "adjacency.mtx",
        "node_fit.csv",
    ]
    .map(|file| folder.read(&format!("{run}/{file}")))
}

fn start(folder: &Folder, arguments: &str) -> Child {
    folder
        .command(arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

#[test]
fn any_shard_count_and_order_gives_the_same_results() {
    for (keys, settings) in [
        ("nodes = 12, pairs = 120", ""),
        (
            "system = 'autoregression', nodes = 12, pairs = 400, cycle = 1.0",
            "--set library.drivers=1",
        ),
        (
            "nodes = 12, pairs = 120",
            "--set library.degree=3 --set regression.penalty=0.05",
        ),
        (
            "system = 'hill', nodes = 12, pairs = 100, noise = 0.1",
            "--preset genes",
        ),
        (
            "system = 'kuramoto', nodes = 55, pairs = 100",
            "--preset oscillators --set regression.refine=false",
        ),
        ("system = 'lorenz'", "--set field.method=main"),
    ] {
        let folder = Folder::generating(keys);
        folder.run(&format!("run c.toml --out whole {settings}"));
        for count in [3, 17] {
            folder.run(&format!("prepare c.toml --out s{count} {settings}"));
            for index in 0..count {
                folder.run(&format!(
                    "fit s{count} --shard {}/{count} --threads {}",
                    (5 * index + 1) % count,
                    1 + index % 2
                ));
            }
            folder.run(&format!("merge s{count}"));
            assert!(
                results(&folder, &format!("s{count}")) == results(&folder, "whole"),
                "{keys} in {count} shards"
            );
        }
    }
}

#[test]
fn a_run_killed_at_twenty_moments_resumes_to_the_same_results() {
    let folder = Folder::generating("nodes = 16, pairs = 120");
    let run = |out: &str| {
        format!(
            "run c.toml --preset polynomial --set regression.refine=false --set limits.batch=1 --out {out}"
        )
    };
    let started = Instant::now();
    folder.run(&run("whole"));
    let length = started.elapsed();
    let mut random = random(20);
    let mut interrupted = 0;
    for moment in 0..20 {
        let out = format!("killed{moment}");
        let mut child = start(&folder, &run(&out));
        // Half of the kills wait for a given part, so that they fall among the writes however busy the machine is.
        if moment % 2 == 0 {
            std::thread::sleep(length.mul_f64(random.r#gen()));
        } else {
            let part = folder.path(&format!(
                "{out}/state/parts/nodes-{0:06}-{0:06}.part",
                random.gen_range(0..16)
            ));
            while !part.exists() && child.try_wait().unwrap().is_none() {
                std::thread::sleep(Duration::from_micros(200));
            }
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        if folder.path(&format!("{out}/metrics.json")).exists() {
            assert!(
                results(&folder, &out) == results(&folder, "whole"),
                "it looked complete"
            );
        }
        interrupted += usize::from(folder.run(&run(&out)).err.contains("already fitted"));
        assert!(
            results(&folder, &out) == results(&folder, "whole"),
            "moment {moment}"
        );
    }
    assert!(
        interrupted >= 3,
        "only {interrupted} kills left work to resume"
    );
}

#[test]
fn two_copies_of_a_shard_do_no_harm() {
    let folder = Folder::generating("nodes = 12, pairs = 120");
    folder.run("run c.toml --out whole");
    folder.run("prepare c.toml --out o --set limits.batch=2");
    for mut copy in
        ["0/2", "0/2", "1/2", "0/1"].map(|shard| start(&folder, &format!("fit o --shard {shard}")))
    {
        assert!(copy.wait().unwrap().success());
    }
    folder.run("merge o");
    assert!(results(&folder, "o") == results(&folder, "whole"));
}

#[test]
fn missing_truncated_foreign_and_stale_parts_are_refused_by_name() {
    let folder = Folder::generating("nodes = 6, pairs = 60");
    for arguments in [
        "prepare c.toml --out o",
        "fit o --shard 0/2",
        "prepare c.toml --out other --set seed=2",
        "fit other --shard 1/2",
    ] {
        folder.run(arguments);
    }
    assert!(
        folder
            .run("status o")
            .out
            .contains("3 of 6 nodes; missing nodes 3-5")
    );
    folder.refuses("merge o", &["3-5", "missing"]);
    let part = "state/parts/nodes-000003-000005.part";
    let foreign = std::fs::read(folder.path(&format!("other/{part}"))).unwrap();
    let future = [b"koopnet 9", &foreign[9..]].concat();
    for (content, word) in [
        (&foreign[..], "foreign"),
        (&foreign[..foreign.len() / 2], "truncated"),
        (&[], "truncated"),
        (&future, "version 9"),
    ] {
        folder.write(&format!("o/{part}"), content);
        folder.refuses("merge o", &[part, word]);
    }
    folder.write(
        "other/run.toml",
        folder
            .read("other/run.toml")
            .replace("seed = 2", "seed = 3"),
    );
    folder.refuses("fit other", &["run.toml", "stale"]);
    folder.refuses("fit o --shard 2/2", &["I/N"]);
}

#[test]
fn changed_data_are_not_resumed() {
    let folder = Folder::with(&[
        ("d.csv", &chain(&[4; 20])),
        ("c.toml", "data.path = 'd.csv'"),
    ]);
    folder.run("prepare c.toml --out o");
    folder.run("fit o");
    folder.write("d.csv", chain(&[4; 30]));
    assert_eq!(folder.metrics("run c.toml")["sizes"]["pairs"], 90);
}

#[test]
fn a_failed_write_is_clear_and_leaves_earlier_results_whole() {
    let folder = Folder::generating("nodes = 6, pairs = 60");
    let metrics = folder.metrics("run c.toml");
    let before = results(&folder, "o");
    // The first limit stops the plan, and the second only the report.
    for kibibytes in [1, 30] {
        let outcome = folder.shell(&format!(
            "ulimit -f {kibibytes}; koopnet run c.toml --out o --set seed=2"
        ));
        assert!(
            outcome.status == Some(1) && outcome.err.contains("cannot write o/"),
            "{outcome:?}"
        );
        assert!(results(&folder, "o") == before && folder.json("o/metrics.json") == metrics);
    }
    assert!(folder.run("status o").out.contains("Merge        not done"));
}

#[test]
fn sigterm_and_ctrl_c_stop_a_long_run() {
    use std::io::{BufRead, BufReader};
    let folder = Folder::generating("nodes = 200, pairs = 2000");
    for signal in ["TERM", "INT"] {
        let mut child = folder
            .command("run c.toml --preset polynomial --out o")
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap())
            .lines()
            .map(Result::unwrap);
        lines.next();
        folder.shell(&format!("kill -{signal} {}", child.id()));
        assert!(
            lines.any(|line| line.contains("interrupted"))
                && child.wait().unwrap().code() == Some(1)
        );
        assert!(!folder.path("o/metrics.json").exists());
    }
}

/// Stands in for sbatch: logs its arguments and runs the job at once, but for the task in the file `skip`.
const SBATCH: &str = r#"#!/bin/bash
here=$PWD; echo "$*" >> calls; tasks=none
while [[ $1 == --* ]]; do case $1 in --array=*) tasks=${1#*=};; --chdir=*) cd "${1#*=}";; esac; shift; done
for range in ${tasks//,/ }; do for task in $( [[ $range == none ]] && echo none || seq "${range%-*}" "${range#*-}" ); do
  [[ "$task+$2" == "$(cat "$here/skip" 2>/dev/null)" ]] || SLURM_ARRAY_TASK_ID=$task bash "$@" >> slurm/log 2>&1
done; done
echo "$(wc -l < "$here/calls" | tr -d ' ');cluster"
"#;

fn with_fake_slurm(folder: Folder) -> Folder {
    folder.write("bin/sbatch", SBATCH);
    folder.write(
        "bin/scontrol",
        "#!/bin/sh\necho 'MaxArraySize            = 3'\n",
    );
    folder.shell("chmod +x bin/*");
    folder
}

#[test]
fn submit_chains_jobs_within_max_array_size_and_again_only_what_is_missing() {
    let folder = with_fake_slurm(Folder::generating("nodes = 10, pairs = 80"));
    let out = "it's a \"$HOME\" `touch hacked` $(touch hacked)";
    let submit = |more: &str| {
        let settings =
            "--set slurm.time=1:00 --set slurm.memory=1G --set 'slurm.setup=[\"echo set up\"]'";
        let outcome = folder.shell(&format!(
            "koopnet submit c.toml --shards 5 --out {} {settings} {more}",
            shlex::try_quote(out).unwrap()
        ));
        assert_eq!(outcome.status, Some(0), "{outcome:?}");
        outcome.out
    };
    assert!(
        submit("--dry-run").contains("#SBATCH --time=1:00\n#SBATCH --mem=1024M\n")
            && !folder.path(out).exists()
    );
    folder.write("skip", "1+3");
    submit("");
    assert!(!folder.path(out).join("metrics.json").exists());
    folder.write("skip", "");
    submit("");
    let calls = folder.read("calls");
    let expected = [
        ["prepare.sh", "--parsable"],
        ["afterok:1 ", "--array=0-2 "],
        ["--array=0-1 ", "fit.sh 3"],
        ["afterok:2:3 ", "merge.sh"],
        ["--array=1 ", "fit.sh 3"],
        ["afterok:5 ", "merge.sh"],
    ];
    assert!(
        calls.lines().count() == 6
            && calls
                .lines()
                .zip(expected)
                .all(|(call, parts)| parts.iter().all(|part| call.contains(part))),
        "{calls}"
    );
    folder.run("run c.toml --out whole");
    assert!(
        results(&folder, out) == results(&folder, "whole")
            && submit("").contains("Nothing to submit")
    );
    assert!(
        !folder.path(out).join("hacked").exists()
            && folder.read(&format!("{out}/slurm/log")).contains("set up")
    );
    folder.refuses(
        "submit c.toml --shards 2 --set 'slurm.account=a b'",
        &["slurm.account"],
    );
}

#[test]
fn a_grid_is_submitted_by_cells() {
    let folder = with_fake_slurm(Folder::generating("nodes = 5, pairs = 40"));
    assert_eq!(
        folder
            .shell("koopnet submit c.toml --shards 2 --out o --set bench.seeds=3")
            .status,
        Some(0)
    );
    assert_eq!(folder.rows("o/results.csv").len(), 3);
}
