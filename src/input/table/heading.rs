//! The name of a column, and the unit that is written beside it.

use crate::error::{Error, Result};

/// How many GeV each unit of energy is.
const UNITS: [(&str, f64); 5] =
    [("GeV", 1.0), ("TeV", 1e3), ("MeV", 1e-3), ("keV", 1e-6), ("eV", 1e-9)];
const UNIT_MARKS: [char; 3] = ['[', '(', '/'];

/// The name and the unit of a heading such as `T[GeV]`, `T (GeV)`, `T/GeV` or `T_GeV`.
pub struct Heading<'a> {
    pub name: &'a str,
    pub unit: &'a str,
}

impl<'a> Heading<'a> {
    pub fn of(text: &'a str) -> Self {
        // Before anything but a unit of energy, an underscore is part of the name.
        let at_underscore = || text.rsplit_once('_').filter(|(_, unit)| unit.ends_with("eV"));
        let (name, unit) = text.split_once(UNIT_MARKS).or_else(at_underscore).unwrap_or((text, ""));
        Self { name: name.trim(), unit: unit.trim_end_matches([']', ')']).trim() }
    }

    /// The unit in GeV; 1 if none is written. `quantity` names the column in an error.
    pub fn unit_in_gev(&self, quantity: &str) -> Result<f64> {
        // Letter case matters: meV is not MeV.
        match UNITS.iter().find(|(name, _)| *name == self.unit) {
            Some(&(_, size)) => Ok(size),
            None if self.unit.is_empty() || self.unit.eq_ignore_ascii_case("GeV") => Ok(1.0),
            None => {
                let known = UNITS.map(|(name, _)| name);
                Err(Error::unknown(&format!("unit of {quantity}"), self.unit, known))
            }
        }
    }
}
