//! How a model's couplings depend on the scale: the `running` section of a model file.

use std::collections::BTreeMap;

use super::real_value;
use crate::algebra::{Poly, Scope, evaluate, parse};
use crate::error::{Error, Result, Span};
use crate::input::{Column, Node, Table, Value};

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

/// An energy in GeV, or any other number that must be above zero.
pub fn positive(node: &Node) -> Result<f64> {
    let value = real_value(node)?;
    if value > 0.0 { Ok(value) } else { Err(node.span.error("this number must be positive")) }
}

impl Running {
    /// Applies one `running` section on top of those before it. `open` reads a table's file.
    pub fn update(
        &mut self,
        section: Table<'_>,
        scope: &impl Scope,
        open: impl FnOnce(&Span) -> Result<Vec<Column>>,
    ) -> Result<()> {
        let section = section.allow(&["scale", "minimum_temperature", "beta", "table"])?;
        self.scale = section.get("scale").map(positive).transpose()?.or(self.scale);
        self.minimum_temperature = section
            .get("minimum_temperature")
            .map(positive)
            .transpose()?
            .or(self.minimum_temperature);
        let check = |name: &Span| match scope.lookup(name)? == Poly::parameter(name.text()) {
            true => Ok(()),
            false => Err(name
                .error("only a real parameter can run")
                .help("the parts of a complex y are y_re and y_im")),
        };
        for entry in section.section("beta")? {
            check(&entry.key)?;
            let beta = super::standalone::real(
                evaluate(&parse(entry.node.formula()?)?, scope)?,
                &entry.node,
            )?;
            if self.scale.is_none() {
                return Err(Error::input(
                    "a β function needs the scale at which the defaults hold",
                )
                .at(&entry.key)
                .help("add it to [running] in GeV, as in scale = 173.34"));
            }
            self.betas.insert(entry.key.text().to_owned(), beta);
        }
        let Some(node) = section.get("table") else { return Ok(()) };
        let columns = match &node.value {
            Value::Table(entries) => {
                let values =
                    |node: &Node| node.items().iter().map(Node::number).collect::<Result<_>>();
                entries
                    .iter()
                    .map(|e| Ok(Column { name: e.key.clone(), values: values(&e.node)? }))
                    .collect::<Result<_>>()?
            }
            _ => open(node.string()?)?,
        };
        columns
            .iter()
            .filter(|c| !c.name.text().eq_ignore_ascii_case("mu"))
            .try_for_each(|c| check(&c.name))?;
        self.table = Some(Tabulated::new(columns, "mu", &node.span)?);
        Ok(())
    }
}
