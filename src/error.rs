//! The one error type: a cause, the place in the input that it points at, and a remedy.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term;
use enum_map::EnumMap;
use itertools::Itertools;

use crate::front_end::FrontEnd;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// The text of one input file, under the name that messages call it.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

/// A stretch of an input file.
#[derive(Clone, Debug)]
pub struct Span {
    pub source: Arc<Source>,
    pub range: Range<usize>,
}

impl Span {
    /// All of `text`, as a source of its own.
    pub fn whole(name: impl Into<String>, text: impl Into<String>) -> Self {
        let source = Source { name: name.into(), text: text.into() };
        Self { range: 0..source.text.len(), source: Arc::new(source) }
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

    /// The line of its start, counted from 1.
    pub fn line(&self) -> usize {
        self.source.text[..self.range.start].matches('\n').count() + 1
    }

    /// `file:line:column` of its start. Columns count characters, from 1.
    pub fn location(&self) -> String {
        let before = &self.source.text[self.whole_lines().start..self.range.start];
        let column = before.chars().count() + 1;
        format!("{}:{}:{column}", self.source.name, self.line())
    }

    /// The bytes of the lines that it touches, without the last line break.
    fn whole_lines(&self) -> Range<usize> {
        let before = &self.source.text[..self.range.start];
        let after = &self.source.text[self.range.end..];
        let start = before.rfind('\n').map_or(0, |line_break| line_break + 1);
        start..self.range.end + after.find('\n').unwrap_or(after.len())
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
            // EX_TEMPFAIL of sysexits.h: the same job may be tried again.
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
    /// The remedy, in the terms of each front end.
    help: Option<Box<EnumMap<FrontEnd, String>>>,
    /// The one that shows the error, once it is known.
    front_end: Option<FrontEnd>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), place: None, help: None, front_end: None }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn failure(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failure, message)
    }

    /// Without the place and the remedy.
    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    /// With the location of the place, but without its text and the remedy.
    pub(crate) fn in_one_line(&self) -> String {
        let place = self.place.as_ref().map(|place| format!(" ({})", place.location()));
        format!("{}{}", self.message, place.unwrap_or_default())
    }

    /// Points at `place`, unless the error already has a more precise one.
    pub(crate) fn at(mut self, place: &Span) -> Self {
        self.place.get_or_insert_with(|| place.clone());
        self
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        let help = help.into();
        self.help_with(|_| help.clone())
    }

    /// A remedy that names a flag, a key or a keyword, according to who shows it.
    pub(crate) fn help_with(self, help: impl Fn(FrontEnd) -> String) -> Self {
        Self { help: Some(Box::new(EnumMap::from_fn(help))), ..self }
    }

    /// The same error, with its remedy in the terms of this front end, unless it has been worded.
    pub(crate) fn worded_for(self, front_end: FrontEnd) -> Self {
        Self { front_end: self.front_end.or(Some(front_end)), ..self }
    }

    /// An error for a name that is not among `known`, with the nearest one as the remedy.
    pub(crate) fn unknown<S: AsRef<str>>(
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        let known = known.into_iter().map(|choice| choice.as_ref().to_owned()).collect_vec();
        let list = known.join(", ");
        let help = match likely_meant(name, &known) {
            Some(meant) => format!("did you mean `{meant}`? The choices are: {list}"),
            None if known.is_empty() => format!("no {what} is defined"),
            None => format!("the choices are: {list}"),
        };
        Self::input(format!("unknown {what} `{name}`")).help(help)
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

/// A name with more than one slip in this many characters is another word, not a misspelling.
const CHARACTERS_PER_SLIP: usize = 3;

/// The known name that is nearest to `name`, if it is near enough. Letter case does not count.
fn likely_meant<'a>(name: &str, known: &'a [String]) -> Option<&'a String> {
    let slips =
        |other: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let nearest = known.iter().min_by_key(|other| slips(other))?;
    let most_slips = name.chars().count().div_ceil(CHARACTERS_PER_SLIP);
    (slips(nearest) <= most_slips).then_some(nearest)
}

/// Lines longer than this are not quoted whole: a one-line JSON file would fill the screen.
const LONGEST_QUOTED_LINE: usize = 400;
/// The characters that are quoted of such a line, so that they fit beside their location.
const EXCERPT_LENGTH: usize = 60;

fn write_place(f: &mut fmt::Formatter<'_>, place: &Span) -> fmt::Result {
    if place.whole_lines().len() > LONGEST_QUOTED_LINE {
        let excerpt: String = place.text().chars().take(EXCERPT_LENGTH).collect();
        return write!(f, "\n  --> {}: {excerpt}", place.location());
    }
    let diagnostic = Diagnostic::error().with_label(Label::primary((), place.range.clone()));
    let file = SimpleFile::new(&place.source.name, &place.source.text);
    let report = term::emit_into_string(&term::Config::default(), &file, &diagnostic);
    let report = report.map_err(|_| fmt::Error)?;
    // The report's first line is its heading, which the message replaces.
    for line in report.trim_end().lines().skip(1) {
        write!(f, "\n{line}")?;
    }
    Ok(())
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some(place) = &self.place {
            write_place(f, place)?;
        }
        match &self.help {
            Some(help) => {
                write!(f, "\nhelp: {}", help[self.front_end.unwrap_or(FrontEnd::Command)])
            }
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(file: &Span, part: &str) -> Span {
        let start = file.text().find(part).unwrap();
        file.slice(start..start + part.len())
    }

    #[test]
    fn columns_count_characters_and_not_bytes() {
        let file = Span::whole("model", "first\nλ = ϑ + x\n");
        assert_eq!(find(&file, "x").location(), "model:2:9");
        assert_eq!(find(&file, "ϑ").to(&find(&file, "x")).text(), "ϑ + x");
    }

    #[test]
    fn the_first_place_is_kept_and_underlined() {
        let file = Span::whole("model", "a = bad\n");
        let message = find(&file, "bad").error("cause").at(&file).help("remedy").to_string();
        assert!(message.starts_with("cause\n"), "{message}");
        assert!(message.contains("model:1:5"), "{message}");
        assert!(message.ends_with(" ^^^\nhelp: remedy"), "{message}");
    }

    #[test]
    fn a_long_line_is_not_quoted_whole() {
        let file = Span::whole("result", "x".repeat(500) + "bad");
        assert_eq!(find(&file, "bad").error("cause").to_string(), "cause\n  --> result:1:501: bad");
    }

    #[test]
    fn only_a_near_name_is_suggested() {
        let help = |name, known: &[&str]| {
            Error::unknown("model", name, known).help.unwrap()[FrontEnd::Command].clone()
        };
        assert!(help("AXOIN", &["rhn", "axion"]).starts_with("did you mean `axion`?"));
        assert_eq!(help("graviton", &["rhn", "axion"]), "the choices are: rhn, axion");
        assert_eq!(help("graviton", &[]), "no model is defined");
    }
}
