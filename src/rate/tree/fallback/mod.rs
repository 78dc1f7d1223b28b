//! The fallback of the rates with exact masses: numerical cubature over s, the scattering angle, the
//! energy of the third particle and an azimuth.
//!
//! It shares the amplitudes, the factors of the poles and the weights of the processes with the tuned
//! rate, but none of its expansions, closed forms or rules. It evaluates the distributions at every node,
//! and refines its rules until two steps agree.
//!
//! [`invariants`] integrates over s and the angle with the rules of [`line`] between the [`marks`], and
//! [`plasma`] over the other two variables. [`two_body`] has the processes of three legs.

mod invariants;
mod line;
mod marks;
mod plasma;
mod two_body;

use std::f64::consts::PI;

use self::invariants::FourLegs;
use super::model::Tree;
use crate::rate::contribution::CubatureAtMomentum;
use crate::rate::{Estimate, PlasmaState};

/// The step of the coarsest rules, and the factor from one level to the next.
const FIRST_STEP: f64 = 0.9;
const STEP_RATIO: f64 = 0.8;
const LEVELS: i32 = 8;
/// The error is assumed to fall by at most this factor per level, in case two agree by chance.
const MAX_ERROR_REDUCTION: f64 = 30.0;
/// The rounding and truncation error of a sum, relative to its value.
const ROUNDING_ERROR: f64 = 2e-11;
/// A smaller Γ/T has lost its digits.
const SMALLEST_RATE: f64 = 1e-280;
/// This share of the tolerance is left to these rates, however much the others have used.
const LEAST_SHARE: f64 = 0.1;

pub struct Cubature {
    tree: Tree,
    k: f64,
}

/// The rate of one process, at the finest step so far.
struct Term<'s> {
    /// Γ/T for a step.
    rate: Box<dyn Fn(f64) -> f64 + 's>,
    /// The relative error that no step removes.
    floor: f64,
    level: i32,
    value: f64,
    /// The last two differences between levels, the later one first.
    changes: [f64; 2],
}

impl<'s> Term<'s> {
    fn new(floor: f64, rate: impl Fn(f64) -> f64 + 's) -> Self {
        let value = rate(FIRST_STEP);
        // So coarse a rule gives only the order of magnitude.
        let changes = [value.abs(), 0.0];
        Self { rate: Box::new(rate), floor: floor + ROUNDING_ERROR, level: 0, value, changes }
    }

    fn refine(&mut self) {
        self.level += 1;
        let finer = (self.rate)(FIRST_STEP * STEP_RATIO.powi(self.level));
        self.changes = [(finer - self.value).abs(), self.changes[0]];
        self.value = finer;
    }

    fn error_of_step(&self) -> f64 {
        self.changes[0].max(self.changes[1] / MAX_ERROR_REDUCTION)
    }

    fn error(&self) -> f64 {
        self.error_of_step() + self.floor * self.value.abs()
    }

    fn can_improve(&self) -> bool {
        self.level + 1 < LEVELS && self.error_of_step() > 0.1 * self.floor * self.value.abs()
    }
}

impl Cubature {
    pub fn new(tree: &Tree, k: f64) -> Self {
        Self { tree: Tree::new(&tree.model), k }
    }

    /// e^{−ω}/(16π k ω d_ϑ f_eq).
    fn normalisation(&self, energy: f64) -> f64 {
        let model = &self.tree.model;
        let occupation = plasma::one_plus_f(model.basis.produced.sign(), energy);
        1.0 / (16.0 * PI * self.k * energy * f64::from(model.degeneracy) * occupation)
    }

    /// `None` if its amplitude cannot be computed.
    fn process<'s>(&self, state: &'s PlasmaState, number: usize) -> Option<Term<'s>> {
        let Self { tree, k } = self;
        let process = &tree.processes().processes[number];
        let shape = &state.tree.shapes[number];
        let legs = tree.legs(state, number).at(*k);
        let point = tree.compiled().unit_point(process.diagrams, &state.tree.values);
        let factor = tree.weight(state, number) * self.normalisation(legs.energy)
            / state.temperature.powi(2);
        if tree.processes().has_three_legs(process) {
            let factor = factor * tree.squared_of_three(&point, process)?;
            return Some(Term::new(0.0, move |step| factor * two_body::born(&legs, step)));
        }
        let amplitude = tree.amplitude(&point, process, shape)?;
        let integral = FourLegs::new(amplitude, shape, tree.pole_factors(state, number)?, legs);
        Some(Term::new(integral.least_error, move |step| factor * integral.at_step(step)))
    }

    /// One for each process and each plasmon that has a rate.
    fn terms<'s>(&self, state: &'s PlasmaState) -> Option<Vec<Term<'s>>> {
        let mut terms = Vec::new();
        if state.tree.is_massless {
            return Some(terms);
        }
        for (number, process) in state.tree.processes.iter().enumerate() {
            if process.exact_weight > 0.0 {
                terms.push(self.process(state, number)?);
            }
        }
        for (number, &charge_squared) in state.tree.values.charges_squared.iter().enumerate() {
            let decay = self.tree.plasmon_decay(state, number);
            if decay.is_open() {
                let k = self.k;
                let factor = charge_squared * self.normalisation(k.hypot(decay.produced));
                terms.push(Term::new(0.0, move |step| factor * two_body::plasmon(&decay, k, step)));
            }
        }
        Some(terms)
    }
}

impl CubatureAtMomentum for Cubature {
    /// Refines the process with the largest error, until all errors together are small.
    fn estimate(&self, state: &PlasmaState, tolerance: f64, others: Estimate) -> Estimate {
        let Some(mut terms) = self.terms(state) else {
            return Estimate { value: f64::NAN, error: f64::INFINITY, converged: false };
        };
        loop {
            let value = terms.iter().fold(0.0, |sum, term| sum + term.value);
            let error = terms.iter().fold(0.0, |sum, term| sum + term.error());
            let of_whole = tolerance * (value + others.value).abs();
            let allowed = (of_whole - others.error).max(LEAST_SHARE * of_whole).max(SMALLEST_RATE);
            let converged = value.is_finite() && error <= allowed;
            // Once the terms that are stuck exceed the tolerance, the rest need not be better than they.
            let stuck: f64 = terms.iter().filter(|term| !term.can_improve()).map(Term::error).sum();
            let is_hopeless = !value.is_finite() || (stuck > allowed && error < 2.0 * stuck);
            let open = terms.iter_mut().filter(|term| term.can_improve());
            match open.max_by(|a, b| a.error_of_step().total_cmp(&b.error_of_step())) {
                Some(worst) if !converged && !is_hopeless => worst.refine(),
                _ => return Estimate { value, error, converged },
            }
        }
    }
}
