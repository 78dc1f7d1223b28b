//! The one error type: a cause, the place in the input that it points at, and a remedy.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// The text of one input file, under the name that messages call it.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

/// A stretch of an input file.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub source: Arc<Source>,
    pub range: Range<usize>,
}

impl Span {
    /// All of `text`, as a source of its own.
    pub fn whole(name: impl Into<String>, text: impl Into<String>) -> Self {
        let (name, text) = (name.into(), text.into());
        Self { range: 0..text.len(), source: Arc::new(Source { name, text }) }
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }

    /// The part of this span at `range`, counted from its start.
    pub fn slice(&self, range: Range<usize>) -> Self {
        let start = self.range.start;
        Self { source: self.source.clone(), range: start + range.start..start + range.end }
    }

    /// The span of `part`, which must be a slice of this span's text.
    pub fn around(&self, part: &str) -> Self {
        let start = part.as_ptr().addr() - self.text().as_ptr().addr();
        self.slice(start..start + part.len())
    }

    /// From the start of this span to the end of `last`.
    pub fn to(&self, last: &Self) -> Self {
        Self { source: self.source.clone(), range: self.range.start..last.range.end }
    }

    /// `file:line:column` of its start.
    pub fn location(&self) -> String {
        let before = &self.source.text[..self.range.start];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        format!("{}:{}:{column}", self.source.name, before.matches('\n').count() + 1)
    }

    /// A bad-input error that points here.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self)
    }
}

/// What went wrong, at the level that decides the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum ErrorKind {
    /// The input cannot be used as it is.
    Input,
    /// The input was fine and the work failed.
    Failure,
    /// A signal stopped a scan, which can be resumed.
    Stopped,
}

impl ErrorKind {
    pub fn exit_status(self) -> u8 {
        match self {
            Self::Input => 2,
            Self::Failure => 1,
            Self::Stopped => 75,
        }
    }
}

/// Why a model could not be read or a rate could not be computed.
///
/// It displays as the message that the command line prints: cause, place and remedy.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    place: Option<Span>,
    help: Option<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), place: None, help: None }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn failure(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failure, message)
    }

    /// Points at `place`, unless the error already has a more precise one.
    pub(crate) fn at(mut self, place: &Span) -> Self {
        self.place.get_or_insert_with(|| place.clone());
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// An error for a name that is not among `known`, with the nearest one as the remedy.
    pub(crate) fn unknown<S: AsRef<str>>(
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        let known: Vec<String> = known.into_iter().map(|s| s.as_ref().to_owned()).collect();
        let distance =
            |other: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
        let nearest = known.iter().min_by_key(|other| distance(other));
        let list = known.join(", ");
        Self::input(format!("unknown {what} `{name}`")).help(match nearest {
            Some(near) if distance(near) <= name.chars().count().div_ceil(3) => {
                format!("did you mean `{near}`? The choices are: {list}")
            }
            Some(_) => format!("the choices are: {list}"),
            None => format!("no {what} is defined"),
        })
    }

    /// The same error, with what met it before its message.
    pub(crate) fn within(self, context: &str) -> Self {
        Self { message: format!("{context}: {}", self.message), ..self }
    }

    /// The same error, met after the input had been accepted.
    pub(crate) fn into_failure(self) -> Self {
        Self { kind: ErrorKind::Failure, ..self }
    }

    pub(crate) fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// Lines longer than this are not quoted whole: a one-line JSON file would fill the screen.
const LONGEST_QUOTED_LINE: usize = 400;

fn write_place(f: &mut fmt::Formatter<'_>, place: &Span) -> fmt::Result {
    let Source { name, text } = &*place.source;
    let line_start = text[..place.range.start].rfind('\n').map_or(0, |i| i + 1);
    let rest = &text[place.range.end..];
    let line_end = place.range.end + rest.find('\n').unwrap_or(rest.len());
    if line_end - line_start > LONGEST_QUOTED_LINE {
        let excerpt: String = place.text().chars().take(60).collect();
        return write!(f, "\n  --> {}: {excerpt}", place.location());
    }
    let diagnostic = Diagnostic::error().with_label(Label::primary((), place.range.clone()));
    let file = SimpleFile::new(name, text);
    let report = term::emit_into_string(&term::Config::default(), &file, &diagnostic);
    // The report's first line is its heading, which the message replaces.
    let report = report.map_err(|_| fmt::Error)?;
    report.trim_end().lines().skip(1).try_for_each(|line| write!(f, "\n{line}"))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some(place) = &self.place {
            write_place(f, place)?;
        }
        match &self.help {
            Some(help) => write!(f, "\nhelp: {help}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}
