//! Finds the couplings that only scale a rate, so that one calculation serves all their values.

use serde::{Deserialize, Serialize};

use super::Projection;
use crate::algebra::{Matrix, Poly, Squared, Symbol};

/// Whether every term of a polynomial has this degree in some parameters.
fn has_degree(poly: &Poly, names: &[&str], degree: i64) -> bool {
    // Euler's theorem: Σ p ∂f/∂p = n f.
    let mut sum = Poly::ZERO;
    for name in names {
        let Some(derivative) = poly.derivative(name) else { return false };
        sum.add_product(&Poly::parameter(name), &derivative);
    }
    sum == poly.scaled(&degree.into())
}

/// A parameter p with Γ ∝ p^`degree`. No mass and no β function depends on it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FeebleScale {
    /// Its position, or those of its real and its imaginary part.
    pub parts: Vec<usize>,
    pub degree: i32,
}

pub fn feeble_scales(projection: &Projection, running_inputs: &[usize]) -> Vec<FeebleScale> {
    let elements = &projection.elements;
    let splittings = elements.splittings.known();
    let of_processes = elements.classes.values().flat_map(Squared::terms).map(|(_, value)| value);
    let of_vertices = splittings.iter().flat_map(|one| [&one.strength, &one.cross]);
    let coefficients: Vec<&Poly> =
        of_processes.chain(of_vertices.flat_map(Matrix::entries)).collect();

    let mut in_masses = elements.vacuum.parameters();
    if let Some(gravitino) = elements.gravitino.as_ref().filter(|one| !one.soft_terms.is_empty()) {
        // The states of helicity ±3/2 have a rate that depends on none of these.
        in_masses.extend(gravitino.scale_squared.parameters());
        in_masses.extend(gravitino.soft_terms.iter().cloned());
    }
    let mixed = projection.mixed.iter().map(|one| &one.mass_squared);
    let matrices = splittings.iter().flat_map(|one| one.masses_and_charges()).chain(mixed);
    let singles = projection.mediators.iter().map(|one| &one.mass_squared);
    for mass in
        matrices.flat_map(Matrix::entries).chain(singles).chain(&elements.mixing_determinants)
    {
        mass.collect_parameters(&mut in_masses);
    }

    let names: Vec<&str> = elements.parameters.iter().map(|one| one.name.as_str()).collect();
    let with_imaginary_part = |position: usize| {
        let imaginary = names[position].strip_suffix("_re").map(|stem| format!("{stem}_im"));
        let other = names.iter().position(|name| Some(*name) == imaginary.as_deref());
        std::iter::once(position).chain(other).collect::<Vec<usize>>()
    };
    let as_scale = |parts: Vec<usize>| {
        let own: Vec<&str> = parts.iter().map(|&part| names[part]).collect();
        let (monomial, _) =
            coefficients.iter().find_map(|coefficient| coefficient.terms().first())?;
        let degree: i32 = own.iter().map(|name| monomial.power(&Symbol::parameter(name))).sum();
        let is_free = parts
            .iter()
            .all(|part| !running_inputs.contains(part) && !in_masses.contains(names[*part]));
        let is_power =
            || coefficients.iter().all(|coefficient| has_degree(coefficient, &own, degree.into()));
        (degree != 0 && is_free && is_power()).then_some(FeebleScale { parts, degree })
    };
    (0..names.len()).map(with_imaginary_part).filter_map(as_scale).collect()
}
