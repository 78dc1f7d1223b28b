//! From a [`FieldTheory`] to vertices, squared matrix elements and thermal masses.
//!
//! A vertex is a sum of structures, each a tensor in gauge components times a Lorentz tensor.
//! A diagram factorises in the same way, so a squared amplitude is a sum over pairs of diagrams
//! of two overlaps: a polynomial in the couplings, and a function of s and t.

mod checks;
mod estimates;
mod exact;
mod massive;
pub mod numeric;
mod rules;
mod running;
#[cfg(test)]
mod tests;
mod thermal;

use std::collections::{BTreeMap, HashMap, HashSet};

use self::checks::lagrangian;
pub use self::exact::graph::Channel;
use self::exact::kinematics::Kinematics;
pub use self::exact::process::{Process, Topology};
use self::exact::scale::SumProducts;
pub use self::massive::MassiveTheory;
use self::rules::state::GaugeState;
use self::rules::vacuum::Vacuum;
use self::rules::vertex::{CUBIC, FeebleOrder, Leg, Vertices};
pub use self::thermal::mass::MassElement;
use crate::algebra::Poly;
use crate::error::Result;
use crate::model::{FieldTheory, MassTreatment, VacuumMasses};

/// The Feynman rules of a model that has passed every check.
pub struct Rules<'m> {
    model: &'m FieldTheory,
    vertices: Vertices,
    /// False while a term is tried alone that is gauge invariant only together with others.
    has_invariant_vertices: bool,
    /// The vertices of ϑ with two other scalars, which only the 1 ↔ 2 rate uses.
    cubic_scalars: Vertices,
    vacuum: Vacuum,
    /// The third legs of the cubic vertices that hold a sorted pair of legs.
    third_legs: HashMap<[Leg; 2], Vec<Leg>>,
    kinematics: Kinematics,
    sum_products: SumProducts,
    /// The sorted legs, and the order, of the amplitudes whose Ward identities have been checked.
    gauge_checked: HashSet<([Leg; 4], FeebleOrder)>,
    /// A cache of the columns of the bath's thermal mass matrices.
    mass_columns: HashMap<GaugeState, BTreeMap<GaugeState, Poly>>,
    pub warnings: Vec<String>,
    /// Notes for the user on implicit steps, such as a mixing that was rotated away.
    pub notes: Vec<String>,
}

impl<'m> Rules<'m> {
    /// Checks the Lagrangian, and collects its vertices of three and four legs.
    pub fn derive(model: &'m FieldTheory) -> Result<Self> {
        let mut warnings = [model.warnings.clone(), lagrangian::dimensions(model)?].concat();
        lagrangian::identities(model)?;
        lagrangian::symmetries(model, &mut warnings)?;
        let vertices = Vertices::collect(model, &model.operators, CUBIC)?;
        let mixings =
            model.operators.iter().filter(|one| lagrangian::is_kinetic_mixing(model, one));
        let notes = mixings.map(|operator| {
            format!(
                "{}: this kinetic mixing contributes nothing, since a massless vector can be \
                 rotated out of it",
                operator.span.location()
            )
        });
        let vacuum = Vacuum::collect(model)?;
        vacuum.check_massless_vectors(model)?;
        let mut rules = Self {
            cubic_scalars: Vertices::collect(model, &model.cubic_terms, CUBIC)?,
            vacuum,
            notes: notes.collect(),
            model,
            third_legs: third_legs(&vertices),
            vertices,
            has_invariant_vertices: true,
            kinematics: Default::default(),
            sum_products: SumProducts::default(),
            gauge_checked: HashSet::new(),
            mass_columns: HashMap::new(),
            warnings,
        };
        if rules.has_masses_in_rate() {
            rules.vacuum.treatment = MassTreatment::Interpolated;
        }
        Ok(rules)
    }

    /// The vacuum masses, and the suppression factors κ in the formulas derived so far.
    pub fn vacuum_masses(&self) -> VacuumMasses {
        self.vacuum.masses(self.model)
    }
}

fn third_legs(vertices: &Vertices) -> HashMap<[Leg; 2], Vec<Leg>> {
    let mut third_legs: HashMap<[Leg; 2], Vec<Leg>> = HashMap::new();
    for [a, b, c] in vertices.cubic() {
        for (pair, third) in [([a, b], c), ([a, c], b), ([b, c], a)] {
            let known = third_legs.entry(pair).or_default();
            if !known.contains(&third) {
                known.push(third);
            }
        }
    }
    third_legs
}
