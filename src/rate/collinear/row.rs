//! The 1 ↔ 2 rate along a row of momenta, for one choice of couplings after another.

use super::decay::{Decay, Energies};
use super::fractions::Parent;
use super::pieces::{Curve, EnergyLocation, Solved};
use super::{Accuracy, PerCoupling};
use crate::integrand::{Vertex, VertexShape};
use crate::rate::energy;
use crate::rate::gas::switch;
use crate::rate::ranges::HIGHEST_ENERGY;

/// Γ/T at each momentum.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    /// From decays and inverse decays.
    pub decay: Vec<f64>,
    /// What soft scattering adds to them. It can be negative.
    pub induced: Vec<f64>,
}

impl Parts {
    pub fn totals(&self) -> impl Iterator<Item = f64> {
        self.decay.iter().zip(&self.induced).map(|(decay, induced)| decay + induced)
    }
}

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
    solved: &'r Solved,
    accuracy: Accuracy,
    momenta: Vec<f64>,
    /// Of each energy among the pieces, for this M², once they have been needed.
    places: Vec<EnergyLocation>,
    places_for: Option<f64>,
    /// For each vertex.
    integrals: Vec<Integrals>,
    pub parts: Parts,
}

impl<'r> CollinearRow<'r> {
    pub fn new(solved: &'r Solved, momenta: &[f64], accuracy: Accuracy) -> Self {
        let zeros = vec![0.0; momenta.len()];
        Self {
            solved,
            accuracy,
            momenta: momenta.to_vec(),
            places: Vec::new(),
            places_for: None,
            integrals: Vec::new(),
            parts: Parts { decay: zeros.clone(), induced: zeros },
        }
    }

    /// Fills `parts`.
    pub fn evaluate(&mut self, vertices: &[Vertex], switch_factor: f64) {
        self.parts.decay.fill(0.0);
        self.parts.induced.fill(0.0);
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
            add(&mut self.parts.decay, &self.integrals[number].decay, vertex);
            add(&mut self.parts.induced, &self.integrals[number].induced, vertex);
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
        let mut curve = Curve::new(self.solved, shape, self.accuracy);
        self.places.iter().map(|place| curve.at(place) * kappa).collect()
    }
}

fn of_vertex(integral: PerCoupling<f64>, vertex: &Vertex) -> f64 {
    vertex.strength * integral.strength + vertex.cross * integral.cross
}

fn add(rates: &mut [f64], integrals: &[PerCoupling<f64>], vertex: &Vertex) {
    for (rate, &integral) in rates.iter_mut().zip(integrals) {
        *rate += of_vertex(integral, vertex);
    }
}

/// Whether the masses of a vertex allow a decay.
pub fn has_decay(shape: &VertexShape) -> bool {
    Decay::of(shape).is_some()
}

/// The width that a vertex gives ϑ at T = 0, in the units of its masses.
pub fn vacuum_width(vertex: &Vertex) -> f64 {
    let mut shape = vertex.shape.in_vacuum();
    // ϑ also decays into a particle that is not in the bath.
    [shape.a.partner, shape.b.partner] = [None; 2];
    let decay = Decay::of(&shape).filter(|decay| decay.parent == Parent::Produced);
    decay.map_or(0.0, |decay| of_vertex(decay.width(&shape), vertex))
}
