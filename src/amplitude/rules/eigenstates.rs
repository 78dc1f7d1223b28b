//! The mass eigenstates of a Lagrangian. A mass term can join two Weyl fields into one particle.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_complex::Complex64;

use super::state::{GaugeState, leg_name};
use super::vacuum::Vacuum;
use super::vertex::Leg;
use crate::algebra::Poly;
use crate::error::{Error, Result};
use crate::model::{Eigenstate, FieldForm, FieldKind, FieldTheory, Helicity, Particle, Spin};

pub struct Eigenstates {
    pub particles: Vec<Eigenstate>,
    /// The legs that annihilate each particle.
    pub legs: Vec<Vec<Leg>>,
    /// The particle of each leg. A graviton has none.
    pub of_leg: BTreeMap<Leg, usize>,
    /// For a leg whose gauge components are not the colours of its particle: the colour of each, and
    /// the phase between the two.
    colours: BTreeMap<Leg, Vec<(u16, Complex64)>>,
}

impl Eigenstates {
    pub fn new(model: &FieldTheory, vacuum: &Vacuum) -> Result<Self> {
        let particles = model.particles().flat_map(|one| [one, model.antiparticle(one)]);
        let all = particles.flat_map(|particle| Leg::all(model, particle));
        let legs: Vec<Vec<Leg>> = all
            .filter(|leg| leg.spin != Spin::Tensor)
            .map(|leg| [leg].into_iter().chain(other_chirality(model, vacuum, leg)).collect_vec())
            .unique_by(|legs| legs.iter().copied().sorted().collect_vec())
            .collect();
        let numbered = legs.iter().enumerate();
        let of_leg = numbered.flat_map(|(number, legs)| legs.iter().map(move |&leg| (leg, number)));
        let mut states = Self {
            particles: Vec::new(),
            of_leg: of_leg.collect(),
            legs,
            colours: BTreeMap::new(),
        };
        for legs in states.legs.clone() {
            let leg = legs[0];
            let form = match leg.spin {
                Spin::Scalar => FieldForm::Scalar,
                Spin::Vector | Spin::Tensor => FieldForm::Vector,
                Spin::Undotted | Spin::Dotted => states.fermion(model, vacuum, &legs)?,
            };
            states.particles.push(Eigenstate {
                name: name(model, &legs),
                antiparticle: states.of_leg[&leg.conjugate(model)],
                form,
                colours: model.components(model.field(leg.particle)) as u16,
                mass_squared: vacuum.of_leg(leg),
            });
        }
        Ok(states)
    }

    /// Those that a field annihilates: one, unless masses join its two chiralities to other fields.
    pub fn of(&self, model: &FieldTheory, particle: Particle) -> Vec<usize> {
        let legs = Leg::all(model, particle);
        legs.filter_map(|leg| self.of_leg.get(&leg).copied()).unique().collect()
    }

    /// The colour that a gauge component of a leg is, and its phase.
    pub fn colour(&self, leg: Leg, component: u16) -> (u16, Complex64) {
        self.colours
            .get(&leg)
            .map_or((component, Complex64::ONE), |all| all[usize::from(component)])
    }

    /// The mass term is c Uᵢⱼ ψᵢχⱼ, where U permutes the components and gives them phases. The field
    /// of the colour i is then Uᵢⱼ χⱼ.
    fn fermion(&mut self, model: &FieldTheory, vacuum: &Vacuum, legs: &[Leg]) -> Result<FieldForm> {
        let Some(&undotted) = legs.iter().find(|leg| leg.spin == Spin::Undotted) else {
            return Ok(FieldForm::Fermion { mass: Poly::ZERO, helicity: Some(Helicity::Right) });
        };
        let helicity = (legs.len() == 1).then_some(Helicity::Left);
        let Some(partner) = mass_partner(vacuum, undotted) else {
            return Ok(FieldForm::Fermion { mass: Poly::ZERO, helicity });
        };
        // A particle and its antiparticle share this work, and must agree.
        let [kept, changed] = [undotted.min(partner), undotted.max(partner)];
        let row = |component| vacuum.partners(GaugeState { leg: kept, component });
        let (_, coefficient) = row(0).next().expect("it has a partner");
        let count = model.components(model.field(kept.particle)) as u16;
        let mut colours = vec![(0, Complex64::ONE); count.into()];
        for colour in 0..count {
            let Ok((state, value)) = row(colour).exactly_one() else {
                return Err(no_eigenstate(model, kept));
            };
            let phase = phase_between(value, coefficient)
                .filter(|&phase| {
                    kept != changed || (phase, state.component) == (Complex64::ONE, colour)
                })
                .ok_or_else(|| no_eigenstate(model, kept))?;
            colours[usize::from(state.component)] = (colour, phase);
        }
        let conjugates = colours.iter().map(|&(colour, phase)| (colour, phase.conj())).collect();
        self.colours.insert(changed, conjugates);
        self.colours.insert(changed.conjugate(model), colours);
        // The coefficient is that of ψ₁χ₂, and ψ^α χ_α = ψ₂χ₁ − ψ₁χ₂.
        Ok(FieldForm::Fermion { mass: coefficient.clone(), helicity })
    }
}

fn mass_partner(vacuum: &Vacuum, leg: Leg) -> Option<Leg> {
    vacuum.partners(GaugeState { leg, component: 0 }).next().map(|(state, _)| state.leg)
}

/// The other leg that annihilates the same fermion, if there is one.
fn other_chirality(model: &FieldTheory, vacuum: &Vacuum, leg: Leg) -> Option<Leg> {
    if !leg.spin.is_fermion() {
        return None;
    }
    let of_its_field = || {
        let mut others = Leg::all(model, leg.particle).filter(|&other| other != leg);
        others.find(|&other| mass_partner(vacuum, other).is_none())
    };
    mass_partner(vacuum, leg).map(|partner| partner.conjugate(model)).or_else(of_its_field)
}

/// That of its first field, with the chirality if the particle has only a part of that field.
fn name(model: &FieldTheory, legs: &[Leg]) -> String {
    let particle = legs[0].particle;
    let is_part = model.field(particle).kind == FieldKind::Dirac
        && !Leg::all(model, particle).all(|leg| legs.contains(&leg));
    if is_part { leg_name(model, legs[0]) } else { model.particle_name(particle) }
}

/// The ratio of two polynomials, if it is ±1 or ±i.
fn phase_between(value: &Poly, reference: &Poly) -> Option<Complex64> {
    let mut turned = reference.clone();
    (0..4).find_map(|quarters| {
        let is_equal = turned == *value;
        turned = &turned * &Poly::i();
        is_equal.then(|| Complex64::I.powi(quarters))
    })
}

fn no_eigenstate(model: &FieldTheory, leg: Leg) -> Error {
    let name = leg_name(model, leg);
    model
        .field(leg.particle)
        .span
        .error(format!("the mass term of {name} mixes its gauge components"))
        .help("declare it as a Dirac or a Majorana fermion, with a `mass`")
}
