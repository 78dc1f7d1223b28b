//! The rates of each parent in each phase of a model, at one point.

use std::f64::consts::PI;

use itertools::Itertools;

use crate::integrand::{CompiledModel, CompiledParents};
use crate::point::Point;
use crate::rate::parents::{BathStatistics, ParentRates, ParentRequest};
use crate::rate::{Failure, Plasma};

/// A parent's conversions are compared with its annihilation at these μ/T.
const TYPICAL_RATIOS: [f64; 2] = [1.0, 25.0];

/// Something of each phase.
pub struct ByPhase<T> {
    /// That of the model's only phase, or of its broken one.
    own: T,
    /// With the temperature above which it holds, in GeV.
    symmetric: Option<(f64, T)>,
}

pub struct ParentInPhase {
    pub rates: ParentRates,
    /// The parent by which the groups of processes know it, and its share among all that they know so.
    pub first_of_mass: usize,
    pub share: f64,
    /// The mean number of ϑ that it turns into.
    pub multiplicity: f64,
}

impl<T> ByPhase<T> {
    /// `of_phase` gets the model of a phase, and whether that is above a crossover.
    pub fn new(
        model: &CompiledModel,
        mut of_phase: impl FnMut(&CompiledModel, bool) -> Result<T, Failure>,
    ) -> Result<Self, Failure> {
        let above = model.change_of_phase().zip(model.symmetric.as_ref());
        let above = above.map(|(crossover, phase)| Ok((crossover, of_phase(&phase.model, true)?)));
        Ok(Self { symmetric: above.transpose()?, own: of_phase(model, false)? })
    }

    pub fn at(&self, temperature: f64) -> &T {
        match &self.symmetric {
            Some((crossover, value)) if temperature >= *crossover => value,
            _ => &self.own,
        }
    }

    pub fn today(&self) -> &T {
        &self.own
    }

    pub fn all(&self) -> impl Iterator<Item = &T> {
        self.symmetric.iter().map(|(_, value)| value).chain([&self.own])
    }
}

impl ByPhase<ParentInPhase> {
    /// The largest share of its annihilations that give other parents, in a plasma that is never above `peak`.
    pub fn converted(&self, peak: f64) -> f64 {
        let share = |ratio: f64| {
            let temperature = (self.today().rates.mass / ratio).min(peak);
            self.at(temperature).rates.share_of_conversions(temperature)
        };
        TYPICAL_RATIOS.map(share).into_iter().fold(0.0, f64::max)
    }

    /// See [`ParentRates::annihilation`]. The phase is that of the first temperature.
    ///
    /// A pair far above the crossover annihilates as in the symmetric phase, which alone has its couplings at that
    /// energy. So that takes over as 2μ goes from the scale 2πT of the crossover to twice that.
    pub fn annihilation(&self, of_phase: f64, temperature: f64, bath: BathStatistics) -> f64 {
        let of = |phase: &ParentInPhase, weight: f64| {
            if weight > 0.0 { weight * phase.rates.annihilation(temperature, bath) } else { 0.0 }
        };
        let Some((crossover, symmetric)) = &self.symmetric else { return of(&self.own, 1.0) };
        let weight = match of_phase >= *crossover {
            true => 1.0,
            false => (symmetric.rates.mass / (PI * crossover)).log2().clamp(0.0, 1.0),
        };
        of(symmetric, weight) + of(&self.own, 1.0 - weight)
    }
}

pub fn parents_of(phase: &CompiledModel) -> &CompiledParents {
    phase.parents.as_ref().expect("each phase has the same parents")
}

/// Each parent with its position, in a plasma that is never above `peak`. One that lacks a mass in some phase is
/// left out, and so stays in equilibrium.
pub fn massive_parents(
    plasma: &mut Plasma<'_>,
    point: &Point,
    peak: f64,
) -> Result<Vec<(usize, ByPhase<ParentInPhase>)>, Failure> {
    let model = plasma.model();
    let ByPhase { own, mut symmetric } = ByPhase::new(model, |phase, is_above_crossover| {
        let hottest = match model.change_of_phase() {
            Some(crossover) if !is_above_crossover => crossover.min(peak),
            _ => peak,
        };
        in_phase(plasma, point, phase, is_above_crossover, hottest)
    })?;
    let in_each_phase = |(parent, own): (usize, Option<ParentInPhase>)| {
        let symmetric = match &mut symmetric {
            Some((crossover, all)) => Some((*crossover, all[parent].take()?)),
            None => None,
        };
        Some((parent, ByPhase { own: own?, symmetric }))
    };
    Ok(own.into_iter().enumerate().filter_map(in_each_phase).collect())
}

/// Each parent of one phase, unless it has no mass.
fn in_phase(
    plasma: &mut Plasma<'_>,
    point: &Point,
    phase: &CompiledModel,
    is_above_crossover: bool,
    hottest: f64,
) -> Result<Vec<Option<ParentInPhase>>, Failure> {
    let parents = parents_of(phase);
    let has_sommerfeld = !phase.method.without_sommerfeld;
    let rates = |parent: usize| {
        ParentRates::new(ParentRequest { parents, parent, has_sommerfeld, hottest }, |scale| {
            plasma.parameters_at_scale(point, scale, is_above_crossover)
        })
    };
    let all: Vec<Option<ParentRates>> =
        (0..parents.first_of_mass.len()).map(rates).try_collect()?;
    let strength = |one: &Option<ParentRates>| {
        one.as_ref().map_or(0.0, |one| one.states * one.widths.times_multiplicity)
    };
    let strengths = all.iter().map(strength).collect_vec();
    let has_pairs = phase.tree.as_ref().is_some_and(|tree| tree.processes.has_pairs());
    let with_share = |(parent, rates): (usize, Option<ParentRates>)| {
        let first_of_mass = parents.first_of_mass[parent];
        let alike =
            parents.first_of_mass.iter().positions(|&one| one == first_of_mass).collect_vec();
        let whole: f64 = alike.iter().map(|&one| strengths[one]).sum();
        let rates = rates?;
        Some(ParentInPhase {
            first_of_mass,
            share: if whole > 0.0 { strengths[parent] / whole } else { 1.0 / alike.len() as f64 },
            multiplicity: match rates.widths.into_produced {
                0.0 => 1.0 + f64::from(has_pairs),
                width => rates.widths.times_multiplicity / width,
            },
            rates,
        })
    };
    Ok(all.into_iter().enumerate().map(with_share).collect())
}
