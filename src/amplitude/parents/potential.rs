//! The Coulomb potential between two parents, from their vertices with the massless gauge bosons.
//!
//! The exchange of the bosons of one group acts on the colours of a pair as −Σ Tᵃ ⊗ Tᵃ. In the
//! representation Q that has the eigenvalue (2C_P − C_Q)/2. The eigenvalues and their projectors are
//! found as numbers, so nothing needs to know which group or representation it is.

use itertools::{Itertools, iproduct};
use ndarray::Array1;
use num_complex::Complex64;

use crate::algebra::{Index, Poly, Rational, Tensor, contract};
use crate::amplitude::broken::gauge_product;
use crate::error::Result;
use crate::model::{FeynmanRules, VertexParticles};
use crate::numerics::eigenstates::{Hermitian, eigenstates};

/// An entry of a normalised tensor is zero if it is below this.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy)]
pub enum Pair {
    WithAntiparticle,
    Alike,
}

pub struct PairRepresentation {
    /// Σ g² (2C_P − C_Q)/2 over the groups.
    pub attraction: Poly,
    /// Its indices are the colours of the two particles, and then those that it acts on.
    pub projector: Tensor<Complex64>,
}

/// A linear map of the colours of two particles, with indices as those of a projector.
#[derive(Clone)]
struct PairOperator {
    tensor: Tensor<Complex64>,
    colours: u16,
}

/// Those that a pair can be in. The list is empty if no gauge boson of the bath couples to the particle.
pub fn representations(
    rules: &FeynmanRules,
    particle: usize,
    pair: Pair,
    is_in_bath: impl Fn(usize) -> bool,
) -> Result<Vec<PairRepresentation>> {
    let own = &rules.particles[particle];
    let per_state = Rational::new(1, own.spin_states() as i64 * i64::from(own.colours));
    let mut all = vec![(Poly::ZERO, PairOperator::identity(own.colours))];
    let bosons = rules.particles.iter().positions(|one| one.is_gauge_boson());
    for boson in bosons.filter(|&one| is_in_bath(one)) {
        // g² C_P.
        let casimir =
            gauge_product(rules, [boson; 2], particle, own.antiparticle).scaled(&per_state);
        if casimir.is_zero() {
            continue;
        }
        let exchange = exchange(rules, particle, boson, pair)?;
        let eigenvalues = exchange.eigenvalues();
        let mut split = Vec::new();
        for (&eigenvalue, (attraction, known)) in iproduct!(&eigenvalues, &all) {
            // Sylvester's formula: Π (O − λ′)/(λ − λ′) over the other eigenvalues.
            let mut projector = known.clone();
            for &other in eigenvalues.iter().filter(|&&other| other != eigenvalue) {
                projector = projector.times(&exchange.shifted(other, eigenvalue - other))?;
            }
            let share = Rational::near(if eigenvalue.abs() < ROUNDING { 0.0 } else { eigenvalue });
            split.push((attraction + &casimir.scaled(&share), projector));
        }
        all = split;
    }
    all.retain(|(attraction, _)| !attraction.is_zero());
    let representation = |(attraction, projector): (Poly, PairOperator)| PairRepresentation {
        attraction,
        projector: projector.tensor,
    };
    Ok(all.into_iter().map(representation).collect())
}

/// −Σ Tᵃ ⊗ Tᵃ/C_P, which is 1 for a singlet.
fn exchange(
    rules: &FeynmanRules,
    particle: usize,
    boson: usize,
    pair: Pair,
) -> Result<PairOperator> {
    let own = &rules.particles[particle];
    let legs = [particle, own.antiparticle, boson];
    let order = (0..legs.len()).sorted_by_key(|&leg| legs[leg]).collect_vec();
    let sorted: VertexParticles = order.iter().map(|&leg| legs[leg]).collect();
    // A dipole has one derivative more.
    let derivatives = i32::from(!own.is_fermion());
    let mut terms = rules.vertices[&sorted].iter();
    let generators = &terms
        .find(|term| rules.lorentz[term.lorentz].iter().any(|one| one.derivatives() == derivatives))
        .expect("the particle has a charge")
        .colour;
    let squares: f64 = generators.entries().iter().map(|(_, value)| value.norm_sqr()).sum();
    let casimir = squares / f64::from(own.colours);

    let [i, j, k, l] = PairOperator::indices(0, own.colours);
    let adjoint = Index { id: 4, range: rules.particles[boson].colours };
    let at = |row: Index, column: Index| {
        order.iter().map(|&leg| [row, column, adjoint][leg]).collect_vec()
    };
    let (sign, second) = match pair {
        Pair::WithAntiparticle => (1.0, at(j, l)),
        Pair::Alike => (-1.0, at(l, j)),
    };
    let conjugate = generators.map(|value| value.conj() * (sign / casimir));
    let tensor = contract(&[generators.at(&at(i, k)), conjugate.at(&second)], &[i, j, k, l])?;
    Ok(PairOperator { tensor, colours: own.colours })
}

impl PairOperator {
    fn indices<const N: usize>(first: u32, colours: u16) -> [Index; N] {
        std::array::from_fn(|place| Index { id: first + place as u32, range: colours })
    }

    fn identity(colours: u16) -> Self {
        let entries =
            iproduct!(0..colours, 0..colours).map(|(i, j)| ([i, j, i, j], Complex64::ONE));
        Self { tensor: Tensor::new(entries), colours }
    }

    /// (O − shift)/divisor.
    fn shifted(&self, shift: f64, divisor: f64) -> Self {
        let diagonal = Self::identity(self.colours).tensor.map(|one| -one * shift);
        let entries = self.tensor.entries().iter().chain(diagonal.entries());
        Self { tensor: Tensor::new(entries.map(|(at, value)| (at, value / divisor))), ..*self }
    }

    fn times(&self, other: &Self) -> Result<Self> {
        let [i, j, k, l, m, n] = Self::indices(0, self.colours);
        let factors = [self.tensor.at(&[i, j, m, n]), other.tensor.at(&[m, n, k, l])];
        let product = contract(&factors, &[i, j, k, l])?;
        let entries = product.entries().iter().filter(|(_, value)| value.norm() > ROUNDING);
        Ok(Self { tensor: Tensor::new(entries.cloned()), ..*self })
    }

    fn apply(&self, vector: &Array1<Complex64>) -> Array1<Complex64> {
        let place = |i: u16, j: u16| usize::from(i) * usize::from(self.colours) + usize::from(j);
        let mut image = Array1::zeros(vector.len());
        for (at, value) in self.tensor.entries() {
            image[place(at[0], at[1])] += value * vector[place(at[2], at[3])];
        }
        image
    }

    /// Each once, by Lanczos's method: a generic vector and its images span one eigenvector of each.
    fn eigenvalues(&self) -> Vec<f64> {
        let overlap =
            |a: &Array1<Complex64>, b: &Array1<Complex64>| a.mapv(|one| one.conj()).dot(b);
        let size = usize::from(self.colours).pow(2);
        let mut next = Array1::from_shape_fn(size, |place| Complex64::cis((place * place) as f64));
        let mut basis: Vec<Array1<Complex64>> = Vec::new();
        loop {
            for known in &basis {
                next = &next - &(known * overlap(known, &next));
            }
            let length = overlap(&next, &next).re.sqrt();
            if length < ROUNDING.sqrt() {
                break;
            }
            basis.push(next / Complex64::from(length));
            next = self.apply(&basis[basis.len() - 1]);
        }
        let element = |(row, column)| overlap(&basis[row], &self.apply(&basis[column]));
        let matrix = Hermitian::from_shape_fn((basis.len(), basis.len()), element);
        eigenstates(&matrix).iter().map(|state| state.value).collect()
    }
}
