//! The relic of one point: its abundance, its diagnostics and its spectrum.

use std::path::Path;

use serde_json::{Map, Value, json};
use strum::IntoEnumIterator;

use super::{InScheme, Prepared};
use crate::cosmology::{
    Abundance, Cosmology, CosmologyOptions, Counts, Degrees, DegreesChoice, Formula, Observable,
    Passages, Relic, check_relic_schemes, relic_cautions,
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

/// A relic above this mass in GeV is no radiation when the light elements form.
const HEAVIEST_RADIATION: f64 = 1e-3;

pub struct RelicOptions {
    pub schemes: Vec<Scheme>,
    /// k/T when production ends, for the spectrum.
    pub momenta: Option<Vec<f64>>,
    pub cosmology: CosmologyOptions,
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
    /// Today's frequency at each momentum, in Hz, if the relic is massless.
    pub frequencies: Option<Vec<f64>>,
    /// What has a value at each momentum.
    pub spectra: Vec<Named<Vec<f64>>>,
    pub remarks: Vec<Remark>,
    maximum_temperature: f64,
    minimum_temperature: f64,
    final_degrees: Counts,
}

/// g_* as a user gives it: a number, `sm`, or the path of a table.
pub fn read_degrees(argument: &str) -> Result<DegreesChoice> {
    if argument.eq_ignore_ascii_case(DegreesChoice::STANDARD_MODEL)
        && !Path::new(argument).is_file()
    {
        return Ok(DegreesChoice::StandardModel);
    }
    let degrees = match argument.parse::<f64>() {
        Ok(count) if count > 0.0 && count.is_finite() => Degrees::Constant(count),
        Ok(_) => return Err(Error::input(format!("g_star = {argument} must be positive"))),
        Err(_) => Degrees::read(&input::read(Path::new(argument))?)?,
    };
    Ok(DegreesChoice::Given(degrees))
}

impl Prepared<'_> {
    /// The choices must have been prepared for a relic.
    pub fn relic(&self, options: RelicOptions) -> Result<RelicReport> {
        let RelicOptions { schemes, momenta, cosmology } = options;
        schemes.iter().try_for_each(|&scheme| check_relic_schemes(&[scheme]))?;
        let momenta = momenta.filter(|momenta| !momenta.is_empty()).unwrap_or_else(|| {
            (0..DEFAULT_MOMENTA.points).map(|index| DEFAULT_MOMENTA.get(index)).collect()
        });
        momenta.iter().copied().try_for_each(rate::check_momentum)?;
        let model = &self.choices.model;
        let cosmology = Cosmology::new(model, cosmology)?;
        let point = self.choices.point();
        let maximum_temperature = point.required(Setting::MaximumTemperature);
        cosmology.check(maximum_temperature)?;

        let passages = Passages::default();
        let mut relic = Relic::new(&self.choices, &cosmology, self.rates, &passages, None);
        let followed = relic.follow(&point).map_err(|failure| failure.error(&self.choices))?;
        let abundances =
            InScheme::each(&schemes, |scheme| followed.solution(scheme.resummation()).abundance());
        let history = followed.history();
        let plain: Vec<Abundance> = abundances.iter().map(|one| one.value).collect();
        let mut remarks = cosmology.remarks(model, Some(history));
        for caution in relic_cautions(model, history, &point, &plain) {
            remarks.push(warning(caution, history.minimum_temperature, &plain[0]));
        }
        let final_degrees = history.final_degrees();
        let is_massless = Observable::OmegaH2.obstacle(&self.choices).is_none();
        Ok(RelicReport {
            totals: self.totals(&abundances, &point),
            frequencies: is_massless
                .then(|| momenta.iter().map(|&k| final_degrees.frequency(k)).collect()),
            spectra: self.spectra(&point, &cosmology, &schemes, &momenta)?,
            remarks,
            momenta,
            maximum_temperature,
            minimum_temperature: history.minimum_temperature,
            final_degrees,
        })
    }

    fn spectra(
        &self,
        point: &Point,
        cosmology: &Cosmology,
        schemes: &[Scheme],
        momenta: &[f64],
    ) -> Result<Vec<Named<Vec<f64>>>> {
        let passages = Passages::default();
        let mut relic = Relic::new(&self.choices, cosmology, self.rates, &passages, Some(momenta));
        let followed = relic.follow(point).map_err(|failure| failure.error(&self.choices))?;
        let solutions = InScheme::each(schemes, |scheme| followed.solution(scheme.resummation()));
        let mut spectra = Vec::new();
        for observable in self.observables() {
            if let Formula::Spectrum(formula) = observable.entry().formula {
                let values = solutions.iter().map(|one| one.map(formula)).collect();
                spectra.push(Named { name: observable.name(), values });
            }
        }
        Ok(spectra)
    }

    /// Those that have a meaning here.
    fn observables(&self) -> impl Iterator<Item = Observable> {
        Observable::iter().filter(|observable| observable.obstacle(&self.choices).is_none())
    }

    /// Every observable that a scan could store, then the diagnostics that it cannot.
    fn totals(&self, abundances: &[InScheme<Abundance>], point: &Point) -> Vec<Named<f64>> {
        let named = |name, formula: fn(&Abundance, &Point) -> f64| Named {
            name,
            values: abundances
                .iter()
                .map(|one| one.map(|abundance| formula(abundance, point)))
                .collect(),
        };
        let mut totals = Vec::new();
        for observable in self.observables() {
            if let Formula::Relic(formula) = observable.entry().formula {
                totals.push(named(observable.name(), formula));
            }
        }
        totals.extend([
            named("delta_neff_negative_fraction", |relic, _| relic.negative_fraction.energy),
            named("delta_neff_soft_fraction", |relic, _| relic.soft_fraction.energy),
            named("final_rate_over_hubble", |relic, _| relic.final_rate),
        ]);
        let model = &self.choices.model;
        let own_mass =
            model.vacuum.produced_mass(&point.parameters).filter(|_| !model.is_goldstino());
        if own_mass.is_some_and(|mass| mass > HEAVIEST_RADIATION) {
            totals.retain(|total| !total.name.starts_with(Observable::DeltaNeff.name()));
        }
        totals
    }
}

fn warning(caution: Caution, end: f64, abundance: &Abundance) -> Remark {
    caution.warning(&match caution {
        Caution::Unfinished => format!(" at {end} GeV"),
        Caution::NeglectedMass => format!(" t_min = {end} GeV"),
        Caution::Unstable => format!(", with a lifetime of {:.3e} s", abundance.fate.lifetime()),
        _ => String::new(),
    })
}

impl RelicReport {
    /// The largest h²Ω among the momenta, and its frequency, if the relic is massless.
    pub fn peaks(&self) -> Vec<Named<f64>> {
        let Some(all_frequencies) = &self.frequencies else { return Vec::new() };
        let mut heights = Vec::new();
        let mut frequencies = Vec::new();
        let spectra = self.spectra.iter().filter(|named| named.name == Observable::OmegaH2.name());
        for InScheme { scheme, value: spectrum } in spectra.flat_map(|named| &named.values) {
            let peak = (0..spectrum.len()).max_by(|&a, &b| spectrum[a].total_cmp(&spectrum[b]));
            let peak = peak.expect("a spectrum has a momentum");
            heights.push(InScheme { scheme: *scheme, value: spectrum[peak] });
            frequencies.push(InScheme { scheme: *scheme, value: all_frequencies[peak] });
        }
        vec![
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
        members.insert("t_min".into(), json!(self.minimum_temperature));
        members.insert("g_star".into(), json!(self.final_degrees.energy));
        members.insert("g_star_s".into(), json!(self.final_degrees.entropy));
        members.insert("k".into(), json!(self.momenta));
        if let Some(frequencies) = &self.frequencies {
            members.insert("frequency_hz".into(), json!(frequencies));
        }
        for spectrum in &self.spectra {
            members.insert(spectrum.name.into(), InScheme::json(&spectrum.values, Vec::clone));
        }
        members.into()
    }
}
