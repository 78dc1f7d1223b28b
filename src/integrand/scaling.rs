//! Finds the couplings that only scale a rate, so that one calculation serves all their values.

use super::Projection;
use crate::algebra::{Matrix, Poly, Squared};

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

/// The positions of a real parameter, or of the two parts of a complex one, in whose size the whole
/// rate is quadratic. No mass and no β function holds it.
pub fn feeble_scales(projection: &Projection, running_inputs: &[usize]) -> Vec<Vec<usize>> {
    let elements = &projection.elements;
    let splittings = elements.splittings.known();
    let of_processes = elements.classes.values().flat_map(Squared::terms).map(|(_, value)| value);
    let of_vertices = splittings.iter().flat_map(|one| [&one.strength, &one.cross]);
    let coefficients: Vec<&Poly> =
        of_processes.chain(of_vertices.flat_map(Matrix::entries)).collect();

    let mut in_masses = elements.vacuum.parameters();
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
    let only_scales = |parts: &Vec<usize>| {
        let own: Vec<&str> = parts.iter().map(|&part| names[part]).collect();
        parts.iter().all(|part| !running_inputs.contains(part) && !in_masses.contains(names[*part]))
            && coefficients.iter().all(|coefficient| has_degree(coefficient, &own, 2))
    };
    (0..names.len()).map(with_imaginary_part).filter(only_scales).collect()
}
