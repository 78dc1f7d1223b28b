//! The wave functions of external particles. All are real, since the momenta lie in the x–z plane and
//! the masses have been made positive.
//!
//! The spinors are those of Dreiner, Haber and Martin, arXiv:0812.1594, Sec. 3.1, with lower indices.

use smallvec::SmallVec;

use super::momenta::LegMomentum;
use crate::model::{Eigenstate, FieldForm, Helicity};
use crate::numerics::lanes::Lanes;

/// Which states a leg is summed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LegStates {
    Scalar,
    Weyl(Helicity),
    Fermion,
    Transverse,
    Proca,
    /// The polarisation k^μ/E of a gauge boson, for the Ward identity.
    PureGauge,
}

impl LegStates {
    pub fn of(particle: &Eigenstate) -> Self {
        match particle.form {
            FieldForm::Scalar => Self::Scalar,
            FieldForm::Fermion { helicity, .. } => helicity.map_or(Self::Fermion, Self::Weyl),
            FieldForm::Vector if particle.is_gauge_boson() => Self::Transverse,
            FieldForm::Vector => Self::Proca,
        }
    }
}

/// A field in each state of one leg.
#[derive(Default)]
pub struct Waves {
    pub states: usize,
    /// For each Lorentz component, the states in which it is not zero, and its value there.
    pub components: [SmallVec<[(usize, Lanes); 2]>; 4],
}

impl Waves {
    /// The four components of an internal line, each as a state.
    pub fn open() -> Self {
        let mut waves = Self::default();
        for component in 0..4 {
            waves.add([(component, Lanes::splat(1.0))]);
        }
        waves
    }

    pub fn scalar() -> Self {
        let mut waves = Self::default();
        waves.add([(0, Lanes::splat(1.0))]);
        waves
    }

    pub fn new(states: LegStates, leg: &LegMomentum) -> Self {
        let mut waves = Self::default();
        let [sine, cosine] = leg.direction();
        // (first, second n⃗).
        let along = |first: f64, second: f64| {
            [(0, Lanes::splat(first)), (1, sine * second), (3, cosine * second)]
        };
        match states {
            LegStates::Scalar => return Self::scalar(),
            LegStates::Weyl(helicity) => waves.add_spinors(leg, Some(helicity)),
            LegStates::Fermion => waves.add_spinors(leg, None),
            LegStates::PureGauge => waves.add(along(1.0, leg.momentum / leg.energy)),
            LegStates::Transverse | LegStates::Proca => {
                waves.add([(1, cosine), (3, sine * -1.0)]);
                waves.add([(2, Lanes::splat(1.0))]);
            }
        }
        if states == LegStates::Proca {
            waves.add(along(leg.momentum / leg.mass, leg.energy / leg.mass));
        }
        waves
    }

    /// Adds a state, given its components.
    fn add(&mut self, values: impl IntoIterator<Item = (usize, Lanes)>) {
        for (component, value) in values {
            if value.0.iter().any(|&lane| lane != 0.0) {
                self.components[component].push((self.states, value));
            }
        }
        self.states += 1;
    }

    /// An incoming particle has (x, y†), and an outgoing antiparticle (y, x†). For the spin ±½ along n⃗,
    /// x = √(E ∓ p) ξ, and the equation of motion gives y† = √(E ± p) (−ξ₂, ξ₁).
    fn add_spinors(&mut self, leg: &LegMomentum, helicity: Option<Helicity>) {
        let LegMomentum { half_sine, half_cosine, .. } = *leg;
        let is_incoming = leg.energy > 0.0;
        let large = (leg.energy.abs() + leg.momentum.abs()).sqrt();
        let small = if leg.mass == 0.0 { 0.0 } else { leg.mass / large };
        let moves_along = is_incoming == (leg.momentum >= 0.0);
        for (is_up, xi) in
            [(true, [half_cosine, half_sine]), (false, [half_sine * -1.0, half_cosine])]
        {
            let is_right = is_up == moves_along;
            let [x, y] = if is_right { [small, large] } else { [large, small] };
            let x = [xi[0] * x, xi[1] * x];
            let y = [xi[1] * -y, xi[0] * y];
            let [undotted, dotted] = if is_incoming { [x, y] } else { [y, x] };
            // The field of a left-handed particle is undotted, and creates a right-handed antiparticle.
            let field = if is_right == is_incoming { Helicity::Right } else { Helicity::Left };
            if helicity.is_none_or(|own| own == field) {
                self.add(undotted.into_iter().chain(dotted).enumerate());
            }
        }
    }
}
