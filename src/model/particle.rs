//! Particles, and the names that they answer to.

use super::supersymmetry::Superfields;
use super::{Field, FieldTheory, Representation};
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

impl FieldTheory {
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
            Style::Text | Style::Mathematica => {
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
        let named = |name: &str| {
            let own = |particle: &Particle| {
                [&self.field(*particle).name, &self.field(*particle).class]
                    .iter()
                    .any(|known| *known == name)
            };
            let alias =
                || self.aliases.iter().find(|alias| alias.0 == name).map(|alias| alias.1.clone());
            Some(self.particles().filter(own).collect::<Vec<_>>())
                .filter(|found| !found.is_empty())
                .or_else(alias)
        };
        let lookup = |name: &str| {
            let barred = name.strip_suffix('~').or(name.strip_suffix("bar"));
            named(name).map(|found| (found, false)).or_else(|| Some((named(barred?)?, true)))
        };
        let numbered = text.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
        let found = lookup(text).map(|found| (found, None));
        let found = found.or_else(|| numbered.and_then(|(name, n)| Some((lookup(name)?, Some(n)))));
        let Some(((mut particles, barred), number)) = found else {
            let known = self
                .fields
                .iter()
                .map(|field| &field.name)
                .chain(self.aliases.iter().map(|alias| &alias.0));
            return Err(Error::unknown("particle", text, known).at(written));
        };
        let field = self.field(particles[0]);
        particles.retain(|particle| {
            number.is_none_or(|number| number.trim().parse() == Ok(particle.generation + 1))
        });
        if particles.is_empty() {
            return Err(written
                .error(format!("`{text}` is not a generation of {}", field.name))
                .help(format!(
                    "generations count from 1, and this field has {}",
                    field.generations()
                )));
        }
        Ok(particles
            .into_iter()
            .map(|particle| if minus == barred { particle } else { self.antiparticle(particle) })
            .collect())
    }

    /// Names ϑ. Its whole field, and its superpartner, leave the bath.
    pub fn set_produced(&mut self, name: &Span, superfields: &Superfields) -> Result<()> {
        let [particle] = self.find(name)?[..] else {
            return Err(name.error(format!("`{}` has several generations", name.text())).help(
                format!("the rate is that of one particle: pick it, as in \"{}[1]\"", name.text()),
            ));
        };
        let charged = |(_, representation): &(_, &Representation)| {
            **representation != Representation::Singlet
        };
        if let Some((group, _)) =
            self.groups.iter().zip(&self.field(particle).representations).find(charged)
        {
            return Err(name
            .error(format!(
                "`{}` is charged under `{}`, so it scatters through a 1/t² pole and is not feebly coupled",
                name.text(),
                group.name
            ))
            .help("the produced particle must be a singlet of every gauge group"));
        }
        for field in [particle.field].into_iter().chain(superfields.partner(self, particle.field)) {
            self.fields[field].feeble = true;
            self.fields[field].in_bath.fill(false);
        }
        self.produced = Some((particle, name.clone()));
        Ok(())
    }

    /// With `member`, makes these particles the whole bath; without, takes them out of it.
    pub fn set_bath(&mut self, names: &[Span], member: bool) -> Result<()> {
        if member {
            self.fields.iter_mut().for_each(|field| field.in_bath.fill(false));
        }
        for name in names {
            for particle in self.find(name)? {
                if member && self.field(particle).feeble {
                    return Err(name
                        .error(format!(
                            "`{}` is feebly coupled and cannot be in the bath",
                            name.text()
                        ))
                        .help("take it off this list"));
                }
                self.fields[particle.field].in_bath[usize::from(particle.generation)] = member;
            }
        }
        Ok(())
    }
}
