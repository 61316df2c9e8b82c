//! Progress bars on a terminal, and plain lines in a log.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use koopnet_numerics::error::{Error, Result};
use koopnet_numerics::progress::Progress;
use std::io::{IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const LOG_INTERVAL: Duration = Duration::from_secs(5);

pub struct Console {
    is_quiet: bool,
    started: Instant,
    stage: Mutex<Option<Stage>>,
}

struct Stage {
    /// Hidden in a log, where it only counts.
    bar: ProgressBar,
    /// In a log, dropping this ends the stage's lines.
    _reporter: Option<Sender<()>>,
}

fn log(started: Instant, line: &str) {
    let _ = writeln!(
        std::io::stderr(),
        "[{:7.1} s] {line}",
        started.elapsed().as_secs_f64()
    );
}

/// How far a stage has come, and its time left at the pace so far.
fn status(name: &str, done: u64, steps: u64, elapsed: Duration) -> String {
    if steps <= 1 {
        return format!("{name}: for {:.0} s", elapsed.as_secs_f64());
    }
    let left =
        (done > 0).then(|| elapsed.as_secs_f64() * steps.saturating_sub(done) as f64 / done as f64);
    format!(
        "{name}: {done} of {steps}{}",
        left.map_or(String::new(), |left| format!(", about {left:.0} s left"))
    )
}

/// Logs from a thread of its own, so that no long step is silent. Lines thin out in a stage of many minutes.
fn report(bar: ProgressBar, started: Instant) -> Option<Sender<()>> {
    const SHARE_OF_ELAPSED: u32 = 60;
    let (sender, ended) = mpsc::channel();
    let work = move || {
        while ended.recv_timeout(LOG_INTERVAL.max(bar.elapsed() / SHARE_OF_ELAPSED))
            == Err(RecvTimeoutError::Timeout)
        {
            log(
                started,
                &status(
                    &bar.message(),
                    bar.position(),
                    bar.length().unwrap_or(0),
                    bar.elapsed(),
                ),
            );
        }
    };
    std::thread::Builder::new()
        .stack_size(1 << 17)
        .spawn(work)
        .ok()
        .map(|_| sender)
}

/// Writes to standard error; a closed one is no reason to fail.
pub fn complain(kind: &str, message: &str) {
    let _ = writeln!(std::io::stderr(), "{kind}: {message}");
}

impl Console {
    pub fn new(is_quiet: bool) -> Self {
        Self {
            is_quiet,
            started: Instant::now(),
            stage: Mutex::new(None),
        }
    }

    fn stage(&self) -> MutexGuard<'_, Option<Stage>> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes any bar off the screen.
    pub fn close(&self) {
        if let Some(stage) = self.stage().take() {
            stage.bar.finish_and_clear();
        }
    }

    pub fn warn(&self, warnings: &[String]) {
        self.close();
        for warning in warnings {
            complain("warning", warning);
        }
    }

    pub fn print(&self, text: &str) -> Result<()> {
        self.write(|out| out.write_all(text.as_bytes()))
    }

    pub fn print_json(&self, value: &impl serde::Serialize) -> Result<()> {
        self.print(&(serde_json::to_string_pretty(value).map_err(Error::failed)? + "\n"))
    }

    /// Rows of cells, aligned.
    pub fn print_table<'a>(
        &self,
        rows: impl Iterator<Item = &'a Vec<String>> + Clone,
    ) -> Result<()> {
        let width = |column: usize| {
            rows.clone()
                .filter_map(|row| row.get(column))
                .map(|cell| cell.chars().count())
                .max()
        };
        let widths = Vec::from_iter((0..).map_while(width));
        self.write(|out| {
            for row in rows.clone() {
                let cells = Vec::from_iter(
                    row.iter()
                        .zip(&widths)
                        .map(|(cell, &width)| format!("{cell:<width$}")),
                );
                writeln!(out, "{}", cells.join("  ").trim_end())?;
            }
            Ok(())
        })
    }

    /// Headings with their lines, aligned.
    pub fn print_lines(&self, lines: &[(&str, String)]) -> Result<()> {
        self.write(|out| {
            for (heading, line) in lines {
                writeln!(out, "{}", format!("{heading:<13}{line}").trim_end())?;
            }
            Ok(())
        })
    }

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
        self.close();
        let mut out = std::io::BufWriter::new(std::io::stdout().lock());
        match write(&mut out).and_then(|()| out.flush()) {
            // A reader such as `head` has seen enough.
            Err(cause) if cause.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
            written => written.map_err(Error::write("standard output".as_ref())),
        }
    }
}

impl Progress for Console {
    fn start(&self, name: &str, steps: usize) {
        self.close();
        if self.is_quiet {
            return;
        }
        let is_watched = std::io::stderr().is_terminal();
        let bar = if is_watched {
            let template = if steps > 1 {
                "{msg} {wide_bar} {pos}/{len} {elapsed}, {eta} left"
            } else {
                "{msg} {spinner} {elapsed}"
            };
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(steps as u64)
                .with_style(style)
                .with_finish(ProgressFinish::AndClear);
            bar.enable_steady_tick(Duration::from_millis(200));
            bar
        } else {
            log(self.started, name);
            ProgressBar::with_draw_target(
                Some(steps as u64),
                indicatif::ProgressDrawTarget::hidden(),
            )
        };
        let bar = bar.with_message(name.to_owned());
        let reporter = (!is_watched)
            .then(|| report(bar.clone(), self.started))
            .flatten();
        *self.stage() = Some(Stage {
            bar,
            _reporter: reporter,
        });
    }

    fn advance(&self, steps: usize) {
        if let Some(stage) = self.stage().as_ref() {
            stage.bar.inc(steps as u64);
        }
    }

    fn note(&self, message: &str) {
        if !self.is_quiet {
            self.close();
            log(self.started, message);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_the_pace_so_far() {
        let after_a_minute = |done, steps| status("fitting", done, steps, Duration::from_secs(60));
        assert_eq!(
            after_a_minute(50, 200),
            "fitting: 50 of 200, about 180 s left"
        );
        assert_eq!(after_a_minute(0, 200), "fitting: 0 of 200");
        assert_eq!(after_a_minute(0, 0), "fitting: for 60 s");
    }
}
