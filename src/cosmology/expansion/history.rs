//! The radiation era in which a relic is made, and its dilution since.
//!
//! The bath has ρ = (π²/30) g_* T⁴ and s = (2π²/45) g_*s T³. Its entropy is conserved, so the
//! scale factor goes as 1/(T g_*s^{1/3}).

use std::f64::consts::PI;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::columns::columns_of_degrees;
use crate::cosmology::constants::{ENTROPY_TODAY, HBAR, TEMPERATURE_TODAY};
use crate::error::{Error, Result, Span};
use crate::model::{PLANCK_MASS, Tabulated};
use crate::text::digits::short;

/// g_* and g_*s change by at most this fraction between two rows of a timeline.
const DEGREES_STEP: f64 = 0.01;

/// The bath's degrees of freedom against the temperature.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Degrees {
    Constant(f64),
    /// Each table has one column, and both have the same rows.
    Table {
        energy: Tabulated,
        entropy: Tabulated,
    },
}

/// The degrees of freedom at one temperature.
#[derive(Clone, Copy, Debug)]
pub struct DegreesOfFreedom {
    /// g_*.
    pub energy: f64,
    /// g_*s.
    pub entropy: f64,
}

impl DegreesOfFreedom {
    /// With further massless states.
    pub fn plus(self, count: f64) -> Self {
        Self { energy: self.energy + count, entropy: self.entropy + count }
    }

    /// H/T = π √(g_*/90) T/M_P, from the Friedmann equation H² = ρ/(3M_P²).
    pub fn hubble(self, temperature: f64) -> f64 {
        PI * (self.energy / 90.0).sqrt() * temperature / PLANCK_MASS
    }

    /// The temperature that a relic's momenta correspond to today, in GeV, if these are the counts
    /// when its production ends: that of the photons, without the heating that they have had since.
    pub fn relic_temperature(self) -> f64 {
        TEMPERATURE_TODAY * (ENTROPY_TODAY / self.entropy).cbrt()
    }

    /// Today's frequency k/(2πħ) of such a relic, in Hz, if it is massless.
    pub fn frequency(self, momentum: f64) -> f64 {
        momentum * self.relic_temperature() / (2.0 * PI * HBAR)
    }
}

impl Degrees {
    /// From the counts at some temperatures, which must increase.
    pub fn from_rows(rows: impl Iterator<Item = (f64, DegreesOfFreedom)>) -> Self {
        let (temperatures, all): (Vec<f64>, Vec<DegreesOfFreedom>) = rows.unzip();
        let table = |name: &str, part: fn(&DegreesOfFreedom) -> f64| Tabulated {
            energies: temperatures.clone(),
            columns: vec![(name.to_owned(), all.iter().map(part).collect())],
        };
        Self::Table {
            energy: table("g_star", |one| one.energy),
            entropy: table("g_star_s", |one| one.entropy),
        }
    }

    /// Refuses a table whose entropy g_*s T³ falls as T rises, so that time would run backwards.
    pub fn check_entropy(&self) -> Result<()> {
        let entropy = |temperature: f64| self.held_at(temperature).entropy.cbrt() * temperature;
        match self.rows().windows(2).find(|pair| entropy(pair[1]) <= entropy(pair[0])) {
            Some(pair) => Err(Error::input(format!(
                "in the table of g_*, the entropy falls from T = {} to {} GeV",
                short(pair[0]),
                short(pair[1])
            ))
            .help("g_*s T³ must rise with T: check the order of the columns")),
            None => Ok(()),
        }
    }

    /// Beyond its ends a table is held constant.
    pub fn held_at(&self, temperature: f64) -> DegreesOfFreedom {
        let within = match self.rows() {
            [lowest, .., highest] => temperature.clamp(*lowest, *highest),
            _ => temperature,
        };
        self.at(within).expect("the temperature is within the table")
    }

    /// Reads a table with the columns `T` and `g_star`, and `g_star_s` if that differs.
    pub fn read(text: &Span) -> Result<Self> {
        let table = Tabulated::new(columns_of_degrees(text)?, "T", &text.slice(0..0))?;
        // If only one of the two is given, it stands for both.
        let only = |wanted: &str| {
            let found = table.columns.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
            Tabulated { columns: vec![found.unwrap_or(&table.columns[0]).clone()], ..table.clone() }
        };
        Ok(Self::Table { energy: only("g_star"), entropy: only("g_star_s") })
    }

    /// `None` outside the table.
    pub fn at(&self, temperature: f64) -> Option<DegreesOfFreedom> {
        Some(match self {
            Self::Constant(count) => DegreesOfFreedom { energy: *count, entropy: *count },
            Self::Table { energy, entropy } => DegreesOfFreedom {
                energy: energy.at(temperature)?.next()?,
                entropy: entropy.at(temperature)?.next()?,
            },
        })
    }

    /// The temperatures at which the slope can jump, in increasing order.
    pub fn rows(&self) -> &[f64] {
        match self {
            Self::Constant(_) => &[],
            Self::Table { entropy, .. } => &entropy.energies,
        }
    }
}

/// The radiation era of one relic.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct History {
    /// Where production ends, in GeV.
    pub minimum_temperature: f64,
    pub degrees: Degrees,
}

impl History {
    pub fn degrees_at(&self, temperature: f64) -> DegreesOfFreedom {
        self.degrees.held_at(temperature)
    }

    /// Those where production ends. Momenta are labelled by their k/T at that time.
    pub fn final_degrees(&self) -> DegreesOfFreedom {
        self.degrees_at(self.minimum_temperature)
    }

    /// ln T from `maximum_temperature` down to the end, at each row and wherever else it takes for
    /// ln H and the scale factor to be nearly linear in ln T.
    pub fn log_temperatures(&self, maximum_temperature: f64) -> Vec<f64> {
        let is_inside = |&row: &f64| self.minimum_temperature < row && row < maximum_temperature;
        let mut edges = vec![maximum_temperature];
        edges.extend(self.degrees.rows().iter().rev().copied().filter(is_inside));
        edges.push(self.minimum_temperature);
        let mut logarithms = vec![maximum_temperature.ln()];
        let with_degrees = edges.into_iter().map(|edge| (edge, self.degrees_at(edge)));
        for ((hot, above), (cold, below)) in with_degrees.tuple_windows() {
            let length = (hot / cold).ln();
            let change = |above: f64, below: f64| (above - below).abs() / above.min(below);
            let change =
                change(above.entropy, below.entropy).max(change(above.energy, below.energy));
            let count = (change / DEGREES_STEP).ceil().max(1.0);
            logarithms
                .extend((1..=count as usize).map(|step| hot.ln() - length * step as f64 / count));
        }
        logarithms
    }
}
