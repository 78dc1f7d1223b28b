//! The vectors and the scalars of a broken phase, in unitary gauge.
//!
//! The physical scalars are those that no vector mixes with (Weinberg, Phys. Rev. D7 (1973) 1068).

use itertools::Itertools;

use super::direction::{Direction, Origin};
use super::expansion::Expansion;
use super::linear::{Eliminate, blocks, is_diagonal, matrix};
use super::spectrum::Spectrum;
use crate::algebra::{Eigenproblem, MatrixKind, Poly};
use crate::error::Result;
use crate::model::{FieldForm, FieldPart, Spin};

/// Fields that mix with each other, and with no others.
struct Block {
    basis: Vec<Direction>,
    /// If not, the conjugate fields are another block, which is not listed.
    is_real: bool,
}

impl Expansion<'_> {
    /// Those of the bath's fields, or those of the feeble ones.
    pub fn add_bosons(&self, is_feeble: bool, spectrum: &mut Spectrum) -> Result<()> {
        let mut vectors = Vec::new();
        for block in self.blocks(self.modes.basis(Spin::Vector, is_feeble), &[]) {
            vectors.extend(block.basis.iter().cloned());
            vectors.extend(
                block.basis.iter().filter(|_| !block.is_real).map(|one| self.conjugate(one)),
            );
            self.add_block(&FieldForm::Vector, &block, spectrum);
        }
        let scalars = self.modes.basis(Spin::Scalar, is_feeble);
        self.check_goldstone_bosons(&vectors, &scalars)?;
        for mut block in self.blocks(scalars, &vectors) {
            let rows =
                matrix(&vectors, &block.basis, |a, b| self.bilinear(&self.forms.gradient, a, b));
            let rows = match block.is_real {
                true => rows
                    .iter()
                    .flat_map(|row| <[Vec<Poly>; 2]>::from(row.iter().map(Poly::parts).unzip()))
                    .collect(),
                false => rows,
            };
            block.basis = self.null_space(&block.basis, rows, Eliminate::First).solutions;
            self.add_block(&FieldForm::Scalar, &block, spectrum);
        }
        Ok(())
    }

    /// A vector that has a mass of its own leaves the scalar that it mixes with physical.
    fn check_goldstone_bosons(&self, vectors: &[Direction], scalars: &[Direction]) -> Result<()> {
        let model = self.modes.model;
        for vector in vectors {
            let own = vector.origin.mode.leg.particle;
            if model.has_mass_term(own.field) && scalars.iter().any(|one| self.eats(vector, one)) {
                return Err(model
                    .field(own)
                    .span
                    .error("this vector has a mass term, and an expectation value gives it another")
                    .help("remove the term, and break its group with a scalar field"));
            }
        }
        Ok(())
    }

    pub fn eats(&self, vector: &Direction, scalar: &Direction) -> bool {
        !self.bilinear(&self.forms.gradient, vector, scalar).is_zero()
    }

    /// Two scalars are also joined by one of the `vectors` that mixes with both.
    fn blocks(&self, basis: Vec<Direction>, vectors: &[Direction]) -> Vec<Block> {
        let divided = |basis: &[Direction]| {
            let is_linked = |a: usize, b: usize| {
                let [a, b] = [&basis[a], &basis[b]];
                [&self.forms.kinetic, &self.forms.mass]
                    .iter()
                    .any(|form| !self.hermitian(form, a, b).is_zero())
                    || vectors.iter().any(|vector| self.eats(vector, a) && self.eats(vector, b))
            };
            let directions =
                |block: Vec<usize>| block.into_iter().map(|one| basis[one].clone()).collect_vec();
            blocks(basis.len(), is_linked).into_iter().map(directions).collect_vec()
        };
        let holds = |block: &[Direction], one: &Direction| {
            block.iter().any(|own| own.coefficients == one.coefficients)
        };
        let mut all: Vec<Block> = Vec::new();
        for basis in divided(&basis) {
            let conjugate = self.conjugate(&basis[0]);
            if holds(&basis, &conjugate) {
                let real = divided(&self.real_basis(&basis));
                all.extend(real.into_iter().map(|basis| Block { basis, is_real: true }));
            } else if !all.iter().any(|known| holds(&known.basis, &conjugate)) {
                all.push(Block { basis, is_real: false });
            }
        }
        all
    }

    /// φ = (a + ib)/√2, for each complex field of a basis that also holds its conjugate.
    fn real_basis(&self, basis: &[Direction]) -> Vec<Direction> {
        let mut real = Vec::new();
        for (place, own) in basis.iter().enumerate() {
            let conjugate = self.conjugate(own);
            match basis.iter().position(|one| one.coefficients == conjugate.coefficients) {
                Some(other) if other == place => real.push(own.clone()),
                Some(other) if other < place => {}
                _ => {
                    for (part, phase) in
                        [(FieldPart::Real, Poly::one()), (FieldPart::Imaginary, Poly::i())]
                    {
                        let factor = &phase * &Poly::root(1, 2);
                        let sum = own.scaled(&factor).plus(&conjugate, &factor.conjugate());
                        real.push(Direction { origin: Origin { part, ..own.origin }, ..sum });
                    }
                }
            }
        }
        real
    }

    fn add_block(&self, form: &FieldForm, block: &Block, spectrum: &mut Spectrum) {
        let masses = |basis: &[Direction]| {
            matrix(basis, basis, |a, b| self.hermitian(&self.forms.mass, a, b))
        };
        let mut add = |field: Direction, mass_squared: &Poly| {
            let conjugate = (!block.is_real).then(|| self.conjugate(&field));
            spectrum.add_boson(form, field, conjugate, mass_squared);
        };
        let [massless, massive] = self.massless_and_massive(&block.basis, masses(&block.basis));
        massless.into_iter().for_each(|field| add(field, &Poly::ZERO));
        let masses = masses(&massive);
        if is_diagonal(&masses) {
            massive.into_iter().enumerate().for_each(|(n, field)| add(field, &masses[n][n]));
            return;
        }
        let kind = if block.is_real { MatrixKind::Symmetric } else { MatrixKind::Hermitian };
        for (own, pair) in Eigenproblem::pairs(kind, &masses).iter().enumerate() {
            add(self.combination(&massive, &pair.vector, own), &pair.value);
        }
    }
}
