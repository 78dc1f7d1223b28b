//! The `running` section of a TOML model or a result file.

use super::values::{positive, real};
use crate::algebra::{Poly, Scope, evaluate, parse};
use crate::error::{Result, Span};
use crate::input::{Column, Entry, Node, Table, Value};
use crate::model::{Running, Tabulated};

/// The column of a table that holds the scale μ.
const SCALE_COLUMN: &str = "mu";

impl Running {
    /// Applies one `running` section on top of those before it. `open` reads a table's file.
    pub fn update(
        &mut self,
        section: Table<'_>,
        scope: &impl Scope,
        open: impl FnOnce(&Span) -> Result<Vec<Column>>,
    ) -> Result<()> {
        let section = section.allow(&["scale", "minimum_temperature", "beta", "table"])?;
        if let Some(node) = section.get("scale") {
            self.scale = Some(positive(node)?);
        }
        if let Some(node) = section.get("minimum_temperature") {
            self.minimum_temperature = Some(positive(node)?);
        }
        for entry in section.section("beta")? {
            self.read_beta(entry, scope)?;
        }
        if let Some(node) = section.get("table") {
            self.table = Some(table(node, scope, open)?);
        }
        Ok(())
    }

    fn read_beta(&mut self, entry: &Entry, scope: &impl Scope) -> Result<()> {
        check_can_run(&entry.key, scope)?;
        let beta = evaluate(&parse(entry.node.formula()?)?, scope)?;
        let beta = real(beta, &entry.node)?;
        if self.scale.is_none() {
            return Err(entry
                .key
                .error("a β function needs the scale at which the defaults hold")
                .help("add it to [running] in GeV, as in scale = 173.34"));
        }
        self.betas.insert(entry.key.text().to_owned(), beta);
        Ok(())
    }
}

fn check_can_run(name: &Span, scope: &impl Scope) -> Result<()> {
    if scope.lookup(name)? != Poly::parameter(name.text()) {
        return Err(name
            .error("only a real parameter can run")
            .help("the parts of a complex y are y_re and y_im"));
    }
    Ok(())
}

/// Couplings against μ: a list for each column, or the path of a file.
fn table(
    node: &Node,
    scope: &impl Scope,
    open: impl FnOnce(&Span) -> Result<Vec<Column>>,
) -> Result<Tabulated> {
    let columns = match &node.value {
        Value::Table(entries) => entries.iter().map(column).collect::<Result<_>>()?,
        _ => open(node.string()?)?,
    };
    for column in &columns {
        if !column.name.text().eq_ignore_ascii_case(SCALE_COLUMN) {
            check_can_run(&column.name, scope)?;
        }
    }
    Tabulated::new(columns, SCALE_COLUMN, &node.span)
}

fn column(entry: &Entry) -> Result<Column> {
    let values = entry.node.items().iter().map(Node::number).collect::<Result<_>>()?;
    Ok(Column { name: entry.key.clone(), values })
}
