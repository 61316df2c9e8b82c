//! Running a program under limits of time and memory.

use crate::run::Limit;
use koopnet_numerics::config::Bytes;
use koopnet_numerics::machine::{descendants, peak_memory};
use std::io;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

/// Between two looks at it.
const LONGEST_WAIT: Duration = Duration::from_millis(25);

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub seconds: Option<f64>,
    pub memory: Option<Bytes>,
}

pub struct Ended {
    pub status: ExitStatus,
    /// The one that stopped it.
    pub limit: Option<Limit>,
    pub seconds: f64,
    /// The most that it and its descendants held, where the system tells.
    pub bytes: Option<u64>,
}

pub fn run(command: &mut Command, limits: Limits) -> io::Result<Ended> {
    let started = Instant::now();
    let mut child = command.spawn()?;
    let (mut limit, mut bytes) = (None, None);
    loop {
        bytes = bytes.max(
            descendants(child.id())
                .into_iter()
                .filter_map(peak_memory)
                .reduce(|a, b| a + b),
        );
        let seconds = started.elapsed().as_secs_f64();
        if let Some(status) = child.try_wait()? {
            return Ok(Ended {
                status,
                limit,
                seconds,
                bytes,
            });
        }
        let is_too_long = limits.seconds.is_some_and(|most| seconds > most);
        let is_too_large = limits.memory.is_some_and(|most| bytes > Some(most.0));
        if is_too_long || is_too_large {
            limit = limit.or(Some(if is_too_large {
                Limit::Memory
            } else {
                Limit::Time
            }));
            stop(&mut child)?;
        }
        std::thread::sleep((started.elapsed() / 50).clamp(Duration::from_millis(1), LONGEST_WAIT));
    }
}

/// With its workers. They stay in this process's group, so that Ctrl-C and Slurm reach them.
fn stop(child: &mut Child) -> io::Result<()> {
    #[cfg(unix)]
    for process in descendants(child.id())
        .into_iter()
        .filter_map(|id| rustix::process::Pid::from_raw(id as i32))
    {
        // It may have ended meanwhile.
        let _ = rustix::process::kill_process(process, rustix::process::Signal::KILL);
    }
    child.kill()
}
