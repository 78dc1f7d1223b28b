//! The three resummed schemes along a row of momenta, for one choice of couplings after another.

use super::interpolation::NODES;
use super::lanes::{Lanes, WIDTH, vectorized};
use super::t_channel::logarithm_weights;
use super::table::{MASS_PIECES, MOMENTUM_PIECES, Table, Values};
use crate::integrand::Coefficients;

/// What depends on a mediator's mass. It is kept, since a scan varies one coupling at a time.
#[derive(Clone, Default)]
struct Screening {
    mass_squared: f64,
    log_mass_squared: f64,
    /// ln(1 + 4k²/m²), then the tuned pole for each statistics of c.
    rows: Vec<[Lanes; 3]>,
}

pub struct Block<'t> {
    table: &'t Table,
    with_tuned: bool,
    /// The piece of each momentum, and the weights of that piece's nodes.
    located: Vec<(usize, [f64; NODES])>,
    /// 4k², its logarithm, the logarithm's weight for each statistics of c, and kⁿ.
    kinematics: Vec<[Lanes; 5]>,
    /// `[lanes * functions + function]`, as in [`Table::massless`].
    massless: Vec<Lanes>,
    /// The same for each mass piece used so far, as in [`Table::screened`].
    screened: Vec<Option<Vec<Lanes>>>,
    poles: Vec<Screening>,
}

impl<'t> Block<'t> {
    /// A block for supported momenta. Without `with_tuned`, the tuned row is not computed.
    pub fn new(table: &'t Table, momenta: &[f64], with_tuned: bool) -> Self {
        let located: Vec<_> = momenta.iter().map(|k| MOMENTUM_PIECES.locate(k.ln())).collect();
        let scalars = momenta.iter().map(|&k| {
            let [boson, fermion] = logarithm_weights(&table.basis, k);
            [4.0 * k * k, (4.0 * k * k).ln(), boson, fermion, k.powi(table.basis.degree)]
        });
        let scalars: Vec<[f64; 5]> = scalars.collect();
        let columns = [0, 1, 2, 3, 4].map(|column| Lanes::gather(&scalars, |row| row[column]));
        Self {
            table,
            with_tuned,
            kinematics: (0..columns[0].len())
                .map(|i| columns.each_ref().map(|column| column[i]))
                .collect(),
            massless: interpolate(&located, |piece| table.massless(piece)),
            screened: vec![None; MASS_PIECES.count],
            poles: Vec::new(),
            located,
        }
    }

    fn screen(&mut self, pole: usize, mass_squared: f64) {
        let screening = &mut self.poles[pole];
        (screening.mass_squared, screening.log_mass_squared) = (mass_squared, mass_squared.ln());
        screening.rows.resize(self.kinematics.len(), [Lanes::ZERO; 3]);
        let (mass_piece, weights) = MASS_PIECES.locate(screening.log_mass_squared / 2.0);
        let table = self.with_tuned.then(|| {
            let compute =
                || interpolate(&self.located, |piece| self.table.screened(piece, mass_piece));
            self.screened[mass_piece].get_or_insert_with(compute).as_chunks::<{ 2 * NODES }>().0
        });
        let inverse = 1.0 / mass_squared;
        vectorized(
            #[inline(always)]
            || {
                for (i, row) in screening.rows.iter_mut().enumerate() {
                    *row = [(self.kinematics[i][0] * inverse + 1.0).ln(), Lanes::ZERO, Lanes::ZERO];
                    let Some(table) = table else { continue };
                    let (mut boson, mut fermion) = (Lanes::ZERO, Lanes::ZERO);
                    for (values, &weight) in table[i].as_chunks::<2>().0.iter().zip(&weights) {
                        boson += values[0] * weight;
                        fermion += values[1] * weight;
                    }
                    (row[1], row[2]) = (boson, fermion);
                }
            },
        );
    }

    /// Writes Γ/T in the strict, subtracted and tuned scheme into those rows that are given.
    /// The coefficients must be free of any [`super::Defect`].
    pub fn evaluate(&mut self, coefficients: &Coefficients, mut rows: [Option<&mut [f64]>; 3]) {
        self.poles.resize(coefficients.poles.len(), Screening::default());
        for (index, pole) in coefficients.poles.iter().enumerate() {
            if pole.is_active() && self.poles[index].mass_squared != pole.mass_squared {
                self.screen(index, pole.mass_squared);
            }
        }
        let functions = self.massless.len() / self.kinematics.len();
        vectorized(
            #[inline(always)]
            || {
                for (i, massless) in self.massless.chunks_exact(functions).enumerate() {
                    let (finite_terms, subtracted_poles) =
                        massless.split_at(coefficients.finite.len());
                    let mut finite = Lanes::ZERO;
                    for (&term, &coefficient) in finite_terms.iter().zip(&coefficients.finite) {
                        finite += term * coefficient;
                    }
                    let [_, log_momentum, boson_weight, fermion_weight, power] = self.kinematics[i];
                    let mut rates = [finite * power; 3];
                    for (pole, screening) in coefficients.poles.iter().zip(&self.poles) {
                        if pole.is_active() {
                            let ([boson, fermion], row) = (pole.a1, &screening.rows[i]);
                            let hard = subtracted_poles[0] * boson + subtracted_poles[1] * fermion;
                            let weight = boson_weight * boson + fermion_weight * fermion;
                            rates[0] += hard + weight * (log_momentum - screening.log_mass_squared);
                            rates[1] += hard + weight * row[0];
                            rates[2] += row[1] * boson + row[2] * fermion;
                        }
                    }
                    for (row, rate) in rows.iter_mut().zip(&rates) {
                        let Some(rest) = row.as_mut().map(|row| &mut row[i * WIDTH..]) else {
                            continue;
                        };
                        match rest.first_chunk_mut() {
                            Some(whole) => *whole = rate.0,
                            None => rest.copy_from_slice(&rate.0[..rest.len()]),
                        }
                    }
                }
            },
        );
    }
}

/// Every function of a table at each momentum: `[lanes * functions + function]`.
fn interpolate<'t>(
    located: &[(usize, [f64; NODES])],
    values: impl Fn(usize) -> &'t Values,
) -> Vec<Lanes> {
    let functions = values(located[0].0)[0].len();
    let mut result = vec![Lanes::ZERO; located.len().div_ceil(WIDTH) * functions];
    let mut sums = vec![0.0; functions];
    for (position, (piece, weights)) in located.iter().enumerate() {
        let values = values(*piece);
        vectorized(
            #[inline(always)]
            || {
                sums.fill(0.0);
                for (at_node, weight) in values.iter().zip(weights) {
                    sums.iter_mut().zip(at_node).for_each(|(sum, value)| *sum += weight * value);
                }
            },
        );
        let lanes = &mut result[position / WIDTH * functions..];
        lanes.iter_mut().zip(&sums).for_each(|(lanes, sum)| lanes.0[position % WIDTH] = *sum);
    }
    result
}
