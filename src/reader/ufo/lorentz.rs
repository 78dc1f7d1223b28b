//! From a Lorentz structure of a UFO model to the components of the fields and of their derivatives.
//!
//! The conventions are MadGraph's. The particles of a vertex and their momenta are outgoing, so
//! P^μ = −i∂^μ on the field of a leg. ε⁰¹²³ = −1, and `Sigma` is (i/4) [γ^μ, γ^ν].
//!
//! A chain of Dirac matrices stands between a row and a column. Either is made of the two-component fields
//! that annihilate its leg, so a Majorana fermion or a clash of arrows needs no rule of its own.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_complex::Complex64;

use super::structure::{IndexKind, Product, TensorCall, check_indices, products, unsupported};
use crate::algebra::dirac::{self, SpinorEnd, Weyl};
use crate::algebra::{Factor, Gaussian, Index, Tensor, contract, is_odd};
use crate::error::{Result, Span};
use crate::model::{HIGHEST_DIMENSION, LegComponent, LorentzEntry, MAX_LEGS};

use IndexKind::{Spinor, Vector};

/// `legs` has the kind of the index of each leg, which is `None` for a scalar.
pub fn lorentz_entries(text: &Span, legs: &[Option<IndexKind>]) -> Result<Vec<LorentzEntry>> {
    let mut sums: BTreeMap<[LegComponent; MAX_LEGS], Complex64> = BTreeMap::new();
    for product in products(text)? {
        for entry in Contraction::new(&product, legs, text)?.entries(text)? {
            *sums.entry(entry.legs).or_default() += entry.value * product.number;
        }
    }
    sums.retain(|_, value| *value != Complex64::ZERO);
    Ok(sums.into_iter().map(|(legs, value)| LorentzEntry { value, legs }).collect())
}

/// One product of a structure, with the fields at its open indices.
struct Contraction {
    factors: Vec<Factor<Gaussian>>,
    /// The numbers of the model's indices. The position of one is its identifier.
    names: Vec<i64>,
    /// The component of the field of each leg.
    fields: Vec<Index>,
    /// The leg and the index of each momentum.
    momenta: Vec<(usize, Index)>,
    number: Complex64,
}

/// The tensor of a call, the kinds of its indices, and a factor on it.
fn tensor_of(call: &TensorCall) -> Option<(Tensor<Gaussian>, &'static [IndexKind], f64)> {
    Some(match &*call.name {
        "Metric" => (dirac::metric(), &[Vector; 2], 1.0),
        "Epsilon" => (dirac::levi_civita(), &[Vector; 4], 1.0),
        "Identity" => (dirac::chiral(1, 1), &[Spinor; 2], 1.0),
        "ProjM" => (dirac::chiral(1, 0), &[Spinor; 2], 1.0),
        "ProjP" => (dirac::chiral(0, 1), &[Spinor; 2], 1.0),
        "Gamma5" => (dirac::chiral(-1, 1), &[Spinor; 2], 1.0),
        "Gamma" => (dirac::gamma(), &[Vector, Spinor, Spinor], 1.0),
        "Sigma" => (dirac::commutator(), &[Vector, Vector, Spinor, Spinor], 0.5),
        _ => return None,
    })
}

/// The Dirac spinor at one end of a chain, from the components (ψ₁, ψ₂, χ†₁, χ†₂) of a field.
fn spinor(end: SpinorEnd) -> Tensor<Gaussian> {
    let parts = [(Weyl::Undotted, 0), (Weyl::Dotted, 2)].map(|(weyl, offset)| {
        let part = dirac::embedding(weyl, end);
        part.entries()
            .iter()
            .map(|(place, value)| ([place[0] + offset, place[1]], *value))
            .collect_vec()
    });
    Tensor::new(parts.concat())
}

impl Contraction {
    fn new(product: &Product, legs: &[Option<IndexKind>], text: &Span) -> Result<Self> {
        let mut own = Self {
            factors: Vec::new(),
            names: Vec::new(),
            fields: Vec::new(),
            momenta: Vec::new(),
            number: Complex64::ONE,
        };
        let mut used = Vec::new();
        // The row and the column of each Dirac matrix.
        let mut matrices = Vec::new();
        for call in &product.factors {
            match (tensor_of(call), &call.indices[..]) {
                (Some((tensor, kinds, factor)), indices) if kinds.len() == indices.len() => {
                    used.extend(indices.iter().copied().zip(kinds.iter().copied()));
                    matrices.extend(indices.last_chunk::<2>().filter(|_| kinds.contains(&Spinor)));
                    own.add(&tensor, indices);
                    own.number *= factor;
                }
                (_, &[index, leg])
                    if call.name == "P" && (1..=legs.len() as i64).contains(&leg) =>
                {
                    used.push((index, Vector));
                    let index = own.index(index);
                    own.momenta.push((leg as usize - 1, index));
                    own.number *= -Complex64::I;
                }
                _ => return Err(unsupported(&call.place)),
            }
        }
        check_indices(&used, legs, text)?;
        if own.momenta.len() > HIGHEST_DIMENSION {
            return Err(unsupported(text));
        }
        for &(index, _) in used.iter().filter(|(_, kind)| *kind == Vector).unique() {
            own.add(&dirac::lowering(), &[index]);
        }
        let ends = ends_of_chains(&matrices).ok_or_else(|| {
            text.error("a chain of Dirac matrices has a transposed one")
                .help("write the chain from its row to its column")
        })?;
        if is_odd(ends.iter().map(|&leg| leg as usize)) {
            own.number = -own.number;
        }
        for (leg, kind) in (1..).zip(legs) {
            let mut field = Index { range: if kind.is_some() { 4 } else { 1 }, ..own.index(leg) };
            if let Some(place) = ends.iter().position(|&end| end == leg) {
                let component = leg + MAX_LEGS as i64;
                own.add(&spinor([SpinorEnd::Row, SpinorEnd::Column][place % 2]), &[component, leg]);
                field = own.index(component);
            }
            own.fields.push(field);
        }
        Ok(own)
    }

    fn index(&mut self, name: i64) -> Index {
        if !self.names.contains(&name) {
            self.names.push(name);
        }
        let id = self.names.iter().position(|&known| known == name).expect("it has been added");
        Index { id: id as u32, range: 4 }
    }

    fn add(&mut self, tensor: &Tensor<Gaussian>, names: &[i64]) {
        let indices = names.iter().map(|&name| self.index(name)).collect_vec();
        self.factors.push(tensor.at(&indices));
    }

    fn entries(&self, text: &Span) -> Result<Vec<LorentzEntry>> {
        let outputs = self.fields.iter().chain(self.momenta.iter().map(|(_, index)| index));
        let tensor = contract(&self.factors, &outputs.copied().collect_vec())
            .map_err(|error| error.at(text))?;
        let entries = tensor.entries().iter().map(|(place, value)| {
            let (components, directions) = place.split_at(self.fields.len());
            let mut legs = [LegComponent::default(); MAX_LEGS];
            for (leg, &component) in legs.iter_mut().zip(components) {
                leg.component = component as u8;
            }
            for (&(leg, _), &mu) in self.momenta.iter().zip(directions) {
                legs[leg].derivatives[usize::from(mu)] += 1;
            }
            LorentzEntry {
                value: self.number * Complex64::new(value.re as f64, value.im as f64),
                legs,
            }
        });
        Ok(entries.collect())
    }
}

/// The legs in the order of ψ̄Γψ ψ̄Γψ, given the row and the column of each matrix. It is `None` if a
/// summed index joins two rows or two columns.
fn ends_of_chains(matrices: &[[i64; 2]]) -> Option<Vec<i64>> {
    if !matrices.iter().map(|[row, _]| row).all_unique()
        || !matrices.iter().map(|[_, column]| column).all_unique()
    {
        return None;
    }
    let mut ends = Vec::new();
    for &[row, mut column] in matrices.iter().filter(|[row, _]| *row > 0) {
        while column < 0 {
            [_, column] = *matrices.iter().find(|[row, _]| *row == column)?;
        }
        ends.extend([row, column]);
    }
    Some(ends)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vanishes(text: &str, legs: &[Option<IndexKind>]) -> bool {
        lorentz_entries(&Span::whole("test", text), legs).unwrap().is_empty()
    }

    /// The first are the flips of Denner, Eck, Hahn and Küblbeck, Nucl. Phys. B387 (1992) 467.
    #[test]
    fn the_identities_of_anticommuting_spinors_hold() {
        let [s, v] = [Some(Spinor), Some(Vector)];
        assert!(vanishes("ProjM(2,1) - ProjM(1,2)", &[s, s, None]));
        assert!(!vanishes("ProjM(2,1) - ProjP(1,2)", &[s, s, None]));
        assert!(vanishes("Gamma(3,2,-1)*ProjM(-1,1) + Gamma(3,1,-1)*ProjP(-1,2)", &[s, s, v]));
        let commutator = "Gamma(3,2,-1)*Gamma(4,-1,1) - Gamma(4,2,-1)*Gamma(3,-1,1)";
        assert!(vanishes(
            &format!("Sigma(3,4,2,1) - complex(0,1)*({commutator})/4"),
            &[s, s, v, v]
        ));
        let current = |[a, b, c, d]: [u8; 4]| {
            format!("Gamma(-1,{a},-2)*ProjM(-2,{b})*Gamma(-1,{c},-3)*ProjM(-3,{d})")
        };
        let fierz = format!("{} - {}", current([2, 1, 4, 3]), current([2, 3, 4, 1]));
        assert!(vanishes(&fierz, &[s; 4]));
    }

    #[test]
    fn a_square_sums_its_own_indices() {
        let product = "P(-1,1)*P(-1,2)*P(-2,1)*P(-2,2)*P(-3,3)*P(-3,3)";
        assert!(vanishes(&format!("(P(-1,1)*P(-1,2))**2*P(-1,3)**2 - {product}"), &[None; 3]));
    }
}
