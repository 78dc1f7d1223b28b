//! What is known of a goldstino beside its vertices, for the gravitino that it is a part of.

use crate::algebra::Poly;

#[derive(Clone, Debug, Default)]
pub struct Gravitino {
    /// |F|². Supergravity with no vacuum energy has |F| = √3 m M_P, for a gravitino of mass m.
    pub scale_squared: Poly,
    /// The parameters that are gaugino masses or A-terms. It is empty unless each gaugino's mass is
    /// a parameter, since the states of helicity ±3/2 are then left out.
    pub soft_terms: Vec<String>,
    /// The field of each gaugino, with |M|².
    pub gauginos: Vec<(usize, Poly)>,
}
