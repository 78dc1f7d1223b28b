//! Vertices: the coefficients V in L = Σ V(l₁…lₙ) l₁…lₙ / n!, for sorted legs.

use std::collections::{BTreeMap, HashMap};

use smallvec::SmallVec;

use super::covariant::{MOST_LEGS, expand};
use crate::algebra::{Components, Gaussian, Index, Poly, Tensor, contract, is_odd, permutations};
use crate::error::Result;
use crate::model::{FieldTheory, Operator, Particle, Spin, Term};

/// The field that annihilates `particle` in the states of one irreducible spin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Leg {
    pub particle: Particle,
    pub spin: Spin,
}

impl Leg {
    /// The field that creates the same states.
    pub fn conjugate(self, model: &FieldTheory) -> Self {
        Self { particle: model.antiparticle(self.particle), spin: self.spin.conjugate() }
    }

    /// The legs that together annihilate every state of a particle.
    pub fn all(
        model: &FieldTheory,
        particle: Particle,
    ) -> impl Iterator<Item = Self> + Clone + use<> {
        let spins = model.field(particle).kind.spins().iter();
        spins.map(move |&spin| Self {
            particle,
            spin: if particle.anti { spin.conjugate() } else { spin },
        })
    }
}

pub type Legs = SmallVec<[Leg; MOST_LEGS]>;

/// What a Lorentz tensor takes from one leg: a component, and powers of ∂⁰…∂³.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Selection {
    pub component: u8,
    pub derivatives: [u8; 4],
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LorentzTensor {
    /// How many derivatives each entry has.
    pub derivatives: i32,
    pub entries: Vec<([Selection; MOST_LEGS], Gaussian)>,
}

/// One product of an internal and a Lorentz tensor.
pub struct Structure {
    /// With one index for each leg, which runs over all its gauge components.
    pub internal: Tensor<Poly>,
    /// A position in [`Vertices::lorentz`].
    pub lorentz: usize,
    pub order: u8,
}

#[derive(Default)]
pub struct Vertices {
    pub structures: BTreeMap<Legs, Vec<Structure>>,
    /// The distinct Lorentz tensors.
    pub lorentz: Vec<LorentzTensor>,
}

/// A structure whose Lorentz tensor is still being summed.
struct Draft {
    internal: Tensor<Poly>,
    order: u8,
    derivatives: i32,
    lorentz: BTreeMap<[Selection; MOST_LEGS], Gaussian>,
}

/// A vertex as seen from legs in some other order.
pub struct Placement<'v> {
    pub structures: &'v [Structure],
    /// For each of the vertex's sorted legs, its position among the legs asked for.
    pub positions: SmallVec<[usize; MOST_LEGS]>,
    /// Whether the reordering exchanges fermions an odd number of times.
    pub odd: bool,
}

/// Whether putting `legs` in the given order flips the sign.
pub fn flips(legs: &[Leg], order: &[usize]) -> bool {
    is_odd(order.iter().copied().filter(|&i| legs[i].spin.is_fermion()))
}

impl Vertices {
    /// The vertices of `operators` that have from `fewest_legs` to four legs.
    pub fn collect<'o>(
        model: &FieldTheory,
        operators: impl IntoIterator<Item = &'o Operator>,
        fewest_legs: usize,
    ) -> Result<Self> {
        let mut drafts: BTreeMap<Legs, Vec<Draft>> = BTreeMap::new();
        for operator in operators {
            let terms = operator.terms.iter().flat_map(|term| expand(model, term));
            for term in terms.filter(|term| term.fields.len() >= fewest_legs) {
                add_term(&mut drafts, &term).map_err(|error| error.at(&operator.span))?;
            }
        }
        let (mut vertices, mut known) = (Self::default(), HashMap::new());
        for (legs, drafts) in drafts {
            for Draft { internal, order, derivatives, lorentz } in drafts {
                let entries: Vec<_> =
                    lorentz.into_iter().filter(|entry| entry.1 != Gaussian::ZERO).collect();
                if entries.is_empty() {
                    continue;
                }
                let lorentz = *known
                    .entry(LorentzTensor { derivatives, entries })
                    .or_insert_with_key(|new| {
                        vertices.lorentz.push(new.clone());
                        vertices.lorentz.len() - 1
                    });
                vertices.structures.entry(legs.clone()).or_default().push(Structure {
                    internal,
                    lorentz,
                    order,
                });
            }
        }
        Ok(vertices)
    }

    pub fn find(&self, legs: &[Leg]) -> Option<Placement<'_>> {
        let mut positions: SmallVec<[usize; MOST_LEGS]> = (0..legs.len()).collect();
        positions.sort_by_key(|&i| legs[i]);
        let structures =
            self.structures.get(&positions.iter().map(|&i| legs[i]).collect::<Legs>())?;
        Some(Placement { structures, odd: flips(legs, &positions), positions })
    }
}

/// Adds a term in every order of its fields that is sorted: identical legs give several.
fn add_term(drafts: &mut BTreeMap<Legs, Vec<Draft>>, term: &Term) -> Result<()> {
    let lorentz = lorentz_entries(term)?;
    if lorentz.is_empty() {
        return Ok(());
    }
    let derivatives = term.fields.iter().map(|field| field.derivatives.len() as i32).sum();
    for (legs, entries) in internal_entries(term)? {
        for order in permutations(legs.len()) {
            let sorted: Legs = order.iter().map(|&i| legs[i]).collect();
            if !sorted.is_sorted() {
                continue;
            }
            let reorder =
                |place: &Components| order.iter().map(|&i| place[i]).collect::<Components>();
            let internal =
                Tensor::new(entries.iter().map(|(place, value)| (reorder(place), value.clone())));
            // With its phase moved to the Lorentz tensor, equal internal tensors can be merged.
            let phase = leading_phase(&internal.entries()[0].1);
            let internal = internal.map(|value| value * &phase.conj().into());
            let phase = if flips(&legs, &order) { -phase } else { phase };
            let known = drafts.entry(sorted).or_default();
            let same = |d: &Draft| {
                (d.order, d.derivatives) == (term.order, derivatives) && d.internal == internal
            };
            let position = known.iter().position(same).unwrap_or_else(|| {
                known.push(Draft {
                    internal,
                    order: term.order,
                    derivatives,
                    lorentz: BTreeMap::new(),
                });
                known.len() - 1
            });
            for (selections, value) in &lorentz {
                let reordered =
                    std::array::from_fn(|leg| selections[*order.get(leg).unwrap_or(&leg)]);
                *known[position].lorentz.entry(reordered).or_default() += value * phase;
            }
        }
    }
    Ok(())
}

fn leading_phase(value: &Poly) -> Gaussian {
    let (monomial, coefficient) = &value.terms()[0];
    let phase = if monomial.imaginary { Gaussian::I } else { Gaussian::ONE };
    if coefficient.is_negative() { -phase } else { phase }
}

/// The internal tensor of a term, apart for each choice of generations.
fn internal_entries(term: &Term) -> Result<BTreeMap<Legs, Vec<(Components, Poly)>>> {
    let indices =
        term.fields.iter().flat_map(|field| [&field.generation].into_iter().chain(&field.gauge));
    let outputs: Vec<Index> = indices.copied().filter(|index| index.range > 1).collect();
    let mut by_legs: BTreeMap<Legs, Vec<_>> = BTreeMap::new();
    for (place, value) in contract(&term.internal, &outputs)?.entries() {
        let mut values = place.iter().copied();
        let mut next = |index: &Index| if index.range > 1 { values.next().unwrap_or(0) } else { 0 };
        let (legs, components) = term
            .fields
            .iter()
            .map(|field| {
                let particle = Particle {
                    field: field.field,
                    generation: next(&field.generation),
                    anti: field.conjugate,
                };
                let component =
                    field.gauge.iter().fold(0, |sum, index| sum * index.range + next(index));
                (Leg { particle, spin: field.spin }, component)
            })
            .unzip();
        by_legs.entry(legs).or_default().push((components, value * &term.coefficient));
    }
    Ok(by_legs)
}

fn lorentz_entries(term: &Term) -> Result<Vec<([Selection; MOST_LEGS], Gaussian)>> {
    let indices =
        term.fields.iter().flat_map(|field| field.lorentz.iter().chain(&field.derivatives));
    let tensor = contract(&term.lorentz, &indices.copied().collect::<Vec<Index>>())?;
    let entries = tensor.entries().iter().map(|(place, value)| {
        let (mut values, mut selections) =
            (place.iter().copied(), [Selection::default(); MOST_LEGS]);
        for (field, selection) in term.fields.iter().zip(&mut selections) {
            selection.component =
                values.by_ref().take(field.lorentz.len()).fold(0, |sum, i| 4 * sum + i as u8);
            for mu in values.by_ref().take(field.derivatives.len()) {
                selection.derivatives[usize::from(mu)] += 1;
            }
        }
        (selections, *value)
    });
    Ok(entries.collect())
}
