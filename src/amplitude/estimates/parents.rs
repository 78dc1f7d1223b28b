//! The massive particles of the bath that make ϑ, and what changes their number.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::algebra::{Poly, Rational};
use crate::amplitude::Rules;
use crate::amplitude::rules::state::GaugeState;
use crate::amplitude::rules::vertex::Leg;
use crate::amplitude::running::invariants::{casimir, dynkin_index, weighted_casimir};
use crate::error::Result;
use crate::model::{Parent, Particle, Reaction, Spin};

/// The coefficients of σv = c/(32π μ²) for the annihilation through gauge bosons.
#[derive(Default)]
struct GaugeAnnihilation {
    whole: Poly,
    singlet: Poly,
}

impl Rules<'_> {
    /// The massive particles of the bath at every vertex of ϑ.
    pub(super) fn parents(&mut self, produced: Particle) -> Result<Vec<Parent<Poly>>> {
        let model = self.model;
        let vertices = self.vertices.structures.keys().chain(self.cubic_scalars.structures.keys());
        let own = vertices.filter(|legs| legs.iter().any(|leg| leg.particle == produced));
        let candidates: BTreeSet<Leg> = own.flatten().copied().collect();
        let mut seen = BTreeSet::new();
        let mut parents = Vec::new();
        for leg in candidates {
            let mass_squared = self.vacuum.mass_squared(model, leg.particle);
            if !model.in_bath(leg.particle) || mass_squared.is_zero() || seen.contains(&leg) {
                continue;
            }
            let own = self.legs_of_one_mass(leg);
            let both: BTreeSet<Leg> =
                own.iter().flat_map(|&one| [one, one.conjugate(model)]).collect();
            let polarisations = if leg.spin == Spin::Vector { 3 } else { 1 };
            let states =
                polarisations * both.len() as i64 * model.components(model.field(leg.particle));
            let mut decays = Vec::new();
            self.decays(&own)?.into_iter().for_each(|(_, decay)| decay.add_to(&mut decays));

            // Only half of the ordered pairs hold a particle and its antiparticle.
            let share = Rational::new(own.len() as i64, both.len() as i64);
            let gauge = self.gauge_annihilation(leg);
            let mut annihilations = self.quartic_annihilations(&both, states)?;
            let products_squared = vec![Poly::ZERO; 2];
            Reaction {
                coefficient: gauge.whole.scaled(&share),
                power: 0,
                products_squared,
                produced: 0,
            }
            .add_to(&mut annihilations);
            parents.push(Parent {
                name: model.particle_name(Particle { anti: false, ..leg.particle }),
                mass_squared,
                states: states as f64,
                decays,
                annihilations,
                singlet: gauge.singlet.scaled(&share),
                casimir: weighted_casimir(model, GaugeState { leg, component: 0 }),
            });
            seen.extend(both);
        }
        Ok(parents)
    }

    /// The legs that annihilate the same particle as this one: a mass joins two chiralities.
    fn legs_of_one_mass(&self, leg: Leg) -> BTreeSet<Leg> {
        let partners = self.vacuum.partners(GaugeState { leg, component: 0 });
        partners.map(|(state, _)| state.leg.conjugate(self.model)).chain([leg]).collect()
    }

    /// The s-wave of a particle with its antiparticle, for d components and generators Tᴬ that include
    /// their couplings (Cirelli, Fornengo and Strumia, hep-ph/0512090).
    ///
    /// Scalars give two gauge bosons with c = Σ tr {Tᴬ, Tᴮ}²/d², and fermions with half of that.
    /// Fermions also give massless pairs, with c = 2 Σ tr TᴬTᴮ (½ tr_Weyl + ¼ tr_scalars) TᴬTᴮ/d².
    fn gauge_annihilation(&self, leg: Leg) -> GaugeAnnihilation {
        let model = self.model;
        let field = model.field(leg.particle);
        let per_component = Rational::new(1, model.components(field));
        let into_bosons =
            per_component.clone() * Rational::new(1, 1 + i64::from(leg.spin.is_fermion()));
        let whole_casimir = weighted_casimir(model, GaugeState { leg, component: 0 });
        let mut sum = GaugeAnnihilation::default();
        sum.whole += &whole_casimir.pow(2).scaled(&(into_bosons.clone() * Rational::from(4)));
        for (number, group) in model.groups.iter().enumerate() {
            if model.fields[group.boson].feeble {
                continue;
            }
            let own = casimir(group, &field.representations[number]);
            let own = &own * &Poly::parameter(&group.coupling).pow(4);
            let generators = i64::from(group.dimension(&group.adjoint()));
            sum.whole += &-(&own * &casimir(group, &group.adjoint())).scaled(&into_bosons);
            let singlet = &own * &casimir(group, &field.representations[number]);
            sum.singlet += &singlet.scaled(&(into_bosons.clone() * Rational::new(4, generators)));
            if leg.spin.is_fermion() {
                let into_pairs = (&own * &self.massless_index(number)).scaled(&per_component);
                sum.whole += &into_pairs;
                if group.is_abelian() {
                    sum.singlet += &into_pairs;
                }
            }
        }
        sum
    }

    /// The Dynkin index of the bath's massless Weyl fermions in a group, plus half that of its scalars.
    fn massless_index(&self, number: usize) -> Poly {
        let model = self.model;
        let group = &model.groups[number];
        let mut sum = Poly::ZERO;
        for particle in model.particles().filter(|&one| model.in_bath(one)) {
            let field = model.field(particle);
            let representation = &field.representations[number];
            // States over components: a Weyl fermion and a complex scalar each have two.
            let per_state = match field.kind.spins()[0] {
                Spin::Scalar => 4,
                Spin::Undotted | Spin::Dotted => 2,
                Spin::Vector | Spin::Tensor => continue,
            };
            if self.vacuum.mass_squared(model, particle).is_zero() {
                let copies = Rational::new(
                    model.states(particle) as i64,
                    per_state * i64::from(group.dimension(representation)),
                );
                sum += &dynkin_index(group, representation).scaled(&copies);
            }
        }
        sum
    }

    /// Two of these scalars give two others with c = Σ|λ|²/g², over the ordered pairs of their g states.
    fn quartic_annihilations(
        &mut self,
        own: &BTreeSet<Leg>,
        states: i64,
    ) -> Result<Vec<Reaction<Poly>>> {
        let model = self.model;
        let is_bath_scalar = |leg: &Leg| leg.spin == Spin::Scalar && model.in_bath(leg.particle);
        let quartics =
            self.vertices.structures.keys().filter(|legs| legs.iter().all(is_bath_scalar));
        let mut annihilations = Vec::new();
        for legs in quartics.cloned().collect_vec() {
            let (pair, products): (Vec<Leg>, Vec<Leg>) =
                legs.iter().partition(|leg| own.contains(leg));
            let (&[first, second], &[a, b]) = (&pair[..], &products[..]) else { continue };
            let weight = Rational::new(
                1 + i64::from(first != second),
                (1 + i64::from(a == b)) * states * states,
            );
            for (_, value) in self.contact_terms([first, second, a, b])? {
                let mass = |leg: &Leg| self.vacuum.mass_squared(model, leg.particle);
                let products_squared = products.iter().map(mass).collect();
                Reaction {
                    coefficient: value.scaled(&weight),
                    power: 0,
                    products_squared,
                    produced: 0,
                }
                .add_to(&mut annihilations);
            }
        }
        Ok(annihilations)
    }
}
