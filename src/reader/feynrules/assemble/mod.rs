//! Sorts the products of a Lagrangian into a [`FieldTheory`].

pub mod fields;
mod operators;

use std::collections::{BTreeMap, BTreeSet};

use super::config::Config;
use super::declarations::{Declarations, Role};
use super::expand::substitute::Inherited;
use super::expand::{Expander, Sum};
use super::product::{Atom, Measure, Object, Product, Slot, Sort};
use super::terms::{close_indices, resolve_deltas, terms};
use crate::algebra::{Poly, invert};
use crate::error::{Error, Result, Span};
use crate::model::supersymmetry::{Chiral, Superfields};
use crate::model::{FieldKind, FieldTheory, Group, Parameter, Partner, Spin, Term};
use crate::reader::FeynRulesOptions;

pub struct Choices<'a> {
    pub config: &'a Config,
    pub reading: &'a FeynRulesOptions,
    /// The class of ϑ.
    pub produced: Option<usize>,
    /// `FR$DSign`
    pub sign: i64,
    pub lagrangian: Span,
}

/// A term, with the product in the file that it comes from.
struct Sourced {
    term: Term,
    origin: Span,
    measure: Option<Measure>,
    feeble_charges: u8,
}

struct Assembly<'a> {
    expander: Expander<'a>,
    declarations: &'a Declarations,
    choices: &'a Choices<'a>,
    /// The declared groups that the model keeps: all but that of a produced gauge boson.
    groups: Vec<usize>,
    inherited: Inherited,
    /// Each vector superfield's group, with the fundamental class of its gaugino.
    gauginos: Vec<(usize, usize)>,
    /// What each class is in terms of the model's field, if that is not 1.
    phases: BTreeMap<usize, Poly>,
    /// The coefficient of each superfield's kinetic terms.
    superkinetic: BTreeMap<(usize, Measure), Poly>,
    /// Each product in the file, and whether the chiralities leave any part of it.
    origins: BTreeMap<(String, usize, usize), (Span, bool)>,
}

/// Tells places apart.
fn key(origin: &Span) -> (String, usize, usize) {
    (origin.source.name.clone(), origin.range.start, origin.range.end)
}

pub fn model<'a>(
    expander: Expander<'a>,
    products: Sum,
    choices: &'a Choices<'a>,
) -> Result<FieldTheory> {
    let declarations = expander.declarations;
    let groups: Vec<usize> = (0..declarations.groups.len())
        .filter(|&group| Some(group) != expander.feeble_group)
        .collect();
    let phases = groups
        .iter()
        .map(|&group| (declarations.groups[group].group.boson, choices.sign.into()))
        .collect();
    let inherited = vec![vec![None; declarations.groups.len()]; declarations.classes.len()];
    let mut assembly = Assembly {
        expander,
        declarations,
        choices,
        groups,
        inherited,
        gauginos: Vec::new(),
        phases,
        superkinetic: BTreeMap::new(),
        origins: BTreeMap::new(),
    };
    assembly.find_gauginos()?;
    let mut sourced = Vec::new();
    for product in products {
        sourced.extend(assembly.terms_of(product)?);
    }
    for (origin, _) in assembly.origins.values().filter(|(_, survives)| !survives) {
        assembly
            .expander
            .evaluator
            .warn(origin, "this term vanishes identically: check its chiralities");
    }
    assembly.drop_dimensionful(&mut sourced)?;
    let (mut model, superfields) = assembly.content(&mut sourced)?;
    assembly.add_operators(&mut model, &superfields, sourced)?;
    assembly.finish(model)
}

/// Whether the term vanishes for transverse, traceless fields, as one that fixes a gauge does.
fn fixes_gauge(term: &Term) -> bool {
    let derivatives = || term.fields.iter().flat_map(|field| &field.derivatives);
    match &term.fields[..] {
        both @ [first, _] if first.spin == Spin::Vector => both
            .iter()
            .all(|field| field.spin == Spin::Vector && field.derivatives == field.lorentz),
        both @ [first, second] if first.spin == Spin::Tensor && second.spin == Spin::Tensor => {
            both.iter().any(|field| {
                field.lorentz[0] == field.lorentz[1]
                    || derivatives().any(|mu| field.lorentz.contains(mu))
            })
        }
        _ => false,
    }
}

impl Assembly<'_> {
    /// FeynRules couples a gaugino as −i√2 g φ†Tψ λ, so its λ is −i times the model's.
    fn find_gauginos(&mut self) -> Result<()> {
        for (position, &group) in self.groups.iter().enumerate() {
            let superfield = self.declarations.groups[group]
                .declaration
                .name("Superfield")
                .and_then(|name| self.declarations.class_named(name));
            let Some(Role::Vector(gaugino)) =
                superfield.map(|class| &self.declarations.classes[class].role)
            else {
                continue;
            };
            let class = &self.declarations.classes[*gaugino];
            let inner = class.indices.iter().map(|(_, space)| Sort::Internal(space.clone()));
            let slots = [Sort::Spinor { row: Some(false) }]
                .into_iter()
                .chain(inner)
                .map(|sort| Slot { label: self.expander.fresh(), sort });
            let alone =
                Product::of(Object::Field { class: *gaugino, conjugate: false }, slots.collect());
            let sum = self.expander.substitute(&alone, &mut self.inherited, class.span(), 0)?;
            let found = if let [only] = &sum[..] {
                only.fields().next().zip(invert(&(&only.coefficient * &Poly::i())))
            } else {
                None
            };
            let ((_, fundamental), phase) = found.ok_or_else(|| {
                class.span().error("a gaugino cannot be a mixture of fields in the symmetric phase")
            })?;
            self.phases.insert(fundamental, phase);
            self.gauginos.push((position, fundamental));
        }
        Ok(())
    }

    fn terms_of(&mut self, mut product: Product) -> Result<Vec<Sourced>> {
        let origin = product.origin.clone().unwrap_or_else(|| self.choices.lagrangian.clone());
        if let ([Atom { object: Object::Superkinetic(class), .. }], Some(measure)) =
            (&product.atoms[..], product.measure)
        {
            *self.superkinetic.entry((*class, measure)).or_default() += &product.coefficient;
            return Ok(Vec::new());
        }
        if product.measure.is_none()
            && product
                .fields()
                .any(|(_, class)| matches!(self.declarations.classes[class].role, Role::Chiral(..)))
        {
            return Err(origin
                .error("a superfield stands here outside superspace")
                .help("take a component, as in Theta2Component[W]"));
        }
        // A term without fields is a constant, or else a misspelt part of the Lagrangian.
        let mut undeclared =
            self.expander.parameters.undeclared.iter().filter(|_| product.atoms.is_empty());
        if let Some((name, place)) =
            undeclared.find(|(name, _)| product.coefficient.parameters().contains(*name))
        {
            return Err(
                Error::unknown("term", name, self.expander.evaluator.defined_names()).at(place)
            );
        }
        close_indices(&mut product, &origin)?;
        let mut sourced = Vec::new();
        for mut part in self.expander.substitute(&product, &mut self.inherited, &origin, 0)? {
            resolve_deltas(&mut part, &origin)?;
            for (position, class) in part.fields().collect::<Vec<_>>() {
                let phase = self.phases.get(&class).cloned().unwrap_or_else(Poly::one);
                part.coefficient = &part.coefficient
                    * &if part.atoms[position].dagger { phase.conjugate() } else { phase };
            }
            self.expander.evaluator.spend(4 << (2 * part.fermions().len()).min(30), &origin)?;
            let own = terms(&part, self.declarations, &self.groups, &origin)?;
            self.origins.entry(key(&origin)).or_insert((origin.clone(), false)).1 |=
                !own.is_empty();
            let own = own.into_iter().filter(|term| {
                !term.coefficient.is_zero() && !term.fields.is_empty() && !fixes_gauge(term)
            });
            sourced.extend(own.map(|term| Sourced {
                term,
                origin: origin.clone(),
                measure: product.measure,
                feeble_charges: product.feeble_charges,
            }));
        }
        Ok(sourced)
    }

    fn drop_dimensionful(&mut self, sourced: &mut Vec<Sourced>) -> Result<()> {
        let is_light =
            |item: &Sourced| item.term.dimension() + usize::from(item.measure.is_some()) < 4;
        let mut found = self.declarations.masses_and_vevs();
        for item in sourced.iter().filter(|item| is_light(item)) {
            let entries = item
                .term
                .internal
                .iter()
                .flat_map(|factor| factor.tensor.entries().first())
                .map(|entry| &entry.1);
            let names: BTreeSet<String> =
                entries.chain([&item.term.coefficient]).flat_map(Poly::parameters).collect();
            let name = if names.is_empty() {
                format!("`{}`", item.origin.text())
            } else {
                names.into_iter().collect::<Vec<_>>().join("*")
            };
            found.push((name, item.origin.clone()));
        }
        let Some((_, place)) = found.first() else { return Ok(()) };
        let names = found
            .iter()
            .map(|(name, _)| name.as_str())
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect::<Vec<_>>()
            .join(", ");
        if !self.choices.reading.massless {
            return Err(place
                .error(format!("the model has masses, vacuum expectation values or dimensionful couplings: {names}"))
                .help("the rates hold for T far above all of them; to set them to zero, add --massless, or `massless = true` to a scan file"));
        }
        self.expander.evaluator.warnings.push(format!("set to zero: {names}"));
        sourced.retain(|item| !is_light(item));
        Ok(())
    }

    /// The groups and fields. The terms' classes become fields.
    fn content(&mut self, sourced: &mut [Sourced]) -> Result<(FieldTheory, Superfields)> {
        let (declarations, mut model) = (self.declarations, FieldTheory::default());
        let chirals = declarations.classes.iter().filter_map(|class| {
            if let Role::Chiral(scalar, fermion) = class.role {
                Some((class, scalar, fermion))
            } else {
                None
            }
        });
        let mut present: BTreeSet<usize> =
            sourced.iter().flat_map(|item| &item.term.fields).map(|factor| factor.field).collect();
        present.extend(
            self.groups
                .iter()
                .map(|&group| declarations.groups[group].group.boson)
                .chain(self.choices.produced),
        );
        present.extend(
            chirals
                .clone()
                .flat_map(|(_, scalar, fermion)| [scalar, fermion])
                .chain(self.gauginos.iter().map(|pair| pair.1)),
        );
        let mut field_of = vec![None; declarations.classes.len()];
        let terms: Vec<&Term> = sourced.iter().map(|item| &item.term).collect();
        for (position, class) in declarations.classes.iter().enumerate() {
            if present.contains(&position) {
                let mut field =
                    fields::field(declarations, position, &self.groups, &self.inherited, &terms)?;
                if self.gauginos.iter().any(|pair| pair.1 == position) {
                    field.kind = FieldKind::Majorana;
                }
                if field.kind == FieldKind::Graviton
                    && self.choices.produced.is_some_and(|produced| produced != position)
                {
                    return Err(field
                        .span
                        .error("a spin-2 field can only be the produced particle"));
                }
                field_of[position] = Some(model.fields.len());
                model.fields.push(field);
            } else if class.role == Role::Fundamental {
                self.expander.evaluator.warn(
                    class.span(),
                    &format!("{} is in no term of the Lagrangian, and is left out", class.name),
                );
            }
        }
        let field = |class: usize| field_of[class].expect("it is present");
        for factor in sourced.iter_mut().flat_map(|item| &mut item.term.fields) {
            factor.field = field(factor.field);
            factor.conjugate &= !model.fields[factor.field].kind.is_self_conjugate();
        }
        for declared in self.groups.iter().map(|&group| &declarations.groups[group]) {
            let Group { name, size, coupling, boson, .. } = &declared.group;
            self.expander.parameter(coupling, &[], declared.declaration.key.span())?;
            model.groups.push(Group::new(name.clone(), *size, coupling.clone(), field(*boson)));
        }
        model.aliases = fields::aliases(declarations, &model, &field_of);
        let superfields = Superfields {
            chirals: chirals
                .map(|(class, scalar, fermion)| Chiral {
                    name: class.name.clone(),
                    scalar: field(scalar),
                    fermion: field(fermion),
                })
                .collect(),
            vectors: self
                .gauginos
                .iter()
                .map(|&(group, gaugino)| (group, field(gaugino)))
                .collect(),
        };
        self.check_superkinetic()?;
        superfields.check_gauginos(&model)?;
        let graviton = model
            .fields
            .iter()
            .find(|field| field.kind == FieldKind::Graviton)
            .map(|field| field.span.clone());
        if let Some(name) = self.choices.config.get("produced").or(graviton) {
            model.set_produced(&name, &superfields)?;
        }
        fields::select_bath(&mut model, self.choices.config)?;
        Ok((model, superfields))
    }

    fn finish(mut self, mut model: FieldTheory) -> Result<FieldTheory> {
        for left in self.expander.parameters.idle_replacements() {
            self.expander.evaluator.warn(
                left,
                &format!("`{}` is not in the Lagrangian, so nothing is replaced", left.text()),
            );
        }
        let mut used: BTreeSet<String> =
            model.groups.iter().map(|group| group.coupling.clone()).collect();
        for term in model.operators.iter().flat_map(|operator| &operator.terms) {
            let entries = term
                .internal
                .iter()
                .flat_map(|factor| factor.tensor.entries())
                .map(|entry| &entry.1);
            entries
                .chain([&term.coefficient])
                .for_each(|value| value.collect_parameters(&mut used));
        }
        let mut energy = |name: &str| {
            let Some(value) = self.expander.evaluator.take(name)? else { return Ok(None) };
            let number =
                value.rational().map(|number| number.to_f64()).filter(|number| *number > 0.0);
            number
                .map(Some)
                .ok_or_else(|| value.span().error(format!("{name} is a positive number, in GeV")))
        };
        (model.running.scale, model.running.minimum_temperature) =
            (energy("Thermscan$Scale")?, energy("Thermscan$MinimumTemperature")?);
        model.parameters = std::mem::take(&mut self.expander.parameters.free)
            .into_iter()
            .filter(|p: &Parameter| used.contains(&p.name))
            .collect();
        let config = self.choices.config;
        model.noneq = config
            .get("noneq")
            .map(|name| name.text().to_owned())
            .filter(|name| used.contains(name));
        if let Some(name) = config.get("partner") {
            let found =
                Partner::NAMED.into_iter().find(|named| named.0.eq_ignore_ascii_case(name.text()));
            model.partner = found
                .ok_or_else(|| {
                    Error::unknown("partner", name.text(), Partner::NAMED.map(|named| named.0))
                        .at(&name)
                })?
                .1;
        }
        model.warnings = std::mem::take(&mut self.expander.evaluator.warnings);
        Ok(model)
    }
}
