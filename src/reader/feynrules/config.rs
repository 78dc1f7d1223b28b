//! AutoTherm's configuration file (App. D), in the syntax of Python's configparser.

use strum::{EnumString, VariantNames};

use crate::error::{Error, Result, Span};

const MODEL_KEYS: [&str; 12] = [
    "modelpath",
    "includeSM",
    "lagrangian",
    "produced",
    "inbath",
    "assumptions",
    "replacements",
    "noneq",
    "flavorexpand",
    // These are thermscan's own.
    "partner",
    "standardmodel",
    "symmetricphase",
];
const QUOTES: [char; 2] = ['"', '\''];

/// Only `[Model]` is kept: the others set up AutoTherm's own programs.
#[derive(Clone, Copy, PartialEq, EnumString, VariantNames)]
#[strum(ascii_case_insensitive)]
enum Section {
    Tools,
    Model,
    Run,
}

struct ConfigEntry {
    key: Span,
    value: Span,
}

/// The `[Model]` section. A bare `.fr` file has an empty one.
#[derive(Default)]
pub struct Config {
    entries: Vec<ConfigEntry>,
    pub warnings: Vec<String>,
}

impl Config {
    pub fn read(file: &Span) -> Result<Self> {
        let file = &without_comments(file);
        let mut config = Self::default();
        let mut section = None;
        let mut indent_of_last_key = None;
        for line in file.text().lines() {
            let text = line.trim();
            if text.is_empty() {
                continue;
            }
            let place = file.around(text);
            let indent = line.len() - line.trim_start().len();
            // A line that is indented further than a key continues its value.
            if indent_of_last_key.is_some_and(|key_indent| indent > key_indent) {
                config.warn_of_lost_key(&place, "its indent makes it a part of the value above");
                if section == Some(Section::Model) {
                    config.continue_value(place);
                }
            } else if let Some(heading) = section_heading(&place)? {
                section = Some(heading);
                indent_of_last_key = None;
            } else if let Some(section) = section
                && let Some((key, value)) = text.split_once(['=', ':'])
            {
                indent_of_last_key = Some(indent);
                if section == Section::Model {
                    config.add(file.around(key.trim()), file.around(value.trim()))?;
                } else {
                    config.warn_of_lost_key(&place, "it belongs under [Model]");
                }
            } else {
                return Err(place.error("expected `key = value`, under a section such as [Model]"));
            }
        }
        Ok(config)
    }

    /// Warns if a line that is not read as a key of `[Model]` starts with one.
    fn warn_of_lost_key(&mut self, line: &Span, cause: &str) {
        let Some((key, _)) = line.text().split_once(['=', ':']) else { return };
        if is_model_key(key.trim()) {
            let place = line.location();
            self.warnings.push(format!("{place}: the key `{}` is not read: {cause}", key.trim()));
        }
    }

    fn add(&mut self, key: Span, value: Span) -> Result<()> {
        if !is_model_key(key.text()) {
            return Err(Error::unknown("key", key.text(), MODEL_KEYS).at(&key));
        }
        if self.entry(key.text()).is_some() {
            return Err(key.error(format!("`{}` is given twice", key.text())).help("remove one"));
        }
        self.entries.push(ConfigEntry { key, value });
        Ok(())
    }

    fn continue_value(&mut self, line: Span) {
        if let Some(ConfigEntry { value, .. }) = self.entries.last_mut() {
            *value = if value.text().is_empty() { line } else { value.to(&line) };
        }
    }

    fn entry(&self, key: &str) -> Option<&ConfigEntry> {
        self.entries.iter().find(|entry| entry.key.text().eq_ignore_ascii_case(key))
    }

    /// The value of a key, unless it is absent or empty.
    pub fn get(&self, key: &str) -> Option<Span> {
        let value = &self.entry(key)?.value;
        let unquoted = value.text().trim_matches(QUOTES);
        (!unquoted.is_empty()).then(|| value.around(unquoted))
    }

    /// The words of a value, split at any of the characters in `separators`.
    pub fn list(&self, key: &str, separators: &str) -> Vec<Span> {
        let Some(value) = self.get(key) else { return Vec::new() };
        let mut words = Vec::new();
        for word in value.text().split(|character| separators.contains(character)) {
            let word = word.trim().trim_matches(QUOTES);
            if !word.is_empty() {
                words.push(value.around(word));
            }
        }
        words
    }

    /// A value that is yes or no; no if it is absent.
    pub fn flag(&self, key: &str) -> Result<bool> {
        let Some(value) = self.get(key) else { return Ok(false) };
        match value.text().to_lowercase().as_str() {
            "yes" | "true" | "on" | "1" => Ok(true),
            "no" | "false" | "off" | "0" => Ok(false),
            _ => Err(value.error("expected yes or no")),
        }
    }
}

fn is_model_key(key: &str) -> bool {
    MODEL_KEYS.iter().any(|known| known.eq_ignore_ascii_case(key))
}

/// The section that a line such as `[Model]` starts.
fn section_heading(line: &Span) -> Result<Option<Section>> {
    let Some(name) = line.text().strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) else {
        return Ok(None);
    };
    let unknown = |_| Error::unknown("section", name, Section::VARIANTS).at(line);
    name.trim().parse().map(Some).map_err(unknown)
}

/// The file with spaces in place of its comments, since a value may span several lines.
fn without_comments(file: &Span) -> Span {
    let blanked = file.text().split('\n').map(|line| {
        let start = comment_start(line).unwrap_or(line.len());
        format!("{}{}", &line[..start], " ".repeat(line.len() - start))
    });
    Span::whole(&file.source.name, blanked.collect::<Vec<_>>().join("\n"))
}

/// A comment starts with `#` or `;`, at the start of a line or after a space. There `#1`, `#^2`,
/// `##]` and `;;` are of the Wolfram language, so a space, a letter or nothing must follow.
fn comment_start(line: &str) -> Option<usize> {
    let mut marks = line.match_indices(['#', ';']).map(|(start, _)| start);
    marks.find(|&start| {
        let before = &line[..start];
        let next = line[start + 1..].trim_start_matches('#').chars().next();
        let is_text = next.is_none_or(|next| next.is_whitespace() || next.is_alphabetic());
        before.trim().is_empty() || (before.ends_with(char::is_whitespace) && is_text)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Config> {
        Config::read(&Span::whole("test.cfg", text))
    }

    #[test]
    fn values_are_read_as_configparser_reads_them() {
        let text = "; heading\n[Run]\nverbose = yes\n  and more\n[ model ]\nINCLUDESM: On # why\n\
                    noneq = 'y'\nproduced =\ninbath =\n  F[1],\n  \"V[2]\"";
        let config = read(text).unwrap();
        assert!(config.flag("includeSM").unwrap());
        assert!(!config.flag("flavorexpand").unwrap());
        assert_eq!(config.get("noneq").unwrap().text(), "y");
        assert!(config.get("produced").is_none());
        assert!(config.list("inbath", ",\n").iter().map(Span::text).eq(["F[1]", "V[2]"]));
    }

    #[test]
    fn a_comment_is_no_part_of_a_value() {
        for comment in ["#why", "# why", "## é", ";why", "\t; why", "#"] {
            let config = read(&format!("[Model]\nnoneq = y {comment}\r\n")).unwrap();
            assert_eq!(config.get("noneq").unwrap().text(), "y");
        }
        let config = read("[Model]\ninbath = a, # b,\n ; c,\n d").unwrap();
        assert!(config.list("inbath", ",\n").iter().map(Span::text).eq(["a", "d"]));
        let formula = "Total[(2 #1 + #^2) & /@ L[[1 ;; 2]]]";
        let config = read(&format!("[Model]\nlagrangian = {formula}")).unwrap();
        assert_eq!(config.get("lagrangian").unwrap().text(), formula);
    }

    #[test]
    fn a_key_that_is_not_read_gets_a_warning() {
        for (text, phrase) in [
            ("[Run]\npartner = dilute", "2:1: the key `partner` is not read: it belongs under"),
            ("[Model]\nflavorexpand = no\n partner = dilute", "3:2: the key `partner` is not read"),
        ] {
            let warnings = read(text).unwrap().warnings;
            assert!(warnings[0].contains(phrase), "{warnings:?}");
        }
    }

    #[test]
    fn faults_are_named() {
        for (text, phrase) in [
            ("noneq = y", "under a section"),
            ("[Model]\nnoneq", "expected `key = value`"),
            ("[Modle]", "did you mean `Model`"),
            ("[Model]\nnoneqq = y", "did you mean `noneq`"),
            ("[Model]\nnoneq = y\nNONEQ = z", "given twice"),
        ] {
            let error = read(text).err().unwrap().to_string();
            assert!(error.contains(phrase), "{text}: {error}");
        }
    }
}
