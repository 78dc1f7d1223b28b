//! The relic of one point after another: (∂_t − Hk∂_k) f = Γ (f_eq − f), from f = 0 at T_max.

use super::evolution::evolve;
use super::massless::MasslessRateHistory;
use super::rate_history::{CachedRateHistory, HistorySampler, RateHistory, RateHistoryCache};
use crate::cosmology::expansion::history::History;
use crate::cosmology::expansion::setup::Cosmology;
use crate::cosmology::observables::abundance::{Fate, RelicDistribution};
use crate::cosmology::observables::integrated::MomentumRule;
use crate::cosmology::solve::outcome::RelicResult;
use crate::error::{Error, Result};
use crate::integrand::CompiledModel;
use crate::point::{Choices, Point};
use crate::rate::{Failure, Integrator, Plasma, Rates, Resummation, Scheme};

/// Refuses schemes of which none gives a relic.
pub fn check_relic_schemes(schemes: &[Scheme]) -> Result<()> {
    if Scheme::any_uses(schemes, Integrator::Tables) {
        return Ok(());
    }
    Err(Error::input("relics are not computed by the fallback")
        .help("use the tuned scheme: it is the same rate"))
}

pub struct Relic<'a> {
    pub choices: &'a Choices,
    pub cosmology: &'a Cosmology,
    /// For a plain cosmology.
    massless: Option<MasslessRateHistory<'a>>,
    /// For any other.
    sampler: HistorySampler<'a>,
    rate_histories: &'a RateHistoryCache,
    last: Option<CachedRateHistory>,
}

/// The rates that the modes of one point have met.
pub struct ScaledRateHistory<'r> {
    model: &'r CompiledModel,
    cosmology: &'r Cosmology,
    source: HistorySource<'r>,
    /// The mass that the model gives ϑ, in GeV.
    own_mass: Option<f64>,
}

enum HistorySource<'r> {
    Massless(&'r MasslessRateHistory<'r>),
    /// With the factor by which the point's rates exceed those of the rate history.
    General(&'r RateHistory, f64),
}

impl<'a> Relic<'a> {
    /// `momenta` are k/T when production ends; without them, those of an integral over k are taken.
    pub fn new(
        choices: &'a Choices,
        cosmology: &'a Cosmology,
        rates: &'a Rates,
        rate_histories: &'a RateHistoryCache,
        momenta: Option<&[f64]>,
    ) -> Self {
        let model = &*choices.model;
        let rule =
            || momenta.map_or_else(|| MomentumRule::new(model), MomentumRule::without_weights);
        let common = cosmology.common.as_ref().filter(|_| cosmology.is_plain(choices));
        let plasma = Plasma::new(choices);
        Self {
            choices,
            cosmology,
            massless: common
                .map(|history| MasslessRateHistory::new(choices, history, rates, rule())),
            sampler: HistorySampler {
                model,
                cosmology,
                rates,
                plasma,
                momenta: momenta.map(<[f64]>::to_vec),
                is_stopped: &|| false,
            },
            rate_histories,
            last: None,
        }
    }

    /// Once `is_stopped` holds, every relic fails at once, and a search gives no true result.
    pub fn stopping_when(mut self, is_stopped: &'a (dyn Fn() -> bool + Sync)) -> Self {
        self.sampler.is_stopped = is_stopped;
        self
    }

    /// Computes the rates along the history of a point, in every scheme.
    pub fn rate_history(&mut self, point: &Point) -> Result<ScaledRateHistory<'_>, Failure> {
        if (self.sampler.is_stopped)() {
            return Err(Failure::Interrupted);
        }
        let source = if let Some(massless) = &mut self.massless {
            massless.integrate_rates(point)?;
            HistorySource::Massless(massless)
        } else {
            let (rate_history, factor) =
                self.rate_histories.of(&mut self.sampler, point, &mut self.last)?;
            HistorySource::General(rate_history, factor)
        };
        let model = &*self.choices.model;
        let own_mass = model.vacuum.produced_mass(&point.parameters);
        Ok(ScaledRateHistory { model, cosmology: self.cosmology, source, own_mass })
    }
}

impl ScaledRateHistory<'_> {
    pub fn history(&self) -> &History {
        match self.source {
            HistorySource::Massless(rate_history) => rate_history.history,
            HistorySource::General(rate_history, _) => &rate_history.history,
        }
    }

    pub fn solution(&self, resummation: Resummation) -> RelicDistribution<'_> {
        self.scaled_solution(resummation, 1.0)
    }

    /// The relic of a point whose rates are those of this one times a factor.
    pub fn reached(&self, point: Point, resummation: Resummation, factor: f64) -> RelicResult {
        let history = self.history();
        RelicResult {
            point,
            abundance: self.scaled_solution(resummation, factor).abundance(),
            end: history.minimum_temperature,
            degrees: history.final_degrees(),
        }
    }

    fn scaled_solution(&self, resummation: Resummation, factor: f64) -> RelicDistribution<'_> {
        let Cosmology { loss_term, ends_by_itself, .. } = *self.cosmology;
        let mut fate = Fate {
            own_mass: self.own_mass,
            loss_term,
            ends_by_itself,
            width: 0.0,
            has_decay: None,
        };
        let (rule, modes) = match self.source {
            HistorySource::Massless(rate_history) => {
                (&rate_history.rule, rate_history.evolve(resummation, factor, loss_term))
            }
            HistorySource::General(rate_history, own) => {
                fate.width = rate_history.width * own * factor;
                fate.has_decay = rate_history.has_decay;
                (&rate_history.rule, evolve(rate_history, resummation, own * factor, loss_term))
            }
        };
        RelicDistribution {
            model: self.model,
            degrees: self.history().final_degrees(),
            rule,
            modes,
            fate,
        }
    }
}
