//! The three resummations along a row of momenta, for one choice of couplings after another.
//!
//! With the finite terms F, and for each mediator its subtracted pole H, the weight L of its
//! logarithm and its screened pole P(m) (Sec. 4.3):
//!
//! - strict: F + Σ [H + L ln(4k²/m²)],
//! - subtracted: F + Σ [H + L ln(1 + 4k²/m²)],
//! - tuned: F + Σ P(m).

use enum_map::enum_map;

use super::t_channel::PoleTerm;
use super::table::{MASS_PIECES, MOMENTUM_PIECES, NODES, TableValues, Tables};
use crate::integrand::{ByStatistics, Coefficients};
use crate::numerics::interpolation::Location;
use crate::numerics::lanes::{Lanes, WIDTH, vectorized};
use crate::rate::part::Outputs;
use crate::rate::{PerResummation, Resummation};

/// What depends on the momentum alone, for one set of lanes.
#[derive(Clone, Copy)]
struct MomentumFactors {
    four_k_squared: Lanes,
    log_four_k_squared: Lanes,
    /// L per unit a₁, by the statistics of c.
    logarithm_weights: ByStatistics<Lanes>,
    /// kⁿ, by which the table has divided the finite terms.
    power: Lanes,
}

impl MomentumFactors {
    fn new(tables: &Tables, momenta: &[f64]) -> Self {
        let lanes = |value: &dyn Fn(f64) -> f64| Lanes::pack(momenta, |&k| value(k));
        let mut weights = [ByStatistics::both(0.0); WIDTH];
        for (weights, &k) in weights.iter_mut().zip(momenta) {
            if let Some(pole) = PoleTerm::of(&tables.basis, k) {
                *weights = pole.logarithm_weights();
            }
        }
        Self {
            four_k_squared: lanes(&|k| 4.0 * k * k),
            log_four_k_squared: lanes(&|k| (4.0 * k * k).ln()),
            logarithm_weights: ByStatistics::from_fn(|c| Lanes::pack(&weights, |weight| weight[c])),
            power: lanes(&|k| k.powi(tables.basis.degree)),
        }
    }
}

/// What depends on a mediator's mass. It is kept, since a scan varies one coupling at a time.
#[derive(Clone, Default)]
struct ScreenedPole {
    mass_squared: f64,
    log_mass_squared: f64,
    /// Whether the screened pole has been computed, which only the tuned rate needs.
    has_pole: bool,
    lanes: Vec<ScreenedLanes>,
}

#[derive(Clone, Copy, Default)]
struct ScreenedLanes {
    /// ln(1 + 4k²/m²).
    logarithm: Lanes,
    /// P(m) per unit a₁, by the statistics of c.
    pole: ByStatistics<Lanes>,
}

pub struct ScatteringRow<'t> {
    tables: &'t Tables,
    /// Of each momentum in the tables.
    locations: Vec<Location<NODES>>,
    kinematics: Vec<MomentumFactors>,
    /// `[lanes * functions + function]`, as in [`Tables::massless`].
    massless: Vec<Lanes>,
    /// The same for each mass piece used so far, as in [`Tables::screened`].
    screened: Vec<Option<Vec<Lanes>>>,
    /// For each mediator.
    screenings: Vec<ScreenedPole>,
}

impl<'t> ScatteringRow<'t> {
    pub fn new(tables: &'t Tables, momenta: &[f64]) -> Self {
        let locations: Vec<_> = momenta.iter().map(|k| MOMENTUM_PIECES.locate(k.ln())).collect();
        Self {
            tables,
            kinematics: momenta
                .chunks(WIDTH)
                .map(|some| MomentumFactors::new(tables, some))
                .collect(),
            massless: interpolate(&locations, |piece| tables.massless(piece)),
            screened: vec![None; MASS_PIECES.count],
            screenings: Vec::new(),
            locations,
        }
    }

    /// Writes Γ/T into those outputs that are given.
    pub fn write(&mut self, coefficients: &Coefficients, outputs: &mut Outputs<'_>) {
        self.screenings.resize(coefficients.poles.len(), ScreenedPole::default());
        for (mediator, pole) in coefficients.poles.iter().enumerate() {
            if pole.is_active() && self.screenings[mediator].mass_squared != pole.mass_squared {
                self.set_mass(mediator, pole.mass_squared);
            }
            let needs_pole = pole.is_active() && outputs[Resummation::Tuned].is_some();
            if needs_pole && !self.screenings[mediator].has_pole {
                self.screen(mediator);
            }
        }
        let functions = self.massless.len() / self.kinematics.len();
        if functions == 0 {
            return outputs.values_mut().flatten().for_each(|output| output.fill(0.0));
        }
        vectorized(
            #[inline(always)]
            || {
                for (i, massless) in self.massless.chunks_exact(functions).enumerate() {
                    let rates = self.rates(i, massless, coefficients);
                    for (output, rate) in outputs.values_mut().zip(rates.values()) {
                        if let Some(output) = output {
                            rate.store(&mut output[i * WIDTH..]);
                        }
                    }
                }
            },
        );
    }

    /// The rates of the i-th set of lanes, whose tabulated functions are `massless`.
    #[inline(always)]
    fn rates(
        &self,
        i: usize,
        massless: &[Lanes],
        coefficients: &Coefficients,
    ) -> PerResummation<Lanes> {
        let kinematics = &self.kinematics[i];
        let (finite_terms, subtracted_poles) = massless.split_at(coefficients.finite.len());
        let mut finite = Lanes::ZERO;
        for (&term, &coefficient) in finite_terms.iter().zip(&coefficients.finite) {
            finite += term * coefficient;
        }
        finite = finite * kinematics.power;
        let mut strict = finite;
        let mut subtracted = finite;
        let mut tuned = finite;
        for (pole, screening) in coefficients.poles.iter().zip(&self.screenings) {
            if pole.is_active() {
                let screened = &screening.lanes[i];
                let hard =
                    subtracted_poles[0] * pole.a1.boson + subtracted_poles[1] * pole.a1.fermion;
                let weight = times_a1(kinematics.logarithm_weights, pole.a1);
                strict +=
                    hard + weight * (kinematics.log_four_k_squared - screening.log_mass_squared);
                subtracted += hard + weight * screened.logarithm;
                tuned += times_a1(screened.pole, pole.a1);
            }
        }
        enum_map! {
            Resummation::Strict => strict,
            Resummation::Subtracted => subtracted,
            Resummation::Tuned => tuned,
        }
    }

    fn set_mass(&mut self, mediator: usize, mass_squared: f64) {
        let screening = &mut self.screenings[mediator];
        screening.mass_squared = mass_squared;
        screening.log_mass_squared = mass_squared.ln();
        screening.has_pole = false;
        screening.lanes.resize(self.kinematics.len(), ScreenedLanes::default());
        let inverse = 1.0 / mass_squared;
        vectorized(
            #[inline(always)]
            || {
                for (lanes, kinematics) in screening.lanes.iter_mut().zip(&self.kinematics) {
                    lanes.logarithm = (kinematics.four_k_squared * inverse + 1.0).ln();
                }
            },
        );
    }

    /// Interpolates the screened pole to a mediator's mass.
    fn screen(&mut self, mediator: usize) {
        let screening = &mut self.screenings[mediator];
        screening.has_pole = true;
        let mass = MASS_PIECES.locate(screening.log_mass_squared / 2.0);
        let table = self.screened[mass.piece].get_or_insert_with(|| {
            interpolate(&self.locations, |piece| self.tables.screened(piece, mass.piece))
        });
        let (at_nodes, _) = table.as_chunks::<{ 2 * NODES }>();
        vectorized(
            #[inline(always)]
            || {
                for (lanes, at_nodes) in screening.lanes.iter_mut().zip(at_nodes) {
                    let mut sums = ByStatistics::both(Lanes::ZERO);
                    let (pairs, _) = at_nodes.as_chunks();
                    for (&[boson, fermion], &weight) in pairs.iter().zip(&mass.weights) {
                        sums.boson += boson * weight;
                        sums.fermion += fermion * weight;
                    }
                    lanes.pole = sums;
                }
            },
        );
    }
}

#[inline(always)]
fn times_a1(per_unit: ByStatistics<Lanes>, a1: ByStatistics<f64>) -> Lanes {
    per_unit.boson * a1.boson + per_unit.fermion * a1.fermion
}

/// Every function of a table at each momentum: `[lanes * functions + function]`.
fn interpolate<'t>(
    locations: &[Location<NODES>],
    table: impl Fn(usize) -> &'t TableValues,
) -> Vec<Lanes> {
    let functions = table(locations[0].piece)[0].len();
    let mut result = vec![Lanes::ZERO; locations.len().div_ceil(WIDTH) * functions];
    let mut sums = vec![0.0; functions];
    for (position, location) in locations.iter().enumerate() {
        let values = table(location.piece);
        vectorized(
            #[inline(always)]
            || {
                sums.fill(0.0);
                for (at_node, weight) in values.iter().zip(&location.weights) {
                    for (sum, value) in sums.iter_mut().zip(at_node) {
                        *sum += weight * value;
                    }
                }
            },
        );
        for (lanes, sum) in result[position / WIDTH * functions..].iter_mut().zip(&sums) {
            lanes.0[position % WIDTH] = *sum;
        }
    }
    result
}
