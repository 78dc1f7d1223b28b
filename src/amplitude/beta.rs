//! One-loop β functions of the gauge and Yukawa couplings of the bath, from its own vertices.

use std::collections::{BTreeMap, HashMap};

use super::Rules;
use super::vertex::Leg;
use crate::algebra::{Poly, Rational, Symbol};
use crate::model::{FieldKind, FieldTheory, Group, Representation, Running, Spin};

/// One gauge component of a leg.
type Component = (Leg, u16);

/// Yᵃᵢⱼ in L = −½ Yᵃᵢⱼ ψᵢψⱼ φₐ + h.c., where a runs over the scalars and their conjugates.
#[derive(Default)]
struct Yukawas {
    entries: BTreeMap<[Component; 3], Poly>,
    /// For each fermion i: (a, j, Yᵃᵢⱼ).
    by_fermion: HashMap<Component, Vec<(Component, Component, Poly)>>,
}

/// Σₐ tr TᵃTᵃ over a representation.
fn trace(group: &Group, representation: &Representation) -> Poly {
    group.generators(representation).entries().iter().fold(Poly::ZERO, |mut sum, (_, value)| {
        sum.add_product(value, &value.conjugate());
        sum
    })
}

fn per(count: u16) -> Rational {
    Rational::new(1, i64::from(count))
}

/// b in 16π² dg/d ln μ = b g³: −(11/3) C_A + (2/3) T_F + (1/3) T_S.
fn gauge_coefficient(model: &FieldTheory, index: usize) -> Poly {
    let group = &model.groups[index];
    let mut sum = Poly::ZERO;
    for field in &model.fields {
        let sixths = match field.kind {
            FieldKind::RealScalar => 1,
            FieldKind::ComplexScalar => 2,
            FieldKind::Left | FieldKind::Right | FieldKind::Majorana => 4,
            FieldKind::Dirac => 8,
            FieldKind::Vector | FieldKind::Graviton => -22,
        };
        let own = &field.representations[index];
        let copies = model.components(field) / i64::from(group.dimension(own))
            * i64::from(field.generations());
        sum += &trace(group, own).scaled(&Rational::new(sixths * copies, 6));
    }
    sum.scaled(&per(group.dimension(&group.adjoint())))
}

impl Rules<'_> {
    /// The model's running, with a derived β function for each bath coupling that has none.
    pub fn running(&self) -> Running {
        let model = self.model;
        let mut running = model.running.clone();
        if running.scale.is_none() || running.table.is_some() {
            return running;
        }
        let mut found: BTreeMap<String, Vec<Option<Poly>>> = BTreeMap::new();
        for (index, group) in
            model.groups.iter().enumerate().filter(|(_, g)| !model.fields[g.boson].feeble)
        {
            let beta = &gauge_coefficient(model, index) * &Poly::parameter(&group.coupling).pow(3);
            found.entry(group.coupling.clone()).or_default().push(Some(beta));
        }
        let yukawas = self.yukawas();
        for (place, value) in &yukawas.entries {
            let is_gauge = |name: &String| model.groups.iter().any(|group| group.coupling == *name);
            // A gaugino's coupling runs with its gauge group.
            if place[1] > place[2] || value.parameters().iter().all(is_gauge) {
                continue;
            }
            let (values, betas) = (value.parts(), yukawas.beta(model, *place, value).parts());
            for (value, beta) in [(values.0, betas.0), (values.1, betas.1)] {
                for name in value.parameters() {
                    // Only a parameter that is the whole coupling, up to a number, has a β function.
                    let factor = (&value
                        * &Poly::parameter(&name).reciprocal().unwrap_or_default())
                        .reciprocal();
                    let factor = factor.filter(|factor| factor.parameters().is_empty());
                    found.entry(name).or_default().push(factor.map(|factor| &beta * &factor));
                }
            }
        }
        let loop_factor =
            Poly::from(Symbol::Pi).pow(2).scaled(&16.into()).reciprocal().expect("it is one term");
        for (name, betas) in
            found.into_iter().filter(|(name, _)| !model.running.betas.contains_key(name))
        {
            if let Some(beta) =
                betas[0].as_ref().filter(|_| betas.iter().all(|other| *other == betas[0]))
            {
                running.betas.insert(name, beta * &loop_factor);
            } else {
                running.remarks.push(format!(
                    "{name} does not run: it is only a part of a coupling, or stands in couplings that run \
                     differently; give its β function under [running]"
                ));
            }
        }
        running
    }

    fn yukawas(&self) -> Yukawas {
        let mut yukawas = Yukawas::default();
        for (legs, structures) in &self.vertices.structures {
            let fermions: Vec<usize> =
                (0..legs.len()).filter(|&i| legs[i].spin == Spin::Undotted).collect();
            let scalar = legs.iter().position(|leg| leg.spin == Spin::Scalar);
            let (&[i, j], Some(a), 3) = (&fermions[..], scalar, legs.len()) else { continue };
            for structure in structures.iter().filter(|structure| structure.order == 0) {
                // The Lorentz tensor is a multiple of ψᵢψⱼ = ψᵢ₂ψⱼ₁ − ψᵢ₁ψⱼ₂.
                let entries = &self.vertices.lorentz[structure.lorentz].entries;
                let factor = entries
                    .iter()
                    .find(|(at, _)| at[i].component == 0)
                    .expect("it is antisymmetric")
                    .1;
                for (place, value) in structure.internal.entries() {
                    let [a, i, j] = [a, i, j].map(|leg| (legs[leg], place[leg]));
                    yukawas
                        .entries
                        .entry([a, i, j])
                        .or_default()
                        .add_product(value, &factor.into());
                }
            }
        }
        for ([a, i, j], value) in yukawas.entries.clone() {
            yukawas.entries.insert([a, j, i], value);
        }
        for (&[a, i, j], value) in &yukawas.entries {
            yukawas.by_fermion.entry(i).or_default().push((a, j, value.clone()));
        }
        yukawas
    }
}

impl Yukawas {
    fn from(&self, fermion: Component) -> &[(Component, Component, Poly)] {
        self.by_fermion.get(&fermion).map_or(&[], Vec::as_slice)
    }

    fn at(&self, place: [Component; 3]) -> Poly {
        self.entries.get(&place).cloned().unwrap_or_default()
    }

    /// 16π² dYᵃ/d ln μ = ½ (YᵇYᵇ†Yᵃ + YᵃYᵇ†Yᵇ) + 2 YᵇYᵃ†Yᵇ + Yᵇ Re tr Yᵇ†Yᵃ − 3g² {C₂, Yᵃ}
    /// for real scalars. A complex scalar's line joins a to its conjugate ā.
    fn beta(&self, model: &FieldTheory, [a, i, j]: [Component; 3], value: &Poly) -> Poly {
        let bar = |(leg, component): Component| (leg.conjugate(model), component);
        let (mut halves, mut whole) = (Poly::ZERO, Poly::ZERO);
        for (start, end) in [(i, j), (j, i)] {
            for (b, k, first) in self.from(start) {
                for (c, l, second) in self.from(*k) {
                    let line = first * &second.conjugate();
                    if c == b {
                        halves.add_product(&line, &self.at([a, *l, end]));
                    }
                    if *c == bar(a) {
                        whole.add_product(&line, &self.at([bar(*b), *l, end]));
                    }
                }
            }
            for (group, representation) in
                model.groups.iter().zip(&model.field(start.0.particle).representations)
            {
                let casimir =
                    trace(group, representation).scaled(&per(group.dimension(representation)));
                let coupling = Poly::parameter(&group.coupling).pow(2).scaled(&(-3).into());
                if !model.fields[group.boson].feeble {
                    whole.add_product(&(&casimir * &coupling), value);
                }
            }
        }
        let overlap = |first: Component, second: Component| {
            let own = self.entries.iter().filter(|(place, _)| place[0] == second);
            own.fold(Poly::ZERO, |sum, (&[_, k, l], y)| {
                &sum + &(&self.at([first, k, l]).conjugate() * y)
            })
        };
        for (b, _, outer) in self.from(i).iter().filter(|(_, other, _)| *other == j) {
            halves.add_product(outer, &(&overlap(*b, a) + &overlap(bar(a), bar(*b))));
        }
        &whole + &halves.scaled(&Rational::new(1, 2))
    }
}
