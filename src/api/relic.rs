//! The relic of one point: its abundance, its diagnostics and its spectrum.

use std::path::Path;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::{InScheme, Prepared};
use crate::cosmology::{
    Abundance, Cosmology, CosmologyOptions, Counts, Degrees, DegreesChoice, ExpansionTable, Family,
    Formula, Observable, RateHistoryCache, RelicResult, RelicSolver, SolveOutcome,
    check_relic_schemes, relic_doubts,
};
use crate::error::{Error, Result};
use crate::input;
use crate::point::{Point, Setting};
use crate::rate::{self, Failure, Scheme};
use crate::remark::{Remark, search_range};
use crate::scan::{SpacedRange, Spacing};

/// The momenta of a spectrum, unless others are given. They are 4% apart.
const DEFAULT_MOMENTA: SpacedRange =
    SpacedRange { first: 0.03, last: 30.0, points: 181, spacing: Spacing::Log };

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
    unsolved: Option<Error>,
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

/// A history of the expansion, from the path of its table.
pub fn read_expansion(path: &Path) -> Result<ExpansionTable> {
    ExpansionTable::read(&input::read(path)?)
}

/// The relic of each scheme. `None` where a goal has no single solution.
type Cases = [InScheme<Option<RelicResult>>];

impl Prepared<'_> {
    /// The choices must have been prepared for a relic. With a goal, the relic of each scheme is
    /// that at its own solution: see [`RelicReport::check_solved`].
    pub fn relic(&self, options: RelicOptions) -> Result<RelicReport> {
        let RelicOptions { schemes, momenta, cosmology } = options;
        schemes.iter().try_for_each(|&scheme| check_relic_schemes(&[scheme]))?;
        let given = momenta.filter(|momenta| !momenta.is_empty());
        given.iter().flatten().copied().try_for_each(rate::check_momentum)?;
        let cosmology = Cosmology::new(&self.choices, cosmology)?;
        let point = self.choices.point();
        point.settings[Setting::MaximumTemperature]
            .map_or(Ok(()), |start| cosmology.check(start))?;

        let outcomes = self
            .outcomes(&cosmology, &point, &schemes)
            .map_err(|failure| failure.error(&self.choices))?;
        let unsolved = self.unsolved(&outcomes, &point);
        let cases: Vec<_> =
            outcomes.iter().map(|one| one.map(|outcome| outcome.relic().cloned())).collect();
        let Some(first) = cases.iter().find_map(|case| case.value.as_ref()) else {
            return Err(unsolved.expect("without a goal every scheme has a relic"));
        };
        let momenta = given.unwrap_or_else(|| default_momenta(&first.abundance));
        let is_massless = Observable::OmegaH2.obstacle(&self.choices).is_none();
        Ok(RelicReport {
            totals: self.totals(&cases, &first.point),
            frequencies: is_massless
                .then(|| momenta.iter().map(|&k| first.degrees.frequency(k)).collect()),
            spectra: self.spectra(&cases, &cosmology, &momenta)?,
            remarks: self.relic_remarks(&cases, &cosmology, first),
            momenta,
            maximum_temperature: first.point.required(Setting::MaximumTemperature),
            minimum_temperature: first.end,
            final_degrees: first.degrees,
            unsolved,
        })
    }

    fn outcomes(
        &self,
        cosmology: &Cosmology,
        point: &Point,
        schemes: &[Scheme],
    ) -> Result<Vec<InScheme<SolveOutcome>>, Failure> {
        let rate_histories = RateHistoryCache::default();
        let mut relic =
            RelicSolver::new(&self.choices, cosmology, self.rates, &rate_histories, &|| false);
        let resummations: Vec<_> = schemes.iter().map(|scheme| scheme.resummation()).collect();
        let outcomes = relic.outcomes(self.goal.as_ref(), point, &resummations)?;
        Ok(schemes
            .iter()
            .zip(outcomes)
            .map(|(&scheme, value)| InScheme { scheme, value })
            .collect())
    }

    /// Says in which schemes the goal has no single solution, if in any.
    fn unsolved(&self, outcomes: &[InScheme<SolveOutcome>], point: &Point) -> Option<Error> {
        let goal = self.goal?;
        let finding = |one: &InScheme<SolveOutcome>| match &one.value {
            SolveOutcome::Solved(_) => None,
            SolveOutcome::NoSolution => Some(format!("no solution in {}", one.scheme.name())),
            SolveOutcome::Several(values) => Some(format!(
                "more than one solution in {}: {}",
                one.scheme.name(),
                values.iter().map(|value| format!("{value:.6e}")).join(", ")
            )),
        };
        let findings: Vec<String> = outcomes.iter().filter_map(finding).collect();
        let error = Error::failure(format!(
            "{} = {} for {} {} has\n  {}",
            goal.observable.name(),
            goal.target,
            self.choices.name(goal.knob),
            search_range(goal.ends(&self.choices, point)),
            findings.join("\n  ")
        ));
        (!findings.is_empty())
            .then(|| error.help("give bounds that hold exactly one, or another target"))
    }

    fn relic_remarks(
        &self,
        cases: &Cases,
        cosmology: &Cosmology,
        first: &RelicResult,
    ) -> Vec<Remark> {
        let model = &self.choices.model;
        let mut remarks = cosmology.remarks(model, Some(first));
        let reheated = first.point.settings[Setting::ReheatingTemperature];
        remarks.extend(
            reheated.into_iter().flat_map(|reheated| cosmology.reheating_remarks(reheated)),
        );
        remarks.extend(self.goal.map(|goal| goal.note(&self.choices, &first.point)));
        let reached: Vec<&RelicResult> =
            cases.iter().filter_map(|case| case.value.as_ref()).collect();
        remarks.extend(relic_doubts(model, &reached).into_iter().map(Remark::Doubt));
        remarks
    }

    fn spectra(
        &self,
        cases: &Cases,
        cosmology: &Cosmology,
        momenta: &[f64],
    ) -> Result<Vec<Named<Vec<f64>>>> {
        let formulas =
            self.observables().filter_map(|observable| match observable.definition().formula {
                Formula::Spectrum(formula) => {
                    Some((Named { name: observable.name(), values: Vec::new() }, formula))
                }
                _ => None,
            });
        let mut spectra: Vec<_> = formulas.collect();
        let rate_histories = RateHistoryCache::default();
        let mut relic =
            RelicSolver::new(&self.choices, cosmology, self.rates, &rate_histories, &|| false);
        // Without a goal, all schemes are at one point.
        for alike in cases.chunk_by(|_, _| self.goal.is_none()) {
            let scaled_history = alike[0]
                .value
                .as_ref()
                .map(|reached| relic.rate_history(&reached.point, Some(momenta)));
            let scaled_history =
                scaled_history.transpose().map_err(|failure| failure.error(&self.choices))?;
            for case in alike {
                let solution = scaled_history
                    .as_ref()
                    .map(|scaled_history| scaled_history.distribution(case.scheme.resummation()));
                for (spectrum, formula) in &mut spectra {
                    let value = solution.as_ref().map_or(vec![f64::NAN; momenta.len()], *formula);
                    spectrum.values.push(InScheme { scheme: case.scheme, value });
                }
            }
        }
        Ok(spectra.into_iter().map(|(spectrum, _)| spectrum).collect())
    }

    /// Those that have a meaning here.
    fn observables(&self) -> impl Iterator<Item = Observable> {
        Observable::all().filter(|observable| observable.obstacle(&self.choices).is_none())
    }

    /// The solution, every observable that a scan could store, then the diagnostics that it cannot.
    fn totals(&self, cases: &Cases, point: &Point) -> Vec<Named<f64>> {
        let named = |name, formula: &dyn Fn(&RelicResult) -> f64| {
            let value = |case: &Option<RelicResult>| case.as_ref().map_or(f64::NAN, formula);
            Named { name, values: cases.iter().map(|case| case.map(value)).collect() }
        };
        let mut totals = Vec::from_iter(
            self.goal.map(|goal| named("solved", &|relic| relic.point.get(goal.knob))),
        );
        for observable in self.observables() {
            if observable.family() == Family::Relic {
                totals.push(named(observable.name(), &|relic| relic.value(observable)));
            }
        }
        totals.extend([
            named("delta_neff_negative_fraction", &|relic| {
                relic.abundance.negative_fraction.energy
            }),
            named("delta_neff_soft_fraction", &|relic| relic.abundance.soft_fraction.energy),
            named("final_rate_over_hubble", &|relic| relic.abundance.final_rate),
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

/// They move down by whole decades if entropy that is made after production has cooled the relic.
fn default_momenta(relic: &Abundance) -> Vec<f64> {
    let decades = relic.mean_momentum.log10().ceil().min(0.0);
    let factor = if decades.is_finite() { 10f64.powf(decades) } else { 1.0 };
    (0..DEFAULT_MOMENTA.points).map(|index| factor * DEFAULT_MOMENTA.get(index)).collect()
}

impl RelicReport {
    /// Fails if a goal has no single solution in some scheme. The results of that scheme are NaN.
    pub fn check_solved(self) -> Result<()> {
        self.unsolved.map_or(Ok(()), Err)
    }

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
            frequencies.push(InScheme {
                scheme: *scheme,
                value: if spectrum[peak].is_nan() { f64::NAN } else { all_frequencies[peak] },
            });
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
