//! An external particle of a process.

/// One generation of a field, or its antiparticle, with all its spins and gauge components.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Particle {
    pub field: usize,
    /// Counted from 0.
    pub generation: u16,
    /// Never set for a self-conjugate field.
    pub anti: bool,
}
