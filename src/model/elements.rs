//! Summed matrix elements and thermal masses: all that a rate depends on.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Parameter, Running};
use crate::algebra::{Poly, Squared};
use crate::error::Span;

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

    /// f_eq at an energy in units of T.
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
    /// Too rare for either.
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
        let bit = |code: u8| if code & 1 == 0 { Statistics::Boson } else { Statistics::Fermion };
        (0..8).map(move |n| Self {
            a: bit(n >> 2),
            b: bit(n >> 1),
            c: bit(n),
            partner: Partner::Thermal,
        })
    }
}

impl fmt::Display for ProcessClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dilute = if self.partner == Partner::Dilute { "dilute " } else { "" };
        write!(f, "{} {} -> {dilute}{}", self.a, self.b, self.c)
    }
}

/// A particle whose exchange gives a 1/t pole.
#[derive(Clone, Debug)]
pub struct Mediator {
    /// Its key in the `masses` of a result file.
    pub key: String,
    /// The particles that it stands for, which have one mass.
    pub names: Vec<String>,
    /// m_D²/T² of a gauge boson, m_∞²/T² of a fermion.
    pub mass_squared: Poly,
    pub share: PoleShare,
    pub span: Span,
}

impl Mediator {
    /// What messages call it.
    pub fn name(&self) -> String {
        self.names.join(", ")
    }
}

/// A mediator's part of the pole in each class.
#[derive(Clone, Debug)]
pub enum PoleShare {
    /// The input leaves it to be found from the gauge couplings.
    Unknown,
    /// The coefficient of sⁿ⁺¹/t that its exchange gives, as diagrams give it.
    Residues(BTreeMap<ProcessClass, Poly>),
    /// Its part of a₁, as files give it: with the u poles already turned into t poles.
    A1(BTreeMap<ProcessClass, Poly>),
}

#[derive(Clone, Debug)]
pub struct MatrixElements {
    /// |M(τ₁; σ₁, σ₂)|², summed over ordered pairs (a, b) and all states.
    pub classes: BTreeMap<ProcessClass, Squared>,
    /// Where each class is written, or the place that stands for all of them.
    pub places: BTreeMap<ProcessClass, Span>,
    pub mediators: Vec<Mediator>,
    /// d_ϑ, if the input gives it.
    pub degeneracy: Option<u32>,
    pub parameters: Vec<Parameter>,
    /// The names of the gauge couplings.
    pub gauge: Vec<String>,
    /// The bath–ϑ coupling, if one parameter stands out as such.
    pub noneq: Option<String>,
    pub running: Running,
    /// g_* of the bath, if it is known.
    pub g_star: Option<f64>,
    /// Whether ϑ has an antiparticle that d_ϑ does not count.
    pub antiparticle: bool,
}
