//! Lorentz and Dirac tensors, in the chiral basis, with every vector index up.
//!
//! The metric is (+, −, −, −), γ^μ = ((0, σ^μ), (σ̄^μ, 0)), γ₅ = diag(−1, 1) and ε^{0123} = −1.

use super::{Gaussian, Index, Tensor, contract};

pub const METRIC: [i64; 4] = [1, -1, -1, -1];

const ONE: Gaussian = Gaussian::ONE;
const I: Gaussian = Gaussian::I;

/// The entries (row, column, value) of σ^μ = (1, σ⃗).
pub fn sigma(mu: usize) -> [(u16, u16, Gaussian); 2] {
    [
        [(0, 0, ONE), (1, 1, ONE)],
        [(0, 1, ONE), (1, 0, ONE)],
        [(0, 1, -I), (1, 0, I)],
        [(0, 0, ONE), (1, 1, -ONE)],
    ][mu]
}

/// The sign that lowers one vector index, as a tensor with that one index.
pub fn lowering() -> Tensor<Gaussian> {
    Tensor::new((0..4).map(|mu| ([mu], METRIC[usize::from(mu)].into())))
}

/// η^{μν}.
pub fn metric() -> Tensor<Gaussian> {
    Tensor::new((0..4).map(|mu| ([mu, mu], METRIC[usize::from(mu)].into())))
}

/// ε^{μνρσ}.
pub fn levi_civita() -> Tensor<Gaussian> {
    Tensor::levi_civita(4, &-ONE).map(|value| -value)
}

/// γ^μ, with indices (μ, row, column).
pub fn gamma() -> Tensor<Gaussian> {
    let mut entries = Vec::new();
    for mu in 0..4u16 {
        for (row, column, value) in sigma(mu.into()) {
            // σ̄^μ = (1, −σ⃗) has the signs of the metric.
            let barred = value * METRIC[usize::from(mu)];
            entries.push(([mu, row, 2 + column], value));
            entries.push(([mu, 2 + row, column], barred));
        }
    }
    Tensor::new(entries)
}

/// σ^{μν} = (i/2) [γ^μ, γ^ν], with indices (μ, ν, row, column).
pub fn commutator() -> Tensor<Gaussian> {
    let [mu, nu, row, inner, column] = [0, 1, 2, 3, 4].map(|id| Index { id, range: 4 });
    let factors = [gamma().at(&[mu, row, inner]), gamma().at(&[nu, inner, column])];
    let product = contract(&factors, &[mu, nu, row, column]).expect("it has 64 entries");
    // Different γ matrices anticommute, so σ^{μν} = i γ^μ γ^ν for μ ≠ ν.
    let distinct = product.entries().iter().filter(|(place, _)| place[0] != place[1]);
    Tensor::new(distinct.map(|(place, value)| (place, value * I)))
}

/// `left` P_L + `right` P_R.
pub fn chiral(left: i64, right: i64) -> Tensor<Gaussian> {
    Tensor::new((0..4).map(|i| ([i, i], if i < 2 { left } else { right }.into())))
}

/// The two kinds of Weyl spinor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weyl {
    /// ψ_α
    Undotted,
    /// ψ†_α̇
    Dotted,
}

/// The end of a fermion line at which a Dirac spinor stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpinorEnd {
    /// Ψ = (ξ_α, η†^α̇), at the right end.
    Column,
    /// Ψ̄ = (η^α, ξ†_α̇), at the left end.
    Row,
}

/// Whether a spinor is made of the components of Ψ, or of their Hermitian conjugates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conjugation {
    Plain,
    Conjugate,
}

/// M in Ψ′_α = M_{αβ} Ψ_β, where Ψ′ is Ψ as a column or as a row. When conjugated, it is Ψᶜ as a
/// column or Ψ̄ as a row, and M acts on the conjugated components of Ψ.
pub fn rearrangement(conjugation: Conjugation, layout: SpinorEnd) -> Tensor<Gaussian> {
    let weyl = Index { id: 0, range: 2 };
    let new = Index { id: 1, range: 4 };
    let old = Index { id: 2, range: 4 };
    let mut entries = Vec::new();
    for before in [Weyl::Undotted, Weyl::Dotted] {
        let after = match (conjugation, before) {
            (Conjugation::Plain, _) => before,
            (Conjugation::Conjugate, Weyl::Undotted) => Weyl::Dotted,
            (Conjugation::Conjugate, Weyl::Dotted) => Weyl::Undotted,
        };
        let factors = [
            embedding(after, layout).at(&[weyl, new]),
            embedding(before, SpinorEnd::Column).at(&[weyl, old]),
        ];
        let block = contract(&factors, &[new, old]).expect("it has two entries");
        entries.extend_from_slice(block.entries());
    }
    Tensor::new(entries)
}

/// Places a Weyl spinor in Ψ = (ξ_α, η†^α̇) or in Ψ̄ = (η^α, ξ†_α̇), with indices (Weyl, Dirac).
///
/// Weyl spinors carry a lower index; ε^{12} = 1 raises it.
pub fn embedding(weyl: Weyl, layout: SpinorEnd) -> Tensor<Gaussian> {
    let offset = match weyl {
        Weyl::Undotted => 0,
        Weyl::Dotted => 2,
    };
    match (weyl, layout) {
        (Weyl::Undotted, SpinorEnd::Column) | (Weyl::Dotted, SpinorEnd::Row) => {
            Tensor::new([([0, offset], ONE), ([1, offset + 1], ONE)])
        }
        (Weyl::Undotted, SpinorEnd::Row) | (Weyl::Dotted, SpinorEnd::Column) => {
            Tensor::new([([1, offset], ONE), ([0, offset + 1], -ONE)])
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn indices<const N: usize>() -> [Index; N] {
        std::array::from_fn(|id| Index { id: id as u32, range: 4 })
    }

    #[test]
    fn the_trace_of_two_gamma_matrices_is_the_metric() {
        let [mu, nu, a, b] = indices();
        let trace = contract(&[gamma().at(&[mu, a, b]), gamma().at(&[nu, b, a])], &[mu, nu]);
        assert_eq!(trace.unwrap(), metric().map(|value| value * 4));
    }

    /// γ₅ = i γ⁰γ¹γ²γ³ gives tr γ⁰γ¹γ²γ³γ₅ = −4i, which is 4i ε^{0123}.
    #[test]
    fn gamma5_and_epsilon_have_matching_signs() {
        let [mu, nu, rho, sigma, a, b, c, d, e] = indices();
        let factors = [
            gamma().at(&[mu, a, b]),
            gamma().at(&[nu, b, c]),
            gamma().at(&[rho, c, d]),
            gamma().at(&[sigma, d, e]),
            chiral(-1, 1).at(&[e, a]),
        ];
        let trace = contract(&factors, &[mu, nu, rho, sigma]).unwrap();
        assert_eq!(trace, levi_civita().map(|value| value * I * 4));
    }

    #[test]
    fn the_bar_of_a_spinor_brings_gamma0() {
        assert_eq!(rearrangement(Conjugation::Plain, SpinorEnd::Column), Tensor::identity(4));
        let gamma0 = Tensor::new([[0, 2], [1, 3], [2, 0], [3, 1]].map(|place| (place, ONE)));
        assert_eq!(rearrangement(Conjugation::Conjugate, SpinorEnd::Row), gamma0);
    }
}
