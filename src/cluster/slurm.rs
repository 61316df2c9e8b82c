//! Submitting the stages that are still missing, chained so that each waits for the one before.

use super::job_scripts::{log_option, script, shard_option, word};

use crate::config::Config;
use crate::error::{Error, Result, require};
use crate::output::{Directory, Purpose};
use crate::run::{RunState, Shard, digest_of_files, ranges};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Slurm's own default, for when the site cannot be asked.
const USUAL_MAX_ARRAY_SIZE: usize = 1001;

pub enum Work {
    Run,
    /// The grid's config file, the `--set` arguments, and which of its cells are done.
    Bench {
        file: PathBuf,
        assignments: Vec<String>,
        done: Vec<bool>,
    },
}

struct Stage {
    name: &'static str,
    script: String,
    /// For a job array, the shards to run.
    shards: Option<Vec<usize>>,
}

pub struct Submission {
    path: PathBuf,
    purpose: Purpose,
    /// The config that `prepare` will read, if it is to run.
    config: Option<String>,
    stages: Vec<Stage>,
    max_array_size: usize,
}

fn incomplete_shards(done: &[bool], count: usize) -> Vec<usize> {
    (0..count)
        .filter(|&index| Shard { index, count }.of(done).contains(&false))
        .collect()
}

impl Submission {
    pub fn new(config: &Config, work: Work, path: &Path, shards: usize) -> Result<Self> {
        let path = std::path::absolute(path).map_err(|cause| Error::unreadable(path, cause))?;
        require!(
            !path.to_string_lossy().contains('\\'),
            "Slurm drops backslashes from log paths; choose an --out without one"
        );
        let program = word(&std::env::current_exe().map_err(Error::failed)?)?;
        let folder = word(&path)?;
        let stage = |name, command: String, shards: Option<Vec<usize>>| Stage {
            name,
            script: script(name, &config.slurm, &format!("{program} {command}")),
            shards,
        };
        let mut stages = vec![];
        let mut saved = None;
        let purpose = if matches!(work, Work::Run) {
            Purpose::Run
        } else {
            Purpose::Bench
        };
        Directory::check(&path, purpose)?;
        match work {
            Work::Run => {
                let digest = digest_of_files(config)?;
                let mut state = RunState::find(&path)?;
                if state
                    .as_ref()
                    .map(|state| state.answers(config, digest))
                    .transpose()?
                    == Some(false)
                {
                    state = None;
                }
                let mut missing: Vec<usize> = (0..shards).collect();
                if let Some(state) = &state {
                    let finished = state.finished(state.targets())?;
                    missing = incomplete_shards(
                        &state
                            .targets()
                            .iter()
                            .map(|t| finished.fits.contains_key(t))
                            .collect::<Vec<_>>(),
                        shards,
                    );
                }
                // `prepare` also records changed settings that need no new fit.
                let is_current = state.as_ref().is_some_and(|s| {
                    s.config.network == config.network && s.config.limits == config.limits
                });
                if !is_current {
                    stages.push(stage(
                        "prepare",
                        format!(
                            "prepare {} --out {folder}",
                            word(&path.join("slurm/config.toml"))?
                        ),
                        None,
                    ));
                    saved = Some(config.portable()?);
                }
                if !missing.is_empty() {
                    stages.push(stage(
                        "fit",
                        format!("fit {folder} {}", shard_option(shards)),
                        Some(missing),
                    ));
                }
                if !stages.is_empty() || !state.is_some_and(|state| state.is_merged()) {
                    stages.push(stage("merge", format!("merge {folder}"), None));
                }
            }
            Work::Bench {
                file,
                assignments,
                done,
            } => {
                let sets = assignments
                    .iter()
                    .map(|text| Ok(format!(" --set {}", word(text.as_ref())?)))
                    .collect::<Result<String>>()?;
                let file =
                    std::path::absolute(&file).map_err(|cause| Error::unreadable(&file, cause))?;
                let command = format!("bench {} --out {folder}{sets}", word(&file)?);
                let missing = incomplete_shards(&done, shards);
                if !missing.is_empty() {
                    stages.push(stage(
                        "bench",
                        format!("{command} {}", shard_option(shards)),
                        Some(missing),
                    ));
                }
                stages.push(stage("summary", format!("{command} --collect"), None));
            }
        }
        let max_array_size = config
            .slurm
            .max_array_size
            .into_iter()
            .chain(site_max_array_size())
            .min()
            .unwrap_or(USUAL_MAX_ARRAY_SIZE);
        require!(
            max_array_size > 0,
            "this site has job arrays switched off (MaxArraySize = 0); submit `koopnet fit` jobs by hand"
        );
        Ok(Self {
            path,
            purpose,
            config: saved,
            stages,
            max_array_size,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.stages.is_empty()
    }

    fn script_path(&self, stage: &Stage) -> PathBuf {
        self.path.join("slurm").join(format!("{}.sh", stage.name))
    }

    /// Hands each job's sbatch arguments to `submit`, which returns the job's id.
    fn chain(&self, mut submit: impl FnMut(&Stage, Vec<String>) -> Result<String>) -> Result<()> {
        let mut earlier: Vec<String> = vec![];
        for stage in &self.stages {
            let mut options = vec![
                "--parsable".to_owned(),
                format!("--chdir={}", self.path.display()),
            ];
            options.push(log_option(&self.path, stage.name, stage.shards.is_some()));
            if !earlier.is_empty() {
                // Otherwise a job whose dependency failed would wait in the queue for ever.
                options.extend([
                    format!("--dependency=afterok:{}", earlier.join(":")),
                    "--kill-on-invalid-dep=yes".into(),
                ]);
            }
            let script = self.script_path(stage).display().to_string();
            let size = self.max_array_size;
            let array = |group: &[usize]| {
                let indices: Vec<usize> = group.iter().map(|shard| shard % size).collect();
                vec![
                    format!("--array={}", ranges(&indices)),
                    script.clone(),
                    (group[0] / size * size).to_string(),
                ]
            };
            let jobs = match &stage.shards {
                Some(shards) => shards
                    .chunk_by(|a, b| a / size == b / size)
                    .map(array)
                    .collect(),
                None => vec![vec![script.clone()]],
            };
            earlier = jobs
                .into_iter()
                .map(|job| submit(stage, [options.clone(), job].concat()))
                .collect::<Result<_>>()?;
        }
        Ok(())
    }

    /// The scripts, and the commands that would submit them.
    pub fn preview(&self) -> Result<String> {
        let mut text: String = self
            .stages
            .iter()
            .map(|stage| format!("# ---- {}.sh\n{}\n", stage.name, stage.script))
            .collect();
        let mut count = 0;
        self.chain(|_, arguments| {
            let words = arguments
                .iter()
                .map(|argument| word(argument.as_ref()))
                .collect::<Result<Vec<_>>>()?;
            count += 1;
            text += &format!(
                "# JOB{count}: sbatch {}\n",
                words.join(" ").replace('\n', "\n# ")
            );
            Ok(format!("JOB{count}"))
        })?;
        Ok(text)
    }

    /// Tells `submitted` each stage's name and job id.
    pub fn submit(&self, mut submitted: impl FnMut(&str, &str)) -> Result<()> {
        let directory = Directory::claim(&self.path, self.purpose)?;
        let mut staging = directory.staging();
        if let Some(config) = &self.config {
            staging.add_text(directory.join("slurm/config.toml"), config)?;
        }
        for stage in &self.stages {
            staging.add_text(self.script_path(stage), &stage.script)?;
        }
        staging.commit()?;
        self.chain(|stage, arguments| {
            let output = Command::new("sbatch").args(arguments).output();
            let output = output.map_err(|cause| {
                Error::Failed(format!(
                    "cannot run sbatch: {cause}; submit from a Slurm login node, or use --dry-run"
                ))
            })?;
            // With --parsable the last line is "id" or "id;cluster".
            let answer = String::from_utf8_lossy(&output.stdout);
            let id = answer
                .trim()
                .lines()
                .last()
                .and_then(|line| line.split(';').next())
                .filter(|id| id.parse::<u64>().is_ok());
            let Some(id) = id.filter(|_| output.status.success()) else {
                let complaint = String::from_utf8_lossy(&output.stderr);
                return Err(Error::Failed(format!(
                    "sbatch refused the {} job: {}; correct [slurm] and submit again",
                    stage.name,
                    complaint.trim()
                )));
            };
            submitted(stage.name, id);
            Ok(id.to_owned())
        })
    }
}

/// Indices must stay below MaxArraySize, and a site may also limit the tasks of one array.
fn site_max_array_size() -> Option<usize> {
    let output = Command::new("scontrol")
        .args(["show", "config"])
        .output()
        .ok()?;
    let pattern = regex::Regex::new(r"(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)").ok()?;
    pattern
        .captures_iter(&String::from_utf8_lossy(&output.stdout))
        .filter_map(|found| found[1].parse().ok())
        .min()
}
