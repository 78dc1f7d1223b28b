//! What a relic is solved for, and where the solution is sought.

use serde::{Deserialize, Serialize};

use crate::cosmology::{Family, Observable};
use crate::error::{Error, Result};
use crate::integrand::FeebleScale;
use crate::model::PLANCK_MASS;
use crate::point::{Choices, InputVariable, Point, Setting};
use crate::rate::Rates;
use crate::remark::Remark;
use crate::text::digits::short;

/// Without bounds, a parameter is sought within this factor of its default.
const DEFAULT_SEARCH_FACTOR: f64 = 1e6;

/// A model of a broken phase has the defaults of a collider. One that is no larger than the upper end here
/// is sought over this whole range.
const COUPLINGS: [f64; 2] = [1e-16, 4.0 * std::f64::consts::PI];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Goal {
    pub variable: InputVariable,
    pub observable: Observable,
    pub target: f64,
    /// The lower and the upper one.
    pub bounds: Option<[f64; 2]>,
}

/// A range of values, as a function of a number from 0 to 1.
#[derive(Clone, Copy)]
pub struct SearchRange {
    low: f64,
    high: f64,
}

impl SearchRange {
    /// Even in the logarithm if both ends have one sign.
    pub fn at(self, fraction: f64) -> f64 {
        let Self { low, high } = self;
        let value = match low.signum() == high.signum() && low != 0.0 && high != 0.0 {
            true => low * (high / low).powf(fraction),
            false => low + fraction * (high - low),
        };
        value.clamp(low, high)
    }
}

impl Goal {
    /// Refuses a goal that cannot be met under these choices, in which its variable must be left to the solver.
    pub fn check(&self, choices: &Choices) -> Result<()> {
        let name = choices.name(self.variable);
        if self.observable.family() != Family::Relic {
            return Err(Error::input(format!(
                "`{}` is not one number of a relic",
                self.observable.name()
            ))
            .help("solve for a target such as relic_density, yield or delta_neff"));
        }
        self.observable.obstacle(choices).map_or(Ok(()), Err)?;
        if !(self.target > 0.0 && self.target.is_finite()) {
            return Err(Error::input(format!(
                "the target {} must be positive",
                short(self.target)
            )));
        }
        if !choices.matters(self.variable) {
            return Err(Error::input(format!("the rate does not depend on {name}"))
                .help("solve for another parameter"));
        }
        match self.bounds {
            Some([low, high]) if low >= high => Err(Error::input(format!(
                "the bounds {} and {} are not in order",
                short(low),
                short(high)
            ))
            .help("give the lower one first")),
            Some(bounds) => {
                bounds.into_iter().try_for_each(|bound| choices.check_value(self.variable, bound))
            }
            None if self.default(choices).is_none()
                && matches!(self.variable, InputVariable::Parameter(_))
                && self.typical_value(choices).is_none() =>
            {
                Err(Error::input(format!("{name} has no default, other than zero, to start from"))
                    .help("give bounds; a part of a complex coupling needs none if the other part is zero"))
            }
            None => Ok(()),
        }
    }

    fn default(&self, choices: &Choices) -> Option<f64> {
        let InputVariable::Parameter(parameter) = self.variable else { return None };
        choices.model.parameters[parameter].default.filter(|&default| default != 0.0)
    }

    /// n, if the variable only scales the rate, as its n-th power.
    pub fn degree(&self, choices: &Choices) -> Option<i32> {
        self.degree_among(Rates::new(&choices.model).feeble_scales(), choices)
    }

    /// The same with exact kinematics, if it does so while it is small. The rate then grows at most as the
    /// 2n-th power.
    pub fn leading_degree(&self, choices: &Choices) -> Option<i32> {
        self.degree_among(&choices.model.leading_scales, choices)
    }

    fn degree_among(&self, scales: &[FeebleScale], choices: &Choices) -> Option<i32> {
        let InputVariable::Parameter(parameter) = self.variable else { return None };
        let scale = scales.iter().find(|scale| scale.parts.contains(&parameter))?;
        // One part of a complex coupling scales the rate if the other is zero.
        let mut others = scale.parts.iter().filter(|&&part| part != parameter);
        others
            .all(|&part| choices.constant(InputVariable::Parameter(part)) == Some(0.0))
            .then_some(scale.degree)
    }

    /// A value of the variable at which a point has a rate if it has one at any. It is known only for a
    /// coupling that scales the rate.
    pub fn typical_value(&self, choices: &Choices) -> Option<f64> {
        let degree = self.degree(choices).or(self.leading_degree(choices));
        degree.map(|_| self.default(choices).map_or(1.0, f64::abs))
    }

    pub fn range(&self, choices: &Choices, point: &Point) -> SearchRange {
        let [low, high] = self.bounds.unwrap_or_else(|| match self.variable {
            InputVariable::Parameter(parameter) => {
                let default = self.default(choices).unwrap_or(1.0);
                let model = &choices.model;
                let broken = model.tree.as_ref().filter(|_| model.broken().is_some());
                let name = &model.parameters[parameter].name;
                let is_coupling = broken
                    .is_some_and(|tree| !tree.processes.parameters_of_masses().contains(name))
                    && (1.0 / DEFAULT_SEARCH_FACTOR..=COUPLINGS[1]).contains(&default.abs());
                match is_coupling {
                    true => COUPLINGS.map(|end| end.copysign(default)),
                    false => [default / DEFAULT_SEARCH_FACTOR, default * DEFAULT_SEARCH_FACTOR],
                }
            }
            InputVariable::Setting(Setting::EquationOfState) => [0.0, 1.0],
            InputVariable::Setting(Setting::ScaleFactor | Setting::SwitchFactor) => [0.2, 5.0],
            InputVariable::Setting(Setting::ReheatingTemperature) => {
                [1e-3, point.settings[Setting::MaximumTemperature].unwrap_or(PLANCK_MASS)]
            }
            InputVariable::Setting(Setting::Mass) => [1e-15, PLANCK_MASS],
            InputVariable::Setting(Setting::MaximumTemperature | Setting::Temperature) => {
                [1e-3, PLANCK_MASS]
            }
        });
        SearchRange { low: low.min(high), high: low.max(high) }
    }

    /// Whether the search starts in freeze-in, and stops at the first maximum of the observable. With
    /// masses, a stronger coupling can lower it again, so bounds are searched as a whole.
    pub fn starts_from_freeze_in(&self, choices: &Choices) -> bool {
        let suits_bounds =
            self.bounds.is_none_or(|[low, _]| low >= 0.0 && !choices.model.method.has_masses());
        self.observable.is_abundance() && suits_bounds && self.typical_value(choices).is_some()
    }

    /// The ends of the range that is searched; `None` if the search goes from freeze-in up to the
    /// observable's first maximum.
    pub fn ends(&self, choices: &Choices, point: &Point) -> Option<[f64; 2]> {
        let SearchRange { low, high } = self.range(choices, point);
        (self.bounds.is_some() || !self.starts_from_freeze_in(choices)).then_some([low, high])
    }

    pub fn note(&self, choices: &Choices, point: &Point) -> Remark {
        Remark::Search {
            parameter: choices.name(self.variable).to_owned(),
            range: self.ends(choices, point),
            observable: self.observable.name(),
            target: self.target,
        }
    }
}
