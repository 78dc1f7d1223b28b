//! Every process ab → cϑ, summed by statistics (Sec. 3.2), and the mediators of their poles.

use std::collections::{BTreeMap, BTreeSet};

use super::Rules;
use super::mass::chirality;
use super::process::Process;
use super::vertex::Leg;
use crate::algebra::{Poly, Squared, permutations};
use crate::error::{Error, Result, Span};
use crate::model::{MatrixElements, Mediator, Particle, Partner, PoleShare, ProcessClass};

pub struct Production {
    pub elements: MatrixElements,
    /// The nonzero processes, each in one order of a and b.
    pub processes: Vec<Process>,
}

type Shares = BTreeMap<ProcessClass, Poly>;

impl Rules<'_> {
    /// The processes of first order in the feeble coupling. In pair production c is feeble too.
    pub fn production(&mut self) -> Result<Production> {
        let model = self.model;
        let (produced, place) = model.produced.as_ref().ok_or_else(|| {
            Error::input("this model has no produced particle, so it has no rate")
                .help("extend it with a line such as produced = \"N\", or produced = \"graviton\"")
        })?;
        let (mut processes, mut imbalances) =
            (Vec::new(), BTreeMap::<ProcessClass, Squared>::new());
        let (mut classes, mut residues) =
            (BTreeMap::<ProcessClass, Squared>::new(), BTreeMap::<Leg, Shares>::new());
        for [a, b, c] in self.candidates(*produced) {
            let process = self.process_at([a, b, c, *produced], Some(1))?;
            if process.squared.is_zero() {
                continue;
            }
            let partner = if model.field(c).feeble { model.partner } else { Partner::Thermal };
            // ba → cϑ is the same process, with t and u exchanged.
            let orders = [
                ([a, b], process.squared.clone(), process.imbalance.clone()),
                ([b, a], process.squared.mirrored(), process.imbalance.mirrored()),
            ];
            let distinct = orders.into_iter().take(if a == b { 1 } else { 2 });
            for (([a, b], squared, imbalance), poles) in distinct.zip(&process.residues) {
                let [a, b, c] = [a, b, c].map(|particle| model.field(particle).kind.statistics());
                let class = ProcessClass { a, b, c, partner };
                *classes.entry(class).or_default() += &squared;
                *imbalances.entry(class).or_default() += &imbalance;
                for (leg, residue) in poles.iter().filter(|(_, residue)| !residue.is_zero()) {
                    let mode = *leg.min(&leg.conjugate(model));
                    *residues.entry(mode).or_default().entry(class).or_default() += residue;
                }
            }
            processes.push(process);
        }
        let Some(degree) = classes.values().flat_map(Squared::degrees).next() else {
            return Err(no_channel(place));
        };
        if degree == 0 {
            self.check_oscillation(*produced)?;
        }
        if imbalances.values().any(|imbalance| !imbalance.is_zero()) {
            self.warnings.push(format!(
                "the two chiralities of {} have different rates, and every result uses their mean, which is right \
                 for an abundance only in freeze-in: declare each as a left or right field, and produce one at a time",
                model.particle_name(*produced)
            ));
        }
        let mediators = self.mediators(residues)?;
        let gauge = model.groups.iter().filter(|group| !model.fields[group.boson].feeble);
        let elements = MatrixElements {
            noneq: model.noneq.clone().or_else(|| self.feeble_coupling(&classes)),
            places: classes.keys().map(|class| (*class, place.clone())).collect(),
            classes,
            mediators,
            degeneracy: Some(Leg::all(model, *produced).map(|leg| leg.spin.states() as u32).sum()),
            parameters: model.parameters.clone(),
            gauge: gauge.map(|group| group.coupling.clone()).collect(),
            running: self.running(),
            g_star: Some(model.degrees_of_freedom()),
            antiparticle: !model.field(*produced).kind.is_self_conjugate(),
        };
        Ok(Production { elements, processes })
    }

    /// The triples (a, b, c) with a ≤ b that some diagram connects to an outgoing ϑ.
    fn candidates(&self, produced: Particle) -> BTreeSet<[Particle; 3]> {
        let model = self.model;
        let cubic: Vec<[Leg; 3]> =
            self.vertices.structures.keys().filter_map(|legs| legs[..].try_into().ok()).collect();
        let without = |legs: &[Leg], at: usize| [&legs[..at], &legs[at + 1..]].concat();
        let mut triples = BTreeSet::new();
        for legs in self.vertices.structures.keys() {
            let outgoing =
                (0..legs.len()).filter(|&at| legs[at].particle == model.antiparticle(produced));
            for others in outgoing.map(|at| without(legs, at)) {
                let [first, second] = others[..] else {
                    triples.insert(others);
                    continue;
                };
                for (external, internal) in
                    [(first, second.conjugate(model)), (second, first.conjugate(model))]
                {
                    let ends = cubic.iter().filter_map(|v| {
                        Some(without(v, v.iter().position(|leg| *leg == internal)?))
                    });
                    triples.extend(ends.map(|ends| vec![external, ends[0], ends[1]]));
                }
            }
        }
        let orders = permutations(3);
        let ordered = triples
            .iter()
            .flat_map(|legs| orders.iter().map(|order| [0, 1, 2].map(|i| legs[order[i]].particle)));
        ordered
            .map(|[a, b, c]| [a, b, model.antiparticle(c)])
            .filter(|&[a, b, c]| {
                a <= b
                    && model.in_bath(a)
                    && model.in_bath(b)
                    && (model.in_bath(c) || model.field(c).feeble)
            })
            .collect()
    }

    /// Fermions that all have one mass make one mediator, as in App. E.
    fn mediators(&mut self, residues: BTreeMap<Leg, Shares>) -> Result<Vec<Mediator>> {
        let model = self.model;
        let masses: Vec<Poly> =
            residues.keys().map(|&leg| self.mass_squared(leg)).collect::<Result<_>>()?;
        let merged = residues.keys().all(|leg| leg.spin.is_fermion())
            && masses.iter().all(|m| *m == masses[0]);
        let mut mediators: Vec<Mediator> = Vec::new();
        for ((leg, shares), mass_squared) in residues.iter().zip(&masses) {
            let differs = residues
                .keys()
                .zip(&masses)
                .any(|(other, m)| other.particle == leg.particle && m != mass_squared);
            let suffix = if differs { chirality(model, *leg) } else { "" };
            let (field, name) =
                (model.field(leg.particle), model.particle_name(leg.particle) + suffix);
            let key =
                if merged { field.class.clone() } else { model.class_name(leg.particle) + suffix };
            if mediators.last().is_none_or(|last| !merged && last.key != key) {
                let (mass_squared, span) = (mass_squared.clone(), field.span.clone());
                let share = PoleShare::Residues(Shares::new());
                mediators.push(Mediator { key, names: Vec::new(), mass_squared, share, span });
            }
            let mediator = mediators.last_mut().expect("one was just added");
            if !mediator.names.contains(&name) {
                mediator.names.push(name);
            }
            if let PoleShare::Residues(totals) = &mut mediator.share {
                for (class, residue) in shares {
                    *totals.entry(*class).or_default() += residue;
                }
            }
        }
        Ok(mediators)
    }

    /// The parameter outside the bath that the most terms carry.
    fn feeble_coupling(&self, classes: &BTreeMap<ProcessClass, Squared>) -> Option<String> {
        let mut bath = BTreeSet::new();
        for structure in self.vertices.structures.values().flatten().filter(|s| s.order == 0) {
            structure.internal.entries()[0].1.collect_parameters(&mut bath);
        }
        let terms = classes
            .values()
            .flat_map(Squared::terms)
            .flat_map(|(_, coefficient)| coefficient.terms());
        let names: Vec<_> =
            terms.map(|(m, c)| Poly::term(m.clone(), c.clone()).parameters()).collect();
        let uses = |name: &&String| names.iter().filter(|names| names.contains(*name)).count();
        let outside = self.model.parameters.iter().rev().map(|parameter| &parameter.name);
        outside.filter(|name| !bath.contains(*name) && uses(name) > 0).max_by_key(uses).cloned()
    }
}

fn no_channel(place: &Span) -> Error {
    place
        .error(format!("there is no production channel: no 2 -> 2 process in this bath makes `{}`", place.text()))
        .help("add a term of at most four fields that couples it to the bath and does not vanish on shell, and check `bath` and `exclude`")
}
