//! The radiation era in which a relic is made, and its dilution since.

use std::f64::consts::PI;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, Span};
use crate::input::parse_table;
use crate::integrand::CompiledModel;
use crate::model::{PLANCK_MASS, Tabulated};
use crate::point::choices::too_cold;

/// The entropy's degrees of freedom today, for neutrinos that decoupled at once.
pub const ENTROPY_TODAY: f64 = 43.0 / 11.0;
/// 2.7255 K in GeV.
pub const TEMPERATURE_TODAY: f64 = 2.7255 * 8.617_333_262e-14;
/// ħ in GeV s.
const HBAR: f64 = 6.582_119_569e-25;
/// 100 km/s/Mpc in GeV.
const HUBBLE_UNIT: f64 = HBAR * 100.0 / 3.085_677_581_491e19;
/// The critical density over h², in GeV⁴.
pub const CRITICAL_DENSITY: f64 = 3.0 * HUBBLE_UNIT * HUBBLE_UNIT * PLANCK_MASS * PLANCK_MASS;

/// g_* of the energy density and g_*s of the entropy density.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Degrees {
    Constant(f64),
    /// The two columns, against T.
    Table(Tabulated),
}

impl Degrees {
    /// Reads a table with the columns `T` and `g_star`, and `g_star_s` if that differs.
    pub fn read(text: &Span) -> Result<Self> {
        let (columns, known) = (parse_table(text)?, ["T", "g_star", "g_star_s"]);
        for column in &columns {
            if !known.iter().any(|name| name.eq_ignore_ascii_case(column.name.text())) {
                return Err(Error::unknown("column", column.name.text(), known).at(&column.name));
            }
            if column.values.iter().any(|value| *value <= 0.0) {
                return Err(column.name.error("every value of this column must be positive"));
            }
        }
        let mut table = Tabulated::new(columns, "T", &text.slice(0..0))?;
        table.columns.sort_by_key(|(name, _)| name.len());
        table.columns.resize(2, table.columns[0].clone());
        Ok(Self::Table(table))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct History {
    /// Where production ends, in GeV.
    pub minimum_temperature: f64,
    pub degrees: Degrees,
    /// Without it, f is only produced: the equation is df/dt = Γ f_eq.
    pub loss_term: bool,
}

/// One step down in ln T.
pub struct Interval {
    pub log_temperatures: Range<f64>,
    /// d ln g_*s/d ln T times g_*s, which is constant between the rows of a table.
    pub entropy_slope: f64,
}

/// A step may change g_*s by at most this fraction.
const ENTROPY_STEP: f64 = 0.01;

impl History {
    /// Takes what is not given from the model.
    pub fn new(
        integrand: &CompiledModel,
        minimum_temperature: Option<f64>,
        degrees: Option<Degrees>,
        loss_term: bool,
    ) -> Result<Self> {
        let lowest = integrand.flow.minimum_temperature;
        let minimum_temperature = minimum_temperature.or(lowest).ok_or_else(|| {
            Error::input("the temperature at which production ends is not known")
                .help("give it in GeV: --t-min, or t_min under [relic] in a scan file")
        })?;
        if !(minimum_temperature > 0.0 && minimum_temperature.is_finite()) {
            return Err(Error::input(format!("t_min = {minimum_temperature} must be positive")));
        }
        if let Some(lowest) = lowest.filter(|&lowest| minimum_temperature < lowest) {
            return Err(too_cold("t_min", minimum_temperature, lowest));
        }
        let degrees = degrees.or(integrand.g_star.map(Degrees::Constant)).ok_or_else(|| {
            Error::input("this model does not give the bath's degrees of freedom")
                .help("give a number or a table: --g-star, or g_star under [relic] in a scan file")
        })?;
        Ok(Self { minimum_temperature, degrees, loss_term })
    }

    /// Refuses a start that is not above the end, or that the table of g_* does not reach.
    pub fn check(&self, maximum_temperature: f64) -> Result<()> {
        let lowest = self.minimum_temperature;
        if maximum_temperature <= lowest {
            return Err(Error::input(format!(
                "T_max = {maximum_temperature} GeV is not above {lowest} GeV, where production ends"
            ))
            .help("raise T_max, or lower t_min"));
        }
        match &self.degrees {
            Degrees::Table(table)
                if table.at(lowest).is_none() || table.at(maximum_temperature).is_none() =>
            {
                Err(Error::input(format!(
                    "the table of g_* does not cover {lowest:e} to {maximum_temperature:e} GeV"
                ))
                .help("add rows at both ends, or change t_min and T_max"))
            }
            _ => Ok(()),
        }
    }

    /// g_* and g_*s.
    pub fn degrees_at(&self, temperature: f64) -> [f64; 2] {
        match &self.degrees {
            Degrees::Constant(count) => [*count; 2],
            Degrees::Table(table) => {
                let mut values = table.at(temperature).expect("the range has been checked");
                [(); 2].map(|()| values.next().expect("there are two columns"))
            }
        }
    }

    /// g_*s where production ends. Momenta are labelled by their k/T at that time.
    pub fn final_entropy(&self) -> f64 {
        self.degrees_at(self.minimum_temperature)[1]
    }

    /// H/T.
    pub fn hubble(&self, temperature: f64) -> f64 {
        PI * (self.degrees_at(temperature)[0] / 90.0).sqrt() * temperature / PLANCK_MASS
    }

    /// The temperature that the relic's momenta correspond to today, in GeV.
    pub fn relic_temperature(&self) -> f64 {
        TEMPERATURE_TODAY * (ENTROPY_TODAY / self.final_entropy()).cbrt()
    }

    /// Today's frequency of a massless relic, in Hz.
    pub fn frequency(&self, momentum: f64) -> f64 {
        momentum * self.relic_temperature() / (2.0 * PI * HBAR)
    }

    /// Steps from `maximum_temperature` down, none wider than `width` and none across a row.
    pub fn intervals(&self, maximum_temperature: f64, width: f64) -> Vec<Interval> {
        let mut edges = vec![maximum_temperature];
        if let Degrees::Table(table) = &self.degrees {
            edges.extend(
                table
                    .energies
                    .iter()
                    .rev()
                    .filter(|&&t| self.minimum_temperature < t && t < maximum_temperature),
            );
        }
        edges.push(self.minimum_temperature);
        let steps = edges.windows(2).flat_map(|pair| {
            let (high, length) = (pair[0].ln(), (pair[0] / pair[1]).ln());
            let [above, below] =
                [pair[0], pair[1]].map(|temperature| self.degrees_at(temperature)[1]);
            let count = (length / width)
                .max((above - below).abs() / above.min(below) / ENTROPY_STEP)
                .ceil();
            (0..count as usize).map(move |i| Interval {
                log_temperatures: high - length * (i + 1) as f64 / count
                    ..high - length * i as f64 / count,
                entropy_slope: (above - below) / length,
            })
        });
        steps.collect()
    }
}
