//! One-loop β functions of the gauge and Yukawa couplings of the bath, from its own vertices.
//!
//! They are the one-loop terms for a general gauge theory of Weyl fermions and scalars, of Machacek
//! and Vaughn: Nucl. Phys. B222, 83 for gauge couplings, and B236, 221 for Yukawa couplings. The
//! formulas are at [`gauge_coefficient`] and in [`Yukawas`]. Each coupling gives a candidate for the
//! β function of every parameter in it, and a parameter runs if all its candidates agree.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::invariants::dynkin_index;
use super::yukawa::Yukawas;
use crate::algebra::{Poly, Rational, Symbol};
use crate::amplitude::Rules;
use crate::amplitude::rules::state::GaugeState;
use crate::model::{FieldKind, FieldTheory, Particle, Representation, Running, Splittings};
use crate::remark::Remark;

/// The β function that one coupling implies for a parameter in it.
#[derive(PartialEq)]
enum BetaCandidate {
    /// 16π² times the derivative by ln μ.
    Runs(Poly),
    /// The parameter is only a part of the coupling.
    Undetermined,
}

#[derive(Default)]
struct BetaCandidates {
    by_parameter: BTreeMap<String, Vec<BetaCandidate>>,
}

impl BetaCandidates {
    /// Takes a complex coupling, and 16π² times its derivative by ln μ.
    fn add(&mut self, coupling: &Poly, beta: &Poly) {
        self.add_real(&coupling.real_part(), &beta.real_part());
        self.add_real(&coupling.imaginary_part(), &beta.imaginary_part());
    }

    /// Only a parameter that is the whole coupling, up to a number, has a β function.
    fn add_real(&mut self, coupling: &Poly, beta: &Poly) {
        for name in coupling.parameters() {
            let ratio = coupling.reciprocal().map(|inverse| &inverse * &Poly::parameter(&name));
            let candidate = match ratio {
                Some(ratio) if ratio.parameters().is_empty() => BetaCandidate::Runs(beta * &ratio),
                _ => BetaCandidate::Undetermined,
            };
            self.by_parameter.entry(name).or_default().push(candidate);
        }
    }
}

impl Rules<'_> {
    /// The model's running, with a derived β function for each bath coupling that has none.
    pub fn running(&self) -> Running {
        let mut running = self.model.running.clone();
        if running.scale.is_none() || running.table.is_some() {
            return running;
        }
        let mut candidates = BetaCandidates::default();
        self.add_gauge_betas(&mut candidates);
        let yukawas = Yukawas::collect(self.model, &self.vertices);
        self.add_yukawa_betas(&mut candidates, &yukawas);
        for (name, candidates) in candidates.by_parameter {
            if running.betas.contains_key(&name) {
                continue;
            }
            if let Ok(BetaCandidate::Runs(beta)) = candidates.iter().all_equal_value() {
                running.betas.insert(name, beta * &loop_factor());
            } else {
                running.remarks.push(Remark::warning(format!(
                    "{name} does not run: it is only a part of a coupling, or stands in couplings \
                     that run differently; give its β function under [running]"
                )));
            }
        }
        running.remarks.extend(generated_yukawa(self.model, &yukawas));
        running.remarks.extend(generated_kinetic_mixing(self.model));
        running
    }

    /// [`Self::running`], plus the quartic β functions if the 1 ↔ 2 vertices depend on them.
    pub fn running_for(&self, splittings: &Splittings) -> Running {
        let mut running = self.running();
        if running.scale.is_some() && running.table.is_none() {
            running.quartic_betas = self.quartic_betas(&running.betas, &splittings.parameters());
        }
        running
    }

    fn add_gauge_betas(&self, candidates: &mut BetaCandidates) {
        for (index, group) in self.model.groups.iter().enumerate() {
            if !self.model.fields[group.boson].feeble {
                let coupling = Poly::parameter(&group.coupling);
                candidates
                    .add(&coupling, &(&gauge_coefficient(self.model, index) * &coupling.pow(3)));
            }
        }
    }

    fn add_yukawa_betas(&self, candidates: &mut BetaCandidates, yukawas: &Yukawas<'_>) {
        let is_gauge =
            |name: &String| self.model.groups.iter().any(|group| group.coupling == *name);
        for (place, coupling) in yukawas.independent() {
            // A gaugino's coupling runs with its gauge group.
            if !coupling.parameters().iter().all(is_gauge) {
                candidates.add(coupling, &yukawas.beta(place));
            }
        }
    }
}

/// 1/(16π²).
pub fn loop_factor() -> Poly {
    Poly::from(Symbol::Pi).pow(2).scaled(&16.into()).reciprocal().expect("it is one term")
}

/// Only the couplings that are written can run.
fn generated_yukawa(model: &FieldTheory, yukawas: &Yukawas<'_>) -> Option<Remark> {
    let name =
        |state: GaugeState| model.particle_name(Particle { anti: false, ..state.leg.particle });
    let [scalar, first, second] = yukawas.generated()?.map(name);
    Some(Remark::note(format!(
        "Yukawa couplings that the model lacks stay zero, although running would generate them, \
         as that of {scalar}, {first} and {second}: write one with the default 0 to let it run"
    )))
}

/// Two U(1) groups of the bath mix at one loop unless Σ q q′ = 0, weighted as in their β functions.
fn generated_kinetic_mixing(model: &FieldTheory) -> Option<Remark> {
    let abelian = model
        .groups
        .iter()
        .positions(|group| group.is_abelian() && !model.fields[group.boson].feeble);
    let mixes = |&(first, second): &(usize, usize)| {
        let mut sum = Rational::from(0);
        for field in &model.fields {
            if let [Representation::Charge(one), Representation::Charge(other)] =
                [first, second].map(|group| field.representations[group].clone())
            {
                let states = model.components(field) * i64::from(field.generations());
                sum += loop_weight(field.kind) * Rational::from(states) * one * other;
            }
        }
        !sum.is_zero()
    };
    let (first, second) = abelian.collect_vec().into_iter().tuple_combinations().find(mixes)?;
    Some(Remark::warning(format!(
        "running would generate a kinetic mixing of `{}` and `{}`, which is left out: it vanishes \
         if the products of their charges sum to zero, so choose such a basis, or fix their couplings",
        model.groups[first].name, model.groups[second].name
    )))
}

/// b in 16π² dg/d ln μ = b g³: −(11/3) C_A + (2/3) T_F + (1/3) T_S, where T_F sums the Dynkin
/// indices of the Weyl fermions and T_S those of the complex scalars.
fn gauge_coefficient(model: &FieldTheory, index: usize) -> Poly {
    let group = &model.groups[index];
    let mut sum = Poly::ZERO;
    for field in &model.fields {
        let own = &field.representations[index];
        let multiplets = model.components(field) / i64::from(group.dimension(own));
        let copies = Rational::from(multiplets * i64::from(field.generations()));
        sum += &dynkin_index(group, own).scaled(&(loop_weight(field.kind) * copies));
    }
    sum
}

/// The contribution of a field to the one-loop coefficient b, per unit of its Dynkin index.
fn loop_weight(kind: FieldKind) -> Rational {
    match kind {
        FieldKind::RealScalar => Rational::new(1, 6),
        FieldKind::ComplexScalar => Rational::new(1, 3),
        FieldKind::Left | FieldKind::Right | FieldKind::Majorana => Rational::new(2, 3),
        FieldKind::Dirac => Rational::new(4, 3),
        FieldKind::Vector | FieldKind::Graviton => Rational::new(-11, 3),
    }
}
