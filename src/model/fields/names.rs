//! The particles of a model, and their names.

use super::particle::Particle;
use crate::algebra::Style;
use crate::error::{Error, Result, Span};
use crate::model::{Field, FieldKind, FieldTheory};

fn brackets(number: Option<u16>) -> String {
    number.map(|number| format!("[{number}]")).unwrap_or_default()
}

impl FieldTheory {
    pub fn field(&self, particle: Particle) -> &Field {
        &self.fields[particle.field]
    }

    pub fn antiparticle(&self, particle: Particle) -> Particle {
        let distinct = !self.field(particle).kind.is_self_conjugate();
        Particle { anti: distinct && !particle.anti, ..particle }
    }

    /// Every generation of every field, without the antiparticles.
    pub fn particles(&self) -> impl Iterator<Item = Particle> {
        self.fields.iter().enumerate().flat_map(|(field, declared)| {
            let generations = 0..declared.generations();
            generations.map(move |generation| Particle { field, generation, anti: false })
        })
    }

    /// `uR[3]`, or `uRbar[3]` for the antiparticle; a single generation has no number.
    pub fn particle_name(&self, particle: Particle) -> String {
        self.label(particle, true, Style::Text)
    }

    /// The name of a particle, or without `numbered` that of all its generations.
    pub fn label(&self, particle: Particle, numbered: bool, style: Style) -> String {
        let name = &self.field(particle).name;
        let number = if numbered { self.generation_number(particle) } else { None };
        match style {
            Style::Text | Style::Mathematica => {
                let bar = if particle.anti { "bar" } else { "" };
                format!("{name}{bar}{}", brackets(number))
            }
            Style::Latex => {
                let command = if particle.anti { "overline" } else { "mathord" };
                let subscript = number.map(|number| format!("_{{{number}}}")).unwrap_or_default();
                format!("\\{command}{{{}}}{subscript}", Style::particle(name))
            }
        }
    }

    /// `F[4][3]`, as in App. E.
    pub fn class_name(&self, particle: Particle) -> String {
        self.field(particle).class.clone() + &brackets(self.generation_number(particle))
    }

    /// The class name, such as `F[4]`, of the next field of this kind.
    pub fn next_class(&self, kind: FieldKind) -> String {
        let letter = kind.letter();
        let earlier = self.fields.iter().filter(|field| field.kind.letter() == letter).count();
        format!("{letter}[{}]", earlier + 1)
    }

    /// Counted from 1, if the field has several.
    fn generation_number(&self, particle: Particle) -> Option<u16> {
        (self.field(particle).generations() > 1).then_some(particle.generation + 1)
    }

    /// The particles that a name stands for: all generations, unless it selects one.
    ///
    /// `uR`, `F[4]`, `uR[3]` and `F[4][3]` are particles; `-uR`, `uR~` and `uRbar` antiparticles.
    pub fn find(&self, written: &Span) -> Result<Vec<Particle>> {
        let text = written.text().trim();
        let found = match text.strip_prefix(['-', '−']) {
            Some(rest) => self.find_unsigned(rest).map(|found| self.antiparticles(found)),
            None => self.find_unsigned(text),
        };
        found.map_err(|error| error.at(written))
    }

    fn find_unsigned(&self, text: &str) -> Result<Vec<Particle>> {
        // The brackets of `F[4]` are part of a name, so the whole text is tried first.
        if let Some(particles) = self.named_or_barred(text) {
            return Ok(particles);
        }
        let numbered = text.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
        let Some((name, number)) = numbered else { return Err(self.unknown_particle(text)) };
        let mut particles =
            self.named_or_barred(name).ok_or_else(|| self.unknown_particle(text))?;
        let field = self.field(particles[0]);
        particles.retain(|particle| number.trim().parse() == Ok(particle.generation + 1));
        if particles.is_empty() {
            let count = field.generations();
            return Err(Error::input(format!("`{text}` is not a generation of {}", field.name))
                .help(format!("generations count from 1, and this field has {count}")));
        }
        Ok(particles)
    }

    fn named_or_barred(&self, name: &str) -> Option<Vec<Particle>> {
        if let Some(particles) = self.named(name) {
            return Some(particles);
        }
        let unbarred = name.strip_suffix('~').or(name.strip_suffix("bar"))?;
        Some(self.antiparticles(self.named(unbarred)?))
    }

    /// The particles of the field, the class or else the alias of this name.
    fn named(&self, name: &str) -> Option<Vec<Particle>> {
        let has_name = |field: &Field| field.name == name || field.class == name;
        let own: Vec<Particle> =
            self.particles().filter(|&particle| has_name(self.field(particle))).collect();
        if !own.is_empty() {
            return Some(own);
        }
        let (_, particles) = self.aliases.iter().find(|(alias, _)| alias == name)?;
        Some(particles.clone())
    }

    fn antiparticles(&self, particles: Vec<Particle>) -> Vec<Particle> {
        particles.into_iter().map(|particle| self.antiparticle(particle)).collect()
    }

    fn unknown_particle(&self, name: &str) -> Error {
        let fields = self.fields.iter().map(|field| &field.name);
        let aliases = self.aliases.iter().map(|(alias, _)| alias);
        Error::unknown("particle", name, fields.chain(aliases))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::{LEPTON, electroweak, span};

    const TAU: Particle = Particle { field: LEPTON, generation: 2, anti: false };

    fn names(model: &FieldTheory, written: &str) -> Vec<String> {
        let particles = model.find(&span(written)).unwrap();
        particles.into_iter().map(|particle| model.particle_name(particle)).collect()
    }

    #[test]
    fn every_spelling_finds_its_particles() {
        let mut model = electroweak();
        model.aliases.push(("tau".into(), vec![TAU]));
        for written in ["L", "F[1]", "-Lbar"] {
            assert_eq!(names(&model, written), ["L[1]", "L[2]", "L[3]"]);
        }
        for written in ["Lbar[3]", "L~[3]", "-L[3]", "−F[1][ 3 ]", "taubar"] {
            assert_eq!(names(&model, written), ["Lbar[3]"]);
        }
        assert_eq!(names(&model, "Nbar[2]"), ["N[2]"]);
    }

    #[test]
    fn a_particle_is_found_by_the_names_that_it_is_given() {
        let model = electroweak();
        for particle in model.particles() {
            assert_eq!(model.find(&span(&model.class_name(particle))).unwrap(), [particle]);
            let anti = model.antiparticle(particle);
            assert_eq!(model.find(&span(&model.particle_name(anti))).unwrap(), [anti]);
        }
    }

    #[test]
    fn latex_has_a_bar_and_a_subscript() {
        let model = electroweak();
        assert_eq!(
            model.label(model.antiparticle(TAU), true, Style::Latex),
            "\\overline{\\mathrm{L}}_{3}"
        );
        assert_eq!(model.label(TAU, false, Style::Latex), "\\mathord{\\mathrm{L}}");
    }

    #[test]
    fn a_wrong_name_is_told_from_a_wrong_generation() {
        let message = |written| electroweak().find(&span(written)).unwrap_err().to_string();
        assert!(message("Q[1]").starts_with("unknown particle `Q[1]`"));
        assert!(message("L[0]").starts_with("`L[0]` is not a generation of L"));
        assert!(message("L[4]").ends_with("this field has 3"));
    }
}
