//! Multiplets of SU(N) as tensors with fundamental indices.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use crate::algebra::{Components, Poly, Tensor, is_odd};
use crate::model::{Group, Representation};

impl Group {
    /// K in X_{i…} = Σ_A X_A K_{A i…}: a multiplet with its fundamental indices written out,
    /// normalised so that Σ |X_{i…}|² = Σ |X_A|².
    ///
    /// A component A is a sorted list of indices, and its n orders have ±1/√n each.
    pub fn embedding(&self, representation: &Representation) -> Option<Tensor<Poly>> {
        let (rank, antisymmetric) = match *representation {
            Representation::Real { rank } => {
                return Some(self.real_embedding(&Representation::symmetric(rank)));
            }
            Representation::RealSix => {
                return Some(self.real_embedding(&Representation::ANTISYMMETRIC));
            }
            Representation::Tensor { rank, antisymmetric, .. } => (rank, antisymmetric),
            _ => return None,
        };
        let mut orbits = self.orbits(rank);
        if antisymmetric {
            orbits.retain(|sorted, _| sorted[0] != sorted[1]);
        }
        let mut entries = Vec::new();
        for (component, orbit) in (0..).zip(orbits.values()) {
            let norm = Poly::root(1, orbit.len() as u64);
            for indices in orbit {
                let negative = antisymmetric && is_odd(indices.iter().map(|&i| i.into()));
                let value = if negative { -norm.clone() } else { norm.clone() };
                entries.push(([&[component], &indices[..]].concat(), value));
            }
        }
        Some(Tensor::new(entries))
    }

    /// All values of `rank` fundamental indices, grouped under their sorted order.
    fn orbits(&self, rank: u8) -> BTreeMap<Components, Vec<Components>> {
        let mut orbits: BTreeMap<Components, Vec<Components>> = BTreeMap::new();
        for code in 0..self.size.pow(rank.into()) {
            let digits = (0..rank).map(|i| code / self.size.pow(i.into()) % self.size);
            let indices: Components = digits.collect();
            let mut sorted = indices.clone();
            sorted.sort_unstable();
            orbits.entry(sorted).or_default().push(indices);
        }
        orbits
    }

    /// Combines the states m and −m of an integer spin j, as real spherical harmonics do.
    ///
    /// The states are numbered n = j − m, and with n′ = 2j − n the real components Y give
    /// X_n = (Y_n + i Y_n′)/√2 for n < j, and X_n = (−1)ⁿ (Y_n′ − i Y_n)/√2 for n > j. X_j is Y_j,
    /// times i if j is odd.
    ///
    /// The same holds for the 6 of SU(4) with n′ = 5 − n, where ε pairs X_ij with X_kl.
    fn real_embedding(&self, complex: &Representation) -> Tensor<Poly> {
        let standard = self.embedding(complex).expect("it is a tensor");
        let root_half = Poly::root(1, 2);
        let mut entries = Vec::new();
        for (place, value) in standard.entries() {
            let state = place[0];
            let mirror = self.dimension(complex) - 1 - state;
            let mut add = |component: u16, weight: Poly| {
                entries.push(([&[component], &place[1..]].concat(), value * &weight));
            };
            match state.cmp(&mirror) {
                Ordering::Less => {
                    add(state, root_half.clone());
                    add(mirror, &root_half * &Poly::i());
                }
                Ordering::Equal => add(state, Poly::i().pow((state % 2).into())),
                Ordering::Greater => {
                    let signed = &root_half * &alternating_sign(state);
                    add(state, -(&signed * &Poly::i()));
                    add(mirror, signed);
                }
            }
        }
        Tensor::new(entries)
    }

    /// The invariant pairing of two SU(2) multiplets of half-integer spin j, which is (−1)ⁿ between
    /// the states n and 2j − n: ε for doublets.
    pub fn pairing(&self, representation: &Representation) -> Option<Tensor<Poly>> {
        let &Representation::Tensor { rank, .. } = representation else { return None };
        if self.size != 2 {
            return None;
        }
        let rank = u16::from(rank);
        Some(Tensor::new((0..=rank).map(|state| ([state, rank - state], alternating_sign(state)))))
    }
}

/// (−1)ⁿ.
fn alternating_sign(n: u16) -> Poly {
    Poly::from(if n % 2 == 1 { -1 } else { 1 })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Index, contract};
    use crate::model::testing::special_unitary;

    #[test]
    fn an_embedding_keeps_the_norm() {
        for (size, rank, representation) in [
            (2, 3, Representation::symmetric(3)),
            (2, 4, Representation::Real { rank: 4 }),
            (2, 6, Representation::Real { rank: 6 }),
            (3, 2, Representation::symmetric(2)),
            (4, 2, Representation::ANTISYMMETRIC),
        ] {
            let group = special_unitary(size);
            let range = group.dimension(&representation);
            let row = Index { id: 0, range };
            let column = Index { id: 1, range };
            let small: Vec<Index> = (0..rank).map(|i| Index { id: 2 + i, range: size }).collect();
            let k = group.embedding(&representation).unwrap();
            let factors = [
                k.map(Poly::conjugate).at(&[&[row], &small[..]].concat()),
                k.at(&[&[column], &small[..]].concat()),
            ];
            assert_eq!(contract(&factors, &[row, column]).unwrap(), Tensor::identity(range));
        }
    }

    /// P Tᵃ = T̄ᵃ P says that P X transforms as X* does.
    #[test]
    fn the_pairing_turns_a_multiplet_into_its_conjugate() {
        let group = special_unitary(2);
        for representation in [1, 3, 5].map(Representation::symmetric) {
            let a = Index { id: 0, range: 3 };
            let range = group.dimension(&representation);
            let [i, j, k] = [1, 2, 3].map(|id| Index { id, range });
            let p = group.pairing(&representation).unwrap();
            let t = group.generators(&representation);
            let t_bar = group.generators(&representation.conjugate());
            let left = contract(&[p.at(&[i, j]), t.at(&[a, j, k])], &[a, i, k]).unwrap();
            let right = contract(&[t_bar.at(&[a, i, j]), p.at(&[j, k])], &[a, i, k]).unwrap();
            assert!(!left.entries().is_empty());
            assert_eq!(left, right);
        }
        assert!(special_unitary(3).pairing(&Representation::FUNDAMENTAL).is_none());
    }
}
