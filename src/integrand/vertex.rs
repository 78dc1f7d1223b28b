//! One three-point vertex of ϑ between mass eigenstates, as numbers in units of T.

use smallvec::SmallVec;

use crate::model::{Partner, VertexKind};

/// The rate is linear in `strength` and `cross`, and only they depend on the feeble coupling.
#[derive(Clone, Debug)]
pub struct Vertex {
    /// The position of its formulas in the model.
    pub splitting: usize,
    /// G = Σ (|y_L|² + |y_R|²)/d_ϑ.
    pub strength: f64,
    /// The constant term of |M|², in which the two chiralities of a coupling interfere.
    pub cross: f64,
    pub shape: VertexShape,
}

impl Vertex {
    pub fn is_active(&self) -> bool {
        self.strength != 0.0
    }

    /// G, over the largest mass squared if the coupling has the dimension of a mass.
    pub fn dimensionless_strength(&self) -> f64 {
        match self.shape.kind {
            VertexKind::ScalarScalarScalar => {
                self.strength / self.shape.heaviest().max(1.0).powi(2)
            }
            _ => self.strength,
        }
    }
}

/// The spins, masses and gauge charges of a vertex, which determine its integrals.
#[derive(Clone, Debug, PartialEq)]
pub struct VertexShape {
    pub kind: VertexKind,
    /// M², the vacuum mass of ϑ.
    pub produced_squared: f64,
    pub a: Daughter,
    pub b: Daughter,
    /// The gauge groups that couple to a and b at this point.
    pub groups: SmallVec<[ScreeningGroup; 4]>,
}

/// One of the two particles, a or b, into which ϑ splits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Daughter {
    /// m_∞².
    pub thermal_squared: f64,
    /// The vacuum mass squared, μ².
    pub vacuum_squared: f64,
    /// How it is distributed if it is not in the bath.
    pub partner: Option<Partner>,
}

impl Daughter {
    /// m² = μ² + m_∞².
    pub fn mass_squared(self) -> f64 {
        self.vacuum_squared + self.thermal_squared
    }
}

/// One gauge group, or one eigenstate of gauge bosons that mix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScreeningGroup {
    /// g²C, with the Casimir or the squared charge C that a and b share.
    pub charge_squared: f64,
    /// m_D².
    pub debye_squared: f64,
}

impl VertexShape {
    /// The largest vacuum mass at the vertex.
    pub fn heaviest(&self) -> f64 {
        self.produced_squared.max(self.a.vacuum_squared).max(self.b.vacuum_squared).sqrt()
    }

    /// h = exp(−z²/(m_∞a² + m_∞b²)) for the largest vacuum mass z. It is the weight of the decay with
    /// collinear energies, beside that with exact ones, and 1 while thermal masses dominate.
    pub fn collinear_weight(&self) -> f64 {
        let heaviest = self.heaviest();
        let thermal = (self.a.thermal_squared + self.b.thermal_squared).max(0.0);
        if heaviest == 0.0 { 1.0 } else { (-heaviest * heaviest / thermal).exp() }
    }

    /// The same vertex at T = 0.
    pub fn in_vacuum(&self) -> Self {
        let [a, b] = [self.a, self.b].map(|one| Daughter { thermal_squared: 0.0, ..one });
        Self { a, b, groups: SmallVec::new(), ..*self }
    }
}
