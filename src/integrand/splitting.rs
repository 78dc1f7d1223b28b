//! The three-point vertices, compiled: one [`Vertex`] for each pair of mass eigenstates.

use itertools::iproduct;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::mixed::CompiledMatrix;
use super::{Daughter, ScreeningGroup, Vertex, VertexShape};
use crate::algebra::{Program, Register};
use crate::model::{Daughters, Partner, Splitting, VertexKind};
use crate::numerics::eigenstates::{Eigenstate, eigenstates};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CompiledSplitting {
    pub name: String,
    pub has_massive_daughter: bool,
    kind: VertexKind,
    pub a: CompiledDaughters,
    pub b: CompiledDaughters,
    strength: CompiledMatrix,
    cross: CompiledMatrix,
    bosons: Vec<CompiledBosons>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CompiledDaughters {
    pub name: String,
    thermal_squared: CompiledMatrix,
    vacuum_squared: Register,
    partner: Option<Partner>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct CompiledBosons {
    debye_squared: CompiledMatrix,
    charge_squared: CompiledMatrix,
}

/// The temperature and the mass of ϑ, which all vertices of a point share.
#[derive(Clone, Copy)]
pub(super) struct VertexScales {
    pub temperature: f64,
    /// M²/T² of ϑ.
    pub produced_squared: f64,
}

impl CompiledDaughters {
    fn new(daughters: &Daughters, program: &mut Program) -> Self {
        Self {
            name: daughters.multiplet.name(),
            thermal_squared: CompiledMatrix::new(&daughters.multiplet.mass_squared, program),
            vacuum_squared: program.compile(&daughters.vacuum_squared),
            partner: daughters.partner,
        }
    }

    /// `in_units` reads a register in units of T².
    fn in_state(&self, state: &Eigenstate, in_units: impl Fn(Register) -> f64) -> Daughter {
        Daughter {
            thermal_squared: state.value,
            vacuum_squared: in_units(self.vacuum_squared),
            partner: self.partner,
        }
    }
}

impl CompiledSplitting {
    pub(super) fn new(splitting: &Splitting, program: &mut Program) -> Self {
        let mut bosons = Vec::new();
        for one in &splitting.bosons {
            bosons.push(CompiledBosons {
                debye_squared: CompiledMatrix::new(&one.multiplet.mass_squared, program),
                charge_squared: CompiledMatrix::new(&one.charge_squared, program),
            });
        }
        Self {
            name: splitting.name(),
            has_massive_daughter: [&splitting.a, &splitting.b]
                .iter()
                .any(|one| !one.vacuum_squared.is_zero()),
            kind: splitting.kind,
            a: CompiledDaughters::new(&splitting.a, program),
            b: CompiledDaughters::new(&splitting.b, program),
            strength: CompiledMatrix::new(&splitting.strength, program),
            cross: CompiledMatrix::new(&splitting.cross, program),
            bosons,
        }
    }

    /// Adds its vertices. `value` reads a register as it is, and `coefficient` divides it by d_ϑ.
    pub(super) fn add_vertices(
        &self,
        vertices: &mut Vec<Vertex>,
        splitting: usize,
        VertexScales { temperature, produced_squared }: VertexScales,
        value: impl Fn(Register) -> f64 + Copy,
        coefficient: impl Fn(Register) -> f64,
    ) {
        let groups = self.groups(value);
        // In two steps, a zero stays zero at any temperature.
        let over_temperature_squared = |number: f64| number / temperature / temperature;
        let in_units = |register| over_temperature_squared(value(register));
        // A coupling of three scalars has the dimension of a mass.
        let strength = self.strength.evaluate(|register| match self.kind {
            VertexKind::ScalarScalarScalar => over_temperature_squared(coefficient(register)),
            _ => coefficient(register),
        });
        let cross = self.cross.evaluate(|register| over_temperature_squared(coefficient(register)));
        let [of_a, of_b] =
            [&self.a, &self.b].map(|one| eigenstates(&one.thermal_squared.evaluate(value)));
        for (a, b) in iproduct!(&of_a, &of_b) {
            let shape = VertexShape {
                kind: self.kind,
                produced_squared,
                a: self.a.in_state(a, in_units),
                b: self.b.in_state(b, in_units),
                groups: groups.clone(),
            };
            let strength = a.expectation_with(b, &strength);
            vertices.push(Vertex {
                splitting,
                strength,
                cross: a.expectation_with(b, &cross),
                shape,
            });
        }
    }

    fn groups(&self, value: impl Fn(Register) -> f64 + Copy) -> SmallVec<[ScreeningGroup; 4]> {
        let mut groups = SmallVec::new();
        for bosons in &self.bosons {
            let charges = bosons.charge_squared.evaluate(value);
            for state in eigenstates(&bosons.debye_squared.evaluate(value)) {
                let charge_squared = state.expectation(&charges);
                // A boson without a Debye mass has nothing in the plasma to scatter on. NaN stays,
                // so that the point fails.
                if state.value != 0.0 && (charge_squared > 0.0 || charge_squared.is_nan()) {
                    groups.push(ScreeningGroup { charge_squared, debye_squared: state.value });
                }
            }
        }
        groups
    }
}
