//! AutoTherm's configuration file (App. D).

use crate::error::{Error, Result, Span};

const MODEL_KEYS: [&str; 10] = [
    "modelpath",
    "includeSM",
    "lagrangian",
    "produced",
    "inbath",
    "assumptions",
    "replacements",
    "noneq",
    "flavorexpand",
    // This one is thermscan's own, as in a TOML model.
    "partner",
];

/// The `[Model]` section. A bare `.fr` file has an empty one.
#[derive(Default)]
pub struct Config {
    entries: Vec<(Span, Span)>,
}

impl Config {
    pub fn read(file: &Span) -> Result<Self> {
        let (mut config, mut section, mut continued) = (Self::default(), None, None);
        for line in file.text().lines() {
            let (indent, text) =
                (line.len() - line.trim_start().len(), without_comment(line).trim());
            let place = file.around(text);
            if text.is_empty() {
                continue;
            }
            // As in Python's configparser, a line that is indented further continues a value.
            if continued.is_some_and(|key_indent| indent > key_indent) {
                if let Some((_, value)) =
                    config.entries.last_mut().filter(|_| section == Some("Model"))
                {
                    *value = if value.text().is_empty() { place } else { value.to(&place) };
                }
            } else if let Some(name) =
                text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'))
            {
                let known = ["Tools", "Model", "Run"];
                let found = known.into_iter().find(|known| known.eq_ignore_ascii_case(name.trim()));
                (section, continued) = (
                    Some(found.ok_or_else(|| Error::unknown("section", name, known).at(&place))?),
                    None,
                );
            } else {
                let (key, value) =
                    text.split_once(['=', ':']).filter(|_| section.is_some()).ok_or_else(|| {
                        place.error("expected `key = value`, under a section such as [Model]")
                    })?;
                continued = Some(indent);
                if section == Some("Model") {
                    config.add(file.around(key.trim()), file.around(value.trim()))?;
                }
            }
        }
        Ok(config)
    }

    fn add(&mut self, key: Span, value: Span) -> Result<()> {
        if !MODEL_KEYS.iter().any(|known| known.eq_ignore_ascii_case(key.text())) {
            return Err(Error::unknown("key", key.text(), MODEL_KEYS).at(&key));
        }
        if self.entries.iter().any(|(other, _)| other.text().eq_ignore_ascii_case(key.text())) {
            return Err(key.error(format!("`{}` is given twice", key.text())).help("remove one"));
        }
        self.entries.push((key, value));
        Ok(())
    }

    /// The value of a key, unless it is absent or empty.
    pub fn get(&self, key: &str) -> Option<Span> {
        let (_, value) =
            self.entries.iter().find(|entry| entry.0.text().eq_ignore_ascii_case(key))?;
        Some(value.around(value.text().trim_matches(['"', '\''])))
            .filter(|value| !value.text().is_empty())
    }

    /// The words of a value, apart by any of `separators`.
    pub fn list(&self, key: &str, separators: &str) -> Vec<Span> {
        let Some(value) = self.get(key) else { return Vec::new() };
        let words = value
            .text()
            .split(|c| separators.contains(c))
            .map(|word| word.trim().trim_matches(['"', '\'']));
        words.filter(|word| !word.is_empty()).map(|word| value.around(word)).collect()
    }

    pub fn flag(&self, key: &str) -> Result<bool> {
        let Some(value) = self.get(key) else { return Ok(false) };
        match value.text().to_lowercase().as_str() {
            "yes" | "true" | "on" | "1" => Ok(true),
            "no" | "false" | "off" | "0" => Ok(false),
            _ => Err(value.error("expected yes or no")),
        }
    }
}

/// A comment starts with `#` or `;`, at the start of a line or between spaces.
fn without_comment(line: &str) -> &str {
    if line.trim_start().starts_with(['#', ';']) {
        return &line[..0];
    }
    [" # ", " ; ", "\t# "]
        .iter()
        .filter_map(|mark| line.find(mark))
        .min()
        .map_or(line, |end| &line[..end])
}
