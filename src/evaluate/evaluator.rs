//! What is computed at every point, and what the threads that compute it share.

use std::sync::OnceLock;

use crate::cosmology::{Cosmology, Goal, RateHistoryCache, UnitPoint};
use crate::point::{Choices, Point};
use crate::rate::{Failure, Fallback, Integrator, Plasma, Rates, Scheme};

/// All that decides the numbers at a point, apart from the point.
#[derive(Clone, Copy)]
pub struct Computation<'a> {
    pub choices: &'a Choices,
    pub schemes: &'a [Scheme],
    /// That of the fallback.
    pub tolerance: f64,
    /// If a relic is asked for.
    pub cosmology: Option<&'a Cosmology>,
    /// What each point is solved for, if anything.
    pub goal: Option<Goal>,
}

/// It keeps what it has computed. No value depends on that, and none of it grows with the number of
/// points.
pub struct Evaluator<'a> {
    pub computation: Computation<'a>,
    pub rates: Rates,
    /// Those of each further ϑ.
    pub(super) further_choices: Vec<Choices>,
    /// Some k/T, each with its fallback.
    pub(super) kept_fallbacks: Vec<(f64, Fallback)>,
    /// The fallback at each momentum of the integrals over k.
    pub(super) integral_fallbacks: OnceLock<Vec<Fallback>>,
    pub(super) rate_histories: RateHistoryCache,
}

impl<'a> Evaluator<'a> {
    /// `rates` are those of the computation's model.
    pub fn new(computation: Computation<'a>, rates: Rates) -> Self {
        Self {
            computation,
            rates,
            further_choices: computation.choices.of_further(),
            kept_fallbacks: Vec::new(),
            integral_fallbacks: OnceLock::new(),
            rate_histories: RateHistoryCache::default(),
        }
    }

    /// Lets all points share the sums of the fallback at these momenta, at up to a megabyte each.
    pub fn keep_fallbacks(&mut self, momenta: impl IntoIterator<Item = f64>) {
        if Scheme::any_uses(self.computation.schemes, Integrator::Cubature) {
            self.kept_fallbacks =
                momenta.into_iter().map(|k| (k, self.rates.fallback(k))).collect();
        }
    }

    pub fn keeps_fallbacks(&self) -> bool {
        !self.kept_fallbacks.is_empty()
    }

    pub fn plasma(&self) -> Plasma<'a> {
        Plasma::new(self.computation.choices)
    }

    /// Fails if a point has no rate at one of the ends of its relic's history. Returns whether that
    /// is known, which it is not while most goals are unsolved.
    pub fn check_history(&self, plasma: &mut Plasma<'_>, point: &Point) -> Result<bool, Failure> {
        let Computation { choices, cosmology, goal, .. } = self.computation;
        let Some(cosmology) = cosmology else { return Ok(true) };
        let mut point = point.clone();
        if let Some(goal) = goal {
            let Some(value) = goal.typical_value(choices) else {
                // The temperatures that are not solved for must be in order already.
                return cosmology.check_reheating(&point).map(|()| false);
            };
            point.set(goal.variable, value);
        }
        for (choices, rates) in self.further_choices.iter().zip(&self.rates.further) {
            cosmology.end_at(rates, &mut Plasma::new(choices), &point)?;
        }
        cosmology.end_at(&self.rates, plasma, &point).map(|_| true)
    }

    /// The numbers from 0 to `count`, in an order in which those that share their rate history
    /// follow each other. `fill` sets the values of the point with a number.
    pub fn order_of_relics(&self, count: usize, fill: impl Fn(usize, &mut Point)) -> Vec<usize> {
        let mut point = self.computation.choices.point();
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_cached_key(|&number| {
            fill(number, &mut point);
            UnitPoint::of(&point, self.rates.feeble_scales()).key()
        });
        order
    }
}
