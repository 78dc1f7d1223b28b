//! How a model's couplings depend on the scale: the `running` section of a model file.

use std::collections::BTreeMap;

use crate::algebra::Poly;
use crate::error::{Result, Span};
use crate::input::Column;

#[derive(Clone, Debug, Default)]
pub struct Running {
    /// The scale μ, in GeV, at which the parameters have their default values.
    pub scale: Option<f64>,
    /// The lowest temperature, in GeV, at which the model describes the plasma.
    pub minimum_temperature: Option<f64>,
    /// d/d ln μ of each coupling that runs.
    pub betas: BTreeMap<String, Poly>,
    /// Couplings against μ. It replaces every β function.
    pub table: Option<Tabulated>,
    /// Why a coupling that might be expected to run does not.
    pub remarks: Vec<String>,
}

/// Functions of an energy in GeV.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Tabulated {
    /// Increasing.
    pub energies: Vec<f64>,
    pub columns: Vec<(String, Vec<f64>)>,
}

impl Tabulated {
    /// From a table whose column `argument` holds the energies, in either order.
    pub fn new(mut columns: Vec<Column>, argument: &str, place: &Span) -> Result<Self> {
        let position =
            columns.iter().position(|column| column.name.text().eq_ignore_ascii_case(argument));
        let Some(position) = position.filter(|_| columns.len() > 1) else {
            return Err(place.error(format!(
                "this table needs a column `{argument}`, in GeV, and at least one more"
            )));
        };
        if columns[position].values.first() > columns[position].values.last() {
            columns.iter_mut().for_each(|column| column.values.reverse());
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
        let row = self
            .energies
            .partition_point(|&known| known < energy)
            .clamp(1, self.energies.len() - 1);
        let (low, high) = (self.energies[row - 1], self.energies[row]);
        let fraction = (energy / low).ln() / (high / low).ln();
        let value = move |(_, values): &(String, Vec<f64>)| {
            values[row - 1] + fraction * (values[row] - values[row - 1])
        };
        (-1e-9..=1.0 + 1e-9).contains(&fraction).then(|| self.columns.iter().map(value))
    }
}
