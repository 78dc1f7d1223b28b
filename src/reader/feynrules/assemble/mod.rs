//! Builds a [`FieldTheory`] from the expanded products of a Lagrangian.

mod content;
mod dimensionful;
mod fields;
mod identities;
mod operators;
mod particles;
mod products;
mod settings;
mod symmetric_phase;
mod unitary;

use std::collections::{BTreeMap, BTreeSet};

pub use self::particles::produced_class;
use super::config::Config;
use super::declarations::Declarations;
use super::expand::Expander;
use super::product::{Measure, Sum};
use crate::algebra::Poly;
use crate::error::{Result, Span};
use crate::model::{FieldTheory, Term};
use crate::reader::ReadingOptions;

/// The mass dimension of a Lagrangian, and so of an operator with a dimensionless coupling.
const LAGRANGIAN_DIMENSION: usize = 4;

/// The settings from the `.cfg`, the command line and the model file.
pub struct AssemblyChoices<'a> {
    pub config: &'a Config,
    pub options: &'a ReadingOptions,
    /// The class of the produced particle ϑ.
    pub produced: Option<usize>,
    /// The sign s in D = ∂ − i s g A, which FeynRules calls `FR$DSign`.
    pub sign: i64,
    /// The name of the Lagrangian. Errors point here if they have no better position.
    pub lagrangian: Span,
}

/// A term, with the position in the file of the product that it comes from.
struct LocatedTerm {
    term: Term,
    origin: Span,
    measure: Option<Measure>,
    /// How many of its ϑ come from covariant derivatives.
    feeble_charges: u8,
}

struct GauginoField {
    /// The position of its group among those of the model.
    group: usize,
    /// A fundamental class.
    class: usize,
}

/// A product as the file writes it.
struct WrittenProduct {
    span: Span,
    /// Whether it is nonzero for some choice of chiralities.
    is_nonzero: bool,
}

/// A position in a file as a map key, ordered by file name and then by offset.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct PlaceKey {
    file: String,
    start: usize,
    end: usize,
}

fn place_key(origin: &Span) -> PlaceKey {
    PlaceKey { file: origin.source.name.clone(), start: origin.range.start, end: origin.range.end }
}

/// The state while a [`FieldTheory`] is built from FeynRules classes and products.
struct Assembly<'a> {
    expander: Expander<'a>,
    declarations: &'a Declarations,
    choices: &'a AssemblyChoices<'a>,
    /// The declared groups that the model keeps: all but that of a produced gauge boson.
    groups: Vec<usize>,
    gauginos: Vec<GauginoField>,
    /// The factor c in (the file's field) = c × (the model's field), by class; 1 if absent.
    phases: BTreeMap<usize, Poly>,
    /// The coefficient of the kinetic term of each superfield's class, under each measure.
    superkinetic: BTreeMap<(usize, Measure), Poly>,
    origins: BTreeMap<PlaceKey, WrittenProduct>,
    /// The classes whose declared `Mass` belongs to the broken phase.
    without_declared_mass: BTreeSet<usize>,
}

pub fn model<'a>(
    expander: Expander<'a>,
    mut products: Sum,
    choices: &'a AssemblyChoices<'a>,
) -> Result<FieldTheory> {
    let mut assembly = Assembly::new(expander, choices);
    assembly.find_gauginos()?;
    assembly.absorb_unitary_matrices(&mut products)?;
    let of_eigenstates = assembly.take_masses_of_eigenstates(&mut products);
    let mut located_terms = assembly.terms(products)?;
    assembly.drop_dimensionful(&mut located_terms, of_eigenstates)?;
    assembly.drop_free_complex_vectors(&mut located_terms);
    assembly.check_sign_of_hypercharge(&located_terms)?;
    let mut model = FieldTheory::default();
    let superfields = assembly.add_content(&mut model, &mut located_terms)?;
    assembly.add_operators(&mut model, &superfields, located_terms)?;
    assembly.add_settings(&mut model)?;
    Ok(model)
}

impl<'a> Assembly<'a> {
    fn new(expander: Expander<'a>, choices: &'a AssemblyChoices<'a>) -> Self {
        let declarations = expander.declarations;
        let groups: Vec<usize> = (0..declarations.groups.len())
            .filter(|&group| Some(group) != expander.feeble_group)
            .collect();
        // A → s A turns the file's D = ∂ − i s g A into the model's D = ∂ − i g A.
        let bosons = groups.iter().map(|&group| declarations.groups[group].group.boson);
        let phases = bosons.map(|boson| (boson, choices.sign.into())).collect();
        Self {
            expander,
            declarations,
            choices,
            groups,
            gauginos: Vec::new(),
            phases,
            superkinetic: BTreeMap::new(),
            origins: BTreeMap::new(),
            without_declared_mass: BTreeSet::new(),
        }
    }
}
