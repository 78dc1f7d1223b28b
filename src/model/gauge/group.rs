//! Gauge groups and the explicit generators of their representations.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

use crate::algebra::{Index, Poly, Rational, Tensor, contract};
use crate::model::Representation;

/// One factor of the gauge group. The covariant derivative is D = ∂ − i g Aᵃ Tᵃ.
#[derive(Clone, Debug)]
pub struct Group {
    pub name: String,
    /// N of SU(N), and 1 for U(1).
    pub size: u16,
    pub coupling: String,
    /// The gauge boson, among the model's fields.
    pub boson: usize,
    /// A cache of the generators. Every vertex asks for them, and those of all supported
    /// representations would take far too long to find in advance.
    known_generators: Arc<Mutex<HashMap<Representation, Tensor<Poly>>>>,
}

impl Group {
    pub fn new(name: String, size: u16, coupling: String, boson: usize) -> Self {
        Self { name, size, coupling, boson, known_generators: Arc::default() }
    }

    pub fn is_abelian(&self) -> bool {
        self.size == 1
    }

    /// The representation of the gauge boson.
    pub fn adjoint(&self) -> Representation {
        if self.is_abelian() { Representation::Singlet } else { Representation::Adjoint }
    }

    /// The number of components. A symmetric tensor of rank r has (N + r − 1)!/(r! (N − 1)!).
    pub fn dimension(&self, representation: &Representation) -> u16 {
        let n = self.size;
        match *representation {
            Representation::Singlet | Representation::Charge(_) => 1,
            Representation::Adjoint => n * n - 1,
            Representation::RealSix => 6,
            Representation::Tensor { antisymmetric: true, .. } => n * (n - 1) / 2,
            Representation::Real { rank } | Representation::Tensor { rank, .. } => {
                (1..=u16::from(rank)).fold(1, |size, i| size * (n - 1 + i) / i)
            }
        }
    }

    /// C₂ in Σₐ TᵃTᵃ = C₂ · 1. It is r (N − 1)(N + r)/(2N) for a symmetric tensor of rank r, and
    /// (N − 2)(N + 1)/N for the antisymmetric one of rank 2.
    pub fn casimir(&self, representation: &Representation) -> Rational {
        let n = i64::from(self.size);
        match representation {
            Representation::Singlet => Rational::zero(),
            Representation::Charge(charge) => charge * charge,
            Representation::Adjoint => n.into(),
            Representation::RealSix | Representation::Tensor { antisymmetric: true, .. } => {
                Rational::new((n - 2) * (n + 1), n)
            }
            &(Representation::Real { rank } | Representation::Tensor { rank, .. }) => {
                Rational::new(i64::from(rank) * (n - 1) * (n + i64::from(rank)), 2 * n)
            }
        }
    }

    /// The a of N generators whose commutators give all others: σ₁/2 in the rows (j − 1, j) for each
    /// j, and σ₂/2 in the first two. See [`gell_mann`] for their numbers.
    pub fn generating_set(&self) -> impl Iterator<Item = u16> {
        (0..self.size).map(|j| if j < 2 { j } else { j * j + 2 * j - 3 })
    }

    /// Tᵃ_{ij}, with indices (a, i, j), normalised to tr TᵃTᵇ = δᵃᵇ/2 in the fundamental.
    pub fn generators(&self, representation: &Representation) -> Tensor<Poly> {
        if let Some(known) = self.known_generators().get(representation) {
            return known.clone();
        }
        let generators = self.find_generators(representation);
        self.known_generators().insert(representation.clone(), generators.clone());
        generators
    }

    fn known_generators(&self) -> MutexGuard<'_, HashMap<Representation, Tensor<Poly>>> {
        self.known_generators.lock().expect("nothing panics while it holds the lock")
    }

    fn find_generators(&self, representation: &Representation) -> Tensor<Poly> {
        match representation {
            Representation::Singlet => Tensor::new::<[u16; 3]>([]),
            Representation::Charge(charge) => Tensor::new([([0, 0, 0], charge.clone().into())]),
            Representation::Adjoint => self.adjoint_generators(),
            // T̄ᵃ = −(Tᵃ)*
            Representation::Tensor { conjugate: true, .. } => {
                self.generators(&representation.conjugate()).map(|value| -value.conjugate())
            }
            Representation::Tensor { rank: 1, .. } => gell_mann(self.size),
            Representation::RealSix => self.tensor_generators(representation, 2),
            &(Representation::Real { rank } | Representation::Tensor { rank, .. }) => {
                self.tensor_generators(representation, rank)
            }
        }
    }

    /// fᵃᵇᶜ in [Tᵃ, Tᵇ] = i fᵃᵇᶜ Tᶜ.
    pub fn structure_constants(&self) -> Tensor<Poly> {
        self.generators(&Representation::Adjoint).map(|value| value * &Poly::i())
    }

    /// (Tᵃ)_{bc} = −i fᵃᵇᶜ. The trace is imaginary only if one of its generators is, and it is cyclic.
    fn adjoint_generators(&self) -> Tensor<Poly> {
        let t = self.generators(&Representation::FUNDAMENTAL);
        let factor = Poly::i().scaled(&(-4).into());
        let traces = self.cubic_trace(&t.map(|value| &value.imaginary_part() * &Poly::i()));
        let traces = traces.map(|trace| &trace.imaginary_part() * &factor);
        let mut entries = Vec::new();
        for (place, value) in traces.entries() {
            let [a, b, c] = [place[0], place[1], place[2]];
            entries.extend([[a, b, c], [b, c, a], [c, a, b]].map(|place| (place, value)));
        }
        entries.sort_unstable_by_key(|(place, _)| *place);
        entries.dedup_by_key(|(place, _)| *place);
        Tensor::new(entries.into_iter().map(|(place, value)| (place, value.clone())))
    }

    /// dᵃᵇᶜ in {Tᵃ, Tᵇ} = δᵃᵇ/N + dᵃᵇᶜ Tᶜ.
    pub fn symmetric_constants(&self) -> Tensor<Poly> {
        let traces = self.cubic_trace(&self.generators(&Representation::FUNDAMENTAL));
        traces.map(|trace| trace.real_part().scaled(&4.into()))
    }

    /// tr TᵃTᵇTᶜ = (dᵃᵇᶜ + i fᵃᵇᶜ)/4, in the fundamental, for the Tᵃ among `first`.
    fn cubic_trace(&self, first: &Tensor<Poly>) -> Tensor<Poly> {
        let t = self.generators(&Representation::FUNDAMENTAL);
        let a = self.index(0, &Representation::Adjoint);
        let b = self.index(1, &Representation::Adjoint);
        let c = self.index(2, &Representation::Adjoint);
        let i = self.index(3, &Representation::FUNDAMENTAL);
        let j = self.index(4, &Representation::FUNDAMENTAL);
        let k = self.index(5, &Representation::FUNDAMENTAL);
        let factors = [first.at(&[a, i, j]), t.at(&[b, j, k]), t.at(&[c, k, i])];
        contract(&factors, &[a, b, c]).expect("the size of a group is limited")
    }

    /// Tᵃ_{AB} = r K*_{A i k…} Tᵃ_{ij} K_{B j k…}, with the K of [`Self::embedding`]: the
    /// generator acts on each of the r fundamental indices in turn, and all of them give the same.
    fn tensor_generators(&self, representation: &Representation, rank: u8) -> Tensor<Poly> {
        let embedding = self.embedding(representation).expect("it is a tensor");
        let a = self.index(0, &Representation::Adjoint);
        let row = self.index(1, representation);
        let column = self.index(2, representation);
        let i = self.index(3, &Representation::FUNDAMENTAL);
        let j = self.index(4, &Representation::FUNDAMENTAL);
        let spectators: Vec<Index> =
            (1..rank).map(|k| self.index(4 + u32::from(k), &Representation::FUNDAMENTAL)).collect();
        let factors = [
            embedding.map(Poly::conjugate).at(&[&[row, i], &spectators[..]].concat()),
            self.generators(&Representation::FUNDAMENTAL).at(&[a, i, j]),
            embedding.at(&[&[column, j], &spectators[..]].concat()),
        ];
        let once = contract(&factors, &[a, row, column]).expect("the rank is limited");
        once.map(|value| value.scaled(&i64::from(rank).into()))
    }

    fn index(&self, id: u32, representation: &Representation) -> Index {
        Index { id, range: self.dimension(representation) }
    }
}

/// Half the generalised Gell-Mann matrices, in the order that gives Pauli's and Gell-Mann's own.
///
/// Each j from 1 to N − 1 adds a σ₁/2 and a σ₂/2 in the rows and columns (i, j) for every i < j,
/// and then diag(1, …, 1, −j, 0, …)/√(2j(j + 1)).
fn gell_mann(size: u16) -> Tensor<Poly> {
    let half = Poly::ratio(1, 2);
    let half_i = Poly::i().scaled(&Rational::new(1, 2));
    let mut entries = Vec::new();
    let mut a = 0;
    for j in 1..size {
        for i in 0..j {
            entries.push(([a, i, j], half.clone()));
            entries.push(([a, j, i], half.clone()));
            entries.push(([a + 1, i, j], -half_i.clone()));
            entries.push(([a + 1, j, i], half_i.clone()));
            a += 2;
        }
        let norm = Poly::root(1, u64::from(2 * j * (j + 1)));
        for i in 0..j {
            entries.push(([a, i, i], norm.clone()));
        }
        entries.push(([a, j, j], norm.scaled(&(-i64::from(j)).into())));
        a += 1;
    }
    Tensor::new(entries)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::representation_of_size;
    use crate::model::testing::special_unitary;

    #[test]
    fn generators_obey_the_lie_algebra() {
        for (size, representation) in [
            (2, Representation::symmetric(3)),
            (2, Representation::Real { rank: 4 }),
            (2, Representation::Real { rank: 6 }),
            (3, Representation::Adjoint),
            (3, Representation::symmetric(2)),
            (4, Representation::ANTISYMMETRIC.conjugate()),
            (4, Representation::RealSix),
        ] {
            let group = special_unitary(size);
            let t = group.generators(&representation);
            let [a, b, c] = [0, 1, 2].map(|id| group.index(id, &Representation::Adjoint));
            let [i, j, k] = [3, 4, 5].map(|id| group.index(id, &representation));
            let product = |factors: &[_]| contract(factors, &[a, b, i, k]).unwrap();
            let forward = product(&[t.at(&[a, i, j]), t.at(&[b, j, k])]);
            let backward = product(&[t.at(&[b, i, j]), t.at(&[a, j, k])]).map(|v| -v.clone());
            let commutator =
                Tensor::new(forward.entries().iter().chain(backward.entries()).cloned());
            let f = group.structure_constants().map(|f| f * &Poly::i());
            assert!(!commutator.entries().is_empty());
            assert_eq!(commutator, product(&[f.at(&[a, b, c]), t.at(&[c, i, k])]));
            assert_eq!(t == t.map(|value| -value.conjugate()), representation.is_real());
        }
    }

    /// j(j + 1) for SU(2); (N² − 1)/(2N), N and (N ∓ 1)(N ± 2)/N for SU(N).
    #[test]
    fn casimirs_have_their_textbook_values() {
        for (size, components, casimir) in [
            (2, 2, Poly::ratio(3, 4)),
            (2, 3, Poly::from(2)),
            (2, 4, Poly::ratio(15, 4)),
            (2, 5, Poly::from(6)),
            (3, 3, Poly::ratio(4, 3)),
            (3, 6, Poly::ratio(10, 3)),
            (3, 8, Poly::from(3)),
            (5, 10, Poly::ratio(18, 5)),
            (5, 15, Poly::ratio(28, 5)),
        ] {
            let group = special_unitary(size);
            let representation = representation_of_size(&group, components).unwrap();
            let t = group.generators(&representation);
            let a = group.index(0, &Representation::Adjoint);
            let [i, j, k] = [1, 2, 3].map(|id| group.index(id, &representation));
            let square = contract(&[t.at(&[a, i, j]), t.at(&[a, j, k])], &[i, k]).unwrap();
            assert_eq!(square, Tensor::<Poly>::identity(components).map(|_| casimir.clone()));
            assert_eq!(Poly::from(group.casimir(&representation)), casimir);
        }
        assert_eq!(representation_of_size(&special_unitary(3), 10), None);
    }

    #[test]
    fn the_generating_set_joins_neighbouring_rows() {
        let set: Vec<u16> = special_unitary(5).generating_set().collect();
        let generators = gell_mann(5);
        let chosen = generators.entries().iter().map(|(place, _)| &place[..]);
        let above: Vec<&[u16]> =
            chosen.filter(|at| set.contains(&at[0]) && at[1] <= at[2]).collect();
        assert_eq!(above, [[0, 0, 1], [1, 0, 1], [5, 1, 2], [12, 2, 3], [21, 3, 4]]);
    }

    #[test]
    fn the_constants_of_su3_are_those_of_gell_mann() {
        let entry = |tensor: &Tensor<Poly>, counted_from_one: [u16; 3]| {
            let wanted = counted_from_one.map(|a| a - 1);
            let (_, value) =
                tensor.entries().iter().find(|(place, _)| place[..] == wanted).unwrap();
            value.clone()
        };
        let f = special_unitary(3).structure_constants();
        assert_eq!(entry(&f, [1, 2, 3]), Poly::one());
        assert_eq!(entry(&f, [1, 5, 6]), Poly::ratio(-1, 2));
        assert_eq!(entry(&f, [4, 5, 8]), Poly::root(3, 4));
        let d = special_unitary(3).symmetric_constants();
        assert_eq!(entry(&d, [1, 1, 8]), Poly::root(1, 3));
        assert_eq!(entry(&d, [2, 4, 7]), Poly::ratio(-1, 2));
        assert!(special_unitary(2).symmetric_constants().entries().is_empty());
    }
}
