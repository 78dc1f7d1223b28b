//! How a model's couplings depend on the scale: the `running` section of a model file.

use std::collections::BTreeMap;

use crate::algebra::Poly;
use crate::error::{Result, Span};
use crate::input::Column;
use crate::remark::Remark;

#[derive(Clone, Debug, Default)]
pub struct Running {
    /// The scale μ, in GeV, at which the parameters have their default values.
    pub scale: Option<f64>,
    /// The lowest temperature, in GeV, at which the model describes the plasma.
    pub minimum_temperature: Option<f64>,
    /// d/d ln μ of each coupling that runs.
    pub betas: BTreeMap<String, Poly>,
    /// d/d ln μ of the quartic couplings. Each runs only where a result depends on it.
    pub quartic_betas: BTreeMap<String, Poly>,
    /// Couplings against μ. It replaces every β function.
    pub table: Option<Tabulated>,
    /// Notes and warnings on couplings that do not run.
    pub remarks: Vec<Remark>,
}

/// How far beyond a table's end an energy may lie, as a fraction of the last step: rounding must
/// not put the end itself outside.
const END_TOLERANCE: f64 = 1e-9;

/// Functions of an energy in GeV.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Tabulated {
    /// Increasing.
    pub energies: Vec<f64>,
    /// The name of each function, with its value at every energy.
    pub columns: Vec<(String, Vec<f64>)>,
}

impl Tabulated {
    /// From a table whose column `argument` holds the energies, in either order.
    pub fn new(mut columns: Vec<Column>, argument: &str, place: &Span) -> Result<Self> {
        let position =
            columns.iter().position(|column| column.name.text().eq_ignore_ascii_case(argument));
        let Some(position) = position.filter(|_| columns.len() > 1) else {
            return Err(place
                .error(format!(
                    "this table needs a column `{argument}`, in GeV, and at least one more"
                ))
                .help("add the missing column, or check the names in the header"));
        };
        if columns[position].values.first() > columns[position].values.last() {
            for column in &mut columns {
                column.values.reverse();
            }
        }
        let Column { name, values: energies } = columns.remove(position);
        let complete = energies.len() >= 2
            && columns.iter().all(|column| column.values.len() == energies.len());
        if !complete || energies[0] <= 0.0 || !energies.is_sorted_by(|a, b| a < b) {
            return Err(name
                .error(format!(
                    "the column `{argument}` must hold two or more positive values, in order"
                ))
                .help(
                    "sort the rows, remove repeated ones, and give every column the same length",
                ));
        }
        let columns =
            columns.into_iter().map(|column| (column.name.text().to_owned(), column.values));
        Ok(Self { energies, columns: columns.collect() })
    }

    /// Each column at an energy within the table, linear in its logarithm between rows.
    pub fn at(&self, energy: f64) -> Option<impl Iterator<Item = f64>> {
        let first_above = self.energies.partition_point(|&known| known < energy);
        let row = first_above.clamp(1, self.energies.len() - 1);
        let low = self.energies[row - 1];
        let high = self.energies[row];
        let fraction = (energy / low).ln() / (high / low).ln();
        if !(-END_TOLERANCE..=1.0 + END_TOLERANCE).contains(&fraction) {
            return None;
        }
        Some(
            self.columns.iter().map(move |(_, values)| {
                values[row - 1] + fraction * (values[row] - values[row - 1])
            }),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(energies: &[f64], values: &[f64]) -> Result<Tabulated> {
        let column = |name: &str, values: &[f64]| Column {
            name: Span::whole("test", name),
            values: values.to_vec(),
        };
        Tabulated::new(
            vec![column("g", values), column("MU", energies)],
            "mu",
            &Span::whole("", ""),
        )
    }

    #[test]
    fn a_table_is_linear_in_the_logarithm_of_the_energy() {
        let table = table(&[1e4, 1e2, 1.0], &[7.0, 3.0, 1.0]).unwrap();
        for (energy, expected) in [(1.0, 1.0), (10.0, 2.0), (1e2, 3.0), (1e3, 5.0), (1e4, 7.0)] {
            let value = table.at(energy).unwrap().next().unwrap();
            assert!((value - expected).abs() < 1e-14);
        }
        for outside in [0.999, 1.001e4, f64::NAN] {
            assert!(table.at(outside).is_none());
        }
    }

    #[test]
    fn energies_must_be_positive_and_in_order() {
        for energies in [[1.0, 3.0, 2.0], [1.0, 1.0, 2.0], [0.0, 1.0, 2.0]] {
            assert!(table(&energies, &[1.0; 3]).is_err());
        }
        assert!(table(&[1.0], &[1.0]).is_err());
        assert!(table(&[1.0, 2.0], &[1.0]).is_err());
    }
}
