//! The choices of a scan that no other part of its file states: the attribute `definition`.
//!
//! The names of these fields are part of the format. A new field needs a default that means what
//! the files without it meant.

use itertools::izip;
use serde::{Deserialize, Serialize};

use super::plan::Plan;
use crate::cosmology::{
    Cosmology, CosmologyOptions, Degrees, DegreesChoice, DegreesOfFreedom, ExpansionTable,
};
use crate::model::Tabulated;
use crate::point::InputVariable;
use crate::rate::Integrator;

#[derive(Debug, Serialize, Deserialize)]
pub struct ScanDefinition {
    pub schemes: Vec<String>,
    pub observables: Vec<String>,
    /// Of the fallback, if the scan uses it.
    pub tolerance: Option<f64>,
    /// In order, without k.
    pub axes: Vec<AxisDefinition>,
    /// The couplings that run.
    pub running: Vec<String>,
    pub relic: Option<RelicDefinition>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solve: Option<SolveDefinition>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct SolveDefinition {
    pub parameter: String,
    pub observable: String,
    pub value: f64,
    pub bounds: Option<[f64; 2]>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct AxisDefinition {
    pub name: String,
    /// The parameters and settings that it varies. Each has a coordinate of its name.
    pub members: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct RelicDefinition {
    /// `None` if each relic runs until its production has ended.
    pub t_min: Option<f64>,
    pub g_star: DegreesDefinition,
    pub loss_term: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub history: Option<ExpansionTable>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum DegreesDefinition {
    Constant(f64),
    Named(String),
    Table {
        #[serde(rename = "T")]
        temperatures: Vec<f64>,
        g_star: Vec<f64>,
        g_star_s: Vec<f64>,
    },
}

impl ScanDefinition {
    pub fn of(plan: &Plan) -> Self {
        let name = |variable| plan.choices.name(variable).to_owned();
        let axes = plan.grid.axes.iter().map(|axis| AxisDefinition {
            name: axis.name.clone(),
            members: axis.members.iter().map(|member| name(member.variable)).collect(),
        });
        let running = if plan.choices.runs() { plan.choices.running() } else { Vec::new() };
        Self {
            schemes: plan.schemes.iter().map(|scheme| scheme.name().into()).collect(),
            observables: plan.observables.iter().map(|one| one.name().into()).collect(),
            tolerance: plan.uses(Integrator::Cubature).then_some(plan.tolerance),
            axes: axes.collect(),
            running: running.into_iter().map(InputVariable::Parameter).map(name).collect(),
            relic: plan.cosmology.as_ref().map(RelicDefinition::of),
            solve: plan.goal.map(|goal| SolveDefinition {
                parameter: name(goal.variable),
                observable: goal.observable.name().into(),
                value: goal.target,
                bounds: goal.bounds,
            }),
        }
    }
}

impl RelicDefinition {
    /// Those that give the same cosmology again.
    pub fn options(&self) -> CosmologyOptions {
        let degrees = match &self.g_star {
            DegreesDefinition::Named(name) if name == DegreesChoice::STANDARD_MODEL => {
                DegreesChoice::StandardModel
            }
            DegreesDefinition::Named(_) => DegreesChoice::Bath,
            DegreesDefinition::Constant(count) => DegreesChoice::Given(Degrees::Constant(*count)),
            DegreesDefinition::Table { temperatures, g_star, g_star_s } => {
                let row = |(&temperature, &energy, &entropy)| {
                    (temperature, DegreesOfFreedom { energy, entropy })
                };
                DegreesChoice::Given(Degrees::from_rows(
                    izip!(temperatures, g_star, g_star_s).map(row),
                ))
            }
        };
        CosmologyOptions {
            minimum_temperature: self.t_min,
            degrees: Some(degrees),
            expansion: self.history.clone(),
            loss_term: self.loss_term,
        }
    }

    fn of(cosmology: &Cosmology) -> Self {
        let numbers = |table: &Tabulated| {
            table.columns.iter().flat_map(|(_, values)| values.clone()).collect()
        };
        let g_star = match &cosmology.degrees {
            DegreesChoice::StandardModel => {
                DegreesDefinition::Named(DegreesChoice::STANDARD_MODEL.into())
            }
            DegreesChoice::Bath => DegreesDefinition::Named("bath".into()),
            DegreesChoice::Given(Degrees::Constant(count)) => DegreesDefinition::Constant(*count),
            DegreesChoice::Given(Degrees::Table { energy, entropy }) => DegreesDefinition::Table {
                temperatures: energy.energies.clone(),
                g_star: numbers(energy),
                g_star_s: numbers(entropy),
            },
        };
        let t_min = cosmology.minimum_temperature.filter(|_| !cosmology.ends_by_itself);
        Self { t_min, g_star, loss_term: cosmology.loss_term, history: cosmology.expansion.clone() }
    }
}
