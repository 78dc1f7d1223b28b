//! The whole rate of a model: the sum of its contributions.

use std::sync::Arc;

use itertools::Itertools;

use super::collinear::Collinear;
use super::contribution::{Contribution, ContributionRow, CubatureAtMomentum};
use super::scattering::Scattering;
use super::tree::Tree;
use super::{
    Accuracy, Estimate, Failure, Part, PartRates, PlasmaState, ProductionChannel, Resummation,
    Scheme, Selection,
};
use crate::integrand::{CompiledModel, FeebleScale, Weights};

/// Something that belongs to one phase. A model with a single phase is never above a crossover.
#[derive(Clone)]
struct OfPhase<T> {
    is_above_crossover: bool,
    value: T,
}

impl<T> OfPhase<T> {
    fn with<U>(&self, value: U) -> OfPhase<U> {
        OfPhase { is_above_crossover: self.is_above_crossover, value }
    }
}

/// Those of the phase that a state is in.
fn at<'a, T>(
    all: &'a [OfPhase<T>],
    state: &PlasmaState,
) -> impl Iterator<Item = &'a T> + use<'a, T> {
    let phase = state.is_above_crossover;
    all.iter().filter(move |one| one.is_above_crossover == phase).map(|one| &one.value)
}

type PhaseContribution = OfPhase<Arc<dyn Contribution>>;

/// Those that the method of a model includes.
fn contributions(model: &Arc<CompiledModel>, is_above_crossover: bool) -> Vec<PhaseContribution> {
    let mut all: Vec<Arc<dyn Contribution>> = vec![Arc::new(Scattering::new(model))];
    if model.has_collinear_part() {
        all.push(Arc::new(Collinear::new(model)));
    }
    if model.tree.is_some() {
        all.push(Arc::new(Tree::new(model)));
    }
    let above = model.symmetric.iter().flat_map(|one| contributions(&one.model, true));
    all.into_iter().map(|value| OfPhase { is_above_crossover, value }).chain(above).collect()
}

/// The rates of one model. It keeps the integrals that it has computed, and its clones and other
/// threads share them. A new one computes nothing until it is asked to.
#[derive(Clone)]
pub struct Rates {
    contributions: Vec<PhaseContribution>,
    /// In order.
    parts: Vec<Part>,
    feeble_scales: Vec<FeebleScale>,
    /// Those of each further ϑ.
    pub further: Vec<Self>,
}

/// A sum of parts that outputs show beside the whole rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct PartialRate {
    pub selection: Selection,
    /// `None` if it is the same in every scheme.
    pub scheme: Option<Scheme>,
}

impl PartialRate {
    /// Such as `collinear`, or `scattering_tuned`.
    pub fn name(self) -> String {
        std::iter::once(self.selection.name()).chain(self.scheme.map(Scheme::name)).join("_")
    }

    /// One in which to read it.
    pub fn resummation(self) -> Resummation {
        self.scheme.map_or(Resummation::Tuned, Scheme::resummation)
    }
}

impl Rates {
    pub fn new(model: &Arc<CompiledModel>) -> Self {
        let contributions = contributions(model, false);
        let parts =
            contributions.iter().flat_map(|one| one.value.parts()).sorted().dedup().collect_vec();
        let mut feeble_scales = model.scales.clone();
        feeble_scales.retain(|scale| contributions.iter().all(|one| one.value.scales_with(scale)));
        Self {
            contributions,
            parts,
            feeble_scales,
            further: model.further.iter().map(Self::new).collect(),
        }
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// What `rate` and a scan show beside the whole rate in these schemes.
    pub fn partial_rates(&self, schemes: &[Scheme]) -> Vec<PartialRate> {
        let mut all = Vec::new();
        for selection in self.parts.iter().filter_map(|part| part.definition().shown_in).dedup() {
            if selection.varies_with_scheme() {
                all.extend(
                    Scheme::tabulated_among(schemes)
                        .map(|one| PartialRate { selection, scheme: Some(one) }),
                );
            } else {
                all.push(PartialRate { selection, scheme: None });
            }
        }
        all
    }

    /// One of the model's parts, or a sum of them that outputs show.
    #[cfg(feature = "python")]
    pub fn selection_named(&self, name: &str) -> crate::error::Result<Selection> {
        let shown = self.parts.iter().filter_map(|part| part.definition().shown_in);
        let all = self
            .parts
            .iter()
            .copied()
            .map(Selection::Only)
            .chain(shown)
            .unique_by(|one| one.name());
        let found = all.clone().find(|one| one.name() == name);
        found.ok_or_else(|| {
            crate::Error::unknown("part of this rate", name, all.map(Selection::name))
        })
    }

    /// The couplings of which the whole rate is a power.
    pub fn feeble_scales(&self) -> &[FeebleScale] {
        &self.feeble_scales
    }

    /// The power of T in Γ/H of each contribution, far above every mass.
    pub fn powers_of_temperature(&self) -> impl Iterator<Item = i32> {
        self.contributions.iter().map(|one| one.value.power_of_temperature())
    }

    /// Those of all contributions.
    pub fn channels(&self, state: &PlasmaState) -> Vec<ProductionChannel> {
        at(&self.contributions, state).flat_map(|one| one.channels(state)).collect()
    }

    /// Those that make ϑ, or every channel if none does.
    pub fn active_channels(&self, state: &PlasmaState) -> Vec<ProductionChannel> {
        let mut channels = self.channels(state);
        if channels.iter().any(|channel| channel.is_active()) {
            channels.retain(|channel| channel.is_active());
        }
        channels
    }

    /// The width of ϑ in the vacuum, in units of the state's T.
    pub fn vacuum_width(&self, state: &PlasmaState) -> f64 {
        at(&self.contributions, state).map(|one| one.vacuum_width(state)).sum()
    }

    /// Prepares the rates in some resummations, at momenta that are supported and at least one.
    pub fn row(&self, momenta: &[f64], wanted: &[Resummation], accuracy: Accuracy) -> RateRow<'_> {
        RateRow {
            contributions: &self.contributions,
            accuracy,
            rows: self
                .contributions
                .iter()
                .map(|one| one.with(one.value.row(momenta, accuracy)))
                .collect(),
            was_above_crossover: false,
            rates: PartRates::new(&self.parts, wanted, momenta.len()),
        }
    }

    /// Prepares the fallback at one momentum.
    pub fn fallback(&self, k: f64) -> Fallback {
        let mut fallback = Fallback { cubatures: Vec::new(), others: Vec::new(), k };
        for contribution in &self.contributions {
            match contribution.value.cubature(k) {
                Some(cubature) => fallback.cubatures.push(contribution.with(cubature)),
                None => fallback.others.push(contribution.clone()),
            }
        }
        fallback
    }
}

/// The rates along fixed momenta, for one state after another. It keeps what they have in common.
pub struct RateRow<'r> {
    contributions: &'r [PhaseContribution],
    accuracy: Accuracy,
    rows: Vec<OfPhase<Box<dyn ContributionRow + 'r>>>,
    /// The phase of the last evaluation.
    was_above_crossover: bool,
    rates: PartRates,
}

impl RateRow<'_> {
    /// Takes other momenta, and keeps what does not depend on them.
    pub fn move_to(&mut self, momenta: &[f64]) {
        for (row, contribution) in self.rows.iter_mut().zip(self.contributions) {
            if !row.value.move_to(momenta) {
                row.value = contribution.value.row(momenta, self.accuracy);
            }
        }
        self.rates.resize(momenta.len());
    }

    /// See [`ContributionRow::by_process`].
    pub fn by_process(
        &mut self,
        state: &PlasmaState,
        weights: &Weights,
        take: &mut dyn FnMut(&str, f64, &[f64]),
    ) -> Result<(), Failure> {
        let mut rows =
            self.rows.iter_mut().filter(|row| row.is_above_crossover == state.is_above_crossover);
        rows.try_for_each(|row| row.value.by_process(state, weights, take))
    }

    pub fn evaluate(&mut self, state: &PlasmaState) -> &PartRates {
        self.evaluate_weighted(state, &Weights::default())
    }

    pub fn evaluate_weighted(&mut self, state: &PlasmaState, weights: &Weights) -> &PartRates {
        let phase = state.is_above_crossover;
        if std::mem::replace(&mut self.was_above_crossover, phase) != phase {
            self.rates.clear();
        }
        for row in self.rows.iter_mut().filter(|row| row.is_above_crossover == phase) {
            row.value.write(state, weights, &mut self.rates);
        }
        &self.rates
    }

    /// Those of the last evaluation.
    pub fn rates(&self) -> &PartRates {
        &self.rates
    }
}

/// The tuned rate at one momentum by cubature, for one state after another. Threads can share it.
pub struct Fallback {
    cubatures: Vec<OfPhase<Box<dyn CubatureAtMomentum>>>,
    /// The contributions that have no cubature.
    others: Vec<PhaseContribution>,
    k: f64,
}

impl Fallback {
    /// Γ/T. The error is that of the contributions with a cubature, and `tolerance` is relative.
    pub fn estimate(&self, state: &PlasmaState, tolerance: f64) -> Estimate {
        let mut sum = Estimate { value: 0.0, error: 0.0, converged: true };
        for other in at(&self.others, state) {
            let mut rates = PartRates::new(&other.parts(), &[Resummation::Tuned], 1);
            other.row(&[self.k], Accuracy::Full).write(state, &Weights::default(), &mut rates);
            sum.value += rates.sum(Selection::Whole, Resummation::Tuned)[0];
            sum.converged &= rates.failure.is_none();
        }
        for cubature in at(&self.cubatures, state) {
            let estimate = cubature.estimate(state, tolerance, sum);
            sum.value += estimate.value;
            sum.error += estimate.error;
            sum.converged &= estimate.converged;
        }
        sum
    }
}
