//! Stopping at once on SIGTERM and Ctrl-C. Finished work is already on disk, so nothing needs saving.

use crate::error::Result;

#[cfg(unix)]
pub fn install() -> Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    // Catching SIGXFSZ turns a file-size limit into an ordinary write error.
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ])
        .map_err(crate::Error::failed)?;
    std::thread::spawn(move || {
        if signals.forever().any(|signal| signal != SIGXFSZ) {
            let _no_more_renames = crate::output::finish_writes();
            super::console::complain(
                "\ninterrupted",
                "finished nodes and cells are saved; run the same command to resume",
            );
            // Exit handlers of C libraries must not run beside the threads that are still computing.
            signal_hook::low_level::exit(1);
        }
    });
    Ok(())
}

#[cfg(not(unix))]
pub fn install() -> Result<()> {
    Ok(())
}
