//! Expands chiral and vector superfields, a superpotential and the goldstino to components.
//!
//! In two-component notation, with Wᵢ = ∂W/∂φᵢ and Dᵃ = −g Σ φ†Tᵃφ:
//!
//! L = −√2 g (φ†Tᵃψ) λᵃ − ½ Wᵢⱼ ψᵢψⱼ + h.c. − ½ DᵃDᵃ − |Wᵢ|².

use super::{FieldFactor, FieldTheory, Operator, Representation, Spin, Term};
use crate::algebra::{Gaussian, Index, Poly, Tensor};
use crate::error::{Result, Span};
use crate::reader::notation::Notation;

/// A chiral superfield: its name in a superpotential, and its component fields.
pub struct Chiral {
    pub name: String,
    pub scalar: usize,
    pub fermion: usize,
}

/// The superfields of a model.
#[derive(Default)]
pub struct Superfields {
    pub chirals: Vec<Chiral>,
    /// Each supersymmetric gauge group with the field of its gaugino.
    pub vectors: Vec<(usize, usize)>,
}

impl Superfields {
    /// The superpartner of a field.
    pub fn partner(&self, model: &FieldTheory, field: usize) -> Option<usize> {
        let chirals = self.chirals.iter().map(|chiral| (chiral.scalar, chiral.fermion));
        let vectors =
            self.vectors.iter().map(|&(group, gaugino)| (model.groups[group].boson, gaugino));
        chirals
            .chain(vectors)
            .flat_map(|(a, b)| [(a, b), (b, a)])
            .find(|p| p.0 == field)
            .map(|p| p.1)
    }

    /// Refuses a chiral superfield that is charged under a group without supersymmetry.
    pub fn check_gauginos(&self, model: &FieldTheory) -> Result<()> {
        for field in self.chirals.iter().map(|chiral| &model.fields[chiral.fermion]) {
            let charged = (0..model.groups.len())
                .filter(|&g| field.representations[g] != Representation::Singlet);
            if let Some(group) =
                charged.into_iter().find(|&g| self.vectors.iter().all(|v| v.0 != g))
            {
                return Err(field
                .span
                .error(format!(
                    "this superfield is charged under `{}`, which has no gaugino",
                    model.groups[group].name
                ))
                .help("add one to the group: gaugino = \"gluino\" in TOML, or a Superfield in FeynRules"));
            }
        }
        Ok(())
    }

    fn chiral(&self, scalar: usize) -> Option<&Chiral> {
        self.chirals.iter().find(|chiral| chiral.scalar == scalar)
    }

    /// Σ φ†Tᵃ X over the chiral superfields, where X is the field that `second` picks.
    fn current(&self, model: &FieldTheory, group: usize, second: fn(&Chiral) -> usize) -> String {
        let terms = self.chirals.iter().filter_map(|chiral| {
            let generator = match &model.fields[chiral.scalar].representations[group] {
                Representation::Singlet => return None,
                Representation::Charge(charge) => {
                    format!("({})", crate::algebra::Style::Text.poly(&charge.clone().into()))
                }
                _ => format!("T[{},a]", model.groups[group].name),
            };
            let [first, second] =
                [chiral.scalar, second(chiral)].map(|field| &model.fields[field].name);
            Some(format!(" + (conj({first}) {generator} {second})"))
        });
        format!("(0{})", terms.collect::<String>())
    }

    /// The gaugino couplings and the D terms.
    pub fn gauge_terms(
        &self,
        model: &FieldTheory,
        notation: &Notation<'_>,
    ) -> Result<Vec<Operator>> {
        let mut operators = Vec::new();
        for &(group, gaugino) in &self.vectors {
            let (g, field) = (&model.groups[group].coupling, &model.fields[gaugino]);
            let lambda = with_adjoint_index(model, gaugino, "");
            let current = self.current(model, group, |chiral| chiral.fermion);
            operators.push(
                notation.implied(
                    &format!("-sqrt(2) {g} bar({lambda}) {current} + h.c."),
                    &field.span,
                )?,
            );
            let current = self.current(model, group, |chiral| chiral.scalar);
            let mut potential =
                notation.implied(&format!("-{g}^2/2 * {current}^2"), &field.span)?;
            potential.terms.iter_mut().for_each(|term| term.order = 2 * u8::from(field.feeble));
            operators.push(potential);
        }
        Ok(operators)
    }

    /// Refuses what is not a polynomial in chiral superfields.
    pub fn check_holomorphic(&self, operator: &Operator) -> Result<()> {
        let allowed = |f: &FieldFactor| {
            self.chiral(f.field).is_some() && !f.conjugate && f.derivatives.is_empty()
        };
        match operator.terms.iter().all(|term| term.fields.iter().all(allowed)) {
            true => Ok(()),
            false => Err(operator
                .span
                .error("a superpotential is a polynomial in chiral superfields")
                .help(
                    "leave out conjugates, derivatives and h.c.; other terms go under [lagrangian]",
                )),
        }
    }

    /// Replaces the scalar at `position` by its fermion, with the Weyl index `index`.
    fn to_fermion(&self, term: &mut Term, position: usize, index: Index) {
        let field = &mut term.fields[position];
        field.field = self.chiral(field.field).expect("the term is holomorphic").fermion;
        (field.spin, field.lorentz) = (Spin::Undotted, vec![index]);
    }

    /// The Yukawa couplings and the F terms of a superpotential.
    pub fn superpotential_terms(
        &self,
        model: &FieldTheory,
        superpotential: &[Operator],
    ) -> Vec<Operator> {
        let mut operators = Vec::new();
        for operator in superpotential {
            let (mut yukawas, mut potential) = (Vec::new(), Vec::new());
            for term in &operator.terms {
                for (first, second) in
                    (0..term.fields.len()).flat_map(|j| (0..j).map(move |i| (i, j)))
                {
                    let (mut yukawa, [alpha, beta]) = with_spinor_product(term, &Poly::from(-1));
                    self.to_fermion(&mut yukawa, first, alpha);
                    self.to_fermion(&mut yukawa, second, beta);
                    yukawas.extend([yukawa.conjugated(model), yukawa]);
                }
                let others = superpotential.iter().flat_map(|other| &other.terms);
                potential.extend(others.flat_map(|other| f_terms(term, &other.conjugated(model))));
            }
            operators.push(Operator { terms: yukawas, ..operator.clone() });
            operators.push(Operator {
                terms: potential,
                written: false,
                span: operator.span.clone(),
            });
        }
        operators
    }

    /// The part of ∫d²θ (X/F) ½ M WᵃWᵃ + h.c. that holds the goldstino, for X = √2 θG + θ²F.
    pub fn gaugino_mass_terms(
        &self,
        model: &FieldTheory,
        notation: &Notation<'_>,
        goldstino: usize,
        (group, gaugino): (usize, usize),
        ratio: &Poly,
        span: &Span,
    ) -> Result<Operator> {
        let (declared, spinor) = (&model.groups[group], &model.fields[goldstino].name);
        let lambda = with_adjoint_index(model, gaugino, "");
        let strength = with_adjoint_index(model, declared.boson, "mu,nu");
        let d_term = format!(
            "(-{}) {}",
            declared.coupling,
            self.current(model, group, |chiral| chiral.scalar)
        );
        let text = format!(
            "bar({spinor}) (-I/2 * sigma[mu,nu] {strength} + {d_term}) PL {lambda}/sqrt(2)"
        );
        let terms = notation.implied(&text, span)?.terms.into_iter().flat_map(|mut term| {
            term.coefficient = &term.coefficient * ratio;
            [term.conjugated(model), term]
        });
        Ok(Operator { span: span.clone(), terms: terms.collect(), written: true })
    }

    /// The part of ∫d²θ (X/F) A + h.c. that holds the goldstino: −(1/F) Aᵢ G ψᵢ + h.c.
    pub fn a_terms(
        &self,
        model: &FieldTheory,
        goldstino: usize,
        soft: &Operator,
        inverse_scale: &Poly,
    ) -> Operator {
        let mut terms = Vec::new();
        for original in &soft.terms {
            for position in 0..original.fields.len() {
                let (mut term, [alpha, beta]) =
                    with_spinor_product(original, &-inverse_scale.clone());
                self.to_fermion(&mut term, position, alpha);
                let trivial = Index { id: term.unused_id(), range: 1 };
                term.fields.push(FieldFactor {
                    field: goldstino,
                    conjugate: false,
                    spin: Spin::Undotted,
                    generation: trivial,
                    gauge: vec![trivial; model.groups.len()],
                    lorentz: vec![beta],
                    derivatives: Vec::new(),
                });
                term.order += u8::from(model.fields[goldstino].feeble);
                terms.extend([term.conjugated(model), term]);
            }
        }
        Operator { terms, ..soft.clone() }
    }
}

/// The name of a gauge boson or a gaugino, with the index `a` if it has one.
fn with_adjoint_index(model: &FieldTheory, field: usize, lorentz: &str) -> String {
    let field = &model.fields[field];
    match (lorentz, field.is_singlet()) {
        ("", true) => field.name.clone(),
        ("", false) => format!("{}[a]", field.name),
        (_, true) => format!("{}[{lorentz}]", field.name),
        (_, false) => format!("{}[{lorentz},a]", field.name),
    }
}

/// `term` times `factor` and the tensor of ψχ = ψ^α χ_α, with the indices of ψ and χ.
fn with_spinor_product(term: &Term, factor: &Poly) -> (Term, [Index; 2]) {
    let mut term = term.clone();
    let id = term.unused_id();
    let indices = [id, id + 1].map(|id| Index { id, range: 2 });
    let product = Tensor::new([([1, 0], Gaussian::ONE), ([0, 1], -Gaussian::ONE)]);
    term.lorentz.push(product.at(&indices));
    term.coefficient = &term.coefficient * factor;
    (term, indices)
}

/// −Σᵢ (∂ left/∂φᵢ) (∂ right/∂φᵢ†).
fn f_terms(left: &Term, right: &Term) -> Vec<Term> {
    let mut right = right.clone();
    right.shift(left.clone().unused_id());
    let mut terms = Vec::new();
    for (i, first) in left.fields.iter().enumerate() {
        for (j, second) in right.fields.iter().enumerate().filter(|(_, f)| f.field == first.field) {
            let mut term = left.times(&right);
            term.fields.remove(left.fields.len() + j);
            term.fields.remove(i);
            let pairs = first
                .gauge
                .iter()
                .zip(&second.gauge)
                .chain([(&first.generation, &second.generation)]);
            term.internal.extend(pairs.map(|(&a, &b)| Tensor::identity(a.range).at(&[a, b])));
            term.coefficient = -term.coefficient;
            term.order = left.order + right.order;
            terms.push(term);
        }
    }
    terms
}
