//! A relic as the non-cold species of CLASS (Lesgourgues and Tram, arXiv:1104.2935).
//!
//! CLASS fits one quadrature to each species, for its higher moments. It would miss the lower of two
//! peaks that lie far apart, so each peak is a species of its own.

use std::f64::consts::PI;

use itertools::Itertools;

use crate::cosmology::constants::TEMPERATURE_TODAY;
use crate::cosmology::{Abundance, RelicDistribution};

/// In ln k.
const STEP: f64 = 0.04;
/// The momenta reach from this multiple of the lowest mean to that of the highest.
const RANGE: [f64; 2] = [1e-6, 1e3];
/// Parts whose mean momenta are within this factor are one species.
const ONE_PEAK: f64 = 4.0;
/// A part is left out if it has less than this share of the number, and of the sum of k².
const NEGLIGIBLE_PART: f64 = 1e-5;
/// A table leaves out this share of the number at its lower end, and of the sum of k² at its upper end.
const NEGLIGIBLE_TAIL: f64 = 1e-7;
/// ⟨q⟩ of a Fermi–Dirac distribution, which the quadratures of CLASS are made for.
const MEAN_OF_TABLE: f64 = 3.15;
/// The error estimate of CLASS depends on the size of f, and misses 0.7% of a tiny one. So a table is scaled up
/// to this ∫ dq q² f at least, and `deg_ncdm` undoes that.
const LEAST_NUMBER: f64 = 1e-12;
/// In eV. CLASS takes a mass of zero to be missing, and this one is radiation today.
const LEAST_MASS: f64 = 1e-12;

#[derive(Default)]
pub struct ClassRelic {
    pub species: Vec<ClassSpecies>,
    /// The share by which their spectra miss the yield or the energy of the relic.
    pub mismatch: f64,
}

pub struct ClassSpecies {
    /// q, and the f of a particle and its antiparticle over (2π)³, times a factor that `degeneracy` undoes.
    pub table: Vec<[f64; 2]>,
    /// `T_ncdm`, `m_ncdm` in eV, and `deg_ncdm`.
    pub temperature: f64,
    pub mass: f64,
    pub degeneracy: f64,
}

/// The k/T at which the spectra of some relics are needed.
pub fn class_momenta<'a>(relics: impl Iterator<Item = &'a Abundance>) -> Vec<f64> {
    let typical = relics.flat_map(|one| {
        [one.without_late_decays().mean_momentum, one.rms_momentum, one.late.rms_momentum]
    });
    let (lowest, highest) =
        typical.filter(|&k| k > 0.0).minmax().into_option().unwrap_or((1.0, 1.0));
    let [first, last] = [lowest * RANGE[0], highest * RANGE[1]].map(|k| (k.ln() / STEP) as i32);
    (first..=last).map(|step| (STEP * f64::from(step)).exp()).collect()
}

/// f at the momenta.
struct Spectrum<'s> {
    momenta: &'s [f64],
    occupations: Vec<f64>,
}

impl Spectrum<'_> {
    /// The terms of ∫ dk k^(2 + power) f.
    fn terms(&self, power: i32) -> impl DoubleEndedIterator<Item = f64> {
        self.momenta.iter().zip(&self.occupations).map(move |(k, f)| STEP * k.powi(3 + power) * f)
    }

    fn moment(&self, power: i32) -> f64 {
        self.terms(power).sum()
    }

    fn mean(&self) -> f64 {
        self.moment(1) / self.moment(0)
    }

    /// The rows that count, with q = k/`unit`.
    fn table(&self, unit: f64) -> Vec<[f64; 2]> {
        let negligible = |terms: &mut dyn Iterator<Item = f64>, whole: f64| {
            let sums = terms.scan(0.0, |sum, term| Some(*sum + term).inspect(|&next| *sum = next));
            sums.take_while(|&sum| sum < NEGLIGIBLE_TAIL * whole).count()
        };
        let first = negligible(&mut self.terms(0), self.moment(0));
        let end = self.momenta.len() - negligible(&mut self.terms(2).rev(), self.moment(2));
        let row = |place: usize| {
            [self.momenta[place] / unit, 2.0 * self.occupations[place] / (2.0 * PI).powi(3)]
        };
        (first..end).map(row).collect()
    }
}

impl RelicDistribution<'_> {
    /// For a relic that was solved at [`class_momenta`]. `mass`, in GeV, takes the place of its own.
    pub fn for_class(&self, abundance: &Abundance, mass: Option<f64>) -> ClassRelic {
        let momenta = &self.rule.momenta;
        let spectrum = |occupations: Vec<f64>| Spectrum { momenta, occupations };
        let parts = self.parts();
        let whole = spectrum(
            (0..momenta.len()).map(|place| parts.iter().map(|part| part[place]).sum()).collect(),
        );
        let parts = parts.into_iter().map(spectrum).filter(|part| {
            [0, 2]
                .into_iter()
                .any(|power| part.moment(power) > NEGLIGIBLE_PART * whole.moment(power).abs())
        });
        let peaks =
            parts.sorted_by(|a, b| a.mean().total_cmp(&b.mean())).coalesce(|mut softer, harder| {
                if harder.mean() > ONE_PEAK * softer.mean() {
                    return Err((softer, harder));
                }
                softer
                    .occupations
                    .iter_mut()
                    .zip(harder.occupations)
                    .for_each(|(sum, f)| *sum += f);
                Ok(softer)
            });
        let species = |peak: Spectrum<'_>| {
            let unit = peak.mean() / MEAN_OF_TABLE;
            let number = peak.moment(0) / (unit.powi(3) * 4.0 * PI.powi(3));
            let scale = 10f64.powf((LEAST_NUMBER / number).log10().ceil().max(0.0));
            ClassSpecies {
                table: peak.table(unit).into_iter().map(|[q, f]| [q, scale * f]).collect(),
                temperature: unit * self.degrees.relic_temperature() / TEMPERATURE_TODAY,
                mass: (1e9 * mass.or(self.properties.own_mass).unwrap_or(0.0)).max(LEAST_MASS),
                degeneracy: self.model.states() / 2.0 * self.properties.survival() / scale,
            }
        };
        ClassRelic {
            species: peaks.map(species).collect(),
            mismatch: self.mismatch(&whole, abundance),
        }
    }

    fn mismatch(&self, whole: &Spectrum<'_>, abundance: &Abundance) -> f64 {
        let yield_ = self.model.states() / (2.0 * PI * PI) * whole.moment(0) / self.entropy();
        let of_number = yield_ / abundance.yield_;
        let of_energy = of_number * whole.mean() / abundance.mean_momentum;
        (of_number - 1.0).abs().max((of_energy - 1.0).abs())
    }
}
