//! How far a scan has come: a bar on a terminal, and plain lines in a log.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::console;

/// A log gets a line after this long in any case.
const MAX_LINE_INTERVAL: Duration = Duration::from_secs(60);
/// It also gets a line for each such fraction of the work, at most once in `MIN_LINE_INTERVAL`.
const FRACTION_PER_LINE: f64 = 0.05;
const MIN_LINE_INTERVAL: Duration = Duration::from_secs(1);
const BAR_STEPS: u64 = 1000;

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.2} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

/// A time, and the fraction of the work that was done then.
#[derive(Clone, Copy)]
struct ProgressSample {
    time: Instant,
    fraction: f64,
}

pub struct ProgressDisplay {
    /// When this run began its work.
    origin: ProgressSample,
    last_line: ProgressSample,
    bar: Option<ProgressBar>,
}

impl ProgressDisplay {
    pub fn new(fraction: f64) -> Self {
        let style =
            ProgressStyle::with_template("{wide_bar} {msg}").expect("the template is valid");
        // A bar would cut into the lines of a detailed log.
        let is_plain =
            tracing::enabled!(tracing::Level::INFO) && !tracing::enabled!(tracing::Level::DEBUG);
        let has_bar = is_plain && std::io::stderr().is_terminal();
        let now = ProgressSample { time: Instant::now(), fraction };
        Self {
            origin: now,
            last_line: now,
            bar: has_bar.then(|| ProgressBar::new(BAR_STEPS).with_style(style)),
        }
    }

    pub fn show(&mut self, fraction: f64) {
        let spent = self.origin.time.elapsed().as_secs_f64();
        let remaining = spent * (1.0 - fraction) / (fraction - self.origin.fraction);
        let text =
            format!("{:3.0}% done, {} remaining", (100.0 * fraction).floor(), duration(remaining));
        let since_last_line = self.last_line.time.elapsed();
        let has_advanced = fraction - self.last_line.fraction >= FRACTION_PER_LINE
            && since_last_line > MIN_LINE_INTERVAL;
        if let Some(bar) = &self.bar {
            bar.set_position((BAR_STEPS as f64 * fraction) as u64);
            bar.set_message(text);
        } else if fraction >= 1.0 || since_last_line > MAX_LINE_INTERVAL || has_advanced {
            console::info(&text);
            self.last_line = ProgressSample { time: Instant::now(), fraction };
        }
    }
}

impl Drop for ProgressDisplay {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
