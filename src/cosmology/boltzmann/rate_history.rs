//! The rates that each comoving momentum meets between the start of production and its end.
//!
//! This is the costly part of a relic with masses or dilution. It is computed at a unit feeble coupling and
//! kept, so that it serves every other value of that coupling.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use super::steps::{NODES, StepScales, open_decays, steps};
use crate::cosmology::expansion::history::History;
use crate::cosmology::expansion::setup::{Cosmology, heaviest_masses};
use crate::cosmology::expansion::timeline::{Moment, Timeline};
use crate::cosmology::observables::integrated::{MomentumRule, VANISHING_MASS};
use crate::integrand::{CompiledModel, FeebleScale};
use crate::numerics::quadrature::{Node, gauss_legendre};
use crate::point::{Point, Setting};
use crate::rate::{
    Accuracy, Failure, PerResummation, Plasma, PlasmaState, Rates, SOFTEST_MOMENTUM, energy, gas,
    has_decay, vacuum_width,
};

/// With masses in the rate, Γ/H falls as 1/T or faster. What is made above this multiple of every
/// mass, and of the final temperature, is left out.
const MAX_START_OVER_MASS: f64 = 1e6;
/// A rank keeps so many rate histories, each of up to a megabyte.
const MOST_KEPT: usize = 64;

/// One mode at one time. The rates are Γ/T.
#[derive(Clone, Copy)]
pub struct ModeRates {
    pub equilibrium: f64,
    pub decay: f64,
    pub induced: f64,
    pub scattering: PerResummation<f64>,
    /// Whether its energy is below the largest thermal mass.
    pub is_soft: bool,
}

/// One Gauss point of a step.
pub struct RateSample {
    /// T/H, and the same times the point's weight in ln a.
    pub per_hubble: f64,
    pub duration: f64,
    /// See [`interpolation`].
    pub interpolation: f64,
    /// Whether T is below the model's range, so that the couplings are frozen.
    pub is_frozen: bool,
    pub modes: Vec<ModeRates>,
}

pub struct RateHistory {
    pub history: History,
    pub rule: MomentumRule,
    /// [`NODES`] for each step, in the order of time.
    pub samples: Vec<RateSample>,
    /// The width of ϑ in the vacuum, in GeV.
    pub width: f64,
    /// Whether the vacuum masses allow a decay at any vertex, if every vertex has such a mass.
    pub has_decay: Option<bool>,
}

/// The Gauss rule of a step, on (0, 1) and in order.
pub fn step_rule() -> Vec<Node> {
    let mut rule = gauss_legendre(NODES);
    rule.sort_by(|a, b| a.x.total_cmp(&b.x));
    let halved = |node: &Node| Node {
        x: (1.0 + node.x) / 2.0,
        rest: node.rest / 2.0,
        weight: node.weight / 2.0,
    };
    rule.iter().map(halved).collect()
}

/// Samples Γ(k, T) along the expansion history.
pub struct HistorySampler<'a> {
    pub model: &'a CompiledModel,
    pub cosmology: &'a Cosmology,
    pub rates: &'a Rates,
    pub plasma: Plasma<'a>,
    /// k/T when production ends; `None` for the momenta of an integral.
    pub momenta: Option<Vec<f64>>,
    /// Asked before each temperature, since a history can take seconds.
    pub is_stopped: &'a (dyn Fn() -> bool + Sync),
}

impl HistorySampler<'_> {
    fn rate_history(&mut self, point: &Point) -> Result<RateHistory, Failure> {
        let model = self.model;
        let end = self.cosmology.end_at(&mut self.plasma, point)?;
        let history = self.cosmology.history_at(model, point, end);
        let state = self.plasma.at_temperature(point, end)?;
        let active = state.coefficients.vertices.iter().filter(|vertex| vertex.is_active());
        let width = end * active.clone().map(vacuum_width).sum::<f64>();
        let any_decay = active.clone().any(|vertex| has_decay(&vertex.shape.in_vacuum()));
        let lightest = end * heaviest_masses(state).reduce(f64::min).unwrap_or(0.0);
        let heaviest = end * heaviest_masses(state).fold(0.0, f64::max);
        let has_decay = (lightest > 0.0 && active.count() > 0).then_some(any_decay);

        let mut start = point.required(Setting::MaximumTemperature);
        let epochs = self.cosmology.epochs(point, &history)?;
        if model.method.has_masses() && epochs.is_none() {
            start = start.min(MAX_START_OVER_MASS * heaviest.max(end));
        }
        let timeline = match &epochs {
            Some(epochs) => Timeline::through(epochs, &history, start),
            None => Timeline::radiation(&history, start),
        };
        let scales = StepScales {
            // A cubic coupling has Γ/H ∝ 1/T³.
            power: if model.method.has_masses() && heaviest == 0.0 {
                3.0
            } else {
                f64::from((2 * model.basis.degree - 1).abs())
            },
            heaviest,
            suppression: (lightest / start).min(VANISHING_MASS),
            is_diluted: epochs.is_some(),
            frozen_below: model.flow.minimum_temperature,
        };
        let rule = match &self.momenta {
            Some(momenta) => MomentumRule::without_weights(momenta),
            None if scales.is_diluted => {
                let log_stretch =
                    timeline.rows.iter().map(|row| row.log_stretch).fold(0.0, f64::max);
                MomentumRule::stretched(model, scales.suppression, log_stretch.exp())
            }
            None => MomentumRule::for_mass(model, scales.suppression),
        };
        let plasma = &mut self.plasma;
        let decays = |time| {
            plasma.at_temperature(point, timeline.at(time).temperature().max(end)).map(open_decays)
        };
        let mut samples = Vec::new();
        let nodes = step_rule();
        for step in steps(&timeline, &scales, decays)? {
            for node in &nodes {
                let (time, slope) = step.time_at(node.x);
                samples.push(self.sample(
                    point,
                    timeline.at(time),
                    node.weight * slope,
                    end,
                    &rule.momenta,
                )?);
            }
        }
        Ok(RateHistory { history, rule, samples, width, has_decay })
    }

    /// `weight` is that of the moment in ln a. Nothing is made below the temperature `end`.
    fn sample(
        &mut self,
        point: &Point,
        moment: Moment,
        weight: f64,
        end: f64,
        labels: &[f64],
    ) -> Result<RateSample, Failure> {
        if (self.is_stopped)() {
            return Err(Failure::Interrupted);
        }
        let weight = if moment.temperature() < end { 0.0 } else { weight };
        let temperature = moment.temperature().max(end);
        let stretch = moment.log_stretch.exp();
        let momenta: Vec<f64> =
            labels.iter().map(|k| (k * stretch).max(SOFTEST_MOMENTUM)).collect();
        let state = self.plasma.at_temperature(point, temperature)?;
        let per_hubble = (-moment.log_hubble).exp();
        Ok(RateSample {
            per_hubble,
            duration: per_hubble * weight,
            interpolation: interpolation(state),
            is_frozen: self
                .model
                .flow
                .minimum_temperature
                .is_some_and(|lowest| temperature < lowest),
            modes: mode_rates(self.model, self.rates, state, &momenta),
        })
    }
}

/// How far the terms with κ are from where they are of leading order: 1 − h, as the mean over the
/// vertices, weighted by G κ.
fn interpolation(state: &PlasmaState) -> f64 {
    let mut part = 0.0;
    let mut whole = 0.0;
    for vertex in &state.coefficients.vertices {
        let weight = vertex.strength * gas::switch(vertex.shape.heaviest(), state.switch_factor);
        part += weight * (1.0 - vertex.shape.collinear_weight());
        whole += weight;
    }
    if whole > 0.0 { part / whole } else { 0.0 }
}

fn mode_rates(
    model: &CompiledModel,
    rates: &Rates,
    state: &PlasmaState,
    momenta: &[f64],
) -> Vec<ModeRates> {
    let mut row = rates.row_with(momenta, Accuracy::Rough);
    let mut totals = PerResummation::from_fn(|_| vec![0.0; momenta.len()]);
    row.evaluate_all(state, &mut totals);
    let soft_below = state.coefficients.largest_mass();
    let of_mode = |(mode, &k): (usize, &f64)| {
        let energy = energy(k, state.coefficients.produced_squared);
        let [decay, induced] =
            row.collinear().map_or([0.0; 2], |parts| [parts.decay[mode], parts.induced[mode]]);
        ModeRates {
            equilibrium: model.basis.produced.equilibrium(energy),
            decay,
            induced,
            scattering: PerResummation::from_fn(|scheme| totals[scheme][mode] - (decay + induced)),
            is_soft: energy < soft_below,
        }
    };
    momenta.iter().enumerate().map(of_mode).collect()
}

/// A rate history, with the bits of its point and its momenta.
#[derive(Clone)]
pub struct CachedRateHistory {
    key: Vec<u64>,
    rate_history: Arc<RateHistory>,
}

/// The latest rate histories. Threads can share it.
#[derive(Default)]
pub struct RateHistoryCache(Mutex<VecDeque<CachedRateHistory>>);

impl RateHistoryCache {
    /// The rate history of a point, and the factor by which its rates are to be multiplied. `last` holds
    /// a thread's own latest rate history, which many other threads could have pushed out of the list.
    pub fn of<'l>(
        &self,
        sampler: &mut HistorySampler<'_>,
        point: &Point,
        last: &'l mut Option<CachedRateHistory>,
    ) -> Result<(&'l RateHistory, f64), Failure> {
        let (unit, factor) = at_unit_coupling(sampler.model, point);
        let settings = unit.settings.values().map(|value| value.unwrap_or(f64::NAN));
        let numbers = unit.parameters.iter().chain(sampler.momenta.iter().flatten()).copied();
        let key: Vec<u64> = numbers.chain(settings).map(f64::to_bits).collect();
        let lock = || self.0.lock().expect("no thread panics with the lock");
        let found = last.take().filter(|known| known.key == key);
        let known = match found.or_else(|| lock().iter().find(|known| known.key == key).cloned()) {
            Some(known) => known,
            None => {
                let known =
                    CachedRateHistory { key, rate_history: Arc::new(sampler.rate_history(&unit)?) };
                let mut kept = lock();
                kept.truncate(MOST_KEPT - 1);
                kept.push_front(known.clone());
                known
            }
        };
        Ok((&last.insert(known).rate_history, factor))
    }
}

/// The couplings whose values all share one rate history.
pub fn shared_scales(model: &CompiledModel) -> impl Iterator<Item = &FeebleScale> {
    // Above dimension 4, a unit coupling could take the rate out of the range of the numbers.
    model.scales.iter().filter(|scale| scale.degree == 2 && model.basis.degree == 0)
}

/// The point at which each coupling that only scales the rate has the size 1, and the rate's ratio.
fn at_unit_coupling(model: &CompiledModel, point: &Point) -> (Point, f64) {
    let mut unit = point.clone();
    let mut factor = 1.0;
    for FeebleScale { parts, .. } in shared_scales(model) {
        let size = parts.iter().map(|&part| point.parameters[part].abs()).fold(0.0, f64::max);
        // A rate that would overflow is left to fail as it does elsewhere.
        if size > 0.0 && size * size * factor < 1e200 {
            parts.iter().for_each(|&part| unit.parameters[part] /= size);
            factor *= size * size;
        }
    }
    (unit, factor)
}
