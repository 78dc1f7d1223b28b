//! Adds the rest of a model: its parameters, energy scales, options and warnings.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Assembly;
use crate::error::{Error, Result, Span};
use crate::model::{FieldTheory, Particle, Partner, parameters_of_terms};
use crate::reader::wolfram::{Expr, parse};

impl Assembly<'_> {
    pub(super) fn add_settings(mut self, model: &mut FieldTheory) -> Result<()> {
        for left in self.expander.parameters.unused_replacements() {
            let warning =
                format!("`{}` is not in the Lagrangian, so nothing is replaced", left.text());
            self.expander.evaluator.warn(left, &warning);
        }
        model.running.scale = self.energy("Thermscan$Scale")?;
        model.running.minimum_temperature = self.energy("Thermscan$MinimumTemperature")?;

        if let Some(file) = self.standard_model_file()? {
            let is_standard =
                |one: &Particle| !one.anti && model.field(*one).span.source.name == file;
            model.standard_model = Some(model.particles().filter(is_standard).collect());
        }

        let used = used_parameters(model);
        self.warn_of_unknown_noneq(&used);
        model.parameters = self.expander.parameters.free;
        model.parameters.retain(|parameter| used.contains(&parameter.name));
        let noneq = self.choices.config.get("noneq").map(|name| name.text().to_owned());
        model.noneq = noneq.filter(|name| used.contains(name));
        if let Some(name) = self.choices.config.get("partner") {
            model.partner = partner(&name)?;
        }
        if let Some(value) = self.choices.config.get("standardmodel") {
            let mut names = self.choices.config.list("standardmodel", " \t\n,{}");
            names.retain(|_| !value.text().eq_ignore_ascii_case("none"));
            model.declare_standard_model(&names)?;
        }
        model.warnings = std::mem::take(&mut self.expander.evaluator.warnings);
        Ok(())
    }

    /// `noneq` may also be a complex, indexed or derived parameter, which is not among the `used`.
    fn warn_of_unknown_noneq(&mut self, used: &BTreeSet<String>) {
        let Some(name) = self.choices.config.get("noneq") else { return };
        let parsed = parse(&Span::whole("noneq", format!("{{{}}}", name.text())));
        let parsed = parsed.unwrap_or_default();
        let mut symbols = parsed.iter().flat_map(Expr::symbols).chain([name.text()]);
        let referenced = &self.expander.parameters.referenced;
        if !symbols.any(|symbol| used.contains(symbol) || referenced.contains(symbol)) {
            let warning = format!(
                "`noneq` is not used, since `{}` is not among the parameters: {}",
                name.text(),
                used.iter().join(", ")
            );
            self.expander.evaluator.warn(&name, &warning);
        }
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
    let mut used = parameters_of_terms(model.all_operators().flat_map(|operator| &operator.terms));
    used.extend(model.groups.iter().map(|group| group.coupling.clone()));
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
