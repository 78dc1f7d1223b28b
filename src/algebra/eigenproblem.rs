//! The eigenvalues and eigenvectors of a mass matrix, as symbols that are computed at each point.
//!
//! Such a symbol is a function of one polynomial, Σₖ entryₖ(xₖ), which lists the real numbers of the matrix.
//! The method is Jacobi's (Golub and Van Loan, "Matrix Computations", Sec. 8.5), on a real symmetric matrix.

use std::ops::{Add, Div, Mul, Neg, Sub};

use itertools::{Itertools, iproduct};

use super::{Argument, Eigenproblem, Function, MatrixKind, Monomial, Poly, Rational, Symbol};

/// The rotations converge quadratically, so that ten sweeps are usually enough.
const MAX_SWEEPS: usize = 60;

/// An eigenvalue with its normalised eigenvector.
pub struct Eigenpair {
    pub value: Poly,
    pub vector: Vec<Poly>,
}

/// `f64`, or a number with more digits.
pub trait Real:
    Clone
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The relative rounding error.
    const ROUNDING: f64;
    /// A component of an eigenvector is zero if it is below this.
    const VANISHED: f64;
    fn of(value: u64) -> Self;
    fn approximate(&self) -> f64;
    fn root(self) -> Self;
}

impl Real for f64 {
    const ROUNDING: f64 = f64::EPSILON;
    const VANISHED: f64 = 0.0;

    fn of(value: u64) -> Self {
        value as f64
    }

    fn approximate(&self) -> f64 {
        *self
    }

    fn root(self) -> Self {
        self.sqrt()
    }
}

impl Eigenproblem {
    const NAMES: [(&str, MatrixKind); 3] = [
        ("symmetric", MatrixKind::Symmetric),
        ("hermitian", MatrixKind::Hermitian),
        ("takagi", MatrixKind::Takagi),
    ];

    /// The eigenpairs of a matrix. The n-th is the one that is nearest to the n-th basis vector.
    pub fn pairs(kind: MatrixKind, matrix: &[Vec<Poly>]) -> Vec<Eigenpair> {
        let size = matrix.len();
        let problem = Self { kind, size: u8::try_from(size).expect("a model has fewer fields") };
        let numbers =
            matrix.iter().flatten().flat_map(|element| <[Poly; 2]>::from(element.parts()));
        let entries = (0..).zip(numbers).filter(|(_, number)| !number.is_zero());
        let entry = |(place, number)| Symbol::Call(Function::Entry(place), Argument::new(number));
        let list = Argument::new(entries.map(entry).map(Poly::from).sum());
        let output = |place: usize| {
            Poly::from(Symbol::Call(Function::Eigen(problem, place as u32), list.clone()))
        };
        let component = |place: usize| match kind {
            MatrixKind::Symmetric => output(place),
            _ => &output(place) + &(&Poly::i() * &output(place + 1)),
        };
        let pair = |n: usize| Eigenpair {
            value: output(n),
            vector: (0..size).map(|row| component(size + 2 * (n * size + row))).collect(),
        };
        (0..size).map(pair).collect()
    }

    /// How many real numbers its matrix has.
    pub(super) fn inputs(self) -> usize {
        2 * usize::from(self.size).pow(2)
    }

    /// The numbers that a list gives, with their places; `None` if it is no list of this problem.
    pub(super) fn entries(self, list: &Poly) -> Option<Vec<(usize, &Poly)>> {
        let mut entries = Vec::new();
        for (monomial, coefficient) in list.terms() {
            let Monomial { powers, radicand: 1, imaginary: false } = monomial else { return None };
            let [(Symbol::Call(Function::Entry(place), number), 1)] = &powers[..] else {
                return None;
            };
            if *coefficient != Rational::one() || *place as usize >= self.inputs() {
                return None;
            }
            entries.push((*place as usize, &number.value));
        }
        Some(entries)
    }

    /// The name of the function that gives one output, such as `hermitian3x7`.
    pub(super) fn name(self, output: u32) -> String {
        let named = Self::NAMES.iter().find(|(_, kind)| *kind == self.kind);
        format!("{}{}x{output}", named.expect("each kind has a name").0, self.size)
    }

    /// The function of that name, or of one such as `entry4`, if it can have this argument.
    pub(super) fn function(name: &str, argument: &Poly) -> Option<Function> {
        if let Some(place) = name.strip_prefix("entry") {
            return place.parse().ok().map(Function::Entry);
        }
        let (rest, kind) =
            Self::NAMES.iter().find_map(|&(stem, kind)| Some((name.strip_prefix(stem)?, kind)))?;
        let (size, output) = rest.split_once('x')?;
        let problem = Self { kind, size: size.parse().ok()? };
        let output: u32 = output.parse().ok()?;
        problem.entries(argument)?;
        ((output as usize) < usize::from(problem.size) + problem.inputs())
            .then_some(Function::Eigen(problem, output))
    }

    /// The eigenvalues, then the real and the imaginary part of each component of each eigenvector.
    /// `inputs` are the two parts of each element, row by row, and must be finite.
    pub(super) fn solve<R: Real>(self, inputs: &[R]) -> Vec<R> {
        let size = usize::from(self.size);
        let real = diagonalised(self.real_matrix(inputs));
        let descending =
            real.into_iter().sorted_by(|a, b| b.0.approximate().total_cmp(&a.0.approximate()));
        // The real form has each complex eigenvector u twice, as u and as iu.
        let mut found: Vec<(R, Vec<R>)> = Vec::new();
        for (value, mut vector) in descending {
            vector.resize(2 * size, R::of(0));
            for (_, known) in &found {
                vector = without(without(vector, known), &times_i(known));
            }
            let norm = dot(&vector, &vector);
            if norm.approximate() > 0.25 / size as f64 {
                let norm = norm.root();
                found.push((value, vector.into_iter().map(|one| one / norm.clone()).collect()));
            }
        }
        let ordered = nearest_first(found, size);
        let mut outputs = ordered.iter().map(|(value, _)| value.clone()).collect_vec();
        for (own, (_, vector)) in ordered.into_iter().enumerate() {
            let vector = self.with_fixed_phase(vector, own);
            let parts = (0..size).flat_map(|row| [vector[row].clone(), vector[size + row].clone()]);
            outputs.extend(
                parts.map(|one| if one.approximate().abs() < R::VANISHED { R::of(0) } else { one }),
            );
        }
        outputs
    }

    /// For M = A + iB: A alone, [[A, −B], [B, A]] if M is Hermitian, and else [[A, −B], [−B, −A]].
    fn real_matrix<R: Real>(self, inputs: &[R]) -> Vec<Vec<R>> {
        let size = usize::from(self.size);
        let element = |row: usize, column: usize| {
            let place = 2 * (row % size * size + column % size);
            let [a, b] = [place, place + 1].map(|place| inputs[place].clone());
            match (row < size, column < size, self.kind) {
                (true, true, _) | (false, false, MatrixKind::Hermitian) => a,
                (false, false, _) => -a,
                (false, true, MatrixKind::Hermitian) => b,
                _ => -b,
            }
        };
        let rows = if self.kind == MatrixKind::Symmetric { size } else { 2 * size };
        (0..rows).map(|row| (0..rows).map(|column| element(row, column)).collect()).collect()
    }

    /// The phase that the equation leaves free is chosen to make its own component positive.
    fn with_fixed_phase<R: Real>(self, vector: Vec<R>, own: usize) -> Vec<R> {
        let [re, im] = [own, own + usize::from(self.size)].map(|row| vector[row].clone());
        let [x, y] = [re.approximate(), im.approximate()];
        if self.kind != MatrixKind::Hermitian || x.hypot(y) < 1e-100 {
            let is_negative = if x.abs() >= y.abs() { x < 0.0 } else { y < 0.0 };
            return vector.into_iter().map(|one| if is_negative { -one } else { one }).collect();
        }
        let modulus = (re.clone() * re.clone() + im.clone() * im.clone()).root();
        let turned = times_i(&vector).into_iter().zip(vector);
        turned.map(|(iu, u)| (u * re.clone() - iu * im.clone()) / modulus.clone()).collect()
    }
}

fn dot<R: Real>(first: &[R], second: &[R]) -> R {
    first.iter().zip(second).fold(R::of(0), |sum, (a, b)| sum + a.clone() * b.clone())
}

/// Without its part along a unit vector.
fn without<R: Real>(vector: Vec<R>, unit: &[R]) -> Vec<R> {
    let overlap = dot(&vector, unit);
    vector.into_iter().zip(unit).map(|(own, one)| own - one.clone() * overlap.clone()).collect()
}

/// Of a vector that has its real parts before its imaginary parts.
fn times_i<R: Real>(vector: &[R]) -> Vec<R> {
    let (real, imaginary) = vector.split_at(vector.len() / 2);
    imaginary.iter().cloned().map(R::neg).chain(real.iter().cloned()).collect()
}

/// In the order of the basis vectors, which are given out by the largest overlap first.
fn nearest_first<R: Real>(pairs: Vec<(R, Vec<R>)>, size: usize) -> Vec<(R, Vec<R>)> {
    // Rounded, so that a tie is decided in the same way at any precision.
    let overlap = |&(pair, row): &(usize, usize)| {
        let [re, im] = [row, size + row].map(|row| pairs[pair].1[row].approximate());
        -(re.hypot(im) * 1e9).round() as i64
    };
    let mut of_row = vec![None; size];
    for (pair, row) in iproduct!(0..size, 0..size).sorted_by_key(overlap) {
        if of_row[row].is_none() && !of_row.contains(&Some(pair)) {
            of_row[row] = Some(pair);
        }
    }
    of_row.into_iter().flatten().map(|pair| pairs[pair].clone()).collect()
}

/// Each eigenvalue of a real symmetric matrix, with its eigenvector.
fn diagonalised<R: Real>(mut matrix: Vec<Vec<R>>) -> Vec<(R, Vec<R>)> {
    let size = matrix.len();
    let unit = |own: usize| (0..size).map(|row| R::of((row == own).into())).collect_vec();
    let mut vectors = (0..size).map(unit).collect_vec();
    for _ in 0..MAX_SWEEPS {
        let mut is_diagonal = true;
        for (p, q) in (0..size).tuple_combinations() {
            let [first, second, joint] =
                [(p, p), (q, q), (p, q)].map(|(i, j)| matrix[i][j].clone());
            let [a, b] = [&first, &second].map(|one| one.approximate().abs().sqrt());
            if joint.approximate().abs() <= R::ROUNDING * a * b {
                continue;
            }
            is_diagonal = false;
            let tangent = tangent(second.clone() - first.clone(), joint.clone());
            let cosine = R::of(1) / (R::of(1) + tangent.clone() * tangent.clone()).root();
            for rows in [&mut matrix, &mut vectors] {
                let [upper, lower] = rows.get_disjoint_mut([p, q]).expect("they are two rows");
                for (in_p, in_q) in upper.iter_mut().zip(lower) {
                    let [x, y] = [&*in_p, &*in_q].map(|one| one.clone() * cosine.clone());
                    *in_p = x.clone() - y.clone() * tangent.clone();
                    *in_q = y + x * tangent.clone();
                }
            }
            for (other, own) in iproduct!(0..size, [p, q]) {
                matrix[other][own] = matrix[own][other].clone();
            }
            matrix[p][p] = first - tangent.clone() * joint.clone();
            matrix[q][q] = second + tangent * joint;
            [matrix[p][q], matrix[q][p]] = [R::of(0), R::of(0)];
        }
        if is_diagonal {
            break;
        }
    }
    vectors.into_iter().enumerate().map(|(n, vector)| (matrix[n][n].clone(), vector)).collect()
}

/// That of the smaller angle with tan 2θ = 2 joint/gap.
fn tangent<R: Real>(gap: R, joint: R) -> R {
    let twice = joint * R::of(2);
    if gap.approximate() == 0.0 {
        return R::of(1);
    }
    let root = (gap.clone() * gap.clone() + twice.clone() * twice.clone()).root();
    twice / if gap.approximate() < 0.0 { gap - root } else { gap + root }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(256))]
        /// Small whole numbers give many eigenvalues that are zero or equal.
        #[test]
        fn eigenvectors_are_orthonormal_and_solve_their_equation(
            numbers in prop::collection::vec(-1..=1i32, 32), kind in 0..3usize, size in 1..=4usize,
        ) {
            let kind = Eigenproblem::NAMES[kind].1;
            let raw = |i: usize, j: usize| Complex64::new(numbers[8 * i + 2 * j].into(), numbers[8 * i + 2 * j + 1].into());
            let element = |i, j| match kind {
                MatrixKind::Symmetric => (raw(i, j) + raw(j, i)).re.into(),
                MatrixKind::Hermitian => raw(i, j) + raw(j, i).conj(),
                MatrixKind::Takagi => raw(i, j) + raw(j, i),
            };
            let inputs = iproduct!(0..size, 0..size).flat_map(|(i, j)| [element(i, j).re, element(i, j).im]);
            let outputs = Eigenproblem { kind, size: size as u8 }.solve(&inputs.collect_vec());
            let u = |n: usize, row: usize| {
                let place = size + 2 * (n * size + row);
                Complex64::new(outputs[place], outputs[place + 1])
            };
            for (n, other) in iproduct!(0..size, 0..size) {
                let overlap: Complex64 = (0..size).map(|row| u(n, row).conj() * u(other, row)).sum();
                prop_assert!((overlap - f64::from(n == other)).norm() < 1e-12);
                let image: Complex64 = (0..size).map(|row| element(other, row) * u(n, row)).sum();
                let own = if kind == MatrixKind::Takagi { u(n, other).conj() } else { u(n, other) };
                prop_assert!((image - own * outputs[n]).norm() < 1e-12);
            }
        }
    }
}
