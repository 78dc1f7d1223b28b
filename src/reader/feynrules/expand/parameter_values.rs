//! The values of parameters.
//!
//! A parameter that the file defines by others is replaced by that formula. The rest are free,
//! with their values as defaults.

use itertools::Itertools;

use super::Expander;
use crate::algebra::{Poly, Tensor};
use crate::error::{Result, Span};
use crate::reader::feynrules::declarations::Declaration;
use crate::reader::feynrules::parameters::{Domain, entry_name};
use crate::reader::wolfram::Expr;

/// Each entry of an indexed parameter is evaluated, and may become a parameter of the model.
const MOST_ENTRIES: usize = 10_000;
/// AutoTherm's models give the entries of `ymat` as those of `ymatext`.
const EXTERNAL_SUFFIX: &str = "ext";

impl Expander<'_> {
    /// The value of a parameter `name`, or of one `entry` of it, whose indices count from 0.
    pub fn parameter(&mut self, name: &str, entry: &[u16], span: &Span) -> Result<Poly> {
        self.parameters.met.insert(name.to_owned());
        if let Some(value) = self.replacement(name, entry, span)? {
            return Ok(value);
        }
        let Some(declaration) = self.parameters.declaration(name).cloned() else {
            return self.parameters.declare(&entry_name(name, entry), Domain::Real, None, span);
        };
        let mut domain = self.domain(name, &declaration, entry)?;
        let is_entry = !entry.is_empty();
        let external = self.parameters.declaration(&format!("{name}{EXTERNAL_SUFFIX}"));
        let external = external.filter(|_| is_entry).cloned();
        let value = self.given_value(&declaration, external.as_ref(), entry, span)?;
        if let Some(value) = &value {
            // A zero entry and the entries of `ymatext` are part of the model's structure.
            let is_structure = is_entry
                && (value.is_zero() || external.is_some() || name.ends_with(EXTERNAL_SUFFIX));
            let is_derived =
                !value.parameters().is_empty() && !self.declarations.is_gauge_coupling(name);
            if is_structure || is_derived {
                return Ok(value.clone());
            }
        }
        // A Hermitian matrix has y_ji = y_ij*, so its diagonal is real.
        if let &[row, column] = entry {
            let is_hermitian = || declaration.flag("Hermitian").map(|flag| flag == Some(true));
            if row > column && value.is_none() && is_hermitian()? {
                return Ok(self.parameter(name, &[column, row], span)?.conjugate());
            }
            if row == column && is_hermitian()? {
                domain = Domain::Real;
            }
        }
        let name = entry_name(name, entry);
        self.parameters.declare(&name, domain, value.as_ref(), declaration.span())
    }

    /// What the `replacements` of the configuration put for a parameter.
    fn replacement(&mut self, name: &str, entry: &[u16], span: &Span) -> Result<Option<Poly>> {
        let parameter = as_written(name, entry, span)?;
        let Some(formula) =
            self.evaluator.first_match(&self.parameters.replacements, &parameter)?
        else {
            return Ok(None);
        };
        if self.declarations.is_gauge_coupling(name) {
            return Err(formula
                .span()
                .error(format!("the gauge coupling {name} cannot be replaced"))
                .help("give its value with --set"));
        }
        // A replacement is made once, so that y -> 2 y ends.
        let rules = std::mem::take(&mut self.parameters.replacements);
        let value = self.formula(&formula);
        self.parameters.replacements = rules;
        value.map(Some)
    }

    /// Unless it says otherwise, a parameter with indices is complex, and one without is real.
    fn domain(&self, name: &str, declaration: &Declaration, entry: &[u16]) -> Result<Domain> {
        let is_complex = declaration.flag("ComplexParameter")?.unwrap_or(!entry.is_empty())
            && !self.declarations.is_gauge_coupling(name)
            && !self.parameters.is_assumed_real(name);
        Ok(if is_complex { Domain::Complex } else { Domain::Real })
    }

    /// The value that the file gives: by `Definitions`, by `Value`, or by the `Value` of `external`.
    fn given_value(
        &mut self,
        declaration: &Declaration,
        external: Option<&Declaration>,
        entry: &[u16],
        span: &Span,
    ) -> Result<Option<Poly>> {
        let mut sources = vec![(declaration, "Definitions"), (declaration, "Value")];
        sources.extend(external.map(|external| (external, "Value")));
        for (source, option) in sources {
            let Some(given) = source.get(option) else { continue };
            let name = source.key.name().expect("a parameter is found by its name");
            let parameter = as_written(name, entry, span)?;
            let Some(formula) = self.select_entry(given, &parameter)? else { continue };
            let formula = self.evaluator.evaluate(&formula)?;
            if formula != parameter {
                return self.formula(&formula).map(Some);
            }
        }
        Ok(None)
    }

    /// `given` is a list of rules such as `y[1, 2] -> 0`, or else a value or a table of values.
    fn select_entry(&mut self, given: &Expr, parameter: &Expr) -> Result<Option<Expr>> {
        let items = given.items();
        if items.first().is_none_or(|item| item.rule().is_some()) {
            return self.evaluator.first_match(&items, parameter);
        }
        let mut arguments = vec![given.clone()];
        arguments.extend_from_slice(parameter.arguments().unwrap_or_default());
        Expr::call("Part", arguments, given.span()).map(Some)
    }

    /// Every entry of an indexed parameter.
    pub(super) fn parameter_tensor(
        &mut self,
        name: &str,
        ranges: &[u16],
        span: &Span,
    ) -> Result<Tensor<Poly>> {
        let size = ranges.iter().fold(1usize, |size, &range| size.saturating_mul(range.into()));
        if size > MOST_ENTRIES {
            return Err(span.error(format!("this parameter has more than {MOST_ENTRIES} entries")));
        }
        let mut entries = Vec::with_capacity(size);
        for entry in ranges.iter().map(|&range| 0..range).multi_cartesian_product() {
            let value = self.parameter(name, &entry, span)?;
            entries.push((entry, value));
        }
        Ok(Tensor::new(entries))
    }
}

/// `y`, or `y[1, 2]` for the entry (0, 1).
fn as_written(name: &str, entry: &[u16], span: &Span) -> Result<Expr> {
    let indices = entry.iter().map(|&index| Expr::number(i64::from(index) + 1, span));
    Expr::indexed(name, indices.collect(), span)
}
