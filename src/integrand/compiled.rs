//! A model reduced to a flat numeric program: all that a rank needs to compute rates.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::estimates::CompiledEstimates;
use super::gravitino::CompiledGravitino;
use super::mixed::{CompiledDeterminant, CompiledMixing};
use super::parents::CompiledParents;
use super::pole::Pole;
use super::scaling::{FeebleScale, Scaling, feeble_scales};
use super::splitting::{CompiledSplitting, VertexScales};
use super::tree::CompiledTree;
use super::vacuum::CompiledVacuum;
use super::{Basis, ByStatistics, CouplingFlow, Exchange, FiniteTerm, Projection, Vertex, Weights};
use crate::algebra::{Powers, Program, Rational, Register, Squared, Wide, is_moderate};
use crate::amplitude::tree::BrokenPhase;
use crate::model::{Census, Method, Parameter, ProcessClass};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CompiledModel {
    pub basis: Basis,
    /// The inputs of the program. The κ of each switch follows them.
    pub parameters: Vec<Parameter>,
    /// Whether the rate depends on each parameter, apart from through the running.
    pub used: Vec<bool>,
    pub degeneracy: u32,
    pub flow: CouplingFlow,
    /// g_* of the bath, if it is known.
    pub g_star: Option<f64>,
    /// Whether ϑ has an antiparticle that `degeneracy` does not count.
    pub antiparticle: bool,
    pub method: Method,
    /// The vertices of the 1 ↔ 2 rate; none if the method leaves that rate out.
    pub splittings: Vec<CompiledSplitting>,
    /// With exact kinematics.
    pub tree: Option<CompiledTree>,
    /// If there are parents, and they are tracked.
    pub parents: Option<CompiledParents>,
    pub vacuum: CompiledVacuum,
    pub census: Census,
    /// `None` if the input does not give them.
    pub estimates: Option<CompiledEstimates>,
    /// The positions of the gauge couplings of the bath.
    pub gauge_couplings: Vec<usize>,
    pub scales: Vec<FeebleScale>,
    /// These, and the couplings that scale the rate only while they are small. It is empty without exact kinematics.
    pub leading_scales: Vec<FeebleScale>,
    /// If ϑ is a goldstino.
    pub gravitino: Option<CompiledGravitino>,
    /// The model of each further ϑ, with the same parameters and bath. `used` and the scales are those of all.
    pub further: Vec<Arc<Self>>,
    /// With both phases, the model above the crossover. This one is then that of the broken phase.
    pub symmetric: Option<SymmetricPhase>,
    program: Program,
    /// One for each finite term of the basis.
    finite: Vec<Register>,
    poles: Vec<CompiledPole>,
    /// Their eigenstates follow `poles`.
    mixings: Vec<CompiledMixing>,
    determinants: Vec<CompiledDeterminant>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SymmetricPhase {
    pub model: Arc<CompiledModel>,
    /// For each of its parameters, the position among those of the broken phase.
    pub parameters: Vec<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct CompiledPole {
    name: String,
    mass_squared: Register,
    vacuum_squared: Register,
    a1: ByStatistics<Register>,
}

/// The coefficient of each integral, divided by d_ϑ, at one choice of the parameters.
#[derive(Clone, Debug, Default)]
pub struct Coefficients {
    /// One for each finite term of the basis.
    pub finite: Vec<f64>,
    pub poles: Vec<Pole>,
    /// M²/T² of ϑ, as far as the rate takes it into account.
    pub produced_squared: f64,
    /// Those of the 1 ↔ 2 rate.
    pub vertices: Vec<Vertex>,
    /// The masses that ϑ mixes with cannot be inverted here, so the coefficients mean nothing.
    pub has_singular_mixing: bool,
    /// Kept from point to point, to save an allocation.
    registers: Vec<f64>,
}

impl Coefficients {
    /// Whether any 2 ↔ 2 process has a rate.
    pub fn has_scattering(&self) -> bool {
        self.finite.iter().any(|&term| term != 0.0) || self.poles.iter().any(Pole::is_active)
    }

    /// The largest thermal m/T among the mediators that take part; 0 if none does.
    pub fn largest_mass(&self) -> f64 {
        let active = self.poles.iter().filter(|pole| pole.is_active());
        active.fold(0.0f64, |largest, pole| largest.max(pole.thermal_squared)).sqrt()
    }
}

impl CompiledModel {
    pub(super) fn new(projection: &Projection, degeneracy: u32, method: Method) -> Self {
        let elements = &projection.elements;
        let names: Vec<String> = elements.parameters.iter().map(|p| p.name.clone()).collect();
        let switches = elements.vacuum.switches.iter().map(|switch| switch.name.clone());
        let mut program = Program::new(names.iter().cloned().chain(switches).collect());

        let mut terms = Vec::new();
        let mut finite = Vec::new();
        for (class, function) in unscreened_parts(projection) {
            for (powers, coefficient) in function.terms() {
                terms.push(FiniteTerm { class, power: powers.t as usize });
                finite.push(program.compile(coefficient));
            }
        }
        let mut poles = Vec::new();
        for mediator in &projection.mediators {
            poles.push(CompiledPole {
                name: mediator.name.clone(),
                mass_squared: program.compile(&mediator.mass_squared),
                vacuum_squared: program.compile(&mediator.vacuum_squared),
                a1: projection.shares(mediator).map(|share| program.compile(&share)),
            });
        }
        let mut mixings = Vec::new();
        for mixed in &projection.mixed {
            mixings.push(CompiledMixing::new(mixed, projection.mixed_shares(mixed), &mut program));
        }
        let determinants = elements.mixing_determinants.iter();
        let determinants =
            determinants.map(|one| CompiledDeterminant::new(one, &mut program)).collect();
        let mut used = projection.used_parameters();
        used.extend(elements.vacuum.parameters());
        used.extend(projection.tree.iter().flat_map(|tree| tree.parameters()));
        used.extend(projection.parents.iter().flat_map(|parents| parents.parameters()));
        let mut splittings = Vec::new();
        if method.collinear {
            used.extend(elements.splittings.parameters());
            let known = elements.splittings.known().iter();
            splittings.extend(known.map(|one| CompiledSplitting::new(one, &mut program)));
        }
        let flow = CouplingFlow::compile(&elements.running, &names, &used);
        let scales_of = |scaling| feeble_scales(projection, &flow.involved(), scaling);
        let scales = scales_of(Scaling::Exact);
        let leading_scales =
            if projection.tree.is_some() { scales_of(Scaling::Leading) } else { Vec::new() };
        Self {
            basis: Basis {
                degree: projection.degree,
                produced: projection.produced,
                finite: terms,
                exchange: projection.exchange().filter(|_| poles.len() + mixings.len() > 0),
            },
            parameters: elements.parameters.clone(),
            used: names.iter().map(|name| used.contains(name)).collect(),
            degeneracy,
            flow,
            vacuum: CompiledVacuum::new(&elements.vacuum, &names, projection.is_broken()),
            tree: projection.tree.as_ref().map(|tree| CompiledTree::new(tree, &names)),
            parents: CompiledParents::new(projection, &names),
            census: elements.census,
            estimates: elements
                .estimates
                .as_ref()
                .map(|all| CompiledEstimates::new(all, &names, projection.is_broken())),
            gauge_couplings: (0..names.len())
                .filter(|&one| elements.gauge.contains(&names[one]))
                .collect(),
            scales,
            leading_scales,
            g_star: elements.g_star,
            antiparticle: elements.antiparticle,
            method,
            splittings,
            gravitino: elements.gravitino.as_ref().map(|one| CompiledGravitino::new(one, &names)),
            further: Vec::new(),
            symmetric: None,
            program,
            finite,
            poles,
            mixings,
            determinants,
        }
    }

    pub(super) fn add_produced(&mut self, other: Self) {
        self.used.iter_mut().zip(&other.used).for_each(|(own, other)| *own |= other);
        self.scales.retain(|scale| other.scales.contains(scale));
        self.leading_scales.retain(|scale| other.leading_scales.contains(scale));
        self.further.push(Arc::new(other));
    }

    /// Each of its parameters must be one of this model too.
    pub(super) fn add_symmetric_phase(&mut self, model: Self) {
        let position = |one: &Parameter| {
            self.parameters
                .iter()
                .position(|own| own.name == one.name)
                .expect("it has been checked")
        };
        let parameters: Vec<usize> = model.parameters.iter().map(position).collect();
        for (number, &own) in parameters.iter().enumerate() {
            self.used[own] |= model.used[number] || model.flow.inputs.contains(&number);
        }
        // A coupling with two defaults is not one number.
        let is_shared = |scale: &FeebleScale, others: &[FeebleScale]| {
            others.iter().any(|other| {
                let has_one_default = |&part: &usize| {
                    model.parameters[part].default == self.parameters[parameters[part]].default
                };
                other.degree == scale.degree
                    && other.parts.iter().map(|&part| &parameters[part]).eq(&scale.parts)
                    && other.parts.iter().all(has_one_default)
            })
        };
        let leading = [&model.scales[..], &model.leading_scales].concat();
        self.scales.retain(|scale| is_shared(scale, &model.scales));
        self.leading_scales.retain(|scale| is_shared(scale, &leading));
        self.symmetric = Some(SymmetricPhase { model: Arc::new(model), parameters });
    }

    /// Those of each group of the processes of this phase that need the same tracked parents. Without such
    /// parents, all are one group.
    pub fn weights_of_groups(&self) -> impl Iterator<Item = &Weights> {
        let groups = self.parents.iter().flat_map(|parents| &parents.groups);
        groups.map(|group| &group.weights).chain(self.parents.is_none().then_some(Weights::ONES))
    }

    /// Whether the rate of this phase has the collinear 1 ↔ 2 part.
    pub fn has_collinear_part(&self) -> bool {
        self.method.collinear && self.broken().is_none()
    }

    /// The temperature above which the symmetric phase takes over, if the model has both, in GeV.
    pub fn change_of_phase(&self) -> Option<f64> {
        self.symmetric.as_ref().and(self.broken()).map(|broken| broken.crossover)
    }

    /// Evaluates the coefficients at one value of each input, and at a temperature in GeV. They must
    /// hold their `produced_squared` already.
    pub fn evaluate(&self, values: &[f64], temperature: f64, coefficients: &mut Coefficients) {
        let mut registers = std::mem::take(&mut coefficients.registers);
        // |M|² is homogeneous of degree n, so Γ/T goes as T^(2n).
        let power = 2 * self.basis.degree;
        let scaling = temperature.powi(power);
        let degeneracy = f64::from(self.degeneracy);
        if self.program.run(values, &mut registers) && is_moderate(scaling) {
            let factor = scaling / degeneracy;
            let value = |Register(place)| registers[place];
            self.fill(coefficients, temperature, value, |register| value(register) * factor);
        } else {
            let wide = self.program.run_wide(values);
            let factor = self.wide_factor(temperature);
            let value = |Register(place)| wide[place].to_f64();
            self.fill(coefficients, temperature, value, |Register(place)| {
                (wide[place] * factor).to_f64()
            });
        }
        coefficients.registers = registers;
    }

    /// `value` reads a register as it is, and `coefficient` reads it times T^(2n)/d_ϑ.
    fn fill(
        &self,
        coefficients: &mut Coefficients,
        temperature: f64,
        value: impl Fn(Register) -> f64 + Copy,
        coefficient: impl Fn(Register) -> f64 + Copy,
    ) {
        let Coefficients { finite, poles, produced_squared, vertices, has_singular_mixing, .. } =
            coefficients;
        let in_units = |register| value(register) / temperature / temperature;
        *has_singular_mixing = self.determinants.iter().any(|one| one.is_singular(value));
        finite.clear();
        finite.extend(self.finite.iter().copied().map(coefficient));
        poles.clear();
        poles.extend(self.poles.iter().map(|pole| {
            Pole::new(
                value(pole.mass_squared),
                in_units(pole.vacuum_squared),
                pole.a1.map(coefficient),
            )
        }));
        for mixing in &self.mixings {
            poles.extend(mixing.poles(value, coefficient, in_units(mixing.vacuum_squared)));
        }
        vertices.clear();
        for (number, splitting) in self.splittings.iter().enumerate() {
            let scales = VertexScales { temperature, produced_squared: *produced_squared };
            splitting.add_vertices(vertices, number, scales, value, coefficient);
        }
    }

    /// The coefficients at these inputs, with a weight on each group of 2 ↔ 2 processes: first those
    /// without a vacuum mass, then those of each switch. If ϑ mixes with the bath, all are one group.
    ///
    /// A coefficient is c₀ + Σ κᵢ cᵢ, so the weighted one is c(wᵢκᵢ) + (w₀ − 1) c(0).
    pub fn weighted(
        &self,
        unweighted: &Coefficients,
        values: &[f64],
        temperature: f64,
        weights: &[f64],
    ) -> Coefficients {
        let switches = self.parameters.len()..values.len();
        let groups = if self.determinants.is_empty() { 1 + switches.len() } else { 1 };
        assert_eq!(weights.len(), groups, "each group of processes has a weight");
        let run_with = |factor: &dyn Fn(usize) -> f64| {
            let mut values = values.to_vec();
            for (switch, kappa) in values[switches.clone()].iter_mut().take(groups - 1).enumerate()
            {
                *kappa *= factor(switch);
            }
            self.program.run_wide(&values)
        };
        let plain = run_with(&|_| 1.0);
        let with_weights = run_with(&|switch| weights[1 + switch]);
        let without_masses = run_with(&|_| 0.0);
        let factor = self.wide_factor(temperature);
        let mut weighted = unweighted.clone();
        let coefficient = |Register(place)| {
            (with_weights[place] * factor).to_f64()
                + (weights[0] - 1.0) * (without_masses[place] * factor).to_f64()
        };
        self.fill(&mut weighted, temperature, |Register(place)| plain[place].to_f64(), coefficient);
        Coefficients { vertices: unweighted.vertices.clone(), ..weighted }
    }

    /// T^(2n)/d_ϑ.
    fn wide_factor(&self, temperature: f64) -> Wide {
        Wide::from(temperature).powi(2 * self.basis.degree)
            * Wide::from(1.0 / f64::from(self.degeneracy))
    }

    /// Those of ϑ and of its antiparticle, which are made alike.
    pub fn states(&self) -> f64 {
        f64::from(self.degeneracy) * if self.antiparticle { 2.0 } else { 1.0 }
    }

    /// Whether ϑ has the only mass, and its rate far above that is massless scattering alone.
    pub fn is_massless_but_for_produced(&self) -> bool {
        self.tree.as_ref().is_some_and(|tree| tree.is_massless_but_for_produced)
    }

    pub fn broken(&self) -> Option<&BrokenPhase> {
        self.tree.as_ref()?.processes.broken.as_ref()
    }

    pub fn is_goldstino(&self) -> bool {
        self.gravitino.is_some()
    }

    /// Whether ϑ has a vertex with a massive particle of the bath.
    pub fn has_massive_mediator(&self) -> bool {
        self.splittings.iter().any(|splitting| splitting.has_massive_daughter)
    }

    /// The mediator of each pole.
    pub fn mediators(&self) -> Vec<&str> {
        let eigenstates = self.mixings.iter().flat_map(|mixing| &mixing.names);
        self.poles.iter().map(|pole| &pole.name).chain(eigenstates).map(String::as_str).collect()
    }
}

/// All of |M|² that no mass screens, with each class joined to its mirror image.
///
/// The screened part of a pole is a₁ (s − u)ⁿ⁺¹/(2t). With s + t + u = 0,
///
/// - s/t = (s − u)/(2t) − 1/2,
/// - (s² + u²)/t = (s − u)²/(2t) + t/2.
fn unscreened_parts(projection: &Projection) -> BTreeMap<ProcessClass, Squared> {
    let mut parts = projection.rest.clone();
    if let Some(exchange) = projection.exchange() {
        let remainder = Squared::of(&[match exchange {
            Exchange::Fermion => (Rational::new(-1, 2), Powers::new(0, 0, 0)),
            Exchange::GaugeBoson => (Rational::new(1, 2), Powers::new(0, 1, 0)),
        }]);
        for (class, a1) in &projection.a1 {
            parts.entry(*class).or_default().add_scaled(a1, &remainder);
        }
    }
    let mut joined: BTreeMap<ProcessClass, Squared> = BTreeMap::new();
    for (class, function) in parts {
        if class.a <= class.b {
            *joined.entry(class).or_default() += &function;
        } else {
            *joined.entry(class.mirrored()).or_default() += &function.mirrored();
        }
    }
    joined
}
