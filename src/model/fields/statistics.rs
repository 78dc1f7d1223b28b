//! Bosons and fermions, and the classes into which they sort the 2 → 2 processes.

use std::fmt;

use itertools::iproduct;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Statistics {
    Boson,
    Fermion,
}

impl Statistics {
    /// The paper's σ: +1 for bosons and −1 for fermions.
    pub fn sign(self) -> f64 {
        if self == Self::Boson { 1.0 } else { -1.0 }
    }

    /// f_eq = 1/(e^{E/T} − σ), at an energy in units of T.
    pub fn equilibrium(self, energy: f64) -> f64 {
        1.0 / (energy.exp_m1() + (1.0 - self.sign()))
    }

    /// The energy density of one state in equilibrium, relative to a boson's.
    pub fn energy_weight(self) -> f64 {
        if self == Self::Boson { 1.0 } else { 7.0 / 8.0 }
    }

    /// The statistics of the two together.
    pub fn with(self, other: Self) -> Self {
        if self == other { Self::Boson } else { Self::Fermion }
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Boson { "boson" } else { "fermion" })
    }
}

/// How the particle that comes out beside ϑ is distributed.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub enum Partner {
    /// In equilibrium, with Bose enhancement or Pauli blocking.
    #[default]
    Thermal,
    /// So dilute that 1 ± f = 1.
    Dilute,
}

impl Partner {
    pub const NAMED: [(&str, Self); 2] = [("thermal", Self::Thermal), ("dilute", Self::Dilute)];
}

/// The statistics of a, b and c in ab → cϑ: σ₁, σ₂ and τ₁, with t = (p_a − p_c)².
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ProcessClass {
    pub a: Statistics,
    pub b: Statistics,
    pub c: Statistics,
    pub partner: Partner,
}

impl ProcessClass {
    /// The statistics of ϑ.
    pub fn produced(self) -> Statistics {
        self.a.with(self.b).with(self.c)
    }

    /// The statistics of a particle exchanged in the t channel.
    pub fn exchanged(self) -> Statistics {
        self.a.with(self.c)
    }

    /// The class with a and b exchanged.
    pub fn mirrored(self) -> Self {
        Self { a: self.b, b: self.a, ..self }
    }

    /// The key of App. E: `(σ₁,σ₂,τ₁)`.
    pub fn key(self) -> String {
        format!("({},{},{})", self.a.sign(), self.b.sign(), self.c.sign())
    }

    /// The eight classes with a thermal c.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        const BOTH: [Statistics; 2] = [Statistics::Boson, Statistics::Fermion];
        iproduct!(BOTH, BOTH, BOTH).map(|(a, b, c)| Self { a, b, c, partner: Partner::Thermal })
    }
}

impl fmt::Display for ProcessClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dilute = if self.partner == Partner::Dilute { "dilute " } else { "" };
        write!(f, "{} {} -> {dilute}{}", self.a, self.b, self.c)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::Statistics::{Boson, Fermion};
    use super::*;

    #[test]
    fn the_distributions_are_those_of_bose_and_fermi() {
        assert!((Boson.equilibrium(3f64.ln()) - 0.5).abs() < 1e-15);
        assert!((Fermion.equilibrium(3f64.ln()) - 0.25).abs() < 1e-15);
        // 1/x − 1/2 + O(x), which eˣ − 1 would get to six digits only.
        assert!((Boson.equilibrium(1e-10) / (1e10 - 0.5) - 1.0).abs() < 1e-15);
    }

    #[test]
    fn the_energy_weight_is_the_third_moment_of_the_distribution() {
        let step = 0.01;
        for statistics in [Boson, Fermion] {
            let energies = (1..6000).map(|i| f64::from(i) * step);
            let moment: f64 = energies.map(|x| step * x.powi(3) * statistics.equilibrium(x)).sum();
            assert!((moment / (PI.powi(4) / 15.0) - statistics.energy_weight()).abs() < 1e-9);
        }
    }

    #[test]
    fn every_class_has_an_even_number_of_fermions() {
        let classes: Vec<ProcessClass> = ProcessClass::all().collect();
        assert_eq!(classes.len(), 8);
        assert!(classes.is_sorted_by(|first, second| first < second));
        for class in classes {
            let legs = [class.a, class.b, class.c, class.produced()];
            assert_eq!(legs.iter().filter(|&&leg| leg == Fermion).count() % 2, 0);
            assert_eq!(class.exchanged(), class.b.with(class.produced()));
        }
    }

    #[test]
    fn a_class_is_named_by_its_statistics() {
        let class = ProcessClass { a: Fermion, b: Boson, c: Fermion, partner: Partner::Dilute };
        assert_eq!(class.key(), "(-1,1,-1)");
        assert_eq!(class.mirrored().to_string(), "boson fermion -> dilute fermion");
    }
}
