//! The relic of one point after another, from f = 0 at T_max.

use std::sync::Arc;

use itertools::Itertools;

use super::cache::{CachedRateHistory, RateHistoryCache, UnitPoint};
use super::evolution::BoltzmannEquation;
use super::processes::process_shares;
use super::rate_history::RateHistory;
use super::sampler::HistorySampler;
use super::samples::GroupWeights;
use crate::cosmology::checks::relic_doubts;
use crate::cosmology::expansion::setup::Cosmology;
use crate::cosmology::observables::abundance::{Abundance, RelicDistribution, RelicProperties};
use crate::cosmology::parents::fates::ParentFates;
use crate::cosmology::parents::history::ParentHistory;
use crate::cosmology::solve::outcome::RelicResult;
use crate::error::{Error, Result};
use crate::integrand::CompiledModel;
use crate::point::{Choices, Point};
use crate::rate::{Failure, Integrator, Rates, Resummation, Scheme};
use crate::remark::Doubt;

/// Refuses schemes of which none gives a relic.
pub fn check_relic_schemes(schemes: &[Scheme]) -> Result<()> {
    if Scheme::any_uses(schemes, Integrator::Tables) {
        return Ok(());
    }
    Err(Error::input("relics are not computed by the fallback")
        .help("use the tuned scheme: it is the same rate"))
}

pub struct RelicSolver<'a> {
    pub choices: &'a Choices,
    pub cosmology: &'a Cosmology,
    pub rates: &'a Rates,
    sampler: HistorySampler<'a>,
    /// `None` if a history costs less than to share it among threads.
    cache: Option<&'a RateHistoryCache>,
    /// This solver's own latest history, which many other threads could push out of the cache.
    last: Option<CachedRateHistory>,
    /// Which ϑ it is for, counted from 0.
    number: u64,
    /// One for each further ϑ.
    further: Vec<Self>,
}

/// The rates that the modes of one point have met.
pub struct ScaledRateHistory<'a> {
    model: &'a CompiledModel,
    cosmology: &'a Cosmology,
    rate_history: Arc<RateHistory>,
    /// If the model has tracked parents.
    parents: Option<Arc<ParentHistory>>,
    /// The point's rates over those of the rate history.
    factor: f64,
    /// The mass that the model gives ϑ, in GeV.
    own_mass: Option<f64>,
    /// That of each further ϑ.
    further: Vec<Self>,
}

impl<'a> RelicSolver<'a> {
    /// Once `is_stopped` holds, every relic fails at once, and a search gives no true result.
    pub fn new(
        choices: &'a Choices,
        cosmology: &'a Cosmology,
        rates: &'a Rates,
        cache: &'a RateHistoryCache,
        is_stopped: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        Self {
            choices,
            cosmology,
            rates,
            sampler: HistorySampler::new(choices, cosmology, rates, is_stopped),
            cache: cosmology.has_costly_histories(choices).then_some(cache),
            last: None,
            number: 0,
            further: Vec::new(),
        }
    }

    /// Adds the solver of a further ϑ, which may have the same cache.
    pub fn add_produced(&mut self, other: Self) {
        self.further.push(Self { number: self.further.len() as u64 + 1, ..other });
    }

    /// The rates along the history of a point, in every scheme. `momenta` are k/T when production
    /// ends; without them, those of an integral over k are taken.
    pub fn rate_history(
        &mut self,
        point: &Point,
        momenta: Option<&[f64]>,
    ) -> Result<ScaledRateHistory<'a>, Failure> {
        self.sampler.check_stop()?;
        let mut unit = UnitPoint::of(point, self.rates.feeble_scales());
        if unit.factor > 1.0 {
            // The point's own rate could overflow.
            self.sampler.end_at(point)?;
        }
        let rate_history = match self.kept_or_sampled(&unit, momenta) {
            // The rate has overflowed at the coupling 1.
            Err(Failure::Singular) => {
                unit = UnitPoint::of(point, &[]);
                self.kept_or_sampled(&unit, momenta)
            }
            other => other,
        }?;
        let model = &*self.choices.model;
        let parents = match momenta.is_some() && model.parents.is_some() {
            true => self.kept_or_sampled(&unit, None)?.parents.clone(),
            false => rate_history.parents.clone(),
        };
        Ok(ScaledRateHistory {
            parents,
            model,
            cosmology: self.cosmology,
            rate_history,
            factor: unit.factor,
            own_mass: model.vacuum.produced_mass(&point.parameters),
            further: self
                .further
                .iter_mut()
                .map(|one| one.rate_history(point, momenta))
                .try_collect()?,
        })
    }

    /// The doubts about the relic of one point, from each scheme that is wanted.
    pub fn doubts(&mut self, schemes: &[&RelicResult]) -> Vec<Doubt> {
        let mut doubts =
            relic_doubts(&self.choices.model, self.cosmology, &mut self.sampler.plasma, schemes);
        for (number, solver) in self.further.iter_mut().enumerate() {
            let mut own =
                solver.doubts(&schemes.iter().map(|relic| &relic.further[number]).collect_vec());
            own.retain(|doubt| doubts.iter().all(|known| known.caution() != doubt.caution()));
            doubts.extend(own);
        }
        doubts.sort_by_key(|doubt| doubt.caution().mask());
        doubts
    }

    /// The share of each process in a relic, from the largest down. There are none without exact kinematics.
    pub fn processes(&mut self, relic: &RelicResult) -> Result<Vec<(String, f64)>, Failure> {
        let mut all = vec![self.own_processes(relic)?];
        for (solver, own) in self.further.iter_mut().zip(&relic.further) {
            all.push(solver.own_processes(own)?);
        }
        let weighted =
            all.into_iter().zip(relic.shares_of_yield()).flat_map(|(processes, weight)| {
                processes.into_iter().map(move |(name, share)| (name, share * weight))
            });
        Ok(weighted.sorted_by(|(_, a), (_, b)| b.total_cmp(a)).collect())
    }

    fn own_processes(&mut self, relic: &RelicResult) -> Result<Vec<(String, f64)>, Failure> {
        let (model, course) = (&*self.choices.model, &*relic.course);
        if model.tree.is_some() && course.processes.get().is_none() {
            let unit = UnitPoint::of(&relic.point, self.rates.feeble_scales());
            let mut shares_at =
                |point| process_shares(model, self.rates, &mut self.sampler.plasma, point, course);
            let shares = shares_at(&unit.point).or_else(|_| shares_at(&relic.point))?;
            course.processes.get_or_init(|| shares);
        }
        let processes = course.processes.get().map_or(&[][..], Vec::as_slice);
        let mut shares = course.shares_of(
            processes,
            relic.factor,
            relic.group_weights(),
            self.cosmology.loss_term,
        );
        if let Some((fates, parents)) = relic.parents.as_ref().zip(model.parents.as_ref()) {
            let Abundance { yield_, late, .. } = relic.abundance;
            shares.iter_mut().for_each(|(_, share)| *share *= 1.0 - late.fraction);
            for (table, fate) in
                fates.history.parents.iter().zip(&fates.each).filter(|(_, fate)| fate.late > 0.0)
            {
                shares.push((
                    format!("late decays of {}", parents.processes.name(table.parent)),
                    fate.late / yield_,
                ));
            }
        }
        Ok(shares)
    }

    fn kept_or_sampled(
        &mut self,
        unit: &UnitPoint,
        momenta: Option<&[f64]>,
    ) -> Result<Arc<RateHistory>, Failure> {
        let mut key = unit.key();
        key.push(self.number);
        key.extend(momenta.into_iter().flatten().map(|k| k.to_bits()));
        let own = self.last.take().filter(|known| known.key == key);
        let known = match own.or_else(|| self.cache?.find(&key)) {
            Some(known) => known,
            None => {
                let rate_history = Arc::new(self.sampler.rate_history(&unit.point, momenta)?);
                let new = CachedRateHistory { key, rate_history };
                self.cache.inspect(|cache| cache.keep(new.clone()));
                new
            }
        };
        Ok(Arc::clone(&self.last.insert(known).rate_history))
    }
}

impl ScaledRateHistory<'_> {
    /// Itself, then that of each further ϑ.
    pub fn of_each(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.further)
    }

    pub fn distribution(&self, resummation: Resummation) -> Result<RelicDistribution<'_>, Failure> {
        self.scaled_distribution(resummation, 1.0)
    }

    /// The relic of a point whose rates are those of this one times a factor. It fails where its parents
    /// cannot be tracked.
    pub fn relic(
        &self,
        point: Point,
        resummation: Resummation,
        factor: f64,
    ) -> Result<RelicResult, Failure> {
        let distribution = self.scaled_distribution(resummation, factor)?;
        Ok(RelicResult {
            further: self
                .further
                .iter()
                .map(|one| one.relic(point.clone(), resummation, factor))
                .try_collect()?,
            point,
            abundance: distribution.abundance(),
            parents: distribution.parents,
            end: self.rate_history.end,
            degrees: self.rate_history.final_degrees,
            course: Arc::clone(&self.rate_history.course),
            factor: self.factor * factor,
        })
    }

    fn scaled_distribution(
        &self,
        resummation: Resummation,
        factor: f64,
    ) -> Result<RelicDistribution<'_>, Failure> {
        let Cosmology { loss_term, ends_by_itself, .. } = *self.cosmology;
        let RateHistory { rule, samples, final_degrees, width, has_decay, accuracy, .. } =
            &*self.rate_history;
        let factor = self.factor * factor;
        let parents =
            self.parents.as_ref().map(|history| ParentFates::new(history, factor, loss_term));
        let parents = parents.transpose()?.map(Arc::new);
        let weights = parents.as_ref().map_or(GroupWeights::ONES, |fates| &fates.weights);
        let equation = BoltzmannEquation {
            samples,
            weights,
            interpolated: samples.interpolated_shares(weights),
            resummation,
            factor,
            loss_term,
            accuracy: *accuracy,
        };
        Ok(RelicDistribution {
            model: self.model,
            degrees: *final_degrees,
            rule,
            modes: equation.solve(rule.momenta.len()),
            parents,
            properties: RelicProperties {
                own_mass: self.own_mass,
                width: width * factor,
                has_decay: *has_decay,
                loss_term,
                ends_by_itself,
            },
        })
    }
}
