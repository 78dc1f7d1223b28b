//! The pole of mediators whose thermal masses are a matrix.
//!
//! Let T[i, j] be the t-channel amplitude with the field φᵢ at one vertex and φⱼ† at the other, and
//! T = Σ T[i, i] the whole one. An eigenstate v of the mass matrix contributes Σ vᵢ vⱼ* T[i, j] to T.
//! Its share of the pole of |T|² is the real part of that times T*, which is v† R v for the matrix
//!
//! Rⱼᵢ = Hermitian part of the residue of T[i, j] T*.
//!
//! R transforms like the mass matrix, so no rate depends on the basis in which a model is written.

use std::collections::BTreeMap;

use itertools::iproduct;

use crate::algebra::{Matrix, Poly};
use crate::amplitude::Rules;
use crate::amplitude::exact::diagram::Diagram;
use crate::amplitude::exact::graph::Channel;
use crate::amplitude::exact::process::Process;
use crate::amplitude::exact::selection::Selection;
use crate::amplitude::rules::state::{MassBlock, leg_name};
use crate::amplitude::rules::vertex::FeebleOrder;
use crate::error::Result;
use crate::model::{MixedMediators, PoleShare, ProcessClass};

impl Rules<'_> {
    pub fn mixed_mediators(
        &mut self,
        block: &MassBlock,
        processes: &[Process],
    ) -> Result<MixedMediators> {
        let model = self.model;
        let mut residues: BTreeMap<ProcessClass, Matrix> = BTreeMap::new();
        for process in processes {
            let class = process.class(model);
            // The pole in u is that in t of ba → cϑ, which is another process unless a is b.
            let mut channels = vec![(Channel::T, class, &process.t_residues)];
            if process.particles[0] != process.particles[1] {
                channels.push((Channel::U, class.mirrored(), &process.u_residues));
            }
            for (channel, class, exchanged) in channels {
                if !exchanged.is_empty() {
                    let sum =
                        residues.entry(class).or_insert_with(|| Matrix::zero(block.states.len()));
                    self.add_process(sum, block, process, channel)?;
                }
            }
        }
        let copies = block.copies(model);
        for matrix in residues.values_mut() {
            *matrix = matrix.hermitian_part().map(|entry| entry * &copies);
        }
        residues.retain(|_, matrix| !matrix.is_zero());
        Ok(MixedMediators {
            name: block.name(model),
            members: block.states.iter().map(|state| leg_name(model, state.leg)).collect(),
            mass_squared: block.mass_squared(),
            vacuum_squared: self.vacuum.of_block(model, block)?,
            share: PoleShare::Residues(residues),
            span: model.field(block.states[0].leg.particle).span.clone(),
        })
    }

    fn add_process(
        &mut self,
        sum: &mut Matrix,
        block: &MassBlock,
        process: &Process,
        channel: Channel,
    ) -> Result<()> {
        let model = self.model;
        let states = &block.states;
        for legs in Process::legs(model, process.particles) {
            let all = Selection::all(model, legs);
            let mut parts = Vec::new();
            for (i, j) in iproduct!(0..states.len(), 0..states.len()) {
                let ends = [states[i], states[j]];
                parts.push(([j, i], self.transition_diagrams(&all, channel, ends)?));
                // The conjugate fields of a fermion have the transposed matrix.
                if states[i].conjugate(model) != states[i] {
                    let ends = ends.map(|state| state.conjugate(model));
                    parts.push(([i, j], self.transition_diagrams(&all, channel, ends)?));
                }
            }
            parts.retain(|(_, part)| !part.is_empty());
            if parts.is_empty() {
                continue;
            }
            let entries =
                parts.iter().flat_map(|(_, part)| part).flat_map(|one| one.internal.entries());
            let in_parts = all.only(entries.map(|(place, _)| place));
            let mut whole = self.diagrams(&in_parts, FeebleOrder::First, &[channel])?;
            whole.retain(|diagram| diagram.propagator.is_some());
            for (element, part) in parts {
                sum[element] += &(&self.residue(&part, &whole, channel) * &process.switch);
            }
        }
        Ok(())
    }

    /// The coefficient of the channel's pole in (Σ `left`) (Σ `right`)*.
    fn residue(&mut self, left: &[Diagram], right: &[Diagram], channel: Channel) -> Poly {
        let product = self.interference(left, right);
        if channel == Channel::U { product.mirrored().t_residue() } else { product.t_residue() }
    }
}
