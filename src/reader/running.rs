//! The `running` section of a TOML model or a result file.

use super::values::{positive, real};
use crate::algebra::{Poly, Scope, evaluate, parse};
use crate::error::{Result, Span};
use crate::input::{
    Column, Heading, InputNode, SelectedColumns, Table, TableEntry, Value, parse_selection,
};
use crate::model::{Running, Tabulated};
use crate::remark::Remark;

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

    fn read_beta(&mut self, entry: &TableEntry, scope: &impl Scope) -> Result<()> {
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

/// Reads couplings tabulated against μ, given as one list per column or as the path of a file.
fn table(
    node: &InputNode,
    scope: &impl Scope,
    open: impl FnOnce(&Span) -> Result<Vec<Column>>,
) -> Result<Tabulated> {
    let mut columns: Vec<Column> = match &node.value {
        Value::Table(entries) => entries.iter().map(column).collect::<Result<_>>()?,
        _ => open(node.string()?)?,
    };
    let mut has_scale = false;
    for column in &mut columns {
        if !is_scale(column.name.text()) {
            check_can_run(&column.name, scope)?;
        } else if has_scale {
            return Err(column.name.error("two columns give the scale").help("remove one"));
        } else {
            has_scale = true;
            convert_scale(column)?;
        }
    }
    Tabulated::new(columns, SCALE_COLUMN, &node.span)
}

fn is_scale(heading: &str) -> bool {
    Heading::of(heading).name.eq_ignore_ascii_case(SCALE_COLUMN)
}

/// Gives the column of μ its plain name, and values in GeV.
fn convert_scale(column: &mut Column) -> Result<()> {
    let heading = Heading::of(column.name.text());
    let unit = heading.unit_in_gev("energy").map_err(|error| error.at(&column.name))?;
    column.values.iter_mut().for_each(|value| *value *= unit);
    column.name = column.name.around(heading.name);
    Ok(())
}

/// The columns of a table file that give μ or a coupling. Each skipped column adds a note to
/// `remarks`.
pub fn file_columns(
    text: &Span,
    scope: &impl Scope,
    remarks: &mut Vec<Remark>,
) -> Result<Vec<Column>> {
    let is_used = |name: &str| is_scale(name) || scope.lookup(&Span::whole("", name)).is_ok();
    let SelectedColumns { columns, others } = parse_selection(text, &is_used)?;
    for other in others {
        // A column of numbers under an unknown name is probably a misspelt parameter: refuse it.
        if other.first_number.is_some() {
            check_can_run(&other.name, scope)?;
        }
        remarks.push(Remark::note(format!(
            "the column `{}` of {} is skipped: it names no parameter, and holds no numbers",
            other.name.text(),
            text.source.name
        )));
    }
    Ok(columns)
}

fn column(entry: &TableEntry) -> Result<Column> {
    let values = entry.node.items().iter().map(InputNode::number).collect::<Result<_>>()?;
    Ok(Column { name: entry.key.clone(), values })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reader::{ModelContent, from_toml};

    fn read(table: &str) -> Result<Running> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("g.csv"), table).unwrap();
        let model = Span::whole("test", "parameters.g3 = 1\nrunning.table = 'g.csv'");
        match from_toml(model, folder.path())?.content {
            ModelContent::Lagrangian(theory) => Ok(theory.running),
            _ => panic!("not a Lagrangian"),
        }
    }

    #[test]
    fn the_scale_can_have_a_unit() {
        for text in [
            "mu[MeV],g3\n1000,2\n4000,1",
            "# Mu (TeV) g3\n0.001 2\n0.004 1",
            "mu_MeV;g3\n4000;1\n1000;2",
            "g3,mu/GeV\n2,1\n1,4",
        ] {
            let table = read(text).unwrap().table.unwrap();
            assert_eq!(table.energies, [1.0, 4.0], "{text}");
            assert_eq!(table.columns, [("g3".to_owned(), vec![2.0, 1.0])], "{text}");
        }
    }

    #[test]
    fn a_column_of_text_is_skipped_with_a_remark() {
        let running = read("source,mu,g3\nlattice,1,2\n,4,1").unwrap();
        assert_eq!(running.table.unwrap().columns.len(), 1);
        assert!(
            running.remarks[0]
                .text(crate::front_end::FrontEnd::Command)
                .contains("the column `source`")
        );
    }

    #[test]
    fn a_fault_in_a_table_is_named() {
        for (text, cause) in [
            ("mu,g3\nabout 0.5,2\n4,1", "`about 0.5` is not a number"),
            ("mu,g3\n1,high\n4,1", "`high` is not a number"),
            ("mu,g3,g4\n1,2,3\n4,1,3", "unknown parameter `g4`"),
            ("mu[K],g3\n1,2\n4,1", "unknown unit of energy `K`"),
            ("mu,mu[MeV],g3\n1,1000,2\n4,4000,1", "two columns give the scale"),
        ] {
            let message = read(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
