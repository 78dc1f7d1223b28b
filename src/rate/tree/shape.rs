//! What the vacuum masses decide about a process: its range of s, its poles, and how it is treated.

use itertools::Itertools;
use smallvec::SmallVec;

use crate::amplitude::Channel;
use crate::amplitude::numeric::{Diagram, Diagrams, Momenta};
use crate::amplitude::tree::{
    Crossing, ExchangeLegs, SpeciesKind, TreeProcess, TreeProcesses, has_dimension_three,
    highest_dimension, lowest_power,
};
use crate::model::{FieldForm, MAX_LEGS};
use crate::numerics::lanes::Lanes;

/// The position of ϑ among four legs.
pub const PRODUCED: usize = MAX_LEGS - 1;

/// Below confinement, coloured particles are legs only above this √s or decaying mass, in GeV.
pub const LEAST_PARTON_ENERGY: f64 = 2.0;

/// The masses of all particles in GeV, and whether each term of a vertex has a coupling.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spectrum {
    pub masses: Vec<f64>,
    pub has_coupling: Vec<bool>,
    /// Whether the temperature is below that of confinement, in a broken phase.
    pub is_confined: bool,
    /// If parents are tracked, the mass above which the plasma never fills one. What makes such a particle beside
    /// ϑ then corrects no decay, but takes its place.
    pub out_of_reach: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    /// It is closed, has no coupling, or is counted by the 1 ↔ 2 rate.
    Absent,
    Exact,
    /// It corrects the decay at the open vertex of the pole with this position, and would diverge. A
    /// scattering keeps its massless form, and anything else is left out.
    BesideOpenVertex(usize),
    /// The same for a scattering with a vertex of ϑ above dimension 4, in a broken phase. It far exceeds the
    /// decay while thermal masses close that vertex, and is exact there.
    ScreenedVertex(usize),
}

impl Treatment {
    pub fn has_exact_rate(self) -> bool {
        matches!(self, Self::Exact | Self::ScreenedVertex(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PoleKind {
    /// It is outside the physical region, and has no factor.
    Plain,
    Screened,
    /// It is inside the physical region.
    Inside,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PoleShape {
    pub channel: Channel,
    pub particle: usize,
    pub mass: f64,
    pub kind: PoleKind,
}

/// All masses are in GeV.
#[derive(Clone, Debug, PartialEq)]
pub struct ProcessShape {
    pub crossing: Crossing,
    pub treatment: Treatment,
    /// A process of three legs has ϑ in the last place too, and nothing in the second.
    pub masses: [f64; MAX_LEGS],
    /// The positions of the diagrams that count.
    pub diagrams: SmallVec<[usize; 4]>,
    /// In each channel from the lightest on, with one for each mass.
    pub poles: SmallVec<[PoleShape; 3]>,
    /// The largest mass of its legs and poles.
    pub heaviest: f64,
    /// The same for the bosons of the bath among its legs.
    pub heaviest_boson: f64,
    /// The lowest power of the energy in its amplitude, between the masses of its legs and of its poles.
    pub lowest_power: i32,
    /// Whether ϑ has a coupling with the dimension of a mass in it, to charged particles. Their soft scattering
    /// then gives that vertex a 1 ↔ 2 rate at any masses.
    pub has_cubic_portal: bool,
    /// The √s or the decaying mass from which it counts, if it has a coloured leg below confinement; else 0.
    least_energy: f64,
}

/// Whether one of three particles can decay into the other two.
pub fn is_open([a, b, c]: [f64; 3]) -> bool {
    a > b + c || b > a + c || c > a + b
}

impl ProcessShape {
    pub fn new(tree: &TreeProcesses, process: &TreeProcess, spectrum: &Spectrum) -> Self {
        let diagrams = &tree.diagrams[process.diagrams];
        let mass = |particle: usize| spectrum.masses[particle];
        let masses = match diagrams.incoming[..] {
            [other, last, produced] => [mass(other), 0.0, mass(last), mass(produced)],
            _ => std::array::from_fn(|leg| mass(diagrams.incoming[leg])),
        };
        let heaviest_leg = masses.into_iter().fold(0.0, f64::max);
        let counts = |diagram: &Diagram| {
            let is_allowed = diagram.exchange.as_ref().is_none_or(|line| {
                mass(line.particle) > heaviest_leg
                    || !tree.has_two_insertions(diagrams, line.channel, line.particle)
            });
            is_allowed && diagram.vertices().all(|vertex| spectrum.has_coupling[vertex.lorentz])
        };
        let counted: SmallVec<[usize; 4]> = diagrams.all.iter().positions(counts).collect();
        let own = || counted.iter().map(|&diagram| &diagrams.all[diagram]);
        let poles = own().filter_map(|diagram| diagram.exchange.as_ref()).map(|line| PoleShape {
            channel: line.channel,
            particle: tree.representative(line.particle),
            mass: mass(line.particle),
            kind: PoleKind::Plain,
        });
        let poles =
            poles.sorted_by(|a, b| a.channel.cmp(&b.channel).then(a.mass.total_cmp(&b.mass)));
        let poles: SmallVec<[PoleShape; 3]> =
            poles.dedup_by(|a, b| (a.channel, a.mass) == (b.channel, b.mass)).collect();
        let is_boson = |&&particle: &&usize| {
            tree.is_in_bath(particle) && !tree.rules.particles[particle].is_fermion()
        };
        let power = |diagram: &Diagram| {
            lowest_power(
                &tree.rules,
                diagram,
                diagram.exchange.as_ref().is_some_and(|line| mass(line.particle) > heaviest_leg),
            )
        };
        let is_charged = |&particle: &usize| {
            let mut terms = tree.species[tree.representative(particle)].thermal_mass.iter();
            terms.any(|term| tree.rules.particles[term.scatterer].is_gauge_boson())
        };
        let mut cubic = own()
            .flat_map(Diagram::vertices)
            .filter(|vertex| has_dimension_three(&tree.rules, vertex))
            .peekable();
        let has_cubic_vertex = cubic.peek().is_some() && tree.broken.is_none();
        let has_cubic_portal = has_cubic_vertex
            && cubic.any(|vertex| {
                vertex.positions.contains(&PRODUCED) && vertex.particles.iter().any(is_charged)
            });
        let is_confined = spectrum.is_confined && tree.has_leg_of(process, SpeciesKind::Coloured);
        let mut shape = Self {
            crossing: process.crossing,
            treatment: Treatment::Absent,
            masses,
            heaviest: poles.iter().map(|pole| pole.mass).fold(heaviest_leg, f64::max),
            heaviest_boson: diagrams
                .incoming
                .iter()
                .filter(is_boson)
                .map(|&one| mass(one))
                .fold(0.0, f64::max),
            lowest_power: own().map(power).min().unwrap_or(0),
            has_cubic_portal,
            least_energy: if is_confined { LEAST_PARTON_ENERGY } else { 0.0 },
            diagrams: counted.clone(),
            poles,
        };
        // Without any mass it is of higher order than the 1 ↔ 2 rate of that coupling.
        let is_of_higher_order =
            shape.heaviest == 0.0 && shape.lowest_power < 0 && has_cubic_portal;
        if shape.is_allowed() && !process.is_collinear && !is_of_higher_order {
            let open = shape.poles.iter().position(|pole| {
                is_open(shape.vertex_of(pole)) && shape.would_correct_decay(tree, diagrams, pole)
            });
            let can_be_screened = tree.broken.is_some()
                && process.crossing == Crossing::Scattering
                && own().flat_map(Diagram::vertices).any(|vertex| {
                    vertex.positions.contains(&PRODUCED)
                        && highest_dimension(&tree.rules, vertex) > 4
                });
            let is_only_source = process.crossing == Crossing::Scattering
                && masses[2] > masses[0].max(masses[1])
                && spectrum.out_of_reach.is_some_and(|mass| masses[2] > mass);
            shape.treatment = match open.filter(|_| !is_only_source) {
                None => Treatment::Exact,
                Some(pole) if can_be_screened => Treatment::ScreenedVertex(pole),
                Some(pole) => Treatment::BesideOpenVertex(pole),
            };
        }
        if shape.treatment.has_exact_rate() {
            shape.classify_poles(has_cubic_vertex);
        }
        if let Treatment::ScreenedVertex(_) = shape.treatment {
            for number in 0..shape.poles.len() {
                if shape.would_correct_decay(tree, diagrams, &shape.poles[number]) {
                    shape.poles[number].kind = PoleKind::Screened;
                }
            }
        }
        shape
    }

    /// Whether the masses and the couplings allow it.
    pub fn is_allowed(&self) -> bool {
        let [a, b, third, produced] = self.masses;
        let is_open = match self.crossing {
            Crossing::Scattering => true,
            Crossing::Decay => third > (a + b + produced).max(self.least_energy),
            Crossing::Fusion => produced > (a + b + third).max(self.least_energy),
        };
        is_open && !self.diagrams.is_empty()
    }

    /// The least and the largest s.
    pub fn range(&self) -> [f64; 2] {
        let [a, b, third, produced] = self.masses;
        match self.crossing {
            Crossing::Scattering => {
                [(a + b).max(third + produced).max(self.least_energy).powi(2), f64::INFINITY]
            }
            Crossing::Decay | Crossing::Fusion => [(a + b).powi(2), (third - produced).powi(2)],
        }
    }

    /// The least energy that comes in, which sets its Boltzmann factor.
    pub fn threshold(&self) -> f64 {
        match self.crossing {
            Crossing::Scattering => self.range()[0].sqrt(),
            Crossing::Decay => self.masses[2],
            Crossing::Fusion => self.masses[PRODUCED],
        }
    }

    /// The masses at the vertex of ϑ in the diagrams of a pole: its own, that of the leg beside ϑ, and M.
    pub fn vertex_of(&self, pole: &PoleShape) -> [f64; 3] {
        [pole.mass, self.masses[ExchangeLegs::of(pole.channel).beside], self.masses[PRODUCED]]
    }

    /// The largest of them.
    pub fn parent_at(&self, pole: usize) -> f64 {
        self.vertex_of(&self.poles[pole]).into_iter().fold(0.0, f64::max)
    }

    /// Whether the leg beside ϑ can decay into it and the particle of a pole.
    pub fn decays_into(&self, pole: &PoleShape) -> bool {
        let [exchanged, beside, produced] = self.vertex_of(pole);
        beside > exchanged + produced
    }

    /// Whether a pole is a resonance outside the bath, which has no 1 ↔ 2 rate to count it.
    pub fn is_outside_resonance(&self, tree: &TreeProcesses, pole: &PoleShape) -> bool {
        pole.kind == PoleKind::Inside && !tree.is_in_bath(pole.particle) && !self.decays_into(pole)
    }

    /// Whether this process only corrects the decay at the vertex of ϑ in the diagrams of a pole, if that is open.
    ///
    /// Another vertex of the model does not count, since its coupling can be as small as one likes.
    pub fn would_correct_decay(
        &self,
        tree: &TreeProcesses,
        diagrams: &Diagrams,
        pole: &PoleShape,
    ) -> bool {
        let vertex = self.vertex_of(pole);
        let ExchangeLegs { beside, far } = ExchangeLegs::of(pole.channel);
        let particle = |leg: usize| tree.representative(diagrams.incoming[leg]);
        let at_vertex = [pole.particle, particle(beside), particle(PRODUCED)];
        let parent = at_vertex
            [vertex.iter().position_max_by(|a, b| a.total_cmp(b)).expect("there are three")];
        // A leg that emits or absorbs a massless boson can stay on its mass shell.
        let is_soft = |[boson, other]: [usize; 2]| {
            let is_boson =
                !matches!(tree.rules.particles[particle(boson)].form, FieldForm::Fermion { .. });
            is_boson && self.masses[boson] == 0.0 && self.masses[other] == pole.mass
        };
        is_soft(far)
            || is_soft([far[1], far[0]])
            || match self.crossing {
                Crossing::Scattering => {
                    tree.is_renormalisable && (0..MAX_LEGS).any(|leg| particle(leg) == parent)
                }
                Crossing::Decay => particle(2) == parent,
                Crossing::Fusion => particle(PRODUCED) == parent,
            }
    }

    /// With a cubic coupling the amplitude grows towards small s, so that a pole in s needs screening too.
    fn classify_poles(&mut self, has_cubic_vertex: bool) {
        let mut screened = Vec::new();
        for number in 0..self.poles.len() {
            let pole = &self.poles[number];
            let is_screened = pole.channel != Channel::S
                || self.crossing != Crossing::Scattering
                || has_cubic_vertex;
            self.poles[number].kind = if self.is_inside(pole) {
                PoleKind::Inside
            } else if is_screened && !screened.contains(&pole.channel) {
                screened.push(pole.channel);
                PoleKind::Screened
            } else {
                PoleKind::Plain
            };
        }
    }

    /// Whether the exchanged particle can be on its mass shell, at any s.
    fn is_inside(&self, pole: &PoleShape) -> bool {
        let [low, high] = self.range();
        let squared = pole.mass * pole.mass;
        if pole.channel == Channel::S {
            return squared > 0.0 && (low..=high).contains(&squared);
        }
        let Some(entries) = self.entries_of(pole) else { return false };
        let top = if high.is_finite() {
            high
        } else {
            2.0 * entries.iter().fold(low.max(self.heaviest.powi(2)), |a, &b| a.max(b))
        };
        let edges = [low].into_iter().chain(entries).chain([top]);
        edges.tuple_windows().any(|(start, end)| {
            let momenta = Momenta::of_four(
                (start + end) / 2.0,
                self.masses,
                [Lanes::ZERO, Lanes::splat(1.0)],
            );
            let below_largest = momenta.largest(pole.channel) - squared;
            below_largest > 0.0 && below_largest < momenta.length_of_range()
        })
    }

    /// The values of s, in order, at which a pole in t or u passes an end of the range of that invariant.
    /// `None` unless both of its vertices are open.
    ///
    /// In the rest frame of the exchanged particle, s = m₀² + m₁² + 2 (E₀E₁ ± p₀p₁).
    pub fn entries_of(&self, pole: &PoleShape) -> Option<SmallVec<[f64; 2]>> {
        let [first, near, second, far] = pole.channel.legs().map(|leg| self.masses[leg]);
        if !is_open([pole.mass, first, near]) || !is_open([pole.mass, second, far]) {
            return None;
        }
        let t = pole.mass * pole.mass;
        // 2√t times the energy of each of the two, up to a sign.
        let [x, y] =
            [(first, near), (second, far)].map(|(own, other)| t + (own - other) * (own + other));
        let [first, second] = [first * first, second * second];
        let momenta = ((x * x - 4.0 * t * first) * (y * y - 4.0 * t * second)).max(0.0).sqrt();
        let larger = -(x * y).signum() * ((x * y).abs() + momenta);
        let smaller = 2.0 * (second * x * x + first * y * y - 4.0 * t * first * second) / larger;
        let [low, high] = self.range();
        let roots = [larger / (2.0 * t), smaller].map(|product| first + second + product);
        Some(roots.into_iter().filter(|&s| s > low && s < high).sorted_by(f64::total_cmp).collect())
    }
}
