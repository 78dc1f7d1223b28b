//! The vertices of a UFO model, as [`FeynmanRules`]. Each is Σ colour × Lorentz × coupling, with the i.

use std::collections::HashMap;

use itertools::Itertools;
use num_complex::Complex64;

use super::colour::colour_tensor;
use super::formula::{Roots, Values, evaluate};
use super::lorentz::lorentz_entries;
use super::objects::{Object, Objects, Value};
use super::particles::UfoParticles;
use super::structure::IndexKind;
use crate::algebra::{Components, Poly, Tensor, is_odd};
use crate::error::Result;
use crate::model::{
    ColourTerm, FeynmanRules, FieldForm, LegComponent, LorentzEntry, LorentzStructure, MAX_LEGS,
    VertexParticles,
};

/// What vertices refer to.
#[derive(Clone, Copy)]
pub struct Declarations<'d> {
    pub particle_objects: &'d Objects<'d>,
    pub particles: &'d UfoParticles,
    pub couplings: &'d Objects<'d>,
    pub lorentz: &'d Objects<'d>,
    pub parameters: &'d Values,
}

/// Each part is worked out once, however many vertices have it.
struct Lowering<'d> {
    declared: Declarations<'d>,
    /// −i times each coupling.
    couplings: HashMap<usize, Poly>,
    lorentz: HashMap<(usize, Vec<Option<IndexKind>>), Vec<LorentzEntry>>,
    colours: HashMap<(String, Vec<u16>), Tensor<Complex64>>,
}

/// A vertex that cannot be written in this form is kept with its refusal.
pub fn rules(vertices: &Objects<'_>, declared: Declarations<'_>) -> Result<FeynmanRules> {
    let states = &declared.particles.states;
    let mut rules =
        FeynmanRules { particles: states.clone(), is_precise: true, ..FeynmanRules::default() };
    let mut lowering = Lowering {
        declared,
        couplings: HashMap::new(),
        lorentz: HashMap::new(),
        colours: HashMap::new(),
    };
    for vertex in &vertices.all {
        let listed = vertex
            .require("particles")?
            .items()
            .into_iter()
            .map(|one| declared.particle_objects.find(one));
        let listed: Vec<usize> = listed.collect::<Result<_>>()?;
        let incoming = listed
            .iter()
            .map(|&object| Some(states[declared.particles.of_object[object]?].antiparticle));
        let Some(incoming) =
            incoming.collect::<Option<Vec<usize>>>().filter(|legs| legs.len() <= MAX_LEGS)
        else {
            continue;
        };
        if incoming.len() < 3 {
            return Err(vertex
                .place()
                .error("this vertex has fewer than three legs, so its particles are no mass eigenstates")
                .help("diagonalise the masses and the kinetic terms before the model is written"));
        }
        let sorted: VertexParticles = incoming.iter().copied().sorted().collect();
        let terms = rules.vertices.entry(sorted.clone()).or_default();
        match lowering.terms(vertex, &incoming) {
            Ok(own) => {
                for (colour, structures) in own {
                    terms.push(ColourTerm { colour, lorentz: rules.lorentz.len() });
                    rules.lorentz.push(structures);
                }
            }
            Err(error) => _ = rules.unsupported.insert(sorted, error),
        }
    }
    rules.vertices.retain(|legs, terms| !terms.is_empty() || rules.unsupported.contains_key(legs));
    Ok(rules)
}

impl Lowering<'_> {
    /// With the legs in the order of their particles.
    fn terms(
        &mut self,
        vertex: &Object<'_>,
        incoming: &[usize],
    ) -> Result<Vec<(Tensor<Complex64>, Vec<LorentzStructure>)>> {
        let UfoParticles { states, unsupported, .. } = self.declared.particles;
        if let Some(error) = incoming.iter().find_map(|&particle| unsupported[particle].as_ref()) {
            return Err(error.clone());
        }
        let order = (0..incoming.len()).sorted_by_key(|&leg| incoming[leg]).collect_vec();
        let is_negative =
            is_odd(order.iter().copied().filter(|&leg| states[incoming[leg]].is_fermion()));
        let reordered = |entry: &LorentzEntry| LorentzEntry {
            value: if is_negative { -entry.value } else { entry.value },
            legs: std::array::from_fn(|leg| {
                order.get(leg).map_or(LegComponent::default(), |&own| entry.legs[own])
            }),
        };
        let colours = vertex.require("color")?.items();
        let lorentz = vertex.require("lorentz")?.items();
        let mut structures = vec![Vec::new(); colours.len()];
        for [key, coupling] in vertex.require("couplings")?.entries()? {
            let positions = key
                .items()
                .into_iter()
                .map(|one| usize::try_from(one.integer().ok()?).ok())
                .collect_vec();
            let (colour, structure) = match positions[..] {
                [Some(colour), Some(own)] if colour < colours.len() && own < lorentz.len() => {
                    (colour, lorentz[own])
                }
                _ => return Err(key.error(
                    "expected the positions of a colour and of a Lorentz structure of this vertex",
                )),
            };
            let coupling = self.coupling(coupling)?;
            let entries = self.lorentz(structure, incoming)?.iter().map(reordered).collect_vec();
            // Each structure has one number of derivatives.
            for (_, entries) in entries
                .into_iter()
                .into_group_map_by(LorentzEntry::derivatives)
                .into_iter()
                .sorted_by_key(|(count, _)| *count)
            {
                structures[colour].extend(
                    (!coupling.is_zero())
                        .then(|| LorentzStructure { coupling: coupling.clone(), entries }),
                );
            }
        }
        let mut terms = Vec::new();
        for (colour, structures) in
            colours.into_iter().zip(structures).filter(|(_, all)| !all.is_empty())
        {
            let entries = self.colour(colour, incoming)?.entries().iter();
            let entries = entries.map(|(place, value)| {
                (order.iter().map(|&leg| place[leg]).collect::<Components>(), *value)
            });
            terms.push((Tensor::new(entries), structures));
        }
        Ok(terms)
    }

    fn coupling(&mut self, reference: Value<'_>) -> Result<Poly> {
        let position = self.declared.couplings.find(reference)?;
        if !self.couplings.contains_key(&position) {
            let formula = self.declared.couplings.all[position].require("value")?.formula();
            let value = evaluate(&formula, self.declared.parameters, Roots::Complex)?;
            self.couplings.insert(position, &value * &-Poly::i());
        }
        Ok(self.couplings[&position].clone())
    }

    fn lorentz(&mut self, reference: Value<'_>, incoming: &[usize]) -> Result<&[LorentzEntry]> {
        let kind = |&particle: &usize| match self.declared.particles.states[particle].form {
            FieldForm::Scalar => None,
            FieldForm::Fermion { .. } => Some(IndexKind::Spinor),
            FieldForm::Vector => Some(IndexKind::Vector),
        };
        let position = self.declared.lorentz.find(reference)?;
        let key = (position, incoming.iter().map(kind).collect_vec());
        if !self.lorentz.contains_key(&key) {
            let text = self.declared.lorentz.all[position].require("structure")?.text()?;
            self.lorentz.insert(key.clone(), lorentz_entries(&text, &key.1)?);
        }
        Ok(&self.lorentz[&key])
    }

    fn colour(&mut self, structure: Value<'_>, incoming: &[usize]) -> Result<&Tensor<Complex64>> {
        let text = structure.text()?;
        let colours =
            incoming.iter().map(|&particle| self.declared.particles.states[particle].colours);
        let key = (text.text().to_owned(), colours.collect_vec());
        if !self.colours.contains_key(&key) {
            self.colours.insert(key.clone(), colour_tensor(&text, &key.1)?);
        }
        Ok(&self.colours[&key])
    }
}
