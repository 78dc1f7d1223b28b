//! A derived model, and its numbers and formulas.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyFloat;
use strum::IntoEnumIterator;

use super::class::{ClassFiles, class_files};
use super::threads::{briefly, in_pool};
use super::{Messages, exception, messages};
use crate::api::batch::{RateRequest, RelicRequest, RelicSeries, Series};
use crate::api::formulas::{self, DerivationSummary, Labelled, Style};
use crate::api::{
    Calculator, ClassPaths, ColumnName, CosmologyOptions, Derivations, Kinematics, MethodChoices,
    ModelSource, Overrides, ParentChoices, Parents, Phase, PointColumn, Points, ReadingOptions,
    RelicOptions, Scheme, Setting, SolveRequest, read_degrees, read_expansion,
};
use crate::error::{Error, Result};
use crate::remark::Remark;

type Array<'py> = Bound<'py, PyArray1<f64>>;
/// The keys of each series, the length of its lists, and its values.
type Arrays<'py> = Vec<(Vec<String>, Option<usize>, Array<'py>)>;
/// Labels and formulas.
type Formulas = Vec<(String, String)>;

#[derive(FromPyObject)]
pub struct PythonSource {
    name: String,
    text: Option<String>,
    massless: bool,
    lagrangian: Option<String>,
    produced: Vec<String>,
    exclude: Vec<String>,
    card: Option<PathBuf>,
}

impl PythonSource {
    /// With the keyword `phase`.
    pub fn in_phase(self, phase: Option<&str>) -> Result<ModelSource> {
        let phase = phase.map(Phase::named).transpose()?;
        Ok(ModelSource {
            choices: MethodChoices { phase, ..MethodChoices::default() },
            ..self.into_source()
        })
    }

    pub fn into_source(self) -> ModelSource {
        let Self { name, text, massless, lagrangian, produced, exclude, card } = self;
        let [produced, exclude] =
            [produced, exclude].map(|names| ReadingOptions::particles(&names));
        ModelSource {
            name,
            text,
            reading: ReadingOptions { massless, lagrangian, produced, exclude, card },
            choices: MethodChoices::default(),
        }
    }
}

#[derive(FromPyObject)]
pub struct PythonRelicArguments {
    schemes: Vec<String>,
    momenta: Option<Vec<f64>>,
    t_min: Option<f64>,
    g_star: Option<String>,
    history: Option<PathBuf>,
    loss_term: bool,
    solve: Option<String>,
    target: Option<(String, f64)>,
    bounds: Option<[f64; 2]>,
    must_solve: bool,
    class_prefix: Option<PathBuf>,
}

impl PythonRelicArguments {
    fn into_request(self) -> Result<RelicRequest> {
        let solve = self.solve.zip(self.target).map(|(parameter, (observable, target))| {
            SolveRequest { parameter, observable, target, bounds: self.bounds }
        });
        let cosmology = CosmologyOptions {
            minimum_temperature: self.t_min,
            degrees: self.g_star.as_deref().map(read_degrees).transpose()?,
            expansion: self.history.as_deref().map(read_expansion).transpose()?,
            loss_term: self.loss_term,
        };
        let options = RelicOptions {
            schemes: schemes(&self.schemes)?,
            momenta: self.momenta,
            needs_spectra: true,
            needs_class: self.class_prefix.is_some(),
            cosmology,
        };
        Ok(RelicRequest { options, solve, must_solve: self.must_solve })
    }
}

/// The number of points, and for each column its name, whether it is a setting, and a float or an array.
type GivenPoints<'py> = (usize, Vec<(String, bool, Bound<'py, PyAny>)>);

fn points((count, given): GivenPoints<'_>) -> PyResult<Points> {
    let mut columns = Vec::new();
    for (name, is_setting, values) in given {
        let values = match values.cast::<PyFloat>() {
            Ok(value) => vec![value.value()],
            Err(_) => values.extract::<PyReadonlyArray1<'_, f64>>()?.as_array().to_vec(),
        };
        let setting = Setting::iter().find(|setting| is_setting && setting.name() == name);
        let name = setting.map_or(ColumnName::Written(name), ColumnName::Setting);
        columns.push(PointColumn { name, values });
    }
    Ok(Points { count, columns })
}

fn schemes(names: &[String]) -> Result<Vec<Scheme>> {
    if names.is_empty() {
        return Err(Error::input("no scheme is given"));
    }
    names.iter().map(|name| Scheme::named(name)).collect()
}

fn arrays(py: Python<'_>, (series, remarks): (Vec<Series>, Vec<Remark>)) -> (Arrays<'_>, Messages) {
    let arrays = series.into_iter().map(|one| (one.keys, one.length, one.values.into_pyarray(py)));
    (arrays.collect(), messages(remarks))
}

fn pairs(all: impl IntoIterator<Item = Labelled>) -> Formulas {
    all.into_iter().map(|one| (one.label, one.formula)).collect()
}

/// The choices of physics of one call. Where one is `None`, the model decides.
#[derive(Clone, Copy, PartialEq)]
struct Choices {
    collinear: Option<bool>,
    method: MethodChoices,
}

/// The keywords that choose the method.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct GivenChoices {
    collinear: Option<bool>,
    kinematics: Option<String>,
    phase: Option<String>,
    parents: Option<String>,
    sommerfeld: Option<bool>,
    complete: Option<bool>,
}

fn choices(given: GivenChoices) -> PyResult<Choices> {
    let GivenChoices { collinear, kinematics, phase, parents, sommerfeld, complete } = given;
    let parents = parents.as_deref().map(Parents::named).transpose().map_err(exception)?;
    let parents = ParentChoices { parents, sommerfeld };
    let kinematics = kinematics.as_deref().map(Kinematics::named).transpose().map_err(exception)?;
    let phase = phase.as_deref().map(Phase::named).transpose().map_err(exception)?;
    Ok(Choices { collinear, method: MethodChoices { kinematics, phase, parents, complete } })
}

#[pyclass(frozen, name = "Model", module = "thermscan._native")]
pub struct PythonModel {
    source: ModelSource,
    degeneracy: Option<u32>,
    /// `None` for a base of other models.
    derivations: Option<Derivations>,
    /// One for each choice that has been asked for.
    calculators: Mutex<Vec<(Choices, Arc<Calculator>)>>,
}

impl PythonModel {
    fn derivations(&self) -> Result<&Derivations> {
        self.derivations.as_ref().ok_or_else(|| {
            Error::input(format!("{} has no produced particle", self.source.name))
                .help("extend it with a model that names one under `produced`")
        })
    }

    fn overrides(&self, collinear: Option<bool>) -> Overrides {
        Overrides { degeneracy: self.degeneracy, collinear }
    }

    fn known_calculator(&self, choices: Choices) -> Option<Arc<Calculator>> {
        let calculators = self.calculators.lock().unwrap_or_else(PoisonError::into_inner);
        calculators.iter().find(|(known, _)| *known == choices).map(|(_, one)| Arc::clone(one))
    }

    /// It holds no lock while it derives, so that warm calls on other threads go on.
    fn calculator(&self, choices: Choices) -> Result<Arc<Calculator>> {
        if let Some(known) = self.known_calculator(choices) {
            return Ok(known);
        }
        let derivation = self.derivations()?.get(choices.method)?;
        let calculator = Arc::new(Calculator::new(derivation, self.overrides(choices.collinear))?);
        let mut calculators = self.calculators.lock().unwrap_or_else(PoisonError::into_inner);
        calculators.push((choices, Arc::clone(&calculator)));
        Ok(calculator)
    }
}

#[pymethods]
impl PythonModel {
    #[new]
    fn new(py: Python<'_>, source: PythonSource, degeneracy: Option<u32>) -> PyResult<Self> {
        let source = source.into_source();
        let derivations = in_pool(py, |_| Derivations::unless_base(&source))?;
        Ok(Self { source, degeneracy, derivations, calculators: Default::default() })
    }

    #[getter]
    fn is_base(&self) -> bool {
        self.derivations.is_none()
    }

    #[getter]
    fn messages(&self) -> Messages {
        let warnings = self.derivations.iter().flat_map(|all| &all.own().warnings);
        messages(warnings.map(Remark::warning).collect())
    }

    /// `momenta` are the length of a row, and the rows.
    fn rates<'py>(
        &self,
        given: GivenPoints<'py>,
        momenta: (usize, PyReadonlyArray1<'py, f64>),
        scheme: &str,
        part: Option<String>,
        keywords: GivenChoices,
        tolerance: f64,
    ) -> PyResult<(Array<'py>, Messages)> {
        let (row_length, momenta) = momenta;
        let py = momenta.py();
        let request = RateRequest {
            points: points(given)?,
            momenta: momenta.as_array().to_vec(),
            row_length,
            scheme: Scheme::named(scheme).map_err(exception)?,
            part,
            tolerance,
        };
        let choices = choices(keywords)?;
        // A first call may have to derive the model, which needs the stack of the pool's threads.
        let (rates, remarks) = match self.known_calculator(choices).filter(|_| request.is_brief()) {
            Some(known) => briefly(py, || known.rates_at(&request, &AtomicBool::new(false))),
            None => in_pool(py, |stop| self.calculator(choices)?.rates_at(&request, stop)),
        }?;
        Ok((rates.into_pyarray(py), messages(remarks)))
    }

    fn integrated<'py>(
        &self,
        py: Python<'py>,
        given: GivenPoints<'py>,
        names: Vec<String>,
        keywords: GivenChoices,
        tolerance: f64,
    ) -> PyResult<(Arrays<'py>, Messages)> {
        let (points, choices) = (points(given)?, choices(keywords)?);
        let work = |stop: &AtomicBool| {
            self.calculator(choices)?.integrated_at(&points, &schemes(&names)?, tolerance, stop)
        };
        Ok(arrays(py, in_pool(py, work)?))
    }

    fn relics<'py>(
        &self,
        py: Python<'py>,
        given: GivenPoints<'py>,
        arguments: PythonRelicArguments,
        keywords: GivenChoices,
    ) -> PyResult<(Arrays<'py>, Messages, Option<ClassFiles>)> {
        let (points, choices) = (points(given)?, choices(keywords)?);
        let paths = arguments
            .class_prefix
            .as_deref()
            .map(ClassPaths::new)
            .transpose()
            .map_err(exception)?;
        let work = |stop: &AtomicBool| {
            self.calculator(choices)?.relics_at(&points, &arguments.into_request()?, stop)
        };
        let RelicSeries { series, remarks, class } = in_pool(py, work)?;
        let (arrays, messages) = arrays(py, (series, remarks));
        Ok((arrays, messages, class.zip(paths).map(|(input, paths)| class_files(&input, &paths))))
    }

    /// The name, the default and the unit of each parameter.
    fn parameters(&self) -> Vec<(String, Option<f64>, Option<String>)> {
        let all = self.derivations.iter().flat_map(|all| &all.own().projection.elements.parameters);
        all.map(|one| (one.name.clone(), one.default, one.caption.unit.clone())).collect()
    }

    /// The text of its result file.
    fn result(&self, py: Python<'_>, with_processes: bool) -> PyResult<String> {
        let result = |_: &AtomicBool| {
            self.derivations()?.formulas().result(self.overrides(None), with_processes)
        };
        Ok(in_pool(py, result)?.to_string())
    }

    /// The matrix elements, the mediators' masses and the leading logarithm.
    fn latex(&self, py: Python<'_>) -> PyResult<Formulas> {
        in_pool(py, |_| {
            let formulas = self.derivations()?.formulas();
            let summary = DerivationSummary::new(formulas.shown(), Style::Latex, false);
            Ok(pairs(
                summary
                    .matrix_elements
                    .into_iter()
                    .chain(summary.masses)
                    .chain(summary.leading_log),
            ))
        })
    }
}

#[pyfunction]
pub fn masses(
    py: Python<'_>,
    source: PythonSource,
    particles: Vec<String>,
) -> PyResult<(Formulas, Messages)> {
    let masses = in_pool(py, |_| formulas::masses(&source.into_source(), &particles, Style::Text))?;
    Ok((pairs(masses.value), messages(masses.remarks)))
}

#[pyfunction]
pub fn process(
    py: Python<'_>,
    source: PythonSource,
    written: &str,
) -> PyResult<(String, Messages)> {
    let process = in_pool(py, |_| formulas::process(&source.into_source(), written, Style::Text))?;
    Ok((process.value.formula, messages(process.remarks)))
}
