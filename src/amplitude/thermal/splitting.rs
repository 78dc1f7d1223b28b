//! The three-point vertices of ϑ, with the masses and charges that the 1 ↔ 2 rate needs.
//!
//! Their strength is G = Σ |y|²/d_ϑ, over the unordered pairs {a, b} that ϑ can split into, with
//! all chiralities and gauge components. Two identical particles count ½. The sum here runs over
//! blocks of states that mix, since the rate is a sum over pairs of their eigenstates.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};

use crate::algebra::{Matrix, Poly, Tensor};
use crate::amplitude::Rules;
use crate::amplitude::checks::lagrangian::is_renormalisable;
use crate::amplitude::rules::state::{GaugeState, MassBlock, leg_name};
use crate::amplitude::rules::vertex::Leg;
use crate::amplitude::running::invariants::casimir;
use crate::error::Result;
use crate::model::{
    Daughters, FieldKind, FieldTheory, Multiplet, Particle, SoftBosons, Spin, Splitting,
    Splittings, VertexKind,
};

/// The power of the feeble coupling in a vertex of the bath, and in one of ϑ.
const IN_BATH: u8 = 0;
const FEEBLE: u8 = 1;

/// The coupling y of each state of b to each state of a.
type Couplings = BTreeMap<GaugeState, BTreeMap<GaugeState, Poly>>;

fn kind(legs: [Leg; 3]) -> Option<VertexKind> {
    use Spin::{Dotted, Scalar, Undotted, Vector};
    Some(match legs.map(|leg| leg.spin) {
        [Undotted, Undotted, Scalar] | [Dotted, Dotted, Scalar] => VertexKind::FermionFermionScalar,
        [Scalar, Undotted, Undotted] | [Scalar, Dotted, Dotted] => VertexKind::ScalarFermionFermion,
        [Vector, Undotted, Dotted] | [Vector, Dotted, Undotted] => VertexKind::VectorFermionFermion,
        [Vector, Scalar, Scalar] => VertexKind::VectorScalarScalar,
        [Scalar, Scalar, Scalar] => VertexKind::ScalarScalarScalar,
        _ => return None,
    })
}

/// Orders the two sides of a vertex, in the same way as those of its conjugate. A fermion is first.
fn sort_key(model: &FieldTheory, block: &MassBlock) -> impl Ord + use<> {
    let legs = block.states.iter().flat_map(|state| [state.leg, state.leg.conjugate(model)]);
    legs.map(|leg| (!leg.spin.is_fermion(), leg)).min()
}

impl Rules<'_> {
    /// Masses enter a rate that has a three-point vertex of dimension 4 or less.
    pub fn has_masses_in_rate(&self) -> bool {
        let model = self.model;
        let Some((produced, _)) = model.produced else { return false };
        let has_scale = !model.mass_terms.is_empty() || !model.cubic_terms.is_empty();
        has_scale && is_renormalisable(model) && !self.pairs_at_vertices(produced).is_empty()
    }

    /// The other two legs of each vertex of ϑ, in both orders.
    pub fn pairs_at_vertices(&self, produced: Particle) -> BTreeSet<[Leg; 2]> {
        Leg::all(self.model, produced).flat_map(|own| self.daughter_legs(own)).collect()
    }

    /// The y of a vertex of ϑ, for each gauge component.
    fn feeble_coupling_of(&self, legs: &[Leg]) -> Tensor<Poly> {
        let are_scalars = legs.iter().all(|leg| leg.spin == Spin::Scalar);
        if are_scalars { &self.cubic_scalars } else { &self.vertices }.coupling(legs, FEEBLE)
    }

    pub fn splittings(&mut self, produced: Particle) -> Result<Splittings> {
        let model = self.model;
        let mut all: Vec<Splitting> = Vec::new();
        if !is_renormalisable(model) {
            return Ok(Splittings::Known(all));
        }
        // The two helicities of a Majorana fermion have conjugate vertices, and so one rate.
        let helicities = if model.field(produced).kind == FieldKind::Majorana { 2 } else { 1 };
        for own in Leg::all(model, produced).step_by(helicities) {
            let mut pairs = self.daughter_legs(own);
            pairs.retain(|&pair| self.tree.as_ref().is_none_or(|search| search.is_collinear(pair)));
            if let Some(reason) = pairs.iter().find_map(|&pair| self.why_unsupported(own, pair)) {
                return Ok(Splittings::Unsupported(reason));
            }
            let mut first_legs = BTreeSet::new();
            for &[leg, _] in &pairs {
                first_legs.insert(self.block(leg)?.states[0].leg);
            }
            for first in first_legs {
                let a = self.block(first)?;
                for splitting in self.splittings_with(own, &a, &pairs, helicities as i64)? {
                    merge(&mut all, splitting);
                }
            }
        }
        all.retain(|splitting| !self.vacuum.treatment.is_neglected() || can_be_open(splitting));
        Ok(Splittings::Known(all))
    }

    /// The other two legs of each vertex of a leg of ϑ, in both orders. One of them must be in the
    /// bath. The other can also be a particle that is only made beside ϑ.
    fn daughter_legs(&self, own: Leg) -> BTreeSet<[Leg; 2]> {
        let model = self.model;
        let isolated = self.isolated_particles();
        let can_be_made = |leg: Leg| {
            model.in_bath(leg.particle)
                || model.field(leg.particle).feeble
                || isolated.contains(&Particle { anti: false, ..leg.particle })
        };
        let mut pairs = BTreeSet::new();
        for legs in self
            .vertices
            .cubic()
            .chain(self.cubic_scalars.cubic())
            .filter(|legs| legs.contains(&own))
        {
            for order in legs.into_iter().permutations(3).filter(|order| order[0] == own) {
                let [a, b] = [order[1], order[2]];
                let couples = !self.feeble_coupling_of(&order).entries().is_empty();
                if couples && model.in_bath(a.particle) && can_be_made(b) {
                    pairs.extend([[a, b], [b, a]]);
                }
            }
        }
        pairs
    }

    /// Why the rate of a vertex is beyond the method, if it is.
    fn why_unsupported(&self, own: Leg, [a, b]: [Leg; 2]) -> Option<String> {
        let name = |leg: Leg| leg_name(self.model, leg);
        if kind([own, a, b]).or(kind([own, b, a])).is_none() {
            let names = [own, a, b].map(name).join(", ");
            return Some(format!("the vertex of {names} has a vector of the bath"));
        }
        let conjugate = a.conjugate(self.model);
        for vector in self.singlet_vectors() {
            let thirds = self.third_legs.get(&[vector.min(a), vector.max(a)]);
            for &third in thirds.into_iter().flatten().filter(|&&third| third != conjugate) {
                if !self.vertices.coupling(&[vector, a, third], IN_BATH).entries().is_empty() {
                    return Some(format!("{} turns {} into another field", name(vector), name(a)));
                }
            }
        }
        None
    }

    /// The vertices of one leg of ϑ with a in this block. `weight` counts the equivalent legs of ϑ.
    fn splittings_with(
        &mut self,
        own: Leg,
        a: &MassBlock,
        pairs: &BTreeSet<[Leg; 2]>,
        weight: i64,
    ) -> Result<Vec<Splitting>> {
        let model = self.model;
        let couplings = self.couplings(own, a, pairs);
        let mut left: BTreeSet<GaugeState> = couplings.keys().copied().collect();
        let mut splittings = Vec::new();
        while let Some(state) = left.pop_first() {
            let b = self.block_of(vec![state])?;
            left.retain(|state| !b.states.contains(state));
            // Each pair comes up in both orders.
            let share = match sort_key(model, a).cmp(&sort_key(model, &b)) {
                std::cmp::Ordering::Less => Poly::from(weight),
                std::cmp::Ordering::Equal => Poly::ratio(weight, 2),
                std::cmp::Ordering::Greater => continue,
            };
            let factor = &share * &a.copies(model);
            let coupling = |(of_a, of_b)| couplings.get(of_b)?.get(of_a).cloned();
            let amplitudes: Vec<Poly> = iproduct!(&a.states, &b.states)
                .map(|pair| coupling(pair).unwrap_or_default())
                .collect();
            splittings.push(Splitting {
                kind: kind([own, a.states[0].leg, state.leg]).expect("the spins have been checked"),
                pairs: vec![pair_name(model, a, &b)],
                a: self.daughters(a)?,
                b: self.daughters(&b)?,
                strength: Matrix::of_squared_sum(&amplitudes).map(|entry| entry * &factor),
                cross: self.cross(own, [a, &b], &amplitudes).map(|entry| entry * &factor),
                bosons: self.soft_bosons(a.states[0])?,
            });
        }
        Ok(splittings)
    }

    /// The constant term of |M|², as a matrix over the pairs of states whose y are `amplitudes`.
    ///
    /// Two masses flip both fermions, into a vertex with the coupling y′. This chirality's half of
    /// the interference is ±2 Re(y y′ m₁* m₂*), where the sign is + if ϑ is one of the fermions.
    fn cross(&self, own: Leg, [a, b]: [&MassBlock; 2], amplitudes: &[Poly]) -> Matrix {
        let flipped = |state: GaugeState| -> Vec<(GaugeState, Poly)> {
            if state.leg.spin.is_fermion() {
                self.vacuum
                    .partners(state)
                    .map(|(other, mass)| (*other, mass.conjugate()))
                    .collect()
            } else {
                vec![(state.conjugate(self.model), Poly::one())]
            }
        };
        let sign = match (own.spin, a.states[0].leg.spin) {
            (Spin::Vector, _) | (_, Spin::Scalar) => return Matrix::zero(amplitudes.len()),
            (Spin::Scalar, _) => Poly::from(-2),
            _ => Poly::from(2),
        };
        let with_masses = |(&of_a, &of_b): (&GaugeState, &GaugeState)| {
            let mut sum = Poly::ZERO;
            let ends = [GaugeState { leg: own, component: 0 }, of_a, of_b].map(flipped);
            for flips in ends.iter().multi_cartesian_product() {
                let legs = flips.iter().map(|(state, _)| state.leg).collect_vec();
                let components = flips.iter().map(|(state, _)| state.component).collect_vec();
                let masses = flips.iter().fold(sign.clone(), |product, (_, mass)| &product * mass);
                let vertex = self.feeble_coupling_of(&legs);
                if let Some((_, y)) =
                    vertex.entries().iter().find(|(place, _)| place[..] == components)
                {
                    sum.add_product(y, &masses);
                }
            }
            sum
        };
        let others: Vec<Poly> = iproduct!(&a.states, &b.states).map(with_masses).collect();
        Matrix::from_fn(amplitudes.len(), |row, column| &others[row] * &amplitudes[column])
            .hermitian_part()
    }

    fn daughters(&self, block: &MassBlock) -> Result<Daughters> {
        let model = self.model;
        let is_in_bath = block.states.iter().any(|state| model.in_bath(state.leg.particle));
        Ok(Daughters {
            multiplet: multiplet(model, block),
            vacuum_squared: self.vacuum.of_block(model, block)?,
            partner: (!is_in_bath).then_some(model.partner),
        })
    }

    fn couplings(&self, own: Leg, a: &MassBlock, pairs: &BTreeSet<[Leg; 2]>) -> Couplings {
        let mut couplings = Couplings::new();
        for &[first, second] in pairs {
            for (place, value) in self.feeble_coupling_of(&[own, first, second]).entries() {
                let of_a = GaugeState { leg: first, component: place[1] };
                let of_b = GaugeState { leg: second, component: place[2] };
                if a.states.contains(&of_a) {
                    couplings.entry(of_b).or_default().insert(of_a, value.clone());
                }
            }
        }
        couplings
    }

    /// The massless vectors that are neither feeble nor charged: those of U(1) groups, and plain ones.
    fn singlet_vectors(&self) -> Vec<Leg> {
        let is_wanted = |particle: &Particle| {
            let field = self.model.field(*particle);
            field.kind == FieldKind::Vector
                && field.is_singlet()
                && !field.feeble
                && self.vacuum.mass_squared(self.model, *particle).is_zero()
        };
        let particles = self.model.particles().filter(is_wanted);
        particles.map(|particle| Leg { particle, spin: Spin::Vector }).collect()
    }

    /// The gauge bosons that a state couples to. As ϑ is a singlet, b has the same Casimirs as a.
    fn soft_bosons(&mut self, state: GaugeState) -> Result<Vec<SoftBosons>> {
        let model = self.model;
        let mut all = Vec::new();
        let mut vectors = self.singlet_vectors();
        while let Some(&vector) = vectors.first() {
            let block = self.block(vector)?;
            vectors.retain(|&leg| block.states.iter().all(|member| member.leg != leg));
            let charge = |member: &GaugeState| {
                let legs = [member.leg, state.leg, state.leg.conjugate(model)];
                let coupling = self.vertices.coupling(&legs, IN_BATH);
                coupling.entries().first().map(|(_, value)| value.clone()).unwrap_or_default()
            };
            let charges: Vec<Poly> = block.states.iter().map(charge).collect();
            let charge_squared = Matrix::of_squared_sum(&charges);
            all.push(SoftBosons { multiplet: multiplet(model, &block), charge_squared });
        }
        let representations = &model.field(state.leg.particle).representations;
        for (group, representation) in model.groups.iter().zip(representations) {
            let casimir = casimir(group, representation);
            if !group.is_abelian() && !casimir.is_zero() && !model.fields[group.boson].feeble {
                let particle = Particle { field: group.boson, generation: 0, anti: false };
                let block = self.block(Leg { particle, spin: Spin::Vector })?;
                let charge_squared =
                    Matrix::from_fn(1, |_, _| &casimir * &Poly::parameter(&group.coupling).pow(2));
                all.push(SoftBosons { multiplet: multiplet(model, &block), charge_squared });
            }
        }
        all.retain(|bosons| !bosons.charge_squared.is_zero());
        Ok(all)
    }
}

/// Named after the particles that its fields create, which are those that ϑ splits into.
fn multiplet(model: &FieldTheory, block: &MassBlock) -> Multiplet {
    let name = |state: &GaugeState| leg_name(model, state.leg.conjugate(model));
    Multiplet {
        members: block.states.iter().map(name).collect(),
        mass_squared: block.mass_squared(),
    }
}

fn pair_name(model: &FieldTheory, a: &MassBlock, b: &MassBlock) -> String {
    let mut names = [a, b].map(|block| multiplet(model, block).name());
    if sort_key(model, a) == sort_key(model, b) {
        names.sort();
    }
    names.join(" ")
}

/// Adds a vertex to one that has the same integrals, or else to the list.
fn merge(all: &mut Vec<Splitting>, new: Splitting) {
    let is_alike = |known: &&mut Splitting| {
        known.kind == new.kind
            && [known.a.partner, known.b.partner] == [new.a.partner, new.b.partner]
            && known.a.vacuum_squared == new.a.vacuum_squared
            && known.b.vacuum_squared == new.b.vacuum_squared
            && known.masses_and_charges().eq(new.masses_and_charges())
    };
    let Some(known) = all.iter_mut().find(is_alike) else { return all.push(new) };
    known.strength = known.strength.plus(&new.strength);
    known.cross = known.cross.plus(&new.cross);
    known.pairs = known.pairs.iter().chain(&new.pairs).unique().cloned().collect();
}

/// Without soft scattering, only a difference of masses can open a decay.
fn can_be_open(splitting: &Splitting) -> bool {
    let [a, b] = [&splitting.a, &splitting.b].map(|one| &one.multiplet.mass_squared);
    !splitting.bosons.is_empty() || a != b || a.size() > 1
}
