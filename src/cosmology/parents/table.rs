//! The coefficients of one parent's equation, for its yield Y against ln a.

use std::f64::consts::PI;

use super::clock::Moment;
use super::late::{MomentumSums, mean_momenta};
use crate::model::Statistics;
use crate::numerics::bessel::{scaled_k1, scaled_k2};
use crate::rate::parents::{BathStatistics, ParentRates};

/// A parent whose number changes at this multiple of H is in equilibrium, whatever the statistics of the bath.
const FAST: f64 = 1e3;
/// The series of a quantum gas ends with a term below this. Its sum is that of a massless gas below this μ/T.
const LAST_TERM: f64 = 1e-4;
const MASSLESS: f64 = 0.02;
/// ζ(3).
const APERY: f64 = 1.202_056_903;

/// dY/d ln a = −annihilation (Y² − Y_eq²) − exchange (Y − Y_eq) + gain − loss min(Y, Y_eq) − what decays.
#[derive(Clone, Copy, Default)]
pub struct Coefficients {
    pub equilibrium: f64,
    pub annihilation: f64,
    pub exchange: f64,
    /// ⟨μ/E⟩/H, in 1/GeV. A width times this is a rate of decays.
    pub per_width: f64,
    /// From the processes that make ϑ together with the parent, and from those that turn it into ϑ.
    pub gain: f64,
    pub loss: f64,
    /// The Y_eq of ϑ, and its dY/d ln a from the processes that need no parent.
    pub produced_equilibrium: f64,
    pub from_others: f64,
    /// Of one late ϑ.
    pub momenta: MomentumSums,
}

/// The particles of one mass and statistics.
#[derive(Clone, Copy)]
pub struct Gas {
    /// In GeV.
    pub mass: f64,
    pub states: f64,
    pub statistics: Statistics,
}

impl Gas {
    pub fn of(parent: &ParentRates) -> Self {
        Self { mass: parent.mass, states: parent.states, statistics: parent.statistics }
    }

    /// From n = g μ² T K₂(μ/T)/(2π²).
    fn boltzmann_yield(self, at: &Moment) -> f64 {
        let z = (self.mass / at.temperature).max(1e-30);
        let density = self.states * z * z * scaled_k2(z) * (-z).exp() / (2.0 * PI * PI);
        density * (at.temperature.powi(3) / at.entropy)
    }

    /// Its density over that with Boltzmann statistics: Σ (±1)ⁿ⁺¹ K₂(nz)/(n K₂(z)).
    fn quantum_factor(self, at: &Moment) -> f64 {
        let (z, sign) = (self.mass / at.temperature, self.statistics.sign());
        if z < MASSLESS {
            return if sign > 0.0 { APERY } else { 0.75 * APERY };
        }
        if z > -LAST_TERM.ln() {
            return 1.0;
        }
        let first = scaled_k2(z);
        let term = |n: i32| {
            let order = f64::from(n);
            sign.powi(n - 1) * scaled_k2(order * z) * (z - order * z).exp() / (order * first)
        };
        1.0 + (2..).map(term).take_while(|term| term.abs() > LAST_TERM).sum::<f64>()
    }

    pub fn equilibrium_yield(self, at: &Moment) -> f64 {
        self.boltzmann_yield(at) * self.quantum_factor(at)
    }
}

impl Coefficients {
    /// It has none of the rates of ϑ yet. `cross_section` gives the σ of [`ParentRates::annihilation`].
    pub fn new(
        parent: &ParentRates,
        produced: Gas,
        at: &Moment,
        cross_section: impl Fn(BathStatistics) -> f64,
    ) -> Self {
        let gas = Gas::of(parent);
        let z = parent.mass / at.temperature;
        let quantum = gas.quantum_factor(at);
        let equilibrium = gas.boltzmann_yield(at) * quantum;
        let per_width = scaled_k1(z) / scaled_k2(z) / at.hubble;
        // Each source is the bath's alone, and so does not depend on the statistics of the parent.
        let with = |bath: BathStatistics| {
            let annihilation = cross_section(bath) * at.entropy / at.hubble;
            let exchange =
                parent.widths.with_statistics(parent.mass, at.temperature, bath) * per_width;
            (annihilation / (quantum * quantum), exchange / quantum)
        };
        let (mut annihilation, mut exchange) = with(BathStatistics::Boltzmann);
        let is_in_equilibrium = annihilation * equilibrium + exchange > FAST;
        if !is_in_equilibrium && z < -2.0 * LAST_TERM.ln() {
            (annihilation, exchange) = with(BathStatistics::Quantum);
        }
        Self {
            equilibrium,
            annihilation,
            exchange,
            per_width,
            gain: 0.0,
            loss: 0.0,
            from_others: 0.0,
            produced_equilibrium: if equilibrium > 0.0 {
                produced.boltzmann_yield(at)
            } else {
                0.0
            },
            momenta: mean_momenta(&parent.widths.lines, z, !is_in_equilibrium)
                .in_units_of(at.momentum_unit),
        }
    }
}
