//! The linear algebra that finds mass eigenstates among the directions.
//!
//! Every coefficient is a formula. The probe decides which of them are zero.

use itertools::Itertools;

use super::direction::{Direction, Origin};
use super::expansion::Expansion;
use super::forms::Form;
use crate::algebra::{Poly, invert};

/// The sets of positions that `is_linked` joins, directly or through others. Each is sorted.
pub fn blocks(count: usize, is_linked: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    let mut left = (0..count).collect_vec();
    let mut all = Vec::new();
    while !left.is_empty() {
        let mut block = vec![left.remove(0)];
        let mut done = 0;
        while let Some(&own) = block.get(done) {
            block.extend(left.extract_if(.., |other| is_linked(own, *other)));
            done += 1;
        }
        block.sort_unstable();
        all.push(block);
    }
    all
}

/// Which directions the equations of a null space are solved for, where there is a choice.
#[derive(Clone, Copy, PartialEq)]
pub enum Eliminate {
    First,
    Last,
}

/// A basis, divided by some linear equations.
pub struct NullSpace {
    pub solutions: Vec<Direction>,
    /// Those of the basis that complete the solutions to a basis again.
    pub rest: Vec<Direction>,
}

impl Expansion<'_> {
    /// The direction of the conjugate field.
    pub fn conjugate(&self, direction: &Direction) -> Direction {
        let coefficients = direction.coefficients.iter();
        Direction {
            coefficients: coefficients
                .map(|(&mode, one)| (self.modes.conjugate(mode), one.conjugate()))
                .collect(),
            origin: Origin {
                mode: self.modes.conjugate(direction.origin.mode),
                ..direction.origin
            },
        }
    }

    /// The coefficient of f f′ in a form.
    pub fn bilinear(&self, form: &Form, first: &Direction, second: &Direction) -> Poly {
        let mut sum = Poly::ZERO;
        for ((&a, x), (&b, y)) in first.coefficients.iter().cartesian_product(&second.coefficients)
        {
            if let Some(element) = form.get(&[a, b]) {
                sum.add_product(&(x * y), element);
            }
        }
        self.probe.simplified(sum)
    }

    /// The coefficient of f† f′.
    pub fn hermitian(&self, form: &Form, first: &Direction, second: &Direction) -> Poly {
        self.bilinear(form, &self.conjugate(first), second)
    }

    fn simplified(&self, mut direction: Direction) -> Direction {
        direction.coefficients.retain(|_, coefficient| {
            *coefficient = self.probe.simplified(std::mem::take(coefficient));
            !coefficient.is_zero()
        });
        direction
    }

    /// Σ factor × direction, named after the one at the position `own`.
    pub fn combination(&self, basis: &[Direction], factors: &[Poly], own: usize) -> Direction {
        let terms = basis.iter().zip(factors);
        let zero = basis[own].scaled(&Poly::ZERO);
        self.simplified(terms.fold(zero, |sum, (one, factor)| sum.plus(one, factor)))
    }

    /// By Gram and Schmidt, so that the kinetic terms are canonical. The span of the first few is kept.
    pub fn orthonormal(&self, basis: impl IntoIterator<Item = Direction>) -> Vec<Direction> {
        let kinetic = &self.forms.kinetic;
        let mut done: Vec<Direction> = Vec::new();
        for own in basis {
            let without =
                |rest: Direction, known| rest.plus(known, &-self.hermitian(kinetic, known, &own));
            let rest = self.simplified(done.iter().fold(own.clone(), without));
            let factor = self.hermitian(kinetic, &rest, &rest).inverse_root();
            done.push(rest.scaled(&factor));
        }
        done
    }

    /// By Gauss and Jordan. Each row has a coefficient for each direction of the basis.
    pub fn null_space(
        &self,
        basis: &[Direction],
        mut rows: Vec<Vec<Poly>>,
        order: Eliminate,
    ) -> NullSpace {
        let mut columns = (0..basis.len()).collect_vec();
        if order == Eliminate::Last {
            columns.reverse();
        }
        let mut solved: Vec<(usize, Vec<Poly>)> = Vec::new();
        for column in columns {
            let Some(place) = rows.iter().position(|row| !row[column].is_zero()) else { continue };
            let row = rows.remove(place);
            let inverse = invert(&row[column]).expect("it is not zero");
            let row = row.iter().map(|one| self.probe.simplified(one * &inverse)).collect_vec();
            for other in rows.iter_mut().chain(solved.iter_mut().map(|(_, row)| row)) {
                let factor = other[column].clone();
                for (element, own) in other.iter_mut().zip(&row) {
                    *element = self.probe.simplified(&*element - &(own * &factor));
                }
            }
            solved.push((column, row));
        }
        let is_solved = |column: &usize| solved.iter().any(|(own, _)| own == column);
        let solution = |free: usize| {
            let with = |sum: Direction, (column, row): &(usize, Vec<Poly>)| {
                sum.plus(&basis[*column], &-row[free].clone())
            };
            self.simplified(solved.iter().fold(basis[free].clone(), with))
        };
        let (rest, free): (Vec<usize>, Vec<usize>) = (0..basis.len()).partition(is_solved);
        NullSpace {
            solutions: free.into_iter().map(solution).collect(),
            rest: rest.into_iter().map(|column| basis[column].clone()).collect(),
        }
    }

    /// An orthonormal basis of the directions that have no mass, and one of the others. `rows` are those
    /// of the mass matrix.
    pub fn massless_and_massive(
        &self,
        basis: &[Direction],
        rows: Vec<Vec<Poly>>,
    ) -> [Vec<Direction>; 2] {
        let NullSpace { solutions, rest } = self.null_space(basis, rows, Eliminate::Last);
        let count = solutions.len();
        let mut massless = self.orthonormal(solutions.into_iter().chain(rest));
        let massive = massless.split_off(count);
        [massless, massive]
    }
}

/// The value of a function for each direction of the rows and each of the columns.
pub fn matrix(
    rows: &[Direction],
    columns: &[Direction],
    element: impl Fn(&Direction, &Direction) -> Poly,
) -> Vec<Vec<Poly>> {
    rows.iter().map(|row| columns.iter().map(|column| element(row, column)).collect()).collect()
}

pub fn is_diagonal(matrix: &[Vec<Poly>]) -> bool {
    (0..matrix.len()).tuple_combinations().all(|(row, column)| matrix[row][column].is_zero())
}
