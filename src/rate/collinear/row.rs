//! The 1 ↔ 2 rate along a row of momenta, for one choice of couplings after another.

use super::PerCoupling;
use super::decay::{Decay, Energies};
use super::pieces::{Curve, Place, Solved};
use crate::integrand::{Vertex, VertexShape};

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
    /// Each is empty if it is zero.
    decay: Vec<PerCoupling<f64>>,
    induced: Vec<PerCoupling<f64>>,
}

pub struct Row<'r> {
    solved: &'r Solved,
    momenta: Vec<f64>,
    /// Of each momentum among the pieces.
    places: Vec<Place>,
    /// For each vertex.
    integrals: Vec<Integrals>,
    pub parts: Parts,
}

impl<'r> Row<'r> {
    pub fn new(solved: &'r Solved, momenta: &[f64]) -> Self {
        let zeros = vec![0.0; momenta.len()];
        Self {
            solved,
            momenta: momenta.to_vec(),
            places: momenta.iter().map(|&k| Place::new(0.0, k)).collect(),
            integrals: Vec::new(),
            parts: Parts { decay: zeros.clone(), induced: zeros },
        }
    }

    /// Fills `parts`.
    pub fn evaluate(&mut self, vertices: &[Vertex]) {
        self.parts.decay.fill(0.0);
        self.parts.induced.fill(0.0);
        self.integrals.resize_with(vertices.len(), Integrals::default);
        for (number, vertex) in vertices.iter().enumerate().filter(|(_, one)| one.is_active()) {
            let shape = &vertex.shape;
            if self.integrals[number].shape.as_ref() != Some(shape) {
                self.integrals[number] = Integrals {
                    shape: Some(shape.clone()),
                    decay: self.decay(shape),
                    induced: self.induced(shape),
                };
            }
            add(&mut self.parts.decay, &self.integrals[number].decay, vertex);
            add(&mut self.parts.induced, &self.integrals[number].induced, vertex);
        }
    }

    fn decay(&self, shape: &VertexShape) -> Vec<PerCoupling<f64>> {
        let Some(decay) = Decay::of(shape) else { return Vec::new() };
        self.momenta.iter().map(|&k| decay.rate(shape, Energies::collinear(k))).collect()
    }

    fn induced(&self, shape: &VertexShape) -> Vec<PerCoupling<f64>> {
        if shape.groups.is_empty() {
            return Vec::new();
        }
        let mut curve = Curve::new(self.solved, shape);
        self.places.iter().map(|place| curve.at(place)).collect()
    }
}

fn add(rates: &mut [f64], integrals: &[PerCoupling<f64>], vertex: &Vertex) {
    for (rate, integral) in rates.iter_mut().zip(integrals) {
        *rate += vertex.strength * integral.strength + vertex.cross * integral.cross;
    }
}

/// Whether a vertex has a rate at all.
pub fn is_open(shape: &VertexShape) -> bool {
    !shape.groups.is_empty() || Decay::of(shape).is_some()
}
