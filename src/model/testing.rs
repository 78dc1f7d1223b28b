//! A small model for the tests of this stage.

use super::{Field, FieldKind, FieldTheory, Group, Representation};
use crate::algebra::Rational;
use crate::error::Span;

pub const HIGGS: usize = 2;
pub const LEPTON: usize = 3;
pub const NEUTRINO: usize = 4;

pub fn span(text: &str) -> Span {
    Span::whole("test", text)
}

pub fn special_unitary(size: u16) -> Group {
    Group::new("test".into(), size, "g".into(), 0)
}

/// U(1) × SU(2) with its bosons B and W, a Higgs doublet H, three lepton doublets L and two
/// Majorana singlets N.
pub fn electroweak() -> FieldTheory {
    use Representation::{Adjoint, Charge, Singlet};
    let groups = vec![
        Group::new("hypercharge".into(), 1, "g1".into(), 0),
        Group::new("weak".into(), 2, "g2".into(), 1),
    ];
    let doublet = |charge| [Charge(Rational::new(charge, 2)), Representation::FUNDAMENTAL];
    let mut model = FieldTheory { groups, ..FieldTheory::default() };
    model.add_test_field("B", FieldKind::Vector, [Singlet, Singlet], 1);
    model.add_test_field("W", FieldKind::Vector, [Singlet, Adjoint], 1);
    model.add_test_field("H", FieldKind::ComplexScalar, doublet(1), 1);
    model.add_test_field("L", FieldKind::Left, doublet(-1), 3);
    model.add_test_field("N", FieldKind::Majorana, [Singlet, Singlet], 2);
    model
}

impl FieldTheory {
    fn add_test_field(
        &mut self,
        name: &str,
        kind: FieldKind,
        representations: [Representation; 2],
        generations: usize,
    ) {
        self.fields.push(Field {
            name: name.into(),
            class: self.next_class(kind),
            span: span(name),
            kind,
            representations: representations.into(),
            in_bath: vec![true; generations],
            feeble: false,
        });
    }

    /// Adds a graviton to [`electroweak`] as the produced particle, and returns its field.
    pub(super) fn add_graviton(&mut self) -> usize {
        let singlet = [Representation::Singlet, Representation::Singlet];
        self.add_test_field("h", FieldKind::Graviton, singlet, 1);
        self.set_produced(&span("h"), &Default::default()).unwrap();
        self.fields.len() - 1
    }
}
