//! The fermions of a broken phase, from the mass matrix of all undotted fields.
//!
//! The decompositions are those of Dreiner, Haber and Martin, arXiv:0812.1594, Sec. 3.2: by singular values
//! where the fields fall into two sides that the masses join, and by Takagi's otherwise.

use itertools::Itertools;

use super::direction::Direction;
use super::expansion::Expansion;
use super::linear::{blocks, is_diagonal, matrix};
use super::spectrum::{FermionFields, Spectrum};
use crate::algebra::{Eigenproblem, MatrixKind, Poly};
use crate::model::{FieldKind, Spin};

impl Expansion<'_> {
    /// Those of the bath's fields, or those of the feeble ones.
    pub fn add_fermions(&self, is_feeble: bool, spectrum: &mut Spectrum) {
        let basis = self.modes.basis(Spin::Undotted, is_feeble);
        let masses = self.masses(&basis, &basis);
        let kinetic = matrix(&basis, &basis, |a, b| self.hermitian(&self.forms.kinetic, a, b));
        let has_mass = |a: usize, b: usize| !masses[a][b].is_zero();
        let mixes = |a: usize, b: usize| !kinetic[a][b].is_zero();
        let mut massless = Vec::new();
        for block in blocks(basis.len(), |a, b| has_mass(a, b) || mixes(a, b)) {
            let share_partner =
                |a, b| block.iter().any(|&one| has_mass(a, one) && has_mass(b, one));
            let sides = blocks(block.len(), |a, b| {
                mixes(block[a], block[b]) || share_partner(block[a], block[b])
            });
            let directions =
                |side: &Vec<usize>| side.iter().map(|&one| basis[block[one]].clone()).collect_vec();
            let sides = sides.iter().map(directions).collect_vec();
            let has_own_masses = |side: &Vec<Direction>| {
                self.masses(side, side).iter().flatten().any(|one| !one.is_zero())
            };
            massless.extend(match &sides[..] {
                [first, second] if !sides.iter().any(has_own_masses) => {
                    self.add_dirac([first, second], spectrum)
                }
                _ => self.add_majorana(&sides.concat(), spectrum),
            });
        }
        self.add_massless(massless, spectrum);
    }

    fn masses(&self, rows: &[Direction], columns: &[Direction]) -> Vec<Vec<Poly>> {
        matrix(rows, columns, |a, b| self.bilinear(&self.forms.mass, a, b))
    }

    /// Returns the fields that stay massless.
    fn add_majorana(&self, basis: &[Direction], spectrum: &mut Spectrum) -> Vec<Direction> {
        let [massless, massive] = self.massless_and_massive(basis, self.masses(basis, basis));
        let masses = self.masses(&massive, &massive);
        if is_diagonal(&masses) {
            for (own, field) in massive.into_iter().enumerate() {
                spectrum.add_fermion(FermionFields::Majorana(field), &masses[own][own]);
            }
            return massless;
        }
        for (own, pair) in Eigenproblem::pairs(MatrixKind::Takagi, &masses).iter().enumerate() {
            let field = self.combination(&massive, &pair.vector, own);
            spectrum.add_fermion(FermionFields::Majorana(field), &pair.value);
        }
        massless
    }

    /// Returns the fields that stay massless.
    fn add_dirac(
        &self,
        [first, second]: [&[Direction]; 2],
        spectrum: &mut Spectrum,
    ) -> Vec<Direction> {
        let [mut massless, left] = self.massless_and_massive(first, self.masses(second, first));
        let [others, right] = self.massless_and_massive(second, self.masses(first, second));
        massless.extend(others);
        let pairs = if is_diagonal(&self.squared_masses(&left, &right)) {
            self.with_partners(left, &right)
        } else if is_diagonal(&self.squared_masses(&right, &left)) {
            self.with_partners(right, &left)
                .into_iter()
                .map(|([a, b], mass)| ([b, a], mass))
                .collect()
        } else {
            let pairs =
                Eigenproblem::pairs(MatrixKind::Hermitian, &self.squared_masses(&left, &right));
            let rotated = pairs
                .iter()
                .enumerate()
                .map(|(own, pair)| self.combination(&left, &pair.vector, own));
            self.with_partners(rotated.collect(), &right)
        };
        for (mut fields, mass) in pairs {
            fields.sort_by_key(|one| one.origin.mode.leg.particle.anti);
            let [psi, chi] = fields;
            spectrum.add_fermion(FermionFields::Dirac { psi, chi }, &mass);
        }
        massless
    }

    /// D* Dᵀ, for the mass matrix D between one side and the other.
    fn squared_masses(&self, own: &[Direction], other: &[Direction]) -> Vec<Vec<Poly>> {
        let rows = self.masses(own, other);
        let product = |a: &[Poly], b: &[Poly]| {
            self.probe.simplified(a.iter().zip(b).map(|(x, y)| &x.conjugate() * y).sum())
        };
        rows.iter().map(|a| rows.iter().map(|b| product(a, b)).collect()).collect()
    }

    /// Each eigenstate of one side with the combination of the other side that its mass joins it to.
    fn with_partners(
        &self,
        eigenstates: Vec<Direction>,
        other: &[Direction],
    ) -> Vec<([Direction; 2], Poly)> {
        let rows = self.masses(&eigenstates, other);
        let pair = |(own, row): (Direction, Vec<Poly>)| {
            // One element is the mass itself, which may then be zero at some parameters.
            if let Ok(only) = row.iter().positions(|one| !one.is_zero()).exactly_one() {
                return ([own, other[only].clone()], row[only].clone());
            }
            let square = self.probe.simplified(row.iter().map(|one| one * &one.conjugate()).sum());
            let inverse = square.inverse_root();
            let factors = row.iter().map(|one| &one.conjugate() * &inverse).collect_vec();
            let sizes = row.iter().map(|one| self.probe.value(one).norm());
            let largest = sizes.position_max_by(f64::total_cmp).expect("the other side has fields");
            let mass = inverse.reciprocal().expect("a root is one term");
            ([own, self.combination(other, &factors, largest)], mass)
        };
        eigenstates.into_iter().zip(rows).map(pair).collect()
    }

    /// A field that is declared as a Dirac or a neutral Majorana fermion stays one particle.
    fn add_massless(&self, mut fields: Vec<Direction>, spectrum: &mut Spectrum) {
        let model = self.modes.model;
        while !fields.is_empty() {
            let own = fields.remove(0);
            let mode = own.origin.mode;
            let declared = model.field(mode.leg.particle);
            let is_other_chirality = |one: &Direction| {
                let other = one.origin.mode;
                (other.leg.particle, other.component)
                    == (model.antiparticle(mode.leg.particle), mode.component)
            };
            let fermion = match fields.iter().position(is_other_chirality) {
                Some(place) => FermionFields::Dirac { psi: own, chi: fields.remove(place) },
                None if declared.kind == FieldKind::Majorana
                    && self.modes.components(mode.leg.particle) == 1 =>
                {
                    FermionFields::Majorana(own)
                }
                None => FermionFields::Weyl(own),
            };
            spectrum.add_fermion(fermion, &Poly::ZERO);
        }
    }
}
