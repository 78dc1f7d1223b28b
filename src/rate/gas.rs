//! A free gas of particles of mass z T, relative to a massless one.

use std::f64::consts::PI;

use crate::model::Statistics;
use crate::numerics::quadrature::half_line;

/// From this z on, the gas counts as absent: it is 1e-37 of a massless one. The 2 ↔ 2 rate is
/// tabulated for masses a little beyond.
pub const MAX_MASS_OVER_T: f64 = 90.0;

/// ∫ dp p² f(p, E), for an f that falls as e^{−E}. The error is below 1e-8.
fn moment(z: f64, integrand: impl Fn(f64, f64) -> f64) -> f64 {
    let top = (40.0 * (2.0 * z + 40.0)).sqrt();
    let nodes = half_line(0.2, (0.1 * z).clamp(1e-8, 0.1), top);
    nodes
        .iter()
        .map(|node| node.weight * node.x * node.x * integrand(node.x, node.x.hypot(z)))
        .sum()
}

/// κ = (3/π²) ∫ dp p² n_B (1 + n_B), at z times the user's `factor`. It is a boson's susceptibility,
/// by which it screens a charge, and serves to switch scattering off (Biondini and Ghiglieri,
/// arXiv:2012.09083).
pub fn switch(z: f64, factor: f64) -> f64 {
    match z * factor {
        0.0 => 1.0,
        scaled if z.max(scaled) >= MAX_MASS_OVER_T => 0.0,
        scaled => {
            3.0 / (PI * PI) * moment(scaled, |_, energy| 0.25 / (energy / 2.0).sinh().powi(2))
        }
    }
}

/// ∫ d³p f (1 ± f), over its value without a mass. It is the part of a particle in a Debye mass.
pub fn susceptibility(statistics: Statistics, z: f64) -> f64 {
    let sign = statistics.sign();
    relative_moment(statistics, z, 3.0, |energy| {
        let occupation = statistics.equilibrium(energy);
        occupation * (1.0 + sign * occupation)
    })
}

/// ∫ d³p f/E, over its value without a mass. It is the part of a particle in an asymptotic mass.
pub fn mean_inverse_energy(statistics: Statistics, z: f64) -> f64 {
    relative_moment(statistics, z, 6.0, |energy| statistics.equilibrium(energy) / energy)
}

/// For massless bosons the moment is π² over `divisor`, and for fermions half of that.
fn relative_moment(
    statistics: Statistics,
    z: f64,
    divisor: f64,
    integrand: impl Fn(f64) -> f64,
) -> f64 {
    match z {
        0.0 => 1.0,
        _ if z >= MAX_MASS_OVER_T => 0.0,
        _ => {
            let of_massless =
                PI * PI / divisor / if statistics == Statistics::Boson { 1.0 } else { 2.0 };
            moment(z, |_, energy| integrand(energy)) / of_massless
        }
    }
}

/// What one state adds to g_* and to g_*s, from ρ and from s = (ρ + P)/T.
pub fn degrees(statistics: Statistics, z: f64) -> [f64; 2] {
    if z >= MAX_MASS_OVER_T {
        return [0.0; 2];
    }
    let energy = moment(z, |_, energy| energy * statistics.equilibrium(energy));
    let pressure = moment(z, |p, energy| p * p / (3.0 * energy) * statistics.equilibrium(energy));
    [energy, 0.75 * (energy + pressure)].map(|sum| sum * 15.0 / PI.powi(4))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For small z, κ = 1 − 3z/(2π). For large z it is (3/π²) z² K₂(z), with the series of DLMF 10.40.2.
    #[test]
    fn the_switch_has_its_two_limits() {
        assert!((switch(1e-4, 1.0) - (1.0 - 1.5e-4 / PI)).abs() < 1e-8);
        let z: f64 = 60.0;
        let series =
            1.0 + 15.0 / (8.0 * z) + 105.0 / (128.0 * z * z) - 315.0 / (1024.0 * z.powi(3));
        let expected = 3.0 / (PI * PI) * z * z * (PI / (2.0 * z)).sqrt() * (-z).exp() * series;
        assert!((switch(30.0, 2.0) / expected - 1.0).abs() < 1e-7);
    }

    #[test]
    fn a_light_state_counts_as_a_massless_one() {
        for statistics in [Statistics::Boson, Statistics::Fermion] {
            for relative in [susceptibility, mean_inverse_energy] {
                assert!((relative(statistics, 1e-9) - 1.0).abs() < 1e-8);
            }
            for count in degrees(statistics, 0.0) {
                assert!((count / statistics.energy_weight() - 1.0).abs() < 1e-8);
            }
        }
    }
}
