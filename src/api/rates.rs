//! Rates at one point: along k, and integrated over it.

use std::sync::OnceLock;

use rayon::prelude::*;
use serde_json::{Map, Value, json};

use super::{InScheme, Prepared};
use crate::cosmology::{IntegratedRates, NumberAndEnergy};
use crate::error::{Error, Result};
use crate::integrand::{CompiledModel, Vertex};
use crate::point::{Choices, Knob, Setting};
use crate::rate::{
    self, Accuracy, Estimate, Integrator, PerResummation, Plasma, PlasmaState, Resummation, Scheme,
    Selection,
};
use crate::remark::Remark;

/// Γ/T along k/T.
pub struct RateReport {
    pub momenta: Vec<f64>,
    /// The fallback is NaN where it missed its tolerance: see [`Self::check_converged`].
    pub rates: Vec<InScheme<Vec<f64>>>,
    /// The 1 ↔ 2 part of each of them, if they include it.
    pub collinear: Option<Vec<f64>>,
    /// At each momentum, if the fallback was asked for.
    estimates: Vec<Estimate>,
    context: Context,
}

/// The number rate over T⁴ and the energy rate over T⁵.
pub struct IntegratedReport {
    pub rates: Vec<InScheme<NumberAndEnergy>>,
    /// The 1 ↔ 2 part of each of them, if they include it.
    pub collinear: Option<NumberAndEnergy>,
    context: Context,
}

/// The rates from the tables.
struct TabulatedRates {
    /// Empty for a resummation that no scheme asks for.
    lists: PerResummation<Vec<f64>>,
    collinear: Option<Vec<f64>>,
}

/// What went into the numbers.
struct Context {
    choices: Choices,
    state: PlasmaState,
}

impl Prepared<'_> {
    fn context(&self) -> Result<Context> {
        let mut plasma = Plasma::new(&self.choices);
        let state =
            plasma.at(&self.choices.point()).map_err(|failure| failure.error(&self.choices))?;
        Ok(Context { choices: self.choices.clone(), state: state.clone() })
    }

    /// `tolerance` is that of the fallback.
    pub fn rates(&self, momenta: &[f64], schemes: &[Scheme], tolerance: f64) -> Result<RateReport> {
        momenta.iter().copied().try_for_each(rate::check_momentum)?;
        rate::check_tolerance(tolerance)?;
        let context = self.context()?;
        let TabulatedRates { lists, collinear } = self.tabulated(&context.state, momenta, schemes);
        let mut estimates = Vec::new();
        if Scheme::any_uses(schemes, Integrator::Cubature) {
            let estimate = |&k: &f64| self.rates.fallback(k).estimate(&context.state, tolerance);
            estimates = momenta.par_iter().map(estimate).collect();
        }
        let rates = InScheme::each(schemes, |scheme| match scheme.integrator() {
            Integrator::Tables => lists[scheme.resummation()].clone(),
            Integrator::Cubature => estimates.iter().map(|estimate| estimate.accepted()).collect(),
        });
        Ok(RateReport { momenta: momenta.to_vec(), rates, collinear, estimates, context })
    }

    fn tabulated(
        &self,
        state: &PlasmaState,
        momenta: &[f64],
        schemes: &[Scheme],
    ) -> TabulatedRates {
        let mut lists: PerResummation<Vec<f64>> = PerResummation::default();
        let mut collinear = self.choices.model.method.collinear.then(Vec::new);
        if !momenta.is_empty() {
            let wanted: Vec<_> =
                Scheme::tabulated_among(schemes).map(Scheme::resummation).collect();
            let mut row = self.rates.row(momenta, &wanted, Accuracy::Full);
            let rates = row.evaluate(state);
            wanted.iter().for_each(|&one| lists[one] = rates.sum(Selection::Whole, one));
            collinear = collinear.map(|_| rates.sum(Selection::Collinear, Resummation::Tuned));
        }
        TabulatedRates { lists, collinear }
    }

    pub fn integrated(&self, schemes: &[Scheme], tolerance: f64) -> Result<IntegratedReport> {
        rate::check_tolerance(tolerance)?;
        let context = self.context()?;
        let mut integrated = IntegratedRates::new(&self.choices.model, self.rates);
        integrated.evaluate(&context.state);
        let rates = InScheme::each(schemes, |scheme| match scheme.integrator() {
            Integrator::Tables => integrated.by_tables(Selection::Whole, scheme.resummation()),
            Integrator::Cubature => {
                integrated.by_cubature(&OnceLock::new(), &context.state, tolerance)
            }
        });
        if rates.iter().any(|one| one.value.number.is_nan() || one.value.energy.is_nan()) {
            return Err(Error::failure("the fallback missed its tolerance")
                .help("use a larger one, or the tuned scheme"));
        }
        let collinear = self
            .choices
            .model
            .method
            .collinear
            .then(|| integrated.by_tables(Selection::Collinear, Resummation::Tuned));
        Ok(IntegratedReport { rates, collinear, context })
    }
}

/// Fails if the fallback has missed its tolerance at this momentum.
pub(super) fn check_estimate(estimate: &Estimate, k: f64) -> Result<()> {
    if estimate.converged {
        return Ok(());
    }
    Err(Error::failure(format!(
        "the fallback missed its tolerance at k/T = {k}, where its absolute error is {:.1e}",
        estimate.error
    ))
    .help("the rate is near a zero there; use a larger tolerance, or the tuned scheme"))
}

impl RateReport {
    /// A bound on the absolute error of the fallback at each momentum, if it was asked for.
    pub fn fallback_errors(&self) -> Option<Vec<f64>> {
        let errors = self.estimates.iter().map(|estimate| estimate.error);
        (!self.estimates.is_empty()).then(|| errors.collect())
    }

    pub fn check_converged(&self) -> Result<()> {
        self.estimates
            .iter()
            .zip(&self.momenta)
            .try_for_each(|(estimate, &k)| check_estimate(estimate, k))
    }

    pub fn remarks(&self) -> Vec<Remark> {
        let mut remarks = Vec::new();
        let negative =
            self.rates.iter().flat_map(|one| &one.value).filter(|rate| **rate < 0.0).count();
        if negative > 0 {
            remarks.push(Remark::NegativeRates { count: negative });
        }
        remarks.extend(
            self.context.cautions(self.momenta.iter().copied().fold(f64::INFINITY, f64::min)),
        );
        remarks
    }

    /// Each list along k, with its name: k itself, the schemes, the fallback's error and the
    /// 1 ↔ 2 part.
    pub fn columns(&self) -> Vec<(String, Vec<f64>)> {
        let mut columns = vec![("k".to_owned(), self.momenta.clone())];
        columns
            .extend(self.rates.iter().map(|one| (one.scheme.name().to_owned(), one.value.clone())));
        columns.extend(self.fallback_errors().map(|errors| ("fallback_error".to_owned(), errors)));
        columns.extend(self.collinear.clone().map(|part| ("collinear".to_owned(), part)));
        columns
    }

    pub fn to_json(&self) -> Value {
        let columns = self.columns().into_iter().map(|(name, values)| (name, json!(values)));
        self.context.appended_to(columns.collect())
    }
}

impl IntegratedReport {
    pub fn remarks(&self) -> Vec<Remark> {
        let values = self.rates.iter().flat_map(|one| [one.value.number, one.value.energy]);
        let count = values.filter(|&rate| rate < 0.0).count();
        (count > 0)
            .then_some(Remark::NegativeRates { count })
            .into_iter()
            .chain(self.context.cautions(f64::INFINITY))
            .collect()
    }

    pub fn to_json(&self) -> Value {
        let mut members = Map::new();
        members.insert("number_rate".into(), InScheme::json(&self.rates, |rates| rates.number));
        members.insert("energy_rate".into(), InScheme::json(&self.rates, |rates| rates.energy));
        if let Some(NumberAndEnergy { number, energy }) = self.collinear {
            members
                .insert("collinear".into(), json!({"number_rate": number, "energy_rate": energy}));
        }
        self.context.appended_to(members)
    }
}

impl Context {
    /// The warnings for momenta from `softest` up.
    fn cautions(&self, softest: f64) -> Vec<Remark> {
        self.state.doubts(softest, self.choices.runs()).into_iter().map(Remark::Doubt).collect()
    }

    /// An object of these members, then the parameters and masses that went into them.
    fn appended_to(&self, mut members: Map<String, Value>) -> Value {
        let model = &self.choices.model;
        let used = (0..model.parameters.len()).filter(|&parameter| model.used[parameter]);
        let parameters =
            used.map(|used| (model.parameters[used].name.as_str(), self.state.parameters[used]));
        members.insert("parameters".into(), parameters.collect());
        let masses = self.state.coefficients.poles.iter().map(|pole| pole.mass_squared);
        members
            .insert("masses_squared".into(), model.mediators().into_iter().zip(masses).collect());
        if model.method.collinear {
            let vertices = self.state.coefficients.vertices.iter();
            members
                .insert("vertices".into(), vertices.map(|one| vertex_json(model, one)).collect());
        }
        if let Some(temperature) = self.choices.constant(Knob::Setting(Setting::Temperature)) {
            members.insert("temperature".into(), temperature.into());
        }
        members.into()
    }
}

/// G, the thermal masses squared of a and b, g²C and m_D² of each group, the vacuum masses of
/// ϑ, a and b, and the constant term of |M|².
fn vertex_json(model: &CompiledModel, vertex: &Vertex) -> Value {
    let shape = &vertex.shape;
    let groups =
        shape.groups.iter().map(|group| json!([group.charge_squared, group.debye_squared]));
    let vacuum = [shape.produced_squared, shape.a.vacuum_squared, shape.b.vacuum_squared];
    json!({
        "particles": model.splittings[vertex.splitting].name,
        "kind": shape.kind.name(),
        "strength": vertex.strength,
        "thermal": [shape.a.thermal_squared, shape.b.thermal_squared],
        "groups": groups.collect::<Value>(),
        "vacuum": vacuum.map(f64::sqrt),
        "cross": vertex.cross,
    })
}
