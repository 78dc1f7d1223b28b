//! From a [`FieldTheory`] to vertices, squared matrix elements and thermal masses.
//!
//! A vertex is a sum of structures, each a tensor in gauge components times a Lorentz tensor.
//! A diagram factorises in the same way, so a squared amplitude is a sum over pairs of diagrams
//! of two overlaps: a polynomial in the couplings, and a function of s and t.

mod breaking;
mod broken;
mod checks;
mod estimates;
mod exact;
mod kinetic_mixing;
mod massive;
pub mod numeric;
pub mod parents;
mod rules;
mod running;
#[cfg(test)]
mod tests;
mod thermal;
pub mod tree;

use std::collections::{BTreeMap, HashMap, HashSet};

pub use self::breaking::{BreakingError, broken_theory};
pub use self::broken::BrokenProduction;
use self::checks::lagrangian;
pub use self::exact::graph::Channel;
pub use self::exact::process::{Process, Topology};
pub use self::exact::production::{DerivedProduction, Production};
use self::exact::scale::SumProducts;
pub use self::kinetic_mixing::without_kinetic_mixing;
pub use self::massive::MassiveTheory;
use self::rules::state::GaugeState;
use self::rules::vacuum::Vacuum;
use self::rules::vertex::{CUBIC, FeebleOrder, Leg, Vertices};
pub use self::thermal::mass::MassElement;
use self::tree::TreeSearch;
use crate::algebra::Poly;
use crate::error::Result;
use crate::model::{FieldTheory, Kinematics, MassTreatment, VacuumMasses};

/// The Feynman rules of a model that has passed every check.
pub struct Rules<'m> {
    model: &'m FieldTheory,
    vertices: Vertices,
    /// False while a term is tried alone that is gauge invariant only together with others.
    has_invariant_vertices: bool,
    /// The vertices of dimension 3, which no massless 2 ↔ 2 process uses.
    cubic_scalars: Vertices,
    vacuum: Vacuum,
    /// The processes with exact masses, once a rate that has them is derived.
    tree: Option<TreeSearch>,
    /// The third legs of the cubic vertices that hold a sorted pair of legs.
    third_legs: HashMap<[Leg; 2], Vec<Leg>>,
    kinematics: exact::kinematics::Kinematics,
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
        Self::with_kinematics(model, Kinematics::Massless)
    }

    /// With exact kinematics the Lagrangian can also have massive vectors, cubic scalar terms and
    /// operators of several dimensions. They stay out of the massless amplitudes.
    pub fn with_kinematics(model: &'m FieldTheory, kinematics: Kinematics) -> Result<Self> {
        let mut warnings =
            [model.warnings.clone(), lagrangian::dimensions(model, kinematics)?].concat();
        lagrangian::identities(model)?;
        lagrangian::symmetries(model, &mut warnings)?;
        let (of_dimension_three, others) = model.split_off_dimension_three();
        let vertices = Vertices::collect(model, others.iter(), CUBIC)?;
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
        if kinematics == Kinematics::Massless {
            vacuum.check_massless_vectors(model)?;
        }
        let mut rules = Self {
            cubic_scalars: Vertices::collect(
                model,
                model.cubic_terms.iter().chain(&of_dimension_three),
                CUBIC,
            )?,
            tree: None,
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
        if kinematics == Kinematics::Exact {
            rules.vacuum.treatment = MassTreatment::Exact;
        } else if rules.has_masses_in_rate() {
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
