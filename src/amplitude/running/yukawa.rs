//! The Yukawa couplings of the bath as one tensor, and its one-loop β function.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use itertools::Itertools;

use super::invariants::weighted_casimir;
use crate::algebra::{Poly, Rational};
use crate::amplitude::rules::state::GaugeState;
use crate::amplitude::rules::vertex::Vertices;
use crate::model::{FieldTheory, Spin};

/// The indices of Yᵃᵢⱼ: the scalar a, and the fermions i and j.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct YukawaIndices {
    a: GaugeState,
    i: GaugeState,
    j: GaugeState,
}

/// Yᵃᵢⱼ for a given fermion i: the scalar a, the fermion j and the value.
struct FermionCoupling {
    scalar: GaugeState,
    fermion: GaugeState,
    value: Poly,
}

/// Yᵃᵢⱼ in L = −½ Yᵃᵢⱼ ψᵢψⱼ φₐ + h.c., where a runs over the scalars and their conjugates.
pub struct Yukawas<'m> {
    model: &'m FieldTheory,
    /// Symmetric in i and j.
    entries: BTreeMap<YukawaIndices, Poly>,
    by_fermion: HashMap<GaugeState, Vec<FermionCoupling>>,
    by_scalar: HashMap<GaugeState, Vec<(YukawaIndices, Poly)>>,
    /// (YᵇYᵇ†)ᵢₖ for each i and then k, unless it has no term.
    self_energies: HashMap<GaugeState, BTreeMap<GaugeState, Poly>>,
    /// tr Yᵇ†Yᵃ for each b and then a, unless it has no term.
    traces: BTreeMap<GaugeState, BTreeMap<GaugeState, Poly>>,
}

impl<'m> Yukawas<'m> {
    /// From the vertices of two undotted fermions and a scalar that have no feeble coupling.
    pub fn collect(model: &'m FieldTheory, vertices: &Vertices) -> Self {
        let mut entries: BTreeMap<YukawaIndices, Poly> = BTreeMap::new();
        for (legs, structures) in vertices.structures.iter().filter(|(legs, _)| legs.len() == 3) {
            let fermions = legs.iter().positions(|leg| leg.spin == Spin::Undotted);
            let Some([i, j]) = fermions.collect_array() else { continue };
            let Some(a) = legs.iter().position(|leg| leg.spin == Spin::Scalar) else { continue };
            for structure in structures.iter().filter(|structure| structure.order == 0) {
                // The Lorentz tensor is a multiple of ψᵢψⱼ = ψᵢ₂ψⱼ₁ − ψᵢ₁ψⱼ₂.
                let mut lorentz = vertices.lorentz[structure.lorentz].entries.iter();
                let (_, factor) =
                    lorentz.find(|(at, _)| at[i].component == 0).expect("it is antisymmetric");
                let vertex = vertices.find(legs).expect("these are its legs");
                for (indices, value) in vertex.entries(structure, &(*factor).into(), &[]) {
                    let component =
                        |at: usize| GaugeState { leg: legs[at], component: indices[at] };
                    let place = YukawaIndices { a: component(a), i: component(i), j: component(j) };
                    *entries.entry(place).or_default() += &value;
                }
            }
        }
        for (YukawaIndices { a, i, j }, value) in entries.clone() {
            entries.insert(YukawaIndices { a, i: j, j: i }, value);
        }
        let mut by_fermion: HashMap<GaugeState, Vec<FermionCoupling>> = HashMap::new();
        for (place, value) in &entries {
            let coupling =
                FermionCoupling { scalar: place.a, fermion: place.j, value: value.clone() };
            by_fermion.entry(place.i).or_default().push(coupling);
        }
        let mut traces: BTreeMap<GaugeState, BTreeMap<GaugeState, Poly>> = BTreeMap::new();
        for (place, value) in &entries {
            for coupling in
                by_fermion[&place.i].iter().filter(|coupling| coupling.fermion == place.j)
            {
                let trace = traces.entry(coupling.scalar).or_default().entry(place.a).or_default();
                trace.add_product(&coupling.value.conjugate(), value);
            }
        }
        let mut self_energies: HashMap<GaugeState, BTreeMap<GaugeState, Poly>> = HashMap::new();
        for (place, value) in &entries {
            for coupling in
                by_fermion[&place.j].iter().filter(|coupling| coupling.scalar == place.a)
            {
                let sum =
                    self_energies.entry(place.i).or_default().entry(coupling.fermion).or_default();
                sum.add_product(value, &coupling.value.conjugate());
            }
        }
        let by_scalar = entries.clone().into_iter().into_group_map_by(|(place, _)| place.a);
        Self { model, entries, by_fermion, by_scalar, self_energies, traces }
    }

    /// The couplings with i ≤ j.
    pub fn independent(&self) -> impl Iterator<Item = (YukawaIndices, &Poly)> {
        let ordered = self.entries.iter().filter(|(place, _)| place.i <= place.j);
        ordered.map(|(place, value)| (*place, value))
    }

    /// For real scalars, and summed over b (Machacek and Vaughn, Nucl. Phys. B236, 221):
    ///
    /// 16π² dYᵃ/d ln μ = ½ (YᵇYᵇ†Yᵃ + YᵃYᵇ†Yᵇ) + 2 YᵇYᵃ†Yᵇ + Yᵇ Re tr Yᵇ†Yᵃ − 3g² {C₂, Yᵃ}.
    ///
    /// A complex scalar's line joins b to its conjugate b̄. Each term but the trace is a sum of two
    /// halves, which read the fermion line from its two ends.
    pub fn beta(&self, place: YukawaIndices) -> Poly {
        let YukawaIndices { a, i, j } = place;
        let mut beta = self.scalar_self_energy(place);
        for end in [place, YukawaIndices { a, i: j, j: i }] {
            beta += &self.scalar_exchange(end);
            beta += &self.gauge_exchange(end);
        }
        beta
    }

    /// ½ (YᵇYᵇ†Yᵃ)ᵢⱼ from the self-energy of fermion i, and (YᵇYᵃ†Yᵇ)ᵢⱼ from the vertex correction.
    fn scalar_exchange(&self, YukawaIndices { a, i, j }: YukawaIndices) -> Poly {
        let mut self_energy = Poly::ZERO;
        for (&between, value) in self.self_energies.get(&i).into_iter().flatten() {
            if let Some(last) = self.entries.get(&YukawaIndices { a, i: between, j }) {
                self_energy.add_product(value, last);
            }
        }
        let mut vertex = Poly::ZERO;
        let conjugate = self.bar(a);
        for first in self.couplings_of(i) {
            let a = self.bar(first.scalar);
            for second in self
                .couplings_of(first.fermion)
                .iter()
                .filter(|coupling| coupling.scalar == conjugate)
            {
                if let Some(last) = self.entries.get(&YukawaIndices { a, i: second.fermion, j }) {
                    vertex.add_product(&(&first.value * &second.value.conjugate()), last);
                }
            }
        }
        &vertex + &self_energy.scaled(&Rational::new(1, 2))
    }

    /// −3 Σ g² C₂(i) Yᵃᵢⱼ, over the groups of the bath.
    fn gauge_exchange(&self, place: YukawaIndices) -> Poly {
        let Some(coupling) = self.entries.get(&place) else { return Poly::ZERO };
        &weighted_casimir(self.model, place.i).scaled(&(-3).into()) * coupling
    }

    /// Yᵇᵢⱼ Re tr Yᵇ†Yᵃ, from the fermion loop on the scalar's line.
    fn scalar_self_energy(&self, YukawaIndices { a, i, j }: YukawaIndices) -> Poly {
        let mut sum = Poly::ZERO;
        for coupling in self.couplings_of(i).iter().filter(|coupling| coupling.fermion == j) {
            sum.add_product(&coupling.value, &self.anomalous_dimension(coupling.scalar, a));
        }
        sum
    }

    /// Re tr Yᵇ†Yᵃ, the fermion loop in the anomalous dimension that mixes the scalars b and a.
    pub fn anomalous_dimension(&self, b: GaugeState, a: GaugeState) -> Poly {
        (&self.trace(b, a) + &self.trace(self.bar(a), self.bar(b))).scaled(&Rational::new(1, 2))
    }

    /// tr Yᵃ Yᵇ† Yᶜ Yᵈ†, where a dagger also turns a scalar into its conjugate.
    pub fn fermion_loop(&self, [a, b, c, d]: [GaugeState; 4]) -> Poly {
        let with = |fermion, scalar| {
            self.couplings_of(fermion).iter().filter(move |coupling| coupling.scalar == scalar)
        };
        let mut sum = Poly::ZERO;
        for (first, value) in self.by_scalar.get(&a).into_iter().flatten() {
            for second in with(first.j, self.bar(b)) {
                for third in with(second.fermion, c) {
                    let last =
                        self.at(YukawaIndices { a: self.bar(d), i: third.fermion, j: first.i });
                    sum.add_product(&(value * &third.value), &(&second.value * &last).conjugate());
                }
            }
        }
        sum
    }

    /// The particles of a coupling that is absent although its β function is not zero, if any is.
    pub fn generated(&self) -> Option<[GaugeState; 3]> {
        let mut places = BTreeSet::new();
        // By gauge invariance, one component of the first fermion shows every coupling.
        for first in self.entries.keys().filter(|place| place.i.component == 0) {
            places.extend(self.joined_by_loop(first.a).map(|a| YukawaIndices { a, ..*first }));
            for second in self.couplings_of(first.j) {
                for third in self.couplings_of(second.fermion) {
                    let ends = [third.scalar, self.bar(second.scalar)];
                    places.extend(ends.map(|a| YukawaIndices { a, i: first.i, j: third.fermion }));
                }
            }
        }
        let mut absent = places.into_iter().filter(|place| !self.entries.contains_key(place));
        absent.find(|&place| !self.beta(place).is_zero()).map(|YukawaIndices { a, i, j }| [a, i, j])
    }

    /// tr Yᵇ†Yᵃ.
    fn trace(&self, b: GaugeState, a: GaugeState) -> Poly {
        self.traces.get(&b).and_then(|row| row.get(&a)).cloned().unwrap_or_default()
    }

    /// The scalars that a fermion loop can join to this one.
    pub fn joined_by_loop(&self, scalar: GaugeState) -> impl Iterator<Item = GaugeState> {
        let row = |scalar| self.traces.get(&scalar).into_iter().flat_map(BTreeMap::keys).copied();
        row(scalar).chain(row(self.bar(scalar)).map(|other| self.bar(other))).unique()
    }

    fn bar(&self, scalar: GaugeState) -> GaugeState {
        scalar.conjugate(self.model)
    }

    fn couplings_of(&self, fermion: GaugeState) -> &[FermionCoupling] {
        self.by_fermion.get(&fermion).map_or(&[], Vec::as_slice)
    }

    fn at(&self, place: YukawaIndices) -> Poly {
        self.entries.get(&place).cloned().unwrap_or_default()
    }
}
