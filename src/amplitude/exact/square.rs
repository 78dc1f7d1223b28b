//! The square of a sum of diagrams.
//!
//! A diagram is a tensor C in gauge components times a Lorentz part L, so
//! Σ |M|² = Σᵢⱼ (Σ_components Cᵢ Cⱼ*) (Σ_states Lᵢ Lⱼ*).

use itertools::{Itertools, iproduct};

use super::diagram::Diagram;
use super::graph::States;
use super::scale::BySums;
use crate::algebra::{Poly, Squared};
use crate::amplitude::Rules;

/// Two diagrams and the overlap of their couplings, without the sums in their scales.
pub struct DiagramPair<'d> {
    pub diagrams: [&'d Diagram; 2],
    weight: Poly,
}

impl<'d> DiagramPair<'d> {
    /// `copies` times the first diagram times the conjugate of the second; `None` if that is zero.
    fn new(diagrams: [&'d Diagram; 2], copies: i64) -> Option<Self> {
        let [first, second] = diagrams.map(|diagram| &diagram.internal);
        let overlap = first.overlap(second);
        let [first, second] = diagrams.map(|diagram| &diagram.scale.term);
        (!overlap.is_zero()).then(|| {
            let scales = (first * &second.conjugate()).scaled(&copies.into());
            Self { diagrams, weight: &overlap * &scales }
        })
    }

    /// The pairs in `copies` times the square of a sum. One pair stands for both orders, which are
    /// complex conjugates, so only the real part of a sum over pairs counts.
    pub fn all(diagrams: &'d [Diagram], copies: i64) -> Vec<Self> {
        let squares = diagrams.iter().map(|one| Self::new([one, one], copies));
        let mixed =
            diagrams.iter().tuple_combinations().map(|(a, b)| Self::new([a, b], 2 * copies));
        squares.chain(mixed).flatten().collect()
    }
}

impl Rules<'_> {
    /// (Σ `left`) (Σ `right`)*, summed over gauge components and physical states.
    pub fn interference(&mut self, left: &[Diagram], right: &[Diagram]) -> Squared {
        let pairs = iproduct!(left, right).filter_map(|(a, b)| DiagramPair::new([a, b], 1));
        self.sum_over(&pairs.collect_vec(), States::Physical)
    }

    /// |Σ diagrams|² summed over gauge components and over the given states, where
    /// `pairs` comes from [`DiagramPair::all`].
    pub fn square<'p>(
        &mut self,
        pairs: impl IntoIterator<Item = &'p DiagramPair<'p>>,
        states: States,
    ) -> Squared {
        self.sum_over(pairs, states).real_part()
    }

    fn sum_over<'p>(
        &mut self,
        pairs: impl IntoIterator<Item = &'p DiagramPair<'p>>,
        states: States,
    ) -> Squared {
        let mut by_sums = BySums::default();
        for DiagramPair { diagrams, weight } in pairs {
            let graphs = diagrams.map(|diagram| diagram.graph);
            let overlap = self.kinematics.overlap(&self.vertices.lorentz, graphs, states);
            by_sums.of(diagrams.map(|diagram| &diagram.scale)).add_scaled(weight, overlap);
        }
        self.sum_products.multiply_out(by_sums)
    }
}
