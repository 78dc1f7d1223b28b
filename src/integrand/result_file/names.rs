//! The names that a result file can hold: of parameters, particles and statistics.

use std::cell::RefCell;

use crate::algebra::{Matrix, Poly, Scope, evaluate, read_printed};
use crate::error::{Result, Span};
use crate::input::{InputNode, Table};
use crate::model::{Parameter, Statistics, check_parameter_name};
use crate::reader::real;

pub const STATISTICS: [(&str, Statistics); 2] =
    [("boson", Statistics::Boson), ("fermion", Statistics::Fermion)];

/// Every name in a result file is a real parameter, or a switch.
#[derive(Default)]
pub struct DeclaredNames(pub RefCell<Vec<Parameter>>);

impl DeclaredNames {
    pub fn declare(&self, place: &Span, default: Option<f64>) -> Result<()> {
        let name = place.text();
        check_parameter_name(name).map_err(|error| error.at(place))?;
        let mut parameters = self.0.borrow_mut();
        if !parameters.iter().any(|parameter| parameter.name == name) {
            parameters.push(Parameter::new(name, default));
        }
        Ok(())
    }

    pub fn value(&self, node: &InputNode) -> Result<Poly> {
        real(self.complex_value(node)?, node)
    }

    fn complex_value(&self, node: &InputNode) -> Result<Poly> {
        let (formula, scope) = read_printed(node.formula()?, self)?;
        evaluate(&formula, &scope)
    }

    /// A Hermitian matrix, as a list of rows.
    pub fn matrix(&self, node: &InputNode, size: usize) -> Result<Matrix> {
        let rows = node.items();
        if rows.len() != size || rows.iter().any(|row| row.items().len() != size) {
            return Err(
                node.expected(&format!("{size} rows of {size} formulas, one for each member"))
            );
        }
        let mut matrix = Matrix::zero(size);
        for (row, entries) in rows.iter().enumerate() {
            for (column, entry) in entries.items().iter().enumerate() {
                matrix[[row, column]] = self.complex_value(entry)?;
            }
        }
        if matrix != matrix.hermitian_part() {
            let help = "each element must be the complex conjugate of its mirror image";
            return Err(node.span.error("this matrix is not Hermitian").help(help));
        }
        Ok(matrix)
    }

    /// Declares the names in a list such as `"g1,g2"`.
    pub fn list(&self, node: Option<&InputNode>) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for item in node.map_or(&[][..], InputNode::items) {
            let list = item.string()?;
            for word in list.text().split(',').map(str::trim).filter(|word| !word.is_empty()) {
                self.declare(&list.around(word), None)?;
                names.push(word.to_owned());
            }
        }
        Ok(names)
    }
}

impl Scope for DeclaredNames {
    fn lookup(&self, name: &Span) -> Result<Poly> {
        if ["s", "t", "u", "S", "T", "U"].contains(&name.text()) {
            return Err(name
                .error(format!("`{}` cannot appear here", name.text()))
                .help("masses are given as m²/T², which depends on the couplings alone"));
        }
        self.declare(name, None)?;
        Ok(Poly::parameter(name.text()))
    }
}

/// The particle names under `key`, of which there must be at least one.
pub fn particle_names(table: Table<'_>, key: &str) -> Result<Vec<String>> {
    let listed = table.require(key, &format!(r#""{key}": ["l1", "l2"]"#))?;
    if listed.items().is_empty() {
        return Err(listed.expected("the names of particles"));
    }
    listed.items().iter().map(|name| Ok(name.string()?.text().to_owned())).collect()
}
