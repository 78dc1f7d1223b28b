//! Integrals of a rate over momentum.

use std::f64::consts::PI;

use crate::integrand::{Coefficients, CompiledModel};
use crate::rate::{Block, Cubature, SOFTEST_MOMENTUM, Table, half_line};

/// A rule for d_ϑ/(2π²) ∫ dk k² g(k), where g falls like the equilibrium distribution.
pub struct Moments {
    pub momenta: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Moments {
    /// At d = 4 a fermion's rate goes as 1/k², so the rule reaches far into the infrared.
    pub fn new(integrand: &CompiledModel) -> Self {
        let degree = f64::from(integrand.basis.degree);
        let rule = half_line(0.36 / (1.0 + degree / 8.0), 1e-4, 50.0 + 4.0 * degree);
        let norm = f64::from(integrand.degeneracy) / (2.0 * PI * PI);
        let nodes = rule.iter().filter(|node| node.x >= SOFTEST_MOMENTUM);
        let (momenta, weights) =
            nodes.map(|node| (node.x, norm * node.weight * node.x * node.x)).unzip();
        Self { momenta, weights }
    }

    /// The integrals of `values` and of k times `values`.
    pub fn of(&self, values: impl Iterator<Item = f64>) -> [f64; 2] {
        let terms = values.zip(&self.weights).zip(&self.momenta);
        terms.fold([0.0; 2], |[number, energy], ((value, weight), k)| {
            [number + value * weight, energy + value * weight * k]
        })
    }
}

/// The number rate over T⁴ and the energy rate over T⁵: d_ϑ/(2π²) ∫ dk kⁿ f_eq Γ, n = 2 and 3.
pub struct Integrated<'t> {
    moments: Moments,
    equilibrium: Vec<f64>,
    block: Block<'t>,
    rows: [Vec<f64>; 3],
}

impl<'t> Integrated<'t> {
    pub fn new(integrand: &CompiledModel, table: &'t Table) -> Self {
        let moments = Moments::new(integrand);
        Self {
            equilibrium: moments
                .momenta
                .iter()
                .map(|&k| integrand.basis.produced.equilibrium(k))
                .collect(),
            block: Block::new(table, &moments.momenta, true),
            rows: [(); 3].map(|()| vec![0.0; moments.momenta.len()]),
            moments,
        }
    }

    fn integrate(&self, rates: impl Iterator<Item = f64>) -> [f64; 2] {
        self.moments.of(rates.zip(&self.equilibrium).map(|(rate, f)| rate * f))
    }

    /// The two rates in each resummed scheme.
    pub fn resummed(&mut self, coefficients: &Coefficients) -> [[f64; 2]; 3] {
        self.block.evaluate(coefficients, self.rows.each_mut().map(|row| Some(&mut row[..])));
        self.rows.each_ref().map(|row| self.integrate(row.iter().copied()))
    }

    /// One cubature for each momentum of the rule, for [`Self::fallback`].
    pub fn cubatures(integrand: &CompiledModel) -> Vec<Cubature<'_>> {
        Moments::new(integrand)
            .momenta
            .iter()
            .map(|&k| Cubature::new(&integrand.basis, k))
            .collect()
    }

    /// The two rates by the fallback; NaN if they miss the tolerance.
    pub fn fallback(
        &self,
        cubatures: &[Cubature<'_>],
        coefficients: &Coefficients,
        tolerance: f64,
    ) -> [f64; 2] {
        let estimates: Vec<_> =
            cubatures.iter().map(|cubature| cubature.rate(coefficients, tolerance / 2.0)).collect();
        let errors = self.integrate(estimates.iter().map(|estimate| estimate.error));
        let values = self.integrate(estimates.iter().map(|estimate| estimate.value));
        [0, 1].map(|i| if errors[i] <= tolerance * values[i].abs() { values[i] } else { f64::NAN })
    }
}
