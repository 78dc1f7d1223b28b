//! The modified Bessel functions of a gas of particles with the mass z T, without their factor e^{−z}.

use spec_math::cephes64::{k0e, k1e};

/// K₁(z) e^z.
pub fn scaled_k1(z: f64) -> f64 {
    k1e(z)
}

/// K₂(z) e^z, by the recurrence of DLMF 10.29.1.
pub fn scaled_k2(z: f64) -> f64 {
    k0e(z) + 2.0 * k1e(z) / z
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From Abramowitz and Stegun, Table 9.8.
    #[test]
    fn they_have_the_values_of_the_table() {
        for (z, k1, k2) in
            [(0.1f64, 9.8538, 199.50), (1.0, 0.60191, 1.6248), (10.0, 1.8649e-5, 2.1510e-5)]
        {
            assert!((scaled_k1(z) / (k1 * z.exp()) - 1.0).abs() < 4e-5, "{z}");
            assert!((scaled_k2(z) / (k2 * z.exp()) - 1.0).abs() < 4e-5, "{z}");
        }
    }
}
