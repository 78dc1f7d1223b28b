//! What a scan computes: its points, schemes and observables, and the variables that follow.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::grid::{AxisMember, AxisValues, Grid};
use super::quantity::Quantity;
use crate::cosmology::{Cosmology, Family, Goal, Observable};
use crate::evaluate::{Computation, Evaluator};
use crate::point::{Choices, InputVariable, Purpose, Setting};
use crate::rate::{Integrator, Rates, Scheme};

/// Raise this whenever a change alters any bit of a value. A scan that another method began is
/// then resumed only after some of its values have been computed again and found to agree.
pub const METHOD_VERSION: u32 = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub choices: Choices,
    pub grid: Grid,
    /// k/T.
    pub momenta: Option<AxisValues>,
    pub schemes: Vec<Scheme>,
    pub tolerance: f64,
    pub observables: Vec<Observable>,
    /// If a relic is asked for.
    pub cosmology: Option<Cosmology>,
    /// What each point is solved for, if anything.
    pub goal: Option<Goal>,
}

impl Plan {
    pub fn evaluator(&self) -> Evaluator<'_> {
        let computation = Computation {
            choices: &self.choices,
            schemes: &self.schemes,
            tolerance: self.tolerance,
            cosmology: self.cosmology.as_ref(),
            goal: self.goal,
        };
        Evaluator::new(computation, Rates::new(&self.choices.model))
    }

    pub fn wants(&self, family: Family) -> bool {
        self.observables.iter().any(|observable| observable.family() == family)
    }

    /// Whether an observable that is stored, or solved for, depends on the mass of the relic.
    pub fn needs_mass(&self) -> bool {
        let target = self.goal.map(|goal| goal.observable);
        self.observables.iter().copied().chain(target).any(Observable::needs_mass)
    }

    pub fn uses(&self, integrator: Integrator) -> bool {
        Scheme::any_uses(&self.schemes, integrator)
    }

    /// Those in which a relic is computed.
    pub fn relic_schemes(&self) -> impl Iterator<Item = Scheme> {
        Scheme::tabulated_among(&self.schemes)
    }

    /// How many processes may need their integrals with exact masses.
    pub fn exact_processes(&self) -> usize {
        let lowest = self.cosmology.as_ref().and_then(|cosmology| cosmology.minimum_temperature);
        let tree =
            self.choices.model.tree.as_ref().filter(|_| self.choices.may_need_masses(lowest));
        tree.map_or(0, |tree| {
            tree.processes
                .processes
                .iter()
                .filter(|one| !tree.processes.has_three_legs(one))
                .count()
        })
    }

    /// Whether a point costs far more than a 2 ↔ 2 rate, or a massless relic in the radiation era.
    pub fn is_costly(&self) -> bool {
        let model = &self.choices.model;
        let is_costly_relic = |cosmology: &Cosmology| {
            self.choices.may_need_masses(cosmology.minimum_temperature)
                || cosmology.has_epochs(&self.choices)
        };
        !model.splittings.is_empty()
            || self.exact_processes() > 0
            || self.goal.is_some()
            || self.cosmology.as_ref().is_some_and(is_costly_relic)
    }

    /// The positions of the axes along which relics share a costly rate history, as those of feeble
    /// couplings do.
    pub fn axes_of_one_rate_history(&self) -> Vec<usize> {
        let rates = Rates::new(&self.choices.model);
        let leaves_history = |member: &AxisMember| match member.variable {
            InputVariable::Parameter(parameter) => {
                rates.feeble_scales().iter().any(|scale| scale.parts.contains(&parameter))
            }
            InputVariable::Setting(setting) => !setting.shapes_history(),
        };
        let axes = self.grid.axes.iter().positions(|axis| axis.members.iter().all(leaves_history));
        let is_costly =
            self.cosmology.as_ref().is_some_and(|one| one.has_costly_histories(&self.choices));
        axes.filter(|_| is_costly).collect()
    }

    pub fn purpose(&self) -> Purpose {
        Purpose {
            rates: self.has_rates() || self.wants(Family::Integrated),
            relic: self.goal.is_some() || self.wants(Family::Relic) || self.wants(Family::Spectrum),
        }
    }

    /// In a relic scan without T, the momenta are those of the spectrum alone.
    pub fn has_rates(&self) -> bool {
        self.momenta.is_some()
            && (self.choices.has(Setting::Temperature) || !self.wants(Family::Spectrum))
    }

    pub fn name(&self, quantity: Quantity) -> String {
        match quantity {
            Quantity::Status | Quantity::RelicStatus => "status".into(),
            Quantity::RateCautions => "rate_cautions".into(),
            Quantity::RelicCautions => "relic_cautions".into(),
            Quantity::Coupling(parameter) => {
                self.choices.name(InputVariable::Parameter(parameter)).into()
            }
            Quantity::MassSquared(pole) => {
                let name = self.choices.model.mediators()[pole];
                let words =
                    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
                words.fold("mass_squared".into(), |name: String, word| name + "_" + word)
            }
            Quantity::Rate(scheme) => format!("rate_{}", scheme.name()),
            Quantity::Solved(scheme) => format!("solved_{}", scheme.name()),
            Quantity::EndTemperature => "t_min".into(),
            Quantity::FinalEntropyDegrees => "g_star_s".into(),
            Quantity::SolveStatus => "solve_status".into(),
            Quantity::PartialRate(partial) => format!("rate_{}", partial.name()),
            Quantity::FallbackError => "rate_fallback_error".into(),
            Quantity::Observable(observable, scheme) => {
                format!("{}_{}", observable.name(), scheme.name())
            }
        }
    }

    /// Every variable that the scan can compute.
    pub fn quantities(&self) -> Vec<Quantity> {
        self.quantities_with(if self.purpose().relic {
            Quantity::RelicStatus
        } else {
            Quantity::Status
        })
    }

    /// The same with a given kind of status. Earlier releases always had `Quantity::Status`.
    pub fn quantities_with(&self, status: Quantity) -> Vec<Quantity> {
        let mut all = vec![status];
        if self.choices.has(Setting::Temperature) {
            all.extend(self.choices.running().into_iter().map(Quantity::Coupling));
        }
        if self.purpose().rates {
            all.extend((0..self.choices.model.mediators().len()).map(Quantity::MassSquared));
        }
        if self.has_rates() {
            all.push(Quantity::RateCautions);
            all.extend(self.schemes.iter().copied().map(Quantity::Rate));
            let partial_rates = Rates::new(&self.choices.model).partial_rates(&self.schemes);
            all.extend(partial_rates.into_iter().map(Quantity::PartialRate));
            if self.uses(Integrator::Cubature) {
                all.push(Quantity::FallbackError);
            }
        }
        if self.goal.is_some() {
            all.extend(self.relic_schemes().map(Quantity::Solved));
            all.push(Quantity::SolveStatus);
        }
        for &observable in &self.observables {
            for &scheme in &self.schemes {
                if scheme.integrator() == Integrator::Tables
                    || observable.family() == Family::Integrated
                {
                    all.push(Quantity::Observable(observable, scheme));
                }
            }
        }
        if self.purpose().relic {
            all.push(Quantity::RelicCautions);
        }
        if self.cosmology.as_ref().is_some_and(|cosmology| cosmology.common.is_none()) {
            all.extend([Quantity::EndTemperature, Quantity::FinalEntropyDegrees]);
        }
        all
    }

    /// The lists of values among the axes and the momenta, which can be long.
    pub fn lists(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        let members = self.grid.axes.iter_mut().flat_map(|axis| &mut axis.members);
        members.map(|member| &mut member.values).chain(&mut self.momenta).filter_map(|values| {
            match values {
                AxisValues::List(list) => Some(list),
                _ => None,
            }
        })
    }
}
