//! Expands chiral and vector superfields, a superpotential and the goldstino to components.
//!
//! Integrating out the auxiliary fields of a renormalisable N = 1 gauge theory gives the textbook
//! Lagrangian. In two-component notation, with Wᵢ = ∂W/∂φᵢ and Dᵃ = −g Σ φ†Tᵃφ, it adds to the
//! kinetic terms
//!
//! L = [−√2 g (φ†Tᵃψ) λᵃ − ½ Wᵢⱼ ψᵢψⱼ + h.c.] − ½ DᵃDᵃ − |Wᵢ|².

mod gauge;
mod goldstino;
mod superpotential;

pub use self::goldstino::Goldstino;
use crate::error::Result;
use crate::model::{FieldTheory, Representation};

/// A chiral superfield Φ = φ + √2 θψ + θ²F: its name in a superpotential, and its fields.
pub struct Chiral {
    pub name: String,
    pub scalar: usize,
    /// A left-handed Weyl fermion.
    pub fermion: usize,
}

/// A vector superfield: a gauge group with the field of its gaugino, a Majorana fermion.
#[derive(Clone, Copy)]
pub struct VectorSuperfield {
    pub group: usize,
    pub gaugino: usize,
}

/// The superfields of a model.
#[derive(Default)]
pub struct Superfields {
    pub chirals: Vec<Chiral>,
    /// Each supersymmetric gauge group with the field of its gaugino.
    pub vectors: Vec<(usize, usize)>,
}

impl Superfields {
    pub fn vectors(&self) -> impl Iterator<Item = VectorSuperfield> {
        self.vectors.iter().map(|&(group, gaugino)| VectorSuperfield { group, gaugino })
    }

    /// The superpartner of a field.
    pub fn partner(&self, model: &FieldTheory, field: usize) -> Option<usize> {
        let chirals = self.chirals.iter().map(|chiral| (chiral.scalar, chiral.fermion));
        let vectors =
            self.vectors().map(|vector| (model.groups[vector.group].boson, vector.gaugino));
        for (boson, fermion) in chirals.chain(vectors) {
            if field == boson {
                return Some(fermion);
            }
            if field == fermion {
                return Some(boson);
            }
        }
        None
    }

    /// Refuses a chiral superfield that is charged under a group without supersymmetry.
    pub fn check_gauginos(&self, model: &FieldTheory) -> Result<()> {
        for chiral in &self.chirals {
            let field = &model.fields[chiral.fermion];
            for (position, group) in model.groups.iter().enumerate() {
                let charged = field.representations[position] != Representation::Singlet;
                let has_gaugino = self.vectors().any(|vector| vector.group == position);
                if charged && !has_gaugino {
                    let message = format!(
                        "this superfield is charged under `{}`, which has no gaugino",
                        group.name
                    );
                    return Err(field.span.error(message).help(
                        "add one to the group: gaugino = \"gluino\" in TOML, or a Superfield in \
                         FeynRules",
                    ));
                }
            }
        }
        Ok(())
    }

    fn chiral_with_scalar(&self, scalar: usize) -> Option<&Chiral> {
        self.chirals.iter().find(|chiral| chiral.scalar == scalar)
    }
}
