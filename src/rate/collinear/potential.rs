//! The potential of soft scattering, U(b) = λ u(b) with λ = 2ω|xy| and u(b) = Σ g²C D(m_D b).
//!
//! D is tabulated once along the ray. A Debye mass only shifts it in t, so the same four weights
//! interpolate it at every step.

use std::sync::OnceLock;

use num_complex::Complex64;
use smallvec::SmallVec;

use super::bessel::dipole;
use super::ray::{ANGLE, ComplexSamples, step};
use crate::integrand::ScreeningGroup;
use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::lanes::Lanes;
use crate::rate::Accuracy;

/// The range of ln |m_D b| in the table. Below it D is under 1e-58, and is left out.
const MAX_LOG_Z: f64 = 50.0;
const MIN_LOG_Z: f64 = -70.0;
/// Table entries per step of the solver. Cubic interpolation then has an error of 1e-8.
const SUBSTEPS: usize = 16;

struct DipoleTable {
    step: f64,
    steps: usize,
    /// Row p holds D at ln |m_D b| = [`MAX_LOG_Z`] − [n + (p − 1)/[`SUBSTEPS`]] · step.
    rows: Vec<ComplexSamples>,
}

impl DipoleTable {
    fn of(accuracy: Accuracy) -> &'static Self {
        static TABLES: [OnceLock<DipoleTable>; 2] = [const { OnceLock::new() }; 2];
        TABLES[accuracy as usize].get_or_init(|| Self::new(step(accuracy)))
    }

    fn new(step: f64) -> Self {
        let steps = ((MAX_LOG_Z - MIN_LOG_Z) / step) as usize;
        let log_size = |fine: usize| MAX_LOG_Z - (fine as f64 - 1.0) * step / SUBSTEPS as f64;
        let direction = Complex64::cis(ANGLE);
        let at = |fine: usize| {
            dipole(Complex64::new(log_size(fine), ANGLE), direction * log_size(fine).exp())
        };
        let values: Vec<Complex64> = (0..steps * SUBSTEPS + 3).map(at).collect();
        let row = |substep: usize| {
            ComplexSamples::new(values[substep..].iter().copied().step_by(SUBSTEPS))
        };
        Self { step, steps, rows: (0..SUBSTEPS + 3).map(row).collect() }
    }
}

/// The grid in ln r on which [`Potential`] tabulates |b² u(b)|.
const MIN_LOG_RADIUS: f64 = -24.0;
const LOG_RADIUS_STEP: f64 = 0.125;
const RADII: usize = 544;

#[derive(Clone, Copy)]
struct ScatteringGroup {
    charge_squared: f64,
    log_debye_mass: f64,
}

/// u(b) = Σ g²C D(m_D b) for the gauge groups of one vertex. D is [`dipole`].
pub struct Potential {
    pub accuracy: Accuracy,
    table: &'static DipoleTable,
    groups: SmallVec<[ScatteringGroup; 4]>,
    /// |b² u(b)| at each radius. It only decides where to start and stop, so it can be rough.
    magnitudes: Vec<f64>,
}

impl Potential {
    /// For at least one group.
    pub fn new(groups: &[ScreeningGroup], accuracy: Accuracy) -> Self {
        let groups: SmallVec<[ScatteringGroup; 4]> = groups
            .iter()
            .map(|one| ScatteringGroup {
                charge_squared: one.charge_squared,
                log_debye_mass: one.debye_squared.ln() / 2.0,
            })
            .collect();
        let table = DipoleTable::of(accuracy);
        let per_step = 1.0 / table.step;
        let growth = (2.0 * LOG_RADIUS_STEP).exp();
        let mut radius_squared = (2.0 * MIN_LOG_RADIUS).exp();
        let mut magnitudes = Vec::with_capacity(RADII);
        for number in 0..RADII {
            let log_radius = MIN_LOG_RADIUS + LOG_RADIUS_STEP * number as f64;
            let mut sum = 0.0;
            for group in &groups {
                let index = (MAX_LOG_Z - log_radius - group.log_debye_mass) * per_step + 0.5;
                sum += group.charge_squared
                    * table.rows[1].at((index as usize).min(table.steps)).l1_norm();
            }
            magnitudes.push(sum * radius_squared);
            radius_squared *= growth;
        }
        Self { accuracy, table, groups, magnitudes }
    }

    /// The ln r at which |b² u(b)| reaches `magnitude`.
    pub fn log_radius_of(&self, magnitude: f64) -> f64 {
        MIN_LOG_RADIUS
            + LOG_RADIUS_STEP * self.magnitudes.partition_point(|&own| own < magnitude) as f64
    }

    /// An estimate of |u| at a radius.
    pub fn size_at(&self, radius: f64) -> f64 {
        let number = (((radius.ln() - MIN_LOG_RADIUS) / LOG_RADIUS_STEP) as usize).min(RADII - 1);
        self.magnitudes[number] * (-2.0 * (MIN_LOG_RADIUS + LOG_RADIUS_STEP * number as f64)).exp()
    }

    /// ln r of the shortest screening length.
    pub fn log_screening_length(&self) -> f64 {
        self.groups.iter().map(|group| -group.log_debye_mass).fold(f64::INFINITY, f64::min)
    }

    /// u on a grid whose first point is at `log_radius`.
    pub fn along(&self, log_radius: f64) -> PotentialOnGrid {
        let fine_step = self.table.step / SUBSTEPS as f64;
        let shifted = self.groups.iter().map(|group| {
            let position = (MAX_LOG_Z - log_radius - group.log_debye_mass) / fine_step;
            let fine = position as usize;
            let f = position - fine as f64;
            // Lagrange's weights of the nodes −1, 0, 1 and 2.
            let weights = [
                -f * (f - 1.0) * (f - 2.0) / 6.0,
                (f * f - 1.0) * (f - 2.0) / 2.0,
                -f * (f + 1.0) * (f - 2.0) / 2.0,
                f * (f * f - 1.0) / 6.0,
            ];
            ShiftedGroup {
                rows: &self.table.rows[fine % SUBSTEPS..][..4],
                first_step: fine / SUBSTEPS,
                weights: weights.map(|weight| weight * group.charge_squared),
                slope_weight: group.charge_squared / fine_step,
            }
        });
        PotentialOnGrid { groups: shifted.collect(), steps: self.table.steps }
    }
}

struct ShiftedGroup {
    /// The four rows of the table around the grid.
    rows: &'static [ComplexSamples],
    first_step: usize,
    weights: [f64; 4],
    /// Turns the difference of the middle rows into the derivative by t.
    slope_weight: f64,
}

/// u(b) on the grid of one solution.
pub struct PotentialOnGrid {
    groups: SmallVec<[ShiftedGroup; 4]>,
    /// The length of the table.
    steps: usize,
}

/// u and its derivative at consecutive steps, one in each lane.
#[derive(Default)]
pub struct ValueAndSlope {
    pub value: ComplexLanes,
    /// du/dt, to a per cent, which is all that a correction of fourth order needs.
    pub slope: ComplexLanes,
}

impl PotentialOnGrid {
    /// u and du/dt at the steps from `start` on.
    #[inline(always)]
    pub fn lanes(&self, start: usize) -> ValueAndSlope {
        let mut sum = ValueAndSlope::default();
        for group in &self.groups {
            let index = group.first_step + start;
            if index < self.steps {
                for (row, &weight) in group.rows.iter().zip(&group.weights) {
                    sum.value = sum.value + row.lanes(index) * Lanes::splat(weight);
                }
                sum.slope = sum.slope
                    + group.rows[1].lanes(index) * Lanes::splat(group.slope_weight)
                    + group.rows[2].lanes(index) * Lanes::splat(-group.slope_weight);
            }
        }
        sum
    }
}
