//! The shape of a diagram: its channel, its spins and its Lorentz tensors.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::algebra::Rational;
use crate::amplitude::rules::vertex::LorentzTensor;
use crate::model::Spin;

/// The position that stands for the internal line.
pub const INTERNAL: usize = 4;

/// The invariant that the momentum of an internal line squares to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Channel {
    S,
    T,
    U,
}

impl Channel {
    pub const ALL: [Self; 3] = [Self::S, Self::T, Self::U];

    /// The legs that meet at the first vertex, then those at the second.
    pub fn legs(self) -> [usize; 4] {
        match self {
            Self::S => [0, 1, 2, 3],
            Self::T => [0, 2, 1, 3],
            Self::U => [0, 3, 1, 2],
        }
    }
}

/// A Lorentz tensor, with the position in the diagram of each of its legs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AttachedVertex {
    pub lorentz: usize,
    pub positions: SmallVec<[usize; 4]>,
}

/// The spins and Lorentz tensors of a diagram, without its couplings.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Graph {
    pub spins: [Spin; 4],
    pub first: AttachedVertex,
    /// `None` for a contact diagram.
    pub line: Option<InternalLine>,
}

/// A propagator, and the vertex at its far end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct InternalLine {
    pub channel: Channel,
    /// The spin of the field at the first vertex.
    pub spin: Spin,
    pub second: AttachedVertex,
}

/// The states to evaluate on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum States {
    Physical,
    /// With one leg's polarisation a pure gauge, for the Ward identity.
    PureGauge(usize),
}

impl Graph {
    pub fn channel(&self) -> Option<Channel> {
        self.line.as_ref().map(|line| line.channel)
    }

    /// The power of energy: ½ for a spinor, and 1 for a derivative or an internal fermion's P·σ.
    pub fn numerator_dimension(&self, tensors: &[LorentzTensor]) -> i32 {
        let mut dimension = self.fermions() / 2 + tensors[self.first.lorentz].derivatives;
        if let Some(line) = &self.line {
            dimension +=
                tensors[line.second.lorentz].derivatives + i32::from(line.spin.is_fermion());
        }
        dimension
    }

    fn fermions(&self) -> i32 {
        self.spins.iter().filter(|spin| spin.is_fermion()).count() as i32
    }

    /// The wave functions leave out √2 for a spinor and 1/√2 for a graviton.
    pub fn squared_norm(&self) -> Rational {
        let gravitons = self.spins.iter().filter(|spin| **spin == Spin::Tensor).count();
        Rational::new(1 << self.fermions(), 1 << gravitons)
    }
}
