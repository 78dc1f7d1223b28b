//! The vertices of a shifted Lagrangian, rotated to its mass eigenstates.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_complex::Complex64;

use super::direction::Mode;
use super::expansion::Expansion;
use super::forms::whole;
use super::mixing::{Image, Images};
use super::spectrum::Spectrum;
use crate::algebra::{Components, Poly, Tensor};
use crate::amplitude::rules::lowering::{
    add_structure, add_vertex, is_same_colour, lorentz_entries,
};
use crate::amplitude::rules::vertex::{CUBIC, Leg, ReorderedVertex, Structure, Vertices};
use crate::error::Result;
use crate::model::{FeynmanRules, LegComponent, LorentzEntry, MAX_LEGS, VertexParticles};

type LorentzTensor = Vec<([LegComponent; MAX_LEGS], Complex64)>;

/// A colour and a Lorentz tensor, each with 1 as its first entry, and the coupling that is being summed.
struct Draft {
    colour: Tensor<Complex64>,
    lorentz: LorentzTensor,
    coupling: Poly,
}

/// The part of a structure that has one mode on each leg.
struct ModePart {
    modes: Vec<Mode>,
    colour: Tensor<Complex64>,
    coupling: Poly,
}

impl Expansion<'_> {
    pub fn rules(
        &self,
        shifted: &Vertices,
        spectrum: &Spectrum,
        images: &Images,
    ) -> Result<FeynmanRules> {
        let mut drafts: BTreeMap<VertexParticles, Vec<Draft>> = BTreeMap::new();
        for sorted in shifted.structures.keys().filter(|legs| legs.len() >= CUBIC) {
            for legs in sorted.iter().copied().permutations(sorted.len()).unique() {
                let vertex = shifted.find(&legs).expect("it is among the vertices");
                for structure in vertex.structures {
                    let entries = lorentz_entries(shifted, &vertex, structure, &legs);
                    let plain = normalised(&entries, &[]);
                    for part in self.mode_parts(&vertex, structure, &legs)? {
                        for chosen in sorted_choices(images, &part.modes, structure.order) {
                            let with_gradient = chosen
                                .iter()
                                .any(|one| one.is_gradient)
                                .then(|| normalised(&entries, &chosen));
                            let Some((factor, lorentz)) = with_gradient.as_ref().unwrap_or(&plain)
                            else {
                                continue;
                            };
                            let coupling =
                                chosen.iter().fold(factor * &part.coupling, |product, one| {
                                    &product * &one.coefficient
                                });
                            let own = drafts
                                .entry(chosen.iter().map(|one| one.particle).collect())
                                .or_default();
                            match own.iter_mut().find(|one| {
                                one.lorentz == *lorentz && is_same_colour(&one.colour, &part.colour)
                            }) {
                                Some(known) => known.coupling += &coupling,
                                None => own.push(Draft {
                                    colour: part.colour.clone(),
                                    lorentz: lorentz.clone(),
                                    coupling,
                                }),
                            }
                        }
                    }
                }
            }
        }
        let mut rules = FeynmanRules {
            particles: spectrum.particles.clone(),
            is_precise: true,
            ..Default::default()
        };
        for (particles, drafts) in drafts {
            let mut terms = Vec::new();
            for Draft { colour, lorentz, coupling } in drafts {
                let coupling = self.probe.simplified(coupling);
                if !coupling.is_zero() {
                    let entries =
                        lorentz.into_iter().map(|(legs, value)| LorentzEntry { value, legs });
                    add_structure(&mut terms, &colour, coupling, &entries.collect_vec());
                }
            }
            add_vertex(&mut rules, &particles, terms);
        }
        Ok(rules)
    }

    fn mode_parts(
        &self,
        vertex: &ReorderedVertex<'_>,
        structure: &Structure,
        legs: &[Leg],
    ) -> Result<Vec<ModePart>> {
        let mut by_modes: BTreeMap<Vec<Mode>, Vec<(Components, Poly)>> = BTreeMap::new();
        for (components, value) in structure.internal.entries_at(&vertex.positions, &[])?.entries()
        {
            let (modes, colours) =
                legs.iter().zip(components).map(|(&leg, &one)| self.modes.split(leg, one)).unzip();
            by_modes.entry(modes).or_default().push((colours, value.clone()));
        }
        let part = |(modes, entries): (Vec<Mode>, Vec<(Components, Poly)>)| {
            // The entries differ only by the numbers of the unbroken groups.
            let entries =
                entries.into_iter().filter(|(_, value)| !self.probe.is_zero(value)).collect_vec();
            let first = &entries.iter().min_by_key(|(colours, _)| colours)?.1;
            let size = self.probe.value(first);
            let colour = Tensor::new(
                entries.iter().map(|(colours, value)| (colours, self.probe.value(value) / size)),
            );
            Some(ModePart { modes, colour, coupling: first * &structure.internal.scale })
        };
        Ok(by_modes.into_iter().filter_map(part).collect())
    }
}

/// Each choice of one image for each mode that has its particles sorted, and is of first order at most.
fn sorted_choices<'i>(
    images: &'i Images,
    modes: &[Mode],
    order: u8,
) -> impl Iterator<Item = Vec<&'i Image>> {
    let choices = modes.iter().map(|mode| images.get(mode).map_or(&[][..], Vec::as_slice));
    choices.multi_cartesian_product().filter(move |chosen| {
        chosen.is_sorted_by_key(|one| one.particle)
            && order + chosen.iter().map(|one| one.order).sum::<u8>() <= 1
    })
}

/// The first entry, and the tensor divided by it; `None` if it is zero. A leg A^μ becomes ∂^μφ if its image
/// is a gradient.
fn normalised(entries: &[LorentzEntry], images: &[&Image]) -> Option<(Poly, LorentzTensor)> {
    let mut sums: BTreeMap<[LegComponent; MAX_LEGS], Complex64> = BTreeMap::new();
    for &LorentzEntry { value, mut legs } in entries {
        for (leg, _) in legs.iter_mut().zip(images).filter(|(_, image)| image.is_gradient) {
            leg.derivatives[usize::from(std::mem::take(&mut leg.component))] += 1;
        }
        *sums.entry(legs).or_default() += value;
    }
    sums.retain(|_, value| *value != Complex64::ZERO);
    let first = *sums.values().next()?;
    Some((whole(first), sums.into_iter().map(|(legs, value)| (legs, value / first)).collect()))
}
