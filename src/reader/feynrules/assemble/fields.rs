//! The fields of the model: the fundamental classes that the Lagrangian holds, and their names.

use crate::error::{Error, Result, Span};
use crate::model::{Field, FieldKind, FieldTheory, Particle, Representation, Spin, Term};
use crate::reader::feynrules::config::Config;
use crate::reader::feynrules::declarations::{Declarations, ParticleClass, Role};
use crate::reader::feynrules::expand::substitute::Inherited;

/// The fundamental classes that a class stands for in a list of particles.
fn constituents(declarations: &Declarations, class: usize) -> Vec<(usize, bool)> {
    let declared = &declarations.classes[class];
    match &declared.role {
        Role::Fundamental => vec![(class, false)],
        Role::Composite(parts) if declared.self_conjugate => vec![parts[0]],
        Role::Composite(parts) => parts.clone(),
        Role::Defined => {
            let rules = declared.declaration.items("Definitions");
            let sides = rules.iter().filter_map(|rule| Some(rule.rule()?.1));
            let names: Vec<_> = sides
                .flat_map(|side| side.symbols())
                .filter_map(|name| declarations.resolve(name))
                .collect();
            match names[..] {
                [(other, barred, None)]
                    if declarations.classes[other].role == Role::Fundamental =>
                {
                    vec![(other, barred)]
                }
                _ => Vec::new(),
            }
        }
        _ => Vec::new(),
    }
}

/// The class of the particle that `produced` names.
pub fn produced_class(declarations: &Declarations, name: &Span) -> Result<usize> {
    let text = name.text().trim_start_matches(['-', '−', ' ']);
    let lookup = |text: &str| {
        declarations
            .classes
            .iter()
            .position(|class| class.label == text)
            .or(declarations.resolve(text).map(|found| found.0))
    };
    let class = lookup(text).or_else(|| lookup(text.rsplit_once('[')?.0)).ok_or_else(|| {
        let known = declarations.classes.iter().flat_map(|class| [&class.label, &class.name]);
        Error::unknown("particle", text, known).at(name)
    })?;
    match constituents(declarations, class)[..] {
        [(fundamental, _)] => Ok(fundamental),
        _ => Err(name
            .error(format!("{text} is not one field of the symmetric phase"))
            .help("name a physical class, or one of its Weyl components")),
    }
}

/// A fermion has the chiralities that occur in the Lagrangian, so projectors make it a Weyl fermion.
fn kind(class: &ParticleClass, position: usize, terms: &[&Term]) -> Result<FieldKind> {
    let factors =
        terms.iter().flat_map(|term| &term.fields).filter(|factor| factor.field == position);
    let spins: Vec<Spin> = factors
        .map(|factor| if factor.conjugate { factor.spin.conjugate() } else { factor.spin })
        .chain(class.chirality)
        .collect();
    Ok(match (class.letter, class.self_conjugate) {
        ('S', true) => FieldKind::RealScalar,
        ('S', false) => FieldKind::ComplexScalar,
        ('V', true) => FieldKind::Vector,
        ('T', true) => FieldKind::Graviton,
        ('V' | 'T', false) => {
            return Err(class.span().error("a vector or tensor must be its own antiparticle").help(
                "in the symmetric phase, charged vectors are the real components of a gauge boson",
            ));
        }
        (_, true) => FieldKind::Majorana,
        _ if !spins.contains(&Spin::Dotted) => FieldKind::Left,
        _ if !spins.contains(&Spin::Undotted) => FieldKind::Right,
        _ => FieldKind::Dirac,
    })
}

/// The field of one class. `groups` are the declared groups that the model keeps.
pub fn field(
    declarations: &Declarations,
    position: usize,
    groups: &[usize],
    inherited: &Inherited,
    terms: &[&Term],
) -> Result<Field> {
    let class = &declarations.classes[position];
    let representation = |&group: &usize| {
        let indexed = class
            .indices
            .iter()
            .find_map(|(_, space)| space.gauge.as_ref().filter(|gauge| gauge.0 == group));
        let charge = class.charges[group]
            .clone()
            .or(inherited[position][group].clone())
            .filter(|charge| !charge.is_zero());
        indexed
            .map(|gauge| gauge.1.clone())
            .or(charge.map(Representation::Charge))
            .unwrap_or(Representation::Singlet)
    };
    let field = Field {
        name: class.name.clone(),
        class: class.label.clone(),
        span: class.span().clone(),
        kind: kind(class, position, terms)?,
        representations: groups.iter().map(representation).collect(),
        in_bath: vec![
            true;
            class.flavour().map_or(1, |flavour| class.indices[flavour].1.range.into())
        ],
        feeble: false,
    };
    let is_gauge_boson = declarations.groups.iter().any(|group| group.group.boson == position);
    if matches!(class.letter, 'V' | 'T')
        && !is_gauge_boson
        && (!field.is_singlet() || field.generations() > 1)
    {
        return Err(field
            .span
            .error("a vector or tensor with indices or charges must be a gauge boson"));
    }
    if field.kind.is_self_conjugate() && !field.representations.iter().all(Representation::is_real)
    {
        return Err(field.span.error(format!(
            "{} is its own antiparticle, so its representation must be real",
            field.name
        )));
    }
    Ok(field)
}

/// The other names of particles: members of classes, and classes that stand for others.
pub fn aliases(
    declarations: &Declarations,
    model: &FieldTheory,
    field_of: &[Option<usize>],
) -> Vec<(String, Vec<Particle>)> {
    let mut aliases = Vec::new();
    for (position, class) in declarations.classes.iter().enumerate() {
        let parts = constituents(declarations, position)
            .into_iter()
            .filter_map(|(part, barred)| Some((field_of[part]?, barred)));
        let particles: Vec<Particle> = parts
            .flat_map(|(field, barred)| {
                model
                    .particles()
                    .filter(move |p| p.field == field)
                    .map(move |p| if barred { model.antiparticle(p) } else { p })
            })
            .collect();
        let members = class.declaration.items("ClassMembers");
        for (generation, member) in (0..)
            .zip(&members)
            .filter_map(|(generation, member)| Some((generation, member.name()?)))
        {
            aliases.push((
                member.to_owned(),
                particles.iter().copied().filter(|p| p.generation == generation).collect(),
            ));
        }
        if class.role != Role::Fundamental {
            aliases
                .extend([&class.name, &class.label].map(|name| (name.clone(), particles.clone())));
        }
    }
    aliases.retain(|alias: &(String, Vec<Particle>)| !alias.1.is_empty());
    aliases
}

/// `inbath` lists particles and antiparticles apart; without it the bath holds all but ϑ.
pub fn select_bath(model: &mut FieldTheory, config: &Config) -> Result<()> {
    let mut names = config.list("inbath", " \t\n,{}");
    names.retain(|name| !name.text().trim_start_matches('-').starts_with("U["));
    if names.is_empty() || matches!(&names[..], [only] if only.text().eq_ignore_ascii_case("all")) {
        return Ok(());
    }
    let listed = names.iter().map(|name| model.find(name)).collect::<Result<Vec<_>>>()?;
    for (name, particles) in names.iter().zip(&listed) {
        if particles.iter().any(|&particle| {
            !listed.iter().flatten().any(|other| *other == model.antiparticle(particle))
        }) {
            return Err(name
                .error(format!("{} is in the bath, but its antiparticle is not", name.text()))
                .help("a plasma without chemical potentials holds both: list X[n] and -X[n]"));
        }
    }
    model.set_bath(&names, true)
}
