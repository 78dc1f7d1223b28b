//! Resolves the names of particles in `produced` and `inbath`.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::error::{Error, Result, Span};
use crate::model::{FieldTheory, Particle};
use crate::reader::feynrules::config::Config;
use crate::reader::feynrules::declarations::{
    Constituent, Declarations, FieldSymbol, ParticleClass, Role,
};
use crate::reader::wolfram::Expr;

/// Maps the position of a FeynRules class to that of its field in the model.
pub type FieldOfClass = BTreeMap<usize, usize>;

/// The fundamental classes that a class stands for in a list of particles.
fn constituents(declarations: &Declarations, class: usize) -> Vec<Constituent> {
    let declared = &declarations.classes[class];
    match &declared.role {
        Role::Fundamental => vec![Constituent { class, barred: false }],
        Role::Composite(parts) if declared.self_conjugate => vec![parts[0]],
        Role::Composite(parts) => parts.clone(),
        Role::Defined => renamed_field(declarations, declared).into_iter().collect(),
        _ => Vec::new(),
    }
}

/// The fundamental class that a class with `Definitions` merely renames, if there is one.
fn renamed_field(declarations: &Declarations, defined: &ParticleClass) -> Option<Constituent> {
    let rules = defined.definitions();
    let names = rules.iter().filter_map(Expr::rule).flat_map(|rule| rule.right.symbols());
    let fields = names.filter_map(|name| declarations.resolve(name));
    let FieldSymbol { class, barred, generation } = fields.exactly_one().ok()?;
    let is_whole_field =
        generation.is_none() && declarations.classes[class].role == Role::Fundamental;
    is_whole_field.then_some(Constituent { class, barred })
}

/// The class of the particle that `produced` names, such as `F[6]`, `-F[6]`, `nR` or `nR[1]`.
pub fn produced_class(declarations: &Declarations, name: &Span) -> Result<usize> {
    let text = name.text().trim_start_matches(['-', '−', ' ']);
    let look_up = |text: &str| {
        let by_label = declarations.classes.iter().position(|class| class.label == text);
        by_label.or(declarations.resolve(text).map(|symbol| symbol.class))
    };
    let without_generation = text.rsplit_once('[').map_or(text, |(stem, _)| stem);
    let Some(class) = look_up(text).or_else(|| look_up(without_generation)) else {
        let known = declarations.classes.iter().flat_map(|class| [&class.label, &class.name]);
        return Err(Error::unknown("particle", text, known).at(name));
    };
    match constituents(declarations, class)[..] {
        [only] => Ok(only.class),
        _ => Err(name
            .error(format!("{text} is not one field of the symmetric phase"))
            .help("name a physical class, or one of its Weyl components")),
    }
}

/// The other names of particles: members of classes, and classes that stand for others.
pub fn aliases(
    declarations: &Declarations,
    model: &FieldTheory,
    field_of: &FieldOfClass,
) -> Vec<(String, Vec<Particle>)> {
    let mut aliases = Vec::new();
    let mut add = |name: &str, particles: Vec<Particle>| {
        if !particles.is_empty() {
            aliases.push((name.to_owned(), particles));
        }
    };
    for (position, class) in declarations.classes.iter().enumerate() {
        let particles = particles_of(&constituents(declarations, position), model, field_of);
        for (generation, member) in (0..).zip(class.declaration.items("ClassMembers")) {
            if let Some(name) = member.name() {
                let own = particles.iter().filter(|particle| particle.generation == generation);
                add(name, own.copied().collect());
            }
        }
        if class.role != Role::Fundamental {
            add(&class.name, particles.clone());
            add(&class.label, particles);
        }
    }
    aliases
}

fn particles_of(
    parts: &[Constituent],
    model: &FieldTheory,
    field_of: &FieldOfClass,
) -> Vec<Particle> {
    let mut particles = Vec::new();
    for part in parts {
        let Some(&field) = field_of.get(&part.class) else { continue };
        for particle in model.particles().filter(|particle| particle.field == field) {
            particles.push(if part.barred { model.antiparticle(particle) } else { particle });
        }
    }
    particles
}

/// Restricts the bath to `inbath`, which lists particles and antiparticles separately. Without that
/// key the bath contains every particle except ϑ.
pub fn select_bath(model: &mut FieldTheory, config: &Config) -> Result<()> {
    let is_ghost = |name: &Span| name.text().trim_start_matches('-').starts_with("U[");
    let mut names = config.list("inbath", " \t\n,{}");
    names.retain(|name| !is_ghost(name));
    if names.is_empty() || matches!(&names[..], [only] if only.text().eq_ignore_ascii_case("all")) {
        return Ok(());
    }
    let listed: Vec<Vec<Particle>> = names.iter().map(|name| model.find(name)).try_collect()?;
    let bath = listed.concat();
    for (name, particles) in names.iter().zip(&listed) {
        if !particles.iter().all(|&particle| bath.contains(&model.antiparticle(particle))) {
            return Err(name
                .error(format!("{} is in the bath, but its antiparticle is not", name.text()))
                .help("a plasma without chemical potentials holds both: list X[n] and -X[n]"));
        }
    }
    model.restrict_bath(&names)
}
