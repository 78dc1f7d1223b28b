//! Finds the couplings that only scale a rate, so that one calculation serves all their values.

use serde::{Deserialize, Serialize};

use super::Projection;
use crate::algebra::{Matrix, Poly, Squared};

/// A parameter p with Γ ∝ p^`degree`. No mass and no β function depends on it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FeebleScale {
    /// Its position, or those of its real and its imaginary part.
    pub parts: Vec<usize>,
    pub degree: i32,
}

/// How closely a rate must follow a power of a parameter.
#[derive(Clone, Copy, PartialEq)]
pub enum Scaling {
    Exact,
    /// While the parameter is small. It can also enter a width, and a diagram with two feeble vertices.
    Leading,
}

pub fn feeble_scales(
    projection: &Projection,
    running_inputs: &[usize],
    scaling: Scaling,
) -> Vec<FeebleScale> {
    let elements = &projection.elements;
    let splittings = elements.splittings.known();
    let of_processes = elements.classes.values().flat_map(Squared::terms).map(|(_, value)| value);
    let of_vertices = splittings.iter().flat_map(|one| [&one.strength, &one.cross]);
    let coefficients: Vec<&Poly> =
        of_processes.chain(of_vertices.flat_map(Matrix::entries)).collect();

    let tree = projection.tree.as_deref();
    let mut in_masses = elements.vacuum.parameters();
    in_masses.extend(tree.iter().flat_map(|tree| tree.parameters_of_masses()));
    if scaling == Scaling::Exact {
        in_masses.extend(tree.iter().flat_map(|tree| tree.parameters_of_widths()));
    }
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
        let is_free = parts
            .iter()
            .all(|part| !running_inputs.contains(part) && !in_masses.contains(names[*part]));
        if !is_free {
            return None;
        }
        let charges =
            tree.iter().flat_map(|tree| &tree.plasmons).map(|plasmon| &plasmon.charge_squared);
        let formulas =
            coefficients.iter().copied().chain(charges).filter(|formula| !formula.is_zero());
        let of_diagrams = tree
            .iter()
            .flat_map(|tree| tree.feeble_diagrams().flat_map(|one| one.degrees(&tree.rules, &own)));
        let degrees: Vec<i32> = formulas
            .map(|formula| formula.degree_in(&own))
            .chain(of_diagrams)
            .collect::<Option<_>>()?;
        let degree = degrees.iter().copied().min_by_key(|degree| degree.abs())?;
        let fits = |&own: &i32| own == degree || (scaling == Scaling::Leading && own == 2 * degree);
        let suits_parents = scaling == Scaling::Leading
            || projection.parents.iter().all(|parents| parents.scales_with(&own, degree));
        (degree != 0 && degrees.iter().all(fits) && suits_parents)
            .then_some(FeebleScale { parts, degree })
    };
    (0..names.len()).map(with_imaginary_part).filter_map(as_scale).collect()
}
