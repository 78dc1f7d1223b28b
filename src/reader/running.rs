//! The `running` section of a TOML model or a result file.

use super::{positive, real};
use crate::algebra::{Poly, Scope, evaluate, parse};
use crate::error::{Error, Result, Span};
use crate::input::{Column, Node, Table, Value};
use crate::model::{Running, Tabulated};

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
            let beta = real(evaluate(&parse(entry.node.formula()?)?, scope)?, &entry.node)?;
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
