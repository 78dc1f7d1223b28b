//! The momenta of the ϑ from late decays.
//!
//! The parents that decay have the weight √(γ² − 1) e^{−zγ} dγ, for z = μ/T. One of them gives a ϑ of the
//! momentum p* an energy that is spread evenly over γE* ± √(γ² − 1) p*.

use std::sync::LazyLock;

use crate::numerics::bessel::{scaled_k1, scaled_k2};
use crate::numerics::quadrature::{Node, half_line};
use crate::rate::parents::DecayLine;

/// A line whose ⟨p²⟩ exceeds p*² by less than this share has ⟨p⟩² = ⟨p²⟩.
const SHARP: f64 = 1e-3;
/// The shape of a line has at least this width in ln p, so that a sum over times resolves it.
const LEAST_WIDTH: f64 = 0.025;
/// A line adds nothing where its Boltzmann exponent is above this.
const VANISHED: f64 = 40.0;

/// For z (γ − 1).
static RULE: LazyLock<Vec<Node>> = LazyLock::new(|| {
    let mut rule = half_line(0.7, 0.3, 20.0);
    rule.retain(|node| node.x > 1e-3);
    rule
});

/// Σp and Σp² over some particles.
#[derive(Clone, Copy, Debug, Default)]
pub struct MomentumSums {
    pub linear: f64,
    pub squared: f64,
}

impl MomentumSums {
    pub fn plus(self, other: Self, times: f64) -> Self {
        Self {
            linear: self.linear + times * other.linear,
            squared: self.squared + times * other.squared,
        }
    }

    pub fn in_units_of(self, unit: f64) -> Self {
        Self { linear: self.linear / unit, squared: self.squared / unit / unit }
    }
}

/// Those of one ϑ, in GeV. Unless it `is_precise`, ⟨p⟩ is taken to be the root of ⟨p²⟩.
pub fn mean_momenta(lines: &[DecayLine], z: f64, is_precise: bool) -> MomentumSums {
    // ⟨γ² − 1⟩.
    let boost = 3.0 * scaled_k2(z) / (z * scaled_k1(z));
    let add = |sums: MomentumSums, line: &DecayLine| {
        let at_rest = line.momentum.powi(2);
        let thermal = boost * (line.mass.powi(2) + at_rest * 4.0 / 3.0);
        let squared = at_rest + thermal;
        let linear = if is_precise && thermal > SHARP * at_rest {
            mean_momentum(line, z)
        } else {
            squared.sqrt()
        };
        sums.plus(MomentumSums { linear, squared }, line.share)
    };
    lines.iter().fold(MomentumSums::default(), add)
}

fn mean_momentum(line: &DecayLine, z: f64) -> f64 {
    let DecayLine { mass, momentum, .. } = *line;
    let energy = momentum.hypot(mass);
    let [mut sum, mut weights] = [0.0; 2];
    for node in &*RULE {
        let kinetic = node.x / z;
        let (cosh, sinh) = (1.0 + kinetic, (kinetic * (kinetic + 2.0)).sqrt());
        // ∫ p dE = (E p − M² ln(E + p))/2, between the two ends.
        let end = |sign: f64| {
            let (own, along) = (
                energy * cosh + sign * momentum * sinh,
                (energy * sinh + sign * momentum * cosh).abs(),
            );
            own * along - if mass > 0.0 { mass * mass * (along / mass).asinh() } else { 0.0 }
        };
        let weight = node.weight * (-node.x).exp();
        sum += weight * (end(1.0) - end(-1.0)) / (4.0 * momentum);
        weights += weight * sinh;
    }
    sum / weights
}

/// The share of a line that has a momentum within d ln p, over d ln p:
///
/// (p²/E) (e^{−zγ₋} − e^{−zγ₊})/(2p* K₁(z)), with γ∓ = (E E* ∓ p p*)/M².
pub struct LineShape {
    line: DecayLine,
    z: f64,
    /// 1/(2p* K₁(z) e^z).
    norm: f64,
}

impl LineShape {
    pub fn new(line: DecayLine, z: f64) -> Self {
        let z = z.min((line.momentum.hypot(line.mass) / line.momentum / LEAST_WIDTH).powi(2));
        Self { line, z, norm: 1.0 / (2.0 * line.momentum * scaled_k1(z)) }
    }

    /// The least rapidity of a parent that gives this momentum, with its sign.
    fn rapidity(&self, momentum: f64) -> f64 {
        let DecayLine { mass, momentum: own, .. } = self.line;
        ((momentum + momentum.hypot(mass)) / (own + own.hypot(mass))).ln()
    }

    /// z (γ − 1).
    fn exponent(&self, rapidity: f64) -> f64 {
        2.0 * self.z * (rapidity / 2.0).sinh().powi(2)
    }

    /// Whether it is negligible between two momenta.
    pub fn vanishes_within(&self, lowest: f64, highest: f64) -> bool {
        self.exponent(self.rapidity(lowest).max(self.rapidity(highest).min(0.0))) > VANISHED
    }

    pub fn at(&self, momentum: f64) -> f64 {
        let DecayLine { mass, momentum: own, .. } = self.line;
        let range = 2.0 * self.z * (momentum / mass) * (own / mass);
        let of_energy = (-self.exponent(self.rapidity(momentum))).exp() * -(-range).exp_m1();
        self.norm * of_energy * momentum * momentum / momentum.hypot(mass)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(64))]

        /// The shape and the moments have separate formulas.
        #[test]
        fn a_line_has_the_moments_of_its_shape(log_z in -2.0..6.0f64, log_mass in -8.0..4.0f64) {
            let (line, z) = (DecayLine { mass: log_mass.exp(), momentum: 1.0, share: 1.0 }, log_z.exp());
            let shape = LineShape::new(line, z);
            let moment = |power: i32| -> f64 {
                let momenta = (-3000..3000).map(|step| (0.005 * f64::from(step)).exp());
                momenta.map(|momentum| 0.005 * shape.at(momentum) * momentum.powi(power)).sum()
            };
            let sums = mean_momenta(&[line], z, true);
            prop_assert!((moment(0) - 1.0).abs() < 1e-6);
            prop_assert!((moment(1) / sums.linear - 1.0).abs() < 1e-3, "{}, {sums:?}", moment(1));
            prop_assert!((moment(2) / sums.squared - 1.0).abs() < 1e-6);
        }
    }
}
