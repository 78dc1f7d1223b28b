//! The exchange of a heavy particle far below its mass, where it acts as a contact term.
//!
//! Massless kinematics leaves this out. Exact kinematics does so only if both vertices are feeble and the
//! second ϑ is not dilute. Each diagram is squared alone.

use itertools::Itertools;

use crate::algebra::{Poly, Rational};
use crate::amplitude::Rules;
use crate::amplitude::rules::state::GaugeState;
use crate::amplitude::rules::vertex::Leg;
use crate::model::{HeavyExchange, Particle, Partner, Spin};

/// Two cubic vertices that a heavy particle joins. All legs are incoming.
struct ContactTerm {
    heavy: Leg,
    /// The third leg at the vertex of ϑ.
    beside: Leg,
    /// The other legs of the second vertex.
    far: [Leg; 2],
    /// c and n of |M|² = c qⁿ/μ⁴, where q is the invariant that the heavy particle carries.
    coefficient: Poly,
    power: u8,
}

impl Rules<'_> {
    pub(super) fn heavy_exchanges(&self, produced: Particle) -> Vec<HeavyExchange<Poly>> {
        let model = self.model;
        let own = Leg::all(model, produced).flat_map(|leg| [leg, leg.conjugate(model)]).unique();
        let mut exchanges = Vec::new();
        for term in own.flat_map(|leg| self.contact_terms_of(leg)) {
            let [first, second] = term.far;
            let has_two_insertions = term.far.iter().any(|leg| model.field(leg.particle).feeble);
            if self.tree.is_some() && (!has_two_insertions || model.partner == Partner::Dilute) {
                continue;
            }
            // In the s channel each initial pair comes up in both orders. The mean of |t|ⁿ is sⁿ/(n + 1).
            let in_t = Rational::new(1, i64::from(term.power) + 1);
            self.add_crossing(
                &mut exchanges,
                &term,
                [first, second, term.beside],
                Rational::new(1, 2),
            );
            self.add_crossing(&mut exchanges, &term, [term.beside, first, second], in_t);
        }
        exchanges
    }

    /// Adds the process ab → cϑ, if the bath holds a and b.
    fn add_crossing(
        &self,
        exchanges: &mut Vec<HeavyExchange<Poly>>,
        term: &ContactTerm,
        [a, b, c]: [Leg; 3],
        weight: Rational,
    ) {
        let model = self.model;
        let mass = |leg: Leg| self.vacuum.mass_squared(model, leg.particle);
        if !(model.in_bath(a.particle) && model.in_bath(b.particle)) {
            return;
        }
        let new = HeavyExchange {
            name: model.particle_name(Particle { anti: false, ..term.heavy.particle }),
            mass_squared: mass(term.heavy),
            coefficient: term.coefficient.scaled(&weight),
            power: term.power,
            initial_squared: [mass(a), mass(b)],
            partner_squared: mass(c),
            is_decay: !model.field(c.particle).feeble,
        };
        let is_alike = |known: &&mut HeavyExchange<Poly>| {
            **known == HeavyExchange { coefficient: known.coefficient.clone(), ..new.clone() }
        };
        match exchanges.iter_mut().find(is_alike) {
            Some(known) => known.coefficient += &new.coefficient,
            None => exchanges.push(new),
        }
    }

    /// Those with this leg of ϑ, with the legs of the second vertex in both orders.
    fn contact_terms_of(&self, own: Leg) -> Vec<ContactTerm> {
        let model = self.model;
        let mass = |leg: Leg| self.vacuum.mass_squared(model, leg.particle);
        let mut terms = Vec::new();
        for ([heavy, beside], near) in self.vertices_without_vectors(own) {
            let mass_squared = mass(heavy);
            if mass_squared.is_zero() || [own, beside].map(mass).contains(&mass_squared) {
                continue;
            }
            let per_component = Rational::new(1, model.components(model.field(heavy.particle)));
            // A fermion's propagator has a part with its momentum, and one with its mass.
            let flipped = self.vacuum.partners(GaugeState { leg: heavy, component: 0 });
            let flipped = flipped.map(|(state, _)| state.leg).filter(|_| heavy.spin.is_fermion());
            let ends = flipped.map(|leg| (leg, true)).chain([(heavy.conjugate(model), false)]);
            for (end, is_flipped) in ends {
                for (far, strength) in self.vertices_without_vectors(end) {
                    if far.map(mass).contains(&mass_squared) {
                        continue;
                    }
                    let (power, factor) = match heavy.spin {
                        Spin::Scalar => (
                            u8::from(own.spin.is_fermion()) + u8::from(far[0].spin.is_fermion()),
                            Poly::one(),
                        ),
                        _ if is_flipped => (1, mass_squared.clone()),
                        _ => (2, Poly::ratio(1, 2)),
                    };
                    let coefficient = (&(&near * &strength) * &factor).scaled(&per_component);
                    terms.push(ContactTerm { heavy, beside, far, coefficient, power });
                }
            }
        }
        terms
    }

    /// The other legs, in both orders, and the Σ|y|² of each cubic vertex of a leg that has no vector.
    fn vertices_without_vectors(&self, own: Leg) -> Vec<([Leg; 2], Poly)> {
        let mut found = Vec::new();
        for vertices in [&self.vertices, &self.cubic_scalars] {
            let wanted = |legs: &[Leg; 3]| {
                legs.contains(&own) && legs.iter().all(|leg| leg.spin.states() == 1)
            };
            let orders =
                vertices.cubic().filter(wanted).flat_map(|legs| legs.into_iter().permutations(3));
            for order in orders.filter(|order| order[0] == own).unique() {
                let mut strength = Poly::ZERO;
                for couplings in [0, 1].map(|feeble| vertices.coupling(&order, feeble)) {
                    strength += &couplings.overlap(&couplings);
                }
                found.push(([order[1], order[2]], strength));
            }
        }
        found
    }
}
