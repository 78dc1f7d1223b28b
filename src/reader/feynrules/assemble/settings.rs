//! Adds the rest of a model: its parameters, energy scales, options and warnings.

use std::collections::BTreeSet;

use super::Assembly;
use crate::error::{Error, Result, Span};
use crate::model::{FieldTheory, Partner};

impl Assembly<'_> {
    pub(super) fn add_settings(mut self, model: &mut FieldTheory) -> Result<()> {
        for left in self.expander.parameters.unused_replacements() {
            let warning =
                format!("`{}` is not in the Lagrangian, so nothing is replaced", left.text());
            self.expander.evaluator.warn(left, &warning);
        }
        model.running.scale = self.energy("Thermscan$Scale")?;
        model.running.minimum_temperature = self.energy("Thermscan$MinimumTemperature")?;

        let used = used_parameters(model);
        model.parameters = self.expander.parameters.free;
        model.parameters.retain(|parameter| used.contains(&parameter.name));
        let noneq = self.choices.config.get("noneq").map(|name| name.text().to_owned());
        model.noneq = noneq.filter(|name| used.contains(name));
        if let Some(name) = self.choices.config.get("partner") {
            model.partner = partner(&name)?;
        }
        model.warnings = std::mem::take(&mut self.expander.evaluator.warnings);
        Ok(())
    }

    /// The energy in GeV that the file gives to a name.
    fn energy(&mut self, name: &str) -> Result<Option<f64>> {
        let Some(value) = self.expander.evaluator.take_value(name)? else { return Ok(None) };
        match value.rational().map(|number| number.to_f64()) {
            Some(energy) if energy > 0.0 => Ok(Some(energy)),
            _ => Err(value.span().error(format!("{name} is a positive number, in GeV"))),
        }
    }
}

/// The gauge couplings, and the parameters in any term.
fn used_parameters(model: &FieldTheory) -> BTreeSet<String> {
    let mut used = model.groups.iter().map(|group| group.coupling.clone()).collect();
    for term in model.all_operators().flat_map(|operator| &operator.terms) {
        term.coefficient.collect_parameters(&mut used);
        for (_, value) in term.internal.iter().flat_map(|factor| factor.tensor.entries()) {
            value.collect_parameters(&mut used);
        }
    }
    used
}

fn partner(name: &Span) -> Result<Partner> {
    for (known, partner) in Partner::NAMED {
        if known.eq_ignore_ascii_case(name.text()) {
            return Ok(partner);
        }
    }
    Err(Error::unknown("partner", name.text(), Partner::NAMED.map(|(known, _)| known)).at(name))
}
