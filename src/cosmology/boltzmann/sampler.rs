//! Samples Γ(k, T) along the expansion history.

use std::f64::consts::PI;
use std::sync::Arc;

use super::channels::ChannelMasses;
use super::course::{Conditions, Course};
use super::rate_history::RateHistory;
use super::samples::{RateSamples, SampleTime};
use super::steps::{STEP_RULE, StepScales, edges, steps};
use crate::cosmology::expansion::history::History;
use crate::cosmology::expansion::setup::Cosmology;
use crate::cosmology::expansion::timeline::{Timeline, TimelinePoint};
use crate::cosmology::observables::integrated::{MomentumRule, VANISHING_MASS};
use crate::cosmology::parents::history::ParentHistory;
use crate::cosmology::parents::sampled::SampledCourse;
use crate::integrand::CompiledModel;
use crate::point::{Choices, Point, Setting};
use crate::rate::{
    Accuracy, CONFINEMENT, DoubtfulLegs, Failure, PartRates, Plasma, RateRow, Rates, Resummation,
    SOFTEST_MOMENTUM, energy,
};

/// If a rate with masses has a Γ/H that falls as 1/T or faster, what is made above this multiple of every
/// mass, and of the final temperature, is left out.
const MAX_START_OVER_MASS: f64 = 1e6;
/// Γ/H goes as 1/T³ for a cubic coupling of the dimension of a mass.
const POWER_OF_CUBIC_COUPLING: f64 = 3.0;

/// Only late decays fill a mode with a larger final k/T, since its f_eq is zero.
const HARDEST_MODE: f64 = 2000.0;

/// From this μ/T on, κ suppresses scattering by about a Boltzmann factor too many.
const FAR_BELOW_MASS: f64 = 5.0;

pub struct HistorySampler<'a> {
    model: &'a CompiledModel,
    cosmology: &'a Cosmology,
    rates: &'a Rates,
    pub plasma: Plasma<'a>,
    has_epochs: bool,
    /// Whether a mass counts in the history of the current point.
    has_masses: bool,
    /// Some k/T, and the rates along them. They serve for as long as the modes keep their k/T.
    row: Option<(Vec<f64>, RateRow<'a>)>,
    /// Asked before each temperature, since a history can take seconds.
    is_stopped: &'a (dyn Fn() -> bool + Sync),
}

/// The samples of one point so far.
struct Sampling<'p> {
    point: &'p Point,
    /// k/T when production ends.
    final_momenta: &'p [f64],
    /// Theirs in an integral over k; none if they make no integral.
    weights: &'p [f64],
    /// Nothing is made below this temperature.
    end: f64,
    /// Below this temperature, every channel that counts is far below its mass.
    far_below: f64,
    history: &'p History,
    samples: RateSamples,
    conditions: Vec<Conditions>,
    /// What decided the modes' energies at the last time: the logarithm of their k/T over their
    /// final k/T, and M²/T².
    log_stretch: f64,
    produced_squared: f64,
}

impl<'a> HistorySampler<'a> {
    pub fn new(
        choices: &'a Choices,
        cosmology: &'a Cosmology,
        rates: &'a Rates,
        is_stopped: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        let model = &*choices.model;
        Self {
            model,
            cosmology,
            rates,
            plasma: Plasma::new(choices),
            has_epochs: cosmology.has_epochs(choices),
            has_masses: model.method.has_masses(),
            row: None,
            is_stopped,
        }
    }

    fn accuracy(&self) -> Accuracy {
        if self.has_masses || self.has_epochs { Accuracy::Rough } else { Accuracy::Full }
    }

    pub fn check_stop(&self) -> Result<(), Failure> {
        if (self.is_stopped)() { Err(Failure::Interrupted) } else { Ok(()) }
    }

    /// Where production ends at a point, in GeV. It fails if either end has no rate.
    pub fn end_at(&mut self, point: &Point) -> Result<f64, Failure> {
        self.cosmology.end_at(self.rates, &mut self.plasma, point)
    }

    /// `momenta` are k/T when production ends; without them, those of an integral over k are taken.
    pub fn rate_history(
        &mut self,
        point: &Point,
        momenta: Option<&[f64]>,
    ) -> Result<RateHistory, Failure> {
        let Self { model, rates, .. } = *self;
        let end = self.end_at(point)?;
        let state = self.plasma.at_most_crossover(point, end)?;
        let width = state.temperature * rates.vacuum_width(state);
        let state = if state.temperature == end {
            state
        } else {
            self.plasma.at_temperature(point, end)?
        };
        if width.is_nan() {
            return Err(Failure::Singular);
        }
        let has_masses = model.method.has_masses() && !state.has_negligible_masses();
        if std::mem::replace(&mut self.has_masses, has_masses) != has_masses {
            self.row = None;
        }
        let masses = ChannelMasses::new(rates, state, point.required(Setting::MaximumTemperature));

        let history = self.cosmology.history_at(model, point, end);
        let (timeline, scales) = self.timeline(point, &history, &masses)?;
        let rule = match momenta {
            Some(momenta) => MomentumRule::without_weights(momenta),
            None if scales.is_diluted => {
                let log_stretch =
                    timeline.rows.iter().map(|row| row.log_stretch).fold(0.0, f64::max);
                MomentumRule::stretched(model, scales.suppression, log_stretch.exp())
            }
            None => MomentumRule::for_mass(model, scales.suppression),
        };
        let open_channels = |time: f64| {
            if !masses.has_channels {
                return Ok(Vec::new());
            }
            let state =
                self.plasma.at_temperature(point, timeline.at(time).temperature().max(end))?;
            Ok(rates.channels(state).iter().map(|one| one.is_active() && one.is_open).collect())
        };
        let steps = steps(&timeline, &scales, open_channels)?;

        let phases = model.symmetric.iter().map(|phase| &*phase.model).chain([model]);
        let groups =
            phases.map(|phase| phase.weights_of_groups().count()).max().expect("it has a phase");
        let mut sampling = Sampling {
            point,
            final_momenta: &rule.momenta,
            weights: if momenta.is_some() { &[] } else { rule.weights() },
            end,
            far_below: masses.lightest_that_counts / FAR_BELOW_MASS,
            samples: RateSamples::new(rates.parts(), groups, rule.momenta.len(), steps.len()),
            history: &history,
            conditions: Vec::with_capacity(steps.len() * STEP_RULE.len() + 1),
            log_stretch: f64::NAN,
            produced_squared: f64::NAN,
        };
        let points =
            || steps.iter().flat_map(|step| step.points(&timeline)).chain([(timeline.last(), 0.0)]);
        for (at, weight) in points() {
            self.sample(&mut sampling, at, weight)?;
        }
        let Sampling { samples, conditions, weights, .. } = sampling;
        let mut parents = None;
        if model.parents.is_some() && momenta.is_none() {
            let start = point.required(Setting::MaximumTemperature);
            let course = SampledCourse {
                timeline: Timeline::past_today(
                    self.cosmology.epochs(point, &history)?.as_deref(),
                    &history,
                    start,
                ),
                history: &history,
                edges: edges(&steps),
                times: points()
                    .map(|(at, _)| at.time)
                    .zip(conditions.iter().map(|one| one.temperature))
                    .collect(),
                samples: &samples,
                weights,
            };
            parents = Some(Arc::new(ParentHistory::new(&mut self.plasma, point, &course)?));
        }
        Ok(RateHistory {
            parents,
            course: Arc::new(Course::new(
                timeline,
                masses.shares,
                &samples,
                &conditions,
                weights,
                model.basis.produced,
            )),
            rule,
            samples,
            end,
            final_degrees: history.final_degrees(),
            width,
            has_decay: masses.has_decay,
            accuracy: self.accuracy(),
        })
    }

    /// The expansion during production, and what decides its steps.
    fn timeline(
        &self,
        point: &Point,
        history: &History,
        masses: &ChannelMasses,
    ) -> Result<(Timeline, StepScales), Failure> {
        let model = self.model;
        let heaviest = masses.heaviest;
        let mut start = point.required(Setting::MaximumTemperature);
        let epochs = self.cosmology.epochs(point, history)?;
        let falls = self.rates.powers_of_temperature().all(|power| power < 0);
        if self.has_masses && falls && epochs.is_none() {
            start = start.min(MAX_START_OVER_MASS * heaviest.max(history.minimum_temperature));
        }
        let timeline = match &epochs {
            Some(epochs) => Timeline::through(epochs, history, start),
            None => Timeline::radiation(history, start),
        };
        let power = self
            .rates
            .powers_of_temperature()
            .map(|power| f64::from(power.abs()))
            .fold(1.0, f64::max);
        let may_be_cubic = self.has_masses && heaviest == 0.0;
        let scales = StepScales {
            power: if may_be_cubic { power.max(POWER_OF_CUBIC_COUPLING) } else { power },
            heaviest,
            suppression: (masses.heaviest_that_counts / start).min(VANISHING_MASS),
            is_diluted: epochs.is_some(),
            edges: match model.broken() {
                Some(broken) => vec![broken.crossover, CONFINEMENT],
                None => model.flow.minimum_temperature.into_iter().collect(),
            },
            accuracy: self.accuracy(),
        };
        Ok((timeline, scales))
    }

    /// `weight` is that of the Gauss point, in ln a.
    fn sample(
        &mut self,
        sampling: &mut Sampling<'_>,
        at: TimelinePoint,
        weight: f64,
    ) -> Result<(), Failure> {
        self.check_stop()?;
        let has_moved = at.log_stretch != sampling.log_stretch;
        if has_moved {
            self.move_row(sampling.final_momenta, at.log_stretch.exp());
        }
        let (momenta, row) = self.row.as_mut().expect("the first sample has moved the row");
        let temperature = at.temperature();
        let weight = if temperature < sampling.end { 0.0 } else { weight };
        let temperature = temperature.max(sampling.end);
        let state = self.plasma.at_temperature(sampling.point, temperature)?;

        let produced_squared = state.coefficients.produced_squared;
        if has_moved || produced_squared != sampling.produced_squared {
            let energies: Vec<f64> = momenta.iter().map(|&k| energy(k, produced_squared)).collect();
            let statistics = self.model.basis.produced;
            sampling.samples.set_energies(&energies, |energy| statistics.equilibrium(energy));
            sampling.log_stretch = at.log_stretch;
            sampling.produced_squared = produced_squared;
        }
        let model = state.model_of(self.model);
        let mut sum: Option<PartRates> = None;
        for weights in model.weights_of_groups() {
            let rates = row.evaluate_weighted(state, weights);
            rates.failure.map_or(Ok(()), Err)?;
            sampling.samples.push_group(rates, sampling.weights);
            match &mut sum {
                Some(sum) => sum.add(rates),
                None => sum = model.parents.is_some().then(|| rates.clone()),
            }
        }
        let rates = sum.as_ref().unwrap_or(row.rates());
        let lowest = self.model.change_of_phase().or(self.model.flow.minimum_temperature);
        let per_hubble = (-at.log_hubble).exp();
        let time = SampleTime {
            per_hubble,
            duration: per_hubble * weight,
            interpolation: state.interpolation(),
            is_far_below_masses: temperature < sampling.far_below,
            is_frozen: lowest.is_some_and(|lowest| temperature < lowest),
            thermal_mass: state.coefficients.largest_mass(),
        };
        let mut doubtful_legs = sampling.samples.doubtful_shares(rates, sampling.weights);
        if state.is_above_crossover
            && model.estimates.as_ref().is_some_and(|all| all.pairs().is_some())
        {
            doubtful_legs[DoubtfulLegs::Partner] = 1.0;
        }
        let couplings = model.gauge_couplings.iter().map(|&one| state.parameters[one].powi(2));
        sampling.conditions.push(Conditions {
            temperature,
            degrees: sampling.history.degrees.held_at(temperature),
            hubble: 1.0 / per_hubble,
            gauge_coupling: couplings.fold(0.0, f64::max) / (4.0 * PI),
            doubtful_legs,
        });
        sampling.samples.push(time);
        Ok(())
    }

    /// Moves the row to the modes, whose k/T is `stretch` times their final one.
    fn move_row(&mut self, final_momenta: &[f64], stretch: f64) {
        // Only modes too soft to count are moved by the limit.
        let momenta: Vec<f64> = final_momenta
            .iter()
            .map(|k| (k.min(HARDEST_MODE) * stretch).max(SOFTEST_MOMENTUM))
            .collect();
        match &mut self.row {
            Some((known, _)) if *known == momenta => {}
            Some((known, row)) => {
                row.move_to(&momenta);
                *known = momenta;
            }
            None => {
                let row = self.rates.row(&momenta, &Resummation::ALL, self.accuracy());
                self.row = Some((momenta, row));
            }
        }
    }
}
