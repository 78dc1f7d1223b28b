//! The state of the plasma at one point: its couplings, and the coefficients of each contribution.

use std::f64::consts::PI;

use super::MASSES;
use super::collinear::has_decay;
use super::failure::{AtVertex, Failure};
use super::gas::switch;
use super::tree::TreeState;
use crate::integrand::{Coefficients, CompiledModel, MassesSquared, Vertex};
use crate::model::{Method, Partner, Statistics};
use crate::point::{Choices, Point, Setting, Trajectory};

/// Larger coefficients could overflow a rate.
const LARGEST_COEFFICIENT: f64 = 1e250;

/// The same for μ²/T², whose square a threshold needs.
const LARGEST_VACUUM_SQUARED: f64 = 1e100;

/// A particle with a smaller κ has no part in a rate any more.
const VANISHED_KAPPA: f64 = 1e-16;

/// A tracked parent above this multiple of T_max may stay far below equilibrium, even if it is charged.
const OUT_OF_REACH: f64 = 15.0;

/// All that a rate depends on, apart from k. [`Plasma`] gives only states that have a rate.
#[derive(Clone, Debug, Default)]
pub struct PlasmaState {
    /// The model's parameters, after the running.
    pub parameters: Vec<f64>,
    /// The parameters as the rate takes them, then the κ of each switch. It is empty if the model has
    /// no vacuum mass and no gravitino.
    pub(super) with_switches: Vec<f64>,
    /// In GeV; 1 if the parameters are in units of T.
    pub temperature: f64,
    pub coefficients: Coefficients,
    /// The vacuum masses over T, whether or not the rate takes them into account.
    pub vacuum: MassesSquared,
    pub switch_factor: f64,
    /// It is empty unless the model has exact kinematics.
    pub(super) tree: TreeState,
    /// Whether it is above the crossover of a model with both phases. All else is then of the symmetric model.
    pub is_above_crossover: bool,
}

/// Gives the states of one point after another, and keeps the running between them.
pub struct Plasma<'c> {
    choices: &'c Choices,
    trajectory: Trajectory<'c>,
    state: PlasmaState,
    /// With both phases, the plasma above the crossover, and room for its point.
    symmetric: Option<Box<(Self, Point)>>,
}

impl<'c> Plasma<'c> {
    pub fn new(choices: &'c Choices) -> Self {
        let symmetric = choices.of_symmetric_phase().map(|choices| {
            let mut plasma = Self::new(choices);
            plasma.state.is_above_crossover = true;
            Box::new((plasma, choices.point()))
        });
        Self {
            choices,
            trajectory: Trajectory::new(choices),
            state: PlasmaState::default(),
            symmetric,
        }
    }

    pub fn model(&self) -> &'c CompiledModel {
        &self.choices.model
    }

    /// At the point's own temperature, or at T = 1 if it has none.
    pub fn at(&mut self, point: &Point) -> Result<&PlasmaState, Failure> {
        self.evaluate(point, point.settings[Setting::Temperature])
    }

    /// At another temperature, in GeV.
    pub fn at_temperature(
        &mut self,
        point: &Point,
        temperature: f64,
    ) -> Result<&PlasmaState, Failure> {
        self.evaluate(point, Some(temperature))
    }

    /// The parameters after the running to a temperature, in GeV.
    pub fn parameters_at(&mut self, point: &Point, temperature: f64) -> Result<Vec<f64>, Failure> {
        let mut parameters = point.parameters.clone();
        let scale = renormalisation_scale(&self.choices.model, point, temperature);
        self.trajectory.apply(&mut parameters, scale).map_err(Failure::Running)?;
        Ok(parameters)
    }

    /// Those of the model of one phase, at a renormalisation scale in GeV.
    pub fn parameters_at_scale(
        &mut self,
        point: &Point,
        scale: f64,
        is_above_crossover: bool,
    ) -> Result<Vec<f64>, Failure> {
        let temperature = scale / (2.0 * PI);
        let Some(symmetric) = self.symmetric.as_mut().filter(|_| is_above_crossover) else {
            return self.parameters_at(point, temperature);
        };
        let (plasma, own_point) = &mut **symmetric;
        self.choices.write_symmetric_point(point, own_point);
        plasma.parameters_at(own_point, temperature)
    }

    /// At this temperature, or just below the crossover if that is lower and the model has both phases.
    pub fn at_most_crossover(
        &mut self,
        point: &Point,
        temperature: f64,
    ) -> Result<&PlasmaState, Failure> {
        let crossover = self.choices.model.change_of_phase();
        self.at_temperature(
            point,
            crossover.map_or(temperature, |one| temperature.min(one.next_down())),
        )
    }

    /// Without a temperature, a model with both phases is in the symmetric one.
    fn evaluate(
        &mut self,
        point: &Point,
        temperature: Option<f64>,
    ) -> Result<&PlasmaState, Failure> {
        let crossover = self.choices.model.change_of_phase();
        if !crossover.is_some_and(|one| temperature.is_none_or(|own| own >= one)) {
            return self.evaluate_own(point, temperature);
        }
        let (plasma, own_point) =
            &mut **self.symmetric.as_mut().expect("the model has both phases");
        self.choices.write_symmetric_point(point, own_point);
        plasma.evaluate_own(own_point, temperature)
    }

    fn evaluate_own(
        &mut self,
        point: &Point,
        temperature: Option<f64>,
    ) -> Result<&PlasmaState, Failure> {
        let model = &self.choices.model;
        self.state.temperature = temperature.unwrap_or(1.0);
        let PlasmaState {
            parameters,
            with_switches,
            coefficients,
            vacuum,
            switch_factor,
            tree,
            ..
        } = &mut self.state;
        parameters.clone_from(&point.parameters);
        *switch_factor = point.required(Setting::SwitchFactor);
        if let Some(temperature) = temperature {
            let scale = renormalisation_scale(model, point, temperature);
            self.trajectory.apply(parameters, scale).map_err(Failure::Running)?;
        }
        let mut inputs = &*parameters;
        let mut has_vanished = false;
        if !model.vacuum.is_empty() || model.is_goldstino() || model.tree.is_some() {
            with_switches.clone_from(parameters);
            // M_P has a value only if the parameters are in GeV.
            if let Some(gravitino) = model.gravitino.as_ref().filter(|_| temperature.is_some()) {
                gravitino.add_helicity_three_halves(with_switches);
            }
            *vacuum = model.vacuum.evaluate(parameters).in_units_of(temperature.unwrap_or(1.0));
            check_vacuum(vacuum, model.method)?;
            with_switches.extend(
                vacuum.switches.iter().map(|squared| switch(squared.sqrt(), *switch_factor)),
            );
            has_vanished =
                with_switches[parameters.len()..].iter().any(|&kappa| kappa < VANISHED_KAPPA);
            if let Some(compiled) = &model.tree {
                let hottest =
                    point.settings[Setting::MaximumTemperature].filter(|_| model.parents.is_some());
                let out_of_reach = hottest.map(|hottest| OUT_OF_REACH * hottest);
                tree.update(
                    compiled,
                    parameters,
                    temperature.unwrap_or(1.0),
                    *switch_factor,
                    out_of_reach,
                )?;
                tree.write_weights(compiled, &mut with_switches[parameters.len()..]);
            }
            inputs = with_switches;
        }
        coefficients.produced_squared =
            if model.method.has_masses() && !tree.is_massless { vacuum.produced } else { 0.0 };
        model.evaluate(inputs, temperature.unwrap_or(1.0), coefficients);
        if has_vanished {
            raise_vanishing_masses(coefficients);
        }
        check(coefficients)?;
        Ok(&self.state)
    }
}

impl PlasmaState {
    /// The choices for the phase that it is in, with the model of that phase.
    pub fn phase_of<'c>(&self, choices: &'c Choices) -> &'c Choices {
        choices.of_symmetric_phase().filter(|_| self.is_above_crossover).unwrap_or(choices)
    }

    /// The model of the phase that it is in.
    pub fn model_of<'m>(&self, model: &'m CompiledModel) -> &'m CompiledModel {
        model.symmetric.as_ref().filter(|_| self.is_above_crossover).map_or(model, |one| &one.model)
    }

    /// Whether the model has masses, and all are negligible at this temperature.
    pub fn has_negligible_masses(&self) -> bool {
        self.tree.is_massless
    }

    /// Those of the model's program.
    pub(super) fn inputs(&self) -> &[f64] {
        if self.with_switches.is_empty() { &self.parameters } else { &self.with_switches }
    }

    /// How far the parts with κ are from where they are of leading order: 1 − h, as the mean over the
    /// vertices, weighted by G κ.
    pub fn interpolation(&self) -> f64 {
        let mut part = 0.0;
        let mut whole = 0.0;
        for vertex in &self.coefficients.vertices {
            let weight = vertex.strength * switch(vertex.shape.heaviest(), self.switch_factor);
            part += weight * (1.0 - vertex.shape.collinear_weight());
            whole += weight;
        }
        if whole > 0.0 { part / whole } else { 0.0 }
    }
}

/// μ = 2πT × `scale_factor`. Only a relic with masses goes below the model's range. Its couplings
/// then stay frozen.
fn renormalisation_scale(model: &CompiledModel, point: &Point, temperature: f64) -> f64 {
    let lowest = model.flow.minimum_temperature.filter(|_| model.method.has_masses());
    2.0 * PI * temperature.max(lowest.unwrap_or(0.0)) * point.required(Setting::ScaleFactor)
}

fn check_vacuum(vacuum: &MassesSquared, method: Method) -> Result<(), Failure> {
    let is_supported = |squared: &f64| squared.abs() < LARGEST_VACUUM_SQUARED;
    if !vacuum.bath.iter().chain(&vacuum.switches).chain([&vacuum.produced]).all(is_supported) {
        return Err(Failure::Singular);
    }
    let species = vacuum.bath.iter().position(|&squared| squared < 0.0);
    if species.is_some() || vacuum.produced < 0.0 {
        return Err(Failure::BrokenSymmetry { species });
    }
    // Rounding must not refuse a temperature that is the mass itself.
    match vacuum.bath.iter().position(|&squared| !method.has_masses() && squared > 1.0 + 1e-12) {
        Some(species) => Err(Failure::BelowMass { species, ratio: vacuum.bath[species].sqrt() }),
        None => Ok(()),
    }
}

/// A thermal mass vanishes with the κ of the particles that make it. Whatever it screens needs one
/// of these too, and has vanished as well, so the mass can stay at the end of the supported range.
fn raise_vanishing_masses(coefficients: &mut Coefficients) {
    // The margin keeps its root within the range after rounding.
    let lowest = 2.0 * MASSES.start().powi(2);
    let of_poles = coefficients.poles.iter_mut().map(|pole| &mut pole.mass_squared);
    let groups = coefficients.vertices.iter_mut().flat_map(|vertex| &mut vertex.shape.groups);
    for squared in of_poles.chain(groups.map(|group| &mut group.debye_squared)) {
        if (0.0..lowest).contains(squared) {
            *squared = lowest;
        }
    }
}

fn check(coefficients: &Coefficients) -> Result<(), Failure> {
    if coefficients.has_singular_mixing {
        return Err(Failure::SingularMixing);
    }
    let poles = &coefficients.poles;
    if !(coefficients.finite.iter().copied().all(is_ordinary)
        && poles.iter().all(|pole| is_ordinary(pole.a1.boson) && is_ordinary(pole.a1.fermion)))
    {
        return Err(Failure::Singular);
    }
    for (number, pole) in poles.iter().enumerate() {
        if pole.is_active() && !MASSES.contains(&pole.mass_squared.sqrt()) {
            return Err(Failure::Mass { pole: number, squared: pole.mass_squared });
        }
    }
    coefficients.vertices.iter().filter(|vertex| vertex.is_active()).try_for_each(check_vertex)
}

fn is_ordinary(value: f64) -> bool {
    value.abs() < LARGEST_COEFFICIENT
}

fn check_vertex(vertex: &Vertex) -> Result<(), Failure> {
    let shape = &vertex.shape;
    let groups = shape.groups.iter().flat_map(|group| [group.charge_squared, group.debye_squared]);
    let numbers = [vertex.strength, vertex.cross, shape.a.mass_squared(), shape.b.mass_squared()];
    if !numbers.into_iter().chain(groups).all(is_ordinary) {
        return Err(Failure::Singular);
    }
    let fail = |particle, squared| {
        Err(Failure::VertexMass { splitting: vertex.splitting, particle, squared })
    };
    let is_collinear =
        !shape.groups.is_empty() || (has_decay(shape) && shape.collinear_weight() > 0.0);
    let daughters = [(AtVertex::A, shape.a), (AtVertex::B, shape.b)];
    for ((particle, daughter), statistics) in daughters.into_iter().zip(shape.kind.statistics()) {
        // With collinear energies, only its mass keeps the Bose factor of a soft boson finite.
        let is_enhanced =
            statistics == Statistics::Boson && daughter.partner != Some(Partner::Dilute);
        let lowest = if is_enhanced && is_collinear { MASSES.start().powi(2) } else { 0.0 };
        if daughter.mass_squared() < lowest || daughter.thermal_squared > MASSES.end().powi(2) {
            return fail(particle, daughter.mass_squared());
        }
    }
    match shape.groups.iter().map(|group| group.debye_squared).reduce(f64::max) {
        Some(largest) if !MASSES.contains(&largest.sqrt()) => fail(AtVertex::GaugeBoson, largest),
        _ => Ok(()),
    }
}
