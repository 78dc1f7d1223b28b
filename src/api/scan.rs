//! Scans, and the signals that stop them.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};

use crate::error::{Error, Result};
pub use crate::scan::{
    Existing, Forecast, Io, Launcher, Observer, Options, ScanOutcome, refuse_arguments, run,
};

/// A flag that SIGTERM, SIGINT and SIGUSR1 raise from now on, for [`run`] to stop by.
pub fn watch_signals() -> Result<Arc<AtomicBool>> {
    let watch = |signal, flag: Arc<AtomicBool>| {
        signal_hook::flag::register(signal, flag)
            .map_err(|cause| Error::failure(format!("cannot watch for signals: {cause}")))
    };
    let stop = Arc::default();
    for signal in [SIGTERM, SIGINT, SIGUSR1] {
        watch(signal, Arc::clone(&stop))?;
    }
    // With SIGXFSZ caught, a limit on file sizes gives an error with a message.
    watch(SIGXFSZ, Arc::default())?;
    Ok(stop)
}
