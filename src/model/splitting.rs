//! The three-point vertices of ϑ, as formulas: the input of the 1 ↔ 2 rate.
//!
//! At each of them ϑ splits into a and b, which take the fractions x and y = 1 − x of its energy.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Partner, Statistics};
use crate::algebra::{Matrix, Poly};

/// The spins of ϑ, a and b.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum VertexKind {
    FermionFermionScalar,
    ScalarFermionFermion,
    VectorFermionFermion,
    VectorScalarScalar,
    ScalarScalarScalar,
}

impl VertexKind {
    pub const NAMED: [(&str, Self); 5] = [
        ("FFS", Self::FermionFermionScalar),
        ("SFF", Self::ScalarFermionFermion),
        ("VFF", Self::VectorFermionFermion),
        ("VSS", Self::VectorScalarScalar),
        ("SSS", Self::ScalarScalarScalar),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    /// The statistics of a and of b.
    pub fn statistics(self) -> [Statistics; 2] {
        match self {
            Self::FermionFermionScalar => [Statistics::Fermion, Statistics::Boson],
            Self::ScalarFermionFermion | Self::VectorFermionFermion => [Statistics::Fermion; 2],
            Self::VectorScalarScalar | Self::ScalarScalarScalar => [Statistics::Boson; 2],
        }
    }
}

/// Particles whose thermal masses are one matrix. Most often there is a single one.
#[derive(Clone, Debug, PartialEq)]
pub struct Multiplet {
    /// The particle of each row and column.
    pub members: Vec<String>,
    /// m_D²/T² of gauge bosons, and m_∞²/T² of anything else.
    pub mass_squared: Matrix,
}

impl Multiplet {
    pub fn name(&self) -> String {
        match &self.members[..] {
            [single] => single.clone(),
            several => format!("({})", several.join(" | ")),
        }
    }
}

/// One side of a vertex, a or b: a particle, or several that mix in the plasma.
#[derive(Clone, Debug, PartialEq)]
pub struct Daughters {
    pub multiplet: Multiplet,
    /// The μ² that they share.
    pub vacuum_squared: Poly,
    /// How they are distributed if they are not in the bath. They are then only made beside ϑ.
    pub partner: Option<Partner>,
}

/// Gauge bosons that a and b exchange with the plasma.
#[derive(Clone, Debug, PartialEq)]
pub struct SoftBosons {
    pub multiplet: Multiplet,
    /// g²C. The eigenstate v of the Debye masses has the share v† A v of this matrix A.
    pub charge_squared: Matrix,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Splitting {
    pub kind: VertexKind,
    /// What messages call it, such as `lL[1] Phi`: one name for each pair with these masses.
    pub pairs: Vec<String>,
    pub a: Daughters,
    pub b: Daughters,
    /// d_ϑ G, with one row for each pair of members; that of b varies fastest. The eigenstates v of
    /// a and w of b have the share u† A u of this matrix A, with u = v ⊗ w.
    pub strength: Matrix,
    /// d_ϑ times the constant term of |M|², indexed like `strength`. In this term the two
    /// chiralities of a coupling interfere. It is 2c μ_a M for a fermionic ϑ and −2c μ_a μ_b for a
    /// scalar one, with c = Σ 2 Re(y_L y_R*)/d_ϑ.
    pub cross: Matrix,
    pub bosons: Vec<SoftBosons>,
}

impl Splitting {
    pub fn name(&self) -> String {
        self.pairs.join(", ")
    }

    /// The formulas that enter its integrals.
    pub fn masses_and_charges(&self) -> impl Iterator<Item = &Matrix> {
        let own = [&self.a.multiplet.mass_squared, &self.b.multiplet.mass_squared];
        let bosons = self.bosons.iter();
        own.into_iter()
            .chain(bosons.flat_map(|one| [&one.multiplet.mass_squared, &one.charge_squared]))
    }
}

/// What is known of the three-point vertices of a model.
#[derive(Clone, Debug)]
pub enum Splittings {
    /// All of them. Above dimension 4 there are none that count.
    Known(Vec<Splitting>),
    /// The input gives 2 ↔ 2 matrix elements alone.
    NotGiven,
    /// Why the 1 ↔ 2 rate of this Lagrangian cannot be computed.
    Unsupported(String),
}

impl Splittings {
    pub fn known(&self) -> &[Splitting] {
        match self {
            Self::Known(all) => all,
            Self::NotGiven | Self::Unsupported(_) => &[],
        }
    }

    /// The parameters that the 1 ↔ 2 rate depends on.
    pub fn parameters(&self) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        for splitting in self.known() {
            let matrices =
                splitting.masses_and_charges().chain([&splitting.strength, &splitting.cross]);
            matrices
                .flat_map(Matrix::entries)
                .for_each(|entry| entry.collect_parameters(&mut names));
        }
        names
    }
}
