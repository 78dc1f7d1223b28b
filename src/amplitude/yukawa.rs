//! The Yukawa couplings of the bath as one tensor, and its one-loop β function.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;

use super::beta::casimir;
use super::vertex::{Leg, Vertices};
use crate::algebra::{Poly, Rational};
use crate::model::{FieldTheory, Spin};

/// One gauge component of a leg.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Component {
    leg: Leg,
    index: u16,
}

/// The indices of Yᵃᵢⱼ: the scalar a, and the fermions i and j.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    a: Component,
    i: Component,
    j: Component,
}

/// A coupling as seen from one of its fermions.
struct Step {
    scalar: Component,
    fermion: Component,
    value: Poly,
}

/// Yᵃᵢⱼ in L = −½ Yᵃᵢⱼ ψᵢψⱼ φₐ + h.c., where a runs over the scalars and their conjugates.
pub struct Yukawas<'m> {
    model: &'m FieldTheory,
    /// Symmetric in i and j.
    entries: BTreeMap<Place, Poly>,
    by_fermion: HashMap<Component, Vec<Step>>,
}

impl<'m> Yukawas<'m> {
    /// From the vertices of two undotted fermions and a scalar that have no feeble coupling.
    pub fn collect(model: &'m FieldTheory, vertices: &Vertices) -> Self {
        let mut entries: BTreeMap<Place, Poly> = BTreeMap::new();
        for (legs, structures) in vertices.structures.iter().filter(|(legs, _)| legs.len() == 3) {
            let fermions = legs.iter().positions(|leg| leg.spin == Spin::Undotted);
            let Some([i, j]) = fermions.collect_array() else { continue };
            let Some(a) = legs.iter().position(|leg| leg.spin == Spin::Scalar) else { continue };
            for structure in structures.iter().filter(|structure| structure.order == 0) {
                // The Lorentz tensor is a multiple of ψᵢψⱼ = ψᵢ₂ψⱼ₁ − ψᵢ₁ψⱼ₂.
                let mut lorentz = vertices.lorentz[structure.lorentz].entries.iter();
                let (_, factor) =
                    lorentz.find(|(at, _)| at[i].component == 0).expect("it is antisymmetric");
                for (indices, value) in structure.internal.entries() {
                    let component = |at: usize| Component { leg: legs[at], index: indices[at] };
                    let place = Place { a: component(a), i: component(i), j: component(j) };
                    entries.entry(place).or_default().add_product(value, &(*factor).into());
                }
            }
        }
        for (Place { a, i, j }, value) in entries.clone() {
            entries.insert(Place { a, i: j, j: i }, value);
        }
        let mut by_fermion: HashMap<Component, Vec<Step>> = HashMap::new();
        for (place, value) in &entries {
            let step = Step { scalar: place.a, fermion: place.j, value: value.clone() };
            by_fermion.entry(place.i).or_default().push(step);
        }
        Self { model, entries, by_fermion }
    }

    /// The couplings with i ≤ j.
    pub fn independent(&self) -> impl Iterator<Item = (Place, &Poly)> {
        let ordered = self.entries.iter().filter(|(place, _)| place.i <= place.j);
        ordered.map(|(place, value)| (*place, value))
    }

    /// The textbook result for real scalars, summed over b:
    ///
    /// 16π² dYᵃ/d ln μ = ½ (YᵇYᵇ†Yᵃ + YᵃYᵇ†Yᵇ) + 2 YᵇYᵃ†Yᵇ + Yᵇ Re tr Yᵇ†Yᵃ − 3g² {C₂, Yᵃ}.
    ///
    /// A complex scalar's line joins b to its conjugate b̄. Each term but the trace is a sum of two
    /// halves, which read the fermion line from its two ends.
    pub fn beta(&self, place: Place) -> Poly {
        let Place { a, i, j } = place;
        let mut beta = self.scalar_self_energy(place);
        for end in [place, Place { a, i: j, j: i }] {
            beta += &self.scalar_exchange(end);
            beta += &self.gauge_exchange(end);
        }
        beta
    }

    /// ½ (YᵇYᵇ†Yᵃ)ᵢⱼ from the self-energy of fermion i, and (YᵇYᵃ†Yᵇ)ᵢⱼ from the vertex correction.
    fn scalar_exchange(&self, Place { a, i, j }: Place) -> Poly {
        let mut self_energy = Poly::ZERO;
        let mut vertex = Poly::ZERO;
        for first in self.steps(i) {
            for second in self.steps(first.fermion) {
                let line = &first.value * &second.value.conjugate();
                if second.scalar == first.scalar {
                    self_energy.add_product(&line, &self.at(Place { a, i: second.fermion, j }));
                }
                if second.scalar == self.bar(a) {
                    let last = Place { a: self.bar(first.scalar), i: second.fermion, j };
                    vertex.add_product(&line, &self.at(last));
                }
            }
        }
        &vertex + &self_energy.scaled(&Rational::new(1, 2))
    }

    /// −3 Σ g² C₂(i) Yᵃᵢⱼ, over the groups of the bath.
    fn gauge_exchange(&self, place: Place) -> Poly {
        let representations = &self.model.field(place.i.leg.particle).representations;
        let mut sum = Poly::ZERO;
        for (group, representation) in self.model.groups.iter().zip(representations) {
            if !self.model.fields[group.boson].feeble {
                let coupling = Poly::parameter(&group.coupling);
                sum.add_product(&casimir(group, representation), &coupling.pow(2));
            }
        }
        &sum.scaled(&(-3).into()) * &self.at(place)
    }

    /// Yᵇᵢⱼ Re tr Yᵇ†Yᵃ, from the fermion loop on the scalar's line.
    fn scalar_self_energy(&self, Place { a, i, j }: Place) -> Poly {
        let mut sum = Poly::ZERO;
        for step in self.steps(i).iter().filter(|step| step.fermion == j) {
            let b = step.scalar;
            sum.add_product(
                &step.value,
                &(&self.trace(b, a) + &self.trace(self.bar(a), self.bar(b))),
            );
        }
        sum.scaled(&Rational::new(1, 2))
    }

    /// tr Yᵇ†Yᵃ.
    fn trace(&self, b: Component, a: Component) -> Poly {
        let mut sum = Poly::ZERO;
        for (place, value) in self.entries.iter().filter(|(place, _)| place.a == a) {
            sum.add_product(&self.at(Place { a: b, ..*place }).conjugate(), value);
        }
        sum
    }

    fn bar(&self, scalar: Component) -> Component {
        Component { leg: scalar.leg.conjugate(self.model), ..scalar }
    }

    fn steps(&self, fermion: Component) -> &[Step] {
        self.by_fermion.get(&fermion).map_or(&[], Vec::as_slice)
    }

    fn at(&self, place: Place) -> Poly {
        self.entries.get(&place).cloned().unwrap_or_default()
    }
}
