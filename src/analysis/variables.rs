//! Finds the variables of a file from the names that a user gives.

use itertools::Itertools;

use super::slice::Slice;
use crate::error::{Error, Result};
use crate::rate::Scheme;

/// The parts of a name such as `rate_tuned`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VariableName<'a> {
    /// The name without its scheme: `rate`.
    pub family: &'a str,
    pub scheme: Option<Scheme>,
}

pub fn split_scheme(variable: &str) -> VariableName<'_> {
    for (name, scheme) in Scheme::NAMED {
        if let Some(family) = variable.strip_suffix(name).and_then(|rest| rest.strip_suffix('_')) {
            return VariableName { family, scheme: Some(scheme) };
        }
    }
    VariableName { family: variable, scheme: None }
}

impl Slice {
    /// The variables that a name stands for: itself, or one for each scheme.
    pub fn family(&self, name: &str) -> Result<Vec<String>> {
        let all = [self.file.variables(), &self.file.additions()].concat();
        let is_meant = |known: &str| known == name || split_scheme(known).family == name;
        let found = all.iter().filter(|known| is_meant(known)).cloned().collect_vec();
        if found.is_empty() {
            let families = all.iter().map(|known| split_scheme(known).family).dedup();
            return Err(Error::unknown("variable", name, families));
        }
        Ok(found)
    }

    /// A remark on each of these variables that the scan did not write.
    pub fn remarks_on_additions(&self, variables: &[String]) -> Result<Vec<String>> {
        let mut remarks = Vec::new();
        for name in variables.iter().filter(|name| !self.file.variables().contains(name)) {
            let axes = self.file.dimensions(name)?.iter().map(|axis| &axis.name).join(", ");
            remarks.push(format!("`{name}` was added to the file; its axes are taken as {axes}"));
        }
        Ok(remarks)
    }

    /// The columns of a table of these variables, or of all: their coordinates come first.
    pub fn columns(&self, names: &[String]) -> Result<Vec<String>> {
        let mut variables = Vec::new();
        for name in names {
            variables.extend(self.family(name)?);
        }
        if names.is_empty() {
            // Results, which have a scheme, go before diagnostics.
            variables = self.file.variables().to_vec();
            variables.sort_by_key(|name| split_scheme(name).scheme.is_none());
        }
        let mut columns = self.coordinates_along(&self.axes_of_any(&variables)?);
        let coordinates = self.coordinates();
        columns.extend(variables.into_iter().filter(|name| !coordinates.contains(name)));
        Ok(columns)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::released_scan;

    #[test]
    fn a_scheme_is_a_whole_last_word() {
        let tuned = VariableName { family: "number_rate", scheme: Some(Scheme::Tuned) };
        assert_eq!(split_scheme("number_rate_tuned"), tuned);
        assert_eq!(split_scheme("detuned"), VariableName { family: "detuned", scheme: None });
    }

    #[test]
    fn a_name_stands_for_itself_or_for_its_schemes() {
        let slice = released_scan();
        assert_eq!(slice.family("rate").unwrap(), ["rate_strict", "rate_subtracted", "rate_tuned"]);
        assert_eq!(slice.family("rate_tuned").unwrap(), ["rate_tuned"]);
        assert!(slice.family("rat").unwrap_err().to_string().contains("did you mean `rate`?"));
    }

    #[test]
    fn a_table_has_only_the_coordinates_that_its_variables_depend_on() {
        let columns = released_scan().columns(&["g3".into(), "T".into()]).unwrap();
        assert_eq!(columns, ["T", "coupling", "fa", "ct", "g3"]);
    }
}
