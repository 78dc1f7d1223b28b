//! The colour structures of a UFO model, as tensors of numbers. tr TᵃTᵇ = δᵃᵇ/2.

use std::sync::LazyLock;

use itertools::{Itertools, iproduct};
use num_complex::Complex64;

use super::structure::{IndexKind, Product, TensorCall, check_indices, products, unsupported};
use crate::algebra::{Index, Tensor, contract};
use crate::error::{Result, Span};

/// An entry below this is what rounding has left of a zero.
const ROUNDING: f64 = 1e-13;

type Numbers = Tensor<Complex64>;

/// The names of a tensor, the sizes of its indices, and its entries.
type NamedTensor = (&'static [&'static str], [u16; 3], Numbers);

/// Each tensor with three indices: its names, and the range of each index.
static TENSORS: LazyLock<Vec<NamedTensor>> = LazyLock::new(|| {
    let [t, k] = [generators(), sextet_basis()];
    let [a, b, c] = [0, 1, 2].map(|id| Index { id, range: 8 });
    let [i, j, l] = [3, 4, 5].map(|id| Index { id, range: 3 });
    let [m, n] = [6, 7].map(|id| Index { id, range: 6 });
    let product =
        |factors: [_; 3], outputs: [Index; 3]| contract(&factors, &outputs).expect("it is small");
    // tr TᵃTᵇTᶜ = (dᵃᵇᶜ + i fᵃᵇᶜ)/4.
    let trace = product([t.at(&[a, i, j]), t.at(&[b, j, l]), t.at(&[c, l, i])], [a, b, c]);
    let of_sextet = product([k.at(&[m, i, j]), t.at(&[a, i, l]), k.at(&[n, l, j])], [a, m, n]);
    vec![
        (&["f"][..], [8, 8, 8], without_rounding(&trace.map(|value| (4.0 * value.im).into()))),
        (&["d"], [8, 8, 8], without_rounding(&trace.map(|value| (4.0 * value.re).into()))),
        (&["T6"], [8, 6, 6], without_rounding(&of_sextet.map(|value| 2.0 * value))),
        (&["Epsilon", "EpsilonBar"], [3, 3, 3], Tensor::levi_civita(3, &-Complex64::ONE)),
        (&["T"], [8, 3, 3], t),
        (&["K6", "K6Bar"], [6, 3, 3], k),
    ]
});

/// Half of each Gell-Mann matrix.
fn generators() -> Numbers {
    let half = Complex64::from(0.5);
    let mut entries = vec![([2, 0, 0], half), ([2, 1, 1], -half)];
    entries.extend(
        [(0, 1.0), (1, 1.0), (2, -2.0)].map(|(i, value)| ([7, i, i], half * value / 3f64.sqrt())),
    );
    for (a, i, j) in [(0, 0, 1), (3, 0, 2), (5, 1, 2)] {
        entries.extend([([a, i, j], half), ([a, j, i], half)]);
        entries
            .extend([([a + 1, i, j], -half * Complex64::I), ([a + 1, j, i], half * Complex64::I)]);
    }
    Tensor::new(entries)
}

/// An orthonormal basis of the symmetric matrices.
fn sextet_basis() -> Numbers {
    let pairs = iproduct!(0..3u16, 0..3u16).filter(|(i, j)| i <= j);
    Tensor::new((0..).zip(pairs).flat_map(|(m, (i, j))| {
        let value = Complex64::from(if i == j { 0.5 } else { 0.5f64.sqrt() });
        [([m, i, j], value), ([m, j, i], value)]
    }))
}

fn without_rounding(tensor: &Numbers) -> Numbers {
    tensor.map(|&value| if value.norm() < ROUNDING { Complex64::ZERO } else { value })
}

/// The tensor of a structure whose legs have these numbers of colours, with one index for each leg.
pub fn colour_tensor(text: &Span, colours: &[u16]) -> Result<Numbers> {
    let mut entries = Vec::new();
    for product in products(text)? {
        let tensor = product_tensor(&product, colours, text)?;
        entries.extend(
            tensor.entries().iter().map(|(place, value)| (place.clone(), value * product.number)),
        );
    }
    Ok(without_rounding(&Tensor::new(entries)))
}

fn product_tensor(product: &Product, colours: &[u16], text: &Span) -> Result<Numbers> {
    let known = |call: &TensorCall| {
        TENSORS.iter().find(|(names, ..)| names.contains(&&*call.name) && call.indices.len() == 3)
    };
    let mut ranges = (1..).zip(colours.iter().copied()).collect_vec();
    for call in &product.factors {
        ranges.extend(
            known(call).into_iter().flat_map(|(_, own, _)| call.indices.iter().copied().zip(*own)),
        );
    }
    let position = |index: i64| ranges.iter().position(|&(known, _)| known == index);
    let mut used = Vec::new();
    let mut factors = Vec::new();
    for call in &product.factors {
        let refusal = || unsupported(&call.place);
        let (own, tensor) = match (known(call), &call.indices[..]) {
            (Some((_, own, tensor)), _) => (own.to_vec(), tensor.clone()),
            (None, &[first, _]) if call.name == "Identity" => {
                let (_, range) = ranges[position(first).ok_or_else(refusal)?];
                (vec![range; 2], Tensor::identity(range))
            }
            _ => return Err(refusal()),
        };
        let mut indices = Vec::new();
        for (&index, range) in call.indices.iter().zip(own) {
            indices.push(Index { id: position(index).ok_or_else(refusal)? as u32, range });
            used.extend((range > 1).then_some((index, IndexKind::Colour(range))));
        }
        factors.push(tensor.at(&indices));
    }
    let legs = colours.iter().map(|&count| (count > 1).then_some(IndexKind::Colour(count)));
    check_indices(&used, &legs.collect_vec(), text)?;
    let outputs = (0..).zip(colours).map(|(id, &range)| Index { id, range }).collect_vec();
    contract(&factors, &outputs).map_err(|error| error.at(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vanishes(text: &str, colours: &[u16]) -> bool {
        colour_tensor(&Span::whole("test", text), colours).unwrap().entries().is_empty()
    }

    #[test]
    fn the_tensors_obey_the_algebra_of_su3() {
        for (t, size, casimir) in [("T", 3, "4/3"), ("T6", 6, "10/3")] {
            let commutator = format!("{t}(1,3,-1)*{t}(2,-1,4) - {t}(2,3,-1)*{t}(1,-1,4)");
            assert!(vanishes(
                &format!("{commutator} - 1j*f(1,2,-1)*{t}(-1,3,4)"),
                &[8, 8, size, size]
            ));
            assert!(!vanishes(&commutator, &[8, 8, size, size]));
            assert!(vanishes(
                &format!("{t}(-1,1,-2)*{t}(-1,-2,2) - {casimir}*Identity(1,2)"),
                &[size; 2]
            ));
        }
        assert!(vanishes("d(1,-1,-2)*d(2,-1,-2) - 5/3*Identity(1,2)", &[8, 8]));
        assert!(vanishes("K6(1,-1,-2)*K6Bar(2,-2,-1) - Identity(1,2)", &[6, 6]));
    }

    #[test]
    fn indices_must_fit_the_legs() {
        for text in ["1", "T(1,2,3)", "Identity(1,2)", "T(3,2,-1)", "T(3,2,7)"] {
            assert!(colour_tensor(&Span::whole("test", text), &[3, 3, 8]).is_err(), "{text}");
        }
    }
}
