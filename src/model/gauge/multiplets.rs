//! The representations of SU(N) that a model can choose.

use super::representation::Representation;
use crate::model::Group;

/// Spin 6. The fundamental indices of a multiplet of size n take 2ⁿ⁻¹ values.
const LARGEST_SU2_MULTIPLET: u8 = 13;

/// A representation of SU(N) that a model can choose, by its size or by its name.
pub struct NamedRepresentation {
    /// The larger multiplets of SU(2) have none.
    pub name: Option<&'static str>,
    pub representation: Representation,
}

impl Group {
    /// The same representation with imaginary generators, as a field that is its own antiparticle
    /// needs them; `None` unless it is real.
    pub fn real_form(&self, representation: &Representation) -> Option<Representation> {
        match representation {
            Representation::Tensor { antisymmetric: true, .. } if self.size == 4 => {
                Some(Representation::RealSix)
            }
            _ => representation.is_real().then(|| representation.clone()),
        }
    }

    /// The supported representations of SU(N), up to conjugation. Of two that have the same size,
    /// that size means the first.
    pub fn multiplets(&self) -> Vec<NamedRepresentation> {
        let named = |name, representation| NamedRepresentation { name: Some(name), representation };
        let mut multiplets = vec![
            named("singlet", Representation::Singlet),
            named("fundamental", Representation::FUNDAMENTAL),
            named("adjoint", Representation::Adjoint),
        ];
        if self.size == 2 {
            for rank in 3..LARGEST_SU2_MULTIPLET {
                let whole_spin = rank % 2 == 0;
                let representation = if whole_spin {
                    Representation::Real { rank }
                } else {
                    Representation::symmetric(rank)
                };
                multiplets.push(NamedRepresentation { name: None, representation });
            }
            return multiplets;
        }
        // In SU(3), ε turns two antisymmetric indices into one conjugate index.
        let antisymmetric = match self.size {
            3 => Representation::FUNDAMENTAL.conjugate(),
            _ => Representation::ANTISYMMETRIC,
        };
        multiplets.push(named("symmetric", Representation::symmetric(2)));
        multiplets.push(named("antisymmetric", antisymmetric));
        multiplets
    }
}

/// The supported representation that has `size` components.
pub fn representation_of_size(group: &Group, size: u16) -> Option<Representation> {
    let mut supported = group.multiplets().into_iter().map(|multiplet| multiplet.representation);
    supported.find(|representation| group.dimension(representation) == size)
}
