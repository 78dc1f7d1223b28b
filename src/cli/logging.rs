//! Where `tracing` events go: to standard error, as plain lines unless more is asked for.

use std::fmt::{Debug, Write as _};
use std::io::Write;
use std::time::Instant;

use clap::ArgAction;
use tracing::field::{Field, Visit};
use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::{Targets, filter_fn};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::LookupSpan;

#[derive(clap::Args, Default)]
pub struct Verbosity {
    /// Log only warnings and errors; twice, only errors
    #[arg(short, long, global = true, action = ArgAction::Count, conflicts_with = "verbose")]
    quiet: u8,
    /// Log details, with the time and the rank; twice, more. RUST_LOG overrides both options
    #[arg(short, long, global = true, action = ArgAction::Count)]
    verbose: u8,
}

impl Verbosity {
    fn level(&self) -> LevelFilter {
        match i16::from(self.verbose) - i16::from(self.quiet) {
            ..=-2 => LevelFilter::ERROR,
            -1 => LevelFilter::WARN,
            0 => LevelFilter::INFO,
            1 => LevelFilter::DEBUG,
            2.. => LevelFilter::TRACE,
        }
    }

    /// Starts the log of this process.
    pub fn install(&self) {
        let variable = std::env::var("RUST_LOG").ok().filter(|text| !text.trim().is_empty());
        let parsed = variable.as_deref().map(str::parse::<Targets>).transpose();
        let requested = parsed.as_ref().ok().cloned().flatten();
        let is_detailed = self.verbose > 0 || requested.is_some();
        // A RUST_LOG that is meant for another program must not hide this one's warnings.
        let targets = requested.unwrap_or_default();
        let default = targets.default_level().unwrap_or(self.level());
        let targets = targets.with_default(default);
        // An error is never hidden. The span that holds the rank has that level too.
        let filter = filter_fn(move |metadata| {
            *metadata.level() == Level::ERROR
                || targets.would_enable(metadata.target(), metadata.level())
        });
        let lines = LinePrinter { started: Instant::now(), is_detailed };
        // A program that calls the command line may have a subscriber of its own.
        let _ = tracing::subscriber::set_global_default(
            tracing_subscriber::registry().with(filter).with(lines),
        );
        if let Err(cause) = parsed {
            tracing::warn!("RUST_LOG is ignored: {cause}; write a level, as in RUST_LOG=debug");
        }
    }
}

/// Prints each event as one message.
struct LinePrinter {
    started: Instant,
    is_detailed: bool,
}

/// The fields of an event or a span, as text.
#[derive(Default)]
struct Fields(String);

impl Visit for Fields {
    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        // Writing to a string cannot fail.
        let _ = match field.name() {
            "message" => write!(self.0, "{value:?}"),
            name => write!(self.0, " {name} {value:?}"),
        };
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for LinePrinter {
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let mut fields = Fields::default();
        attributes.record(&mut fields);
        if let Some(span) = context.span(id) {
            span.extensions_mut().insert(fields);
        }
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        let level = *event.metadata().level();
        let mut line = Fields::default();
        if self.is_detailed {
            line.0 = format!("[{:8.3} s {level:5}", self.started.elapsed().as_secs_f64());
            for span in context.event_scope(event).into_iter().flatten() {
                line.0 += span.extensions().get::<Fields>().map_or("", |fields| &fields.0);
            }
            line.0 += "] ";
        }
        line.0 += match level {
            Level::ERROR => "error: ",
            Level::WARN => "warning: ",
            _ => "",
        };
        event.record(&mut line);
        line.0.push('\n');
        // One write for each message, so that those of several ranks do not mix. A log that cannot
        // be written is no reason to stop.
        let _ = std::io::stderr().write_all(line.0.as_bytes());
    }
}
