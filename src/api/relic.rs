//! The relic of one point: its abundance, its diagnostics and its spectrum.

use std::path::Path;

use serde_json::{Map, Value, json};
use strum::IntoEnumIterator;

use super::{InScheme, Prepared};
use crate::cosmology::{
    Abundance, Degrees, Formula, History, HistoryOptions, MomentumRule, Observable, Relic,
    check_relic_schemes, relic_cautions,
};
use crate::error::{Error, Result};
use crate::input;
use crate::point::{Point, Setting};
use crate::rate::{self, Scheme};
use crate::remark::{Caution, Remark};
use crate::scan::{Range, Spacing};

/// The momenta of a spectrum, unless others are given. They are 4% apart.
const DEFAULT_MOMENTA: Range =
    Range { first: 0.03, last: 30.0, points: 181, spacing: Spacing::Log };

pub struct RelicOptions {
    pub schemes: Vec<Scheme>,
    /// k/T when production ends, for the spectrum.
    pub momenta: Option<Vec<f64>>,
    /// Where production ends, in GeV.
    pub minimum_temperature: Option<f64>,
    pub degrees: Option<Degrees>,
    pub loss_term: bool,
}

/// A result in each scheme, under its name in JSON.
pub struct Named<T> {
    pub name: &'static str,
    pub values: Vec<InScheme<T>>,
}

pub struct RelicReport {
    /// The integrals over k, and the diagnostics.
    pub totals: Vec<Named<f64>>,
    pub momenta: Vec<f64>,
    /// Today's frequency at each momentum, in Hz.
    pub frequencies: Vec<f64>,
    /// What has a value at each momentum.
    pub spectra: Vec<Named<Vec<f64>>>,
    pub remarks: Vec<Remark>,
    maximum_temperature: f64,
    history: History,
}

/// g_* as a user gives it: a number, or the path of a table.
pub fn read_degrees(argument: &str) -> Result<Degrees> {
    match argument.parse::<f64>() {
        Ok(count) if count > 0.0 && count.is_finite() => Ok(Degrees::Constant(count)),
        Ok(_) => Err(Error::input(format!("g_star = {argument} must be positive"))),
        Err(_) => Degrees::read(&input::read(Path::new(argument))?),
    }
}

impl Prepared<'_> {
    /// The choices must have been prepared for a relic.
    pub fn relic(&self, options: RelicOptions) -> Result<RelicReport> {
        let RelicOptions { schemes, momenta, minimum_temperature, degrees, loss_term } = options;
        schemes.iter().try_for_each(|&scheme| check_relic_schemes(&[scheme]))?;
        let momenta = momenta.filter(|momenta| !momenta.is_empty()).unwrap_or_else(|| {
            (0..DEFAULT_MOMENTA.points).map(|index| DEFAULT_MOMENTA.get(index)).collect()
        });
        momenta.iter().copied().try_for_each(rate::check_momentum)?;
        let options = HistoryOptions { minimum_temperature, degrees, loss_term };
        let history = History::new(&self.choices.model, options)?;
        let point = self.choices.point();
        let maximum_temperature = point.required(Setting::MaximumTemperature);
        history.check(maximum_temperature)?;

        let abundances = self.abundances(&point, &history, &schemes)?;
        let plain: Vec<Abundance> = abundances.iter().map(|one| one.value).collect();
        let cautions = relic_cautions(&self.choices.model, &history, &point, &plain);
        Ok(RelicReport {
            totals: totals(&abundances, &point),
            frequencies: momenta.iter().map(|&k| history.frequency(k)).collect(),
            spectra: self.spectra(&point, &history, &schemes, &momenta)?,
            remarks: remarks(&history, &cautions),
            momenta,
            maximum_temperature,
            history,
        })
    }

    fn abundances(
        &self,
        point: &Point,
        history: &History,
        schemes: &[Scheme],
    ) -> Result<Vec<InScheme<Abundance>>> {
        let rule = MomentumRule::new(&self.choices.model);
        let mut relic = Relic::new(&self.choices, history, self.rates, &rule.momenta);
        let solutions = relic.solve(point).map_err(|failure| failure.error(&self.choices))?;
        Ok(InScheme::each(schemes, |scheme| solutions[scheme.resummation()].abundance(&rule)))
    }

    fn spectra(
        &self,
        point: &Point,
        history: &History,
        schemes: &[Scheme],
        momenta: &[f64],
    ) -> Result<Vec<Named<Vec<f64>>>> {
        let mut relic = Relic::new(&self.choices, history, self.rates, momenta);
        let solutions = relic.solve(point).map_err(|failure| failure.error(&self.choices))?;
        let mut spectra = Vec::new();
        for observable in Observable::iter().filter(|&observable| has_settings(observable, point)) {
            if let Formula::Spectrum(formula) = observable.entry().formula {
                let values =
                    InScheme::each(schemes, |scheme| formula(&solutions[scheme.resummation()]));
                spectra.push(Named { name: observable.name(), values });
            }
        }
        Ok(spectra)
    }
}

fn remarks(history: &History, cautions: &[Caution]) -> Vec<Remark> {
    let mut remarks = history.remarks();
    let end = format!(" at {} GeV", history.minimum_temperature);
    for &caution in cautions {
        remarks.push(caution.warning(if caution == Caution::Unfinished { &end } else { "" }));
    }
    remarks
}

fn has_settings(observable: Observable, point: &Point) -> bool {
    observable.needs().is_none_or(|setting| point.settings[setting].is_some())
}

/// Every observable that a scan could store, then the diagnostics that it cannot.
fn totals(abundances: &[InScheme<Abundance>], point: &Point) -> Vec<Named<f64>> {
    let named = |name, formula: fn(&Abundance, &Point) -> f64| {
        let value = |one: &InScheme<Abundance>| InScheme {
            scheme: one.scheme,
            value: formula(&one.value, point),
        };
        Named { name, values: abundances.iter().map(value).collect() }
    };
    let mut totals = Vec::new();
    for observable in Observable::iter().filter(|&observable| has_settings(observable, point)) {
        if let Formula::Relic(formula) = observable.entry().formula {
            totals.push(named(observable.name(), formula));
        }
    }
    totals.extend([
        named("delta_neff_negative_fraction", |relic, _| relic.negative_fraction.energy),
        named("delta_neff_soft_fraction", |relic, _| relic.soft_fraction.energy),
        named("final_rate_over_hubble", |relic, _| relic.final_rate),
    ]);
    totals
}

impl RelicReport {
    /// The largest h²Ω among the momenta, and its frequency.
    pub fn peaks(&self) -> [Named<f64>; 2] {
        let mut heights = Vec::new();
        let mut frequencies = Vec::new();
        let spectra = self.spectra.iter().filter(|named| named.name == Observable::OmegaH2.name());
        for InScheme { scheme, value: spectrum } in spectra.flat_map(|named| &named.values) {
            let peak = (0..spectrum.len()).max_by(|&a, &b| spectrum[a].total_cmp(&spectrum[b]));
            let peak = peak.expect("a spectrum has a momentum");
            heights.push(InScheme { scheme: *scheme, value: spectrum[peak] });
            frequencies.push(InScheme { scheme: *scheme, value: self.frequencies[peak] });
        }
        [
            Named { name: "peak_omega_h2", values: heights },
            Named { name: "peak_frequency_hz", values: frequencies },
        ]
    }

    pub fn to_json(&self) -> Value {
        let mut members = Map::new();
        for total in &self.totals {
            members.insert(total.name.into(), InScheme::json(&total.values, |value| *value));
        }
        members.insert("t_max".into(), json!(self.maximum_temperature));
        members.insert("t_min".into(), json!(self.history.minimum_temperature));
        let degrees = self.history.degrees_at(self.history.minimum_temperature);
        members.insert("g_star".into(), json!(degrees.energy));
        members.insert("g_star_s".into(), json!(self.history.final_entropy()));
        members.insert("k".into(), json!(self.momenta));
        members.insert("frequency_hz".into(), json!(self.frequencies));
        for spectrum in &self.spectra {
            members.insert(spectrum.name.into(), InScheme::json(&spectrum.values, Vec::clone));
        }
        members.into()
    }
}
