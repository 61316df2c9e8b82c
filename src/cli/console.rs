//! Progress bars on a terminal, and plain lines in a log.

use crate::error::{Error, Result};
use crate::progress::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const LOG_INTERVAL: Duration = Duration::from_secs(10);

pub struct Console {
    is_quiet: bool,
    started: Instant,
    stage: Mutex<Option<Stage>>,
}

struct Stage {
    /// Hidden in a log, where it only counts.
    bar: ProgressBar,
    logged: Instant,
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

    fn log(&self, line: &str) {
        let _ = writeln!(
            std::io::stderr(),
            "[{:7.1} s] {line}",
            self.started.elapsed().as_secs_f64()
        );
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

    /// Headings with their lines, aligned.
    pub fn print_lines(&self, lines: &[(&str, String)]) -> Result<()> {
        self.write(|out| {
            for (heading, line) in lines {
                writeln!(out, "{heading:<13}{line}")?;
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
        let bar = if std::io::stderr().is_terminal() {
            let template = if steps > 1 {
                "{msg} {wide_bar} {pos}/{len} {elapsed}"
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
            self.log(name);
            ProgressBar::with_draw_target(
                Some(steps as u64),
                indicatif::ProgressDrawTarget::hidden(),
            )
        };
        *self.stage() = Some(Stage {
            bar: bar.with_message(name.to_owned()),
            logged: Instant::now(),
        });
    }

    fn advance(&self, steps: usize) {
        let mut stage = self.stage();
        let Some(Stage { bar, logged }) = stage.as_mut() else {
            return;
        };
        bar.inc(steps as u64);
        if bar.is_hidden() && logged.elapsed() > LOG_INTERVAL {
            *logged = Instant::now();
            self.log(&format!(
                "{}: {} of {}",
                bar.message(),
                bar.position(),
                bar.length().unwrap_or(0)
            ));
        }
    }

    fn note(&self, message: &str) {
        if !self.is_quiet {
            self.close();
            self.log(message);
        }
    }
}
