//! Particles, and the names that they answer to.

use super::{Field, Model};
use crate::algebra::Style;
use crate::error::{Error, Result, Span};

/// One generation of a field, or its antiparticle, with all its spins and gauge components.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Particle {
    pub field: usize,
    pub generation: u16,
    /// Never set for a self-conjugate field.
    pub anti: bool,
}

fn brackets(number: Option<u16>) -> String {
    number.map(|number| format!("[{number}]")).unwrap_or_default()
}

impl Model {
    pub fn field(&self, particle: Particle) -> &Field {
        &self.fields[particle.field]
    }

    pub fn in_bath(&self, particle: Particle) -> bool {
        self.field(particle).in_bath[usize::from(particle.generation)]
    }

    pub fn antiparticle(&self, particle: Particle) -> Particle {
        let distinct = !self.field(particle).kind.is_self_conjugate();
        Particle { anti: distinct && !particle.anti, ..particle }
    }

    /// Every generation of every field, without the antiparticles.
    pub fn particles(&self) -> impl Iterator<Item = Particle> {
        self.fields.iter().enumerate().flat_map(|(field, declared)| {
            (0..declared.generations()).map(move |generation| Particle {
                field,
                generation,
                anti: false,
            })
        })
    }

    /// `uR[3]`, or `uRbar[3]` for the antiparticle; a single generation has no number.
    pub fn particle_name(&self, particle: Particle) -> String {
        self.label(particle, true, Style::Text)
    }

    /// The name of a particle, or without `numbered` that of all its generations.
    pub fn label(&self, particle: Particle, numbered: bool, style: Style) -> String {
        let name = &self.field(particle).name;
        let number =
            (numbered && self.field(particle).generations() > 1).then_some(particle.generation + 1);
        match style {
            Style::Text => {
                format!("{name}{}{}", if particle.anti { "bar" } else { "" }, brackets(number))
            }
            Style::Latex => {
                let name = format!(
                    "\\{}{{{}}}",
                    if particle.anti { "overline" } else { "mathord" },
                    Style::particle(name)
                );
                number.map_or(name.clone(), |number| format!("{name}_{{{number}}}"))
            }
        }
    }

    /// `F[4][3]`, as in App. E.
    pub fn class_name(&self, particle: Particle) -> String {
        let field = self.field(particle);
        field.class.clone()
            + &brackets((field.generations() > 1).then_some(particle.generation + 1))
    }

    /// The particles that a name stands for: all generations, unless it selects one.
    ///
    /// `uR`, `F[4]`, `uR[3]` and `F[4][3]` are particles; `-uR`, `uR~` and `uRbar` antiparticles.
    pub fn find(&self, written: &Span) -> Result<Vec<Particle>> {
        let text = written.text().trim();
        let (text, minus) =
            text.strip_prefix(['-', '−']).map_or((text, false), |rest| (rest, true));
        let lookup = |name: &str| {
            let position =
                |name: &str| self.fields.iter().position(|f| f.name == name || f.class == name);
            let barred = name.strip_suffix('~').or(name.strip_suffix("bar"));
            position(name).map(|field| (field, false)).or_else(|| Some((position(barred?)?, true)))
        };
        let numbered = text.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
        let found = lookup(text).map(|found| (found, None));
        let found = found.or_else(|| numbered.and_then(|(name, n)| Some((lookup(name)?, Some(n)))));
        let Some(((field, barred), number)) = found else {
            let name = numbered.map_or(text, |(name, _)| name);
            return Err(
                Error::unknown("particle", name, self.fields.iter().map(|f| &f.name)).at(written)
            );
        };
        let count = self.fields[field].generations();
        let generations = match number.map(|number| number.trim().parse::<u16>()) {
            None => 0..count,
            Some(Ok(number)) if (1..=count).contains(&number) => number - 1..number,
            Some(_) => {
                return Err(written
                    .error(format!("`{text}` is not a generation of {}", self.fields[field].name))
                    .help(format!("generations count from 1, and this field has {count}")));
            }
        };
        let anti = minus != barred && !self.fields[field].kind.is_self_conjugate();
        Ok(generations.map(|generation| Particle { field, generation, anti }).collect())
    }
}
