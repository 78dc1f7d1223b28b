//! Vertices: the coefficients V in L = Σ V(l₁…lₙ) l₁…lₙ / n!, for sorted legs.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use smallvec::SmallVec;

use super::covariant::{MAX_LEGS, expand};
use crate::algebra::{Components, Gaussian, Index, Poly, Tensor, contract, is_odd};
use crate::error::Result;
use crate::model::{FieldTheory, Operator, Particle, Spin, Term};

/// The fewest legs of a kinetic term, and of an interaction.
pub const QUADRATIC: usize = 2;
pub const CUBIC: usize = 3;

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

pub type Legs = SmallVec<[Leg; MAX_LEGS]>;

/// The Lorentz component of one leg, and the powers of ∂⁰…∂³ that act on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LegComponent {
    pub component: u8,
    pub derivatives: [u8; 4],
}

/// One for each leg; those past the last leg are the default.
type Selections = [LegComponent; MAX_LEGS];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LorentzTensor {
    /// How many derivatives each entry has.
    pub derivatives: i32,
    pub entries: Vec<(Selections, Gaussian)>,
}

/// One product of an internal and a Lorentz tensor.
pub struct Structure {
    /// With one index for each leg, which runs over all its gauge components.
    pub internal: Tensor<Poly>,
    /// A position in [`Vertices::lorentz`].
    pub lorentz: usize,
    /// The power of the feeble coupling.
    pub order: u8,
}

#[derive(Default)]
pub struct Vertices {
    pub structures: BTreeMap<Legs, Vec<Structure>>,
    /// The distinct Lorentz tensors.
    pub lorentz: Vec<LorentzTensor>,
}

/// A structure whose Lorentz tensor is still being summed.
struct StructureDraft {
    internal: Tensor<Poly>,
    order: u8,
    derivatives: i32,
    lorentz: BTreeMap<Selections, Gaussian>,
}

/// A vertex with its legs in a requested order, instead of the sorted one.
pub struct ReorderedVertex<'v> {
    pub structures: &'v [Structure],
    /// For each of the vertex's sorted legs, its position among the legs asked for.
    pub positions: SmallVec<[usize; MAX_LEGS]>,
    /// Whether the reordering exchanges fermions an odd number of times.
    pub odd: bool,
}

impl ReorderedVertex<'_> {
    /// The internal tensor of a structure times `factor`, with the legs in the order asked for.
    pub fn entries(
        &self,
        structure: &Structure,
        factor: &Poly,
    ) -> impl Iterator<Item = (Components, Poly)> {
        structure.internal.entries().iter().map(move |(place, value)| {
            let mut reordered = place.clone();
            for (&leg, &component) in self.positions.iter().zip(place) {
                reordered[leg] = component;
            }
            (reordered, value * factor)
        })
    }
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
        let mut drafts: BTreeMap<Legs, Vec<StructureDraft>> = BTreeMap::new();
        for operator in operators {
            let terms = operator.terms.iter().flat_map(|term| expand(model, term));
            for term in terms.filter(|term| term.fields.len() >= fewest_legs) {
                add_term(&mut drafts, &term).map_err(|error| error.at(&operator.span))?;
            }
        }
        Ok(Self::from_drafts(drafts))
    }

    /// Drops the structures that have cancelled, and numbers the distinct Lorentz tensors.
    fn from_drafts(drafts: BTreeMap<Legs, Vec<StructureDraft>>) -> Self {
        let mut vertices = Self::default();
        let mut numbers = HashMap::new();
        for (legs, drafts) in drafts {
            for StructureDraft { internal, order, derivatives, mut lorentz } in drafts {
                lorentz.retain(|_, value| *value != Gaussian::ZERO);
                if lorentz.is_empty() {
                    continue;
                }
                let tensor = LorentzTensor { derivatives, entries: lorentz.into_iter().collect() };
                let lorentz = *numbers.entry(tensor).or_insert_with_key(|new| {
                    vertices.lorentz.push(new.clone());
                    vertices.lorentz.len() - 1
                });
                let structure = Structure { internal, lorentz, order };
                vertices.structures.entry(legs.clone()).or_default().push(structure);
            }
        }
        vertices
    }

    /// The sorted legs of each vertex that has three.
    pub fn cubic(&self) -> impl Iterator<Item = [Leg; 3]> {
        self.structures.keys().filter_map(|legs| legs[..].try_into().ok())
    }

    /// The vertex of these legs, given in any order.
    pub fn find(&self, legs: &[Leg]) -> Option<ReorderedVertex<'_>> {
        let mut positions: SmallVec<[usize; MAX_LEGS]> = (0..legs.len()).collect();
        positions.sort_by_key(|&i| legs[i]);
        let structures =
            self.structures.get(&positions.iter().map(|&i| legs[i]).collect::<Legs>())?;
        Some(ReorderedVertex { structures, odd: flips(legs, &positions), positions })
    }
}

/// Adds a term in every order of its fields that is sorted: identical legs give several.
fn add_term(drafts: &mut BTreeMap<Legs, Vec<StructureDraft>>, term: &Term) -> Result<()> {
    let lorentz = lorentz_entries(term)?;
    if lorentz.is_empty() {
        return Ok(());
    }
    let derivatives = term.fields.iter().map(|field| field.derivatives.len() as i32).sum();
    let orders = (0..term.fields.len()).permutations(term.fields.len()).collect_vec();
    for (legs, entries) in internal_entries(term)? {
        for order in &orders {
            let sorted: Legs = order.iter().map(|&i| legs[i]).collect();
            if !sorted.is_sorted() {
                continue;
            }
            let reorder =
                |place: &Components| order.iter().map(|&i| place[i]).collect::<Components>();
            let internal =
                Tensor::new(entries.iter().map(|(place, value)| (reorder(place), value.clone())));
            // With its phase moved to the Lorentz tensor, equal internal tensors can be merged.
            let phase = leading_phase(&internal);
            let internal = internal.map(|value| value * &phase.conj().into());
            let phase = if flips(&legs, order) { -phase } else { phase };
            let empty = StructureDraft {
                internal,
                order: term.order,
                derivatives,
                lorentz: BTreeMap::new(),
            };
            let draft = find_or_add(drafts.entry(sorted).or_default(), empty);
            for (selections, value) in &lorentz {
                let reordered =
                    std::array::from_fn(|leg| selections[*order.get(leg).unwrap_or(&leg)]);
                *draft.lorentz.entry(reordered).or_default() += value * phase;
            }
        }
    }
    Ok(())
}

/// The draft that differs from `new` in its Lorentz entries only, or else `new` itself.
fn find_or_add(drafts: &mut Vec<StructureDraft>, new: StructureDraft) -> &mut StructureDraft {
    let known = drafts.iter().position(|draft| {
        draft.order == new.order
            && draft.derivatives == new.derivatives
            && draft.internal == new.internal
    });
    let position = known.unwrap_or_else(|| {
        drafts.push(new);
        drafts.len() - 1
    });
    &mut drafts[position]
}

/// ±1 or ±i, from the first term of the first entry.
fn leading_phase(tensor: &Tensor<Poly>) -> Gaussian {
    let (_, value) = &tensor.entries()[0];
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
        let mut legs = Legs::new();
        let mut components = Components::new();
        for field in &term.fields {
            let generation = next(&field.generation);
            let particle = Particle { field: field.field, generation, anti: field.conjugate };
            legs.push(Leg { particle, spin: field.spin });
            // One number for the indices of all groups; that of the last group varies fastest.
            components
                .push(field.gauge.iter().fold(0, |sum, index| sum * index.range + next(index)));
        }
        by_legs.entry(legs).or_default().push((components, value * &term.coefficient));
    }
    Ok(by_legs)
}

/// The Lorentz tensor of a term. Derivatives commute, so only their powers are kept.
fn lorentz_entries(term: &Term) -> Result<Vec<(Selections, Gaussian)>> {
    let indices =
        term.fields.iter().flat_map(|field| field.lorentz.iter().chain(&field.derivatives));
    let tensor = contract(&term.lorentz, &indices.copied().collect::<Vec<Index>>())?;
    let entries = tensor.entries().iter().map(|(place, value)| {
        let mut values = place.iter().copied();
        let mut selections = Selections::default();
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

/// Which diagrams to keep, by their power of the feeble coupling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FeebleOrder {
    /// Those of the bath alone.
    Zeroth,
    First,
    Any,
}

impl FeebleOrder {
    pub fn admits(self, power: u8) -> bool {
        match self {
            Self::Zeroth => power == 0,
            Self::First => power == 1,
            Self::Any => true,
        }
    }
}
