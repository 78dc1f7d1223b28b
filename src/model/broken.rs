//! A theory in its broken phase: Feynman rules of mass eigenstates, with a bath and what it produces.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::parameters::dependent_parameter;
use super::{FeynmanRules, Parameter, ParentChoices, Partner, find_parameter, unknown_parameter};
use crate::error::{Error, Result, Span};

/// The numbers of the Review of Particle Physics, "Monte Carlo Particle Numbering Scheme".
pub const W_BOSON: i64 = 24;
pub const Z_BOSON: i64 = 23;
pub const GLUON: i64 = 21;
const CHARGED_HIGGS_BOSON: i64 = 37;
const NEUTRINOS: [i64; 3] = [12, 14, 16];

/// In GeV (D'Onofrio and Rummukainen, arXiv:1508.07161).
const ELECTROWEAK_CROSSOVER: f64 = 160.0;

#[derive(Debug)]
pub struct BrokenTheory {
    pub rules: FeynmanRules,
    /// For each particle of the rules.
    pub facts: Vec<ParticleFacts>,
    pub parameters: Vec<Parameter>,
    /// The names of the quantities that follow from the parameters, and so cannot be set.
    pub dependent: Vec<String>,
    /// Each is a ϑ, with the place that names it. Their abundances add.
    pub produced: Vec<(usize, Span)>,
    /// The other particles that are not in the bath, without their antiparticles.
    pub excluded: BTreeSet<usize>,
    /// Those that are no ϑ, but couple as feebly. They are not in the bath either.
    pub feeble: BTreeSet<usize>,
    /// The temperature up to which the phase is broken, in GeV.
    pub crossover: f64,
    /// Whether its bath is taken to hold the whole Standard Model.
    pub has_standard_model: bool,
    /// How the second particle of a pair is distributed.
    pub partner: Partner,
    pub parents: ParentChoices,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

impl Default for BrokenTheory {
    fn default() -> Self {
        Self {
            rules: FeynmanRules::default(),
            facts: Vec::new(),
            parameters: Vec::new(),
            dependent: Vec::new(),
            produced: Vec::new(),
            excluded: BTreeSet::new(),
            feeble: BTreeSet::new(),
            crossover: ELECTROWEAK_CROSSOVER,
            has_standard_model: true,
            partner: Partner::Dilute,
            parents: ParentChoices::default(),
            warnings: Vec::new(),
            notes: Vec::new(),
        }
    }
}

/// What the vertices do not tell of a particle.
#[derive(Clone, Copy, Debug)]
pub struct ParticleFacts {
    /// Its PDG code.
    pub code: Option<i64>,
    pub is_coloured: bool,
    /// Whether its electric charge is of the order of the electron's.
    pub has_whole_charge: bool,
    /// If its spin is above 1. It then has no vertex that can be used.
    pub higher_spin_states: Option<usize>,
}

impl ParticleFacts {
    /// Whether the Standard Model's g_* counts it.
    pub fn is_standard(self) -> bool {
        matches!(self.code.map(i64::abs), Some(1..=6 | 11..=16 | 21..=25))
    }

    pub fn is_neutrino(self) -> bool {
        self.code.is_some_and(|code| NEUTRINOS.contains(&code.abs()))
    }
}

impl BrokenTheory {
    /// By its name, in any letter case if that is unique, or by its PDG code.
    pub fn find(&self, name: &Span) -> Result<usize> {
        let text = name.text();
        let names = self.rules.particles.iter().map(|particle| particle.name.as_str());
        let code = text.parse::<i64>().ok();
        let by_code = || self.facts.iter().position(|facts| code.is_some() && facts.code == code);
        let in_any_case =
            || names.clone().positions(|own| own.eq_ignore_ascii_case(text)).exactly_one().ok();
        let found = names.clone().position(|own| own == text).or_else(in_any_case).or_else(by_code);
        let found = found.or_else(|| self.by_ending(text));
        found.ok_or_else(|| Error::unknown("particle", text, names.clone()).at(name))
    }

    /// A name such as `t~`, `e+` or `W-`, of a particle that is called `t`, `e` or `W`.
    fn by_ending(&self, text: &str) -> Option<usize> {
        let stem = text.strip_suffix(['~', '+', '-'])?;
        let own = self.rules.particles.iter().position(|particle| particle.name == stem)?;
        let is_own = match self.facts[own].code {
            _ if text.ends_with('~') => false,
            Some(11 | 13 | 15) => text.ends_with('-'),
            Some(W_BOSON | CHARGED_HIGGS_BOSON) => text.ends_with('+'),
            _ => return None,
        };
        Some(if is_own { own } else { self.rules.antiparticle(own) })
    }

    /// The position of a parameter that a user names.
    pub fn parameter(&self, name: &str) -> Result<usize> {
        find_parameter(&self.parameters, name).ok_or_else(|| {
            dependent_parameter(&self.dependent, name)
                .unwrap_or_else(|| unknown_parameter(&self.parameters, name, &[]))
        })
    }

    /// Takes these particles, with their antiparticles, out of the bath.
    pub fn select(&mut self, produced: &[Span], excluded: &[Span]) -> Result<()> {
        for name in produced {
            let particle = self.rules.representative(self.find(name)?);
            let facts = self.facts[particle];
            if facts.is_coloured || facts.has_whole_charge {
                return Err(name
                    .error(format!(
                        "`{}` has a colour or an electric charge, so it is not feebly coupled",
                        name.text()
                    ))
                    .help("name a neutral particle, or one with a millicharge"));
            }
            if self.is_produced(particle) {
                return Err(name
                    .error("this particle is named twice")
                    .help("its antiparticle counts without being named"));
            }
            self.produced.push((particle, name.clone()));
        }
        for name in excluded {
            self.excluded.insert(self.rules.representative(self.find(name)?));
        }
        Ok(())
    }

    pub fn is_produced(&self, particle: usize) -> bool {
        self.produced.iter().any(|&(own, _)| own == self.rules.representative(particle))
    }

    pub fn is_feeble(&self, particle: usize) -> bool {
        self.is_produced(particle) || self.feeble.contains(&self.rules.representative(particle))
    }

    pub fn is_in_bath(&self, particle: usize) -> bool {
        !self.is_feeble(particle) && !self.excluded.contains(&self.rules.representative(particle))
    }

    /// The particles of the bath, without their antiparticles.
    pub fn bath(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.facts.len())
            .filter(|&one| one == self.rules.representative(one) && self.is_in_bath(one))
    }

    /// Its spins and colours, with those of its antiparticle.
    pub fn states(&self, particle: usize) -> f64 {
        let own = &self.rules.particles[particle];
        let spins = self.facts[particle].higher_spin_states.unwrap_or(own.spin_states());
        (spins * usize::from(own.colours) * if own.antiparticle == particle { 1 } else { 2 }) as f64
    }
}
