//! Refuses Lagrangians outside the method's reach, pointing at the term.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::covariant::{MOST_LEGS, expand};
use super::vertex::{Leg, Legs, Vertices, flips};
use crate::algebra::{Components, Gaussian, Poly, Rational, Tensor};
use crate::error::{Error, Result};
use crate::model::{
    FieldTheory, HIGHEST_DIMENSION, Identity, Operator, Representation, Spin, Term,
};

/// Checks the dimension of every term, and returns warnings.
pub fn dimensions(model: &FieldTheory) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    let mut interaction: Option<(usize, &Operator)> = None;
    // Written terms go first: an error should point at one of them, not at what it implies.
    let (written, implied): (Vec<_>, Vec<_>) = model.operators.iter().partition(|o| o.written);
    for operator in written.iter().chain(&implied) {
        for term in operator.terms.iter().filter(|term| term.order <= 1) {
            check_term(term, operator.written).map_err(|error| error.at(&operator.span))?;
        }
        if operator.written && operator.terms.iter().all(|term| term.fields.len() > MOST_LEGS) {
            let text = operator.span.text();
            warnings
                .push(format!("`{text}` has more than four fields, so no 2 -> 2 process uses it"));
        }
    }
    for operator in implied.iter().chain(&written) {
        let terms = operator.terms.iter().flat_map(|term| expand(model, term));
        for dimension in terms.filter(|term| term.order == 1).map(|term| term.dimension()) {
            let (first, other) = *interaction.get_or_insert((dimension, operator));
            if first != dimension {
                let other = if other.written {
                    format!("`{}`", other.span.text())
                } else {
                    "the minimal coupling".into()
                };
                return Err(operator
                    .span
                    .error(format!("operators of mixed dimension: this one has dimension {dimension}, but {other} has {first}"))
                    .help("their rates scale differently with T; put each dimension in a model of its own"));
            }
        }
    }
    Ok(warnings)
}

fn check_term(term: &Term, written: bool) -> Result<()> {
    let (dimension, fields) = (term.dimension(), term.fields.len());
    let (message, help) = match (term.order, dimension, fields) {
        (_, _, 0 | 1) => (
            "this term has fewer than two fields".into(),
            "remove it: fields are expanded about zero",
        ),
        (_, ..=3, 2) => (
            "this is a mass term, and a massive bath or particle is not supported".into(),
            "remove it: the rates hold for temperatures far above every mass",
        ),
        (_, ..=3, _) => (
            "this is a cubic scalar coupling, which is not supported".into(),
            "remove it: its soft exchange is not screened by a Hard Thermal Loop",
        ),
        (0, 5.., _) => (
            format!(
                "the bath is not renormalisable: this term has dimension {dimension} and no produced particle"
            ),
            "remove it, or name the feebly coupled particle with `produced`",
        ),
        (_, _, 2) if written => (
            "this term has only two fields: it is a kinetic term or a kinetic mixing".into(),
            "kinetic terms are added automatically, and a mixing must be removed by redefining the fields",
        ),
        _ if dimension > HIGHEST_DIMENSION => (
            format!("this term has dimension {dimension}, and the limit is {HIGHEST_DIMENSION}"),
            "remove it",
        ),
        _ => return Ok(()),
    };
    Err(Error::input(message).help(help))
}

/// Checks that no written term vanishes, and that their sum is gauge invariant and Hermitian.
pub fn symmetries(model: &FieldTheory, warnings: &mut Vec<String>) -> Result<()> {
    let fits =
        |operator: &&Operator| operator.terms.iter().any(|term| term.fields.len() <= MOST_LEGS);
    let written: Vec<&Operator> =
        model.operators.iter().filter(|o| o.written).filter(fits).collect();
    let mut owners: Vec<(&Operator, Vec<Legs>)> = Vec::new();
    for &operator in &written {
        let own = Vertices::collect(model, [operator], 3)?;
        let alive = own.structures.keys().filter(|legs| !probe(&own, legs, 1).entries().is_empty());
        let alive: Vec<Legs> = alive.cloned().collect();
        // FeynRules files often hold such terms, and FeynRules itself drops them.
        if alive.is_empty() && operator.terms[0].expanded {
            warnings.push(format!("{}: this term vanishes identically", operator.span.location()));
        } else if alive.is_empty() {
            return Err(operator.span.error("this term vanishes identically, or is a total derivative").help(
                "check the chiralities and the symmetry of its indices; remove it if it is meant to be zero",
            ));
        }
        owners.push((operator, alive));
    }
    let all = Vertices::collect(model, written, 3)?;
    // The last terms are the likeliest to be the user's own.
    for (operator, legs) in
        owners.iter().rev().flat_map(|(o, all)| all.iter().map(move |legs| (o, legs)))
    {
        let vertex = probe(&all, legs, 1);
        if let Some(group) =
            (0..model.groups.len()).find(|&g| !is_invariant(model, g, legs, &vertex))
        {
            return Err(operator.span.error(format!("this term is not gauge invariant under `{}`{}", model.groups[group].name, charges(model, group, legs)))
                .help("check the charges and indices, and look for a missing bar(...), conj(...) or tilde(...)"));
        }
        let conjugates: Legs = legs.iter().map(|leg| leg.conjugate(model)).collect();
        let reversal: Vec<usize> = (0..legs.len()).rev().collect();
        let sign = Poly::from(if flips(legs, &reversal) { -1 } else { 1 });
        if probe(&all, &conjugates, -1) != vertex.map(|value| &value.conjugate() * &sign) {
            return Err(operator
                .span
                .error("the Lagrangian is not Hermitian: this term lacks its conjugate")
                .help(
                    "add `+ h.c.` (in FeynRules, HC[...]), or give a term that is its own conjugate a real coefficient",
                ));
        }
    }
    Ok(())
}

/// The U(1) charges of the legs, for a message.
fn charges(model: &FieldTheory, group: usize, legs: &[Leg]) -> String {
    let charge = |leg: &Leg| match model.field(leg.particle).representations[group]
        .conjugate_if(leg.particle.anti)
    {
        Representation::Charge(charge) => {
            Some(format!("{charge} from {}", model.particle_name(leg.particle)))
        }
        _ => None,
    };
    let charges: Vec<String> = legs.iter().filter_map(charge).collect();
    if charges.is_empty() {
        String::new()
    } else {
        format!(": it has the charges {}", charges.join(", "))
    }
}

/// Checks that the parts of a file agree, such as its kinetic terms and its declared charges.
pub fn identities(model: &FieldTheory) -> Result<()> {
    for Identity { sides, fault, help } in &model.identities {
        let [left, right] =
            [Vertices::collect(model, &sides[0], 2)?, Vertices::collect(model, &sides[1], 2)?];
        let mut all: Vec<&Legs> = left.structures.keys().chain(right.structures.keys()).collect();
        all.sort_by_key(|legs| legs.len());
        let Some(legs) =
            all.into_iter().find(|legs| probe(&left, legs, 1) != probe(&right, legs, 1))
        else {
            continue;
        };
        let holds = |operator: &&Operator| {
            Vertices::collect(model, [*operator], 2)
                .is_ok_and(|own| own.structures.contains_key(legs))
        };
        let names: BTreeSet<&str> =
            legs.iter().map(|leg| model.field(leg.particle).name.as_str()).collect();
        let culprit = sides.iter().flatten().find(holds).expect("some operator has these legs");
        return Err(culprit
            .span
            .error(fault.replace("{}", &Vec::from_iter(names).join(" and ")))
            .help(*help));
    }
    Ok(())
}

/// The vertex for generic fields and momenta that sum to zero, so total derivatives drop out.
fn probe(vertices: &Vertices, legs: &[Leg], direction: i64) -> Tensor<Poly> {
    let generic = |seed: (usize, usize, bool)| {
        let mut hasher = DefaultHasher::new();
        seed.hash(&mut hasher);
        (hasher.finish() >> 24) as i64
    };
    let momentum = |leg: usize, mu: usize| {
        generic((leg, mu, true)) - generic(((leg + 1) % legs.len(), mu, true))
    };
    // A graviton is never off shell, so it is symmetric and traceless.
    let wave = |leg: usize, component: usize| match (legs[leg].spin, component) {
        (Spin::Tensor, 0) => {
            [5, 10, 15].map(|diagonal| generic((leg, diagonal, false))).iter().sum()
        }
        (Spin::Tensor, _) => {
            generic((leg, component.min(component % 4 * 4 + component / 4), false))
        }
        _ => generic((leg, component, false)),
    };
    let Some(placement) = vertices.find(legs) else { return Tensor::new::<Components>([]) };
    Tensor::new(placement.structures.iter().flat_map(|structure| {
        let lorentz = &vertices.lorentz[structure.lorentz];
        let phase = Gaussian::new(0, -direction).powi(lorentz.derivatives)
            * if placement.odd { -1 } else { 1 };
        let mut number = Poly::ZERO;
        for (selections, value) in &lorentz.entries {
            let mut product = Rational::one();
            for (selection, &leg) in selections.iter().zip(&placement.positions) {
                product *= Rational::from(wave(leg, selection.component.into()));
                for (mu, &power) in
                    selection.derivatives.iter().enumerate().filter(|(_, power)| **power > 0)
                {
                    product *= Rational::from(momentum(leg, mu)).pow(power.into());
                }
            }
            number += &Poly::from(value * phase).scaled(&product);
        }
        let positions = placement.positions.clone();
        structure.internal.entries().iter().map(move |(place, value)| {
            let mut reordered = place.clone();
            positions.iter().zip(place).for_each(|(&leg, &component)| reordered[leg] = component);
            (reordered, value * &number)
        })
    }))
}

/// Whether every generator of a group, acting on all legs, annihilates the vertex.
fn is_invariant(model: &FieldTheory, group: usize, legs: &[Leg], vertex: &Tensor<Poly>) -> bool {
    let mut variation = Vec::new();
    for (position, leg) in legs.iter().enumerate() {
        let representations = &model.field(leg.particle).representations;
        let sizes: Vec<u16> =
            model.groups.iter().zip(representations).map(|(g, r)| g.dimension(r)).collect();
        let stride: u16 = sizes[group + 1..].iter().product();
        let generators =
            model.groups[group].generators(&representations[group].conjugate_if(leg.particle.anti));
        for (place, value) in vertex.entries() {
            let row = place[position] / stride % sizes[group];
            for (at, entry) in generators.entries().iter().filter(|(at, _)| at[1] == row) {
                let mut moved = place.clone();
                moved[position] = place[position] - row * stride + at[2] * stride;
                moved.push(at[0]);
                variation.push((moved, value * entry));
            }
        }
    }
    Tensor::new(variation).entries().is_empty()
}
