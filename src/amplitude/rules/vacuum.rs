//! The vacuum masses of a Lagrangian, and the factors κ by which they suppress scattering.
//!
//! Every field must be a mass eigenstate: the mass of a scalar joins it to its own conjugate, and
//! that of a Weyl fermion to one other Weyl fermion, or to itself.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::state::{GaugeState, MassBlock, leg_name};
use super::vertex::{Leg, QUADRATIC, Vertices};
use crate::algebra::Poly;
use crate::error::{Error, Result, Span};
use crate::model::{
    FieldTheory, MassTreatment, MassiveSpecies, Operator, Particle, Spin, Switch, VacuumMasses,
    unsupported_mass,
};

#[derive(Default)]
pub struct Vacuum {
    /// The mass matrix: for each state, the states that share a mass term with it, and the
    /// coefficient of that term in L.
    terms: BTreeMap<GaugeState, BTreeMap<GaugeState, Poly>>,
    pub treatment: MassTreatment,
    switches: Vec<Switch>,
}

impl Vacuum {
    pub fn collect(model: &FieldTheory) -> Result<Self> {
        let mut vacuum = Self::default();
        let vertices = Vertices::collect(model, &model.mass_terms, QUADRATIC)?;
        for legs in vertices.structures.keys() {
            if legs.iter().any(|leg| !can_have_mass(model, leg, legs)) {
                let place = place_of(model, legs[0].particle, legs[1].particle);
                return Err(unsupported_mass().at(place));
            }
            // The term of a feeble field is of first order, as every term that holds one.
            for order in [0, 1] {
                for (components, value) in vertices.coupling(legs, order).entries() {
                    let [first, second] =
                        [0, 1].map(|at| GaugeState { leg: legs[at], component: components[at] });
                    *vacuum.terms.entry(first).or_default().entry(second).or_default() += value;
                    if first.leg != second.leg {
                        *vacuum.terms.entry(second).or_default().entry(first).or_default() += value;
                    }
                }
            }
        }
        vacuum.check_eigenstates(model)?;
        Ok(vacuum)
    }

    fn check_eigenstates(&self, model: &FieldTheory) -> Result<()> {
        for (state, others) in &self.terms {
            let own = state.leg.particle;
            let first = others.keys().next().expect("a term has two fields").leg;
            let is_pair = |other: Leg| match state.leg.spin {
                Spin::Scalar | Spin::Vector => other == state.leg.conjugate(model),
                // ϑ must be the only field that is made, and no field of the bath is made with it.
                _ if model.field(own).feeble || model.field(other.particle).feeble => {
                    [own, model.antiparticle(own)].contains(&other.particle) && other == first
                }
                _ => other == first,
            };
            if let Some(other) = others.keys().find(|other| !is_pair(other.leg)) {
                let names = [state.leg, other.leg].map(|leg| leg_name(model, leg)).join(" and ");
                return Err(place_of(model, own, other.leg.particle)
                    .error(format!("this mass term mixes {names}, and mixing between different vacuum masses is not supported"))
                    .help("write the model in its mass eigenstates: real or complex scalars, and Dirac or Majorana fermions"));
            }
        }
        Ok(())
    }

    /// Refuses a massive vector, which only numeric amplitudes can have.
    pub fn check_massless_vectors(&self, model: &FieldTheory) -> Result<()> {
        match self.terms.keys().find(|state| state.leg.spin == Spin::Vector) {
            Some(GaugeState { leg, .. }) => {
                Err(massive_vector().at(place_of(model, leg.particle, leg.particle)))
            }
            None => Ok(()),
        }
    }

    /// The states that a state's mass joins it to, with their coefficient in L.
    pub fn partners(&self, state: GaugeState) -> impl Iterator<Item = (&GaugeState, &Poly)> {
        self.terms.get(&state).into_iter().flatten()
    }

    /// The vacuum mass squared μ² of a particle.
    pub fn mass_squared(&self, model: &FieldTheory, particle: Particle) -> Poly {
        let leg = Leg::all(model, particle).next().expect("a particle has a leg");
        self.of_leg(leg)
    }

    pub fn of_leg(&self, leg: Leg) -> Poly {
        let mut sum = Poly::ZERO;
        for (_, value) in self.partners(GaugeState { leg, component: 0 }) {
            let factor = match leg.spin {
                Spin::Scalar => Poly::from(-1),
                Spin::Vector | Spin::Tensor => Poly::one(),
                Spin::Undotted | Spin::Dotted => value.conjugate(),
            };
            sum.add_product(value, &factor);
        }
        sum
    }

    /// The μ² that the rate gives to states that mix in the plasma. They must share it.
    pub fn of_block(&self, model: &FieldTheory, block: &MassBlock) -> Result<Poly> {
        if self.treatment.is_neglected() {
            return Ok(Poly::ZERO);
        }
        block.states.iter().map(|state| self.of_leg(state.leg)).all_equal_value().map_err(|_| {
            different_masses(&block.name(model)).at(&model.field(block.states[0].leg.particle).span)
        })
    }

    /// κ of the heaviest of these legs; 1 if none has a mass that the rate takes into account.
    pub fn switch(&mut self, model: &FieldTheory, legs: impl IntoIterator<Item = Leg>) -> Poly {
        if self.treatment.is_neglected() {
            return Poly::one();
        }
        let mut masses_squared = Vec::new();
        let mut fields = BTreeSet::new();
        for leg in legs {
            let squared = self.of_leg(leg);
            if !squared.is_zero() && !masses_squared.contains(&squared) {
                masses_squared.push(squared);
                fields.insert(model.field(leg.particle).name.as_str());
            }
        }
        if masses_squared.is_empty() {
            return Poly::one();
        }
        let is_same = |known: &&Switch| {
            known.masses_squared.len() == masses_squared.len()
                && masses_squared.iter().all(|one| known.masses_squared.contains(one))
        };
        if let Some(known) = self.switches.iter().find(is_same) {
            return Poly::parameter(&known.name);
        }
        let name = self.unused_name(model, &format!("kappa_{}", fields.iter().join("_")));
        let switch = Poly::parameter(&name);
        self.switches.push(Switch { name, masses_squared });
        switch
    }

    /// Adds the weight of the massless form of a process, and returns its position among the switches.
    /// The rate with exact masses gives its value.
    pub fn add_weight(&mut self, model: &FieldTheory) -> usize {
        let name = self.unused_name(model, "weight");
        self.switches.push(Switch { name, masses_squared: Vec::new() });
        self.switches.len() - 1
    }

    pub fn symbol_of(&self, switch: usize) -> Poly {
        Poly::parameter(&self.switches[switch].name)
    }

    fn unused_name(&self, model: &FieldTheory, stem: &str) -> String {
        let parameters = model.parameters.iter().map(|parameter| &parameter.name);
        let taken: Vec<&String> =
            parameters.chain(self.switches.iter().map(|one| &one.name)).collect();
        let mut names =
            std::iter::once(stem.to_owned()).chain((2..).map(|n| format!("{stem}_{n}")));
        names.find(|name| !taken.contains(&name)).expect("there are names without end")
    }

    /// The vacuum masses, with the factors κ that [`Self::switch`] has created so far.
    pub fn masses(&self, model: &FieldTheory) -> VacuumMasses {
        let bath = model.particles().filter(|&particle| model.in_bath(particle));
        let species = bath.map(|particle| MassiveSpecies {
            name: model.particle_name(particle),
            mass_squared: self.mass_squared(model, particle),
            statistics: model.field(particle).kind.statistics(),
            states: model.states(particle),
            is_standard: model.is_declared_standard(particle),
        });
        let produced =
            model.produced.as_ref().map(|(particle, _)| self.mass_squared(model, *particle));
        VacuumMasses {
            produced_squared: produced.unwrap_or_default(),
            bath: species.filter(|species| !species.mass_squared.is_zero()).collect(),
            switches: self.switches.clone(),
        }
    }
}

/// A vector can only have ½M² A_μA^μ, and must be a singlet.
fn can_have_mass(model: &FieldTheory, leg: &Leg, term: &[Leg]) -> bool {
    match leg.spin {
        Spin::Vector => {
            model.field(leg.particle).is_singlet()
                && term.iter().all(|one| one.spin == Spin::Vector)
        }
        Spin::Tensor => false,
        Spin::Scalar | Spin::Undotted | Spin::Dotted => true,
    }
}

fn massive_vector() -> Error {
    Error::input("a massive vector is not supported in massless kinematics, or in formulas").help(
        "remove the mass, which is right for T far above it if its current is conserved; rates with \
         exact kinematics, `widths` and `process --at` take it as it is",
    )
}

pub fn different_masses(names: &str) -> Error {
    Error::input(format!(
        "{names} mix in the plasma, and mixing between different vacuum masses is not supported"
    ))
    .help("give these fields one mass, or remove the coupling through which they mix")
}

/// The last mass term that holds the fields of both particles.
fn place_of(model: &FieldTheory, first: Particle, second: Particle) -> &Span {
    let holds_both = |operator: &&Operator| {
        let wanted = [first.field, second.field].into_iter().sorted().collect_vec();
        operator
            .terms
            .iter()
            .any(|term| term.fields.iter().map(|factor| factor.field).sorted().eq(wanted.clone()))
    };
    &model.mass_terms.iter().rfind(holds_both).expect("a term has given this mass").span
}
