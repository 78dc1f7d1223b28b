//! Vertices: the coefficients V in L = Σ V(l₁…lₙ) l₁…lₙ / n!, for sorted legs.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use smallvec::SmallVec;

use super::covariant::{MAX_LEGS, expand};
use super::gauge_part::{GaugePart, LazyInvariance};
use super::gauge_tensor::GaugeTensor;
pub use super::leg::{Leg, Legs, flips};
use crate::algebra::{Components, Gaussian, Index, Poly, contract};
use crate::error::Result;
pub use crate::model::LegComponent;
use crate::model::{FieldTheory, Operator, Term};

/// The fewest legs of a kinetic term, and of an interaction.
pub const QUADRATIC: usize = 2;
pub const CUBIC: usize = 3;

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
    pub internal: GaugeTensor,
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
    internal: GaugeTensor,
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
    /// Some of them can be `given` a component, by their position in that order.
    pub fn entries(
        &self,
        structure: &Structure,
        factor: &Poly,
        given: &[(usize, u16)],
    ) -> Vec<(Components, Poly)> {
        let factor = factor * &structure.internal.scale;
        let tensor = structure.internal.entries_at(&self.positions, given);
        let tensor = tensor.expect("a large vertex of four legs is asked for in slices");
        tensor.entries().iter().map(|(place, value)| (place.clone(), value * &factor)).collect()
    }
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
            for written in &operator.terms {
                let invariance = LazyInvariance::new(model, written);
                let terms = expand(model, written);
                for term in terms.iter().filter(|term| term.fields.len() >= fewest_legs) {
                    add_term(&mut drafts, term, &invariance)
                        .map_err(|error| error.at(&operator.span))?;
                }
            }
        }
        Ok(Self::from_drafts(drafts))
    }

    /// Drops the structures that have cancelled, and numbers the distinct Lorentz tensors.
    fn from_drafts(drafts: BTreeMap<Legs, Vec<StructureDraft>>) -> Self {
        let mut vertices = Self::default();
        let mut numbers = HashMap::new();
        for (legs, drafts) in drafts {
            let mut structures = Vec::new();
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
                add_structure(&mut structures, Structure { internal, lorentz, order });
            }
            structures.retain(|structure| !structure.internal.scale.is_zero());
            if !structures.is_empty() {
                vertices.structures.insert(legs, structures);
            }
        }
        vertices
    }

    /// The sorted legs of each vertex that has three.
    pub fn cubic(&self) -> impl Iterator<Item = [Leg; 3]> {
        self.structures.keys().filter_map(|legs| legs[..].try_into().ok())
    }

    /// Whether the vertex of these legs is made of invariant tensors alone, or is absent.
    pub fn is_known_invariant(&self, legs: &[Leg]) -> bool {
        let structures = self.find(legs).map_or(&[][..], |vertex| vertex.structures);
        structures.iter().all(|structure| structure.internal.is_known_invariant)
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

/// Structures that differ only in their couplings become one, since the work on a process grows as
/// the square of their number.
fn add_structure(structures: &mut Vec<Structure>, new: Structure) {
    let is_alike = |known: &&mut Structure| {
        (known.lorentz, known.order) == (new.lorentz, new.order)
            && known.internal.has_direction_of(&new.internal)
    };
    match structures.iter_mut().find(is_alike) {
        Some(known) => known.internal.scale += &new.internal.scale,
        None => structures.push(new),
    }
}

/// Adds a term in every order of its fields that is sorted: identical legs give several.
fn add_term(
    drafts: &mut BTreeMap<Legs, Vec<StructureDraft>>,
    term: &Term,
    invariance: &LazyInvariance<'_>,
) -> Result<()> {
    let lorentz = lorentz_entries(term)?;
    if lorentz.is_empty() || term.coefficient.is_zero() {
        return Ok(());
    }
    let derivatives = term.fields.iter().map(|field| field.derivatives.len() as i32).sum();
    let orders = (0..term.fields.len()).permutations(term.fields.len()).collect_vec();
    let gauge_part = GaugePart::new(term, invariance)?;
    for legs in gauge_part.legs() {
        for order in &orders {
            let sorted: Legs = order.iter().map(|&i| legs[i]).collect();
            if !sorted.is_sorted() {
                continue;
            }
            let mut internal = gauge_part.tensor(legs, order);
            // With its phase moved to the Lorentz tensor, equal internal tensors can be merged.
            let phase = leading_phase(&internal.scale);
            internal.scale = &internal.scale * &phase.conj().into();
            let phase = if flips(legs, order) { -phase } else { phase };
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
            && draft.internal.scale == new.internal.scale
            && draft.internal.has_direction_of(&new.internal)
    });
    let position = known.unwrap_or_else(|| {
        drafts.push(new);
        drafts.len() - 1
    });
    &mut drafts[position]
}

/// ±1 or ±i, from the first term.
fn leading_phase(value: &Poly) -> Gaussian {
    let (monomial, coefficient) = &value.terms()[0];
    let phase = if monomial.imaginary { Gaussian::I } else { Gaussian::ONE };
    if coefficient.is_negative() { -phase } else { phase }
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
