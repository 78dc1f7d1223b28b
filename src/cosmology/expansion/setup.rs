//! What a user chooses of the cosmology, and the [`History`] that follows at each point.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::free_gases::{bath_alone, has_massless_states, with_standard_model};
use super::history::{Degrees, DegreesOfFreedom, History};
use super::reheating::Reheating;
use super::table::ExpansionTable;
use super::timeline::Epoch;
use crate::error::{Error, Result};
use crate::front_end::Control;
use crate::integrand::CompiledModel;
use crate::point::{Choices, Point, Setting, check_temperature};
use crate::rate::{Failure, Plasma, PowerLaw, ProductionChannel, Rates, gas};
use crate::text::digits::short;

/// Production has ended when a mass over T has grown by this much. Its κ is then zero, and a
/// particle that is still in equilibrium with it has a yield of 1e-35 or so.
const FINAL_MASS_RATIO: f64 = gas::MAX_MASS_OVER_T + 0.1;

/// Production that falls as a power of T has ended when this share of it is left.
const FINAL_SHARE_OF_POWER: f64 = 1e-7;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum DegreesChoice {
    Given(Degrees),
    /// The Standard Model's table, plus the other fields of the bath as free gases.
    StandardModel,
    /// The bath alone, as free gases, of which some have a mass.
    Bath,
}

impl DegreesChoice {
    /// What users call [`Self::StandardModel`].
    pub const STANDARD_MODEL: &str = "sm";
}

/// What a user can say. What is `None` is taken from the model.
#[derive(Clone, Debug)]
pub struct CosmologyOptions {
    pub minimum_temperature: Option<f64>,
    pub degrees: Option<DegreesChoice>,
    pub expansion: Option<ExpansionTable>,
    pub loss_term: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cosmology {
    /// Where production ends, in GeV, unless it ends by itself.
    pub minimum_temperature: Option<f64>,
    /// Whether a relic runs until its masses have ended its production.
    pub ends_by_itself: bool,
    pub degrees: DegreesChoice,
    /// Without it, f is only produced: the equation is df/dt = Γ f_eq.
    pub loss_term: bool,
    /// The expansion up to the radiation era, if the user gives it.
    pub expansion: Option<ExpansionTable>,
    /// The radiation era, if it is the same at every point.
    pub common: Option<History>,
}

impl Cosmology {
    pub fn new(choices: &Choices, options: CosmologyOptions) -> Result<Self> {
        let model = &*choices.model;
        let is_massive = model.method.has_masses();
        let ends_by_itself = is_massive && options.minimum_temperature.is_none();
        let minimum_temperature = options.minimum_temperature.or(model.flow.minimum_temperature);
        match minimum_temperature {
            Some(lowest) if !(lowest > 0.0 && lowest.is_finite()) => {
                return Err(Error::input(format!("t_min = {} must be positive", short(lowest))));
            }
            Some(lowest) if !is_massive => check_temperature("t_min", lowest, &model.flow)?,
            None if !is_massive => {
                return Err(Error::input("the temperature at which production ends is not known")
                    .help_with(|front_end| {
                        format!("give it in GeV: {}", front_end.spell(Control::MinimumTemperature))
                    }));
            }
            _ => {}
        }
        let default = if is_massive
            && model.census.has_standard_model
            && !model.is_massless_but_for_produced()
        {
            Some(DegreesChoice::StandardModel)
        } else if is_massive && !model.vacuum.bath.is_empty() && has_massless_states(model) {
            Some(DegreesChoice::Bath)
        } else {
            model.g_star.map(|count| DegreesChoice::Given(Degrees::Constant(count)))
        };
        let degrees = options.degrees.or(default).ok_or_else(|| {
            Error::input("this model does not give the bath's degrees of freedom").help_with(
                |front_end| {
                    format!("give a number, a table or sm: {}", front_end.spell(Control::Degrees))
                },
            )
        })?;
        let common_degrees = match &degrees {
            DegreesChoice::Given(degrees) => Some(degrees.clone()),
            DegreesChoice::StandardModel => {
                model.vacuum.bath.is_empty().then(|| with_standard_model(model, &[]))
            }
            DegreesChoice::Bath => None,
        };
        let common = minimum_temperature.zip(common_degrees).filter(|_| !ends_by_itself);
        let cosmology = Self {
            minimum_temperature,
            expansion: options.expansion,
            ends_by_itself,
            degrees,
            loss_term: options.loss_term,
            common: common
                .map(|(minimum_temperature, degrees)| History { minimum_temperature, degrees }),
        };
        cosmology.check_expansion(choices)?;
        Ok(cosmology)
    }

    /// Whether reheating or a table of the expansion comes before the radiation era.
    pub fn has_epochs(&self, choices: &Choices) -> bool {
        self.expansion.is_some() || choices.has(Setting::ReheatingTemperature)
    }

    /// Whether the rates along a history take milliseconds, not microseconds. They are cheap only
    /// if they hold no mass and no 1 ↔ 2 part, and each mode keeps its k/T.
    pub fn has_costly_histories(&self, choices: &Choices) -> bool {
        let model = &choices.model;
        self.has_epochs(choices)
            || !self.has_constant_degrees()
            || choices.may_need_masses(self.minimum_temperature)
            || !model.splittings.is_empty()
    }

    pub fn has_constant_degrees(&self) -> bool {
        matches!(self.degrees, DegreesChoice::Given(Degrees::Constant(_)))
    }

    fn check_expansion(&self, choices: &Choices) -> Result<()> {
        let model = &choices.model;
        if let DegreesChoice::Given(degrees) = &self.degrees {
            degrees.check_entropy()?;
        }
        let Some(table) = &self.expansion else { return Ok(()) };
        if choices.has(Setting::ReheatingTemperature) {
            return Err(
                Error::input("T_rh and a table of the history are both given").help("remove one")
            );
        }
        let extremes = [f64::INFINITY, 0.0]
            .map(|mass| self.degrees_with(model, &vec![mass; model.vacuum.bath.len()]));
        table.check_end(|temperature| {
            extremes.each_ref().map(|degrees| degrees.held_at(temperature))
        })
    }

    /// For these masses of the bath, in GeV.
    fn degrees_with(&self, model: &CompiledModel, masses: &[f64]) -> Degrees {
        match &self.degrees {
            DegreesChoice::Given(degrees) => degrees.clone(),
            DegreesChoice::StandardModel => with_standard_model(model, masses),
            DegreesChoice::Bath => bath_alone(model, masses),
        }
    }

    /// The expansion of a point before the radiation era, if there is any.
    pub fn epochs(&self, point: &Point, history: &History) -> Result<Option<Vec<Epoch>>, Failure> {
        let Some(temperature) = point.settings[Setting::ReheatingTemperature] else {
            return Ok(self.expansion.as_ref().map(ExpansionTable::epochs));
        };
        let reheating = Reheating {
            maximum_temperature: point.required(Setting::MaximumTemperature),
            temperature,
            equation_of_state: point.required(Setting::EquationOfState),
        };
        reheating.epochs(&history.degrees).map(Some).ok_or(Failure::Reheating)
    }

    /// Refuses a start that is not above the end, or that the table of g_* does not reach.
    pub fn check(&self, maximum_temperature: f64) -> Result<()> {
        let lowest = self.minimum_temperature.filter(|_| !self.ends_by_itself);
        if let Some(lowest) = lowest.filter(|&lowest| maximum_temperature <= lowest) {
            return Err(Error::input(format!(
                "T_max = {} GeV is not above {} GeV, where production ends",
                short(maximum_temperature),
                short(lowest)
            ))
            .help("raise T_max, or lower t_min"));
        }
        if let Some(highest) = self.expansion.as_ref().map(ExpansionTable::highest_temperature)
            && maximum_temperature > highest
        {
            return Err(Error::input(format!(
                "T_max = {} GeV is above the history's highest T, {} GeV",
                short(maximum_temperature),
                short(highest)
            ))
            .help("leave it out, so that production starts with the table"));
        }
        let lowest = lowest.unwrap_or(maximum_temperature / 2.0);
        if let DegreesChoice::Given(degrees) = &self.degrees
            && (degrees.at(lowest).is_none() || degrees.at(maximum_temperature).is_none())
        {
            return Err(Error::input(format!(
                "the table of g_* does not cover {} to {} GeV",
                short(lowest),
                short(maximum_temperature)
            ))
            .help("add rows at both ends, or change t_min and T_max"));
        }
        Ok(())
    }

    /// The degrees of freedom where production ends, if they are the same at every point.
    pub fn final_degrees(&self) -> Option<DegreesOfFreedom> {
        match self.degrees {
            DegreesChoice::Given(Degrees::Constant(count)) => {
                Some(DegreesOfFreedom { energy: count, entropy: count })
            }
            _ => self.common.as_ref().map(History::final_degrees),
        }
    }

    /// Fails unless T_rh is below T_max and within the table of g_*, as far as the point has them.
    pub fn check_reheating(&self, point: &Point) -> Result<(), Failure> {
        let Some(reheated) = point.settings[Setting::ReheatingTemperature] else { return Ok(()) };
        let is_late =
            point.settings[Setting::MaximumTemperature].is_some_and(|start| reheated >= start);
        let is_outside = matches!(&self.degrees, DegreesChoice::Given(degrees) if degrees.at(reheated).is_none());
        if is_late || is_outside { Err(Failure::Reheating) } else { Ok(()) }
    }

    /// Where production ends at a point, in GeV. It fails if either end has no rate.
    pub fn end_at(
        &self,
        rates: &Rates,
        plasma: &mut Plasma<'_>,
        point: &Point,
    ) -> Result<f64, Failure> {
        let model = plasma.model();
        let start = point.required(Setting::MaximumTemperature);
        self.check_reheating(point)?;
        let mut end = self.minimum_temperature;
        let lowest = end.filter(|&end| end < start);
        // Such a mass would end the production only where the model no longer holds.
        let is_light = |lowest: f64| {
            model.is_massless_but_for_produced()
                && model.vacuum.produced_mass(&point.parameters) < Some(lowest)
        };
        if self.ends_by_itself && !lowest.is_some_and(is_light) {
            end = natural_end(rates, plasma, point, start)?.or(lowest);
            // The degrees of freedom after the end of production change no abundance.
            if let DegreesChoice::Given(degrees) = &self.degrees {
                end = end.map(|end| degrees.rows().first().map_or(end, |&lowest| end.max(lowest)));
            }
        }
        let end = end.ok_or(Failure::Endless)?;
        plasma.at_temperature(point, end)?;
        plasma.at_temperature(point, start)?;
        Ok(end)
    }

    /// The history of a point whose production ends at this temperature.
    pub fn history_at(&self, model: &CompiledModel, point: &Point, end: f64) -> Cow<'_, History> {
        if let Some(common) = &self.common {
            return Cow::Borrowed(common);
        }
        let squares = model.vacuum.evaluate(&point.parameters).bath;
        let masses: Vec<f64> = squares.iter().map(|squared| squared.sqrt()).collect();
        Cow::Owned(History { minimum_temperature: end, degrees: self.degrees_with(model, &masses) })
    }
}

/// Where the masses end the production that starts at a temperature. `None` if a channel or a 2 ↔ 2
/// process has no mass.
fn natural_end(
    rates: &Rates,
    plasma: &mut Plasma<'_>,
    point: &Point,
    start: f64,
) -> Result<Option<f64>, Failure> {
    let is_broken = plasma.model().broken().is_some();
    let state = plasma.at_most_crossover(point, start)?;
    let latest_start = point.settings[Setting::ReheatingTemperature].unwrap_or(start);
    let ratio_of = |channel: ProductionChannel| match channel.power_law {
        // The mass over T that would end it at the same temperature.
        Some(PowerLaw { mass, power })
            if channel.heaviest == 0.0 && (mass.is_finite() || is_broken) =>
        {
            let end = mass.min(latest_start) * FINAL_SHARE_OF_POWER.powf(1.0 / f64::from(power));
            FINAL_MASS_RATIO * end / (start - end)
        }
        _ => channel.heaviest * (state.temperature / start),
    };
    let of_channels =
        rates.active_channels(state).into_iter().map(ratio_of).reduce(f64::min).unwrap_or(0.0);
    // A process without a three-point vertex can be lighter than all of those.
    let mut ratios: Vec<f64> = state.vacuum.switches.iter().map(|squared| squared.sqrt()).collect();
    ratios.retain(|&ratio| ratio < of_channels);
    ratios.push(of_channels);
    ratios.sort_by(|first, second| second.total_cmp(first));
    for ratio in ratios.into_iter().take_while(|&ratio| ratio > 0.0) {
        let end = start * ratio / (ratio + FINAL_MASS_RATIO);
        if !plasma.at_temperature(point, end)?.coefficients.has_scattering() {
            return Ok(Some(end));
        }
    }
    Ok(None)
}
