//! The coefficients of every parent's equation along one history. Like the rates of ϑ, they serve each
//! value of a coupling that only scales those rates.

use itertools::Itertools;

use super::clock::{Clock, ParentStep};
use super::phases::{ByPhase, ParentInPhase, massive_parents, parents_of};
use super::sampled::{SampledCourse, SampledTime};
use super::table::{Coefficients, Gas};
use crate::integrand::ParentLegs;
use crate::point::Point;
use crate::rate::{Failure, Plasma};

/// Above the first μ/T a parent becomes rare. The bath makes none if μ/T is always above the second.
const RARE: f64 = 4.0;
const NEVER_MADE: f64 = 60.0;
/// A rate of this multiple of H brings a parent into equilibrium.
const THERMALISING: f64 = 10.0;

pub struct ParentHistory {
    pub steps: Vec<ParentStep>,
    pub times: Vec<SampledTime>,
    /// The parents of each group of the processes that make ϑ.
    pub groups: ByPhase<Vec<ParentLegs>>,
    /// Those that have a mass at this point.
    pub parents: Vec<ParentTable>,
    /// The lowest temperature of the model's range, or its crossover, in GeV; 0 if it has neither.
    pub frozen_below: f64,
}

pub struct ParentTable {
    /// Its position among the model's parents.
    pub parent: usize,
    pub is_coloured: bool,
    pub phases: ByPhase<ParentInPhase>,
    /// At the nodes of each step.
    pub coefficients: Vec<[Coefficients; 2]>,
    /// For each time of the samples, the dY/d ln a by which it turns into ϑ while it is in equilibrium.
    pub lost: Vec<f64>,
    /// The largest share of its annihilations that give other parents.
    pub converted: f64,
    /// Whether the bath could make it, but is too slow to bring it into equilibrium.
    pub is_weak: bool,
}

impl ParentHistory {
    /// For a model that has parents.
    pub fn new(
        plasma: &mut Plasma<'_>,
        point: &Point,
        course: &SampledCourse<'_>,
    ) -> Result<Self, Failure> {
        let model = plasma.model();
        let clock = &Clock {
            timeline: &course.timeline,
            history: course.history,
            sampled_edges: &course.edges,
            crossover: model.change_of_phase().or(model.flow.minimum_temperature),
        };
        let peak = clock.timeline.peak().temperature();
        let with_mass = massive_parents(plasma, point, peak)?;
        let masses = with_mass.iter().map(|(_, phases)| phases.today().rates.mass).collect_vec();
        let mut history = Self {
            steps: clock.steps(&masses),
            times: course.sampled_times(model),
            groups: ByPhase::new(model, |phase, _| {
                Ok(parents_of(phase).groups.iter().map(|group| group.legs.clone()).collect())
            })?,
            parents: Vec::new(),
            frozen_below: clock.crossover.unwrap_or(0.0),
        };
        let produced = Gas {
            mass: model.vacuum.produced_mass(&point.parameters).unwrap_or(0.0),
            states: model.states(),
            statistics: model.basis.produced,
        };
        for (parent, phases) in with_mass {
            let mut table = ParentTable {
                parent,
                is_coloured: parents_of(model).processes.parents[parent].is_coloured,
                coefficients: Vec::new(),
                lost: Vec::new(),
                converted: phases.converted(peak),
                is_weak: false,
                phases,
            };
            history.fill(&mut table, clock, produced)?;
            table.is_weak = history.is_weak(&table, peak);
            history.parents.push(table);
        }
        Ok(history)
    }

    /// Gives a table its coefficients.
    fn fill(
        &self,
        table: &mut ParentTable,
        clock: &Clock<'_>,
        produced: Gas,
    ) -> Result<(), Failure> {
        let [mut losses, mut gains] = [Vec::new(), Vec::new()];
        for time in &self.times {
            let own = table.phases.at(time.temperature);
            let count = |legs: &[usize]| {
                legs.iter().filter(|&&one| one == own.first_of_mass).count() as f64
            };
            let [mut lost, mut gained] = [0.0; 2];
            for (legs, made) in self.groups.at(time.temperature).iter().zip(&time.made) {
                let events = made.max(0.0) * own.share / own.multiplicity;
                match (&legs.incoming[..], count(&legs.outgoing)) {
                    ([], outgoing) => gained += outgoing * events,
                    ([_], 0.0) => lost += count(&legs.incoming) * events,
                    _ => {}
                }
            }
            let equilibrium = Gas::of(&own.rates).equilibrium_yield(&clock.at(time.time));
            table.lost.push(lost);
            losses.push(if equilibrium.is_normal() { lost / equilibrium } else { 0.0 });
            gains.push(gained);
        }
        let without_parents = |time: &SampledTime| {
            let groups = self.groups.at(time.temperature).iter().zip(&time.made);
            groups.filter(|(legs, _)| legs.incoming.is_empty()).map(|(_, made)| made.max(0.0)).sum()
        };
        let from_others: Vec<f64> = self.times.iter().map(without_parents).collect();
        for step in &self.steps {
            let rates = &table.phases.at(step.temperature).rates;
            table.coefficients.push(step.nodes.each_ref().map(|at| {
                let own = Coefficients::new(rates, produced, at, |bath| {
                    table.phases.annihilation(step.temperature, at.temperature, bath)
                });
                match step.sampled {
                    Some(_) => Coefficients {
                        loss: self.interpolate(&losses, at.time),
                        gain: self.interpolate(&gains, at.time),
                        from_others: self.interpolate(&from_others, at.time),
                        ..own
                    },
                    None => {
                        Coefficients { loss: rates.widths.into_produced * own.per_width, ..own }
                    }
                }
            }));
        }
        let is_finite = |one: &Coefficients| {
            (one.annihilation + one.exchange + one.loss + one.gain).is_finite()
        };
        table.coefficients.iter().flatten().all(is_finite).then_some(()).ok_or(Failure::Singular)
    }

    /// It is judged while the parent is not yet rare, or else close to the `peak` temperature.
    fn is_weak(&self, table: &ParentTable, peak: f64) -> bool {
        let mass = table.phases.today().rates.mass;
        let lowest = (peak / 1.5).min(mass / RARE);
        let nodes = self.steps.iter().zip(&table.coefficients);
        let mut hot = nodes.filter(|(step, _)| step.temperature > lowest).flat_map(|(_, at)| at);
        mass < NEVER_MADE * peak
            && hot.all(|at| at.annihilation * at.equilibrium + at.exchange < THERMALISING)
    }

    /// Between the times of the samples, in the logarithm of values that are not negative.
    fn interpolate(&self, values: &[f64], time: f64) -> f64 {
        let next = self.times.partition_point(|one| one.time < time).clamp(1, self.times.len() - 1);
        let [before, after] = [next - 1, next].map(|place| self.times[place].time);
        let fraction = (time - before) / (after - before);
        match [values[next - 1], values[next]] {
            [first, second] if first.is_normal() && second.is_normal() => {
                first * (second / first).powf(fraction.max(-0.5))
            }
            [first, second] => first + fraction.clamp(0.0, 1.0) * (second - first),
        }
    }
}
