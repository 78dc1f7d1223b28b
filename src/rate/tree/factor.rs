//! The factor by which one pole multiplies the whole of |M|², which thus stays gauge invariant.
//!
//! D is μ² less the invariant of the pole's channel. All masses are in GeV.

use super::panel::UNIT_RULE;
use crate::numerics::lanes::Lanes;

/// From this ε over a panel's half width on, the Gauss rule resolves the pole.
const RESOLVED_WIDTH: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PoleFactor {
    One,
    /// |D|/(|D| + m²), squared for a scalar.
    Screened {
        thermal_squared: f64,
        is_squared: bool,
    },
    /// D² (D² − ε²)/(D² + ε²)². It removes what the 1 ↔ 2 rate counts.
    FinitePart {
        epsilon: f64,
    },
    /// D²/(D² + ε²).
    BreitWigner {
        epsilon: f64,
    },
}

impl PoleFactor {
    #[inline(always)]
    pub fn at(self, distance: Lanes) -> Lanes {
        match self {
            Self::One => Lanes::splat(1.0),
            Self::Screened { thermal_squared, is_squared } => {
                let fraction = distance.abs() / (distance.abs() + thermal_squared);
                if is_squared { fraction * fraction } else { fraction }
            }
            Self::FinitePart { epsilon } => {
                let fraction = distance * distance / (distance * distance + epsilon * epsilon);
                fraction * (fraction * 2.0 - 1.0)
            }
            Self::BreitWigner { epsilon } => {
                distance * distance / (distance * distance + epsilon * epsilon)
            }
        }
    }

    /// The weights wᵢ of ∫ dx g(x) F/x² = Σ wᵢ g(xᵢ), over a panel around the pole with x = D/`half_width`.
    /// They are exact for a polynomial g of degree 7, however narrow the pole is.
    pub fn weights_around_pole(self, half_width: f64) -> Lanes {
        let x = UNIT_RULE.nodes * 2.0 - 1.0;
        let gauss = UNIT_RULE.weights * 2.0;
        let (Self::FinitePart { epsilon } | Self::BreitWigner { epsilon }) = self else {
            unreachable!("a pole inside the range has a width")
        };
        let width = epsilon / half_width;
        if width >= RESOLVED_WIDTH {
            return gauss * self.at(x * half_width) / (x * x);
        }
        // ∫ xⁿ/(x² + η²) for n = 0, 2, 4 and 6. The finite part follows by parts, since its kernel is the
        // derivative of −x/(x² + η²).
        let angle = 2.0 * width.recip().atan();
        let second = 2.0 - width * angle;
        let fourth = 2.0 / 3.0 - width * width * second;
        let sixth = 2.0 / 5.0 - width * width * fourth;
        let boundary = -2.0 / (1.0 + width * width);
        let moments = match self {
            Self::FinitePart { .. } => {
                [boundary, boundary + 2.0 * second, boundary + 4.0 * fourth, boundary + 6.0 * sixth]
            }
            _ => [angle / width, second, fourth, sixth],
        };
        // The coefficients of 1, x², x⁴ and x⁶ in P₀, P₂, P₄ and P₆.
        let even_polynomials = [
            [1.0, 0.0, 0.0, 0.0],
            [-0.5, 1.5, 0.0, 0.0],
            [0.375, -3.75, 4.375, 0.0],
            [-0.3125, 6.5625, -19.6875, 14.4375],
        ];
        let mut sum = Lanes::ZERO;
        for (number, coefficients) in even_polynomials.into_iter().enumerate() {
            let value =
                coefficients.iter().rev().fold(Lanes::ZERO, |value, &one| value * x * x + one);
            let integral: f64 =
                coefficients.iter().zip(moments).map(|(one, moment)| one * moment).sum();
            sum += value * ((2 * number) as f64 + 0.5) * integral;
        }
        sum * gauss
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_around_a_pole_agree_with_a_fine_sum() {
        let smooth = |x: f64| 1.0 + x - 2.0 * x.powi(2) + x.powi(4) + 3.0 * x.powi(6) + x.powi(7);
        let values = Lanes((UNIT_RULE.nodes * 2.0 - 1.0).0.map(smooth));
        for epsilon in [0.02, 1.0, 5.9, 6.1] {
            for factor in [PoleFactor::FinitePart { epsilon }, PoleFactor::BreitWigner { epsilon }]
            {
                let points = (0..200_000).map(|step| (f64::from(step) + 0.5) * 1e-5 - 1.0);
                let term =
                    |x: f64| 1e-5 * smooth(x) * factor.at(Lanes::splat(2.0 * x)).0[0] / (x * x);
                let found = (factor.weights_around_pole(2.0) * values).sum();
                assert!((found / points.map(term).sum::<f64>() - 1.0).abs() < 1e-7, "{factor:?}");
            }
        }
    }
}
