//! The coupling that all gauge components of a diagram share.
//!
//! It can be a long sum, which most diagrams of a process have in common. Their overlaps are added
//! up first, and the product of two such sums is multiplied out once.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crate::algebra::{Poly, Squared};

/// One term times a sum, which is 1 if there is no other term.
pub struct Scale {
    pub term: Poly,
    sum: Arc<Poly>,
}

impl Scale {
    pub fn new(value: Poly) -> Self {
        match value.terms() {
            [_] => Self { term: value, sum: Arc::new(Poly::one()) },
            _ => Self { term: value.content(), sum: Arc::new(value.primitive()) },
        }
    }

    pub fn value(&self) -> Poly {
        &self.term * &self.sum
    }
}

/// Σ A B* f over some pairs of sums A and B, with the functions f that share a pair added up.
#[derive(Default)]
pub struct BySums<'d>(BTreeMap<[&'d Arc<Poly>; 2], Squared>);

impl<'d> BySums<'d> {
    /// The function that multiplies the sums of two scales.
    pub fn of(&mut self, scales: [&'d Scale; 2]) -> &mut Squared {
        self.0.entry(scales.map(|scale| &scale.sum)).or_default()
    }
}

/// A cache of A B*.
#[derive(Default)]
pub struct SumProducts(HashMap<[Arc<Poly>; 2], Poly>);

impl SumProducts {
    pub fn multiply_out(&mut self, by_sums: BySums<'_>) -> Squared {
        let mut total = Squared::default();
        for (sums, function) in by_sums.0.into_iter().filter(|(_, function)| !function.is_zero()) {
            let product = self.0.entry(sums.map(Arc::clone));
            total.add_scaled(product.or_insert_with_key(|[a, b]| &**a * &b.conjugate()), &function);
        }
        total
    }
}
