//! The dimensions and variables of a scan's file.

use super::observable::Family;
use super::plan::Plan;
use super::quantity::Quantity;
use super::schedule::Schedule;
use crate::cosmology::{Failure, Setting};
use crate::error::Result;
use crate::rate::Scheme;
use crate::store::{Attribute, Kind, Layout, Patch, RawFile, Variable};

pub const MASS_CONVENTION: &str = "Debye mass for a gauge boson; asymptotic mass for a fermion, whose square is twice that of the static mass";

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
pub fn variables(plan: &Plan, schedule: &Schedule) -> Layout {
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
    for pass in &schedule.passes {
        let count = plan.grid.axes.len() + usize::from(pass.work.has_momenta());
        // xarray takes these as coordinates, beside the dimension scales.
        let auxiliary = coordinates
            .iter()
            .filter(|c| c.dimension < count && c.name != dimensions[c.dimension].0);
        let auxiliary = auxiliary.map(|c| c.name).collect::<Vec<_>>().join(" ");
        for &quantity in &pass.quantities {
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

/// Writes the values of the coordinates.
pub fn write_coordinates(plan: &Plan, file: &mut RawFile) -> Result<()> {
    const CHUNK: usize = 1 << 16;
    for coordinate in coordinates(plan) {
        let size = file.extents[coordinate.name].shape[0];
        for range in (0..size).step_by(CHUNK).map(|start| start..size.min(start + CHUNK)) {
            let values: Vec<f64> = range.clone().map(&coordinate.value).collect();
            file.write(coordinate.name, Patch { region: &[range], values: &values })?;
        }
    }
    Ok(())
}
