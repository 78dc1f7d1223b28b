//! The relic at one point of a finished scan, computed again from what its file holds.

use std::sync::Arc;

use serde_json::{Map, Value};

use crate::analysis::{Slice, coordinate_value};
use crate::api::class::ClassInput;
use crate::api::{
    Calculator, ModelSource, Overrides, Points, RelicInputs, RelicOptions, RelicReport,
};
use crate::error::{Error, Result};
use crate::point::{Choices, InputVariable, Setting};
use crate::rate::Scheme;
use crate::remark::Remark;
use crate::scan::ScanDefinition;

/// A value of the file that differs by more from the one that is computed now is warned of.
const TOLERANCE: f64 = 2e-3;

/// The input of CLASS for the one point of a slice, with the doubts about its relic.
pub fn class_input(slice: &Slice) -> Result<(ClassInput, Vec<Remark>)> {
    let file = &slice.file;
    let definition =
        file.has_attribute("definition").then(|| file.json::<ScanDefinition>("definition"));
    let definition = definition.transpose()?;
    let Some((definition, relic)) =
        definition.as_ref().and_then(|one| Some((one, one.relic.as_ref()?)))
    else {
        return Err(Error::input(format!(
            "{} has no relics, or does not say how they were made",
            file.path.display()
        ))
        .help("scan an observable such as yield or relic_density, or use `relic --class`"));
    };
    let mut schemes = Scheme::TABULATED.into_iter();
    let scheme = schemes
        .rfind(|one| definition.schemes.iter().any(|name| name == one.name()))
        .unwrap_or(Scheme::Tuned);

    let source = ModelSource {
        name: "result.json".into(),
        text: Some(file.text("result")?),
        ..ModelSource::default()
    };
    let calculator = Calculator::new(Arc::new(source.derive()?), Overrides::default())?;
    let mut values = coordinates(slice, definition)?;
    values.extend(constants(&file.json("parameters")?, definition, &calculator.choices()));
    if let Some(solve) = &definition.solve {
        let solved = value_at(slice, &format!("solved_{}", scheme.name()))?;
        if solved.is_nan() {
            return Err(Error::input("the scan has no single solution at this point")
                .help("choose another with --at; `solve_status` gives the cause"));
        }
        values.push((solve.parameter.clone(), solved));
    }
    values.retain(|(name, _)| {
        calculator.choices().find(name).ok() != Some(InputVariable::Setting(Setting::Temperature))
    });

    let point = Points::single(&values, &[]);
    let cosmology = relic.options();
    let inputs = RelicInputs { solve: None, expansion: cosmology.expansion.as_ref() };
    let prepared = calculator.prepare_relics(&point, inputs)?;
    let options = RelicOptions {
        schemes: vec![scheme],
        momenta: None,
        needs_spectra: false,
        needs_class: true,
        cosmology,
    };
    let mut report = prepared.relic(options)?;
    let mut remarks = std::mem::take(&mut report.remarks);
    remarks.extend(differences(slice, &report, scheme));
    Ok((report.class.expect("it has been asked for"), remarks))
}

/// The value of each parameter and setting that the scan varies. Each axis must have a single one left.
fn coordinates(slice: &Slice, definition: &ScanDefinition) -> Result<Vec<(String, f64)>> {
    let mut values = Vec::new();
    for name in definition.axes.iter().flat_map(|axis| &axis.members) {
        let kept = slice.kept(slice.axis(name)?);
        if kept.len() > 1 && name != Setting::Temperature.name() {
            return Err(Error::input(format!(
                "CLASS takes one point, and {name} still has {} values",
                kept.len()
            ))
            .help(format!("choose one with --at {name}=VALUE")));
        }
        values.push((name.clone(), coordinate_value(&slice.file, name, kept.start)?));
    }
    Ok(values)
}

/// Those of the file's constants that the scan has fixed, as far as the model would not have them anyway.
fn constants(
    all: &Map<String, Value>,
    definition: &ScanDefinition,
    defaults: &Choices,
) -> Vec<(String, f64)> {
    let is_fixed = |(name, value): &(String, f64)| {
        let Ok(variable) = defaults.find(name) else { return false };
        let can_run =
            matches!(variable, InputVariable::Parameter(one) if defaults.running().contains(&one));
        !definition.running.contains(name)
            && (can_run || defaults.constant(variable) != Some(*value))
    };
    all.iter()
        .filter_map(|(name, value)| Some((name.clone(), value.as_f64()?)))
        .filter(is_fixed)
        .collect()
}

/// That of a variable at the first point of a slice.
fn value_at(slice: &Slice, variable: &str) -> Result<f64> {
    let first = |axis: usize| slice.kept(axis).start..slice.kept(axis).start + 1;
    let region: Vec<_> = slice.axes_of(variable)?.into_iter().map(first).collect();
    Ok(slice.file.read(variable, &region)?[0])
}

/// A warning on the first abundance that the file has otherwise.
fn differences(slice: &Slice, report: &RelicReport, scheme: Scheme) -> Option<Remark> {
    let abundances = report
        .totals
        .iter()
        .filter(|total| ["yield", "relic_density", "delta_neff"].contains(&total.name));
    abundances.into_iter().find_map(|total| {
        let (stored, now) = (value_at(slice, &format!("{}_{}", total.name, scheme.name())).ok()?, total.values[0].value);
        ((now / stored - 1.0).abs() > TOLERANCE).then(|| {
            Remark::warning(format!(
                "the spectrum is computed by this release, and has {} = {now:.4e}, where the file has {stored:.4e}",
                total.name
            ))
        })
    })
}
