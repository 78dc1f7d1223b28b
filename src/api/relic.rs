//! The relic of one point: its abundance, its diagnostics and its spectrum.

use std::path::Path;

use itertools::Itertools;

use super::class::ClassInput;
use super::entries::{EntryValue, ResultEntries};
use super::radiation::MassiveRelic;
use super::{InScheme, Prepared};
use crate::cosmology::{
    Abundance, Cosmology, CosmologyOptions, Degrees, DegreesChoice, DegreesOfFreedom,
    ExpansionTable, Family, Observable, RelicResult, SolveOutcome, check_relic_schemes,
};
use crate::error::{Error, Result, Span};
use crate::evaluate::{RelicEvaluator, RelicsAtPoint};
use crate::input::{self, TableFile};
use crate::point::{Point, Setting};
use crate::rate::{self, DEFAULT_TOLERANCE, Failure, Scheme};
use crate::remark::{Caution, NOTABLE_EFFECT, Remark, rounded, search_range};
use crate::scan::{SpacedRange, Spacing};
use crate::text::digits::short;

/// The momenta of a spectrum, unless others are given. They are 4% apart.
const DEFAULT_MOMENTA: SpacedRange =
    SpacedRange { first: 0.03, last: 30.0, points: 181, spacing: Spacing::Log };

/// They reach to this multiple of the √⟨k²⟩ of the late decays, if these have this share of the energy.
const LATE_TAIL: f64 = 8.0;
const LEAST_LATE_SHARE: f64 = 1e-3;

/// A relic above this mass in GeV is no radiation when the light elements form.
const HEAVIEST_RADIATION: f64 = 1e-3;

#[derive(Clone)]
pub struct RelicOptions {
    pub schemes: Vec<Scheme>,
    /// k/T when production ends, for the spectrum.
    pub momenta: Option<Vec<f64>>,
    /// Without it, only a massless relic gets its spectra, for their peak.
    pub needs_spectra: bool,
    /// Whether to give the input of CLASS, in the tuned scheme or else in the last.
    pub needs_class: bool,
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
    /// The share of the yield of each process, from the largest down. They are those of the tuned rate.
    pub channels: Vec<(String, f64)>,
    pub momenta: Vec<f64>,
    /// Today's frequency at each momentum, in Hz, if the relic is massless.
    pub frequencies: Option<Vec<f64>>,
    /// What has a value at each momentum.
    pub spectra: Vec<Named<Vec<f64>>>,
    pub class: Option<ClassInput>,
    pub remarks: Vec<Remark>,
    /// The bits of the doubts among them.
    cautions: u32,
    /// Whether it is of the symmetric phase alone, and has exact masses.
    is_symmetric_with_masses: bool,
    maximum_temperature: f64,
    minimum_temperature: f64,
    final_degrees: DegreesOfFreedom,
    unsolved: Option<Error>,
    /// Absent too if ΔN_eff is the target, which is then always shown.
    massive: Option<MassiveRelic>,
}

/// g_* as a user gives it: a number, `sm`, or the path of a table. The names of its columns can
/// follow the path, as in `table.dat:T[MeV],h_eff,g_eff`.
pub fn read_degrees(argument: &str) -> Result<DegreesChoice> {
    if argument.eq_ignore_ascii_case(DegreesChoice::STANDARD_MODEL)
        && !Path::new(argument).is_file()
    {
        return Ok(DegreesChoice::StandardModel);
    }
    let degrees = match argument.parse::<f64>() {
        Ok(count) if count > 0.0 && count.is_finite() => Degrees::Constant(count),
        Ok(_) => return Err(Error::input(format!("g_star = {argument} must be positive"))),
        Err(_) => Degrees::read(&read_table(argument)?)?,
    };
    Ok(DegreesChoice::Given(degrees))
}

/// A history of the expansion, from the path of its table, which names can follow too.
pub fn read_expansion(path: &Path) -> Result<ExpansionTable> {
    ExpansionTable::read(&path.to_str().map_or_else(|| input::read(path), read_table)?)
}

fn read_table(argument: &str) -> Result<Span> {
    Ok(TableFile::read(Path::new(""), &Span::whole(argument, argument))?.table)
}

/// A point at which no scheme has a single solution.
pub(super) struct Unsolved {
    pub error: Error,
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    pub cautions: u32,
}

/// Options that have been checked for every point.
pub(super) struct CheckedRelicOptions {
    pub schemes: Vec<Scheme>,
    pub cosmology: Cosmology,
    momenta: Option<Vec<f64>>,
    needs_class: bool,
    /// Those that have a meaning for this model.
    observables: Vec<Observable>,
}

impl Prepared<'_> {
    /// At the first point, which must have been prepared for a relic. With a goal, the relic of each
    /// scheme is that at its own solution: see [`RelicReport::check_solved`].
    pub fn relic(&self, options: RelicOptions) -> Result<RelicReport> {
        let options = self.check_relic_options(options)?;
        let evaluator =
            self.evaluator(&options.schemes, DEFAULT_TOLERANCE, Some(&options.cosmology));
        self.relic_at(&options, &mut RelicEvaluator::new(&evaluator, &|| false), &self.point(0))?
            .map_err(|unsolved| unsolved.error)
    }

    pub(super) fn check_relic_options(&self, options: RelicOptions) -> Result<CheckedRelicOptions> {
        let RelicOptions { schemes, momenta, needs_spectra, needs_class, cosmology } = options;
        schemes.iter().try_for_each(|&scheme| check_relic_schemes(&[scheme]))?;
        let momenta = momenta.filter(|momenta| !momenta.is_empty());
        let method = self.choices.model.method;
        momenta.iter().flatten().try_for_each(|&k| rate::check_momentum_of_spectrum(k, method))?;
        let cosmology = Cosmology::new(&self.choices, cosmology)?;
        for number in 0..self.points.count {
            if let Some(start) = self.point(number).settings[Setting::MaximumTemperature] {
                cosmology.check(start).map_err(|error| self.points.locate(number, error))?;
            }
        }
        let mut observables =
            Observable::all().filter(|one| one.obstacle(&self.choices).is_none()).collect_vec();
        if !needs_spectra && !observables.contains(&Observable::OmegaH2) {
            observables.retain(|one| one.family() != Family::Spectrum);
        }
        if let Some(error) =
            momenta.as_ref().and_then(|_| Observable::Distribution.obstacle(&self.choices))
        {
            return Err(error);
        }
        Ok(CheckedRelicOptions { schemes, cosmology, momenta, needs_class, observables })
    }

    pub(super) fn relic_at(
        &self,
        options: &CheckedRelicOptions,
        evaluator: &mut RelicEvaluator<'_>,
        point: &Point,
    ) -> Result<Result<RelicReport, Unsolved>> {
        let error = |failure: Failure| failure.error(&self.choices);
        let relics = evaluator.at(point).map_err(error)?;
        let unsolved = self.unsolved(&relics, point);
        let cautions = relics.doubts.iter().fold(0, |bits, doubt| bits | doubt.caution().mask());
        let Some(first) = relics.outcomes.iter().find_map(|(_, outcome)| outcome.relic()) else {
            return Ok(Err(Unsolved {
                error: unsolved.expect("without a goal every scheme has a relic"),
                cautions,
            }));
        };
        let mut solved = relics
            .outcomes
            .iter()
            .filter_map(|(scheme, outcome)| Some((*scheme, outcome.relic()?)));
        let (scheme, last) = solved.next_back().expect("there is a first");
        let class =
            options.needs_class.then(|| ClassInput::new(evaluator, &self.choices, last, scheme));
        let momenta = options.momenta.clone().unwrap_or_else(|| default_momenta(&first.abundance));
        let is_massless = options.observables.contains(&Observable::OmegaH2);
        Ok(Ok(RelicReport {
            class: class.transpose()?,
            totals: self.totals(options, &relics, &first.point),
            channels: evaluator.processes(last).map_err(error)?,
            frequencies: is_massless
                .then(|| momenta.iter().map(|&k| first.degrees.frequency(k)).collect()),
            spectra: spectra(options, evaluator, &relics, &momenta).map_err(error)?,
            remarks: self.relic_remarks(&options.cosmology, &relics, first),
            cautions,
            is_symmetric_with_masses: self.choices.model.tree.is_some()
                && self.choices.model.broken().is_none(),
            momenta,
            maximum_temperature: first.point.required(Setting::MaximumTemperature),
            minimum_temperature: first.end,
            final_degrees: first.degrees,
            unsolved,
            massive: MassiveRelic::of(first)
                .filter(|_| self.goal.is_none_or(|goal| !goal.observable.needs_radiation())),
        }))
    }

    /// Says in which schemes the goal has no single solution, if in any.
    fn unsolved(&self, relics: &RelicsAtPoint, point: &Point) -> Option<Error> {
        let goal = self.goal?;
        let finding = |(scheme, outcome): &(Scheme, SolveOutcome)| match outcome {
            SolveOutcome::Solved(_) => None,
            SolveOutcome::NoSolution => Some(format!("no solution in {}", scheme.name())),
            SolveOutcome::Overfilled(late) => Some(format!(
                "no solution in {}: late decays alone give {} or more",
                scheme.name(),
                rounded(*late)
            )),
            SolveOutcome::Several(values) => Some(format!(
                "more than one solution in {}: {}",
                scheme.name(),
                values.iter().map(|value| format!("{value:.6e}")).join(", ")
            )),
        };
        let findings: Vec<String> = relics.outcomes.iter().filter_map(finding).collect();
        let error = Error::failure(format!(
            "{} = {} for {} {} has\n  {}",
            goal.observable.name(),
            short(goal.target),
            self.choices.name(goal.variable),
            search_range(goal.ends(&self.choices, point)),
            findings.join("\n  ")
        ));
        let is_overfilled = |(_, outcome): &(_, _)| matches!(outcome, SolveOutcome::Overfilled(_));
        (!findings.is_empty()).then(|| match relics.outcomes.iter().any(is_overfilled) {
            true => error.help_with(|front_end| Caution::Overfilled.advice(front_end)),
            false => error.help("give bounds that hold exactly one, or another target"),
        })
    }

    fn relic_remarks(
        &self,
        cosmology: &Cosmology,
        relics: &RelicsAtPoint,
        first: &RelicResult,
    ) -> Vec<Remark> {
        let mut remarks = cosmology.remarks(&self.choices.model, Some(first));
        remarks.extend(self.goal.map(|goal| goal.note(&self.choices, &first.point)));
        if self.choices.model.broken().is_some() && first.value(Observable::Yield) == 0.0 {
            remarks.push(Remark::warning(
                "nothing is made: each coupling of the produced particle is zero, or its processes are far above T_max",
            ));
        }
        remarks.extend(relics.doubts.iter().cloned().map(Remark::Doubt));
        remarks
    }

    /// The solution, every observable that a scan could store, then the diagnostics that it cannot.
    fn totals(
        &self,
        options: &CheckedRelicOptions,
        relics: &RelicsAtPoint,
        point: &Point,
    ) -> Vec<Named<f64>> {
        let model = &self.choices.model;
        let is_radiation = model.further.iter().chain([model]).all(|one| {
            let own_mass =
                one.vacuum.produced_mass(&point.parameters).filter(|_| !one.is_goldstino());
            own_mass.is_none_or(|mass| mass <= HEAVIEST_RADIATION)
        });

        let mut totals = Vec::new();
        let mut add = |name, formula: &dyn Fn(&RelicResult) -> f64| {
            let value = |scheme| relics.in_scheme(scheme).map_or(f64::NAN, formula);
            totals.push(Named { name, values: InScheme::each(&options.schemes, value) });
        };
        if let Some(goal) = self.goal {
            add("solved", &|relic| relic.point.get(goal.variable));
        }
        for &observable in &options.observables {
            if observable.family() == Family::Relic
                && (is_radiation || !observable.needs_radiation())
            {
                add(observable.name(), &|relic| relic.value(observable));
            }
        }
        if is_radiation {
            add("delta_neff_negative_fraction", &|relic| {
                relic.mean(|one| one.abundance.negative_fraction.energy)
            });
            add("delta_neff_soft_fraction", &|relic| {
                relic.mean(|one| one.abundance.soft_fraction.energy)
            });
        }
        add("final_rate_over_hubble", &|relic| relic.mean(|one| one.abundance.final_rate));
        totals
    }
}

/// Each observable that has a value at each momentum. It is NaN in a scheme without a solution.
fn spectra(
    options: &CheckedRelicOptions,
    evaluator: &mut RelicEvaluator<'_>,
    relics: &RelicsAtPoint,
    momenta: &[f64],
) -> Result<Vec<Named<Vec<f64>>>, Failure> {
    let mut observables = options.observables.clone();
    observables.retain(|observable| observable.family() == Family::Spectrum);
    let mut spectra: Vec<_> =
        observables.iter().map(|one| Named { name: one.name(), values: Vec::new() }).collect();
    for &scheme in options.schemes.iter().filter(|_| !observables.is_empty()) {
        let values = match relics.in_scheme(scheme) {
            Some(relic) => evaluator.spectra(&relic.point, momenta, scheme, &observables)?,
            None => vec![vec![f64::NAN; momenta.len()]; observables.len()],
        };
        for (spectrum, value) in spectra.iter_mut().zip(values) {
            spectrum.values.push(InScheme { scheme, value });
        }
    }
    Ok(spectra)
}

/// They move down by whole decades if entropy that is made after production has cooled the relic, and
/// spread out to take in the late decays.
fn default_momenta(relic: &Abundance) -> Vec<f64> {
    let decades = relic.without_late_decays().mean_momentum.log10().ceil().min(0.0);
    let factor = if decades.is_finite() { 10f64.powf(decades) } else { 1.0 };
    let mut range = DEFAULT_MOMENTA;
    if relic.late.energy_fraction > LEAST_LATE_SHARE {
        range.last = range.last.max(LATE_TAIL * relic.late.rms_momentum / factor);
    }
    (0..range.points).map(|index| factor * range.get(index)).collect()
}

impl RelicReport {
    /// Fails if a goal has no single solution in some scheme. The results of that scheme are NaN.
    pub fn check_solved(self) -> Result<()> {
        self.unsolved.map_or(Ok(()), Err)
    }

    /// Whether a relic with masses is still being made where its symmetric phase ends.
    pub fn may_need_broken_phase(&self) -> bool {
        self.is_symmetric_with_masses
            && self.cautions & (Caution::Unfinished.mask() | Caution::BelowValidRange.mask()) != 0
    }

    /// A warning if the yield, or the parameter that is `solved` for, differs in the one scheme of `both`.
    pub fn compared_with_both_phases(&self, both: &Self, solved: Option<&str>) -> Option<Remark> {
        let name = solved.map_or(Observable::Yield.name(), |_| "solved");
        let [own, other] =
            [self, both].map(|report| report.totals.iter().find(|total| total.name == name));
        let other = other?.values.first()?;
        let factor = other.value / own?.values.iter().find(|one| one.scheme == other.scheme)?.value;
        (factor.is_normal() && factor > 0.0 && (factor - 1.0).abs() > NOTABLE_EFFECT).then(|| {
            Remark::BothPhases { quantity: solved.unwrap_or("the yield").to_owned(), factor }
        })
    }

    /// Whether a total or a peak has a meaning at the relic's mass. JSON and Python give the
    /// others too, as those of a massless relic.
    pub fn has_meaning(&self, result: &Named<f64>) -> bool {
        !self.massive.as_ref().is_some_and(|relic| relic.rules_out(result.name))
    }

    /// What a reader who is not shown ΔN_eff should still know of it.
    pub fn note_on_delta_neff(&self) -> Option<Remark> {
        let total = self.totals.iter().find(|total| total.name == Observable::DeltaNeff.name())?;
        let last = total.values.iter().rfind(|one| one.value.is_finite())?;
        self.massive.as_ref()?.note(last.scheme.name(), last.value)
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

    pub fn entries(&self) -> ResultEntries {
        let mut entries = ResultEntries::default();
        for Named { name, values } in &self.totals {
            values.iter().for_each(|one| entries.number(&[name, one.scheme.name()], one.value));
        }
        for (name, share) in &self.channels {
            entries.add(&["channels", name], EntryValue::Share(*share));
        }
        entries.number(&["t_max"], self.maximum_temperature);
        entries.number(&["t_min"], self.minimum_temperature);
        entries.number(&["g_star"], self.final_degrees.energy);
        entries.number(&["g_star_s"], self.final_degrees.entropy);
        entries.list(&["k"], &self.momenta);
        if let Some(frequencies) = &self.frequencies {
            entries.list(&["frequency_hz"], frequencies);
        }
        for Named { name, values } in &self.spectra {
            values.iter().for_each(|one| entries.list(&[name, one.scheme.name()], &one.value));
        }
        entries.add(&["cautions"], EntryValue::Bits(self.cautions));
        entries
    }
}
