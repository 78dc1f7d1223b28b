//! The dimensions and variables of a scan's file.

use itertools::Itertools;
use strum::IntoEnumIterator;

use super::plan::Plan;
use super::quantity::Quantity;
use super::schedule::passes::Schedule;
use super::verification::TileIndex;
use crate::cosmology::{Cosmology, Family, Observable, SolveOutcome};
use crate::error::Result;
use crate::input::power_of_gev;
use crate::model::Caption;
use crate::point::InputVariable;
use crate::rate::{Failure, Integrator, PartialRate};
use crate::remark::Caution;
use crate::store::{Attribute, Dimension, FileLayout, NumberKind, RawFile, Variable};

pub const MASS_CONVENTION: &str = "Debye mass for a gauge boson; asymptotic mass for a fermion, \
                                   whose square is twice that of the static mass";

/// What a reader is told of a variable.
struct VariableDescription {
    units: String,
    description: String,
    caption: Caption,
}

impl VariableDescription {
    fn new(units: &str, description: impl Into<String>) -> Self {
        Self { units: units.into(), description: description.into(), caption: Caption::default() }
    }

    /// The units are empty if the model does not tell the parameter's mass dimension.
    fn of_parameter(plan: &Plan, parameter: usize, description: &str) -> Self {
        let model = &plan.choices.model;
        let is_running_coupling = model.flow.betas.iter().any(|beta| beta.parameter == parameter);
        let power = match &model.parameters[parameter].caption.unit {
            Some(unit) => power_of_gev(unit),
            None => is_running_coupling.then_some(0),
        };
        let base = if plan.choices.runs() { "GeV" } else { "T" };
        let units = match power {
            None => String::new(),
            Some(0) => "1".to_owned(),
            Some(1) => base.to_owned(),
            Some(power) => format!("{base}^{power}"),
        };
        Self { caption: caption(plan, parameter), ..Self::new(&units, description) }
    }

    fn of_input(plan: &Plan, variable: InputVariable) -> Self {
        match variable {
            InputVariable::Setting(setting) => Self::new(setting.units(), setting.description()),
            InputVariable::Parameter(parameter) => {
                let description = if plan.choices.runs() {
                    "model parameter, in GeV to the power of its mass dimension"
                } else {
                    "model parameter, in units of T to the power of its mass dimension"
                };
                Self::of_parameter(plan, parameter, description)
            }
        }
    }

    fn of_quantity(plan: &Plan, quantity: Quantity) -> Self {
        match quantity {
            Quantity::Status | Quantity::RelicStatus => {
                Self::new("1", "0 where the point was computed; elsewhere its values are NaN")
            }
            Quantity::RateCautions => {
                Self::new("1", "reasons to doubt the rates of the point, as bits; 0 if none")
            }
            Quantity::RelicCautions => {
                Self::new("1", "reasons to doubt the relic of the point, as bits; 0 if none")
            }
            Quantity::Coupling(parameter) => {
                Self::of_parameter(plan, parameter, "running coupling at mu = 2 pi T scale_factor")
            }
            Quantity::MassSquared(pole) => {
                let mediator = plan.choices.model.mediators()[pole];
                let kind = if plan.choices.model.method.has_masses() {
                    "vacuum plus thermal"
                } else {
                    "thermal"
                };
                Self::new("T^2", format!("{kind} mass squared of {mediator}"))
            }
            Quantity::Rate(scheme) if scheme.integrator() == Integrator::Cubature => Self::new(
                "T",
                "rate Gamma/T in the tuned scheme, by 4D cubature; NaN where it missed the tolerance",
            ),
            Quantity::Rate(scheme) => Self::new(
                "T",
                format!(
                    "rate Gamma/T in the {} scheme, with df/dt = Gamma (f_eq - f)",
                    scheme.name()
                ),
            ),
            Quantity::Solved(scheme) => {
                let goal = plan.goal.expect("only a goal is solved for");
                let description = format!(
                    "{} at which {} = {}; {} scheme; NaN without a single solution",
                    plan.choices.name(goal.variable),
                    goal.observable.name(),
                    goal.target,
                    scheme.name()
                );
                Self { description, ..Self::of_input(plan, goal.variable) }
            }
            Quantity::EndTemperature => Self::new(
                "GeV",
                "temperature at which production ends, to which the k of a spectrum refer",
            ),
            Quantity::FinalEntropyDegrees => Self::new("1", "g_*s at t_min"),
            Quantity::SolveStatus => Self::new("1", "0 where every scheme has a single solution"),
            Quantity::PartialRate(PartialRate { selection, scheme }) => {
                let part = selection.label().replace('↔', "<->");
                let whole = scheme.map_or("every".into(), |one| format!("the {}", one.name()));
                Self::new(
                    "T",
                    format!(
                        "the {part} part of Gamma/T, which the rate of {whole} scheme includes"
                    ),
                )
            }
            Quantity::FallbackError => {
                Self::new("T", "bound on the absolute error of rate_fallback")
            }
            Quantity::Observable(observable, scheme) => {
                let entry = observable.definition();
                Self::new(entry.units, format!("{}; {} scheme", entry.description, scheme.name()))
            }
        }
    }

    fn attributes(&self) -> Vec<(&'static str, Attribute)> {
        let mut attributes = vec![
            ("units", self.units.as_str().into()),
            ("description", self.description.as_str().into()),
        ];
        attributes.extend(self.caption.label.as_deref().map(|label| ("label", label.into())));
        attributes.extend(self.caption.unit.as_deref().map(|unit| ("label_units", unit.into())));
        attributes
    }
}

/// Without a temperature, T takes the place of GeV, and no other unit is known to hold.
fn caption(plan: &Plan, parameter: usize) -> Caption {
    let mut caption = plan.choices.model.parameters[parameter].caption.clone();
    if !plan.choices.runs() {
        let in_gev = caption.unit.filter(|unit| unit.starts_with("GeV"));
        caption.unit = in_gev.map(|unit| unit.replacen("GeV", "T", 1));
    }
    caption
}

/// The attributes of a variable that holds values of a parameter or setting.
fn input_attributes(plan: &Plan, variable: InputVariable) -> Vec<(&'static str, Attribute)> {
    VariableDescription::of_input(plan, variable).attributes()
}

/// A variable along one dimension whose values are known before the scan.
struct CoordinateValues<'p> {
    name: &'p str,
    dimension: usize,
    kind: NumberKind,
    attributes: Vec<(&'static str, Attribute)>,
    value: Box<dyn Fn(usize) -> f64 + 'p>,
}

fn coordinates(plan: &Plan) -> Vec<CoordinateValues<'_>> {
    let mut all = Vec::new();
    for (dimension, axis) in plan.grid.axes.iter().enumerate() {
        if axis.zipped {
            all.push(CoordinateValues {
                name: &axis.name,
                dimension,
                kind: NumberKind::Count,
                attributes: VariableDescription::new(
                    "1",
                    "number of the point, for parameters that are varied together",
                )
                .attributes(),
                value: Box::new(|index| index as f64),
            });
        }
        all.extend(axis.members.iter().map(|member| CoordinateValues {
            name: plan.choices.name(member.variable),
            dimension,
            kind: NumberKind::Float,
            attributes: input_attributes(plan, member.variable),
            value: Box::new(|index| member.values.get(index)),
        }));
    }
    let Some(momenta) = &plan.momenta else { return all };
    all.push(CoordinateValues {
        name: "k",
        dimension: plan.grid.axes.len(),
        kind: NumberKind::Float,
        attributes: VariableDescription::new(
            "T",
            "momentum of the produced particle; for a relic, when production ends",
        )
        .attributes(),
        value: Box::new(|index| momenta.get(index)),
    });
    let is_massless = Observable::OmegaH2.obstacle(&plan.choices).is_none();
    let degrees = plan.cosmology.as_ref().and_then(Cosmology::final_degrees);
    if let Some(degrees) = degrees.filter(|_| is_massless && plan.wants(Family::Spectrum)) {
        all.push(CoordinateValues {
            name: "frequency_hz",
            dimension: plan.grid.axes.len(),
            kind: NumberKind::Float,
            attributes: VariableDescription::new("Hz", "frequency today of a massless relic")
                .attributes(),
            value: Box::new(move |index| degrees.frequency(momenta.get(index))),
        });
    }
    all
}

/// The attributes of a variable whose values, from 0 on, have these meanings.
fn codes(meanings: &[&str]) -> [(&'static str, Attribute); 2] {
    [
        ("flag_values", Attribute::Flags((0..meanings.len() as u8).collect())),
        ("flag_meanings", Attribute::Text(meanings.join(" "))),
    ]
}

fn attributes(plan: &Plan, quantity: Quantity) -> Vec<(&'static str, Attribute)> {
    let mut attributes = VariableDescription::of_quantity(plan, quantity).attributes();
    match quantity {
        Quantity::Status | Quantity::RelicStatus => attributes.extend(codes(&Failure::MEANINGS)),
        Quantity::SolveStatus => attributes.extend(codes(&SolveOutcome::MEANINGS)),
        Quantity::Solved(_) => {
            attributes.extend(
                plan.goal.map(|goal| ("parameter", plan.choices.name(goal.variable).into())),
            );
        }
        Quantity::RateCautions | Quantity::RelicCautions => attributes.extend([
            ("flag_masks", Attribute::Masks(Caution::iter().map(Caution::mask).collect())),
            ("flag_meanings", Attribute::Text(Caution::iter().map(Caution::name).join(" "))),
        ]),
        Quantity::MassSquared(_) | Quantity::Rate(_)
            if plan.choices.model.basis.exchange.is_some() =>
        {
            attributes.push(("mass_convention", MASS_CONVENTION.into()));
        }
        _ => {}
    }
    attributes
}

/// The dimensions and variables, without the attributes of the file.
pub fn variables(plan: &Plan, schedule: &Schedule) -> FileLayout {
    let mut dimensions: Vec<Dimension> = plan
        .grid
        .axes
        .iter()
        .map(|axis| Dimension { name: axis.name.clone(), size: axis.len() })
        .collect();
    dimensions.extend(plan.momenta.iter().map(|k| Dimension { name: "k".into(), size: k.len() }));

    let coordinates = coordinates(plan);
    let mut variables = Vec::new();
    for coordinate in &coordinates {
        let mut attributes = coordinate.attributes.clone();
        attributes.push(("role", "coordinate".into()));
        let name = coordinate.name.to_owned();
        let dimensions = vec![coordinate.dimension];
        variables.push(Variable { name, kind: coordinate.kind, dimensions, attributes });
    }
    for pass in &schedule.passes {
        let count = plan.grid.axes.len() + usize::from(pass.work.has_momenta());
        // xarray takes these as coordinates, beside the dimension scales.
        let auxiliary = coordinates
            .iter()
            .filter(|one| one.dimension < count && one.name != dimensions[one.dimension].name)
            .map(|one| one.name)
            .join(" ");
        for &quantity in &pass.quantities {
            let mut attributes = attributes(plan, quantity);
            if !auxiliary.is_empty() {
                attributes.push(("coordinates", auxiliary.as_str().into()));
            }
            let name = plan.name(quantity);
            let dimensions = (0..count).collect();
            variables.push(Variable { name, kind: quantity.kind(), dimensions, attributes });
        }
    }
    // `status` follows the coordinates, whichever pass computes it.
    variables[coordinates.len()..].sort_by_key(|variable| variable.name != "status");
    for variable in variables.iter_mut().filter(|variable| !variable.dimensions.is_empty()) {
        let names =
            variable.dimensions.iter().map(|&position| &dimensions[position].name).join(" ");
        variable.attributes.push(("axes", Attribute::Text(names)));
    }
    let tile_checksums = TileIndex::of_schedule(plan, schedule).checksums();
    FileLayout { dimensions, variables, attributes: Vec::new(), tile_checksums }
}

/// Writes the values of the coordinates, and the checksums of all inputs.
pub fn write_inputs(plan: &Plan, layout: &FileLayout, file: &mut RawFile) -> Result<()> {
    let coordinates = coordinates(plan);
    file.write_inputs(layout, |name, range| {
        let coordinate = coordinates.iter().find(|coordinate| coordinate.name == name);
        range.map(&coordinate.expect("the layout is of this plan").value).collect()
    })
}
