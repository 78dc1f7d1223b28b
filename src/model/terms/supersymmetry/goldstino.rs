//! The couplings of the goldstino G, which the soft terms fix.
//!
//! Supersymmetry is broken by the spurion X = √2 θG + θ²F. A soft term is the θ² part of X/F times
//! a superfield, where the θ² comes from X. Taking one θ from each of the two gives the term in G.

use super::{Superfields, VectorSuperfield};
use crate::algebra::{Poly, Rational, dirac};
use crate::error::Span;
use crate::model::terms::builder::Builder;
use crate::model::{FieldTheory, Operator, Spin};

pub struct Goldstino {
    /// A single Majorana fermion.
    pub field: usize,
    /// 1/F.
    pub inverse_scale: Poly,
}

impl Superfields {
    /// The part of ∫d²θ (X/F) ½ M WᵃWᵃ + h.c. that holds the goldstino, for the gaugino mass M:
    ///
    /// M/(√2 F) Ḡ (−(i/2) σ^{μν} Fᵃ_{μν} + Dᵃ) P_L λᵃ + h.c., with σ^{μν} = (i/2) [γ^μ, γ^ν].
    pub fn gaugino_mass_terms(
        &self,
        model: &FieldTheory,
        goldstino: &Goldstino,
        vector: VectorSuperfield,
        mass: &Poly,
        span: &Span,
    ) -> Operator {
        let mut builder = Builder::new(model);
        let g = builder.field(goldstino.field, Spin::Undotted);
        let lambda = builder.field(vector.gaugino, Spin::Undotted);
        let a = lambda.gauge[vector.group];

        let mu = builder.vector_index();
        let nu = builder.vector_index();
        let boson = model.groups[vector.group].boson;
        let mut strength = builder.field(boson, Spin::Vector).with_indices(mu, nu);
        strength.gauge[vector.group] = a;
        let dipole = builder
            .bilinear(g.clone(), &dirac::commutator(), &[mu, nu], lambda.clone())
            .times(&builder.product(vec![strength]))
            .lowering(&[mu, nu])
            .scaled(&Poly::i().scaled(&Rational::new(-1, 2)));
        let mut bracket = vec![dipole];

        let g_lambda = builder
            .product(vec![g.clone(), lambda.clone()])
            .with_spinor_product(g.lorentz[0], lambda.lorentz[0]);
        for d_term in self.auxiliary_d(&mut builder, vector.group, a) {
            bracket.push(g_lambda.times(&d_term));
        }

        let factor = &(mass * &goldstino.inverse_scale) * &Poly::root(1, 2);
        let terms = bracket.into_iter().flat_map(|term| term.scaled(&factor).plus_conjugate(model));
        Operator { span: span.clone(), terms: terms.collect(), written: true }
    }

    /// The part of ∫d²θ (X/F) A + h.c. that holds the goldstino, for a polynomial A in the chiral
    /// superfields: −(1/F) Aᵢ ψᵢG + h.c., with Aᵢ = ∂A/∂φᵢ.
    pub fn a_terms(&self, model: &FieldTheory, goldstino: &Goldstino, soft: &Operator) -> Operator {
        let factor = -goldstino.inverse_scale.clone();
        let mut terms = Vec::new();
        for original in &soft.terms {
            let mut builder = Builder::beside(model, original);
            let g = builder.field(goldstino.field, Spin::Undotted);
            for position in 0..original.fields.len() {
                let mut term = original.clone().scaled(&factor);
                let psi = self.to_fermion(&mut builder, &mut term.fields[position]);
                term.fields.push(g.clone());
                term.order += u8::from(model.fields[goldstino.field].feeble);
                terms.extend(term.with_spinor_product(psi, g.lorentz[0]).plus_conjugate(model));
            }
        }
        Operator { terms, ..soft.clone() }
    }
}
