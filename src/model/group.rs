//! Gauge groups and the explicit generators of their representations.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use super::Representation;
use crate::algebra::{Components, Index, Poly, Rational, Tensor, contract, is_odd};

/// One factor of the gauge group. The covariant derivative is D = ∂ − i g Aᵃ Tᵃ.
#[derive(Debug)]
pub struct Group {
    pub name: String,
    /// N of SU(N), and 1 for U(1).
    pub size: u16,
    pub coupling: String,
    /// The gauge boson, among the model's fields.
    pub boson: usize,
    generators: RefCell<HashMap<Representation, Tensor<Poly>>>,
}

impl Group {
    pub fn new(name: String, size: u16, coupling: String, boson: usize) -> Self {
        Self { name, size, coupling, boson, generators: RefCell::default() }
    }

    pub fn is_abelian(&self) -> bool {
        self.size == 1
    }

    /// The representation of the gauge boson.
    pub fn adjoint(&self) -> Representation {
        if self.is_abelian() { Representation::Singlet } else { Representation::Adjoint }
    }

    pub fn dimension(&self, representation: &Representation) -> u16 {
        let n = self.size;
        match *representation {
            Representation::Singlet | Representation::Charge(_) => 1,
            Representation::Adjoint => n * n - 1,
            Representation::Tensor { antisymmetric: true, .. } => n * (n - 1) / 2,
            Representation::Real { rank } | Representation::Tensor { rank, .. } => {
                (1..=u16::from(rank)).fold(1, |size, i| size * (n - 1 + i) / i)
            }
        }
    }

    /// Tᵃ_{ij}, with indices (a, i, j), normalised to tr TᵃTᵇ = δᵃᵇ/2 in the fundamental.
    pub fn generators(&self, representation: &Representation) -> Tensor<Poly> {
        if let Some(known) = self.generators.borrow().get(representation) {
            return known.clone();
        }
        let generators = match representation {
            Representation::Singlet => Tensor::new::<[u16; 3]>([]),
            Representation::Charge(charge) => Tensor::new([([0, 0, 0], charge.clone().into())]),
            Representation::Adjoint => self.structure_constants().map(|f| -(f * &Poly::i())),
            Representation::Tensor { conjugate: true, .. } => {
                self.generators(&representation.conjugate()).map(|value| -value.conjugate())
            }
            Representation::Tensor { rank: 1, .. } => gell_mann(self.size),
            &(Representation::Real { rank } | Representation::Tensor { rank, .. }) => {
                self.tensor_generators(representation, rank)
            }
        };
        self.generators.borrow_mut().insert(representation.clone(), generators.clone());
        generators
    }

    /// tr TᵃTᵇTᶜ = (dᵃᵇᶜ + i fᵃᵇᶜ)/4.
    fn cubic_trace(&self) -> Tensor<Poly> {
        let t = self.generators(&Representation::FUNDAMENTAL);
        let [a, b, c] = [0, 1, 2].map(|id| Index { id, range: self.size * self.size - 1 });
        let [i, j, k] = [3, 4, 5].map(|id| Index { id, range: self.size });
        let factors = [t.at(&[a, i, j]), t.at(&[b, j, k]), t.at(&[c, k, i])];
        contract(&factors, &[a, b, c]).expect("the size of a group is limited")
    }

    pub fn structure_constants(&self) -> Tensor<Poly> {
        self.cubic_trace().map(|trace| trace.parts().1.scaled(&4.into()))
    }

    pub fn symmetric_constants(&self) -> Tensor<Poly> {
        self.cubic_trace().map(|trace| trace.parts().0.scaled(&4.into()))
    }

    /// The generators act on each fundamental index in turn, and all of them give the same.
    fn tensor_generators(&self, representation: &Representation, rank: u8) -> Tensor<Poly> {
        let embedding = self.embedding(representation).expect("it is a tensor");
        let a = Index { id: 0, range: self.size * self.size - 1 };
        let [row, column] = [1, 2].map(|id| Index { id, range: self.dimension(representation) });
        let small: Vec<Index> =
            (0..=u32::from(rank)).map(|i| Index { id: 3 + i, range: self.size }).collect();
        let factors = [
            embedding.map(Poly::conjugate).at(&[&[row, small[0]], &small[2..]].concat()),
            self.generators(&Representation::FUNDAMENTAL).at(&[a, small[0], small[1]]),
            embedding.at(&[&[column], &small[1..]].concat()),
        ];
        let once = contract(&factors, &[a, row, column]).expect("the rank is limited");
        once.map(|value| value.scaled(&i64::from(rank).into()))
    }

    /// K in X_{i…} = Σ_A X_A K_{A i…}: a multiplet with its fundamental indices written out,
    /// normalised so that Σ |X_{i…}|² = Σ |X_A|².
    pub fn embedding(&self, representation: &Representation) -> Option<Tensor<Poly>> {
        let (rank, antisymmetric) = match *representation {
            Representation::Real { rank } => return Some(self.real_embedding(rank)),
            Representation::Tensor { rank, antisymmetric, .. } => (rank, antisymmetric),
            _ => return None,
        };
        let mut orbits: BTreeMap<Components, Vec<Components>> = BTreeMap::new();
        for code in 0..self.size.pow(rank.into()) {
            let digits = (0..rank).map(|i| code / self.size.pow(i.into()) % self.size);
            let indices: Components = digits.collect();
            let mut sorted = indices.clone();
            sorted.sort_unstable();
            if !antisymmetric || sorted[0] != sorted[1] {
                orbits.entry(sorted).or_default().push(indices);
            }
        }
        Some(Tensor::new(orbits.values().zip(0..).flat_map(|(orbit, component)| {
            orbit.iter().map(move |indices| {
                let norm = Poly::root(1, orbit.len() as u64);
                let negative = antisymmetric && is_odd(indices.iter().map(|&i| i.into()));
                ([&[component], &indices[..]].concat(), if negative { -norm } else { norm })
            })
        })))
    }

    /// Combines the states m and −m, as real spherical harmonics do.
    fn real_embedding(&self, rank: u8) -> Tensor<Poly> {
        let standard = self.embedding(&Representation::symmetric(rank)).expect("it is a tensor");
        let (rank, half) = (u16::from(rank), Poly::root(1, 2));
        Tensor::new(standard.entries().iter().flat_map(|(place, value)| {
            let (state, mirror) = (place[0], rank - place[0]);
            let sign = Poly::from(if state % 2 == 0 { 1 } else { -1 });
            let weights = match state.cmp(&mirror) {
                std::cmp::Ordering::Less => {
                    vec![(state, half.clone()), (mirror, &half * &Poly::i())]
                }
                std::cmp::Ordering::Equal => vec![(state, Poly::i().pow((state % 2).into()))],
                std::cmp::Ordering::Greater => {
                    vec![(mirror, &half * &sign), (state, -(&(&half * &sign) * &Poly::i()))]
                }
            };
            weights
                .into_iter()
                .map(move |(a, weight)| ([&[a], &place[1..]].concat(), value * &weight))
        }))
    }

    /// The invariant pairing of two SU(2) multiplets of half-whole spin: ε for doublets.
    pub fn pairing(&self, representation: &Representation) -> Option<Tensor<Poly>> {
        let (2, &Representation::Tensor { rank, .. }) = (self.size, representation) else {
            return None;
        };
        let rank = u16::from(rank);
        Some(Tensor::new((0..=rank).map(|i| ([i, rank - i], (1 - 2 * i64::from(i % 2)).into()))))
    }
}

/// Half the generalised Gell-Mann matrices, in the order that gives Pauli's and Gell-Mann's own.
fn gell_mann(size: u16) -> Tensor<Poly> {
    let (half, half_i) = (Poly::ratio(1, 2), Poly::i().scaled(&Rational::new(1, 2)));
    let mut entries = Vec::new();
    for j in 1..size {
        let first = j * j - 1;
        for i in 0..j {
            let (real, imaginary) = (first + 2 * i, first + 2 * i + 1);
            entries.extend([([real, i, j], half.clone()), ([real, j, i], half.clone())]);
            entries.extend([
                ([imaginary, i, j], -half_i.clone()),
                ([imaginary, j, i], half_i.clone()),
            ]);
        }
        let norm = Poly::root(1, u64::from(2 * j * (j + 1)));
        entries.extend((0..j).map(|i| ([first + 2 * j, i, i], norm.clone())));
        entries.push(([first + 2 * j, j, j], norm.scaled(&(-i64::from(j)).into())));
    }
    Tensor::new(entries)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn generators_obey_the_lie_algebra() {
        let antisymmetric =
            Representation::Tensor { rank: 2, antisymmetric: true, conjugate: true };
        for (size, representation) in [
            (2, Representation::symmetric(3)),
            (2, Representation::Real { rank: 4 }),
            (2, Representation::Real { rank: 6 }),
            (3, Representation::Adjoint),
            (3, Representation::symmetric(2)),
            (4, antisymmetric),
        ] {
            let group = Group::new("test".into(), size, "g".into(), 0);
            let t = group.generators(&representation);
            let [a, b, c] = [0, 1, 2].map(|id| Index { id, range: size * size - 1 });
            let [i, j, k] =
                [3, 4, 5].map(|id| Index { id, range: group.dimension(&representation) });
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
}
