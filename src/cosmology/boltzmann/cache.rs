//! Reuses a rate history for every value of the couplings that only scale the rate.
//!
//! A history is always computed with these couplings at 1, so no value depends on which came first.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use super::rate_history::RateHistory;
use crate::integrand::FeebleScale;
use crate::point::Point;

/// So many rate histories are kept, each of up to a megabyte.
const MAX_KEPT: usize = 64;
/// Beyond these factors, the product with a rate could leave the range of the numbers.
const FACTORS: RangeInclusive<f64> = 1e-200..=1e200;

/// A point at which each feeble coupling has the size 1.
pub struct UnitPoint {
    pub point: Point,
    /// The rate of the original point over the rate of this one.
    pub factor: f64,
}

impl UnitPoint {
    pub fn of(point: &Point, scales: &[FeebleScale]) -> Self {
        let mut unit = Self { point: point.clone(), factor: 1.0 };
        for FeebleScale { parts, degree } in scales {
            let size = parts.iter().map(|&part| point.parameters[part].abs()).fold(0.0, f64::max);
            let factor = unit.factor * size.powi(*degree);
            if FACTORS.contains(&factor) {
                parts.iter().for_each(|&part| unit.point.parameters[part] /= size);
                unit.factor = factor;
            }
        }
        unit
    }

    /// Points with the same key share a rate history.
    pub fn key(&self) -> Vec<u64> {
        let settings = self.point.settings.iter().filter(|(setting, _)| setting.shapes_history());
        let settings = settings.map(|(_, value)| value.unwrap_or(f64::NAN));
        self.point.parameters.iter().copied().chain(settings).map(f64::to_bits).collect()
    }
}

/// A rate history, with the key of its point and the bits of its momenta.
#[derive(Clone)]
pub struct CachedRateHistory {
    pub key: Vec<u64>,
    pub rate_history: Arc<RateHistory>,
}

/// The latest rate histories of one model, with one set of choices. Threads can share it.
#[derive(Default)]
pub struct RateHistoryCache(Mutex<VecDeque<CachedRateHistory>>);

impl RateHistoryCache {
    pub(super) fn find(&self, key: &[u64]) -> Option<CachedRateHistory> {
        let kept = self.0.lock().expect("no thread panics with the lock");
        kept.iter().find(|known| known.key == key).cloned()
    }

    pub(super) fn keep(&self, new: CachedRateHistory) {
        let mut kept = self.0.lock().expect("no thread panics with the lock");
        kept.truncate(MAX_KEPT - 1);
        kept.push_front(new);
    }
}
