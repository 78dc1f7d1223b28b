//! The 1 ↔ 2 rate along a row of momenta, for one choice of couplings after another.

use super::PerCoupling;
use super::decay::{Decay, Energies};
use super::pieces::{EnergyLocation, InducedRateCache, InducedRateCurve};
use crate::amplitude::tree::TreeProcesses;
use crate::integrand::{Vertex, VertexShape, Weights};
use crate::rate::contribution::ContributionRow;
use crate::rate::gas::switch;
use crate::rate::ranges::HIGHEST_ENERGY;
use crate::rate::{Accuracy, Failure, Part, PartRates, PlasmaState, energy};

/// The integrals of one vertex at each momentum. They are kept, since a scan may vary only the
/// feeble coupling.
#[derive(Default)]
struct Integrals {
    shape: Option<VertexShape>,
    switch_factor: f64,
    /// Each is empty if it is zero.
    decay: Vec<PerCoupling<f64>>,
    induced: Vec<PerCoupling<f64>>,
}

pub struct CollinearRow<'r> {
    cache: &'r InducedRateCache,
    /// With exact kinematics, these name the vertices.
    tree: Option<&'r TreeProcesses>,
    accuracy: Accuracy,
    momenta: Vec<f64>,
    /// Of each energy among the pieces, for this M², once they have been needed.
    places: Vec<EnergyLocation>,
    places_for: Option<f64>,
    /// For each vertex.
    integrals: Vec<Integrals>,
}

impl<'r> CollinearRow<'r> {
    pub fn new(
        cache: &'r InducedRateCache,
        tree: Option<&'r TreeProcesses>,
        momenta: &[f64],
        accuracy: Accuracy,
    ) -> Self {
        Self {
            cache,
            tree,
            accuracy,
            momenta: momenta.to_vec(),
            places: Vec::new(),
            places_for: None,
            integrals: Vec::new(),
        }
    }

    /// h Γ_collinear + (1 − h) Γ_Born.
    fn decay(&self, shape: &VertexShape) -> Vec<PerCoupling<f64>> {
        let Some(decay) = Decay::of(shape) else { return Vec::new() };
        let h = shape.collinear_weight();
        let at = |&k: &f64| {
            let energy = energy(k, shape.produced_squared);
            let mut sum = PerCoupling::default();
            if h > 0.0 {
                sum = sum + decay.rate(shape, Energies::collinear(energy)) * h;
            }
            if h < 1.0 {
                sum = sum + decay.rate(shape, Energies::exact(shape, k, energy)) * (1.0 - h);
            }
            sum
        };
        self.momenta.iter().map(at).collect()
    }

    /// κ Γ_induced.
    fn induced(&mut self, shape: &VertexShape, switch_factor: f64) -> Vec<PerCoupling<f64>> {
        let kappa = switch(shape.heaviest(), switch_factor);
        if shape.groups.is_empty() || kappa == 0.0 {
            return Vec::new();
        }
        let squared = shape.produced_squared;
        if self.places_for != Some(squared) {
            let place = |&k: &f64| {
                EnergyLocation::new(self.accuracy, shape, energy(k, squared).min(HIGHEST_ENERGY))
            };
            self.places = self.momenta.iter().map(place).collect();
            self.places_for = Some(squared);
        }
        let mut curve = InducedRateCurve::new(self.cache, shape, self.accuracy);
        self.places.iter().map(|place| curve.at(place) * kappa).collect()
    }

    /// Gives `take` each vertex that has a coupling, with its integrals.
    fn for_each_vertex(&mut self, state: &PlasmaState, mut take: impl FnMut(&Vertex, &Integrals)) {
        let vertices = &state.coefficients.vertices;
        let switch_factor = state.switch_factor;
        self.integrals.resize_with(vertices.len(), Integrals::default);
        for (number, vertex) in vertices.iter().enumerate().filter(|(_, one)| one.is_active()) {
            let shape = &vertex.shape;
            let kept = &self.integrals[number];
            if kept.shape.as_ref() != Some(shape) || kept.switch_factor != switch_factor {
                self.integrals[number] = Integrals {
                    shape: Some(shape.clone()),
                    switch_factor,
                    decay: self.decay(shape),
                    induced: self.induced(shape, switch_factor),
                };
            }
            take(vertex, &self.integrals[number]);
        }
    }
}

impl ContributionRow for CollinearRow<'_> {
    fn write(&mut self, state: &PlasmaState, weights: &Weights, rates: &mut PartRates) {
        rates.output(Part::Decay).fill(0.0);
        rates.output(Part::Induced).fill(0.0);
        self.for_each_vertex(state, |vertex, integrals| {
            let weight = weights.of_vertex(vertex);
            add(rates.output(Part::Decay), &integrals.decay, vertex, weight);
            add(rates.output(Part::Induced), &integrals.induced, vertex, weight);
        });
    }

    fn by_process(
        &mut self,
        state: &PlasmaState,
        weights: &Weights,
        take: &mut dyn FnMut(&str, f64, &[f64]),
    ) -> Result<(), Failure> {
        let Some(tree) = self.tree else { return Ok(()) };
        let mut rates = vec![0.0; self.momenta.len()];
        self.for_each_vertex(state, |vertex, integrals| {
            rates.fill(0.0);
            add(&mut rates, &integrals.decay, vertex, 1.0);
            add(&mut rates, &integrals.induced, vertex, 1.0);
            take(
                &state.tree.name_of_vertex(tree, &vertex.shape, state.temperature),
                weights.of_vertex(vertex),
                &rates,
            );
        });
        Ok(())
    }
}

fn add(rates: &mut [f64], integrals: &[PerCoupling<f64>], vertex: &Vertex, weight: f64) {
    for (rate, integral) in rates.iter_mut().zip(integrals) {
        *rate += weight * integral.at(vertex);
    }
}
