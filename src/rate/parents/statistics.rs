//! What Bose and Fermi statistics change in the rate at which two particles of the bath meet.

use std::sync::LazyLock;

use crate::amplitude::numeric::RulePoint;
use crate::error::Result;
use crate::numerics::quadrature::{Node, half_line};

/// Above this √s/T, statistics change a rate by less than 1e-4.
const DILUTE: f64 = 20.0;

/// For the kinetic energy of the pair, over T.
static RULE: LazyLock<Vec<Node>> = LazyLock::new(|| {
    let mut rule = half_line(0.7, 0.02, 20.0);
    rule.retain(|node| node.x > 1e-5);
    rule
});

/// Whether the two particles that make a parent have their Bose or Fermi distributions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BathStatistics {
    Boltzmann,
    Quantum,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BathPair {
    /// In GeV.
    pub masses: [f64; 2],
    /// 1 for a boson, and −1 for a fermion.
    signs: [f64; 2],
}

impl BathPair {
    pub fn new(point: &RulePoint<'_>, particles: [usize; 2]) -> Result<Self> {
        Ok(Self {
            masses: [point.mass(particles[0])?.value, point.mass(particles[1])?.value],
            signs: particles.map(|one| point.rules.particles[one].statistics().sign()),
        })
    }

    pub fn threshold(&self) -> f64 {
        self.masses[0] + self.masses[1]
    }

    /// The momentum of each in their rest frame, for a √s in GeV.
    pub fn momentum(&self, root: f64) -> f64 {
        let [sum, difference] = [self.threshold(), self.masses[0] - self.masses[1]];
        let kallen = (root - sum) * (root + sum) * (root - difference) * (root + difference);
        kallen.max(0.0).sqrt() / (2.0 * root)
    }

    /// The mean of f_a f_b over that of e^{−(E_a + E_b)/T}, among the pairs with this √s in GeV.
    ///
    /// The pair has the energy E with the weight √(E² − s) e^{−E/T}, and shares it evenly within a range.
    /// There (1 ± f_a)(1 ± f_b) = (1 ± f_a ± f_b)/(1 − σ_a σ_b e^{−E/T}), whose integral is a logarithm.
    ///
    /// The share `resonant` of the pairs makes a particle on its mass shell. The factor 1 ± f_a ± f_b is then
    /// also in the width of that particle, and cancels.
    pub fn quantum_factor(&self, root: f64, temperature: f64, resonant: f64) -> f64 {
        let momentum = self.momentum(root) / temperature;
        let root = root / temperature;
        if root > DILUTE || momentum == 0.0 {
            return 1.0;
        }
        let [mut sum, mut weights] = [0.0; 2];
        for node in &*RULE {
            let energy = root + node.x;
            let [cosh, sinh] =
                [energy, (node.x * (node.x + 2.0 * root)).sqrt()].map(|one| one / root);
            let range = 2.0 * momentum * sinh;
            let mut factor = 1.0;
            for (mass, sign) in
                self.masses.map(|mass| mass / temperature).into_iter().zip(self.signs)
            {
                let own = momentum.hypot(mass);
                let least = (own * own + (mass * sinh).powi(2)) / (own * cosh + momentum * sinh);
                let occupation = 1.0 / (least.exp_m1() + (1.0 - sign));
                factor +=
                    (1.0 - resonant) * (sign * occupation * -(-range).exp_m1()).ln_1p() / range;
            }
            let signs = self.signs[0] * self.signs[1];
            let weight = node.weight * sinh * (-node.x).exp();
            sum += weight * factor / ((1.0 - signs) - signs * (-energy).exp_m1());
            weights += weight;
        }
        sum / weights
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::bessel::scaled_k1;

    /// For a constant |M|², the rate is (∫ d³p f/E)². That gives ζ(2)² for bosons, and half of ζ(2) for a fermion.
    #[test]
    fn a_contact_term_between_massless_particles_has_its_closed_form() {
        let zeta_2 = std::f64::consts::PI.powi(2) / 6.0;
        for (signs, expected) in [([1.0, 1.0], 1.0), ([1.0, -1.0], 0.5), ([-1.0, -1.0], 0.25)] {
            let pair = BathPair { masses: [0.0; 2], signs };
            let term = |node: &Node| {
                let kernel = node.x * node.x * scaled_k1(node.x) * (-node.x).exp();
                node.weight * kernel * pair.quantum_factor(node.x, 1.0, 0.0) / 2.0
            };
            let factor: f64 = half_line(0.3, 1e-3, 40.0).iter().map(term).sum();
            assert!(
                (factor / (expected * zeta_2 * zeta_2) - 1.0).abs() < 1e-3,
                "{signs:?}: {factor}"
            );
        }
    }
}
