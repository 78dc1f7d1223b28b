//! The variables and attributes of a scan's file.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::file::Scan;
use super::observable::Family;
use super::plan::{METHOD_VERSION, Plan, Quantity};
use crate::cosmology::{Failure, Setting};
use crate::error::Result;
use crate::rate::Scheme;
use crate::store::{Attribute, FORMAT_VERSION, Kind, Layout, Patch, Progress, Serial, Variable};

const MASS_CONVENTION: &str = "Debye mass for a gauge boson; asymptotic mass for a fermion, whose square is twice that of the static mass";

/// A variable along one dimension whose values are known before the scan.
struct Coordinate<'p> {
    name: &'p str,
    dimension: usize,
    kind: Kind,
    units: &'static str,
    description: String,
    value: Box<dyn Fn(usize) -> f64 + 'p>,
}

/// The units and the description of a slot.
fn describe_slot(plan: &Plan, slot: usize) -> (&'static str, String) {
    let (units, description) = match plan.setup.setting(slot) {
        Some(Setting::Temperature) => ("GeV", "temperature"),
        Some(Setting::MaximumTemperature) => ("GeV", "temperature at which production starts"),
        Some(Setting::Mass) => ("GeV", "mass of the relic"),
        Some(Setting::ScaleFactor) => ("1", "renormalisation scale over 2 pi T"),
        None if plan.runs() => {
            ("GeV^n", "model parameter, in GeV to the power of its mass dimension")
        }
        None => ("T^n", "model parameter, in units of T to the power of its mass dimension"),
    };
    (units, description.into())
}

fn coordinates(plan: &Plan) -> Vec<Coordinate<'_>> {
    let mut all = Vec::new();
    for (dimension, axis) in plan.grid.axes.iter().enumerate() {
        if axis.zipped {
            let description = "number of the point, for parameters that are varied together".into();
            all.push(Coordinate {
                name: &axis.name,
                dimension,
                kind: Kind::Count,
                units: "1",
                description,
                value: Box::new(|i| i as f64),
            });
        }
        for (slot, values) in &axis.members {
            let (units, description) = describe_slot(plan, *slot);
            all.push(Coordinate {
                name: plan.setup.name(*slot),
                dimension,
                kind: Kind::Float,
                units,
                description,
                value: Box::new(|i| values.get(i)),
            });
        }
    }
    let Some(momenta) = &plan.momenta else { return all };
    let along_k = |name, units, description: &str, value| Coordinate {
        name,
        dimension: plan.grid.axes.len(),
        kind: Kind::Float,
        units,
        description: description.into(),
        value,
    };
    all.push(along_k(
        "k",
        "T",
        "momentum of the produced particle; for a relic, when production ends",
        Box::new(|i| momenta.get(i)),
    ));
    if let Some(history) = plan.history.as_ref().filter(|_| plan.wants(Family::Spectrum)) {
        all.push(along_k(
            "frequency_hz",
            "Hz",
            "frequency today of a massless relic",
            Box::new(|i| history.frequency(momenta.get(i))),
        ));
    }
    all
}

fn describe(plan: &Plan, quantity: Quantity) -> Vec<(&'static str, Attribute)> {
    let (units, description) = match quantity {
        Quantity::Status => {
            ("1", "0 where the point was computed; elsewhere its values are NaN".into())
        }
        Quantity::Coupling(slot) => {
            (describe_slot(plan, slot).0, "running coupling at mu = 2 pi T scale_factor".into())
        }
        Quantity::MassSquared(pole) => {
            ("T^2", format!("thermal mass squared of {}", plan.setup.integrand.mediators()[pole]))
        }
        Quantity::Rate(Scheme::Fallback) => (
            "T",
            "rate Gamma/T in the tuned scheme, by 4D cubature; NaN where it missed the tolerance"
                .into(),
        ),
        Quantity::Rate(scheme) => (
            "T",
            format!("rate Gamma/T in the {} scheme, with df/dt = Gamma (f_eq - f)", scheme.name()),
        ),
        Quantity::FallbackError => ("T", "bound on the absolute error of rate_fallback".into()),
        Quantity::Observable(observable, scheme) => {
            (observable.units(), format!("{}; {} scheme", observable.description(), scheme.name()))
        }
    };
    let mut attributes =
        vec![("units", units.into()), ("description", Attribute::Text(description))];
    match quantity {
        Quantity::Status => attributes.extend([
            ("flag_values", Attribute::Flags(vec![0, 1, 2, 3])),
            ("flag_meanings", Failure::MEANINGS.into()),
        ]),
        Quantity::MassSquared(_) | Quantity::Rate(_) if plan.setup.integrand.basis.has_poles => {
            attributes.push(("mass_convention", MASS_CONVENTION.into()));
        }
        _ => {}
    }
    attributes
}

/// The dimensions and variables, without the attributes of the file.
pub fn variables(plan: &Plan) -> Layout {
    let axes = plan.grid.axes.iter().map(|axis| (axis.name.clone(), axis.len()));
    let dimensions: Vec<_> =
        axes.chain(plan.momenta.as_ref().map(|k| ("k".to_owned(), k.len()))).collect();
    let coordinates = coordinates(plan);
    let mut variables: Vec<Variable> = coordinates
        .iter()
        .map(|c| Variable {
            name: c.name.to_owned(),
            kind: c.kind,
            dimensions: vec![c.dimension],
            attributes: vec![
                ("units", c.units.into()),
                ("description", c.description.as_str().into()),
                ("role", "coordinate".into()),
            ],
        })
        .collect();
    for pass in plan.passes() {
        let count = plan.grid.axes.len() + usize::from(pass.work.has_momenta());
        // xarray takes these as coordinates, beside the dimension scales.
        let auxiliary = coordinates
            .iter()
            .filter(|c| c.dimension < count && c.name != dimensions[c.dimension].0);
        let auxiliary = auxiliary.map(|c| c.name).collect::<Vec<_>>().join(" ");
        for quantity in pass.quantities {
            let mut attributes = describe(plan, quantity);
            attributes.extend(
                (!auxiliary.is_empty()).then(|| ("coordinates", auxiliary.as_str().into())),
            );
            variables.push(Variable {
                name: plan.name(quantity),
                kind: quantity.kind(),
                dimensions: (0..count).collect(),
                attributes,
            });
        }
    }
    for variable in variables.iter_mut().filter(|variable| !variable.dimensions.is_empty()) {
        let names: Vec<&str> =
            variable.dimensions.iter().map(|&i| dimensions[i].0.as_str()).collect();
        variable.attributes.push(("axes", Attribute::Text(names.join(" "))));
    }
    Layout { dimensions, variables, attributes: Vec::new() }
}

/// Each slot that has one value at every point, with that value. A running coupling has the
/// value that it starts from.
fn resolved(plan: &Plan) -> Map<String, Value> {
    let setup = &plan.setup;
    let has_default = |slot: usize| match setup.setting(slot) {
        Some(setting) => setting == Setting::ScaleFactor && plan.runs(),
        None => setup.integrand.parameters[slot].default.is_some(),
    };
    let constant = |&(slot, _): &(usize, &str)| {
        plan.grid.values(slot).is_none() && (setup.chosen[slot] || has_default(slot))
    };
    setup
        .names()
        .enumerate()
        .filter(constant)
        .map(|(slot, name)| (name.to_owned(), setup.point[slot].into()))
        .collect()
}

/// All that decides the numbers, part by part. A resumed scan must agree in every part.
pub fn definition(plan: &Plan) -> Map<String, Value> {
    let (setup, mut integrand) = (&plan.setup, plan.setup.integrand.clone());
    integrand.parameters.iter_mut().for_each(|parameter| parameter.default = None);
    let degeneracy = std::mem::take(&mut integrand.degeneracy);
    let axes = plan.grid.axes.iter().map(|axis| {
        let members = axis.members.iter().map(|(slot, values)| json!([setup.name(*slot), values]));
        (format!("the axis `{}`", axis.name), members.collect())
    });
    let running: Vec<&str> =
        setup.running().into_iter().filter(|_| plan.runs()).map(|slot| setup.name(slot)).collect();
    let parts = [
        ("the numerical method", json!(METHOD_VERSION)),
        ("the model", json!(integrand)),
        ("the degeneracy", json!(degeneracy)),
        ("the schemes", plan.schemes.iter().map(|scheme| scheme.name()).collect()),
        ("the observables", plan.observables.iter().map(|observable| observable.name()).collect()),
        (
            "the tolerance",
            json!(plan.schemes.contains(&Scheme::Fallback).then_some(plan.tolerance)),
        ),
        ("k", json!(plan.momenta)),
        ("the order of the axes", plan.grid.axes.iter().map(|axis| axis.name.as_str()).collect()),
        ("the couplings that run", json!(running)),
        ("the [relic] section", json!(plan.history)),
    ];
    let parameters =
        resolved(plan).into_iter().map(|(name, value)| (format!("the parameter `{name}`"), value));
    parts
        .map(|(name, value)| (name.to_owned(), value))
        .into_iter()
        .chain(axes)
        .chain(parameters)
        .collect()
}

/// The whole layout, with the file's provenance.
pub fn layout(scan: &Scan) -> Layout {
    let (plan, result) = (&scan.plan, scan.theory.to_json());
    let text = |value: &Value| Attribute::Text(value.to_string());
    let inputs = scan.texts.iter().chain(&scan.theory.texts).map(|file| {
        let name = Path::new(&file.source.name);
        json!([name.strip_prefix(&scan.folder).unwrap_or(name).to_string_lossy(), file.text()])
    });
    let attributes = [
        ("format_version", Attribute::Integer(FORMAT_VERSION)),
        ("program", "thermscan".into()),
        ("program_version", env!("CARGO_PKG_VERSION").into()),
        ("program_commit", env!("THERMSCAN_COMMIT").into()),
        ("scan_text", scan.texts[0].text().into()),
        ("model", scan.theory.name.as_str().into()),
        ("model_text", scan.theory.texts[0].text().into()),
        ("inputs", text(&inputs.collect())),
        ("parameters", text(&Value::Object(resolved(plan)))),
        ("dimension", Attribute::Integer(scan.theory.projection.dimension().into())),
        ("degeneracy", Attribute::Integer(plan.setup.integrand.degeneracy.into())),
        ("matrix_elements", text(&result["mat2"])),
        ("masses", text(&result["masses"])),
        ("mass_convention", MASS_CONVENTION.into()),
        ("result", text(&result)),
        ("definition", text(&Value::Object(definition(plan)))),
    ];
    let parameters = resolved(plan).into_iter().filter_map(|(name, value)| {
        Some((format!("parameter_{name}"), Attribute::Number(value.as_f64()?)))
    });
    let running =
        plan.runs().then(|| ("running".to_owned(), Attribute::Text(plan.setup.describe_running())));
    let attributes = attributes
        .map(|(name, value)| (name.to_owned(), value))
        .into_iter()
        .chain(parameters)
        .chain(running);
    Layout { attributes: attributes.collect(), ..variables(plan) }
}

/// Writes the coordinates and the first record of the progress.
pub fn fill(plan: &Plan, layout: &Layout, file: &mut Serial) -> Result<()> {
    const CHUNK: usize = 1 << 18;
    for coordinate in coordinates(plan) {
        let size = layout.dimensions[coordinate.dimension].1;
        for range in (0..size).step_by(CHUNK).map(|start| start..size.min(start + CHUNK)) {
            let values: Vec<f64> = range.clone().map(&coordinate.value).collect();
            file.write(
                coordinate.name,
                coordinate.kind,
                Patch { region: &[range], values: &values },
            )?;
        }
    }
    let values = plan.progress.to_values();
    file.write(
        Progress::PATH,
        Kind::Count,
        Patch { region: std::slice::from_ref(&(0..values.len())), values: &values },
    )
}
